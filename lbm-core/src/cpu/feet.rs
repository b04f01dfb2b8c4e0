//! Finds the velocity at each cell's foot on the interface, in two passes: what is interpolated, and
//! the feet.

use super::array::{Array, Cells, Order};
use super::chunks::ChunkSet;
use super::kernels::feet::{Feet, Footing, Near, SPAN, Slipping};
use super::kernels::stencil::Stencilled;
use super::lanes::Real;
use super::{Block, FlowArrays, InterfaceArrays, Marker};
use crate::Face;
use crate::geometry::Line;
use crate::model::Carried;
use crate::model::feet::FOOT_REACH;
use crate::model::stretching::STRETCH_REACH;

impl<T: Real> Block<T> {
    /// The stored coordinate that stands for one near the block along an axis, and whether it is its
    /// mirror image in a slip face. At any other face, it is the last cell.
    #[inline(always)]
    pub(super) fn stand_in(&self, axis: usize, at: isize) -> (isize, bool) {
        let along = &self.grid.axes[axis];
        let stored = along.stored();
        let last = at.clamp(stored.start, stored.end - 1);
        match along.beyond(at) {
            None if along.wraps() => (at.rem_euclid(along.own as isize), false),
            Some(side) if matches!(self.terrain.faces[axis][side], Face::Slip) => {
                let image = 2 * last - at + [-1, 1][side];
                (image.clamp(stored.start, stored.end - 1), true)
            }
            _ => (last, false),
        }
    }

    /// Fills the cells beyond a line's ends that no other rank holds, in planes that start with a velocity.
    fn pad_for_feet(&self, planes: &mut Cells<&mut [T]>) {
        let (width, reach) = (self.grid.axes[0].own as isize, FOOT_REACH as isize);
        for x in (-reach..0).chain(width..width + reach) {
            let (from, is_image) = self.stand_in(0, x);
            for slot in 0..planes.shape.slots {
                let value = planes.read().get(slot, from);
                planes.set(slot, x, if is_image && slot == 0 { -value } else { value });
            }
        }
    }

    /// The own chunks that the feet of some may lie in, here or on another rank.
    fn within_reach(&self, chunks: &ChunkSet) -> ChunkSet {
        let (grid, own) = (&self.grid, self.own_chunks());
        let mut reached = chunks.clone();
        for axis in (1..3).filter(|&axis| grid.axes[axis].whole > 1) {
            let (before, along) = (reached.clone(), grid.axes[axis]);
            for number in grid.own_line_numbers() {
                let mut line = grid.place_of_line(number);
                let middle = line[axis - 1];
                for at in middle - FOOT_REACH as isize..=middle + FOOT_REACH as isize {
                    line[axis - 1] = self.stand_in(axis, at).0;
                    let is_own = (0..along.own as isize).contains(&line[axis - 1]);
                    match grid.line(line).filter(|_| is_own) {
                        Some(other) => reached.add_line(number, before.line(other)),
                        None => own.clone().for_each(|chunk| reached.insert(number, chunk)),
                    }
                }
            }
        }
        reached.widen();
        let ends = [own.start, own.end - 1, own.start.max(own.end - 2)];
        for number in grid
            .own_line_numbers()
            .filter(|_| grid.axes[0].periodic || grid.axes[0].halo != [0; 2])
        {
            if !grid.axes[0].wraps() || ends.iter().any(|&end| reached.line(number).contains(end)) {
                ends.iter().for_each(|&end| reached.insert(number, end));
            }
        }
        reached
    }

    /// Fills planes of `u_foot` in some chunks, for any records that start with a velocity.
    pub(super) fn read_feet(
        &self,
        [velocity, footing, level, surface]: [&Array<T>; 4],
        near: &ChunkSet,
        feet: &mut Array<T>,
    ) {
        self.for_own_lines(feet, |number, line, mut feet| {
            if near.line(number).is_empty() {
                return;
            }
            let lines = &self.lines_near(footing, line);
            for chunks in near.line(number).runs(self.own_chunks()) {
                let job = Feet {
                    flow: velocity.line(number),
                    level: level.line(number),
                    surface: surface.line(number),
                    feet: feet.reborrow(),
                    lines,
                    chunks,
                };
                (self.kernels.feet)(&self.laws, job);
            }
            self.pad_for_feet(&mut feet);
        });
    }

