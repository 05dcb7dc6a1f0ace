//! The facts of a SOFA file.

use wavepair_dsp::geometry::{Vec3, azimuth_elevation_deg, fibonacci_sphere};
use wavepair_formats::sofa::Sofa;

use super::facts::{Facts, rounded};

/// A direction counts as covered if a measurement is this near.
const COVERED_DEG: f32 = 15.0;

pub(super) fn describe(sofa: &Sofa) -> Facts {
    let (mut facts, measurements, rate_hz) = (Facts::default(), sofa.set.measurements(), sofa.set.rate_hz());
    let names: Vec<&str> =
        ["SOFA", &sofa.convention, &sofa.listener].into_iter().filter(|name| !name.is_empty()).collect();
    facts.line("Head", names.join(", "));
    facts.set("convention", &*sofa.convention);
    facts.set("listener", &*sofa.listener);
    facts.line("Rate", format_args!("{rate_hz} Hz"));
    facts.set("sample_rate_hz", rounded(rate_hz));
    let taps = measurements[0].responses[0].len();
    let milliseconds = 1000.0 * taps as f32 / rate_hz;
    facts.line(
        "Responses",
        format_args!("{} pairs of {taps} taps ({milliseconds:.1} ms)", measurements.len()),
    );
    facts.set("measurements", measurements.len());
    facts.set("taps", taps);

    let directions: Vec<Vec3> =
        measurements.iter().map(|measurement| measurement.position_m.normalize()).collect();
    let [lowest, highest] = range(directions.iter().map(|&direction| azimuth_elevation_deg(direction).1));
    let (covered, widest_gap_deg) = coverage(&directions);
    facts.line("Elevations", format_args!("{lowest:.1}° to {highest:.1}°"));
    facts.set("elevation_range_deg", [lowest, highest]);
    facts.line("Coverage", format_args!(
        "{:.0} % of the sphere is within {COVERED_DEG}° of a measurement, and all of it within {widest_gap_deg:.0}°",
        100.0 * covered
    ));
    facts.set("coverage", rounded(covered));
    facts.set("widest_gap_deg", widest_gap_deg.round());

    let mut radii_m: Vec<f64> =
        measurements.iter().map(|measurement| rounded(measurement.position_m.length())).collect();
    radii_m.sort_by(f64::total_cmp);
    radii_m.dedup();
    facts.line(
        "Radii",
        match radii_m[..] {
            [nearest, _, _, _, _, _, _, .., farthest] => {
                format!("{} from {nearest} to {farthest} m", radii_m.len())
            }
            _ => radii_m.iter().map(|radius| format!("{radius} m")).collect::<Vec<_>>().join(", "),
        },
    );
    facts.set("radii_m", radii_m);

    let delays = range(measurements.iter().flat_map(|measurement| measurement.delays_samples));
    facts.line(
        "Delays",
        match delays {
            [0.0, 0.0] => "inside the responses".into(),
            [least, most] => format!("{least} to {most} samples, in Data.Delay"),
        },
    );
    facts.set("delay_range_samples", delays);
    facts.finish("sofa", &sofa.warnings)
}

fn range(values: impl Iterator<Item = f32>) -> [f64; 2] {
    values.fold([f32::MAX, f32::MIN], |[least, most], value| [least.min(value), most.max(value)]).map(rounded)
}

/// The share of the sphere that is covered, and the farthest that any direction is from a measurement.
fn coverage(measured: &[Vec3]) -> (f32, f32) {
    let probes = fibonacci_sphere(2000);
    let nearest =
        |probe: &Vec3| measured.iter().fold(-1.0, |best: f32, direction| best.max(direction.dot(*probe)));
    let gaps_deg: Vec<f32> = probes.iter().map(|probe| nearest(probe).min(1.0).acos().to_degrees()).collect();
    let covered = gaps_deg.iter().filter(|&&gap| gap <= COVERED_DEG).count();
    (covered as f32 / probes.len() as f32, gaps_deg.into_iter().fold(0.0, f32::max))
}
