//! A case in figures, for people to read.

use lbm_core::Scheme;

use super::cost::{cpus, spoken, wall_time};
use crate::geometry::length;
use crate::lattice::{Plan, Scales, WallChoice};
use crate::memory::needed_per_rank;
use crate::wording::{bytes, joined, rounded};

/// One titled group of the lines that describe a case.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Section {
    /// Such as "Dimensionless groups".
    pub title: &'static str,
    /// Labels with their values.
    pub rows: Vec<(String, String)>,
}

impl Section {
    fn new(title: &'static str) -> Self {
        let rows = Vec::new();
        Self { title, rows }
    }

    fn text(&mut self, label: &str, value: impl ToString) {
        self.rows.push((label.into(), value.to_string()));
    }

    fn number(&mut self, label: &str, value: f64) {
        let value = if value.is_finite() {
            rounded(value)
        } else {
            "infinite".into()
        };
        self.text(label, value);
    }

    fn group(&mut self, label: &str, value: f64, definition: &str) {
        self.number(&format!("{label} = {definition}"), value);
    }
}

pub(crate) fn describe(plan: &Plan) -> Vec<Section> {
    let mut sections = vec![grid(plan), time(plan), lattice_values(plan), groups(plan)];
    sections.retain(|section| !section.rows.is_empty());
    sections
}

fn grid(plan: &Plan) -> Section {
    let domain = &plan.model.domain;
    let mut section = Section::new("Grid");
    section.text("cells", joined(&domain.cells[..domain.dimension()], " x "));
    section.text("lattice", domain.lattice.name());
    if domain.is_axisymmetric() {
        section.text("geometry", "axisymmetric about y = 0");
    }
    if domain.is_physical {
        section.number("cell size", domain.cell_size);
    } else {
        section.text("units", "lattice");
    }
    if let Some(radii) = plan.survey.start.radii {
        let mut radii = radii.map(rounded).to_vec();
        radii.dedup();
        section.text("cells per radius", radii.join(" to "));
    }
    if plan.model.drops.iter().any(|drop| drop.packing.is_some()) {
        section.text("drops", plan.model.drops.len());
    }
    let passages = &plan.survey.passages;
    if !plan.model.solids.is_empty() {
        section.number("porosity (share of fluid cells)", passages.porosity);
    }
    if let Some(gap) = passages.gap {
        section.number("cells across a typical gap", gap);
    }
    if let Some(walls) = plan.method.walls {
        let choice = match walls.choice {
            WallChoice::Exact => "exact at any viscosity".into(),
            WallChoice::NotNeeded => "plain bounce-back".into(),
            WallChoice::Paper => "plain bounce-back, as in the paper".into(),
            WallChoice::TooFast => format!(
                "plain bounce-back, as the Reynolds number of one cell is {}",
                rounded(walls.reynolds)
            ),
        };
        section.text("walls", choice);
    }
    if let Some(ahead) = plan.model.follow {
        section.text("box follows the drop", format!("towards {}", ahead.name()));
    }
    section.text("precision", plan.setup.precision.name());
    let memory = bytes(needed_per_rank(&plan.setup, &plan.partition));
    if plan.launch.ranks == 1 {
        section.text("memory", memory);
    } else {
        section.text(
            "ranks",
            joined(&plan.partition.counts()[..domain.dimension()], " x "),
        );
        section.text("memory per rank", memory);
    }
    section
}

fn time(plan: &Plan) -> Section {
    let mut section = Section::new("Time");
    if !plan.units.is_lattice() {
        let reason = match (plan.model.run.time_step, plan.limits.first()) {
            (None, Some(limit)) => format!("limited by the {}", limit.name),
            _ => "set by run.time_step".into(),
        };
        section.text(
            "time step",
            format!("{}, {reason}", rounded(plan.units.time())),
        );
        section.number("duration", plan.steps as f64 * plan.units.time());
    }
    if let Some(inertia) = plan.inertia {
        let change = match inertia.factor {
            1.0 => "not raised: the case's Reynolds number reaches flow.reynolds".into(),
            factor => format!("raised {} times by flow.reynolds", rounded(factor)),
        };
        section.text("inertia", change);
    }
    if let (Some(relaxed), Some(raised)) = (plan.relaxed, plan.model.flow.dynamics) {
        let (given, raised) = (relaxed.given.ambient, raised.ambient);
        let change = format!(
            "flow.relaxation_time adds {} to each density and {} to each viscosity",
            rounded(raised.density - given.density),
            rounded(raised.viscosity - given.viscosity)
        );
        section.text("inertia", change);
    }
    section.text("steps", plan.steps);
    if let (Some(clock), Some(given)) = (&plan.method.clock, plan.model.interface) {
        let reason = match (given.every, plan.model.run.scheme) {
            (Some(_), _) => "set by interface.every".into(),
            (_, Scheme::Paper) => "as in the paper".into(),
            _ => format!("limited by the {}", clock.bound.name),
        };
        let plural = if clock.every == 1 { "" } else { "s" };
        section.text(
            "interface every",
            format!("{} step{plural}, {reason}", clock.every),
        );
    }
    if let Some(films) = &plan.model.films {
        let lifetime = films.lifetime.as_ref().map_or("for ever".into(), |law| {
            let coverage = plan.survey.start.coverage;
            match law.at_coverage(coverage) / plan.units.time() {
                f64::INFINITY => format!("for ever at a coverage of {}", rounded(coverage)),
                steps => format!(
                    "{} steps at a coverage of {}",
                    rounded(steps),
                    rounded(coverage)
                ),
            }
        });
        section.text("films last", lifetime);
    }
    section.number(
        "cell updates",
        plan.steps as f64 * plan.model.domain.cell_count() as f64,
    );
    let cpus = cpus(plan);
    let time = spoken(wall_time(plan, plan.steps as f64, cpus));
    let plural = if cpus == 1 { "" } else { "s" };
    section.text("wall time", format!("about {time} on {cpus} CPU{plural}"));
    section
}

