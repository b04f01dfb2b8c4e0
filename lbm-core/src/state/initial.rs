//! The state at step 0.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::cpu::{Array, Block, Cells, Real};
use crate::engine::Engine;
use crate::geometry::Place;
use crate::lattices::{Slots, required};
use crate::model::depth::step;
use crate::model::saturation::stock_of;
use crate::model::solute::Solute;
use crate::model::{Carried, Form, Laws, flushed, profile, sheet};
use crate::ranks::{agree, gather};
use crate::regions::MOST_MARKERS;
use crate::{Flow, Setup, SetupError, Vector};

fn finite<const N: usize>(
    name: &'static str,
    values: [f64; N],
    at: Vector,
) -> Result<[f64; N], SetupError> {
    match values.iter().all(|value| value.is_finite()) {
        true => Ok(values),
        false => Err(SetupError::not_finite(name, at)),
    }
}

/// Visits the block's own fluid cells in parallel, each with its lines of some arrays. It gives the
/// first error in the order of the cells.
pub(super) fn visit<'a, T: Real, E: Send>(
    block: &Block<T>,
    arrays: impl IntoIterator<Item = &'a mut Array<T>>,
    visitor: impl Fn(Place, &mut [Cells<&mut [T]>]) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let grid = &block.grid;
    let mut lines: Vec<_> = (0..grid.lines).map(|_| Vec::new()).collect();
    for array in arrays {
        let cells: Vec<_> = array.lines_mut().collect();
        cells
            .into_iter()
            .for_each(|(number, cells)| lines[number].push(cells));
    }
    let visit_line = |(number, mut cells): (usize, Vec<Cells<&mut [T]>>)| {
        let line @ [row, layer] = grid.place_of_line(number);
        let width = if grid.owns_line(line) {
            grid.axes[0].own
        } else {
            0
        };
        (0..width as isize)
            .map(|x| [x, row, layer])
            .filter(|&place| !block.terrain.is_solid(place))
            .try_for_each(|place| visitor(place, &mut cells))
            .err()
    };
    (lines.into_par_iter().enumerate().find_map_first(visit_line)).map_or(Ok(()), Err)
}

/// Sets the scalars at a place: for each marker, by [`Carried`].
fn scalars_at(
    setup: &Setup,
    markers: &BTreeMap<u32, usize>,
    centre: Vector,
    values: &mut [[f64; Carried::ALL.len()]],
) -> Result<(), SetupError> {
    let Some(interface) = &setup.interface else {
        return Ok(());
    };
    // The signed distance to each marker's nearest drop, and its coverage if that is known.
    let mut nearest = [(f64::INFINITY, None); MOST_MARKERS];
    match &setup.films {
        None => nearest[0].0 = (interface.distance)(centre),
        Some(films) => {
            for seed in (films.seeds)(centre) {
                let nearest = &mut nearest[markers.get(&seed.drop).copied().unwrap_or(0)];
                if seed.distance < nearest.0 || seed.distance.is_nan() {
                    *nearest = (seed.distance, Some(seed.coverage));
                }
            }
            // Seeds are listed only so far, and a lone one has its whole tail as without films.
            if markers.len() == 1 && values.len() == 1 {
                nearest[0] = ((interface.distance)(centre), None);
            }
        }
    }
    for (values, (distance, coverage)) in values.iter_mut().zip(nearest) {
        let share = |d: f64| {
            if d.is_nan() {
                d
            } else {
                profile(d, interface.width)
            }
        };
        let [drop, ambient] = finite(
            "interface.distance",
            [distance, -distance].map(share),
            centre,
        )?;
        // Beyond the tail, the ambient fluid is not looked at.
        (
            values[Carried::Phase as usize],
            values[Carried::Ambient as usize],
        ) = (drop, if drop > 0.0 { ambient } else { 0.0 });
        if let Some(surfactant) = setup
            .surfactant
            .as_ref()
            .filter(|_| sheet(drop, ambient) > 0.0)
        {
            let coverage = coverage.unwrap_or_else(|| (surfactant.coverage)(centre));
            let [coverage] = finite("surfactant.coverage", [coverage], centre)?;
            let stock = if setup.interface_yields() {
                stock_of(coverage)
            } else {
                coverage
            };
            values[Carried::Surfactant as usize] = flushed(stock * sheet(drop, ambient));
        }
    }
    if let Some(bulk) = setup
        .surfactant
        .as_ref()
        .and_then(|surfactant| surfactant.bulk.as_ref())
    {
        let [concentration] = finite(
            "surfactant.bulk.concentration",
            [(bulk.concentration)(centre)],
            centre,
        )?;
        let solute = Solute::new(bulk);
        let all: f64 = values.iter().map(|own| own[Carried::Phase as usize]).sum();
        for values in values {
            let own = values[Carried::Phase as usize];
            let room = solute.room(if solute.is_in_drops { own } else { all });
            values[Carried::Solvent as usize] = room;
            values[Carried::Solute as usize] = flushed(concentration * room);
        }
    }
    Ok(())
}

