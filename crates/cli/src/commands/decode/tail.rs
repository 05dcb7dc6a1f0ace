//! How far a decode may outlast its take.

use wavepair_dsp::decoder::{Decoder, DecoderError, Options};
use wavepair_dsp::input::Input;
use wavepair_dsp::speakers::Alignment;
use wavepair_dsp::{Processor, Target};

/// The part of the decoder's tail that is real: a head, a filter or a loudspeaker's delay rings on for so long.
/// The rest is what work in frames smears past the end. The other arguments are those that made it.
pub fn real_samples(
    decoder: &Decoder,
    input: Input,
    target: &Target,
    options: &Options,
    rate_hz: f32,
) -> Result<usize, DecoderError> {
    Ok(match target {
        Target::Ambisonics { .. } => 0,
        Target::Speakers(layout) if options.tracked => {
            Alignment::new(layout, &options.speakers, rate_hz).tail_samples()
        }
        _ if options.regions => {
            let mut unedited = options.clone();
            unedited.regions = false;
            Decoder::new(input, target, &unedited, rate_hz)?.tail_samples()
        }
        _ => decoder.tail_samples(),
    })
}
