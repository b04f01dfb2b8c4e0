//! The isotherm, on vectors.

use crate::MAX_COVERAGE;
use crate::lanes::Lane;
use crate::physics::{ISOTHERM_INTERVALS, SurfactantConstants};

/// `G = c / (4 phi (1 - phi))`, kept finite in the tails.
#[inline(always)]
pub(super) fn coverage<V: Lane>(c: V, phi: V) -> V {
    (c / phi.neg_mul_add(phi, phi).abs().affine(1e-6, 4.0)).clamp(0.0, MAX_COVERAGE)
}

#[derive(Clone, Copy)]
pub(super) struct Tension<'a, T> {
    pub constants: SurfactantConstants,
    pub table: [&'a [T]; 2],
}

impl<T> Tension<'_, T> {
    /// The change in tension from that of an empty interface.
    #[inline(always)]
    pub fn change<V: Lane<Real = T>>(&self, coverage: V) -> V {
        let law = &self.constants;
        let change = if self.table[0].is_empty() {
            let polynomial = coverage * coverage.affine(law.linear, law.quadratic);
            (V::one() - coverage)
                .ln_of_fraction()
                .mul_add(V::splat(law.logarithm), polynomial)
        } else {
            let interval = interval(coverage);
            interval
                .look_up(self.table[1])
                .mul_add(coverage, interval.look_up(self.table[0]))
        };
        change.max(V::splat(law.floor))
    }

    /// The surfactant's tangential relaxation rate, which grows with the elasticity
    /// `E = -G d sigma / d G`.
    #[inline(always)]
    pub fn rate<V: Lane<Real = T>>(&self, coverage: V, change: V) -> V {
        let (law, free) = (&self.constants, V::one() - coverage);
        // The slope is kept as `fall = -(1 - G) d sigma / d G`, which saves a division.
        let fall = if self.table[0].is_empty() {
            free.neg_mul_add(
                coverage.affine(law.linear, 2.0 * law.quadratic),
                V::splat(law.logarithm),
            )
        } else {
            free.neg_mul_add(interval(coverage).look_up(self.table[1]), V::zero())
        };
        let rate = free
            / (coverage * fall.max(V::zero())).mul_add(
                V::splat(law.time_per_elasticity),
                free.times(law.relaxation_time),
            );
        let at_floor = V::splat(1.0 / law.relaxation_time);
        V::select(V::splat(law.floor).less(change), rate, at_floor)
    }
}

#[inline(always)]
fn interval<V: Lane>(coverage: V) -> V {
    coverage.times(ISOTHERM_INTERVALS as f64 / MAX_COVERAGE)
}
