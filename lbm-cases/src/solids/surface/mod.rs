//! Triangles that enclose a volume.

mod edges;
mod orient;
mod repair;

use lbm_core::Vector;

use super::Flaw;
use super::tree::{Item, Triangle, bounds};
use crate::wording::{joined, rounded};

/// A closed surface: each edge has an even number of triangles.
pub(crate) struct Surface {
    pub(super) facets: Vec<Facet>,
    /// Whether the triangles of each body agree on which side is out.
    pub(super) is_oriented: bool,
}

pub(super) struct Facet {
    pub triangle: Triangle,
    /// The closed part of the surface that it belongs to, counted from 0 without a gap.
    pub body: usize,
}

impl Item for Facet {
    fn triangle(&self) -> &Triangle {
        &self.triangle
    }
}

impl Surface {
    pub fn close(mut triangles: Vec<Triangle>) -> Result<Self, Flaw> {
        repair::drop_collapsed(&mut triangles);
        let closed = (!triangles.is_empty()).then(|| repair::closed(triangles));
        // Closing the gaps may collapse every triangle.
        let (triangles, edges) = closed
            .filter(|closed| !closed.0.is_empty())
            .ok_or_else(|| {
                Flaw::new(
                    "has no triangles",
                    "export it again, with the solid selected",
                )
            })?;
        let Some(edge) = edges.open().next() else {
            return Ok(orient::bodies(triangles, &edges));
        };
        let [from, to] = edge.ends().map(|corner| joined(corner.map(rounded), ", "));
        let count = edges.open().count();
        Err(Flaw::new(
            format!(
                "is not closed, so it has no inside: {count} edges border a hole, \
                 such as the one from ({from}) to ({to})"
            ),
            "fill the holes, or export a solid body and not a sheet",
        ))
    }

    /// The lowest and the highest corner of the box around it.
    pub fn bounds(&self) -> [Vector; 2] {
        bounds(&self.facets)
    }

    pub fn transform(&mut self, to: impl Fn(Vector) -> Vector) {
        for facet in &mut self.facets {
            facet.triangle = facet.triangle.map(&to);
        }
    }
}
