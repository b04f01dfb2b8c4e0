//! What the sweep does at faces and solids, between its kernels.

use super::ring::Populations;
use super::{Line, Sweep, dilated};
use crate::grid::lines;
use crate::kernels::views::{Around, line_length, line_origin};
use crate::kernels::{Collide, FLAT, line, patch};
use crate::lanes::Real;
use crate::physics::Model;
use crate::vector::length;
use crate::walls::{BorderCell, Carried, Links, Spot};

impl<T: Real> Sweep<'_, T> {
    /// The offset of cell `x` in one line of a slot.
    #[inline(always)]
    fn offset(&self, slot: usize, line: usize, x: isize) -> usize {
        (slot + line * line_length(self.grid.lanes) + line_origin(self.grid.lanes))
            .wrapping_add_signed(x)
    }

    /// One line's value in the neighbour of cell `x` along a velocity.
    #[inline(always)]
    fn value(&self, around: &Around, line: usize, x: isize, velocity: [i32; 3]) -> f64 {
        let [shift, row, layer] = self.grid.reorder(velocity);
        let slot = around[(layer + 1) as usize][(row + 1) as usize];
        self.context.scratch[self.offset(slot, line, x + shift as isize)]
            .get()
            .into()
    }

    #[inline(always)]
    fn set(&self, slot: usize, line: usize, x: isize, value: f64) {
        self.context.scratch[self.offset(slot, line, x)].set(T::of(value));
    }

    #[inline(always)]
    fn add(&self, offset: usize, amount: f64) {
        let cell = &self.context.scratch[offset];
        cell.set(cell.get() + T::of(amount));
    }

    #[inline(always)]
    fn chunk_of(&self, x: isize) -> u64 {
        1 << ((x >> self.grid.lanes.trailing_zeros()) + 1)
    }

    #[inline(always)]
    fn follow(&self, populations: &Populations, links: &Links) {
        let scratch = self.context.scratch;
        for run in &links.runs {
            let [to, from] = [run.to, run.from]
                .map(|spot| &scratch[populations.offset(1, spot)..][..run.cells.into()]);
            let addend = T::of(run.addend);
            to.iter()
                .zip(from)
                .for_each(|(to, from)| to.set(from.get() + addend));
        }
    }

    /// Turns back the populations at diagonal walls, or undoes that.
    #[inline(always)]
    pub fn swap(&self, populations: &Populations, links: &Links, ahead: isize) {
        for spots in &links.swaps {
            let [first, second] =
                spots.map(|spot| &self.context.scratch[populations.offset(ahead, spot)]);
            first.swap(second);
        }
    }

    /// The range of `x`, in the block, of the row and some cells of its halo.
    fn span(&self, halo: isize) -> std::ops::Range<isize> {
        self.strip.start - halo..self.strip.start + self.strip.width as isize + halo
    }

    /// Completes the flow's populations that arrive at a row, but for the swaps.
    #[inline(always)]
    pub fn bound_flow(&self, populations: &Populations, links: &Links, line: Line) {
        if !links.runs.is_empty() {
            self.follow_flow(populations, links, line);
        }
    }

    fn follow_flow(&self, populations: &Populations, links: &Links, line: Line) {
        let (store, physics) = (self.step.store, self.step.physics);
        self.follow(populations, links);
        if physics.model == Model::Paper {
            // In the pressure form, a sliding wall's addend grows with the density, which follows `p` in the state.
            let entry = self.survey.at(line);
            let state = store.parts(entry.row, entry.home);
            for run in links.runs.iter().filter(|run| run.addend != 0.0) {
                for cell in 0..usize::from(run.cells) {
                    let density = store
                        .cell(state, run.first_cell as usize + cell)
                        .flow(self.grid.dimension + 1);
                    self.add(
                        populations.offset(1, run.to) + cell,
                        run.addend * (density - 1.0),
                    );
                }
            }
        }
        let (shape, span) = (
            self.step.shapes.flow_of(physics.model),
            self.span(super::flow_lead(physics) - 1),
        );
        for face in &self.step.open.faces {
            for (x, cell) in face.cells_in(span.clone(), line) {
                for (link, &(q, spot)) in face.flow_links.iter().enumerate() {
                    let amount = shape.weights[q] * face.addend(cell, link, shape.velocities[q]);
                    self.add(self.arrival(populations, spot, x), amount);
                }
            }
        }
    }

    /// Where a population that arrives at `x` in the block is, given its spot for the row's first cell.
    fn arrival(&self, populations: &Populations, spot: Spot, x: isize) -> usize {
        populations
            .offset(1, spot)
            .wrapping_add_signed(x - self.strip.start)
    }

    /// Completes a scalar's populations that arrive at a row. The detours must be exchanged
    /// again afterwards.
    #[inline(always)]
    pub fn bound_scalar(
        &self,
        populations: &mut Populations,
        links: &Links,
        carried: Carried,
        line: Line,
    ) {
        if !links.runs.is_empty() {
            self.follow_scalar(populations, links, carried, line);
        }
        if !links.detours.is_empty() {
            self.follow_detours(populations, links);
        }
    }

    fn follow_detours(&self, populations: &mut Populations, links: &Links) {
        populations.displaced.clear();
        for detour in &links.detours {
            let value = |spot| -> f64 {
                self.context.scratch[populations.offset(1, spot)]
                    .get()
                    .into()
            };
            let own = value(detour.own);
            let neighbours = detour.neighbours.into_iter().flatten();
            let arriving = neighbours.fold(own, |sum, spot| sum + (value(spot) - own));
            populations.displaced.push(arriving);
        }
        self.exchange_detours(populations, links);
    }

    /// Puts the populations that took detours in place, or those that they displaced back.
    #[inline(always)]
    pub fn exchange_detours(&self, populations: &mut Populations, links: &Links) {
        for (index, detour) in links.detours.iter().enumerate() {
            let slot = &self.context.scratch[populations.offset(1, detour.to)];
            populations.displaced[index] = slot.replace(T::of(populations.displaced[index])).into();
        }
    }

    fn follow_scalar(
        &self,
        populations: &mut Populations,
        links: &Links,
        carried: Carried,
        line: Line,
    ) {
        self.follow(populations, links);
        let active = self.survey.at(line).active;
        populations.soil(dilated(active) & (2 * self.strip.halo_chunk(1) - 1));
        for face in &self.step.open.faces {
            for (x, cell) in face.cells_in(self.span(2 - carried as isize), line) {
                if active & self.chunk_of(x - self.strip.start) != 0 {
                    self.add(
                        self.arrival(populations, face.scalar_links[carried as usize], x),
                        cell.flux[carried as usize],
                    );
                }
            }
        }
    }

    /// Mirrors the first lines of a slot at the faces across x, and gives the chunks written. A
    /// `vector`'s first line changes sign.
    #[inline(always)]
    pub fn mirror_ends(&self, slot: usize, lines: usize, vector: bool) -> u64 {
        let (width, mut written) = (self.strip.width as isize, 0);
        for (side, (inside, outside)) in [(0, -1), (width - 1, width)].into_iter().enumerate() {
            if self.strip.neighbours[side].is_none() {
                for line in 0..lines {
                    let value: f64 = self.context.scratch[self.offset(slot, line, inside)]
                        .get()
                        .into();
                    self.set(
                        slot,
                        line,
                        outside,
                        if vector && line == 0 { -value } else { value },
                    );
                }
                written |= self.chunk_of(outside);
            }
        }
        written
    }

    /// Whether the row before and the row after, then the layer before and after, are beyond a face.
    #[inline(always)]
    fn faces_beside(&self, line: Line) -> [[bool; 2]; 2] {
        let beyond = |axis: usize, shift: isize| {
            self.grid.axes[1 + axis]
                .beyond(line[axis] + shift)
                .is_some()
        };
        [[beyond(0, -1), beyond(0, 1)], [beyond(1, -1), beyond(1, 1)]]
    }

    /// Replaces the rows beyond a face with those that they mirror.
    #[inline(always)]
    pub fn mirrored(&self, mut around: Around, line: Line) -> Around {
        let [rows, layers] = self.faces_beside(line);
        for side in 0..2 {
            if rows[side] {
                around
                    .iter_mut()
                    .for_each(|layer| layer[2 * side] = layer[1]);
            }
            if layers[side] {
                around[2 * side] = around[1];
            }
        }
        around
    }

    /// The same for normals, whose component across a face changes sign. That needs copies.
    #[inline(always)]
    pub fn with_images(&self, around: Around, line: Line, chunks: u64, images: usize) -> Around {
        if self.faces_beside(line) == [[false; 2]; 2] {
            around
        } else {
            self.copy_images(around, line, chunks, images)
        }
    }

    fn copy_images(&self, around: Around, line: Line, chunks: u64, images: usize) -> Around {
        let (faces, mut around) = (self.faces_beside(line), self.mirrored(around, line));
        let (dimension, lanes, scratch) = (
            self.grid.dimension,
            self.grid.lanes as isize,
            self.context.scratch,
        );
        let (slot_lines, shared_lines) = line::counts(dimension);
        let first = (chunks.trailing_zeros() as isize - 1) * lanes - 1;
        let cells = (chunks.ilog2() as isize * lanes + 1 - first) as usize;
        let side = isize::from(dimension == 3);
        for (index, [row, layer]) in lines(-side..side + 1, -1..2).enumerate() {
            let crosses =
                |axis: usize, shift: isize| shift != 0 && faces[axis][usize::from(shift > 0)];
            let flipped = self
                .grid
                .reorder([false, crosses(0, row), crosses(1, layer)]);
            if flipped.contains(&true) {
                let image = images + index * slot_lines * line_length(self.grid.lanes);
                let source =
                    std::mem::replace(&mut around[(layer + 1) as usize][(row + 1) as usize], image);
                for line in 0..shared_lines {
                    let sign = T::of(if flipped.get(line) == Some(&true) {
                        -1.0
                    } else {
                        1.0
                    });
                    let [from, to] = [source, image]
                        .map(|slot| &scratch[self.offset(slot, line, first)..][..cells]);
                    to.iter()
                        .zip(from)
                        .for_each(|(to, from)| to.set(from.get() * sign));
                }
            }
        }
        around
    }

    /// Writes the normal again in the cells beside a solid or a wetting face.
    pub fn mend_normals(&self, border: &[BorderCell], chunks: u64, phase: &Around, target: usize) {
        let dimension = self.grid.dimension;
        for cell in border
            .iter()
            .filter(|cell| chunks & self.chunk_of(cell.x) != 0)
        {
            let phi = |e| self.value(phase, 0, cell.x, e);
            if phi([0; 3]) != 0.0 {
                let gradient =
                    cell.phase_gradient(&self.step.shapes.flow, self.step.physics.width, phi);
                let size = length(gradient);
                let reciprocal = 1.0 / (size + FLAT);
                (0..dimension)
                    .for_each(|axis| self.set(target, axis, cell.x, gradient[axis] * reciprocal));
                self.set(target, dimension + line::DELTA, cell.x, size);
            }
        }
    }

    /// Writes the derivatives that the collision needs in those cells, and gives their chunks.
    pub fn write_patches(&self, border: &[BorderCell], job: &Collide<T>) -> u64 {
        let (dimension, shape, physics, mut written) = (
            self.grid.dimension,
            &self.step.shapes.flow,
            self.step.physics,
            0,
        );
        for cell in border.iter().filter(|cell| {
            job.chunks & self.chunk_of(cell.x) != 0 && cell.x < self.strip.width as isize
        }) {
            // No force acts where the fluid is pure.
            if self.value(&job.normals, dimension + line::DELTA, cell.x, [0; 3]) == 0.0
                && !physics.needs_pressure_gradient()
            {
                continue;
            }
            if written & self.chunk_of(cell.x) == 0 {
                written |= self.chunk_of(cell.x);
                (self.step.store.kernels.clear)(
                    &self.context.scratch[job.patches..],
                    1,
                    self.chunk_of(cell.x),
                );
            }
            let normal = |e| {
                std::array::from_fn(|axis| {
                    if axis < dimension {
                        self.value(&job.normals, axis, cell.x, e)
                    } else {
                        0.0
                    }
                })
            };
            self.set(job.patches, patch::FLAG, cell.x, 1.0);
            self.set(
                job.patches,
                patch::DIVERGENCE,
                cell.x,
                cell.divergence(shape, normal),
            );
            let gradient = |around: &Around, line: usize, first: usize| {
                let gradient = cell.gradient(shape, |e| self.value(around, line, cell.x, e));
                (0..dimension)
                    .for_each(|axis| self.set(job.patches, first + axis, cell.x, gradient[axis]));
            };
            if physics
                .surfactant
                .is_some_and(|constants| constants.elastic)
            {
                gradient(&job.normals, dimension + line::TENSION, patch::TENSION);
            }
            if physics.needs_pressure_gradient() {
                gradient(&job.pressure, 0, patch::PRESSURE);
                gradient(&job.pressure, 1, patch::PRESSURE + 3);
            }
        }
        written
    }
}
