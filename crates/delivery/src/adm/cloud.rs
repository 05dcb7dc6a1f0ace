//! An object's position, divergence and extent, as points that share its power.

use wavepair_dsp::geometry::{Orientation, Quat, Vec3, azimuth_elevation_deg, direction};

use super::block::Block;
use super::room::{interpolate, to_polar};

/// Points and their powers, which sum to 1.
pub type Cloud = Vec<(Vec3, f32)>;

/// The points of an extent are at most this far apart.
const STEP_DEG: f32 = 15.0;
const STEP_IN_ROOM: f32 = 0.5;

/// Steps from `-half` to `half`, through 0.
fn steps(half: f32, step: f32) -> impl Iterator<Item = f32> + Clone {
    let count = (half / step).ceil() as i32;
    (-count..=count).map(move |index| half * index as f32 / count.max(1) as f32)
}

fn normalised(mut cloud: Cloud) -> Cloud {
    let total: f32 = cloud.iter().map(|point| point.1).sum();
    cloud.iter_mut().for_each(|point| point.1 /= total);
    cloud
}

/// The offsets of an object and of its two copies, and their shares (BS.2127 §7.3.7).
fn copies(block: &Block) -> impl Iterator<Item = (f32, f32)> {
    let (amount, range) = block.divergence;
    [(0.0, 1.0 - amount), (range, amount), (-range, amount)].into_iter().filter(|copy| copy.1 > 0.0)
}

/// Places in the room, for a Cartesian block. Its size reaches that far to each side.
pub fn places(block: &Block) -> Cloud {
    let [across, up, along] = block.size.map(|size| steps(size.min(1.0), STEP_IN_ROOM));
    let mut cloud = Cloud::new();
    for (shift, share) in copies(block) {
        for (x, y) in across.clone().flat_map(|x| along.clone().map(move |y| (x, y))) {
            let place =
                |z| (Vec3::from(block.position) + Vec3::new(x + shift, y, z)).clamp(-Vec3::ONE, Vec3::ONE);
            cloud.extend(up.clone().map(|z| (place(z), share)));
        }
    }
    normalised(cloud)
}

/// Directions, for any block.
pub fn directions(block: &Block) -> Cloud {
    let mut cloud = Cloud::new();
    if block.cartesian {
        let places = places(block);
        for &(place, share) in &places {
            let (toward, distance) = to_polar(place);
            // The points of a large object are spread enough already.
            let size_deg = if places.len() > 3 { 0.0 } else { seen_deg(0.0, distance) };
            let (azimuth, elevation) = azimuth_elevation_deg(toward);
            patch(Orientation::new(azimuth, elevation, 0.0).into(), [size_deg; 2], share, &mut cloud);
        }
        return cloud;
    }
    let ([azimuth, elevation, distance], [width, height, depth]) = (block.position, block.size);
    let facing = Quat::from(Orientation::new(azimuth, elevation, 0.0));
    for (shift, share) in copies(block) {
        for distance in &[distance + 0.5 * depth, distance - 0.5 * depth][..=usize::from(depth > 0.0)] {
            let size_deg = [width, height].map(|size| seen_deg(size, distance.max(0.0)));
            patch(facing * Quat::from_rotation_z(shift.to_radians()), size_deg, share, &mut cloud);
        }
    }
    normalised(cloud)
}

/// The energy vector of a block's directions.
pub fn mean_direction(block: &Block) -> Vec3 {
    directions(block).iter().map(|&(toward, power)| toward * power).sum()
}

/// An extent grows as it nears the listener, and surrounds them at 0 (BS.2127 §7.3.8.2.1).
fn seen_deg(extent_deg: f32, distance: f32) -> f32 {
    let size = interpolate(&[(0.0, 0.2), (360.0, 1.0)], extent_deg);
    let angle_deg = |distance: f32| 4.0 * size.atan2(distance).to_degrees();
    interpolate(&[(0.0, 0.0), (angle_deg(1.0), extent_deg.min(360.0)), (360.0, 360.0)], angle_deg(distance))
}

/// Adds a band of this width and height, with round ends, around the front of `facing`.
fn patch(facing: Quat, [width_deg, height_deg]: [f32; 2], share: f32, cloud: &mut Cloud) {
    let (long, radius) = (0.5 * width_deg.max(height_deg), 0.5 * width_deg.min(height_deg));
    let facing =
        if height_deg > width_deg { facing * Quat::from_rotation_x(90f32.to_radians()) } else { facing };
    // A full ring has no ends.
    let spine_deg = if long >= 180.0 { long } else { long - radius };
    let mut points = Cloud::new();
    for (along, across) in
        steps(long, STEP_DEG).flat_map(|x| steps(radius.min(90.0), STEP_DEG).map(move |y| (x, y)))
    {
        let (point, nearest) = (direction(along, across), direction(along.clamp(-spine_deg, spine_deg), 0.0));
        if point.dot(nearest) >= (radius + 1.0).min(180.0).to_radians().cos() {
            // The two ends of a ring are one point.
            let area = across.to_radians().cos().max(0.01) * if along.abs() >= 180.0 { 0.5 } else { 1.0 };
            points.push((facing * point, area));
        }
    }
    cloud.extend(normalised(points).into_iter().map(|(point, power)| (point, power * share)));
}
