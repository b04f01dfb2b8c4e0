//! What may spoil a run with solids, inlets or outlets.

use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use lbm_core::Wetting;

use super::refinement;
use crate::lattice::{Plan, WallChoice, Walls};
use crate::model::{Boundary, Drop, FOLLOW, Face, Model, Shape};
use crate::survey::centre;
use crate::wording::rounded;

/// The contact angles, in degrees, that a diffuse interface can take on. Exactly 0 and 180 ask for
/// no angle, but for a fluid that shuns the wall as far as it can.
const RESOLVED_ANGLES: std::ops::RangeInclusive<f64> = 10.0..=170.0;

pub(super) fn thin_wall(plan: &Plan) -> Option<String> {
    let (solid, cell) = plan.survey.space.thin_wall?;
    Some(format!(
        "`{}` has a wall thinner than a cell{}; it is sealed by making it one cell thick; use more \
         cells if its thickness matters",
        plan.model.solids[solid].key,
        plan.model.domain.place(centre(cell))
    ))
}

pub(super) fn distorted_image(plan: &Plan) -> Option<String> {
    let solid = (plan.model.solids.iter()).find(|solid| solid.distortion > 1.05)?;
    Some(format!(
        "`{}` is stretched {} times more along one axis than along the other; to keep its shapes, \
         give the box the proportions of the image",
        solid.key,
        rounded(solid.distortion)
    ))
}

pub(super) fn extreme_contact_angle(plan: &Plan) -> Option<String> {
    let is_unresolved = |angle: f64| !RESOLVED_ANGLES.contains(&angle) && angle % 180.0 != 0.0;
    let (angle, key) = plan.model.wettings().find_map(|(wetting, key)| {
        let (name, angle) = wetting
            .uniform_angles()
            .find(|angle| is_unresolved(angle.1))?;
        Some((angle, key.child(name)))
    })?;
    Some(format!(
        "`{key}` is {} degrees, and leaves a wedge thinner than the interface, so it \
         will not be met; keep \
         it from {} to {} degrees",
        rounded(angle),
        RESOLVED_ANGLES.start(),
        RESOLVED_ANGLES.end()
    ))
}

pub(super) fn long_slip(plan: &Plan) -> Option<String> {
    let longest = Wetting::GRID_SLIP * plan.model.domain.cell_size;
    let (_, key) = (plan.model.wettings())
        .find(|surface| surface.0.slip_length.is_some_and(|length| length > longest))?;
    Some(format!(
        "`{key}.slip_length` is above {}, by which the grid itself lets a contact line slip, so lines \
         move as they would with that; use fewer cells, or a shorter length",
        rounded(longest)
    ))
}

pub(super) fn flattened_drop(plan: &Plan) -> Option<String> {
    const TOLERABLE: f64 = 0.02;
    let (model, cell) = (&plan.model, plan.units.length());
    let radii = plan.survey.start.radii?.map(|radius| radius * cell);
    Face::all().find_map(|face| {
        let Boundary::Wall { wetting, key, .. } = &model.boundaries[face.axis][face.side] else {
            return None;
        };
        let neutral = wetting.angles.is_empty().then_some(FRAC_PI_2);
        let angles = (wetting.uniform_angles().map(|angle| angle.1.to_radians())).chain(neutral);
        let errors =
            angles.flat_map(|angle| radii.map(|radius| swelling(plan, face, radius, angle)));
        let [first, second] = errors
            .flatten()
            .max_by(|a, b| (a[0] + a[1]).total_cmp(&(b[0] + b[1])))?;
        // The root of `first / finer + second / finer^2 = TOLERABLE`.
        let finer = (first + (first * first + 4.0 * TOLERABLE * second).sqrt()) / (2.0 * TOLERABLE);
        (finer > 1.0).then(|| {
            format!(
                "gravity may flatten a drop against `{key}`, whose contact angle then changes the \
                 drop's measured volume by about {}%; {}",
                (100.0 * (first + second)).round(),
                refinement(finer)
            )
        })
    })
}

