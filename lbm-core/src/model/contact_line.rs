//! The angle that a contact line has at the scale of a cell.
//!
//! At rest that is Young's, `cos theta = cos theta_clean sigma_clean / sigma`, or any between the
//! receding and the advancing one. A line that moves at `U` bends the interface over all scales `r`
//! down to the slip length (Cox, J. Fluid Mech. 168, 1986):
//!
//! `g(theta) = g(theta_static) + (U / sigma) ln(r / slip)`
//!
//! The grid resolves the bend above [`Wetting::GRID_SLIP`], and this law adds the rest. An angle set
//! from the last interval's speed would swing, since that friction is many times the resolved one. So
//! the line is tied by a stiff spring to a point that moves as Cox's law says, or is pinned. The
//! spring's stretch turns the angle, and is all that a cell remembers.

use std::f64::consts::PI;

use super::sheet;
use crate::Wetting;

/// The change in the cosine for each cell that a line at right angles runs ahead. It is about as stiff
/// as the interface itself, so the interval that follows the one follows the other.
const STIFFNESS: f64 = 1.0;
/// The spring goes slack as the static angle's sine falls below this. At 0 and 180 degrees a film
/// always covers the wall, and there is no line to hold.
const FILM_SINE: f64 = 0.2;
/// The spring relaxes at least as it does at this sine, so that it lets go of a flat film.
const LEAST_SINE: f64 = 0.1;
/// Scales the doubt in a tail's coverage: 1% at 1.3 cells from the interface, and 10% at 2.5.
const DOUBT: f64 = 0.06;
/// The intervals of the table of `g`.
const KNOTS: usize = 360;

/// The cosine of a static angle at a tension, over the clean one.
#[inline]
pub(crate) fn young(clean_cosine: f64, relative_tension: f64) -> f64 {
    (clean_cosine / relative_tension.max(f64::MIN_POSITIVE)).clamp(-1.0, 1.0)
}

/// The share of a cell's surfactant that Young's law counts. In the tails, currents raise the coverage by
/// some percent. Near saturation that would halve the tension, and draw a film out along the wall.
#[inline]
pub(crate) fn trusted_share(phi: f64) -> f64 {
    let sheet = sheet(phi, 1.0 - phi).abs();
    sheet / (sheet + DOUBT * (1.0 - sheet).powi(2))
}

/// `ln(r / slip)`, over the scales that the grid does not resolve.
pub(crate) fn unresolved_scales(wetting: &Wetting) -> f64 {
    (wetting.slip_length).map_or(0.0, |slip| (Wetting::GRID_SLIP / slip).ln().max(0.0))
}

/// The cosines between which a line is pinned.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pinned {
    pub advancing: f64,
    pub receding: f64,
}

impl Pinned {
    /// That of a slack spring.
    #[inline]
    pub fn middle(self) -> f64 {
        (self.advancing + self.receding) / 2.0
    }
}

/// What a cell beside the wall has seen of a line during an interval.
pub(crate) struct Passing {
    /// The rise of the depth at a point that moves with the wall.
    pub rise: f64,
    /// The depth's slope along the wall.
    pub sine: f64,
    pub steps: f64,
    pub tension: f64,
    /// See [`unresolved_scales`].
    pub scales: f64,
}

pub(crate) struct ContactLines {
    /// Cox's `g` over the drop fluid's viscosity, at equally spaced angles.
    cox: Vec<f64>,
    /// The further scales that the grid resolves at each, between unequal viscosities. Within a cell of
    /// the line it has only the viscous fluid, whose wedges bend the interface more. Menisci in a slit
    /// show a slip length that is shorter by about the square of that ratio.
    clogging: Vec<f64>,
}

/// `d theta / d ln r` in a wedge of drop fluid, over `U / sigma`.
fn bending(angle: f64, [outside, inside]: [f64; 2]) -> f64 {
    let (sine, cosine) = angle.sin_cos();
    let rest = PI - angle;
    let [inner, outer] = [angle, rest].map(|wedge| wedge * wedge - sine * sine);
    let stress = outside * outside * inner
        + 2.0 * inside * outside * (angle * rest + sine * sine)
        + inside * inside * outer;
    let wedges =
        outside * inner * (rest + sine * cosine) + inside * outer * (angle - sine * cosine);
    2.0 * sine * stress / wedges
}

