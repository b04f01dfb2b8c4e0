//! Across an interface, the lattice's steady profile `f` of a flux `F` obeys
//!
//! `F = f' - (f''' + K f'') / 12 + (1 + 2 S) f''''' / 360`
//!
//! `S` is the sum of the normal's fourth powers, and `K` the depth's Laplacian, in which the part round an
//! axis of symmetry counts three times. The scalars' fluxes undo that.

use super::Transported;
use super::depth::flat_share;
use super::phase::mixing;
use crate::Scheme;
use crate::number::{Number, dot, per_axis};

#[derive(Clone, Copy)]
pub(crate) struct Straightening {
    /// `4 / W`, or 0 in the paper's scheme.
    steepness: f64,
    width: f64,
}

impl Straightening {
    /// The series fails for a narrower profile.
    const LEAST_WIDTH: f64 = 2.5;

    pub fn new(scheme: Scheme, width: f64) -> Self {
        let steepness = f64::from(scheme == Scheme::Default) * 4.0 / width.max(Self::LEAST_WIDTH);
        Self { steepness, width }
    }

    /// The factor on the sharpening flux that gives the depth a unit slope, to second order.
    #[inline(always)]
    pub fn of_phase<V: Number, const D: usize>(self, cell: &Transported<V, D>) -> V {
        (self.bending(cell)).mul_add(cell.phi.affine(-1.0, 2.0), self.of_flat(mixing(cell.phi)))
    }

    /// The confining flux over `(4 / W) Dn c`, which is `1 - 2 phi` without the lattice's errors. With this,
    /// what lies on the interface has the profile `phi (1 - phi)`, and one coverage at every depth.
    #[inline(always)]
    pub fn of_sheet<V: Number, const D: usize>(self, cell: &Transported<V, D>) -> V {
        let (mixing, scale) = (mixing(cell.phi), self.steepness.powi(4) * 2.0 / 3.0);
        let squares: [V; D] = per_axis!(|a| cell.n[a] * cell.n[a]);
        let fourth = mixing * mixing.affine(-scale / 8.0, scale);
        let flat = fourth.mul_add(
            dot(squares, squares).affine(1.0, 2.0),
            self.of_flat(mixing + mixing),
        );
        (self.bending(cell)).mul_add(mixing.affine(-1.0, 6.0), flat * cell.phi.affine(1.0, -2.0))
    }

    /// `1 - f''' / (12 f')` of `phi`. Twice the `mixing` gives that of `c`.
    #[inline(always)]
    fn of_flat<V: Number>(self, mixing: V) -> V {
        let square = self.steepness.powi(2);
        mixing.affine(1.0 - square / 12.0, square / 2.0)
    }

    /// `(4 / W) K / 12`. Beside a wall or a ridge the depth has a kink, which is no curvature.
    #[inline(always)]
    fn bending<V: Number, const D: usize>(self, cell: &Transported<V, D>) -> V {
        let [along, round] = cell.bends;
        let square = (along + round) * (along + round);
        let share = flat_share(square, self.width * self.width);
        round
            .mul_add(V::splat(3.0), along)
            .times(self.steepness / 12.0)
            * share
    }
}
