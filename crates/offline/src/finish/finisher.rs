//! Finds one gain for all channels, to meet `--loudness` and `--true-peak` or to keep the file from clipping.
//! It limits peaks only if both options are given, and then only if it must.

use wavepair_delivery::{Audition, Levels, Meter};
use wavepair_dsp::Processor;
use wavepair_dsp::loudness::Limiter;
use wavepair_formats::audio::{Encoding, Spec, check_finite};

use super::headroom;
use super::spool::Spool;
use crate::error::Result;
use crate::output::Output;
use crate::source::{on_time, scale, slices};

/// Meters differ by about this much, and the ceiling should hold in all of them.
pub const PEAK_MARGIN_DB: f32 = 0.1;
/// The search stops within the first, and fails if it ends outside the second.
const TOLERANCES_LU: (f32, f32) = (0.05, 0.15);
const MAX_TRIALS: usize = 12;
/// Past this the limiter would be all that one hears.
const MAX_LIMITING_DB: f32 = 30.0;
/// Below this, a change of gain moves sound across BS.1770's absolute gate.
const QUIET_LUFS: f32 = -50.0;

#[derive(Clone, Copy)]
struct Setting {
    gain_db: f32,
    limit_dbtp: Option<f32>,
}

pub struct Finisher {
    output: Output,
    spec: Spec,
    spool: Spool,
    /// If a loudness or a true peak is asked for.
    meter: Option<Meter>,
    peak: f32,
}

fn meter(spec: &Spec) -> Meter {
    Meter::new(spec.content, spec.channels, spec.sample_rate_hz)
}

fn peak(channels: &[&mut [f32]]) -> f32 {
    channels.iter().flat_map(|channel| channel.iter()).fold(0.0, |peak, sample| peak.max(sample.abs()))
}

impl Finisher {
    /// `None` for a plain float file with no level to meet, which can be written as the sound comes.
    pub fn new(output: &Output, spec: &Spec) -> Result<Option<Self>> {
        let meter = output.delivery.loudness_lufs.or(output.delivery.true_peak_dbtp).map(|_| meter(spec));
        if meter.is_none() && spec.encoding == Encoding::Float(32) && output.delivered().is_none() {
            return Ok(None);
        }
        let spool = Spool::beside(&output.reporter, spec.channels)?;
        Ok(Some(Self { output: output.clone(), spec: spec.clone(), spool, meter, peak: 0.0 }))
    }

    pub fn push(&mut self, channels: &[&mut [f32]]) -> Result {
        check_finite(channels).map_err(|error| self.output.reporter.name(error))?;
        self.meter.iter_mut().for_each(|meter| meter.listen(channels));
        self.peak = self.peak.max(peak(channels));
        self.spool.push(channels)
    }

    /// Hands over the finished sound.
    pub fn finish(mut self, mut write: impl FnMut(&mut [&mut [f32]]) -> Result) -> Result {
        let reporter = self.output.reporter.clone();
        let write = |block: &mut [&mut [f32]]| {
            check_finite(block).map_err(|error| reporter.name(error))?;
            write(block)
        };
        match self.meter.take() {
            Some(meter) => self.meet_levels(&meter, write),
            None => self.fit(write),
        }
    }

    /// Turns all of the sound down, if it would clip.
    fn fit(&mut self, write: impl FnMut(&mut [&mut [f32]]) -> Result) -> Result {
        let fitting_db = self.fitting_gain_db(0.0)?;
        if let Some(gain_db) = fitting_db.filter(|_| self.output.delivery.gain_db.is_some()) {
            let remedy = format!("Give --gain {gain_db:.1} or less, or write a float WAV file");
            return Err(self.output.reporter.error("the sound would clip at this gain", remedy));
        }
        self.play(Setting { gain_db: fitting_db.unwrap_or(0.0), limit_dbtp: None }, write)?;
        if let Some(gain_db) = fitting_db {
            let text =
                format_args!("the whole file is turned down by {:.1} dB, so that nothing clips", -gain_db);
            self.output.reporter.note(text);
        }
        Ok(())
    }

    /// `None` if the sound, which has had `--gain`, fits with `more_db`. Otherwise, the whole gain that does.
    fn fitting_gain_db(&mut self, more_db: f32) -> Result<Option<f32>> {
        let given_db = self.output.gain_db();
        let (peak_db, wanted_db) = (20.0 * self.peak.log10() - given_db, given_db + more_db);
        match self.spec.encoding {
            Encoding::Float(_) => Ok(None),
            Encoding::Integer(_) => Ok(headroom::for_integers(peak_db, wanted_db)),
            _ => headroom::for_codec(peak_db, wanted_db, |gain_db| {
                let (setting, mut most) = (Setting { gain_db: gain_db - given_db, limit_dbtp: None }, 0f32);
                self.audition(setting, |block| most = most.max(peak(block)))?;
                Ok(20.0 * most.log10())
            }),
        }
    }

    fn meet_levels(&mut self, meter: &Meter, write: impl FnMut(&mut [&mut [f32]]) -> Result) -> Result {
        let (setting, levels) = self.search(meter.levels())?;
        if let (Some(lufs), None) = (self.output.delivery.loudness_lufs, self.output.delivery.true_peak_dbtp)
            && let Some(gain_db) = self.fitting_gain_db(setting.gain_db)?
        {
            let most_lufs = (10.0 * (lufs + gain_db - setting.gain_db)).floor() / 10.0;
            let remedy =
                format!("Add --true-peak -1 to limit its peaks, or give --loudness {most_lufs:.1} or less");
            return Err(self.output.reporter.error("the sound would clip at this loudness", remedy));
        }
        let limited_db = self.play(setting, write)?;
        let loudness = levels.loudness_lufs.map(|lufs| format!("{lufs:.1} LUFS on {}, and ", meter.method()));
        let limiting = if limited_db > 0.05 {
            format!(", with peaks limited by up to {limited_db:.1} dB")
        } else {
            String::new()
        };
        let (loudness, gain_db, peak) =
            (loudness.unwrap_or_default(), setting.gain_db, levels.true_peak_dbtp);
        self.output
            .reporter
            .note(format_args!("a gain of {gain_db:+.1} dB{limiting} gives {loudness}{peak:.1} dBTP"));
        Ok(())
    }

