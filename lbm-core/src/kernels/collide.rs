//! The flow's collision in a row, from the arriving populations to the next state. Each kernel also
//! pushes a later row.

use std::cell::Cell;

use super::flow::{self, Surface};
use super::interface::line;
use super::push::{FlowPusher, interleave};
use super::views::{Around, Chunks, Lines, Neighbourhood, Slots};
use super::{Context, Push};
use crate::lanes::{Lane, dot, per_axis};
use crate::method::{FlowTable, Stencil};
use crate::physics::{Model, Physics};

#[derive(Clone, Copy, Default)]
pub(crate) struct Collide<'a, T> {
    /// The two parts of the row's next state. The second holds the scalars' raw moments.
    pub flow: &'a [Cell<T>],
    pub interface: &'a [Cell<T>],
    pub flow_sources: Around,
    pub bulk_sources: Around,
    pub normals: Around,
    pub pressure: Around,
    pub chunks: u64,
    /// The chunks with a cell beside a solid, and where those cells' derivatives are.
    pub bordering: u64,
    pub patches: usize,
    /// Where the flow's collision leaves the surfactant's drift.
    pub drift: usize,
    pub medium: usize,
    /// Steps since a changing prescribed velocity was evaluated.
    pub elapsed: Option<f64>,
}

/// The lines of derivatives that replace the stencil's own in cells beside a solid.
pub(crate) mod patch {
    /// 1 in those cells, and 0 in the others.
    pub const FLAG: usize = 0;
    pub const DIVERGENCE: usize = 1;
    pub const TENSION: usize = 2;
    /// The gradient of `p`, and three lines on, that of `rho p`.
    pub const PRESSURE: usize = 5;
    pub const COUNT: usize = 11;
}

/// The lines in which a row's `Medium` waits for the collision.
pub(crate) mod medium {
    use super::flow::Medium;
    use super::{Lane, Lines, per_axis};

    /// The lines after the force's components.
    pub const COUNT: usize = 3;

    #[inline(always)]
    pub(super) fn store<V: Lane, const D: usize>(
        lines: Lines<V>,
        chunk: usize,
        medium: Medium<V, D>,
    ) {
        for (axis, &component) in medium.force.iter().enumerate() {
            lines.store(axis, chunk, component);
        }
        lines.store(D, chunk, medium.slope);
        lines.store(D + 1, chunk, medium.rate);
        lines.store(D + 2, chunk, medium.shear_rate);
    }

    #[inline(always)]
    pub(super) fn load<V: Lane, const D: usize>(lines: Lines<V>, chunk: usize) -> Medium<V, D> {
        Medium {
            force: per_axis(
                #[inline(always)]
                |axis| lines.load(axis, chunk),
            ),
            slope: lines.load(D, chunk),
            rate: lines.load(D + 1, chunk),
            shear_rate: lines.load(D + 2, chunk),
        }
    }
}

#[derive(Clone, Copy)]
struct Patches<'a, V: Lane> {
    lines: Lines<'a, V>,
    chunk: usize,
    present: bool,
}

impl<'a, V: Lane> Patches<'a, V> {
    #[inline(always)]
    fn new(lines: Lines<'a, V>, job: &Collide<V::Real>, chunk: usize) -> Self {
        Self {
            lines,
            chunk,
            present: job.bordering >> chunk & 1 == 1,
        }
    }

    #[inline(always)]
    fn apply<const N: usize>(self, first_line: usize, mut values: [V; N]) -> [V; N] {
        if self.present {
            let flagged = V::zero().less(self.lines.load(patch::FLAG, self.chunk));
            for (index, value) in values.iter_mut().enumerate() {
                *value = V::select(
                    flagged,
                    self.lines.load(first_line + index, self.chunk),
                    *value,
                );
            }
        }
        values
    }
}

