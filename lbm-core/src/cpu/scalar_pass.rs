//! One step of the carried scalars: each collides into records, and streams from those in place.
//!
//! Most records are pushed at once, and never leave the cache. Only the *shared* chunks, which
//! another sweep, rank or open face reads, collide beforehand into the flow's spare array.

use rayon::prelude::*;

use super::array::{Order, least_lines};
use super::chunks::ChunkSet;
use super::kernels::scalars::Speed;
use super::lanes::Real;
use super::plan::Shares;
use super::scalar_collision::Collisions;
use super::scalar_stream::Stream;
use super::strips::Strip;
use super::{Block, FlowArrays, InterfaceArrays, Marker, OpenFaces, Workers};
use crate::lattices::{Slots, required};
use crate::model::{Carried, Interval};
use crate::ranks::gather;

impl<T: Real> InterfaceArrays<T> {
    /// The greatest speed of the interface. Collective.
    pub fn speed(&self, block: &Block<T>, flow: &FlowArrays<T>) -> f64 {
        let (grid, width) = (&block.grid, block.grid.axes[0].own);
        let in_line = |index: usize| {
            let [row, layer] = grid.place_of_own_line(index);
            let line = grid.line_of([0, row, layer]);
            let in_run = |(marker, chunks): (&Marker<T>, _)| {
                let job = Speed {
                    chunks,
                    width,
                    phi: marker.phase().line(line),
                    velocity: flow.velocity(line),
                };
                (block.kernels.squared_speed)(&block.laws, job)
            };
            let runs = self.markers.iter().flat_map(|marker| {
                (marker.mixed.line(line).runs(block.own_chunks())).map(move |run| (marker, run))
            });
            runs.map(in_run).fold(0.0, f64::max)
        };
        let lines = (0..grid.own_lines())
            .into_par_iter()
            .with_min_len(4 * least_lines(width));
        let own = lines.map(in_line).reduce(|| 0.0, f64::max);
        (gather(&*block.ranks, &[own])
            .concat()
            .into_iter()
            .fold(0.0, f64::max))
        .sqrt()
    }

    /// Moves every scalar on by an interval. Collective.
    pub fn transport(
        &mut self,
        (block, workers): (&Block<T>, &mut Workers<T>),
        flow: &mut FlowArrays<T>,
        open: &mut OpenFaces,
        interval: Interval,
    ) {
        let (grid, threads) = (&block.grid, workers.0.len());
        open.measure_travel(block, flow, interval);
        self.step_solution(block, flow, open, interval.steps);
        let is_crowded = self.is_crowded();
        for marker in 0..self.markers.len() {
            let mut active = self.markers[marker].reach(block);
            open.wake(block, marker, &mut active);
            let (active, plan) = (&active, Plan::new(block, &active, open, threads));
            let near = block.with_ends(active.clone());
            if is_crowded {
                self.find_normals(block, marker, &near);
            }
            self.find_feet((block, flow), (marker, &near), interval.steps);
            // A scalar collides with those before it in the list as they were, so those go later.
            for &carried in block.laws.carried.iter().rev() {
                let Some(mut scalar) = self.markers[marker].scalars[carried as usize].take() else {
                    continue;
                };
                if let Some(extent @ [slots, _]) = block.collision_extent(carried) {
                    block.for_own_lines(&mut scalar, |_, _, mut c| {
                        c.pad(&grid.axes[0], extent, Some(slots - 1))
                    });
                    block.exchange(&mut scalar, extent, |_| {});
                }
                let own = &self.markers[marker];
                let (velocities, records) = flow.split();
                let collisions = Collisions {
                    block,
                    carried,
                    interval,
                    velocities,
                    phase: (carried != Carried::Phase).then(|| own.phase()),
                    sums: (self.sums.as_ref()).filter(|_| is_crowded && !carried.is_on_interface()),
                    thickness: own.scalar(Carried::Thickness),
                    level: &own.level,
                    surface: &self.surface,
                    feet: (self.medium.as_ref()).filter(|_| block.laws.has_feet()),
                };
                records.recast(block.footprint.collided, Order::Records);
                collisions.run((&plan.shares, workers), &scalar, &plan.shared, records);
                open.carry(block, (marker, carried), records, active);
                block.share_records(records, 1, |_| {});
                let stream = Stream {
                    block,
                    collisions,
                    open,
                    records,
                    active,
                    unshared: &plan.unshared,
                };
                stream.run((&plan.shares, workers), &mut scalar);
                self.markers[marker].scalars[carried as usize] = Some(scalar);
            }
            self.markers[marker].stirred = Some(near);
        }
    }
}

impl<T: Real> Block<T> {
    /// The slots and the depth of the cells beside that a scalar's collision reads. About an axis, one on
    /// the interface reads from its value to its flux along that axis.
    pub fn collision_extent(&self, carried: Carried) -> Option<[usize; 2]> {
        let flux = required(self.laws.scalar_table.slots.raw_first[0]);
        (carried.is_on_interface() && self.laws.is_axisymmetric).then_some([flux + 1, 1])
    }
}

impl<T: Real> Marker<T> {
    /// The chunks that its scalars can reach in one step: those within a cell of a mixed one.
    fn reach(&self, block: &Block<T>) -> ChunkSet {
        let (grid, lanes) = (&block.grid, block.kernels.lanes as isize);
        let padded = 0..block.own_chunks().end + 1;
        let first_cell = |chunk: usize| (chunk as isize - 1) * lanes;
        let along = (self.mixed.clone()).filled(grid.axes[0].own / 16 + 1, &|line, mut reached| {
            let phi = self.phase().line(line);
            let is_mixed = |x| !block.laws.phase.is_pure(phi.get(Slots::VALUE, x));
            for run in self.mixed.line(line).runs(padded.clone()) {
                if run.start > padded.start {
                    reached.insert_if(run.start - 1, is_mixed(first_cell(run.start)));
                }
                if run.end < padded.end {
                    reached.insert_if(run.end, is_mixed(first_cell(run.end) - 1));
                }
            }
        });
        along.dilated(grid, &block.walls.fluid)
    }
}

/// How some chunks are moved on.
struct Plan {
    shares: Shares,
    shared: ChunkSet,
    unshared: ChunkSet,
}

impl Plan {
    fn new<T: Real>(block: &Block<T>, active: &ChunkSet, open: &OpenFaces, threads: usize) -> Self {
        let (grid, own) = (&block.grid, block.own_chunks());
        let shares = Shares::of_chunks(grid, active, threads);
        let is_private = |chunk: &usize| {
            let is_margin =
                |strip: &Strip| strip.with_margins.contains(chunk) && !strip.own.contains(chunk);
            let is_at_face = !open.faces.is_empty() && [own.start, own.end - 1].contains(chunk);
            let fills_pad = block.end_chunks().any(|end| end == *chunk);
            !(is_at_face || fills_pad || block.strips.iter().any(is_margin))
        };
        let lines = shares.inner_lines().filter_map(|line| grid.line(line));
        let private = (block.no_chunks()).with(lines, own.clone().filter(is_private));
        Self {
            shared: block.with_ends(active.clone().without(&private)),
            unshared: private.within(active),
            shares,
        }
    }
}
