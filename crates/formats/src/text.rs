//! Text as editors and recorders on any system save it.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use crate::source::check_size;
use crate::{Error, Result};

/// The largest text file that is read.
pub const MAX_BYTES: usize = 16 << 20;

/// How much the detector sees, from the first byte that is not ASCII.
const SAMPLE_BYTES: usize = 64 << 10;

/// The encoding that bytes without a byte-order mark are most likely in.
pub(crate) fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    // Detection is slow, and a preset may hold megabytes of embedded files.
    let end = bytes.len().min(Encoding::ascii_valid_up_to(bytes) + SAMPLE_BYTES);
    detector.feed(&bytes[..end], end == bytes.len());
    detector.guess(None, Utf8Detection::Allow)
}

/// Bytes in any encoding, as text.
pub fn of(bytes: &[u8]) -> Cow<'_, str> {
    encoding_of(bytes).decode(bytes).0
}

/// The bytes of a header's text field, which ends at its first zero.
pub(crate) fn until_zero(field: &[u8]) -> &[u8] {
    field.split(|&byte| byte == 0).next().unwrap_or_default()
}

/// The text of such a field.
pub(crate) fn of_field(field: &[u8]) -> String {
    of(until_zero(field)).into()
}

/// DOS ends a file with Ctrl-Z, and some writers pad it with zeros.
pub fn unpadded(text: &str) -> &str {
    text.trim_start_matches('\u{FEFF}').trim_end_matches(['\0', '\u{1A}'])
}

/// A whole text file. Every line ends in `\n`, and line numbers are kept.
pub fn decode(bytes: &[u8]) -> Result<String> {
    check_size(bytes.len() as u64, MAX_BYTES)?;
    let text = of(bytes);
    let text = unpadded(&text);
    if text.chars().any(|c| c.is_ascii_control() && !c.is_whitespace()) {
        return Err(Error::new(
            "this is not a text file, or it is UTF-16 without a byte-order mark",
            "Check that it is the right file, and save it as plain UTF-8 text",
        ));
    }
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// Reads a finite number with a decimal point or a decimal comma, and a typeset or plain minus.
///
/// `1,234` could be either 1.234 or 1234, so it is refused.
pub fn number(word: &str) -> Result<f64> {
    let plain = word.trim().replace(['\u{2212}', '\u{2013}'], "-");
    if let Some((whole, fraction)) = plain.trim_start_matches(['-', '+']).split_once(',')
        && (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && fraction.len() == 3
        && whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
    {
        return Err(Error::new(
            format!("`{word}` is ambiguous: the comma may mark decimals or thousands"),
            format!("Write {} or {}", plain.replace(',', "."), plain.replace(',', "")),
        ));
    }
    plain.replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| {
        Error::new(format!("`{}` is not a number", excerpt(word)), "Write it in the form -1234.5")
    })
}

/// The start of a user's text, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    const MAX_CHARS: usize = 40;
    let mut short: String =
        text.chars().take(MAX_CHARS).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(MAX_CHARS).is_some() {
        short.push('…');
    }
    short
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let clean = "Höhe = 30°\n\nJoe’s – €5\n";
        let windows = clean.replace('\n', "\r\n");
        let marked = format!("\u{FEFF}{windows}");
        let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let saved: [Vec<u8>; 6] = [
            marked.clone().into(),
            clean.replace('\n', "\r").into(),
            b"H\xF6he = 30\xB0\n\nJoe\x92s \x96 \x805\n".into(),
            wide(&marked, u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
            windows.into(),
        ];
        for bytes in saved {
            assert_eq!(decode(&bytes).unwrap(), clean);
        }
    }

    #[test]
    fn a_long_text_is_judged_where_it_leaves_ascii() {
        let (blanks, signs) = (" ".repeat(2 * SAMPLE_BYTES), "€".repeat(SAMPLE_BYTES));
        assert!(of(&[blanks.as_bytes(), b"Caf\xE9"].concat()).ends_with("Café"));
        assert!(of(signs.as_bytes()) == signs);
    }

    #[test]
    fn binary_and_huge_files_are_refused() {
        assert!(decode(b"RIFF\x10\0\0\0WAVE").unwrap_err().cause().contains("not a text file"));
        assert!(decode(&vec![b' '; MAX_BYTES + 1]).unwrap_err().cause().contains("16 MiB"));
    }

    #[test]
    fn numbers_take_commas_unless_ambiguous() {
        for (word, value) in [("-1,5", -1.5), ("0,707", 0.707), ("−3.25", -3.25), ("1000,125", 1000.125)] {
            assert_eq!(number(word), Ok(value));
        }
        assert_eq!(number("8,865").unwrap_err().remedy(), "Write 8.865 or 8865");
        for word in ["", "nan", "inf", "1e999", "1,2,3", "1.000,5"] {
            assert!(number(word).is_err(), "{word}");
        }
    }
}