/// Chunks of pure fluid: the flow alone. It pushes chunks on which no force acts.
pub(super) fn pure<V: Lane, const D: usize, F: FlowTable<V, D>>(
    context: &Context<V::Real>,
    job: &Collide<V::Real>,
    push: &Push<V::Real>,
) {
    V::vectorized(
        #[inline(always)]
        || {
            let (constants, row) = (context.physics.flow, job.flow);
            let sources =
                Neighbourhood::<V, D>::of_populations::<F>(context.scratch, &job.flow_sources);
            let force = per_axis(
                #[inline(always)]
                |axis| V::splat(constants.force[axis]),
            );
            let pusher = FlowPusher::<V, D>::new::<F>(context, push);
            let state = context
                .next_flow
                .by_chunk::<V>(D + F::CARRIED, D + F::CARRIED);
            interleave::<V>(
                job.chunks,
                push,
                #[inline(always)]
                |chunk| {
                    let raw = sources.moments::<F>(chunk);
                    let inputs = flow::equal::<V, D>(&raw, force, constants.rate, F::Stencil::CS2);
                    let state = Slots::<V>::new(row, D + F::CARRIED, chunk, 0, D + F::CARRIED);
                    for (axis, &u) in inputs.u.iter().enumerate() {
                        state.store(axis, u);
                    }
                    F::relax::<V, false>(
                        #[inline(always)]
                        |index| raw[index],
                        &inputs,
                        #[inline(always)]
                        |slot, value| {
                            if slot < F::CARRIED {
                                state.store(D + slot, value);
                            }
                        },
                    );
                },
                #[inline(always)]
                |source| {
                    state.fetch(source.chunk);
                    pusher.push::<F, false>(source);
                },
            );
        },
    );
}

/// Chunks that the interface reaches: the flow, with the surface's force.
pub(super) fn mixed<V: Lane, const D: usize, F: FlowTable<V, D>, const MODEL: u8>(
    context: &Context<V::Real>,
    job: &Collide<V::Real>,
    push: &Push<V::Real>,
) {
    V::vectorized(
        #[inline(always)]
        || {
            let (job, physics, layout, scratch) =
                (*job, *context.physics, context.layout, context.scratch);
            let normals = Neighbourhood::<V, D>::new(scratch, &job.normals, D + line::COUNT);
            let sources = Neighbourhood::<V, D>::of_populations::<F>(scratch, &job.flow_sources);
            let pressure = Neighbourhood::<V, D>::new(scratch, &job.pressure, 2);
            let lines = Lines::<V>::new(scratch, job.patches, patch::COUNT);
            let drift = Lines::<V>::new(scratch, job.drift, D);
            let pusher = FlowPusher::<V, D>::new::<F>(context, push);
            let state = context
                .next_flow
                .by_chunk::<V>(D + F::CARRIED, D + F::CARRIED);
            let (media, cs2) = (
                Lines::<V>::new(scratch, job.medium, D + medium::COUNT),
                F::Stencil::CS2,
            );
            let phase = std::convert::identity(
                #[inline(always)]
                |chunk: usize| {
                    let phi = Slots::<V>::new(
                        job.interface,
                        layout.interface_slots,
                        chunk,
                        layout.phase,
                        1,
                    )
                    .load(0);
                    let pure = phi.abs().less(V::splat(physics.pure_below));
                    (phi.zero_where(pure), pure)
                },
            );
            // In one loop with the collision, this would spill registers and wait on its divisions.
            for chunk in Chunks(if MODEL == Model::Unequal as u8 {
                job.chunks
            } else {
                0
            }) {
                let ((phi, pure), patches) = (phase(chunk), Patches::new(lines, &job, chunk));
                let surface = surface::<V, D, F::Stencil>(&normals, patches, phi, &physics);
                let mut gradients = None;
                if physics.needs_pressure_gradient() {
                    let mut both = [
                        patches.apply(patch::PRESSURE, pressure.gradient::<F::Stencil>(0, chunk)),
                        patches.apply(
                            patch::PRESSURE + 3,
                            pressure.gradient::<F::Stencil>(1, chunk),
                        ),
                    ];
                    for component in both.as_flattened_mut() {
                        *component = component.zero_where(pure);
                    }
                    gradients = Some(both);
                }
                medium::store(
                    media,
                    chunk,
                    flow::medium(&surface, gradients, &physics.flow, cs2),
                );
            }
            interleave::<V>(
                job.chunks,
                push,
                #[inline(always)]
                |chunk| {
                    let (phi, patches) = (phase(chunk).0, Patches::new(lines, &job, chunk));
                    let surface = surface::<V, D, F::Stencil>(&normals, patches, phi, &physics);
                    let raw = sources.moments::<F>(chunk);
                    let inputs = if MODEL == Model::Equal as u8 {
                        flow::equal(&raw, surface.force, physics.flow.rate, cs2)
                    } else if MODEL == Model::Paper as u8 {
                        flow::paper(&raw, &surface, &physics.flow, cs2)
                    } else {
                        let medium = medium::load(media, chunk);
                        let (inputs, velocity) =
                            flow::unequal(&raw, (phi, surface.n), medium, &physics.flow, cs2);
                        if physics.flow.drift.is_some() {
                            for (axis, &component) in velocity.iter().enumerate() {
                                drift.store(axis, chunk, component);
                            }
                        }
                        inputs
                    };
                    let carried =
                        Slots::<V>::new(job.flow, D + F::CARRIED, chunk, 0, D + F::CARRIED);
                    let forced = Slots::<V>::new(
                        job.interface,
                        layout.interface_slots,
                        chunk,
                        0,
                        F::STATE.len() - F::CARRIED,
                    );
                    for (axis, &u) in inputs.u.iter().enumerate() {
                        carried.store(axis, u);
                    }
                    let store = std::convert::identity(
                        #[inline(always)]
                        |slot: usize, value| match slot.checked_sub(F::CARRIED) {
                            None => carried.store(D + slot, value),
                            Some(slot) => forced.store(slot, value),
                        },
                    );
                    if MODEL == Model::Unequal as u8 {
                        F::relax::<V, true>(
                            #[inline(always)]
                            |index| raw[index],
                            &inputs,
                            store,
                        );
                    } else {
                        F::relax::<V, false>(
                            #[inline(always)]
                            |index| raw[index],
                            &inputs,
                            store,
                        );
                    }
                },
                #[inline(always)]
                |source| {
                    state.fetch(source.chunk);
                    pusher.push::<F, true>(source);
                },
            );
        },
    )
}

