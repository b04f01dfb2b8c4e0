//! Between lattice units and the user's.

use crate::Dimension;
use crate::model::{Dynamics, Model};

/// The size of each lattice unit in the user's units: multiply a lattice value by it.
///
/// Every factor is 1 in a case without `domain.size`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Units {
    dimension: usize,
    physical: bool,
    length: f64,
    time: f64,
    pub(crate) density: f64,
    concentration: f64,
}

impl Units {
    /// In the user's own units, the heavier fluid's density and the surfactant's capacity are 1 on
    /// the lattice, so that every system of units gives the same lattice values.
    pub(crate) fn new(model: &Model, time_step: f64) -> Self {
        let domain = &model.domain;
        let density = model.flow.dynamics.as_ref().map(Dynamics::heavier_density);
        let bulk = model.surfactant.as_ref().and_then(|s| s.bulk.as_ref());
        let concentration = bulk.map(|bulk| bulk.capacity / domain.cell_size);
        let scale = |unit: Option<f64>| unit.filter(|_| domain.is_physical).unwrap_or(1.0);
        Self {
            dimension: domain.body_dimension(),
            physical: domain.is_physical,
            length: domain.cell_size,
            time: time_step,
            density: scale(density),
            concentration: scale(concentration),
        }
    }

    pub(crate) fn diffusivity(&self) -> f64 {
        self.length * self.velocity()
    }

    /// The nearest whole number of steps; at least 1, unless the duration is 0.
    pub(crate) fn steps_in(&self, duration: f64) -> u64 {
        // The nudge settles a tie in the same way in every system of units.
        let steps = (duration / self.time + 1e-6).round() as u64;
        steps.max(u64::from(duration > 0.0))
    }

    /// For a result of this kind.
    pub fn of(&self, dimension: Dimension) -> f64 {
        match dimension {
            Dimension::Number => 1.0,
            Dimension::Length => self.length,
            Dimension::Time => self.time,
            Dimension::Rate => 1.0 / self.time,
            Dimension::Speed => self.velocity(),
            Dimension::Area => self.area(),
            Dimension::Volume => self.volume(),
            Dimension::Permeability => self.length.powi(2),
            Dimension::Pressure => self.pressure(),
            Dimension::Tension => self.tension(),
            Dimension::Viscosity => self.pressure() * self.time,
            Dimension::Surfactant => self.surfactant(),
            Dimension::Concentration => self.bulk(),
            Dimension::Amount => self.bulk() * self.volume(),
        }
    }

    /// Whether the case is in lattice units, having no `domain.size`.
    pub fn is_lattice(&self) -> bool {
        !self.physical
    }

    /// The side of a cell.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// The duration of a step.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// One cell per step.
    pub fn velocity(&self) -> f64 {
        self.length / self.time
    }

    /// For pressures and stresses.
    pub fn pressure(&self) -> f64 {
        self.density * self.velocity().powi(2)
    }

    /// For surface tensions.
    pub fn tension(&self) -> f64 {
        self.pressure() * self.length
    }

    /// For volumes, which are areas in a plane case.
    pub fn volume(&self) -> f64 {
        self.length.powi(self.dimension as i32)
    }

    /// For areas of interface, which are lengths in a plane case, and so for the integral of
    /// coverage over an interface: `surfactant_mass`, and a drop's `surfactant`.
    pub fn area(&self) -> f64 {
        self.length.powi(self.dimension as i32 - 1)
    }

    /// For the field `surfactant`, which is coverage per length.
    pub fn surfactant(&self) -> f64 {
        1.0 / self.length
    }

    /// For the field `bulk`, which is an amount per volume.
    pub fn bulk(&self) -> f64 {
        self.concentration
    }
}
