//! Warnings of lost sound, each with its cure.

use nice_plug::prelude::Enum;
use wavepair_dsp::harmonics::order_within;
use wavepair_ui::{Notice, reset, set};

use super::{PannerView, setup};
use crate::Recipe;
use crate::feed::Feed;
use crate::routing::Input;

/// Frames for which a channel must have sound of its own.
const PATIENCE: usize = 10;

impl PannerView {
    pub(super) fn no_layout_file(&self) -> Option<Notice> {
        let file = &self.params.layout_file;
        let is_missing = file.peek().is_none() && !file.view().loading;
        (is_missing && Recipe::of(&self.params).needs_layout_file(self.status.track())).then(|| {
            Notice::Warning(
                "There is no layout file, so the output is stereo. Choose one on the Setup page.".into(),
            )
        })
    }

    pub(super) fn too_few_inputs(&self) -> Option<Notice> {
        // Fewer than 16 objects is a normal use.
        let feed = Some(self.input()).filter(|&feed| feed != Feed::Objects)?;
        let what = format!("{} input", feed.label());
        let notice = Notice::too_few_channels(&what, feed.channels(), self.status.track().inputs)?;
        Some(self.offer_input(notice, Input::Auto))
    }

    pub(super) fn too_few_outputs(&self) -> Option<Notice> {
        let (target, outputs, params) = (self.target(), self.status.track().outputs, self.params.clone());
        let notice = Notice::too_few_channels(&setup::describe(&target), target.channels(), outputs)?;
        let keeps_format =
            outputs >= 4 && params.routing.output.value().on(self.status.track()).convention().is_some();
        let label = match outputs {
            ..2 => return Some(notice),
            2 | 3 => "Use binaural".into(),
            _ if keeps_format => format!("Use order {}", order_within(outputs)),
            _ => format!("Use AmbiX, order {}", order_within(outputs)),
        };
        Some(notice.with_fix(label, move |ui| {
            reset(ui, &params.routing.order);
            if !keeps_format {
                reset(ui, &params.routing.output);
            }
        }))
    }

    pub(super) fn sound_left_out(&self) -> Option<Notice> {
        let (channel, _) = self.unused_channel.filter(|&(_, frames)| frames >= PATIENCE)?;
        let (number, label) = (channel + 1, self.input().label());
        let notice =
            Notice::Warning(format!("Channel {number} has sound, which the {label} input leaves out."));
        // Only a bed's last channel says which bed it is. Objects suit anything that they cover.
        let mut inputs = (0..Input::variants().len()).map(Input::from_index).skip(1);
        let fitting = inputs.find(|&input| match Feed::from(input) {
            Feed::Objects => Feed::Objects.channels() >= number,
            feed => feed.channels() == number,
        });
        Some(match fitting {
            Some(input) => self.offer_input(notice, input),
            None => notice,
        })
    }

    fn offer_input(&self, notice: Notice, input: Input) -> Notice {
        let params = self.params.clone();
        notice.with_fix(format!("Use {}", Feed::from(input).label()), move |ui| {
            set(ui, &params.routing.input, input);
            reset(ui, &params.more.input);
        })
    }
}
