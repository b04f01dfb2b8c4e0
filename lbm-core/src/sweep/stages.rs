//! The stages that move the scalars, and the collision that ends a row's step.

use super::ring::{Populations, Ring};
use super::{Buffers, Line, Sweep};
use crate::kernels::views::Chunks;
use crate::kernels::{Collide, Gather, Push, Reach, line};
use crate::lanes::Real;
use crate::physics::Model;
use crate::walls::Carried;

impl<T: Real> Sweep<'_, T> {
    fn is_own(&self, [row, layer]: Line) -> bool {
        self.task.rows.contains(&row) && self.task.layers.contains(&layer)
    }

    #[inline(always)]
    fn clear(&self, offset: usize, lines: usize, chunks: u64) {
        (self.step.store.kernels.clear)(&self.context.scratch[offset..], lines, chunks);
    }

    /// Takes a ring's next slot, in which all but `chunks` of the first `lines` lines are then 0.
    #[inline(always)]
    fn next_slot(&self, ring: &mut Ring, lines: usize, chunks: u64) -> usize {
        let offset = ring.advance();
        let leftovers = ring.claim(chunks);
        if leftovers != 0 {
            self.clear(offset, lines, leftovers);
        }
        offset
    }

    /// Sums a scalar in one row, given with the offsets of its `phi` and its results, and pushes
    /// it in another. Only the task's own rows keep their moments.
    #[inline(always)]
    fn stream(
        &self,
        carried: Carried,
        populations: &mut Populations,
        summed: Option<(Line, usize, usize)>,
        pushed: Option<Line>,
    ) {
        if summed.is_none() && pushed.is_some_and(|line| !self.survey.at(line).beside_active) {
            return populations.skip();
        }
        let kernel = self.step.store.kernels.stream[carried as usize];
        let mut job = Gather::default();
        if let Some((line, phi, target)) = summed {
            let entry = self.survey.at(line);
            let links = self.step.walls.row(entry.row).links(carried);
            self.bound_scalar(populations, links, carried, line);
            let own = if self.is_own(line) {
                self.strip.all_chunks()
            } else {
                0
            };
            job = Gather {
                sources: populations.around(1),
                phi,
                target,
                chunks: entry.active,
                interface: self.step.store.parts(entry.row, entry.next_home).interface,
                own,
            };
            // What detours displace is put back before a push takes its place.
            if !links.detours.is_empty() {
                kernel(&self.context, &job, &Push::default());
                self.exchange_detours(populations, links);
                job.chunks = 0;
            }
        }
        let push = match pushed {
            Some(line) => self.push(
                populations,
                line,
                |entry| entry.active,
                |walls| walls.links(carried),
            ),
            None => Push::default(),
        };
        if job.chunks | push.chunks != 0 {
            kernel(&self.context, &job, &push);
        }
        if pushed.is_some() {
            populations.claim(push.chunks, |offset, lines, chunks| {
                self.clear(offset, lines, chunks)
            });
        }
    }

    pub fn stream_phase(&self, buffers: &mut Buffers, summed: Option<Line>, pushed: Option<Line>) {
        if let Some(line) = pushed {
            self.expect_phase(line);
        }
        let summed = summed.and_then(|line| {
            let active = self.survey.at(line).active;
            let target = self.next_slot(&mut buffers.phi, 1, active);
            (active != 0).then_some((line, target, target))
        });
        self.stream(Carried::Phase, &mut buffers.phase, summed, pushed);
        if let Some((line, _, target)) = summed {
            let images = self.mirror_ends(target, 1, false);
            buffers.phi.claim(self.survey.at(line).active | images);
        }
    }

    /// Also finds the normals of the row that is summed.
    pub fn stream_surfactant(
        &self,
        buffers: &mut Buffers,
        summed: Option<Line>,
        pushed: Option<Line>,
    ) {
        let shared_lines = line::counts(self.grid.dimension).1;
        let summed = summed.and_then(|line| {
            let active = self.survey.at(line).active;
            let target = self.next_slot(&mut buffers.normals, shared_lines, active);
            (active != 0).then(|| (line, self.find_normals(&buffers.phi, line, target), target))
        });
        if self.step.physics.surfactant.is_some() {
            self.stream(Carried::Surfactant, &mut buffers.surfactant, summed, pushed);
        }
        if let Some((line, _, target)) = summed {
            let images = self.mirror_ends(target, shared_lines, true);
            buffers.normals.claim(self.survey.at(line).active | images);
        }
    }

    /// Gives the offset of the row's `phi`.
    #[inline(always)]
    fn find_normals(&self, phi: &Ring, line: Line, target: usize) -> usize {
        let (entry, sources) = (self.survey.at(line), self.mirrored(phi.around(), line));
        let job = Gather {
            sources,
            target,
            chunks: entry.active,
            ..Gather::default()
        };
        (self.step.store.kernels.normals)(&self.context, &job);
        let border = &self.step.walls.row(entry.row).border;
        self.mend_normals(border, entry.active, &sources, target);
        sources[1][1]
    }

    pub fn push_bulk(&self, buffers: &mut Buffers, pushed: Option<Line>) {
        if self.step.physics.bulk.is_some() {
            self.stream(Carried::Bulk, &mut buffers.bulk, None, pushed);
        }
    }

    /// Also pushes the flow in another row.
    pub fn collide(&self, buffers: &mut Buffers, line: Line, pushed: Option<Line>) {
        let (store, physics, entry) = (self.step.store, self.step.physics, self.survey.at(line));
        let (walls, own) = (self.step.walls.row(entry.row), self.strip.all_chunks());
        let active = entry.active & own;
        if entry.next_home != entry.home {
            store.prepare_move(entry.row, entry.home, active);
        }
        let next = store.parts(entry.row, entry.next_home);
        let mut job = Collide {
            flow: next.flow,
            interface: next.interface,
            chunks: active,
            patches: buffers.patches,
            drift: buffers.drift,
            medium: buffers.medium,
            elapsed: self.step.elapsed.map(|elapsed| elapsed + 1.0),
            ..Collide::default()
        };
        if active != 0 {
            job.normals = self.with_images(buffers.normals.around(), line, active, buffers.images);
        }
        let solved = physics.model != Model::Prescribed;
        if solved {
            let pure = entry.chunks & own & !active;
            self.stream_flow(buffers, &mut job, (line, pure), pushed);
        }
        let mut reach = Reach::default();
        if active != 0 {
            if physics.bulk.is_some() {
                self.bound_scalar(&mut buffers.bulk, &walls.phase, Carried::Bulk, line);
                job.bulk_sources = buffers.bulk.around(1);
            }
            reach = (store.kernels.collide_scalars)(&self.context, &job, &walls.lanes);
            if physics.bulk.is_some() {
                self.exchange_detours(&mut buffers.bulk, &walls.phase);
            }
        }
        // The kernels have also written the lanes that are not fluid.
        for chunk in Chunks(walls.partial) {
            let written = [solved, active >> chunk & 1 == 1];
            store.empty_lanes(next, chunk, !walls.lanes[chunk], written);
        }
        store.publish(
            entry.row,
            1 - self.step.parity,
            entry.next_home,
            active,
            reach,
        );
    }
}
