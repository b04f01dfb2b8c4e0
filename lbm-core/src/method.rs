//! What the moment tables are written against, and what their generated code provides.

use crate::lanes::Lane;

/// All that a lattice's file needs.
pub(crate) mod prelude {
    pub(crate) use lbm_macros::velocity_set;

    pub(crate) use super::{Collision, Momentum, Scalar, Stencil};
    pub(crate) use crate::lanes::Lane;
}

/// The most velocities that a stencil can have: a cube of side 3.
pub(crate) const MAX_VELOCITIES: usize = 27;

/// A velocity set.
pub(crate) trait Stencil<const D: usize> {
    const VELOCITIES: &'static [[i32; 3]];
    const WEIGHTS: &'static [f64];
    /// The squared speed of sound.
    const CS2: f64;

    /// The isotropic gradient of a quantity, given its value at each offset.
    fn gradient<V: Lane>(at: impl Fn([i32; 3]) -> V) -> [V; D];
}

/// A table's collision, in three parts: populations to raw moments, those to the state, and the
/// state to populations.
pub(crate) trait Collision<const D: usize> {
    type Stencil: Stencil<D>;
    type Inputs<V: Lane>;
    /// The values that define a cell after collision, with the velocity. The first is the
    /// transported value.
    const STATE: &'static [&'static str];
    /// How many of them are not merely a source's doing. Those come first.
    const CARRIED: usize;
    /// How many raw moments `relax` needs. They are in the order `1, x, y, xx, xy, yy`.
    const RAW: usize;

    fn moments<V: Lane>(population: impl Fn(usize) -> V, output: impl FnMut(usize, V));

    /// Without `ORIENTED`, a row's second rate is taken to equal its first.
    fn relax<V: Lane, const ORIENTED: bool>(
        raw: impl Fn(usize) -> V,
        inputs: &Self::Inputs<V>,
        output: impl FnMut(usize, V),
    );

    /// Without `SOURCED`, only the carried state is read, and the rest is taken as 0.
    fn populations<V: Lane, const SOURCED: bool>(
        u: [V; D],
        state: impl Fn(usize) -> V,
        output: impl FnMut(usize, V),
    );
}

/// The names in the table of a quantity that the flow carries.
pub(crate) struct Scalar<V, const D: usize> {
    pub value: V,
    pub u: [V; D],
    /// The interface's normal.
    pub n: [V; D],
    /// The flux along `n` that sharpens or confines the quantity.
    pub flux: V,
    /// A further flux, along the interface.
    pub drift: [V; D],
    pub rate: V,
    pub normal_rate: V,
}

/// The names in a table of the flow.
pub(crate) struct Momentum<V, const D: usize> {
    pub p: V,
    pub rho: V,
    pub u: [V; D],
    pub force: [V; D],
    /// `cs2 grad rho`
    pub f_p: [V; D],
    /// The interface's normal.
    pub n: [V; D],
    pub rate: V,
    pub shear_rate: V,
}

pub(crate) trait ScalarTable<V: Lane, const D: usize>:
    Collision<D, Inputs<V> = Scalar<V, D>>
{
}
impl<V: Lane, const D: usize, C: Collision<D, Inputs<V> = Scalar<V, D>>> ScalarTable<V, D> for C {}

pub(crate) trait FlowTable<V: Lane, const D: usize>:
    Collision<D, Inputs<V> = Momentum<V, D>>
{
}
impl<V: Lane, const D: usize, C: Collision<D, Inputs<V> = Momentum<V, D>>> FlowTable<V, D> for C {}

/// The relaxation rate that gives a diffusivity or a kinematic viscosity.
pub(crate) fn relaxation_rate(diffusivity: f64, cs2: f64) -> f64 {
    1.0 / (diffusivity / cs2 + 0.5)
}
