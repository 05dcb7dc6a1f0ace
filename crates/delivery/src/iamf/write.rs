//! Describes an Ambisonic element and any head-locked pair, with the loudness that they turn out to have.

use wavepair_formats::{Error, Result};

use super::obu::{self, Trim};
use super::{OPUS_ROLL_UNITS, PCM_RATES_HZ};
use crate::Meter;
use crate::bytes::leb128;
use crate::encoder::{UNIT_FRAMES, Unit};
use crate::plan::Plan;
use crate::routing::Routing;

/// The Ambisonic element's annotation.
pub const OWN_LABEL: &[u8] = b"Ambisonics, by Wavepair";

/// The most channels of the Simple, Base and Base-Enhanced profiles.
const PROFILE_CHANNELS: [usize; 3] = [16, 18, 28];

/// IAMF states the loudness of a stereo rendering by ITU-R BS.2127's decoder (§3.7, §7.3.2.2). This is that
/// decoder's left row at fourth order, as the EBU's `ear` 2.1 designs it. The right row is its mirror image.
#[rustfmt::skip]
const LEFT_ROW: [f32; 25] = [
    0.60933,
    0.55887, 0.0, 0.07230,
    0.24548, 0.0, 0.09202, 0.0, 0.15787,
    0.10570, 0.0, 0.01442, 0.0, 0.03957, 0.0, 0.04942,
    0.11756, 0.0, 0.03843, 0.0, 0.03074, 0.0, 0.01165, 0.0, 0.03187,
];

/// At orders 1 to 4 the row is cut short, and scaled to start with this.
const FIRST_GAINS: [f32; 4] = [0.62375, 0.61186, 0.61051, 0.60933];

/// What a silent programme states: BS.1770's absolute gate.
const SILENCE_LUFS: f32 = -70.0;

pub struct Sequence {
    plan: Plan,
    pre_skip: usize,
    title: Vec<u8>,
    to_stereo: Routing,
    meter: Meter,
    sample_peak: f32,
}

impl Sequence {
    pub fn new(plan: &Plan, pre_skip: usize, tags: &[(String, String)]) -> Result<Self> {
        let Some(first_gain) = FIRST_GAINS.get(plan.field.isqrt() - 2) else {
            return Err(Error::new(
                "IAMF's profiles end at fourth order",
                "Give --to ambix3, which all players take",
            ));
        };
        if !PCM_RATES_HZ.contains(&plan.rate_hz) {
            let cause = format!("IAMF has no sample rate of {} Hz", plan.rate_hz);
            return Err(Error::new(cause, "Give --rate 16000, 32000, 44100, 48000 or 96000"));
        }
        let to_stereo = Routing::from_fn(2, plan.channels(), |side, channel| {
            let is_sine = channel < channel.isqrt() * (channel.isqrt() + 1);
            match channel.checked_sub(plan.field) {
                Some(own_side) => f32::from(own_side == side),
                None => {
                    LEFT_ROW[channel] * first_gain / LEFT_ROW[0]
                        * if is_sine && side == 1 { -1.0 } else { 1.0 }
                }
            }
        });
        let title = tags.iter().find(|(key, _)| key == "title").map_or("Mix", |tag| &tag.1);
        // A string has at most 127 bytes, and a zero would end it early.
        let title = title[..title.floor_char_boundary(127)].replace('\0', " ").into_bytes();
        let meter = Meter::new(None, 2, plan.rate_hz);
        Ok(Self { plan: *plan, pre_skip, title, to_stereo, meter, sample_peak: 0.0 })
    }

    /// Measures the sound, as it was decoded.
    pub fn listen(&mut self, heard: &[Vec<f32>]) {
        if !heard.is_empty() {
            let mut stereo = [Vec::new(), Vec::new()];
            self.to_stereo.apply(heard, &mut stereo);
            self.sample_peak = stereo.iter().flatten().fold(self.sample_peak, |peak, x| peak.max(x.abs()));
            self.meter.listen(&stereo.each_mut().map(Vec::as_mut_slice));
        }
    }

