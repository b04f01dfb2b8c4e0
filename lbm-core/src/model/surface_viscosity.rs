//! The viscosities of the interface itself, by the law of Boussinesq and Scriven.
//!
//! With `P = I - n n` and the surface's rate of strain `E = P (grad u + grad u^T) P / 2`, its stress is
//!
//! `T = (mu_d - mu_s) tr(E) P + 2 mu_s E`
//!
//! and its force per area is `div_s T`. `u` is read at the feet, so neither changes along the normal.
//!
//! Such a stress is far too stiff to be explicit. So it is that of a *trailing* velocity, which makes up a
//! share of its way to the flow's in each interval. A steady flow has its exact stress, and a sudden
//! one meets an elasticity that the interval can bear.
//!
//! The feet miss the kink that a pull puts in the velocity, so the trailing velocity gets that back.

use super::depth::LAG;
use super::surfactant::coverage;
use super::{Mixture, RADIAL, Radius};
use crate::number::{Column, Number, dot, per_axis, total};
use crate::setup::viscosity::{VISCOSITY_INTERVALS, coverages};
use crate::{MAX_COVERAGE, SurfaceViscosity, ViscosityLaw};

/// A symmetric tensor on the interface.
#[derive(Clone, Copy)]
pub(crate) struct Tensor<V, const D: usize> {
    pub in_grid: [[V; D]; D],
    /// Out of a plane grid. It matters about an axis.
    pub hoop: V,
}

pub(crate) struct ViscousSurface {
    /// `mu_d` and `mu_s`, as the intercepts and the slopes of lines between [`coverages`].
    lines: [[Column; 2]; 2],
    viscosity: f64,
    density: f64,
    is_newtonian: bool,
}

/// How the trailing velocity moves in an interval.
pub(crate) struct Trailing {
    share: f64,
    compliance: f64,
}

impl Trailing {
    #[inline(always)]
    pub fn next<V: Number>(&self, last: V, flow: V, pull: V) -> V {
        let target = pull.mul_add(V::splat(self.compliance), flow);
        (target - last).mul_add(V::splat(self.share), last)
    }
}

const SPACING: f64 = MAX_COVERAGE / VISCOSITY_INTERVALS as f64;

impl ViscousSurface {
    pub fn new(given: &SurfaceViscosity, mixture: &Mixture, is_newtonian: bool) -> Self {
        let lines = |law: &ViscosityLaw| {
            let values = Vec::from_iter(coverages().map(|at| law(at) / mixture.density_scale));
            let line = |(pair, at): (&[f64], f64)| {
                let slope = (pair[1] - pair[0]) / SPACING;
                (pair[0] - slope * at, slope)
            };
            let (intercepts, slopes) = values.windows(2).zip(coverages()).map(line).unzip();
            [intercepts, slopes].map(Column::new)
        };
        Self {
            lines: [lines(&given.dilatational), lines(&given.shear)],
            viscosity: mixture.mean_viscosity(),
            density: mixture.density(0.5),
            is_newtonian,
        }
    }

    /// `mu_d` and `mu_s`.
    #[inline(always)]
    pub fn viscosities<V: Number>(&self, c: V, phi: V) -> [V; 2] {
        let coverage = coverage(c, phi);
        let knot = coverage.times(1.0 / SPACING);
        per_axis!(|kind| {
            let [intercepts, slopes] = &self.lines[kind];
            knot.look_up(slopes)
                .mul_add(coverage, knot.look_up(intercepts))
        })
    }

    /// For an interface whose `mu_d + mu_s` is `stiffest` at most. The elasticity `E` that is left has
    /// `N E = mu`, or `N sqrt(2 E / rho) = 1/2`. A fluid that thins may not damp it, and has the latter.
    pub fn trailing(&self, stiffest: f64, steps: f64) -> Trailing {
        let inertial = self.density / (8.0 * steps);
        let either = self.viscosity.max(inertial);
        let borne = if self.is_newtonian { either } else { inertial };
        Trailing {
            share: (borne / stiffest).min(1.0),
            compliance: LAG / either,
        }
    }
}

#[inline(always)]
fn projector<V: Number, const D: usize>(n: [V; D]) -> [[V; D]; D] {
    per_axis!(|a| per_axis!(|b| n[a].neg_mul_add(n[b], V::splat(f64::from(a == b)))))
}

/// `T`, from the velocity and its derivative along each axis.
#[inline(always)]
pub(crate) fn stress<V: Number, const D: usize>(
    [dilatational, shear]: [V; 2],
    (u, slopes): ([V; D], [[V; D]; D]),
    n: [V; D],
    radius: Option<Radius>,
) -> Tensor<V, D> {
    let hoop = match radius {
        Some(radius) => u[RADIAL].times(radius.inverse),
        None => V::zero(),
    };
    let along = projector(n);
    let projected: [[V; D]; D] = per_axis!(|b| per_axis!(|a| dot(slopes[a], along[b])));
    let gradient: [[V; D]; D] = per_axis!(|a| per_axis!(|b| dot(along[a], projected[b])));
    let tension = (dilatational - shear) * (total::<V, D>(per_axis!(|a| gradient[a][a])) + hoop);
    Tensor {
        in_grid: per_axis!(|a| per_axis!(
            |b| shear.mul_add(gradient[a][b] + gradient[b][a], tension * along[a][b])
        )),
        hoop: shear.mul_add(hoop + hoop, tension),
    }
}

/// `div_s T`, from the stress and its derivative along each axis.
#[inline(always)]
pub(crate) fn force<V: Number, const D: usize>(
    (stress, slopes): (Tensor<V, D>, [[[V; D]; D]; D]),
    n: [V; D],
    radius: Option<Radius>,
) -> [V; D] {
    let along = projector(n);
    let mut force: [V; D] =
        per_axis!(|b| total::<V, D>(per_axis!(|c| dot(along[c], slopes[c][b]))));
    if let Some(radius) = radius {
        let radial = stress.in_grid[RADIAL];
        force[0] = force[0] + radial[0].times(radius.inverse);
        force[RADIAL] = force[RADIAL] + (radial[RADIAL] - stress.hoop).times(radius.inverse);
    }
    force
}
