//! Which bodies of a mesh are solid, and which are cavities.
//!
//! A body is a cavity if it lies wholly within a solid one and is wound the other way. Any other
//! body is solid, however it is wound.

use std::collections::BTreeMap;

use lbm_core::Vector;

use super::surface::Facet;
use super::tree::{Tree, Triangle, dot, minus, normal};
use crate::grid::length;

/// The least number of points at which a body is looked for within another.
const SAMPLES: usize = 128;
/// How far those points lie under its surface, in cells, so that it may touch the other's.
const DEPTH: f64 = 1e-3;

pub(super) struct Nesting {
    /// For each body, the sign that makes its winding number 1 in a solid and -1 in a cavity.
    pub weights: Vec<i32>,
    pub is_cavity: Vec<bool>,
    /// A point of each body that lies within a solid one and is wound the same way.
    pub buried: Vec<Vector>,
}

impl Nesting {
    pub fn of(surface: &Tree<Facet>) -> Self {
        let count = surface.items().iter().map(|facet| facet.body + 1).max();
        let mut bodies = vec![Vec::new(); count.unwrap_or(0)];
        for facet in surface.items() {
            bodies[facet.body].push(&facet.triangle);
        }
        let volumes: Vec<_> = bodies.iter().map(|body| signed_volume(body)).collect();
        let is_outward = |body: usize| volumes[body] >= 0.0;
        let mut order: Vec<_> = (0..bodies.len()).collect();
        order.sort_by(|&a, &b| volumes[b].abs().total_cmp(&volumes[a].abs()));

        let (mut is_cavity, mut buried) = (vec![false; bodies.len()], Vec::new());
        for &body in order.iter().skip(1) {
            let mut points = samples(&bodies[body], volumes[body].signum());
            let mut around = points.next().map_or(Vec::new(), |p| enclosing(surface, p));
            around.retain(|&other| volumes[other].abs() > (1.0 + 1e-6) * volumes[body].abs());
            while !around.is_empty()
                && let Some(point) = points.next()
            {
                let here = enclosing(surface, point);
                around.retain(|other| here.contains(other));
            }
            let size = |body: &usize| volumes[*body].abs();
            match around
                .into_iter()
                .min_by(|a, b| size(a).total_cmp(&size(b)))
            {
                Some(shell) if is_cavity[shell] => {}
                Some(shell) if is_outward(shell) != is_outward(body) => is_cavity[body] = true,
                Some(_) => buried.push(bodies[body][0][0]),
                None => {}
            }
        }
        let weight = |body| {
            if is_outward(body) != is_cavity[body] {
                1
            } else {
                -1
            }
        };
        Self {
            weights: (0..bodies.len()).map(weight).collect(),
            is_cavity,
            buried,
        }
    }
}

/// Positive if the normals point outwards.
fn signed_volume(body: &[&Triangle]) -> f64 {
    let cone = |triangle: &&Triangle| dot(minus(triangle[0], body[0][0]), normal(triangle)) / 6.0;
    body.iter().map(cone).sum()
}

/// Points just under each triangle. `sign` is that of the volume.
fn samples(body: &[&Triangle], sign: f64) -> impl Iterator<Item = Vector> {
    // The inverse powers of the root of g^3 = g + 1 spread them evenly over a square.
    const STRIDES: [f64; 2] = [0.754877666246693, 0.569840290998053];
    (0..body.len().max(SAMPLES)).filter_map(move |index| {
        let triangle @ [a, b, c] = body[index % body.len()];
        let [u, v] = STRIDES.map(|stride| 0.02 + 0.96 * (0.3 + index as f64 * stride).fract());
        let [u, v] = [v.sqrt() * u, v.sqrt() * (1.0 - u)];
        let normal = normal(triangle);
        let depth = sign * DEPTH / length(normal);
        let point = |i: usize| a[i] + u * (b[i] - a[i]) + v * (c[i] - a[i]) - depth * normal[i];
        depth.is_finite().then(|| [0, 1, 2].map(point))
    })
}

/// The bodies that a point is in.
fn enclosing(surface: &Tree<Facet>, point: Vector) -> Vec<usize> {
    let mut windings = BTreeMap::new();
    surface.cast(point, 0, f64::INFINITY, |facet, _, side| {
        *windings.entry(facet.body).or_insert(0) += side;
    });
    windings.retain(|_, winding| *winding != 0);
    windings.into_keys().collect()
}