/// A table's value at an angle, linear between its knots.
fn look_up(table: &[f64], angle: f64) -> f64 {
    let place = angle * KNOTS as f64 / PI;
    let knot = (place as usize).min(KNOTS - 1);
    table[knot] + (place - knot as f64) * (table[knot + 1] - table[knot])
}

impl ContactLines {
    /// From the viscosities of the ambient fluid and of the drops'.
    pub fn new(viscosities: [f64; 2]) -> Self {
        let spacing = PI / KNOTS as f64;
        let viscous = [viscosities[0].max(viscosities[1]); 2];
        let mut lines = Self {
            cox: vec![0.0],
            clogging: Vec::new(),
        };
        for knot in 0..KNOTS {
            let angle = (knot as f64 + 0.5) * spacing;
            let bend = bending(angle, viscosities);
            lines.cox.push(lines.cox[knot] + spacing / bend);
            lines
                .clogging
                .push(2.0 * (bending(angle, viscous) / bend).ln());
        }
        lines.clogging.push(lines.clogging[KNOTS - 1]);
        lines
    }

    /// The cosine after an interval, given that before it.
    pub fn turned(&self, cosine: f64, pinned: Pinned, line: &Passing) -> f64 {
        let square = 1.0 - pinned.middle().powi(2);
        let stiffness = STIFFNESS * (square / (square + FILM_SINE * FILM_SINE)).sqrt();
        let stretched = (cosine - stiffness * line.sine * line.rise).clamp(-1.0, 1.0);
        let edge = stretched.max(pinned.advancing).min(pinned.receding);
        let beyond = stretched - edge;
        if beyond == 0.0 || line.scales == 0.0 {
            return edge;
        }
        // The step is implicit along the secant of `g`, which is exact for a steady line.
        let last = match (cosine - edge) * beyond > 0.0 {
            true => cosine,
            false => stretched,
        };
        let angle = last.acos();
        let scales = line.scales - look_up(&self.clogging, angle);
        if scales <= 0.0 {
            return edge;
        }
        let secant = (look_up(&self.cox, angle) - look_up(&self.cox, edge.acos())) / (edge - last);
        let travel = line.steps * line.tension * secant.abs() / scales;
        edge + beyond / (1.0 + stiffness * line.sine.max(LEAST_SINE).powi(2) * travel)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The angle in radians that a line takes at a steady capillary number.
    fn steady(viscosities: [f64; 2], [receding, advancing]: [f64; 2], speed: f64) -> f64 {
        let lines = ContactLines::new(viscosities);
        let pinned = Pinned {
            advancing: advancing.cos(),
            receding: receding.cos(),
        };
        let line = Passing {
            rise: 0.5 * speed,
            sine: 0.5,
            steps: 1.0,
            tension: 1.0,
            scales: 10.0,
        };
        let turn = |cosine, _| lines.turned(cosine, pinned, &line);
        (0..50_000).fold(pinned.middle(), turn).acos()
    }

    #[test]
    fn a_thin_wedge_in_a_gas_follows_voinov_from_either_static_angle() {
        for (speed, from) in [(1e-3, 0.5_f64), (-2e-4, 0.4)] {
            let angle = steady([1e-9, 1.0], [0.4, 0.5], speed);
            let scales = 10.0 - look_up(&ContactLines::new([1e-9, 1.0]).clogging, angle);
            let voinov = (from.powi(3) + 9.0 * speed * scales).cbrt();
            assert!((angle / voinov - 1.0).abs() < 0.005, "{angle} {voinov}");
        }
    }

    #[test]
    fn the_fluids_may_change_places() {
        let angle = steady([0.3, 1.0], [1.0; 2], 0.005);
        let swapped = steady([1.0, 0.3], [PI - 1.0; 2], -0.005);
        assert!(angle > 1.1 && (angle + swapped - PI).abs() < 1e-3);
    }
}
