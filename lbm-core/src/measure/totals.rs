//! Sums and extremes over the whole box.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::{Body, MeasureError, Totals};
use crate::drops::{BATCH_CELLS, largest, sum};
use crate::ranks::{Ranks, gather};
use crate::vector::add;
use crate::{Fields, Vector};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Sums {
    fluid_cells: f64,
    phase: f64,
    surfactant: f64,
    bulk: f64,
    speed_squared: f64,
    max_speed_squared: f64,
    /// Of phase times velocity.
    flux: Vector,
}

impl Sums {
    fn total(parts: Vec<Self>) -> Self {
        parts.iter().fold(Self::zeroed(), |all, part| Self {
            fluid_cells: all.fluid_cells + part.fluid_cells,
            phase: all.phase + part.phase,
            surfactant: all.surfactant + part.surfactant,
            bulk: all.bulk + part.bulk,
            speed_squared: all.speed_squared + part.speed_squared,
            max_speed_squared: all.max_speed_squared.max(part.max_speed_squared),
            flux: add(all.flux, 1.0, part.flux),
        })
    }
}

/// The totals that need no drops. Any value that is not finite shows in a sum, and is refused.
/// Collective.
pub(super) fn over(fields: &Fields, ranks: &dyn Ranks) -> Result<Totals, MeasureError> {
    let count = fields.phase.len();
    let body = Body::of_fields(fields);
    // The cells of a span have one volume.
    let span = if body.is_revolved() {
        fields.cells[0]
    } else {
        BATCH_CELLS
    };
    let batches = (0..count).into_par_iter().step_by(span).map(|start| {
        let girth = body.girth((fields.origin[1] + start / span) as f64 + 0.5);
        over_span(fields, start..count.min(start + span), girth)
    });
    let all = Sums::total(gather(ranks, &[Sums::total(batches.collect())]).concat());
    let finite = |sum: f64, name| {
        sum.is_finite()
            .then_some(sum)
            .ok_or(MeasureError::NotFinite(name))
    };
    let mut carried = all.flux.map(|flux| flux / all.phase);
    if body.is_revolved() {
        carried[1] = 0.0;
    }
    let carried = fields.mirrors.mean_velocity(carried);
    let copies = fields.mirrors.copies() as f64;
    Ok(Totals {
        transport_velocity: Some(carried.map(|part| if part.is_finite() { part } else { 0.0 })),
        drop_volume: finite(copies * all.phase, "phase")?,
        surfactant_mass: finite(copies * all.surfactant, "surfactant")?,
        dissolved_mass: finite(copies * all.bulk, "dissolved surfactant")?,
        rms_speed: (finite(all.speed_squared, "velocity")? / all.fluid_cells.max(1.0)).sqrt(),
        fluid_volume: copies * all.fluid_cells,
        max_speed: all.max_speed_squared.sqrt(),
        ..Totals::default()
    })
}

fn over_span(fields: &Fields, span: Range<usize>, girth: f64) -> Sums {
    let optional =
        |values: &Option<Vec<f64>>| values.as_ref().map_or(0.0, |v| sum(&v[span.clone()]));
    let mut squares = vec![0.0; span.len()];
    let mut flux = [0.0; 3];
    for (flux, component) in flux.iter_mut().zip(&fields.velocity) {
        let pairs = fields.phase[span.clone()]
            .iter()
            .zip(&component[span.clone()]);
        (squares.iter_mut().zip(pairs)).for_each(|(product, (phase, u))| *product = phase * u);
        *flux = girth * sum(&squares);
    }
    squares.fill(0.0);
    for component in &fields.velocity {
        for (square, u) in squares.iter_mut().zip(&component[span.clone()]) {
            *square += u * u;
        }
    }
    let solid = fields.solid.as_ref().map_or(&[][..], |s| &s[span.clone()]);
    Sums {
        fluid_cells: girth * (span.len() - solid.iter().filter(|&&solid| solid).count()) as f64,
        phase: girth * sum(&fields.phase[span.clone()]),
        surfactant: girth * optional(&fields.surfactant),
        bulk: girth * optional(&fields.bulk),
        speed_squared: girth * sum(&squares),
        flux,
        max_speed_squared: largest(&squares),
    }
}
