//! Finds the divergence of the velocity at the feet.

use super::array::Array;
use super::feet::sign;
use super::kernels::stencil::Stencilled;
use super::kernels::stretching::{Beside, Stretching};
use super::lanes::Real;
use super::slots::SurfaceSlots;
use super::{Block, Marker};
use crate::Face;
use crate::geometry::Line;
use crate::model::stretching::STRETCH_STEPS;

impl<T: Real> Block<T> {
    /// Gives the surface the flux that undoes the stretching, from the planes of feet and of footing.
    pub(super) fn find_unstretching(
        &self,
        marker: &Marker<T>,
        planes: [&Array<T>; 2],
        surface: &mut Array<T>,
    ) {
        self.for_own_lines(surface, |number, line, mut surface| {
            let mixed = marker.mixed.line(number);
            if mixed.is_empty() {
                return;
            }
            let lines = &self.lines_beside(planes, line);
            let level = &Stencilled::new(&marker.level, &self.grid, line);
            for chunks in mixed.runs(self.own_chunks()) {
                let job = Stretching {
                    radius: self.radius(line),
                    has_solids: self.terrain.has_solids(),
                    phi: marker.phase().line(number),
                    level,
                    surface: surface.reborrow(),
                    lines,
                    chunks,
                };
                (self.kernels.unstretch)(&self.laws, job);
            }
            // Beyond those there are no feet to take a difference with.
            let width = self.grid.axes[0].own as isize;
            let border = self.walls.line(number).border.iter().map(|cell| cell.x);
            let ends = [0, 1, width - 2, width - 1]
                .into_iter()
                .filter(|&x| (0..width).contains(&x) && self.is_at_face(0, x));
            let is_whole = (1..3).any(|axis| self.is_at_face(axis, line[axis - 1]));
            for x in border.chain(ends).chain(0..width * isize::from(is_whole)) {
                surface.set(SurfaceSlots::UNSTRETCHING, x, 0.0);
            }
        });
    }

    /// The lines from which the stretching in one is found.
    fn lines_beside<'a>(
        &self,
        [feet, footing]: [&'a Array<T>; 2],
        line @ [row, layer]: Line,
    ) -> [[Beside<'a, T>; 4]; 3] {
        let beside = |axis: usize, step: i32| {
            let (mut place, mut factor) = ([0, row, layer], 1.0);
            if axis > 0 {
                let (at, is_image) = self.stand_in(axis, place[axis] + step as isize);
                let ring = (self.radius(line))
                    .map(|radius| radius.flux_weight(step, 1.0 / self.laws.phase.rate));
                (place[axis], factor) = (at, sign(is_image) * ring.unwrap_or(1.0));
            }
            let number = self.grid.line_of(place);
            Beside {
                feet: feet.line(number),
                footing: footing.line(number),
                factor,
            }
        };
        (self.grid).reorder([0, 1, 2].map(|axis| STRETCH_STEPS.map(|step| beside(axis, step))))
    }

    /// Whether the stretching in a cell would be read beyond a face that is no mirror, along an axis.
    fn is_at_face(&self, axis: usize, at: isize) -> bool {
        let mut sides = (STRETCH_STEPS.iter())
            .filter_map(|&step| self.grid.axes[axis].beyond(at + step as isize));
        sides.any(|side| !matches!(self.terrain.faces[axis][side], Face::Slip))
    }
}
