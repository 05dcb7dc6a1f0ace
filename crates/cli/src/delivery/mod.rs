//! What happens to sound between a processor and its file, and the way in for ADM masters.

pub mod adm;
mod finish;
mod head_locked;
mod headroom;
mod resample;
mod sink;
mod spool;

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};

use crate::values;

pub use finish::PEAK_MARGIN_DB;
pub use sink::Sink;
pub use wavepair_delivery::open;

#[derive(Args, Clone, Debug, Default)]
pub struct DeliveryOptions {
    /// The sample rate [default: the input's, or 48000 where the kind of file needs it]
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(8_000..=384_000))]
    pub rate: Option<u32>,
    /// Bring the programme to this loudness, such as -23. B-format is measured on W
    #[arg(long, value_name = "LUFS", allow_hyphen_values = true, value_parser = values::within(-60.0..=0.0))]
    pub loudness: Option<f32>,
    /// Keep every channel under this true peak, such as -1: by turning all down, or with --loudness by limiting
    #[arg(long, value_name = "DBTP", allow_hyphen_values = true, value_parser = values::within(-50.0..=0.0))]
    pub true_peak: Option<f32>,
    /// Add this stereo sound to AmbiX, as two channels that do not turn with the head
    #[arg(long, value_name = "STEREO", value_hint = ValueHint::FilePath)]
    pub head_locked: Option<PathBuf>,
    /// MP4 and MOV: copy the picture and timecode of this video, untouched [default: the input's]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub video: Option<PathBuf>,
    /// MP4 and MOV: write the sound alone, without the input's picture
    #[arg(long, conflicts_with = "video")]
    pub no_video: bool,
    /// MP4 and IAMF: how the sound is stored [default: opus, or pcm with --bits]
    #[arg(long, ignore_case = true)]
    pub codec: Option<Codec>,
    /// Opus: kbit/s for all channels together [default: 64 to 128 for each]
    #[arg(long, value_name = "KBPS", value_parser = clap::value_parser!(u32).range(16..=20_000))]
    pub bitrate: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Codec {
    Opus,
    Pcm,
}

/// Planar sound of any length.
type Planes = Vec<Vec<f32>>;

fn slices(planes: &mut [Vec<f32>]) -> Vec<&mut [f32]> {
    planes.iter_mut().map(Vec::as_mut_slice).collect()
}

fn scale(channels: &mut [&mut [f32]], gain_db: f32) {
    let gain = 10f32.powf(gain_db / 20.0);
    if gain != 1.0 {
        channels.iter_mut().for_each(|channel| channel.iter_mut().for_each(|sample| *sample *= gain));
    }
}
