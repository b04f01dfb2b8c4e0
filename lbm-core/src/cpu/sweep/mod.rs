//! Some steps of the flow, in one sweep over a task's memory.
//!
//! A sweep pushes each line, and collides the one whose neighbours have then all been pushed. The
//! next step pushes that line at once, so only the last step writes to the grid. Each step covers
//! the task and as many lines around it as the later ones read, so tasks never wait for each other.

mod collide;

use std::ops::Range;

use super::array::{Array, Cells};
use super::chunks::Chunks;
use super::kernels::band::Junctions;
use super::kernels::flow::Push;
use super::kernels::stencil::Stencilled;
use super::kernels::{FlowKernels, Stretch};
use super::lanes::{Real, Sink};
use super::links::Addresses;
use super::plan::Task;
use super::rings::{Around, Populations};
use super::slots::level;
use super::strips::Strip;
use super::worker::{Scratch, Stage};
use super::{Block, InterfaceArrays, Marker, OpenFaces, Steps};
use crate::geometry::Line;
use crate::lattices::required;
use crate::model::Form;
use crate::model::curved_wall::strength;

/// What the tasks of a pass share.
pub(super) struct Pass<'a, T> {
    pub block: &'a Block<T>,
    pub source: &'a Array<T>,
    /// The bytes from there to the array that is written, unless that goes past the cache.
    pub to_target: Option<usize>,
    pub interface: Option<&'a InterfaceArrays<T>>,
    pub open: &'a OpenFaces,
    pub steps: Steps,
}

/// One strip of one task under way.
struct Sweep<'a, T> {
    pass: &'a Pass<'a, T>,
    block: &'a Block<T>,
    number: usize,
    strip: &'a Strip,
    addresses: &'a Addresses,
    kernels: &'a FlowKernels<T>,
}

/// What a run of chunks holds.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    /// One fluid: 0 for the ambient one, and 1 for the drops'.
    Pure(usize),
    Band,
}

/// Where a line's populations go, and the offset of what its links send back.
struct Departures<'a, T> {
    populations: &'a mut [T],
    targets: &'a Around,
    moments: &'a mut [T],
    reflected: usize,
}

impl<T: Real> Pass<'_, T> {
    pub fn sweep(
        &self,
        mut scratch: Scratch<T>,
        task: &Task,
        number: usize,
        sinks: &mut [Sink<T>],
    ) {
        let (block, count) = (self.block, self.steps.count);
        let sweep = Sweep {
            pass: self,
            block,
            number,
            strip: &block.strips[number],
            addresses: &block.walls.addresses[number].flow,
            kernels: block.kernels.flow(&block.laws),
        };
        // The lines that a step pushes. It collides those that the next one pushes.
        let pushed = |step: usize| task.widened(count - step);
        for (step, stage) in scratch.stages[..count].iter_mut().enumerate() {
            stage.populations.begin(pushed(step).rows.len());
            stage.reflected.begin(pushed(step).rows.len());
        }
        let (whole, idle) = (pushed(0), scratch.records.as_ptr());
        for mut line in whole.lines() {
            let mut halves = sweep.upcoming(whole.after(line)).into_iter();
            let mut upcoming = || halves.next().flatten().unwrap_or(idle);
            sweep.push(&mut scratch, line, upcoming());
            for step in 0..count {
                let Some(arrived) = pushed(step + 1).completed_by(line) else {
                    break;
                };
                line = arrived;
                if step + 1 < count {
                    sweep.relay(&mut scratch, (step, line), upcoming());
                } else {
                    let (piece, index) = task.locate(line);
                    let sink = sinks[piece].tail(index * self.source.shape.length);
                    sweep.collide(&mut scratch, (step, line), sink, upcoming());
                }
            }
        }
    }
}

impl<'a, T: Real> Sweep<'a, T> {
    /// What the turn that pushes `line` reads, and then what it writes. Each kernel before it asks
    /// for one half of the strip, and these are the addresses for chunk 0. A turn in 3D has only two
    /// kernels, which ask for the whole of each at their own chunks, and so for no solid ones.
    #[inline(always)]
    fn upcoming(&self, line @ [row, layer]: Line) -> [Option<*const T>; 4] {
        let (pass, Range { start, end }) = (self.pass, self.strip.with_margins.clone());
        let first = |line| {
            Some(
                pass.source
                    .line(self.block.grid.line(line)?)
                    .values
                    .as_ptr(),
            )
        };
        let (lag, side) = (pass.steps.count as isize, self.block.grid.side());
        let read = first(line);
        let written = (first([row - side * lag, layer - lag]).zip(pass.to_target))
            .map(|(source, shift)| source.wrapping_byte_add(shift));
        if self.block.grid.dimension == 3 {
            return [read, written, None, None];
        }
        let stride = pass.source.shape.chunk_stride;
        let halves = |first: Option<*const T>| {
            [start, end].map(|chunk| Some(first?.wrapping_add(chunk * stride / 2)))
        };
        let (read, written) = (halves(read), halves(written));
        [read[0], read[1], written[0], written[1]]
    }