fn lattice_values(plan: &Plan) -> Section {
    let mut section = Section::new("Lattice values");
    for limit in &plan.limits {
        let value = rounded(limit.value(plan.units.time()));
        if plan.units.is_lattice() {
            section.text(limit.name, value);
        } else {
            section.text(
                limit.name,
                format!("{value} (limit {})", rounded(limit.accurate)),
            );
        }
    }
    if let Some((speed, _)) = plan.later_speed {
        section.number("highest speed in the run", speed);
    }
    if let (Some(interface), Some(mobility)) = (plan.model.interface, plan.setup.mobility()) {
        section.number("interface width", interface.width);
        section.number("mobility", mobility);
        if let Some(clock) = plan.method.clock.as_ref().filter(|clock| clock.every > 1) {
            section.number("mobility per interval", mobility * clock.every as f64);
        }
    }
    section
}

fn groups(plan: &Plan) -> Section {
    let mut section = Section::new("Dimensionless groups");
    let scales = Scales::of(&plan.model, &plan.survey, &plan.speeds);
    let (size, speed) = (scales.size, scales.speed);
    let (l, meaning) = if scales.is_radius {
        ("R", "largest radius")
    } else {
        ("L", "narrowest side")
    };
    section.group(l, size, meaning);
    if let Some((speed, meaning)) = &speed {
        section.group("U", *speed, meaning);
    }
    let speed = speed.map(|speed| speed.0);
    if let Some(dynamics) = plan.given_dynamics() {
        let (density, viscosity) = (dynamics.ambient.density, dynamics.ambient.viscosity);
        let (tension, has_drops) = (dynamics.tension, plan.model.interface.is_some());
        if plan.model.flow.shear_laws[0].is_some() {
            section.group(
                "mu",
                viscosity,
                "ambient viscosity at the typical rate of shear",
            );
        }
        if let Some(speed) = speed {
            section.group(
                "Re",
                density * speed * size / viscosity,
                &format!("rho U {l} / mu"),
            );
        }
        if let Some(speed) = speed.filter(|_| has_drops) {
            section.group("Ca", viscosity * speed / tension, "mu U / sigma");
            section.group(
                "We",
                density * speed * speed * size / tension,
                "rho U^2 R / sigma",
            );
        }
        if has_drops {
            let ohnesorge = viscosity / (density * tension * size).sqrt();
            section.group("Oh", ohnesorge, "mu / sqrt(rho sigma R)");
            let weight = length(dynamics.gravity) * (dynamics.drop.density - density).abs();
            if weight > 0.0 {
                section.group(
                    "Bo",
                    weight * size * size / tension,
                    "g |rho_drop - rho| R^2 / sigma",
                );
            }
            section.group(
                "density ratio",
                dynamics.drop.density / density,
                "drop / ambient",
            );
            section.group(
                "viscosity ratio",
                dynamics.drop.viscosity / viscosity,
                "drop / ambient",
            );
        }
        if let Some(surface) = &plan.model.flow.surface_viscosity {
            for (name, law) in [
                ("dilatational Bq", &surface.dilatational),
                ("shear Bq", &surface.shear),
            ] {
                let number = law.at_coverage(plan.survey.start.coverage) / (viscosity * size);
                section.group(name, number, "surface viscosity / (mu R)");
            }
        }
    }
    if let Some(inertia) = plan.inertia.filter(|inertia| inertia.factor > 1.0) {
        let speed = if speed.is_some() { "U" } else { "sigma / mu" };
        section.number(&format!("Re as run, on {speed}"), inertia.reynolds);
    }
    surfactant_groups(plan, size, speed, &mut section);
    section
}

fn surfactant_groups(plan: &Plan, radius: f64, speed: Option<f64>, section: &mut Section) {
    let Some(surfactant) = &plan.model.surfactant else {
        return;
    };
    if let Some(speed) = speed {
        section.group("Pe", speed * radius / surfactant.diffusivity, "U R / Ds");
    }
    if plan.model.flow.dynamics.is_some() {
        let tension = surfactant.relative_tension(plan.survey.start.coverage);
        section.number("lowest initial tension / sigma", tension);
    }
    let Some(bulk) = &surfactant.bulk else {
        return;
    };
    if let Some(speed) = speed {
        section.group("bulk Pe", speed * radius / bulk.diffusivity, "U R / Db");
        section.group("Bi", bulk.desorption * radius / speed, "desorption R / U");
    }
    section.number(
        "equilibrium coverage",
        surfactant.equilibrium(bulk, plan.survey.start.concentration),
    );
}
