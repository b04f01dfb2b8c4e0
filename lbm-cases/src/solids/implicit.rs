//! A solid given by a distance formula.

use lbm_core::Vector;

use super::{Body, NEAR, Side, moved};
use crate::domain::Domain;
use crate::formula::{Formula, Range};
use crate::grid::length;

/// Points at which the formula's gradient is sampled.
const SAMPLES: usize = 1024;
/// Halvings of a link in the search for a wall: one of 1/4096 cell is still found.
const HALVINGS: u32 = 12;

pub(crate) struct Implicit {
    formula: Formula,
    domain: Domain,
    /// The steepest gradient seen: 1 for a true distance.
    slope: f64,
}

impl Implicit {
    pub fn new(formula: Formula, domain: Domain) -> Self {
        const STEP: f64 = 1.0 / 16.0;
        let mut body = Self {
            formula,
            domain,
            slope: 0.0,
        };
        let slopes = (0..SAMPLES).map(|sample| {
            let point = domain.scattered(sample);
            let here = body.distance(point);
            length([0, 1, 2].map(|axis| (body.distance(moved(point, axis, STEP)) - here) / STEP))
        });
        body.slope = slopes.filter(|slope| slope.is_finite()).fold(0.0, f64::max);
        body
    }

    /// A share in `shares` at which `along` is negative; `values` are those at the two ends.
    fn search(
        &self,
        along: &impl Fn(f64) -> f64,
        shares: [f64; 2],
        values: [f64; 2],
        halvings: u32,
    ) -> Option<f64> {
        let could_reach_zero =
            values[0] + values[1] < 2.0 * NEAR * self.slope * (shares[1] - shares[0]);
        if halvings == 0 || !could_reach_zero {
            return None;
        }
        let middle = (shares[0] + shares[1]) / 2.0;
        let value = along(middle);
        if value < 0.0 {
            return Some(middle);
        }
        // A distance has no dip where it is straight, as it is beside a flat wall.
        if ((values[0] + values[1]) / 2.0 - value).abs() <= 1e-9 * self.slope {
            return None;
        }
        self.search(along, [shares[0], middle], [values[0], value], halvings - 1)
            .or_else(|| self.search(along, [middle, shares[1]], [value, values[1]], halvings - 1))
    }
}

impl Body for Implicit {
    fn locate(&self, centre: Vector) -> Side {
        match self.distance(centre) {
            distance if !distance.is_finite() => Side::Undefined(distance),
            ..0.0 => Side::Inside,
            distance if distance < NEAR * self.slope => Side::Near,
            _ => Side::Far,
        }
    }

    fn cut(&self, centre: Vector, axis: usize) -> Option<f64> {
        let along = |share| self.distance(moved(centre, axis, share));
        self.search(&along, [0.0, 1.0], [along(0.0), along(1.0)], HALVINGS)
    }

    fn distance(&self, position: Vector) -> f64 {
        self.formula.at(self.domain.position(position), 0.0) / self.domain.cell_size
    }

    fn range(&self, corners: [Vector; 2]) -> Range {
        self.domain.distances(&self.formula, corners)
    }
}
