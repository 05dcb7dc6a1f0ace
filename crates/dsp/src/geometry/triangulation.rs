//! Triangles between directions, and the search for the one that holds a direction.

use std::collections::HashMap;

use glam::{DVec3, Mat3, Vec3};

use super::cube_cell_centre;
use crate::primitives::simd::*;

/// The convex hull of distinct unit vectors: triangles that run counter-clockwise seen from outside.
/// Empty for fewer than four. Points on a common circle are split into triangles in an arbitrary but
/// repeatable way.
fn triangulate(directions: &[Vec3]) -> Vec<[usize; 3]> {
    if directions.len() < 4 {
        return Vec::new();
    }
    // A nudge along the sphere, far below any audible angle, leaves no four points in a plane.
    let mut random = fastrand::Rng::with_seed(1);
    let mut nudge = || DVec3::new(random.f64(), random.f64(), random.f64()) * 1e-6;
    let points: Vec<DVec3> = directions.iter().map(|d| (d.as_dvec3() + nudge()).normalize()).collect();
    let face = |corners: [usize; 3]| {
        let [a, b, c] = corners.map(|corner| points[corner]);
        let normal = (b - a).cross(c - a);
        // The height of the cap that it cuts off the sphere, which holds all points that can see it.
        let (up, cosine) = (normal.normalize().z, normal.normalize().dot(a));
        let top =
            if up >= cosine { 1.0 } else { up * cosine + ((1.0 - up * up) * (1.0 - cosine * cosine)).sqrt() };
        (corners, normal, normal.dot(a), top + 1e-4)
    };
    let mut order: Vec<usize> = (0..points.len()).collect();
    // From the bottom up, so that few faces are still in sight.
    order.sort_by(|&a, &b| points[a].z.total_cmp(&points[b].z));
    let mut faces = vec![face([order[0], order[1], order[2]]), face([order[0], order[2], order[1]])];
    let (mut edges, mut finished) = (Vec::new(), Vec::new());
    for &new in &order[3..] {
        edges.clear();
        let mut index = 0;
        while let Some(&([a, b, c], normal, offset, top)) = faces.get(index) {
            if points[new].z > top {
                finished.push(faces.swap_remove(index));
            } else if normal.dot(points[new]) > offset {
                edges.extend([(a, b), (b, c), (c, a)]);
                faces.swap_remove(index);
            } else {
                index += 1;
            }
        }
        let horizon = edges.iter().filter(|&&(a, b)| !edges.contains(&(b, a)));
        faces.extend(horizon.map(|&(a, b)| face([a, b, new])));
    }
    finished.into_iter().chain(faces).map(|(corners, ..)| corners).collect()
}

struct Triangle {
    corners: [u32; 3],
    /// The triangle across from each corner.
    neighbours: [u32; 3],
    /// Takes a direction to the corners' weights, up to a positive factor.
    to_weights: Mat3,
}

/// Triangles that surround the origin, searched without allocation.
pub(crate) struct Mesh {
    triangles: Vec<Triangle>,
    /// For each cell of a cube map, the triangle at its centre and that triangle's nearest corner.
    cells: Vec<(u32, u32)>,
    cells_per_edge: usize,
}

impl Mesh {
    /// `directions` must not all lie in one hemisphere.
    pub fn new(directions: &[Vec3]) -> Self {
        let faces = triangulate(directions);
        let mut face_of_edge = HashMap::new();
        for (index, &[a, b, c]) in faces.iter().enumerate() {
            face_of_edge.extend([(a, b), (b, c), (c, a)].map(|edge| (edge, index as u32)));
        }
        let triangle = |&[a, b, c]: &[usize; 3]| {
            let [p, q, r] = [a, b, c].map(|corner| directions[corner].as_dvec3());
            let [u, v, w] = [q.cross(r), r.cross(p), p.cross(q)].map(|normal| normal.as_vec3());
            Triangle {
                corners: [a, b, c].map(|corner| corner as u32),
                neighbours: [(c, b), (a, c), (b, a)]
                    .map(|edge| face_of_edge.get(&edge).copied().unwrap_or(0)),
                to_weights: Mat3::from_cols(u, v, w).transpose(),
            }
        };
        let cells_per_edge = (directions.len() as f32).sqrt().ceil() as usize;
        let mut mesh =
            Self { triangles: faces.iter().map(triangle).collect(), cells: Vec::new(), cells_per_edge };
        let mut found = 0;
        for cell in 0..6 * cells_per_edge * cells_per_edge {
            let centre = cube_cell_centre(cell, cells_per_edge).normalize();
            found = mesh.walk(found, centre).0;
            let closeness = |corner: &u32| directions[*corner as usize].dot(centre);
            let corners = mesh.triangles[found as usize].corners;
            let nearest = corners.into_iter().max_by(|a, b| closeness(a).total_cmp(&closeness(b)));
            mesh.cells.push((found, nearest.unwrap_or(0)));
        }
        mesh
    }

