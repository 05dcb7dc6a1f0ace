//! Where each measurement's source is, as the head sees it.

use wavepair_dsp::geometry::{Vec3, direction};
use wavepair_dsp::hrtf::Measurement;

use super::Shape;
use super::variables::{OTHER_FILE, Variable, Variables};
use crate::{Error, Result};

/// How a variable's three numbers are read when it has no `Type`.
#[derive(Clone, Copy, PartialEq)]
enum Coordinates {
    Cartesian,
    Spherical,
}

fn coordinates(variable: &Variable, usual: Coordinates) -> Result<Coordinates> {
    match variable.text("Type").as_str() {
        "cartesian" => Ok(Coordinates::Cartesian),
        "spherical" => Ok(Coordinates::Spherical),
        "" if variable.text("Units").starts_with("degree") => Ok(Coordinates::Spherical),
        "" if variable.text("Units").starts_with("met") => Ok(Coordinates::Cartesian),
        "" => Ok(usual),
        other => {
            Err(Error::new(format!("its positions are given as {other}, not as directions"), OTHER_FILE))
        }
    }
}

/// `count` points, given once or one by one. A spherical radius of 0 becomes `zero_radius_m`.
fn points(variable: &Variable, count: usize, usual: Coordinates, zero_radius_m: f32) -> Result<Vec<Vec3>> {
    moving_points(variable, [1, count], usual, zero_radius_m)
}

/// The same at each of several measurements, which run along a third axis if the points move.
fn moving_points(
    variable: &Variable,
    [measurements, count]: [usize; 2],
    usual: Coordinates,
    zero_radius_m: f32,
) -> Result<Vec<Vec3>> {
    let (rows, stride) = match variable.shape[..] {
        [3] => (1, 1),
        [rows, 3] => (rows, 1),
        [rows, 3, stride] => (rows, stride),
        _ => (0, 0),
    };
    if rows != 1 && rows != count {
        return Err(variable.wrong_shape(&format!("1 or {count} positions")));
    }
    let spherical = coordinates(variable, usual)? == Coordinates::Spherical;
    let to_degrees = if variable.text("Units").starts_with("rad") { 1f32.to_degrees() } else { 1.0 };
    let values = variable.values()?;
    let point = |index: usize| {
        let (row, measurement) = (index % count, if stride == measurements { index / count } else { 0 });
        let [a, b, c] = [0, 1, 2].map(|axis| values[(row % rows * 3 + axis) * stride + measurement]);
        if !spherical {
            return Vec3::new(a, b, c);
        }
        // One azimuth must give one vector, whether it is written from -180° or from 0°.
        direction((a * to_degrees).rem_euclid(360.0), b * to_degrees)
            * if c == 0.0 { zero_radius_m } else { c }
    };
    Ok((0..measurements * count).map(point).collect())
}

/// Where each emitter is on the source, row by row. `None` for one emitter that stays put: it is the source.
fn emitters(file: &Variables, shape: Shape) -> Result<Option<Vec<Vec3>>> {
    if let Some(count) = shape.emitters {
        let variable = file.required("EmitterPosition")?;
        return moving_points(&variable, [shape.rows, count], Coordinates::Cartesian, 0.0).map(Some);
    }
    let places = match file.optional("EmitterPosition").ok().flatten() {
        Some(variable) if variable.shape == [1, 3, shape.rows] => {
            moving_points(&variable, [shape.rows, 1], Coordinates::Cartesian, 0.0)?
        }
        Some(variable) if variable.shape == [shape.rows, 3] => {
            points(&variable, shape.rows, Coordinates::Cartesian, 0.0)?
        }
        _ => return Ok(None),
    };
    Ok(places.iter().any(|&place| place != places[0]).then_some(places))
}

/// A position for each row and emitter.
pub(super) fn read(file: &Variables, shape: Shape) -> Result<Vec<Vec3>> {
    let emitters = emitters(file, shape)?;
    // Files of room responses may give a direction with a radius of 0.
    let zero_radius_m = if emitters.is_some() { 0.0 } else { 1.0 };
    let sources =
        points(&file.required("SourcePosition")?, shape.rows, Coordinates::Spherical, zero_radius_m)?;
    let emitters = emitters.unwrap_or_else(|| vec![Vec3::ZERO; shape.rows]);
    let listener = |name, usual, zero_radius_m| match file.optional(name)? {
        Some(variable) => points(&variable, shape.rows, usual, zero_radius_m),
        None => Ok(vec![Vec3::ZERO; shape.rows]),
    };
    let places = listener("ListenerPosition", Coordinates::Cartesian, 0.0)?;
    let views = listener("ListenerView", Coordinates::Cartesian, 1.0)?;
    // `ListenerUp` shares the type of `ListenerView`, but many files leave it at the Cartesian default.
    let view_type = file.optional("ListenerView")?.map(|view| coordinates(&view, Coordinates::Cartesian));
    let mut ups = listener("ListenerUp", Coordinates::Cartesian, 1.0)?;
    if ups.iter().any(|&up| up != Vec3::Z) {
        ups = listener("ListenerUp", view_type.unwrap_or(Ok(Coordinates::Cartesian))?, 1.0)?;
    }

    let mut positions = Vec::new();
    for (row, emitters) in emitters.chunks(shape.emitters.unwrap_or(1)).enumerate() {
        let front = views[row].normalize_or(Vec3::X);
        let left =
            ups[row].cross(front).try_normalize().unwrap_or(Vec3::Z.cross(front).normalize_or(Vec3::Y));
        for &emitter in emitters {
            let offset = sources[row] + emitter - places[row];
            positions.push(Vec3::new(offset.dot(front), offset.dot(left), offset.dot(front.cross(left))));
        }
    }
    Ok(positions)
}

/// How much louder the first ear is than the second.
pub(super) fn level_difference_db(pair: &[Vec<f32>; 2]) -> f32 {
    let [first, second] =
        [0, 1].map(|ear| pair[ear].iter().map(|sample| sample * sample).sum::<f32>() + 1e-30);
    10.0 * (first / second).log10()
}

/// Makes the first ear the left one, judging by the head's shadow. `ReceiverPosition` cannot decide this,
/// because many files have it the wrong way round. Returns a warning if anything was changed.
pub(super) fn mend_sides(file: &Variables, measurements: &mut [Measurement]) -> Option<String> {
    const CLEARLY_WRONG_DB: f32 = -3.0;
    let (mut sum_db, mut weight) = (0.0, 0.0);
    for measurement in measurements.iter() {
        let leftness = measurement.position_m.normalize_or_zero().y;
        sum_db += leftness * level_difference_db(&measurement.responses);
        weight += leftness.abs();
    }
    if !(weight > 0.5 && sum_db / weight < CLEARLY_WRONG_DB) {
        return None;
    }
    let receivers = file.optional("ReceiverPosition").ok().flatten();
    let ears = receivers.and_then(|variable| points(&variable, 2, Coordinates::Cartesian, 0.0).ok());
    if ears.is_some_and(|ears| ears[0].y < ears[1].y) {
        for measurement in measurements {
            measurement.responses.reverse();
            measurement.delays_samples.reverse();
        }
        return Some("repaired: the right ear comes first in the file, so the ears were swapped".into());
    }
    measurements.iter_mut().for_each(|measurement| measurement.position_m.y *= -1.0);
    Some(
        "repaired: sources on the left are louder in the right ear, so azimuths were taken as clockwise"
            .into(),
    )
}
