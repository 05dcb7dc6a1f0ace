//! Warnings of lost sound, each with its cure.

use nice_plug::prelude::Enum;
use wavepair_dsp::engine::Kind;
use wavepair_dsp::harmonics::order_within;
use wavepair_host::routing::{Destination, label};
use wavepair_ui::{Notice, reset, set};

use super::{PannerView, setup};
use crate::feed::Feed;

/// Frames for which a channel must have sound of its own.
const PATIENCE: usize = 10;
/// The beds that a count of channels is taken for.
const COMMON_BEDS: [&str; 4] = ["5.1", "7.1", "5.1.4", "7.1.4"];

impl PannerView {
    pub(super) fn no_layout_file(&self) -> Option<Notice> {
        let file = &self.params.layout_file;
        let is_missing = file.peek().is_none() && !file.view().loading;
        (is_missing && self.params.destination.value().0 == Destination::OwnLayout).then(|| {
            Notice::Warning(
                "There is no layout file, so the output is stereo. Choose one on the Setup page.".into(),
            )
        })
    }

    pub(super) fn too_few_inputs(&self) -> Option<Notice> {
        // Fewer than 16 objects is a normal use.
        let feed = Some(self.input()).filter(|&feed| feed != Feed::Objects)?;
        let what = format!("{} input", label(feed));
        let notice = Notice::too_few_channels(&what, feed.channels(), self.status.track().inputs)?;
        Some(self.offer_input(notice, Feed::Auto))
    }

    pub(super) fn too_few_outputs(&self) -> Option<Notice> {
        let (target, outputs, params) = (self.target(), self.status.track().outputs, self.params.clone());
        let notice = Notice::too_few_channels(&setup::describe(&target), target.channels(), outputs)?;
        let keeps_format = outputs >= 4 && self.kind() == Kind::Ambisonics;
        let cure = match outputs {
            ..2 => return Some(notice),
            2 | 3 => "Use binaural".into(),
            _ if keeps_format => format!("Use order {}", order_within(outputs)),
            _ => format!("Use AmbiX, order {}", order_within(outputs)),
        };
        Some(notice.with_fix(cure, move |ui| {
            reset(ui, &params.routing.order);
            if !keeps_format {
                reset(ui, &params.destination);
            }
        }))
    }

    pub(super) fn sound_left_out(&self) -> Option<Notice> {
        let (channel, _) = self.unused_channel.filter(|&(_, frames)| frames >= PATIENCE)?;
        let (number, input) = (channel + 1, label(self.input()));
        let notice =
            Notice::Warning(format!("Channel {number} has sound, which the {input} input leaves out."));
        // Only a bed's last channel says which bed it is. Objects suit anything that they cover.
        let inputs = (1..Feed::variants().len()).map(Feed::from_index);
        let is_common = |input: &Feed| input.bed().is_none_or(|bed| COMMON_BEDS.contains(&bed.name()));
        let fitting = inputs.filter(is_common).find(|input| input.channels() == number);
        Some(match fitting.or((number <= Feed::Objects.channels()).then_some(Feed::Objects)) {
            Some(input) => self.offer_input(notice, input),
            None => notice,
        })
    }

    fn offer_input(&self, notice: Notice, input: Feed) -> Notice {
        let params = self.params.clone();
        notice.with_fix(format!("Use {}", label(input)), move |ui| set(ui, &params.input, input))
    }
}
