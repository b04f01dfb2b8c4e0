//! The flow's velocity, forces and relaxation rates in one chunk, for each form of the flow.
//! Densities are over that at `phi = 0`.

use crate::Vector;
use crate::lanes::{Lane, dot, per_axis};
use crate::method::{Collision, MAX_VELOCITIES, Momentum, Stencil};
use crate::physics::FlowConstants;

/// The drift corrects a speed, so it is held to what the lattice can carry.
const MOST_DRIFT: f64 = 0.1;

type Raw<V> = [V; MAX_VELOCITIES];

/// What a chunk knows of the interface.
#[derive(Clone, Copy)]
pub(super) struct Surface<V, const D: usize> {
    pub phi: V,
    pub n: [V; D],
    /// `|grad phi|`
    pub delta: V,
    /// The surface force and the uniform one, per volume.
    pub force: [V; D],
}

/// The part of the state that the sources set, in pure fluid under a uniform force: `cs2 force / 2`
/// in each first moment.
#[inline(always)]
pub(super) fn uniform_sources<V: Lane, const D: usize, C: Collision<D>>(force: Vector) -> Raw<V> {
    let first = const { first_force_slot(C::STATE) - C::CARRIED };
    let mut sources = [V::zero(); MAX_VELOCITIES];
    for axis in 0..D {
        sources[first + axis] = V::splat(force[axis]).times(C::Stencil::CS2 / 2.0);
    }
    sources
}

pub(crate) const fn first_force_slot(state: &[&str]) -> usize {
    let mut slot = 0;
    while !matches!(state[slot].as_bytes(), b"k(x)") {
        slot += 1;
    }
    slot
}

/// `u = (first moments) / cs2 + force / 2`
#[inline(always)]
fn velocity<V: Lane, const D: usize>(raw: &Raw<V>, force: [V; D], cs2: f64) -> [V; D] {
    per_axis(
        #[inline(always)]
        |axis| raw[1 + axis].mul_add(V::splat(1.0 / cs2), force[axis].times(0.5)),
    )
}

/// One density and one viscosity.
#[inline(always)]
pub(super) fn equal<V: Lane, const D: usize>(
    raw: &Raw<V>,
    force: [V; D],
    rate: f64,
    cs2: f64,
) -> Momentum<V, D> {
    let (rate, zero) = (V::splat(rate), [V::zero(); D]);
    Momentum {
        p: raw[0],
        rho: V::one(),
        u: velocity(raw, force, cs2),
        force,
        f_p: zero,
        n: zero,
        rate,
        shear_rate: rate,
    }
}

#[inline(always)]
fn with_buoyancy<V: Lane, const D: usize>(
    surface: &Surface<V, D>,
    share: V,
    constants: &FlowConstants,
) -> [V; D] {
    per_axis(
        #[inline(always)]
        |axis| share.mul_add(V::splat(constants.buoyancy[axis]), surface.force[axis]),
    )
}

/// `|grad rho|`, from the slope `(4 / W) phi (1 - phi)` that the phase field keeps. With it the viscous
/// stress is continuous across a flat interface, which the stencil's slope does not achieve. That
/// one only bounds it, on ridges and plateaus, where `n` means little.
#[inline(always)]
fn density_slope<V: Lane, const D: usize>(
    surface: &Surface<V, D>,
    share: V,
    constants: &FlowConstants,
) -> V {
    let profile = share.neg_mul_add(share, share).times(constants.steepness);
    profile
        .min(surface.delta + surface.delta)
        .times(constants.density_step)
}

/// The deviator of the second moment less `cs2 v v`, times `n`. The kinematic viscous stress on the
/// interface is `-(1 - rate / 2) / cs2` times this.
#[inline(always)]
fn traction<V: Lane, const D: usize>(raw: &Raw<V>, v: [V; D], n: [V; D], cs2: f64) -> [V; D] {
    let stress: [[V; D]; D] = per_axis(
        #[inline(always)]
        |a| {
            per_axis(
                #[inline(always)]
                |b| {
                    let (low, high) = (a.min(b), a.max(b));
                    v[low]
                        .times(cs2)
                        .neg_mul_add(v[high], raw[1 + D + low * (2 * D - 1 - low) / 2 + high])
                },
            )
        },
    );
    let trace = stress[0][0] + stress[1][1];
    let trace = if D == 3 {
        trace + stress[D - 1][D - 1]
    } else {
        trace
    };
    let mean = trace.times(1.0 / D as f64);
    per_axis(
        #[inline(always)]
        |a| mean.neg_mul_add(n[a], dot(stress[a], n)),
    )
}

/// What the velocity form needs beside the arriving populations.
#[derive(Clone, Copy)]
pub(super) struct Medium<V, const D: usize> {
    /// Per mass, and without the viscous part.
    pub force: [V; D],
    /// `|grad rho| / rho`
    pub slope: V,
    pub rate: V,
    pub shear_rate: V,
}

