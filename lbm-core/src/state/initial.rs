//! The state at step 0, and the later values of a prescribed velocity.

use rayon::prelude::*;

use crate::engine::Engine;
use crate::grid::{CellState, Place};
use crate::kernels::first_force_slot;
use crate::lanes::Real;
use crate::physics::{Model, NEGLIGIBLE};
use crate::ranks::{agree, gather};
use crate::{Flow, PrescribedFlow, SetupError, Vector};

fn finite<const N: usize>(
    name: &'static str,
    values: [f64; N],
    at: Vector,
) -> Result<[f64; N], SetupError> {
    if values.iter().all(|value| value.is_finite()) {
        Ok(values)
    } else {
        Err(SetupError::not_finite(name, at))
    }
}

fn flushed(value: f64) -> f64 {
    if value.abs() < NEGLIGIBLE { 0.0 } else { value }
}

/// The share of the fluid that lies at negative distances.
pub(super) fn profile(distance: f64, width: f64) -> f64 {
    flushed(1.0 / (1.0 + (4.0 * distance / width).min(100.0).exp()))
}

impl<T: Real> Engine<T> {
    /// Visits the block's own fluid cells in parallel, and gives the first error in their order.
    pub(super) fn visit<E: Send>(
        &self,
        visitor: impl Fn(Place, CellState<T>) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let (store, grid, terrain, parity) = (
            &self.store,
            &self.store.grid,
            &self.walls.terrain,
            self.parity(),
        );
        let visit_line = |index: usize| {
            let line = grid.place_of_own_line(index);
            grid.own_spans(line).try_for_each(|(row, span)| {
                let (parts, start) = (store.current(row, parity), grid.strips[row.strip].start);
                let cells =
                    span.map(|x| ([start + x as isize, line[0], line[1]], store.cell(parts, x)));
                cells
                    .filter(|(place, _)| !terrain.is_solid(*place))
                    .try_for_each(|(place, cell)| visitor(place, cell))
            })
        };
        (0..grid.own_lines())
            .into_par_iter()
            .find_map_first(|index| visit_line(index).err())
            .map_or(Ok(()), Err)
    }

    /// Collective.
    pub fn initialise(&mut self) -> Result<(), SetupError> {
        let cells = self.visit(|place, cell| {
            let centre = self.store.grid.centre(place);
            let phi = self.initialise_scalars(centre, cell)?;
            self.initialise_flow(centre, phi, cell)
        });
        agree(&*self.ranks, cells)?;
        if self.physics.flow.density_step != 0.0 {
            self.balance_pressure();
        }
        let excess = self.open.start(&self.store, &self.physics);
        let extremes = excess
            .iter()
            .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &value| {
                [low.min(value), high.max(value)]
            });
        let extremes = gather(&*self.ranks, &[extremes]).concat();
        let [low, high] = extremes.iter().fold(extremes[0], |[low, high], other| {
            [low.min(other[0]), high.max(other[1])]
        });
        self.clock.pressure_offset = if low <= high {
            (low + high) / 2.0
        } else {
            // A closed box has no pressure of its own, so its middle is taken as 0.
            -self
                .physics
                .hydrostatic_pressure(self.setup.cells.map(|cells| cells as f64 / 2.0))
        };
        self.make_ready();
        Ok(())
    }

    /// Gives `phi`.
    fn initialise_scalars(&self, centre: Vector, cell: CellState<T>) -> Result<f64, SetupError> {
        let Some(interface) = &self.setup.interface else {
            return Ok(0.0);
        };
        let (distance, layout) = ((interface.distance)(centre), self.store.layout);
        let [drop, ambient] = finite(
            "interface.distance",
            [distance, -distance].map(|d| {
                if d.is_nan() {
                    d
                } else {
                    profile(d, interface.width)
                }
            }),
            centre,
        )?;
        let phi = if self.physics.phi_is_drop {
            drop
        } else {
            ambient
        };
        cell.set_interface(layout.phase, phi);
        let Some(surfactant) = &self.setup.surfactant else {
            return Ok(phi);
        };
        let sheet = 4.0 * drop * ambient;
        if sheet > 0.0 {
            let [coverage] = finite(
                "surfactant.coverage",
                [(surfactant.coverage)(centre)],
                centre,
            )?;
            cell.set_interface(layout.surfactant, flushed(coverage * sheet));
        }
        if let Some(bulk) = &surfactant.bulk {
            let [concentration] = finite(
                "surfactant.bulk.concentration",
                [(bulk.concentration)(centre)],
                centre,
            )?;
            cell.set_interface(layout.bulk, flushed(concentration * ambient));
        }
        Ok(phi)
    }

    fn initialise_flow(
        &self,
        centre: Vector,
        phi: f64,
        cell: CellState<T>,
    ) -> Result<(), SetupError> {
        let velocity = match &self.setup.flow {
            Flow::Prescribed(imposed) => self.carrying_velocity(imposed, centre, 0.0),
            Flow::Solved(solved) => solved
                .initial_velocity
                .as_ref()
                .map_or([0.0; 3], |velocity| velocity(centre)),
        };
        let (velocity, physics, dimension) = (
            finite("flow.velocity", velocity, centre)?,
            &self.physics,
            self.store.grid.dimension,
        );
        (0..dimension).for_each(|axis| cell.set_flow(axis, velocity[axis]));
        if physics.model == Model::Paper {
            cell.set_flow(dimension + 1, physics.density(phi));
        }
        if physics.model != Model::Prescribed && physics.has_interface {
            let shape = self.shapes.flow_of(physics.model);
            let first = first_force_slot(shape.state) - shape.carried;
            for axis in 0..dimension {
                let source = T::of(physics.flow.force[axis]) * T::of(shape.cs2 / 2.0);
                cell.set_interface(first + axis, source.into());
            }
        }
        Ok(())
    }

    /// A prescribed velocity, taken `M / cs2` steps along the flow: at the default mobility, the
    /// midpoint rule. Taken at the cell, it would spiral outwards in a vortex and thin the phase.
    fn carrying_velocity(&self, imposed: &PrescribedFlow, centre: Vector, time: f64) -> Vector {
        let lead = self.physics.velocity_lead;
        let here = (imposed.velocity)(centre, time);
        let ahead = (imposed.velocity)(
            std::array::from_fn(|axis| centre[axis] + (lead * here[axis]).clamp(-0.5, 0.5)),
            time + lead,
        );
        if here.iter().chain(&ahead).all(|u| u.is_finite()) {
            ahead
        } else {
            here
        }
    }

    /// Starts the next interval of a changing prescribed velocity. A value that is not finite is
    /// stored, for `check` to find.
    pub fn refresh_velocity(&mut self, every: u64) {
        let Flow::Prescribed(imposed) = &self.setup.flow else {
            return;
        };
        let (grid, elapsed, end) = (
            &self.store.grid,
            self.elapsed(),
            self.clock.step.saturating_add(every),
        );
        let Ok(()) = self.visit(|place, cell| {
            let target = self.carrying_velocity(imposed, grid.centre(place), end as f64);
            for (axis, target) in target.into_iter().enumerate().take(grid.dimension) {
                let velocity = cell.velocity(axis, grid.dimension, elapsed);
                cell.set_flow(axis, velocity);
                cell.set_flow(grid.dimension + axis, (target - velocity) / every as f64);
            }
            Ok::<_, std::convert::Infallible>(())
        });
        self.clock.interval = [self.clock.step, end];
        self.publish_all();
    }
}