    /// The loudness, the sample peak and the true peak.
    fn levels_db(&self) -> [f32; 3] {
        let (levels, peak_db) = (self.meter.levels(), 20.0 * self.sample_peak.log10());
        [levels.loudness_lufs.unwrap_or(SILENCE_LUFS), peak_db, levels.true_peak_dbtp.max(peak_db)]
    }

    pub fn summary(&self) -> String {
        let [loudness, _, true_peak] = self.levels_db();
        format!("IAMF states {loudness:.1} LUFS and {true_peak:.1} dBTP, measured on its stereo rendering")
    }

    /// Their size does not depend on the sound, so they can be written again at the end.
    pub fn descriptors(&self) -> Vec<u8> {
        let Plan { field, stereo, rate_hz, .. } = self.plan;
        let fits = PROFILE_CHANNELS.iter().position(|&most| field + stereo <= most).unwrap_or(2);
        let profile = fits.max(stereo / 2) as u8;
        let mut all = obu::make(obu::SEQUENCE_HEADER, &[b"iamf", &[profile; 2]]);

        let (frames, rate) = (leb128(UNIT_FRAMES), rate_hz.to_be_bytes());
        let codec = match self.plan.pcm {
            Some(pcm) => [b"ipcm", &frames[..], &[0, 0, 1, 8 * pcm.sample_bytes as u8], &rate].concat(),
            None => {
                let (roll, pre_skip) = (OPUS_ROLL_UNITS.to_be_bytes(), (self.pre_skip as u16).to_be_bytes());
                [b"Opus", &frames[..], &roll, &[1, 2], &pre_skip, &rate, &[0; 3]].concat()
            }
        };
        all.extend(obu::make(obu::CODEC_CONFIG, &[&[0], &codec]));

        // Element 1 is a scene with a substream for each channel, and element 2 one layer of stereo.
        let (count, each): (u8, Vec<u8>) = (field as u8, (0..field as u8).collect());
        all.extend(obu::make(
            obu::AUDIO_ELEMENT,
            &[&[1, 1 << 5, 0, count], &each, &[0, 0, count, count], &each],
        ));
        if stereo > 0 {
            all.extend(obu::make(obu::AUDIO_ELEMENT, &[&[2, 0, 0, 1, count, 0], &[1 << 5, 1 << 4, 1, 1]]));
        }
        all.extend(self.mix_presentation());
        all
    }

    fn mix_presentation(&self) -> Vec<u8> {
        const WORLD_LOCKED: u8 = 1 << 6;
        const HEAD_LOCKED: u8 = 0;
        const STEREO_LAYOUT: u8 = 2 << 6;
        const WITH_TRUE_PEAK: u8 = 1;
        let unity_gain = |id: u8| [&[id][..], &leb128(self.plan.rate_hz as usize), &[0x80, 0, 0]].concat();
        let element =
            |id: u8, label: &[u8], mode: u8| [&[id], label, &[0, mode, 0], &unity_gain(10 + id)].concat();
        let elements = [element(1, OWN_LABEL, WORLD_LOCKED), element(2, b"Head-locked stereo", HEAD_LOCKED)];
        let elements = &elements[..=self.plan.stereo / 2];
        let levels = self.levels_db().map(|db| ((256.0 * db).round() as i16).to_be_bytes());
        let labels = [b"\x03\x01en\0", &self.title[..], &[0]].concat();
        let (counts, layouts) = ([1, elements.len() as u8], [1, STEREO_LAYOUT, WITH_TRUE_PEAK]);
        let parts =
            [&labels, &counts[..], &elements.concat(), &unity_gain(10), &layouts, levels.as_flattened()];
        obu::make(obu::MIX_PRESENTATION, &parts)
    }
}

/// One audio frame of every substream.
pub fn temporal_unit(unit: &Unit) -> Vec<u8> {
    let trim = Trim { start: unit.delay, end: UNIT_FRAMES - unit.frames };
    let frames = unit.packets.iter().enumerate().map(|(id, packet)| obu::audio_frame(id, trim, packet));
    frames.collect::<Vec<_>>().concat()
}
