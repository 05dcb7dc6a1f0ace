//! Judges over a whole file whether its B-format is what it was taken for.

use wavepair_dsp::harmonics::Convention;
use wavepair_dsp::input::FormatDetector;
use wavepair_formats::audio::Content;

/// A file is suspect if most of its sound is: one odd passage is not enough.
pub struct FormatWatch {
    detector: FormatDetector,
    taken_as: Convention,
    /// The energy of W under each verdict.
    votes: [(Option<Convention>, f64); 4],
    /// The energy that has not been judged yet.
    pending: f64,
    frames_to_verdict: usize,
    rate_hz: usize,
}

impl FormatWatch {
    pub fn new(taken_as: Convention, rate_hz: u32) -> Self {
        let verdicts = [Some(Convention::AmbiX), Some(Convention::FuMa), Some(Convention::N3d), None];
        let (detector, rate_hz) = (FormatDetector::new(rate_hz as f32), rate_hz as usize);
        let votes = verdicts.map(|verdict| (verdict, 0.0));
        Self { detector, taken_as, votes, pending: 0.0, frames_to_verdict: 4 * rate_hz, rate_hz }
    }

    pub fn listen(&mut self, channels: &[&mut [f32]]) {
        self.detector.listen(channels);
        self.pending += f64::from(channels[0].iter().map(|w| w * w).sum::<f32>().max(0.0));
        self.frames_to_verdict = self.frames_to_verdict.saturating_sub(channels[0].len());
        if self.frames_to_verdict == 0 {
            self.vote();
        }
    }

    fn vote(&mut self) {
        let verdict = self.detector.suspect(self.taken_as);
        for (_, energy) in self.votes.iter_mut().filter(|(candidate, _)| *candidate == verdict) {
            *energy += std::mem::take(&mut self.pending);
        }
        self.frames_to_verdict = 4 * self.rate_hz;
    }

    /// The warning to give at the end, if any.
    pub fn finish(mut self) -> Option<String> {
        self.vote();
        let suspect = self.votes.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?.0?;
        let [suspect, taken_as] = [suspect, self.taken_as].map(|convention| match convention {
            Convention::AmbiX => Content::Ambix,
            Convention::FuMa => Content::Fuma,
            Convention::N3d => Content::N3d,
        });
        Some(format!(
            "the sound looks like {suspect}, but was taken as {taken_as}. \
             If directions are wrong or vague, try --format {suspect}."
        ))
    }
}