/// The change in a drop's volume where its weight presses it on a wall, at first and at second order
/// in the interface's width.
///
/// A wall that repels it cuts off the outer tail of its profile, `W ln(2) / 4` of drop fluid on each unit
/// of area, and a wall that attracts it does the reverse. A curved profile also holds `pi^2 W^2 / 96` for
/// each unit of area and of curvature, and a drop that lands and becomes a cap frees some of that.
fn swelling(plan: &Plan, face: Face, radius: f64, angle: f64) -> Option<[f64; 2]> {
    const GAS_CONTRAST: f64 = 50.0;
    let model = &plan.model;
    let (dynamics, width) = (
        model.flow.dynamics?,
        model.interface?.width * plan.units.length(),
    );
    let excess = dynamics.drop.density - dynamics.ambient.density;
    let weight = excess * dynamics.gravity[face.axis] * [-1.0, 1.0][face.side];
    if weight <= 0.0 {
        return None;
    }
    // One over the square of the capillary length.
    let load = weight / dynamics.tension;
    let (density, viscosity) = (dynamics.drop.density, dynamics.drop.viscosity);
    let is_inertial = viscosity * viscosity < density * dynamics.tension * radius;
    let splashes = dynamics.density_contrast() > GAS_CONTRAST && excess > 0.0 && is_inertial;
    let (curvatures, freed_by_hemisphere) = match model.domain.body_dimension() {
        2 => (1.0, 1.0),
        _ => (2.0, 6.0 - 3.0 * 2_f64.cbrt()),
    };
    // Area of contact over volume: of a drop or a puddle at rest, and more after a free fall.
    let resting = (load * radius / curvatures).min(load.sqrt() / 2.0);
    let fall = f64::from(splashes) * longest_fall(model, face, radius);
    let contact = (resting + load * fall / 2.0).min(1.0 / width);
    let is_clear = |drop| gap_to(face, model, drop).is_some_and(|gap| gap > 0.0);
    let freed = f64::from(model.drops.iter().any(is_clear)) * freed_by_hemisphere;
    Some([
        width * LN_2 / 4.0 * angle.cos().abs() * contact,
        (PI * width / radius).powi(2) / 96.0 * freed * angle.sin(),
    ])
}

/// `None` for a drop that is no sphere.
fn gap_to(face: Face, model: &Model, drop: &Drop) -> Option<f64> {
    let Shape::Sphere { center, radius } = drop.shape else {
        return None;
    };
    Some((center[face.axis] - face.side as f64 * model.domain.side(face.axis)).abs() - radius)
}

/// The widest gap between a drop and a face. One that is no sphere may start anywhere, as may
/// those of a case that places none.
fn longest_fall(model: &Model, face: Face, radius: f64) -> f64 {
    let anywhere = model.domain.side(face.axis) - 2.0 * radius;
    let gaps = (model.drops.iter()).map(|drop| gap_to(face, model, drop).unwrap_or(anywhere));
    gaps.reduce(f64::max).unwrap_or(anywhere).max(0.0)
}

/// An inlet may suck, but then it has nothing to feed.
pub(super) fn backward_inlet(plan: &Plan) -> Option<String> {
    let feeds = &plan.survey.feeds;
    let nothing_enters = feeds
        .iter()
        .all(|feed| feed.highest.inward == 0.0 && feed.inlet.pressure.is_none());
    let feed = feeds.iter().find(|feed| {
        let has_cargo = feed.inlet.has_cargo();
        feed.highest.inward == 0.0 && feed.highest.speed > 0.0 && (has_cargo || nothing_enters)
    })?;
    let face = feed.inlet.face;
    if feed.inlet.profile.is_some() {
        let (face, key) = (face.name(), feed.inlet.speed_key());
        return Some(format!(
            "nothing enters through {face}, as `{key}` is negative; to feed fluid, make it positive"
        ));
    }
    Some(format!(
        "nothing enters through {}, as `{}.velocity` does not point into the box; to feed fluid, \
         make its {} component {}",
        face.name(),
        feed.inlet.key,
        crate::wording::AXES[face.axis],
        ["positive", "negative"][face.side]
    ))
}

