//! What may spoil a run, and what probably did.

use lbm_core::{Divergence, Precision, Scheme, Symptom};

use super::{RESOLVED_RADIUS, creeping, devices, refinement};
use crate::error::Key;
use crate::lattice::{Limit, Plan, along_open_axes, channel_width};
use crate::model::{Dynamics, Shape, Solid};
use crate::wording::{AXES, joined, rounded};

/// Above this Reynolds number of one cell, boundary layers fall between the cells.
const CELL_REYNOLDS: f64 = 20.0;
/// Spurious currents at an interface, over `sigma / mu`.
const SPURIOUS_CAPILLARY_NUMBER: f64 = 4e-4;

pub(crate) fn warnings(plan: &Plan) -> Vec<String> {
    let mut warnings: Vec<_> = exceeded_limits(plan).map(|l| exceeded(plan, l)).collect();
    let checks = [
        speeding_flow,
        rising_pressure,
        small_drops,
        oversized_drop,
        super::crowding::close_drops,
        false_distance,
        thin_interface,
        odd_mobility,
        long_interval,
        saturation,
        unresolved_flow,
        spurious_currents,
        unopposed_force,
        idle_gravity,
        paper_scheme_with_gas,
        devices::thin_wall,
        devices::distorted_image,
        devices::extreme_contact_angle,
        devices::flattened_drop,
        devices::backward_inlet,
        devices::covered_outlet,
        devices::dead_end,
        devices::weak_inlet,
        devices::long_slip,
        devices::inexact_walls,
        devices::unfed_surfactant,
        devices::cramped_follower,
        super::earlier::replaced_drops,
        super::earlier::lost_films,
        super::earlier::lost_surfactant,
        unused_cut,
        creeping::excess_inertia,
        creeping::idle_inertia,
        super::relaxation::sluggish_drops,
        super::relaxation::idle_steps,
    ];
    warnings.extend(checks.iter().filter_map(|check| check(plan)));
    let doubt = |solid: &Solid| Some(format!("`{}` {}", solid.key, solid.doubt.as_ref()?));
    warnings.extend(plan.model.solids.iter().filter_map(doubt));
    warnings
}

pub(crate) fn likely_cause(plan: &Plan, divergence: &Divergence) -> String {
    let slower = shorter_step(plan, plan.units.time() / 2.0);
    if let Some(cause) = super::surfactant::likely_cause(plan, divergence.symptom, &slower) {
        return cause;
    }
    let culprit = exceeded_limits(plan)
        .next()
        .map(|limit| exceeded(plan, limit));
    let suspects = [
        long_interval,
        speeding_flow,
        rising_pressure,
        unopposed_force,
        paper_scheme_with_gas,
        unresolved_flow,
        spurious_currents,
        thin_interface,
        odd_mobility,
        false_distance,
        saturation,
        devices::extreme_contact_angle,
        small_drops,
    ];
    culprit
        .or_else(|| suspects.iter().find_map(|check| check(plan)))
        .unwrap_or_else(|| {
            let cause = match divergence.symptom {
                Symptom::Phase(_) => "the flow stretched an interface faster than it could recover",
                _ => "the flow became too fast or too fine for the lattice",
            };
            let precision = match plan.setup.precision {
                Precision::F32 => "; also try run.precision = \"f64\"",
                _ => "",
            };
            format!("{cause}; use more cells, or {slower}{precision}")
        })
}

fn exceeded_limits(plan: &Plan) -> impl Iterator<Item = &Limit> {
    (plan.limits.iter()).filter(|limit| is_exceeded(plan, limit))
}

fn is_exceeded(plan: &Plan, limit: &Limit) -> bool {
    limit.value(plan.units.time()) > limit.tolerable * 1.001
}

fn exceeded(plan: &Plan, limit: &Limit) -> String {
    format!(
        "the {} (`{}`) is {} in lattice units, and results suffer above {}; {}",
        limit.name,
        limit.key,
        rounded(limit.value(plan.units.time())),
        rounded(limit.tolerable),
        shorter_step(plan, limit.longest_step())
    )
}

