//! Which slot of each array holds what.

use crate::lattices::Slots;
use crate::model::{Form, Laws};
use crate::{Flow, Setup};

/// The flow's records start with the velocity. Then comes the table's state, or a prescribed
/// velocity's rate of change.
#[derive(Clone, Copy)]
pub(crate) struct FlowSlots {
    pub state: usize,
    pub count: usize,
}

impl FlowSlots {
    pub fn new(setup: &Setup, laws: &Laws) -> Self {
        let (dimension, table) = (setup.lattice.dimension(), laws.flow_table().slots);
        let count = match &setup.flow {
            Flow::Prescribed(imposed) => {
                dimension * (1 + usize::from(imposed.refresh_every.is_some()))
            }
            _ if !laws.stores_sources() => dimension + table.carried,
            _ => dimension + table.state,
        };
        Self {
            state: dimension,
            count,
        }
    }

    pub fn pressure(&self) -> usize {
        self.state + Slots::VALUE
    }
}

/// A scalar's records after collision: how far the flow moves, and the state. A cell that rests sends
/// nothing, so its state is 0, and the first two slots hold [`Collided::RESTING`] and its value.
pub(crate) struct Collided {
    pub state: usize,
    pub count: usize,
}

impl Collided {
    /// Further than any flow moves that has not diverged.
    pub const RESTING: f64 = 1024.0;

    #[inline(always)]
    pub const fn new(dimension: usize, table: &Slots) -> Self {
        Self {
            state: dimension,
            count: dimension + table.state,
        }
    }
}

/// The planes that each cell of a marker gives by itself.
pub(crate) mod level {
    use crate::model::Laws;

    pub const DEPTH: usize = 0;

    /// The change in tension, if there is any.
    #[inline(always)]
    pub fn tension(laws: &Laws) -> Option<usize> {
        laws.tension.isotherm.is_some().then_some(1)
    }
}

/// The planes of unequal fluids, for all markers together. A pass reads the share one cell beyond
/// the pads, so that plane lies between the others.
pub(crate) mod mixture {
    pub const LAST_SHARE: usize = 0;
    pub const SHARE: usize = 1;
    pub const DEPTH: usize = 2;
    pub const COUNT: usize = 3;
}

/// The planes that the faces of the solution's finite volumes read.
pub(crate) mod volumes {
    pub const CONCENTRATION: usize = 0;
    pub const SOLVENT: usize = 1;
    pub const ROOM: usize = 2;
    pub const VELOCITY: usize = 3;
    /// How many cells away a cell's faces read them.
    pub const REACH: usize = 2;

    pub fn count(dimension: usize) -> usize {
        VELOCITY + dimension
    }
}

/// The planes of a symmetric tensor: the diagonal, and then the rest.
pub(crate) mod tensor {
    /// Of a plane grid.
    pub const HOOP: usize = 3;

    pub const fn count(dimension: usize) -> usize {
        2 * dimension
    }

    #[inline(always)]
    pub const fn slot(dimension: usize, a: usize, b: usize) -> usize {
        if a == b { a } else { dimension - 1 + a + b }
    }
}

/// The planes of a marker's surface.
#[derive(Clone, Copy)]
pub(crate) struct SurfaceSlots {
    /// The stress along the interface in the marker's band, if there is any.
    pub pull: Option<usize>,
    pub normal: usize,
    /// `|grad phi|`, in the paper's scheme.
    pub delta: Option<usize>,
    pub count: usize,
}

impl SurfaceSlots {
    /// The jump in pressure. It is meaningful only in the marker's band.
    pub const JUMP: usize = 0;
    /// While the marker moves, the flux of `phi` along the normal that undoes stretching.
    pub const UNSTRETCHING: usize = 0;

    #[inline(always)]
    pub fn new(dimension: usize, laws: &Laws) -> Self {
        let pull = (laws.has_feet() && laws.has_pull).then_some(1);
        let normal = 1 + pull.map_or(0, |_| dimension);
        let delta = (laws.form == Form::Paper).then_some(normal + dimension);
        Self {
            pull,
            normal,
            delta,
            count: normal + dimension + usize::from(delta.is_some()),
        }
    }
}

/// The medium's records start with what the links add to the raw moments. The paper's scheme has the
/// force, the slope of the density and the share instead.
#[derive(Clone, Copy)]
pub(crate) struct MediumSlots {
    /// For unequal fluids: the two rates, the normal, and the acceleration if there is any. Where the
    /// rates depend on the shear, the depth takes the place of the first.
    pub rates: usize,
    pub normal: usize,
    pub acceleration: Option<usize>,
    pub count: usize,
}

impl MediumSlots {
    #[inline(always)]
    pub fn new(dimension: usize, laws: &Laws) -> Self {
        let rates = laws.flow_table().slots.raw;
        let (normal, end) = (rates + 2, rates + 2 + dimension);
        let acceleration = (laws.form == Form::Unequal && laws.body_force.drives()).then_some(end);
        let count = match laws.form {
            Form::Prescribed => 0,
            Form::Equal => rates * usize::from(laws.has_interface()),
            Form::Unequal => end + acceleration.map_or(0, |_| dimension),
            Form::Paper => 2 * dimension + 1,
        };
        Self {
            rates,
            normal,
            acceleration,
            count,
        }
    }
}

/// The slots of every array of a simulation.
#[derive(Clone)]
pub(crate) struct Footprint {
    pub flow: FlowSlots,
    /// The room in each of the flow's two arrays. The one that is idle between its passes takes the
    /// scalars' records.
    pub room: [usize; 2],
    /// The number of scalars on the lattice.
    pub carried: usize,
    /// The planes of each hold its raw moments, or at the start its state.
    pub scalar: usize,
    pub collided: usize,
    /// A solute and its solvent.
    pub solution: usize,
    /// Each marker has these too.
    pub level: usize,
    /// Films need the markers' sum.
    pub sums: usize,
    pub mixture: usize,
    pub surface: SurfaceSlots,
    pub medium: usize,
    /// A viscous surface needs two velocities, their footing, a pull and a stress.
    pub viscous: usize,
}

impl Footprint {
    pub fn new(setup: &Setup, laws: &Laws) -> Self {
        let (dimension, flow) = (setup.lattice.dimension(), FlowSlots::new(setup, laws));
        let table = laws.scalar_table.slots;
        let collided = usize::from(laws.has_interface()) * Collided::new(dimension, &table).count;
        let room = flow.count.max(collided);
        Self {
            room: [
                if laws.form == Form::Prescribed {
                    flow.count
                } else {
                    room
                },
                room,
            ],
            carried: laws.carried.len(),
            scalar: table.raw.max(table.state),
            solution: 2 * usize::from(laws.solute.is_some()),
            surface: SurfaceSlots::new(dimension, laws),
            level: 1 + usize::from(level::tension(laws).is_some()),
            sums: usize::from(laws.has_films),
            mixture: usize::from(laws.form == Form::Unequal) * mixture::COUNT,
            medium: MediumSlots::new(dimension, laws).count,
            viscous: (laws.viscous_surface.as_ref())
                .map_or(0, |_| 4 * dimension + 1 + tensor::count(dimension)),
            flow,
            collided,
        }
    }

    /// With one marker.
    pub fn total(&self) -> usize {
        let surface = if self.carried == 0 {
            0
        } else {
            self.level + self.surface.count
        };
        self.room.iter().sum::<usize>()
            + self.carried * self.scalar
            + surface
            + self.solution
            + self.sums
            + self.medium
            + self.viscous
            + self.mixture
    }
}