    /// The lines that the feet of one lie beside.
    fn lines_near<'a>(&self, footing: &'a Array<T>, [row, layer]: Line) -> Vec<Near<'a, T>> {
        let (grid, reach) = (&self.grid, FOOT_REACH as isize);
        let rows = row - grid.side() * reach..=row + grid.side() * reach;
        let mut lines = Vec::with_capacity(SPAN * rows.clone().count());
        for (layer, in_layer) in (layer - reach..=layer + reach).map(|at| self.stand_in(2, at)) {
            lines.extend(
                rows.clone()
                    .map(|at| self.stand_in(1, at))
                    .map(|(row, in_row)| Near {
                        footing: footing.line(grid.line_of([0, row, layer])).values,
                        signs: grid.reorder([1.0, sign(in_row), sign(in_layer)]),
                    }),
            );
        }
        lines
    }
}

/// What a mirror does to the velocity across it.
pub(super) fn sign(is_image: bool) -> f64 {
    if is_image { -1.0 } else { 1.0 }
}

impl<T: Real> InterfaceArrays<T> {
    /// Turns the medium into planes of `u_foot`, in the chunks `near` a marker's mixed ones, and gives the
    /// surface the flux that undoes their stretching. The surface must hold that marker's normals.
    /// Collective.
    pub(super) fn find_feet(
        &mut self,
        (block, flow): (&Block<T>, &mut FlowArrays<T>),
        (marker, near): (usize, &ChunkSet),
        steps: f64,
    ) {
        if !block.laws.has_feet() {
            return;
        }
        let own = &self.markers[marker];
        let reached = self.find_footing(block, (&flow.records, &mut flow.spare), own, Some(steps));
        let Some(feet) = &mut self.medium else {
            return;
        };
        feet.recast(block.grid.dimension, Order::Planes);
        let near = &reached.union(near);
        let sources = [&flow.records, &flow.spare, &own.level, &self.surface];
        block.read_feet(sources, near, feet);
        block.exchange(feet, [block.grid.dimension, STRETCH_REACH], |_| {});
        block.find_unstretching(own, [feet, &flow.spare], &mut self.surface);
    }

    /// Fills `planes` with what a marker's feet are interpolated between. Given the `steps` of an
    /// interval, a laden surface slips. It gives the chunks that it has filled. Collective.
    pub(super) fn find_footing(
        &self,
        block: &Block<T>,
        (velocity, planes): (&Array<T>, &mut Array<T>),
        marker: &Marker<T>,
        steps: Option<f64>,
    ) -> ChunkSet {
        let (grid, [ambient, drop]) = (&block.grid, block.laws.mixture.viscosity);
        let mixture = self.mixture.as_ref().filter(|_| ambient != drop);
        let surfactant =
            (marker.scalar(Carried::Surfactant)).filter(|_| block.laws.tension.isotherm.is_some());
        let (reached, slots) = (block.within_reach(&marker.mixed), grid.dimension + 1);
        planes.recast(slots, Order::Planes);
        block.for_own_lines(planes, |number, line, mut footing| {
            let (reached, band) = (reached.line(number), marker.band.line(number));
            if reached.is_empty() {
                return;
            }
            let surfactant = surfactant.filter(|_| !band.is_empty());
            let level = surfactant.map(|_| Stencilled::new(&marker.level, grid, line));
            let slipping =
                surfactant
                    .zip(level.as_ref())
                    .zip(steps)
                    .map(|((surfactant, level), steps)| Slipping {
                        phi: marker.phase().line(number),
                        surfactant: surfactant.line(number),
                        surface: self.surface.line(number),
                        closed: &block.walls.line(number).closed,
                        level,
                        steps,
                    });
            for (chunks, is_band) in reached
                .runs(block.own_chunks())
                .flat_map(|run| band.split(run))
            {
                let job = Footing {
                    flow: velocity.line(number),
                    mixture: mixture.map(|planes| planes.line(number)),
                    slipping: slipping.as_ref().filter(|_| is_band),
                    footing: footing.reborrow(),
                    chunks,
                };
                (block.kernels.footing)(&block.laws, job);
            }
            let solids = block
                .terrain
                .stored_solids(number)
                .get(grid.axes[0].halo[0]..);
            for xs in block
                .cells_of(reached)
                .filter(|_| block.terrain.has_solids())
            {
                let solids = &solids.unwrap_or_default()[xs.clone()];
                for slot in 0..slots {
                    let cells = footing.plane_mut(slot)[xs.clone()].iter_mut().zip(solids);
                    cells.for_each(|(value, &is_solid)| {
                        *value = if is_solid { T::default() } else { *value }
                    });
                }
            }
            block.pad_for_feet(&mut footing);
        });
        block.exchange(planes, [slots, FOOT_REACH], |_| {});
        reached
    }
}