fn shorter_step(plan: &Plan, time_step: f64) -> String {
    if plan.units.is_lattice() {
        format!(
            "rescale the case so that it takes {} times as many steps",
            rounded(1.0 / time_step)
        )
    } else {
        format!("set `run.time_step` to {} or less", rounded(time_step))
    }
}

fn speeding_flow(plan: &Plan) -> Option<String> {
    let (speed, key) = plan.later_speed.clone().filter(|later| later.0 > 0.1)?;
    let remedy = shorter_step(plan, plan.units.time() * 0.04 / speed);
    let speed = rounded(speed);
    Some(format!(
        "`{key}` reaches a lattice speed of {speed} during the run; {remedy}"
    ))
}

fn rising_pressure(plan: &Plan) -> Option<String> {
    let is_of_a_face = |key: &Key| plan.survey.pressures.0.iter().any(|face| face.key == *key);
    let limits = || (plan.later_limits.iter()).filter(|limit| is_of_a_face(&limit.key));
    limits().find(|limit| is_exceeded(plan, limit))?;
    let tightest = limits().next()?;
    Some(format!(
        "`{}` changes so much during the run that the {} reaches {} in lattice units; {}",
        tightest.key,
        tightest.name,
        rounded(tightest.value(plan.units.time())),
        shorter_step(plan, tightest.longest_step())
    ))
}

fn small_drops(plan: &Plan) -> Option<String> {
    let (radius, least) = (
        plan.survey.start.radii?[0],
        RESOLVED_RADIUS * plan.model.interface?.width,
    );
    // The margin spares a radius that was measured from a formula, or rounded.
    (radius < 0.99 * least).then(|| {
        format!(
            "a drop has a radius of only {} cells; below {} a drop is poorly resolved, and may \
             fade into a larger one nearby; {}",
            rounded(radius),
            rounded(least),
            refinement(least / radius)
        )
    })
}

fn oversized_drop(plan: &Plan) -> Option<String> {
    let (domain, periodic) = (&plan.model.domain, plan.model.periodic());
    plan.model.drops.iter().find_map(|drop| {
        let Shape::Sphere { radius, .. } = drop.shape else {
            return None;
        };
        let is_tight = |&axis: &usize| periodic[axis] && 2.0 * radius >= domain.side(axis);
        let (key, axis) = (&drop.key, AXES[(0..domain.dimension()).find(is_tight)?]);
        Some(format!(
            "`{key}.radius` makes the drop wider than the box along {axis}, so it joins its own \
             periodic image; enlarge the box"
        ))
    })
}

fn false_distance(plan: &Plan) -> Option<String> {
    let slope = (plan.survey.start.distance_slope).filter(|slope| !(0.5..=2.0).contains(slope))?;
    let size = match slope {
        f64::INFINITY => "far more than 1".into(),
        _ => format!("{}, not 1,", rounded(slope)),
    };
    Some(format!(
        "`drops.distance` has a gradient of {size} at the interface, which then starts with the \
         wrong width; divide the formula by the size of its gradient"
    ))
}

fn thin_interface(plan: &Plan) -> Option<String> {
    (plan.model.interface?.width < 3.0).then(|| {
        "an `interface.width` under 3 cells makes the interface stick to the grid; use 4".into()
    })
}

fn odd_mobility(plan: &Plan) -> Option<String> {
    let mobility = plan.model.interface?.mobility?;
    let every = plan.method.clock.as_ref()?.every as f64;
    if (0.005..=0.5).contains(&(every * mobility)) {
        return None;
    }
    Some(format!(
        "an `interface.mobility` of {} spoils the interface's profile; it is in lattice units, and \
         works best from {} to {}",
        rounded(mobility),
        rounded(0.05 / every),
        rounded(0.17 / every)
    ))
}