pub(super) fn covered_outlet(plan: &Plan) -> Option<String> {
    let key = plan.survey.passages.covered_outlet.as_ref()?;
    Some(format!(
        "solids cover the outlet `{key}`, so nothing leaves there; let a channel reach it"
    ))
}

pub(super) fn unfed_surfactant(plan: &Plan) -> Option<String> {
    let is_insoluble = plan.model.surfactant.as_ref()?.bulk.is_none();
    (is_insoluble && plan.model.drops.is_empty() && plan.model.earlier.is_none()).then(|| {
        "the drop fluid from an inlet is clean, so there is no surfactant in this case; dissolve \
         some with [surfactant.bulk] and an inlet's `bulk_concentration`"
            .into()
    })
}

pub(super) fn dead_end(plan: &Plan) -> Option<String> {
    let key = plan.survey.passages.dead_end.as_ref()?;
    Some(format!(
        "no way leads from the inlet `{key}` to another open face, so its pressure drives nothing \
         through; add an \"outlet\", or open the channel"
    ))
}

/// Wetting, weight, a force or another inlet may draw fluid in against the pressure.
pub(super) fn weak_inlet(plan: &Plan) -> Option<String> {
    let (model, faces) = (&plan.model, &plan.survey.pressures.0);
    let dynamics = model.flow.dynamics?;
    if [dynamics.gravity, dynamics.force] != [[0.0; 3]; 2]
        || model.wettings().any(|surface| !surface.0.angles.is_empty())
        || model.inlets().any(|inlet| inlet.pressure.is_none())
    {
        return None;
    }
    model.inlets().find_map(|inlet| {
        let own = faces.iter().find(|own| own.face == inlet.face)?;
        let others = faces.iter().filter(|other| other.face != inlet.face);
        let lowest = others.map(|other| other.least).reduce(f64::min)?;
        (own.most < lowest).then(|| {
            format!(
                "nothing enters through {}, as `{}` is the lowest of the open faces; raise it \
                 above {}",
                inlet.face.name(),
                own.key,
                rounded(lowest)
            )
        })
    })
}

pub(super) fn inexact_walls(plan: &Plan) -> Option<String> {
    const TOLERABLE: f64 = 0.02;
    let walls = plan.method.walls.filter(|walls| walls.error > TOLERABLE)?;
    let (obstacle, remedy) = match walls.choice {
        WallChoice::Exact | WallChoice::NotNeeded => return None,
        WallChoice::Paper => (
            "the paper's scheme".into(),
            "use run.scheme = \"default\"".into(),
        ),
        WallChoice::TooFast => (
            format!(
                "a Reynolds number of {} for one cell",
                rounded(walls.reynolds)
            ),
            refinement(
                (walls.reynolds / Walls::MAX_REYNOLDS).min((walls.error / TOLERABLE).sqrt()),
            ),
        ),
    };
    Some(format!(
        "the flow through a gap of {} cells may be off by {}%, as {obstacle} rules out exact walls; \
         {remedy}",
        rounded(walls.gap),
        (100.0 * walls.error).round()
    ))
}

/// A box that follows a drop keeps it where it starts, so the ends act on it for the whole run.
pub(super) fn cramped_follower(plan: &Plan) -> Option<String> {
    const LEAST_RADII: f64 = 3.0;
    let (model, axis) = (&plan.model, plan.model.follow?.axis);
    let spheres = model.drops.iter().filter_map(|drop| match drop.shape {
        Shape::Sphere { center, radius } => Some((drop, center[axis], radius)),
        Shape::Distance(_) => None,
    });
    let (drop, center, radius) = spheres.max_by(|a, b| a.2.total_cmp(&b.2))?;
    let room = center.min(model.domain.side(axis) - center) / radius;
    (room < 0.99 * LEAST_RADII).then(|| {
        format!(
            "`{FOLLOW}` keeps the centre of `{}` only {} radii from an end of the box, which \
             changes its speed; place it at least {LEAST_RADII} radii from both ends",
            drop.key,
            rounded(room.max(0.0))
        )
    })
}
