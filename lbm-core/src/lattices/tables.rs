//! What the moment tables are written against, and what their generated code provides.

use crate::Scheme;
use crate::number::Number;

/// All that a lattice's file needs.
pub(crate) mod prelude {
    pub(crate) use lbm_macros::velocity_set;

    pub(crate) use super::{Collision, Momentum, Scalar, Slots, Stencil};
    pub(crate) use crate::number::Number;
}

/// The most velocities that a stencil can have: a cube of side 3.
pub(crate) const MAX_VELOCITIES: usize = 27;

/// A velocity set.
pub(crate) trait Stencil<const D: usize> {
    const VELOCITIES: &'static [[i32; 3]];
    const WEIGHTS: &'static [f64];
    /// The squared speed of sound.
    const CS2: f64;

    /// The isotropic gradient of a quantity, given its value at each velocity's number and offset.
    fn gradient<V: Number>(at: impl Fn(usize, [i32; 3]) -> V) -> [V; D];
}

/// Where a table's state and raw moments hold what. Both start with the transported value.
#[derive(Clone, Copy)]
pub(crate) struct Slots {
    /// The values that define a cell after collision, with the velocity.
    pub state: usize,
    /// How many of them are not merely a source's doing. Those come first.
    pub carried: usize,
    /// The input that the table keeps.
    pub kept: Option<usize>,
    /// The first central moments, by axis.
    pub first: [Option<usize>; 3],
    /// How many raw moments `relax` needs.
    pub raw: usize,
    /// Those of the first and the second order, by their axes.
    pub raw_first: [Option<usize>; 3],
    pub raw_second: [[Option<usize>; 3]; 3],
}

impl Slots {
    /// The transported value.
    pub const VALUE: usize = 0;
}

/// A slot that the solver needs of every table of its kind.
#[inline(always)]
pub(crate) const fn required(slot: Option<usize>) -> usize {
    slot.expect("the table has this moment")
}

/// For each velocity, the number of the one that points the other way.
pub(crate) const fn opposites(velocities: &[[i32; 3]]) -> [usize; MAX_VELOCITIES] {
    let (mut opposites, mut pair) = ([0; MAX_VELOCITIES], 0);
    while pair < velocities.len() * velocities.len() {
        let (q, other) = (pair / velocities.len(), pair % velocities.len());
        let (e, back) = (velocities[q], velocities[other]);
        if e[0] == -back[0] && e[1] == -back[1] && e[2] == -back[2] {
            opposites[q] = other;
        }
        pair += 1;
    }
    opposites
}

/// What code that is not generic knows of a table.
#[derive(Clone, Copy)]
pub(crate) struct Table {
    pub velocities: &'static [[i32; 3]],
    pub weights: &'static [f64],
    pub cs2: f64,
    pub slots: Slots,
}

impl Table {
    pub const fn of<const D: usize, C: Collision<D>>() -> Self {
        Self {
            velocities: C::Stencil::VELOCITIES,
            weights: C::Stencil::WEIGHTS,
            cs2: C::Stencil::CS2,
            slots: C::SLOTS,
        }
    }
}

/// The tables of a lattice.
#[derive(Clone, Copy)]
pub(crate) struct Tables {
    pub flow: Table,
    pub exact_flow: Table,
    pub pressure_flow: Table,
    pub scalars: Table,
    pub paper_scalars: Table,
}

impl Tables {
    pub fn of_scalars(&self, scheme: Scheme) -> &Table {
        match scheme {
            Scheme::Default => &self.scalars,
            Scheme::Paper => &self.paper_scalars,
        }
    }
}

/// Something to build from the tables of whichever lattice is chosen at run time.
pub(crate) trait FromTables<V: Number> {
    fn from_tables<const D: usize, F, E, G, P, S>(lattice: &str) -> Self
    where
        E: FlowTable<V, D>,
        F: FlowTable<V, D>,
        G: FlowTable<V, D>,
        P: ScalarTable<V, D>,
        S: ScalarTable<V, D>;
}

/// A table's collision, in three parts: populations to raw moments, those to the state, and the
/// state to populations.
pub(crate) trait Collision<const D: usize> {
    type Stencil: Stencil<D>;
    type Inputs<V: Number>;
    const SLOTS: Slots;

    fn moments<V: Number>(population: impl Fn(usize) -> V, output: impl FnMut(usize, V));

    /// Without `ORIENTED`, a row's second rate is taken to equal its first.
    fn relax<V: Number, const ORIENTED: bool>(
        raw: impl Fn(usize) -> V,
        inputs: &Self::Inputs<V>,
        output: impl FnMut(usize, V),
    );

    /// Without `SOURCED`, only the carried state is read, and the rest is taken as 0.
    fn populations<V: Number, const SOURCED: bool>(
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
    /// The rate of the odd moments that puts a wall half-way between two cells.
    pub odd_rate: V,
}

pub(crate) trait ScalarTable<V: Number, const D: usize>:
    Collision<D, Inputs<V> = Scalar<V, D>>
{
}
impl<V: Number, const D: usize, C: Collision<D, Inputs<V> = Scalar<V, D>>> ScalarTable<V, D> for C {}

pub(crate) trait FlowTable<V: Number, const D: usize>:
    Collision<D, Inputs<V> = Momentum<V, D>>
{
}
impl<V: Number, const D: usize, C: Collision<D, Inputs<V> = Momentum<V, D>>> FlowTable<V, D> for C {}

/// The relaxation rate that gives a diffusivity or a kinematic viscosity.
#[inline(always)]
pub(crate) fn relaxation_rate(diffusivity: f64, cs2: f64) -> f64 {
    1.0 / (diffusivity / cs2 + 0.5)
}