/// Twice the program's own choice is still fair.
fn long_interval(plan: &Plan) -> Option<String> {
    let (every, bound) = (
        plan.model.interface?.every?,
        plan.method.clock.as_ref()?.bound,
    );
    (every > 1 && every as f64 > 2.0 * bound.steps).then(|| {
        format!(
            "an `interface.every` of {every} is too long, as it is limited by the {}; set it to {} \
             or less, or leave it to the program",
            bound.name,
            bound.steps.floor().max(1.0)
        )
    })
}

fn saturation(plan: &Plan) -> Option<String> {
    plan.model.flow.dynamics?;
    let (surfactant, coverage) = (plan.model.surfactant.as_ref()?, plan.survey.start.coverage);
    let tension = surfactant.relative_tension(coverage);
    (tension <= surfactant.tension_floor && tension < 1.0).then(|| {
        format!(
            "at a coverage of {} the tension starts on `surfactant.tension_floor`, where there is \
             no Marangoni stress; lower the coverage or the elasticity",
            rounded(coverage)
        )
    })
}

fn unresolved_flow(plan: &Plan) -> Option<String> {
    let Dynamics { ambient, drop, .. } = plan.model.flow.dynamics?;
    let viscosity = (ambient.viscosity / ambient.density).min(drop.viscosity / drop.density);
    let reynolds = plan.driving_speed()?.value * plan.units.length() / viscosity;
    (reynolds > CELL_REYNOLDS).then(|| {
        format!(
            "the viscosity is too low for this grid: the Reynolds number of one cell is {}, and \
             should be under {CELL_REYNOLDS}; {}",
            rounded(reynolds),
            refinement(reynolds / CELL_REYNOLDS)
        )
    })
}

/// They scale as `sigma / mu`, so a shorter step does not change their share of the flow.
fn spurious_currents(plan: &Plan) -> Option<String> {
    let dynamics = plan.model.flow.dynamics?;
    let viscosity = dynamics.ambient.viscosity.max(dynamics.drop.viscosity);
    let capillary = viscosity * plan.driving_speed()?.value / dynamics.tension;
    (capillary < SPURIOUS_CAPILLARY_NUMBER).then(|| {
        format!(
            "the capillary number of the flow is only {}, so spurious currents at the interface \
             may be as fast as the flow; raise the viscosity or the speed, or lower the tension",
            rounded(capillary)
        )
    })
}

fn unopposed_force(plan: &Plan) -> Option<String> {
    let dynamics = plan.model.flow.dynamics?;
    let acceleration = along_open_axes(&plan.model, dynamics.force) / dynamics.ambient.density;
    let speed = acceleration * plan.steps as f64 * plan.units.time() / plan.units.velocity();
    (channel_width(&plan.model, &plan.survey).is_none() && speed > 0.1).then(|| {
        format!(
            "no wall resists `flow.force`, so the lattice speed will grow to {}; add a wall, or \
             shorten the run",
            rounded(speed)
        )
    })
}

fn idle_gravity(plan: &Plan) -> Option<String> {
    let dynamics = plan.model.flow.dynamics?;
    (dynamics.gravity != [0.0; 3] && dynamics.density_contrast() == 1.0).then(|| {
        "`flow.gravity` moves nothing, as the densities are equal; set `fluids.drop.density`".into()
    })
}

fn unused_cut(plan: &Plan) -> Option<String> {
    let (cut, used) = (plan.model.run.cut?, plan.partition.counts());
    let [asked, used_text] =
        [cut, used].map(|cut| joined(&cut[..plan.model.domain.dimension()], " x "));
    (cut != used).then(|| {
        format!(
            "`run.cut` asks for {asked} ranks, but the run has {}, so the cut is {used_text}",
            plan.launch.ranks
        )
    })
}

fn paper_scheme_with_gas(plan: &Plan) -> Option<String> {
    let contrast = plan.model.flow.dynamics?.density_contrast();
    (plan.model.run.scheme == Scheme::Paper && contrast > 20.0).then(|| {
        format!(
            "at a density ratio of {} the paper's scheme gets the velocity in the lighter fluid \
             wrong; use run.scheme = \"default\"",
            rounded(contrast)
        )
    })
}