    fn search(&mut self, raw: Levels) -> Result<(Setting, Levels)> {
        let target = self.output.delivery.loudness_lufs;
        let ceiling = self.output.delivery.true_peak_dbtp.map_or(f32::INFINITY, |dbtp| dbtp - PEAK_MARGIN_DB);
        let first_gain_db = match (target, raw.loudness_lufs) {
            (None, _) => (ceiling - raw.true_peak_dbtp - 0.001).min(0.0),
            (Some(target), Some(lufs)) => target - lufs,
            (Some(_), None) => {
                let cause = "the sound has no loudness: it is shorter than 0.4 s, or quieter than -70 LUFS";
                return Err(self.output.reporter.error(cause, "Give --gain in place of --loudness"));
            }
        };
        let needs_limiter = raw.true_peak_dbtp + first_gain_db > ceiling;
        let mut setting =
            Setting { gain_db: first_gain_db, limit_dbtp: needs_limiter.then_some(ceiling - 0.05) };
        let lossy = self.spec.encoding == Encoding::Opus;
        let quiet = target.zip(raw.loudness_lufs).is_some_and(|(target, lufs)| target.min(lufs) < QUIET_LUFS);
        if !(needs_limiter || lossy || quiet) {
            let loudness_lufs = raw.loudness_lufs.map(|lufs| lufs + first_gain_db);
            return Ok((
                setting,
                Levels { loudness_lufs, true_peak_dbtp: raw.true_peak_dbtp + first_gain_db, ..raw },
            ));
        }

        // A codec's overshoot is a matter of chance, so steps away from it are made longer.
        let (extra_db, mut last) = (if lossy { 0.2 } else { 0.02 }, None);
        for trial in 1..=MAX_TRIALS {
            let levels = self.try_out(setting)?;
            let over_db = levels.true_peak_dbtp - ceiling;
            let short_lu = target.zip(levels.loudness_lufs).map_or(0.0, |(target, lufs)| target - lufs);
            let tolerance_lu = if 2 * trial > MAX_TRIALS { TOLERANCES_LU.1 } else { TOLERANCES_LU.0 };
            if over_db <= 0.0 && short_lu.abs() <= tolerance_lu {
                return Ok((setting, levels));
            }
            // The more a limiter works, the less loudness a decibel of gain brings.
            let slope = last
                .map_or(1.0, |(gain_db, short): (f32, f32)| (short - short_lu) / (setting.gain_db - gain_db));
            last = (over_db <= 0.0).then_some((setting.gain_db, short_lu));
            setting.gain_db += short_lu / if slope > 0.0 { slope.clamp(0.1, 1.0) } else { 1.0 };
            if over_db > 0.0 && target.is_some() {
                let peak_going_in = setting.limit_dbtp.unwrap_or(raw.true_peak_dbtp + setting.gain_db);
                setting.limit_dbtp = Some(peak_going_in - over_db - extra_db);
            } else if over_db > 0.0 {
                setting.gain_db -= over_db + extra_db;
            }
            if setting.gain_db > first_gain_db + MAX_LIMITING_DB {
                break;
            }
        }
        Err(self
            .output
            .reporter
            .error("the sound cannot be made that loud under that peak", "Give a lower --loudness"))
    }

    fn try_out(&mut self, setting: Setting) -> Result<Levels> {
        let mut meter = meter(&self.spec);
        self.audition(setting, |block| meter.listen(block))?;
        Ok(meter.levels())
    }

    /// Hands over what a player would get.
    fn audition(&mut self, setting: Setting, mut listen: impl FnMut(&[&mut [f32]])) -> Result {
        let lossy = self.output.delivered().filter(|_| self.spec.encoding == Encoding::Opus);
        let mut audition = lossy.map(|options| Audition::new(&self.spec, &options)).transpose()?;
        self.play(setting, |block| {
            match &mut audition {
                Some(audition) => listen(&slices(&mut audition.push(block)?)),
                None => listen(block),
            }
            Ok(())
        })?;
        if let Some(audition) = audition {
            listen(&slices(&mut audition.finish()?));
        }
        Ok(())
    }

    /// Returns the most that the limiter took.
    fn play(&mut self, setting: Setting, mut take: impl FnMut(&mut [&mut [f32]]) -> Result) -> Result<f32> {
        let Some(limit_dbtp) = setting.limit_dbtp else {
            self.spool.play(|block| {
                scale(block, setting.gain_db);
                take(block)
            })?;
            return Ok(0.0);
        };
        let mut limiter = Limiter::new(self.spec.channels, self.spec.sample_rate_hz as f32);
        limiter.set_ceiling_dbtp(limit_dbtp);
        let (latency_samples, mut done) = (limiter.latency_samples(), 0);
        let mut flush = vec![vec![0.0; latency_samples]; self.spec.channels];
        let mut limit = |block: &mut [&mut [f32]]| {
            scale(block, setting.gain_db);
            limiter.process(block);
            let start = done;
            done += block[0].len() as u64;
            take(&mut on_time(block, start, latency_samples))
        };
        self.spool.play(&mut limit)?;
        limit(&mut slices(&mut flush))?;
        Ok(limiter.take_reduction_db())
    }
}
