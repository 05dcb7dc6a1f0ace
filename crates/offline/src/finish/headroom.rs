//! Finds the one gain that keeps a whole file from clipping.

/// Room for dither.
const INTEGER_CEILING_DB: f32 = -0.05;
/// Decoders differ a little.
const LOSSY_CEILING_DB: f32 = -0.1;
/// A codec's overshoot is a matter of chance, so a gain that is tried aims this far under the ceiling.
const LOSSY_MARGIN_DB: f32 = 0.4;
/// The crest factor of noise, which is what a starved codec makes of any sound.
const MOST_OVERSHOOT_DB: f32 = 12.0;

/// Gains are in whole tenths of a decibel, so that the figure which users are told is exact.
fn tenths_below(gain_db: f32) -> f32 {
    (10.0 * gain_db).floor() / 10.0
}

/// The gain that fits integer samples, for sound that has `peak_db` with no gain. `None` if `wanted_db` fits.
pub fn for_integers(peak_db: f32, wanted_db: f32) -> Option<f32> {
    (peak_db + wanted_db > 0.0).then(|| tenths_below(INTEGER_CEILING_DB - peak_db))
}

/// The same for a lossy codec. `decoded_peak_db` gives the peak that a player gets at a gain.
pub fn for_codec<E>(
    peak_db: f32,
    wanted_db: f32,
    mut decoded_peak_db: impl FnMut(f32) -> Result<f32, E>,
) -> Result<Option<f32>, E> {
    let mut fitting_db =
        for_integers(peak_db, wanted_db).map(|gain_db| tenths_below(gain_db - LOSSY_MARGIN_DB));
    loop {
        let gain_db = fitting_db.unwrap_or(wanted_db);
        if peak_db + gain_db < -MOST_OVERSHOOT_DB {
            return Ok(fitting_db);
        }
        let over_db = decoded_peak_db(gain_db)? - LOSSY_CEILING_DB;
        if over_db <= 0.0 {
            return Ok(fitting_db);
        }
        fitting_db = Some(tenths_below(gain_db - over_db.min(MOST_OVERSHOOT_DB) - LOSSY_MARGIN_DB));
    }
}
