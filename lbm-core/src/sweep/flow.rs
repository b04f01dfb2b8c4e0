//! The stages that move the flow.

use super::ring::Populations;
use super::{Buffers, Line, Sweep, dilated, flow_lead};
use crate::grid::lines;
use crate::kernels::{Collide, FlowKernel, Gather, Push};
use crate::lanes::Real;

impl<'a, T: Real> Sweep<'a, T> {
    #[inline(always)]
    fn flow_push(&self, flow: &mut Populations, pushed: Option<Line>) -> Push<'a, T> {
        let Some(line) = pushed else {
            return Push::default();
        };
        self.expect_flow(line);
        self.push(flow, line, |entry| entry.chunks, |walls| &walls.flow)
    }

    /// Collides the flow in `job`'s chunks and in the `pure` ones, and pushes it. A push overwrites
    /// what the collisions read, so it comes with or after the last of them.
    #[inline(always)]
    fn run_flow(&self, job: &mut Collide<T>, pure: u64, mut push: Push<T>) {
        let (physics, mixed) = (self.step.physics, job.chunks);
        let kernels = self.step.store.kernels.flow(physics.model);
        let forced = match physics.flow.force == [0.0; 3] {
            true => push.chunks & push.active,
            false => push.chunks,
        };
        let unforced = push.chunks & !forced;
        let mut run = |kernel: FlowKernel<T>, collided: u64, pushed: u64| {
            if collided | pushed != 0 {
                (job.chunks, push.chunks) = (collided, pushed);
                kernel(&self.context, job, &push);
            }
        };
        let forced_first = if pure == 0 { forced } else { 0 };
        run(kernels.mixed, mixed, forced_first);
        run(kernels.pure, pure, unforced);
        run(kernels.mixed, 0, forced & !forced_first);
        job.chunks = mixed;
    }

    pub fn push_flow_alone(&self, buffers: &mut Buffers, pushed: Option<Line>) {
        if pushed.is_some() {
            let push = self.flow_push(&mut buffers.flow, pushed);
            self.run_flow(&mut Collide::default(), 0, push);
        }
    }

    /// Completes a row's arriving populations, collides them, and pushes the flow in another row.
    #[inline(always)]
    pub fn stream_flow(
        &self,
        buffers: &mut Buffers,
        job: &mut Collide<T>,
        (line, pure): (Line, u64),
        pushed: Option<Line>,
    ) {
        let (physics, walls) = (
            self.step.physics,
            self.step.walls.row(self.survey.at(line).row),
        );
        let lead = flow_lead(physics);
        if lead == 1 {
            self.bound_flow(&buffers.flow, &walls.flow, line);
        }
        self.swap(&buffers.flow, &walls.flow, lead);
        job.flow_sources = buffers.flow.around(lead);
        // Swaps are undone before a push takes their place.
        let swapped = !walls.flow.swaps.is_empty();
        let push = self.flow_push(&mut buffers.flow, pushed.filter(|_| !swapped));
        if job.chunks != 0 {
            if lead == 2 {
                job.pressure = self.mirrored(buffers.pressure.around(), line);
            }
            job.bordering = self.write_patches(&walls.border, job);
        }
        self.run_flow(job, pure, push);
        if swapped {
            self.swap(&buffers.flow, &walls.flow, lead);
            self.push_flow_alone(buffers, pushed);
        }
    }

    pub fn sum_pressure(&self, buffers: &mut Buffers, line @ [row, layer]: Line) {
        let (entry, target) = (self.survey.at(line), buffers.pressure.advance());
        if entry.chunks == 0 {
            return;
        }
        let links = &self.step.walls.row(entry.row).flow;
        self.bound_flow(&buffers.flow, links, line);
        let side = isize::from(self.grid.dimension == 3);
        let around = lines(row - side..row + side + 1, layer - 1..layer + 2);
        let chunks = dilated(around.fold(0, |active, line| active | self.survey.at(line).active))
            & entry.chunks;
        if chunks != 0 {
            let job = Gather {
                sources: buffers.flow.around(1),
                phi: buffers.phi.offset(1, 0, 0),
                target,
                chunks,
                ..Gather::default()
            };
            self.swap(&buffers.flow, links, 1);
            (self.step.store.kernels.gather_pressure)(&self.context, &job);
            self.swap(&buffers.flow, links, 1);
            self.mirror_ends(target, 2, false);
        }
    }
}