/// `F = |grad phi| (-sigma (div n) n + grad sigma - n (n . grad sigma))`, plus the uniform force.
#[inline(always)]
fn surface<V: Lane, const D: usize, S: Stencil<D>>(
    normals: &Neighbourhood<V, D>,
    patches: Patches<V>,
    phi: V,
    physics: &Physics,
) -> Surface<V, D> {
    let chunk = patches.chunk;
    let n = per_axis(
        #[inline(always)]
        |axis| normals.load(axis, chunk, [0; 3]),
    );
    let delta = normals.load(D + line::DELTA, chunk, [0; 3]);
    let parts: [V; D] = per_axis(
        #[inline(always)]
        |axis| normals.gradient::<S>(axis, chunk)[axis],
    );
    let divergence = if D == 3 {
        parts[0] + parts[1] + parts[D - 1]
    } else {
        parts[0] + parts[1]
    };
    let [divergence] = patches.apply(patch::DIVERGENCE, [divergence]);
    let mut force: [V; D] = per_axis(
        #[inline(always)]
        |axis| V::splat(physics.flow.force[axis]),
    );
    let mut tension = V::splat(physics.flow.tension);
    let pull = if physics
        .surfactant
        .is_some_and(|constants| constants.elastic)
    {
        tension = tension + normals.load(D + line::TENSION, chunk, [0; 3]);
        let marangoni = patches.apply(
            patch::TENSION,
            normals.gradient::<S>(D + line::TENSION, chunk),
        );
        force = per_axis(
            #[inline(always)]
            |axis| delta.mul_add(marangoni[axis], force[axis]),
        );
        tension.mul_add(divergence, dot(n, marangoni)) * delta
    } else {
        tension * divergence * delta
    };
    Surface {
        phi,
        n,
        delta,
        force: per_axis(
            #[inline(always)]
            |axis| pull.neg_mul_add(n[axis], force[axis]),
        ),
    }
}