    /// The corners of the triangle that holds `direction`, with weights that sum to 1.
    pub fn locate(&self, direction: Vec3) -> [(usize, f32); 3] {
        let (found, weights) = self.walk(self.cells[self.cell(direction)].0, direction);
        let weights = weights.max(Vec3::ZERO);
        let sum = weights.element_sum();
        let weights = if sum > 0.0 { weights / sum } else { Vec3::X };
        let corners = self.triangles[found as usize].corners;
        [0, 1, 2].map(|i| (corners[i] as usize, weights[i]))
    }

    /// For sixteen directions, the nearest vertex or one of its neighbours, at one look-up each.
    #[inline(always)]
    pub fn near_vertices<S: Simd>(&self, simd: S, [x, y, z]: [Wide<S>; 3]) -> [usize; LANES] {
        // As `cell`.
        let (along_x, along_y) = (x.abs().simd_ge(y.abs().max(z.abs())), y.abs().simd_ge(z.abs()));
        let major = along_x.select(x, along_y.select(y, z));
        let (u, v) = (along_x.select(y, along_y.select(z, x)), along_x.select(z, along_y.select(x, y)));
        let axis = along_x.select(splat(simd, 0.0), along_y.select(splat(simd, 2.0), splat(simd, 4.0)));
        let side = major.simd_lt(0.0).select(axis + 1.0, axis);
        let edge = self.cells_per_edge as f32;
        let scale = (major.abs() + 1e-9).recip() * (edge / 2.0);
        let row = u.mul_add(scale, edge / 2.0 - 0.5).clamp(0.0, edge - 1.0).round_ties_even();
        let column = v.mul_add(scale, edge / 2.0 - 0.5).clamp(0.0, edge - 1.0).round_ties_even();
        let cells: fearless_simd::i32x16<S> = side.mul_add(edge, row).mul_add(edge, column).to_int();
        let mut vertices = [0; LANES];
        for lane in 0..LANES {
            vertices[lane] = self.cells.get(cells[lane] as usize).map_or(0, |cell| cell.1 as usize);
        }
        vertices
    }

    fn walk(&self, mut at: u32, direction: Vec3) -> (u32, Vec3) {
        let mut weights = Vec3::X;
        for _ in 0..self.triangles.len() {
            let triangle = &self.triangles[at as usize];
            weights = triangle.to_weights * direction;
            if weights.min_element() >= -1e-7 || weights.is_nan() {
                break;
            }
            at = triangle.neighbours[weights.min_position()];
        }
        (at, weights)
    }

    #[inline(always)]
    fn cell(&self, direction: Vec3) -> usize {
        let (Vec3 { x, y, z }, size) = (direction, direction.abs());
        let (axis, major, u, v) = match (size.x >= size.y.max(size.z), size.y >= size.z) {
            (true, _) => (0, x, y, z),
            (false, true) => (1, y, z, x),
            (false, false) => (2, z, x, y),
        };
        let edge = self.cells_per_edge;
        let (half, scale) = (edge as f32 / 2.0, edge as f32 / 2.0 / major.abs());
        let (row, column) = ((u * scale + half) as u32 as usize, (v * scale + half) as u32 as usize);
        ((2 * axis + usize::from(major < 0.0)) * edge + row.min(edge - 1)) * edge + column.min(edge - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{direction, fibonacci_sphere};

    #[test]
    fn a_grid_of_rings_is_closed_and_its_weights_rebuild_any_direction() {
        let ring = |elevation: i32| (0..36).map(move |i| direction(i as f32 * 10.0, elevation as f32 * 10.0));
        let points: Vec<Vec3> = (-8..=8).flat_map(ring).collect();
        assert_eq!(triangulate(&points).len(), 2 * points.len() - 4, "Euler's formula");
        let mesh = Mesh::new(&points);
        for wanted in fibonacci_sphere(3000).into_iter().chain(points.iter().copied()) {
            let rebuilt: Vec3 = mesh.locate(wanted).iter().map(|&(i, weight)| points[i] * weight).sum();
            assert!(rebuilt.normalize().distance(wanted) < 1e-4);
            let near = dispatch!(level(), simd => mesh.near_vertices(simd, wanted.to_array().map(|v| splat(simd, v))));
            assert!(points[near[0]].angle_between(wanted) < 14f32.to_radians());
        }
    }
}
