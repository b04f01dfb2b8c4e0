//! The interface's geometry, from the depth in the drop fluid, `d = (W / 4) ln(phi / (1 - phi))`.
//!
//! `phi` is wide, which keeps its volume and makes its shape smooth. The physics sees only the narrow
//! step `H(d)`, the integral of a hat from -1 to 1.

use super::Radius;
use super::phase::{FLAT, NEGLIGIBLE, profile};
use crate::number::{Number, dot, per_axis, total};

/// Deeper than this many widths, sound moves `phi` by as much as its tail. The depth goes on along its
/// tangent there, but not within the band.
const DEEP: f64 = 4.0 / 3.0;
/// No link that ends further from the interface crosses the step, and the viscosity is pure there.
const BAND: f64 = 3.5;
/// The grid resolves no greater sum of the principal curvatures.
const MOST_CURVATURE: f64 = 1.0;
/// The least area of the interface over that of a cell's level surface.
const LEAST_SHRINKING: f64 = 0.25;

/// The way from `phi` to the depth.
#[derive(Clone, Copy)]
pub(super) struct Logit {
    width: f64,
    /// The `phi` at which the tangent starts.
    deep: f64,
}

impl Logit {
    pub fn new(width: f64) -> Self {
        let deep = profile(-(DEEP * width).max(BAND), width).min(1.0 - 1e-6);
        Self { width, deep }
    }

    #[inline(always)]
    pub fn depth<V: Number>(self, phi: V) -> V {
        let drop = phi.clamp(NEGLIGIBLE, self.deep);
        let ambient = V::one() - drop;
        let logarithm = (drop.min(ambient) / drop.max(ambient)).ln_of_fraction();
        let logit = V::select(drop.less(ambient), logarithm, V::zero() - logarithm);
        let beyond = (phi - V::splat(self.deep)).max(V::zero());
        let slope = 1.0 / (self.deep * (1.0 - self.deep));
        beyond
            .mul_add(V::splat(slope), logit)
            .times(self.width / 4.0)
    }
}

/// Whether the flow feels the interface at this depth.
#[inline(always)]
pub(crate) fn is_in_band<V: Number>(depth: V) -> V::Mask {
    depth.abs().less(V::splat(BAND))
}

/// `dH/dd`
#[inline(always)]
pub(crate) fn hat<V: Number>(depth: V) -> V {
    (V::one() - depth.abs()).max(V::zero())
}

/// Half the mean distance between two hats. A stress `tau` along the interface puts the kink
/// `-tau |d| / (2 mu)` in the velocity. One hat spreads the stress and another reads the velocity, so the
/// surface lags by this times `tau / mu`.
pub(super) const LAG: f64 = 7.0 / 30.0;

/// `H`, the drop fluid's share as the flow sees it.
#[inline(always)]
pub(crate) fn step<V: Number>(depth: V) -> V {
    let tail = (hat(depth) * hat(depth)).times(0.5);
    V::select(V::zero().less(depth), V::one() - tail, tail)
}

/// The mean of `dH/dd` between two depths, by Simpson's rule.
#[inline(always)]
pub(super) fn mean_hat<V: Number>(here: V, there: V) -> V {
    let middle = hat((here + there).times(0.5));
    (middle.mul_add(V::splat(4.0), hat(here) + hat(there))).times(1.0 / 6.0)
}

/// The two parts of `lap d`, from the depth at each offset: along the grid's axes, and round an axis of symmetry.
#[inline(always)]
pub(crate) fn laplacian<V: Number, const D: usize>(
    at: impl Fn([i32; 3]) -> V,
    radius: Option<Radius>,
) -> [V; 2] {
    let beside: [[V; 2]; D] =
        per_axis!(|a| per_axis!(|side| at(per_axis!(|b| i32::from(a == b) * [-1, 1][side]))));
    let twice = at([0; 3]).times(2.0);
    let round = match radius {
        Some(radius) => {
            radius.curvature::<V, D>(per_axis!(|a| (beside[a][0] - beside[a][1]).times(0.5)))
        }
        None => V::zero(),
    };
    [
        total::<V, D>(per_axis!(|a| beside[a][0] + beside[a][1] - twice)),
        round,
    ]
}

/// How far a law for gentle curves holds where the levels have this curvature.
#[inline(always)]
pub(crate) fn flat_share<V: Number>(curvature: V, width: f64) -> V {
    V::one() / (curvature * curvature).affine(1.0, width * width)
}

/// The shape of the depth around a cell.
pub(crate) struct Level<V, const D: usize> {
    depth: V,
    gradient: [V; D],
    hessian: [[V; D]; D],
}

