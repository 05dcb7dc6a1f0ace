//! The step from AmbiX to each kind of target.

use super::halves::FrontAndRear;
use super::{DecoderError, Options};
use crate::binaural::{self, Binaural};
use crate::harmonics::{Convention, channel_count};
use crate::hrtf::Hrtf;
use crate::speakers::{self, Design, Feeds};
use crate::{Mixer, Processor, Series, Target};

pub(super) struct Stage {
    pub processor: Box<dyn Processor>,
    pub design: Option<Design>,
    pub summary: String,
}

impl Stage {
    pub fn new(order: usize, target: &Target, options: &Options, rate_hz: f32) -> Result<Self, DecoderError> {
        let plain =
            |processor: Box<dyn Processor>, summary: String| Self { processor, design: None, summary };
        Ok(match target {
            &Target::Ambisonics { order: wanted, convention } => {
                let wanted = wanted.clamp(1, convention.max_order());
                let mixer = Mixer::converting((Convention::AmbiX, order.min(wanted)), (convention, wanted));
                let padding =
                    if wanted > order { format!(", silent above order {order}") } else { String::new() };
                plain(Box::new(mixer), format!("conversion{padding}"))
            }
            Target::Speakers(layout) => {
                let design = Design::new(layout, order, &options.speakers);
                Self {
                    processor: Box::new(Feeds::new(&design, options.speakers.near_field, rate_hz)),
                    summary: design.summary().into(),
                    design: Some(design),
                }
            }
            Target::Uhj => plain(Box::new(speakers::uhj_encoder(rate_hz)), "two-channel UHJ, order 1".into()),
            Target::BinauralB => return Err(DecoderError::ToBinauralB),
            Target::Binaural | Target::Transaural => {
                let head = options.head_at(rate_hz);
                let ears = Binaural::new(
                    &head,
                    &binaural::Settings { channels: channel_count(order), ..Default::default() },
                )?;
                let summary = format!("{}, order {order}", ears.method().name());
                plain(Box::new(with_canceller(Box::new(ears), target, &head, options.span_deg)), summary)
            }
            Target::TransauralQuad => {
                let head = options.head_at(rate_hz);
                let ears = Box::new(FrontAndRear::new(&head, order)?);
                plain(
                    Box::new(with_canceller(ears, target, &head, options.span_deg)),
                    format!("magls, order {order}"),
                )
            }
        })
    }
}

/// Decodes the eight channels of binaural B-format. It cannot be turned, as its delays are fixed.
///
/// # Errors
/// Unless the target is binaural or transaural.
pub fn from_binaural_b(target: &Target, options: &Options, rate_hz: f32) -> Result<Series, DecoderError> {
    let head = options.head_at(rate_hz);
    let ears: Box<dyn Processor> = match target {
        Target::Binaural | Target::Transaural => Box::new(speakers::binaural_b_decoder(&head)),
        Target::TransauralQuad => Box::new(speakers::binaural_b_front_and_rear(&head)),
        _ => return Err(DecoderError::FromBinauralB),
    };
    Ok(with_canceller(ears, target, &head, options.span_deg))
}

fn with_canceller(ears: Box<dyn Processor>, target: &Target, head: &Hrtf, span_deg: f32) -> Series {
    Series::new(match target {
        Target::Transaural => vec![ears, Box::new(speakers::transaural(head, span_deg))],
        Target::TransauralQuad => vec![ears, Box::new(speakers::transaural_quad(head, span_deg))],
        _ => vec![ears],
    })
}