    #[inline(always)]
    fn stretch(&self, chunks: Range<usize>, upcoming: *const T) -> Stretch<T> {
        Stretch {
            chunks,
            origin: self.strip.origin(),
            upcoming,
        }
    }

    /// Visits the runs of fluid in a range of a line.
    #[inline(always)]
    fn for_runs(
        &self,
        line: usize,
        range: &Range<usize>,
        mut visit: impl FnMut(Range<usize>, Content),
    ) {
        let [band, inside] = self
            .pass
            .interface
            .map_or([Chunks::default(); 2], |interface| {
                [interface.band.line(line), interface.inside.line(line)]
            });
        for fluid in self.block.walls.fluid.line(line).runs(range.clone()) {
            for (run, is_band) in band.split(fluid) {
                match is_band {
                    true => visit(run, Content::Band),
                    false => (inside.split(run))
                        .for_each(|(run, is_drop)| visit(run, Content::Pure(is_drop.into()))),
                }
            }
        }
    }

    /// Pushes a line of the stored records.
    #[inline(always)]
    fn push(&self, scratch: &mut Scratch<T>, line: Line, upcoming: *const T) {
        let stage = &mut scratch.stages[0];
        let departures = &mut Departures {
            targets: &stage.populations.advance(),
            reflected: stage.reflected.advance(),
            populations: &mut scratch.populations[stage.start..],
            moments: scratch.moments,
        };
        let Some(number) = self.block.grid.line(line) else {
            return;
        };
        let (records, range) = (self.pass.source.line(number), &self.strip.with_margins);
        let mut push = |run, content| {
            self.push_run(
                (line, content),
                self.stretch(run, upcoming),
                records,
                departures,
            );
        };
        if self.block.laws.has_junctions() {
            self.for_runs(number, range, push);
        } else {
            let runs = self.block.walls.fluid.line(number).runs(range.clone());
            runs.for_each(|run| push(run, Content::Pure(0)));
        }
        self.addresses
            .wrap(departures.populations, departures.targets);
    }

    #[inline(always)]
    fn push_run(
        &self,
        (line, content): (Line, Content),
        stretch: Stretch<T>,
        records: Cells<&[T]>,
        departures: &mut Departures<T>,
    ) {
        let (laws, grid) = (&self.block.laws, &self.block.grid);
        let job = &mut Push {
            stretch,
            records,
            populations: departures.populations,
            targets: departures.targets,
        };
        match self.pass.interface.and_then(|all| all.mixture.as_ref()) {
            Some(mixture) if content == Content::Band && laws.has_junctions() => {
                let junctions = Junctions {
                    mixture: &Stencilled::new(mixture, grid, line),
                    reflected: &mut departures.moments[departures.reflected..],
                };
                (self.kernels.split)(laws, job, junctions);
            }
            _ if laws.form == Form::Paper => (self.block.kernels.paper.push)(laws, job),
            _ => (self.kernels.push)(laws, job),
        }
    }

    /// Completes the populations that arrive at a line in a stage, while `read` reads them.
    #[inline(always)]
    fn arrive(
        &self,
        (buffer, displaced): (&mut [T], &mut Vec<(usize, T)>),
        stage: &Stage,
        (line, number): (Line, usize),
        read: impl FnOnce(&[T], &Around),
    ) {
        let (buffer, populations) = (&mut buffer[stage.start..], &stage.populations);
        let links = &self.block.walls.links[self.number].flow;
        if links.reach(number) {
            links.follow(number, buffer, populations, displaced);
            self.pass
                .open
                .add_to_flow(buffer, populations, self.addresses, line);
            if self.block.laws.form == Form::Paper {
                self.weigh_sliding_walls(buffer, populations, number);
            }
            self.follow_surfaces(buffer, populations, number);
        }
        read(buffer, &populations.arriving());
        links.undo(number, buffer, displaced);
    }

    /// Moves the walls of solids to their true surfaces, away from any interface.
    fn follow_surfaces(&self, buffer: &mut [T], populations: &Populations, line: usize) {
        let curved = &self.block.walls.curved[self.number];
        if !curved.reach(line) {
            return;
        }
        let Some(interface) = self
            .pass
            .interface
            .filter(|all| !all.band.line(line).is_empty())
        else {
            return curved.add(line, buffer, populations, |_| 1.0);
        };
        curved.add(line, buffer, populations, |x| {
            let at = |marker: &Marker<T>| strength(marker.level.line(line).get(level::DEPTH, x));
            interface.markers.iter().map(at).fold(1.0, f64::min)
        });
    }

    /// In the pressure form, a sliding wall's addend grows with the density that the table keeps.
    fn weigh_sliding_walls(&self, buffer: &mut [T], populations: &Populations, line: usize) {
        let slot = self.block.footprint.flow.state + required(self.addresses.table.slots.kept);
        let runs = self.block.walls.links[self.number].flow.runs.line(line);
        for run in runs.iter().filter(|run| run.addend != 0.0) {
            let arriving = &mut buffer[run.to.locate(populations)..][..run.cells.into()];
            for (x, population) in (run.first_cell as isize..).zip(arriving) {
                let density = self.pass.source.line(line).get(slot, x);
                *population = *population + T::of(run.addend * (density - 1.0));
            }
        }
    }
}