impl<V: Number, const D: usize> Level<V, D> {
    /// From the depth at each offset. Each second derivative is smoothed across its axis, just so that a
    /// flat interface has no curvature at any tilt, whatever the flow does to its profile.
    #[inline(always)]
    pub fn new(gradient: [V; D], at: impl Fn([i32; 3]) -> V) -> Self {
        let at = std::convert::identity(
            #[inline(always)]
            |[(a, along_a), (b, along_b)]: [(usize, i32); 2]| {
                let mut offset = [0; 3];
                offset[a] += along_a;
                offset[b] += along_b;
                at(offset)
            },
        );
        let depth = at([(0, 0); 2]);
        let bends: [V; D] =
            per_axis!(|a| at([(a, 1), (a, 0)]) + at([(a, -1), (a, 0)]) - (depth + depth));
        // The sums over the two diagonals of the plane of two axes.
        let diagonals = std::convert::identity(
            #[inline(always)]
            |a: usize, b: usize| {
                let (a, b) = (a.min(b), a.max(b));
                [
                    at([(a, 1), (b, 1)]) + at([(a, -1), (b, -1)]),
                    at([(a, 1), (b, -1)]) + at([(a, -1), (b, 1)]),
                ]
            },
        );
        let squares: [V; D] = per_axis!(|a| gradient[a] * gradient[a]);
        let smoothing = std::convert::identity(
            #[inline(always)]
            |a: usize, b: usize| {
                let [rising, falling] = diagonals(a, b);
                let fourth = rising + falling - depth.times(4.0) - (bends[a] + bends[b]).times(2.0);
                if D == 2 {
                    return fourth.times(0.25);
                }
                // This stands in for smoothing the mixed derivatives, which would read the corners.
                let in_plane = squares[a] + squares[b] + V::splat(FLAT * FLAT);
                fourth.times(0.25) * in_plane / squares[3 - a - b].mul_add(V::splat(2.0), in_plane)
            },
        );
        let hessian = per_axis!(|a| per_axis!(|b| if a == b {
            let across = per_axis!(|c| if c == a {
                V::zero()
            } else {
                smoothing(a.min(c), a.max(c))
            });
            bends[a] + total::<V, D>(across)
        } else {
            let [rising, falling] = diagonals(a, b);
            (rising - falling).times(0.25)
        }));
        Self {
            depth,
            gradient,
            hessian,
        }
    }

    #[inline(always)]
    pub fn with(depth: V, gradient: [V; D], hessian: [[V; D]; D]) -> Self {
        Self {
            depth,
            gradient,
            hessian,
        }
    }

    /// What a stress along a tangent counts for at this depth, so that it gives the force that it would on
    /// the interface: `1 + d k`, with the curvature across the tangent. Without it, a viscous drop would
    /// push itself along.
    #[inline(always)]
    pub fn widening(&self, tangent: [V; D], radius: Option<Radius>) -> V {
        if D == 2 && radius.is_none() {
            return V::one();
        }
        let inverse = (dot(self.gradient, self.gradient) + V::splat(FLAT * FLAT)).reciprocal_sqrt();
        let n: [V; D] = per_axis!(|a| self.gradient[a] * inverse);
        let across = match radius.filter(|_| D == 2) {
            Some(radius) => radius.curvature(n),
            None => {
                let bend = std::convert::identity(
                    #[inline(always)]
                    |way: [V; D]| dot(way, per_axis!(|a| dot(self.hessian[a], way))),
                );
                let trace = total::<V, D>(per_axis!(|a| self.hessian[a][a]));
                let along = bend(tangent) / (dot(tangent, tangent) + V::splat(FLAT * FLAT));
                (along + bend(n) - trace) * inverse
            }
        };
        let most = MOST_CURVATURE / 4.0;
        self.depth.mul_add(across.clamp(-most, most), V::one())
    }

    /// The sum of the principal curvatures at the cell's foot on the interface, positive for a drop.
    /// Each is `k / (1 + d k)`, with that of the cell's own level surface. About an axis, one lies
    /// out of the plane.
    #[inline(always)]
    pub fn curvature(&self, radius: Option<Radius>) -> V {
        let square = dot(self.gradient, self.gradient);
        let inverse = (square + V::splat(FLAT * FLAT)).reciprocal_sqrt();
        let n: [V; D] = per_axis!(|a| self.gradient[a] * inverse);
        let turn: [V; D] = per_axis!(|a| dot(self.hessian[a], n));
        let trace = total::<V, D>(per_axis!(|a| self.hessian[a][a]));
        let along_normal = dot(turn, n);
        let in_grid = (along_normal - trace) * inverse;
        let (sum, product) = if D == 2 {
            let hoop = match radius {
                Some(radius) => radius.curvature(n),
                None => V::zero(),
            };
            (in_grid + hoop, in_grid * hoop)
        } else {
            let all = total::<V, D>(per_axis!(|a| dot(self.hessian[a], self.hessian[a])));
            let squares = along_normal.mul_add(along_normal, all - dot(turn, turn).times(2.0));
            let product = (squares * inverse).neg_mul_add(inverse, in_grid * in_grid);
            (in_grid, product.times(0.5))
        };
        // On the ridge of a sheet too thin for the grid, the depth has no slope. Its bend then stands for
        // the attraction that breaks such a sheet.
        let flatness = (V::one() - square).max(V::zero());
        let on_ridge = (flatness * flatness).neg_mul_add(trace + in_grid, in_grid);
        let sum = sum - in_grid + on_ridge;
        let sum = sum.clamp(-MOST_CURVATURE, MOST_CURVATURE);
        let most = MOST_CURVATURE * MOST_CURVATURE / 4.0;
        let distance = self.depth * inverse.min(V::splat(2.0));
        let carried = distance * product.clamp(-most, most);
        let shrinking = distance.mul_add(sum + carried, V::one());
        (sum + carried + carried) / shrinking.max(V::splat(LEAST_SHRINKING))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn curvature_of_a_skewed_plane<const D: usize>(direction: [f64; D]) -> f64 {
        let n = direction.map(|part| part / dot(direction, direction).sqrt());
        let depth = |e: [i32; 3]| {
            let along = dot(n, per_axis!(|a| f64::from(e[a])));
            along + 0.1 * along.powi(2) + 0.05 * along.powi(4)
        };
        Level::new(n, depth).curvature(None)
    }

    #[test]
    fn a_flat_interface_has_no_curvature_whatever_its_profile() {
        let plane = [[1.0, 0.0], [1.0, 1.0], [0.3, -0.9]].map(curvature_of_a_skewed_plane);
        let space = [[1.0, 1.0, 0.0], [1.0; 3], [0.2, -0.5, 0.8]].map(curvature_of_a_skewed_plane);
        for curvature in [plane, space].concat() {
            assert!(curvature.abs() < 1e-14, "{plane:?}, {space:?}");
        }
    }
}
