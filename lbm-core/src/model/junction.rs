//! A link of the lattice, as a junction of two acoustic impedances.
//!
//! The flow's populations carry `p = P / rho` and `u`. Let `a` leave cell `i` for `j`, and `b` leave
//! `j` for `i`. With `r = (rho_i - rho_j) / (rho_i + rho_j)`, `a` gains and `b` loses
//!
//! `r (a + b - K_i - K_j) + 2 w J / (rho_i + rho_j)`
//!
//! where `K` is the kinetic part of the equilibrium and `J` the rise in stress that the interface
//! bears along the link. The flux of volume is then continuous, and the stress jumps by `J`. The
//! first term is a sum of one part from each end, so a cell needs only its neighbour's density.

use super::Laws;
use super::depth::{is_in_band, mean_hat, step};
use super::phase::FLAT;
use crate::number::{Number, dot, per_axis};

/// The share of the heavy fluid's density up to which a cell is refilled.
pub(crate) const REFILLED: f64 = 0.5;

/// The gap in `p` of which refilling closes half: a compression of 30%.
const BORNE: f64 = 0.1;

/// The speeds over which calming sets in. A time step is chosen for half of the first, or less.
const CALMED: [f64; 2] = [0.05, 0.15];

/// What passes of a population that leaves a cell at this depth, given the densities. The rest returns to it.
#[inline(always)]
pub(crate) fn transmitted<V: Number>(
    population: V,
    kinetic: V,
    depth: V,
    [here, there]: [V; 2],
) -> V {
    let reflection = V::select(
        is_in_band(depth),
        (here - there) / (here + there),
        V::zero(),
    );
    reflection.mul_add(population - kinetic, population)
}

/// The gradient of the tension along the interface, times `|grad d|`. With that factor, the hat of the
/// depth adds up to 1 across the interface, and the forces on a drop to 0.
#[inline(always)]
pub(crate) fn pull<V: Number, const D: usize>(tension_gradient: [V; D], slope: [V; D]) -> [V; D] {
    let square = dot(slope, slope) + V::splat(FLAT * FLAT);
    let (size, across) = (square.sqrt(), dot(tension_gradient, slope) / square);
    per_axis!(|a| size * across.neg_mul_add(slope[a], tension_gradient[a]))
}

/// What a link knows of the cell at one of its ends.
#[derive(Clone, Copy)]
pub(crate) struct End<V, const D: usize> {
    pub depth: V,
    /// The jump in pressure at the cell's foot, less what regions hold outside the lattice.
    pub jump: V,
    /// See [`pull`].
    pub pull: [V; D],
    /// The drop fluid's share, of all markers.
    pub share: V,
}

impl Laws {
    /// Whether any link between two depths bears a jump or a Marangoni stress.
    #[inline(always)]
    pub fn pushes_between<V: Number>(&self, least: V, greatest: V) -> V::Mask {
        let reach = 1.0 + f64::from(self.has_pull) * self.mixture.grip_depth().abs();
        least.max(V::zero() - greatest).less(V::splat(reach))
    }

    /// What a marker's interface adds to a population of a velocity and a weight, between two cells.
    #[inline(always)]
    pub fn link_push<V: Number, const D: usize>(
        &self,
        (e, weight): ([i32; 3], f64),
        from: End<V, D>,
        to: End<V, D>,
    ) -> V {
        let share = (from.share + to.share).times(0.5);
        let mut rise = (from.jump + to.jump).times(0.5) * (step(to.depth) - step(from.depth));
        if self.has_pull {
            let grip = V::splat(self.mixture.grip_depth());
            let area = mean_hat(from.depth - grip, to.depth - grip);
            // A loop in each link would be slow to compile.
            let _: [(); D] = per_axis!(|axis| if e[axis] != 0 {
                let pull = (from.pull[axis] + to.pull[axis]).times(f64::from(e[axis]) / 2.0);
                rise = area.mul_add(pull, rise);
            });
        }
        let furthest = from.depth.abs().max(to.depth.abs());
        let rise = V::select(is_in_band(furthest), rise, V::zero());
        match self.mixture.has_contrast() {
            true => rise.times(weight) / self.mixture.density(share),
            false => rise.times(weight),
        }
    }
}

/// The share by which a cell's `u` and `p` move towards their means over the [`continued`] neighbours, weighted by
/// mass. The heavy fluid that fills a cell brings its own, and not those of the light fluid there. From half
/// of the `heavy` density on, the cell's own is the better one.
#[inline(always)]
pub(crate) fn refilled_share(last_density: f64, density: f64, heavy: f64) -> f64 {
    (1.0 - last_density / density).max(0.0) * refillable(density, heavy)
}

/// 1 at no density, and 0 from where a cell is no longer refilled.
#[inline(always)]
fn refillable(density: f64, heavy: f64) -> f64 {
    (1.0 - density / (REFILLED * heavy)).max(0.0)
}

/// The share by which a cell's `u` and `p` then move towards their plain means, given the square of its speed.
/// Where drops of a thin liquid merge, the neck and the gas that it expels are a cell wide and far faster
/// than the flow. Nothing else would damp them.
#[inline(always)]
pub(crate) fn calmed_share(square: f64, depth: f64, heavy: f64) -> f64 {
    let [slow, fast] = CALMED;
    if square <= slow * slow || !is_in_band(depth) {
        return 0.0;
    }
    step((2.0 * square.sqrt() - slow - fast) / (fast - slow)) * refillable(1.0, heavy)
}

/// The part of a gap in `p` that refilling closes. `p` counts the volume by which a cell is compressed, so
/// a small one is kept. A large one, times the rising density, would crush a pocket of gas.
#[inline(always)]
pub(crate) fn crushing(gap: f64) -> f64 {
    gap * gap * gap / (gap * gap + BORNE * BORNE)
}

/// What a neighbour's value would be one cell on, given that of the cell `behind` it. The neighbour's
/// own is off at first order, which would drag on a bubble that crosses the grid. A lighter cell
/// behind tells less.
#[inline(always)]
pub(crate) fn continued(near: f64, behind: f64, [near_density, behind_density]: [f64; 2]) -> f64 {
    near + (near - behind) * (behind_density / near_density).min(1.0)
}