fn velocity_at(setup: &Setup, laws: &Laws, centre: Vector) -> Result<Vector, SetupError> {
    let velocity = match &setup.flow {
        Flow::Prescribed(imposed) => {
            laws.carrying_velocity(imposed, centre, [0.0, laws.cadence.every as f64])
        }
        Flow::Solved(solved) => {
            (solved.initial_velocity.as_ref()).map_or([0.0; 3], |velocity| velocity(centre))
        }
    };
    finite("flow.velocity", velocity, centre)
}

impl<T: Real> Engine<T> {
    /// Collective.
    pub fn initialise(&mut self) -> Result<(), SetupError> {
        let markers = match &self.setup.films {
            Some(films) => super::seeds::hand_out(&self.block, &self.open, films)?,
            None => BTreeMap::new(),
        };
        let cells = self.initialise_cells(&markers);
        agree(&*self.block.ranks, cells)?;
        self.make_ready();
        if self.block.laws.mixture.has_contrast() {
            self.balance_pressure();
        }
        if matches!(self.setup.flow, crate::Flow::Solved(_)) {
            self.spread_head();
        }
        if self.block.laws.takes_up_inflow(&self.setup) {
            self.take_up_inflow();
        }
        self.setup.heed_stop()?;
        let excess = (self.open).start(&self.block, &self.flow, self.interface.as_ref());
        let widest =
            |[low, high]: [f64; 2], other: [f64; 2]| [low.min(other[0]), high.max(other[1])];
        let none = [f64::INFINITY, f64::NEG_INFINITY];
        let own = excess.iter().map(|&value| [value; 2]).fold(none, widest);
        let [low, high] =
            (gather(&*self.block.ranks, &[own]).concat().into_iter()).fold(none, widest);
        self.open.pressure_offset = if low <= high {
            (low + high) / 2.0
        } else {
            // A closed box has no pressure of its own, so its middle is taken as 0.
            let middle = self.setup.cells.map(|cells| cells as f64 / 2.0);
            -self.block.laws.body_force.hydrostatic_pressure(middle)
        };
        self.hand_over_pressure();
        if !self.open.faces.is_empty() || self.block.laws.bubbles.have_pressure() {
            self.make_ready();
        }
        Ok(())
    }

    /// Every distribution starts in equilibrium.
    fn initialise_cells(&mut self, markers: &BTreeMap<u32, usize>) -> Result<(), SetupError> {
        let (setup, block, laws) = (&self.setup, &self.block, &self.block.laws);
        let (table, state) = (laws.flow_table(), block.footprint.flow.state);
        let count = (markers.values()).fold(self.open.fed_markers().max(1), |count, marker| {
            count.max(marker + 1)
        });
        if !(self.interface.as_mut()).is_none_or(|interface| interface.add_markers(block, count)) {
            return Err(SetupError::OutOfMemory {
                bytes: crate::engine::memory::needed(setup, &block.partition),
            });
        }
        let all = self
            .interface
            .iter_mut()
            .flat_map(|interface| &mut interface.markers);
        let (places, scalars): (Vec<_>, Vec<_>) =
            (all.flat_map(|marker| &mut marker.scalars).enumerate())
                .filter_map(|(place, array)| Some((place, array.as_mut()?)))
                .unzip();
        visit(
            block,
            [&mut self.flow.records].into_iter().chain(scalars),
            |place, lines| {
                setup.heed_stop()?;
                let (centre, x) = (block.grid.centre(place), place[0]);
                let values = &mut [[0.0; Carried::ALL.len()]; MOST_MARKERS][..count];
                scalars_at(setup, markers, centre, values)?;
                let (values, velocity) = (values.as_flattened(), velocity_at(setup, laws, centre)?);
                let (flow, scalars) = lines.split_at_mut(1);
                (scalars.iter_mut().zip(&places))
                    .for_each(|(scalar, &place)| scalar.renew(Slots::VALUE, x, values[place]));
                let phi = values[Carried::Phase as usize];
                let force: Vector = match laws.form {
                    Form::Paper => laws.body_force.per_volume(phi),
                    _ => (laws.body_force).per_mass(&laws.mixture, step(laws.phase.depth(phi))),
                };
                for axis in 0..block.grid.dimension {
                    flow[0].set(axis, x, velocity[axis]);
                    if laws.stores_sources() && laws.form != Form::Prescribed {
                        flow[0].set(
                            state + required(table.slots.first[axis]),
                            x,
                            Laws::source(force[axis], table.cs2),
                        );
                    }
                }
                if let Some(slot) = table.slots.kept {
                    flow[0].set(state + slot, x, laws.mixture.density(phi));
                }
                Ok(())
            },
        )
    }
}
