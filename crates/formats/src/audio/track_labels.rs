//! What the names of a file's tracks say that it holds, and the names of the tracks that we write.

use super::claim::Claim;
use super::{Content, speaker_labels};

/// The letters of the harmonics to third order, in ACN's order and in FuMa's.
const ACN_LETTERS: &str = "WYZXVTRSUQOMKLNP";
const FUMA_LETTERS: &str = "WXYZRSTUVKLMNOPQ";
/// FuMa of horizontal and mixed orders (Dobson's AMB format), longest first.
const PARTIAL_FUMA: [&str; 6] = ["WXYZRSTUVPQ", "WXYZUVPQ", "WXYUVPQ", "WXYZUV", "WXYUV", "WXY"];

/// What one label for each channel declares, if anything.
pub(super) fn claim(labels: &[String]) -> Option<Claim> {
    let upper: Vec<String> = labels.iter().map(|label| label.to_ascii_uppercase()).collect();
    if let Some((content, run)) = field(&upper) {
        // Some programs name only the first order of a wider field.
        let rest_unnamed = run.start == 0 && upper[run.end..].iter().all(|label| is_blank(label));
        let whole = run.len() == labels.len() || rest_unnamed && is_square(labels.len());
        return Some(Claim { channels: (!whole).then(|| run.collect()), ..content.into() });
    }
    // Two channels called L and R may as well be UHJ or binaural.
    let speakers = labels.iter().filter(|label| speaker_labels::is_speaker(label)).count();
    (labels.len() > 2 && speakers >= 2).then(|| Claim::bed(speaker_labels::layout(labels), labels.len()))
}

/// Whether a name says nothing: it is empty, or a number.
fn is_blank(label: &str) -> bool {
    label.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_square(count: usize) -> bool {
    count.isqrt().pow(2) == count
}

/// The longest run of channels that makes a sound field. B-format is preferred to the capsules it came from.
fn field(labels: &[String]) -> Option<(Content, std::ops::Range<usize>)> {
    let letters = |text: &str| text.chars().map(String::from).collect::<Vec<_>>();
    let counts = || (2..=8).rev().map(|side: usize| side * side);
    let numbered =
        counts().map(|count| (Content::Ambix, (0..count).map(|acn| format!("ACN{acn}")).collect()));
    let lettered = |content, all: &'static str| {
        counts().filter_map(move |count| Some((content, letters(all.get(..count)?))))
    };
    let partial = PARTIAL_FUMA.iter().map(|layout| (Content::Fuma, letters(layout)));
    let mut patterns: Vec<(Content, Vec<String>)> = numbered
        .chain(lettered(Content::Ambix, ACN_LETTERS))
        .chain(lettered(Content::Fuma, FUMA_LETTERS))
        .chain(partial)
        .collect();
    patterns.sort_by_key(|(_, pattern)| std::cmp::Reverse(pattern.len()));
    let b_format = patterns.iter().find_map(|(content, pattern)| {
        let start = labels.windows(pattern.len()).position(|run| run == pattern.as_slice())?;
        Some((*content, start..start + pattern.len()))
    });
    b_format.or_else(|| {
        let is_capsules = |run: &[String]| run.join(",").parse::<wavepair_dsp::input::Capsules>().is_ok();
        let start = labels.windows(4).position(is_capsules)?;
        Some((Content::AFormat, start..start + 4))
    })
}

/// A name for each channel of `content`, if other programs have names for them.
pub(super) fn of_content(content: Content, channels: usize) -> Option<Vec<String>> {
    let letters = |text: &str| text.chars().map(String::from).collect::<Vec<_>>();
    let labels = match content {
        Content::Ambix if channels == 4 => letters(&ACN_LETTERS[..4]),
        Content::Ambix => (0..channels).map(|acn| format!("ACN{acn}")).collect(),
        Content::Fuma if is_square(channels) => letters(FUMA_LETTERS.get(..channels)?),
        Content::Fuma => letters(PARTIAL_FUMA.iter().find(|layout| layout.len() == channels)?),
        _ => content.layout()?.speakers().iter().map(|speaker| speaker.name.clone()).collect(),
    };
    (labels.len() == channels && !labels.contains(&String::new())).then_some(labels)
}