/// `pressure_gradients` are those of `p` and `rho p`, if the densities differ.
#[inline(always)]
pub(super) fn medium<V: Lane, const D: usize>(
    surface: &Surface<V, D>,
    pressure_gradients: Option<[[V; D]; 2]>,
    constants: &FlowConstants,
    cs2: f64,
) -> Medium<V, D> {
    let share = surface.phi.clamp(0.0, 1.0);
    let rho = share.affine(1.0, constants.density_step);
    // rate = rho / (mu / cs2 + rho / 2). Shear across the interface takes the harmonic mean of mu,
    // and the rest of the stress the arithmetic one.
    let [light, heavy] = constants.viscosity;
    let rate = rho
        / share.affine(
            light / cs2 + 0.5,
            (heavy - light) / cs2 + constants.density_step / 2.0,
        );
    let mut weight = rho * share.affine(heavy, light - heavy);
    let (mut force, mut slope) = (surface.force, V::zero());
    if let Some([of_p, of_rho_p]) = pressure_gradients {
        let volume = V::one() / rho;
        slope = density_slope(surface, share, constants) * volume;
        // A cell passes on stress at its two faces, where the density is rho (1 +- slope / 2).
        weight = weight * (slope * slope).affine(1.0, -0.25).max(V::splat(0.25));
        force = with_buoyancy(surface, share, constants);
        // F_P = rho grad p - grad (rho p)
        force = per_axis(
            #[inline(always)]
            |a| (force[a] - of_rho_p[a]).mul_add(volume, of_p[a]),
        );
    }
    let shear_rate = weight / weight.affine(light * heavy / cs2, 0.5);
    Medium {
        force,
        slope,
        rate,
        shear_rate,
    }
}

/// The velocity form, and the surfactant's drift.
#[inline(always)]
pub(super) fn unequal<V: Lane, const D: usize>(
    raw: &Raw<V>,
    (phi, n): (V, [V; D]),
    medium: Medium<V, D>,
    constants: &FlowConstants,
    cs2: f64,
) -> (Momentum<V, D>, [V; D]) {
    let Medium {
        mut force,
        slope,
        rate,
        shear_rate,
    } = medium;
    let rho = phi.clamp(0.0, 1.0).affine(1.0, constants.density_step);
    let traction = traction(raw, velocity(raw, force, cs2), n, cs2);
    let (normal, to_shear) = (dot(traction, n), shear_rate.affine(-1.0 / cs2, 0.5 / cs2));
    if constants.density_step != 0.0 {
        // F_mu = S . grad rho
        let (of_shear, of_normal) = (
            slope * to_shear,
            slope * (rate - shear_rate).times(0.5 / cs2) * normal,
        );
        force = per_axis(
            #[inline(always)]
            |a| of_normal.mul_add(n[a], of_shear.mul_add(traction[a], force[a])),
        );
    }
    let mut drift = [V::zero(); D];
    if let Some(per_stress) = constants.drift {
        let scale = (rho * to_shear).times(per_stress);
        drift = per_axis(
            #[inline(always)]
            |a| (scale * normal.neg_mul_add(n[a], traction[a])).clamp(-MOST_DRIFT, MOST_DRIFT),
        );
    }
    let (u, f_p) = (velocity(raw, force, cs2), [V::zero(); D]);
    (
        Momentum {
            p: raw[0],
            rho,
            u,
            force,
            f_p,
            n,
            rate,
            shear_rate,
        },
        drift,
    )
}

/// The paper's pressure form.
#[inline(always)]
pub(super) fn paper<V: Lane, const D: usize>(
    raw: &Raw<V>,
    surface: &Surface<V, D>,
    constants: &FlowConstants,
    cs2: f64,
) -> Momentum<V, D> {
    let share = surface.phi.clamp(0.0, 1.0);
    let rho = share.affine(1.0, constants.density_step);
    let (light, heavy) = (
        constants.viscosity[0],
        constants.viscosity[1] / (1.0 + constants.density_step),
    );
    let rate = V::one() / share.affine(light / cs2 + 0.5, (heavy - light) / cs2);
    let force = with_buoyancy(surface, share, constants);
    let (momentum, volume) = (velocity(raw, force, cs2), V::one() / rho);
    let u = per_axis(
        #[inline(always)]
        |axis| momentum[axis] * volume,
    );
    let slope = surface.delta.times(cs2 * constants.density_step);
    let f_p = per_axis(
        #[inline(always)]
        |axis| slope * surface.n[axis],
    );
    let p = dot(f_p, u).mul_add(V::splat(0.5), raw[0]);
    Momentum {
        p,
        rho,
        u,
        force,
        f_p,
        n: surface.n,
        rate,
        shear_rate: rate,
    }
}
