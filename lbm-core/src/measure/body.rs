//! The body that a grid stands for: itself, or what it sweeps out around the axis.

use std::f64::consts::{PI, TAU};

use crate::{Fields, Geometry, Setup};

/// How lengths on a grid make volumes and areas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Body {
    dimension: usize,
    is_revolved: bool,
}

impl Body {
    /// That of a simulation.
    pub fn of(setup: &Setup) -> Self {
        Self::new(setup.lattice.dimension(), setup.geometry)
    }

    /// That of its fields.
    pub fn of_fields(fields: &Fields) -> Self {
        Self::new(fields.dimension, fields.geometry)
    }

    fn new(dimension: usize, geometry: Geometry) -> Self {
        let is_revolved = geometry == Geometry::Axisymmetric;
        Self {
            dimension: if is_revolved { 3 } else { dimension },
            is_revolved,
        }
    }

    /// 2 or 3. A body of revolution has 3.
    pub fn dimension(self) -> usize {
        self.dimension
    }

    /// Whether it is a body of revolution.
    pub fn is_revolved(self) -> bool {
        self.is_revolved
    }

    /// The volume that a unit of the grid stands for at `y`: the length of its circle, or else 1.
    #[inline]
    pub fn girth(self, y: f64) -> f64 {
        if self.is_revolved { TAU * y } else { 1.0 }
    }

    /// The radius of the ball of this volume.
    pub fn radius(self, volume: f64) -> f64 {
        match self.dimension {
            2 => (volume / PI).sqrt(),
            _ => (0.75 * volume / PI).cbrt(),
        }
    }

    /// The surface of the ball of this radius.
    pub(super) fn ball_surface(self, radius: f64) -> f64 {
        match self.dimension {
            2 => TAU * radius,
            _ => 2.0 * TAU * radius * radius,
        }
    }

    /// The surface of the ball of this volume.
    pub(super) fn least_surface(self, volume: f64) -> f64 {
        match self.dimension {
            2 => (4.0 * PI * volume).sqrt(),
            _ => (36.0 * PI * volume * volume).cbrt(),
        }
    }
}
