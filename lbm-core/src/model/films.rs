//! Drops that touch and stay apart.
//!
//! Neighbours belong to different *markers*: phase fields, each with its own surfactant, normals and
//! surface force. With the sum `S` of all markers, each one's `phi` gains the flux
//!
//! `-M phi grad max(S - 1, 0)`
//!
//! A marker by itself slowly rounds its flat sides, and so would creep into its neighbours. That flux
//! takes the overlap along the film, to the ambient fluid at its rim.

use crate::number::{Number, per_axis};

/// Drops of one marker are kept this many widths apart, since they attract each other within three.
const CLEARANCE: f64 = 4.0;
/// A film ages while it is thinner than this many widths.
const THIN: f64 = 0.5;
/// The cells of liquid that the flow sees between two bubbles that touch.
const FILM_CELLS: f64 = 3.0;
/// A film's thickness is read where both sides' `phi` is this far from 0 and 1.
const MARGIN: f64 = 0.05;

/// By how much the markers overfill a cell, given their sum.
#[inline(always)]
pub(crate) fn overlap<V: Number>(sum: V) -> V {
    (sum - V::one()).max(V::zero())
}

/// The flux of a marker's `phi` that parts it from the others, given the gradient of the overlap.
#[inline(always)]
pub(super) fn parting_flux<V: Number, const D: usize>(
    phi: V,
    slope: [V; D],
    mobility: f64,
) -> [V; D] {
    per_axis!(|a| phi.times(-mobility) * slope[a])
}

/// The depth that the flow sees, from the two greatest of the markers'. A gas could not bear the
/// stresses of a film, so drops make room for one of the ambient fluid by their `lightness`,
/// `1 - rho_drop / rho_ambient`.
#[inline(always)]
pub(crate) fn joint_depth<V: Number>([greatest, second]: [V; 2], lightness: f64) -> V {
    let room = second.affine(FILM_CELLS, 1.0).max(V::zero());
    let shallower = (greatest + second + room).max(V::zero());
    shallower.neg_mul_add(V::splat(lightness), greatest)
}

/// Whether two drops at these distances from a place, in widths, need different markers.
pub(crate) fn start_near(distances: [f64; 2]) -> bool {
    distances[0] + distances[1] < CLEARANCE
}

/// The same from their `phi`, whose tails fall as `exp(-4 distance / W)`: their product is above this.
pub(crate) fn nearness() -> f64 {
    (-4.0 * CLEARANCE).exp()
}

/// Whether a film ages here. Its thickness in widths is `-(logit a + logit b) / 4`.
pub(crate) fn is_thin([a, b]: [f64; 2]) -> bool {
    let is_readable = [a, b]
        .iter()
        .all(|phi| (MARGIN..1.0 - MARGIN).contains(phi));
    is_readable && (1.0 - a) * (1.0 - b) < (4.0 * THIN).exp() * a * b
}
