//! From a checked case to lattice values.

mod carried;
mod clock;
mod faces;
mod inertia;
mod limits;
mod method;
mod relaxation;
mod scales;
mod setup;
mod speeds;
mod swings;
mod viscosity;
mod walls;

use std::sync::Arc;

use lbm_core::Setup;
use lbm_core::ranks::Partition;

use crate::error::{Checked, Key};
use crate::geometry::Geometry;
use crate::model::unsteady::{UnsteadyFlow, check_wall_run};
use crate::model::{Dynamics, Length, Model};
use crate::survey::Survey;
use crate::wording::rounded;
use crate::{Launch, Units, memory};
pub(crate) use inertia::{Inertia, Shortcut};
pub(crate) use limits::Limit;
use method::{Estimates, Method};
pub(crate) use relaxation::{Relaxed, Slowing};
pub(crate) use scales::Scales;
pub(crate) use speeds::{Speed, along_open_axes, channel_width};
pub(crate) use walls::{WallChoice, Walls};

/// A given lattice speed above this is refused: it is over half the speed of sound.
const MAX_SPEED: f64 = 0.3;
const MAX_STEPS: f64 = 1e15;

/// A case on its lattice.
pub(crate) struct Plan {
    pub model: Model,
    pub survey: Survey,
    /// `None` without `flow.reynolds`.
    pub inertia: Option<Inertia>,
    pub shortcut: Option<Shortcut>,
    /// `None` without `flow.relaxation_time`.
    pub relaxed: Option<Relaxed>,
    pub slowing: Option<Slowing>,
    pub speeds: Vec<Speed>,
    /// The tightest first.
    pub limits: Vec<Limit>,
    pub units: Units,
    pub method: Method,
    pub steps: u64,
    /// The highest lattice speed of the velocities that change during the run, and its key.
    pub later_speed: Option<(f64, Key)>,
    /// What `limits` would be if the step were chosen for the whole run, where an open face changes.
    pub later_limits: Vec<Limit>,
    pub setup: Setup,
    pub launch: Launch,
    pub partition: Partition,
}

impl Plan {
    pub fn new(mut model: Model, launch: Launch) -> Checked<Self> {
        let outline = setup::setup(&model, Units::new(&model, 1.0), None, 1);
        let partition = launch.partition(&outline, model.run.cut)?;
        memory::check_fits(&outline, &partition, launch)?;

        let geometry = Arc::new(Geometry::new(&mut model)?);
        let mut survey = Survey::take(&mut model, &geometry)?;
        viscosity::make_typical(&mut model, &survey)?;
        let shortcut = Shortcut::find(&mut model, &survey);
        let slowing = Slowing::find(&mut model, &survey);
        let relaxed = Relaxed::raise(&mut model, &survey)?;
        let inertia = Inertia::raise(&mut model, &survey)?;
        let unsteady = UnsteadyFlow::of(&model);
        let chooses_step = model.given_duration().is_none();
        if let Some(flow) = unsteady.as_ref().filter(|_| chooses_step) {
            survey.start.speed = survey.start.speed.max(flow.watch.speed);
        }
        let speeds = speeds::speeds(&model, &survey);
        let limits = limits::limits(&model, &survey, &speeds);
        let units = Units::new(&model, limits::time_step(&model, &limits)?);
        check_range(&limits, units)?;
        for speed in speeds.iter().filter(|speed| speed.is_given) {
            check_speed(&speed.key, speed.value / units.velocity(), units)?;
        }

        let steps = steps(&model, units)?;
        let duration = steps as f64 * units.time();
        let mut later_speeds = Vec::new();
        if let Some(flow) = &unsteady {
            later_speeds.push((flow.check_run(duration)?, Key::from("flow.velocity")));
        }
        for (motion, key) in model.wall_motions() {
            later_speeds.push((check_wall_run(motion, &key, duration)?, key));
        }
        for feed in survey.feeds.iter().filter(|feed| feed.inlet.is_unsteady()) {
            later_speeds.push((feed.check_run(duration)?, feed.inlet.speed_key()));
        }
        let later_speed = (later_speeds.into_iter())
            .map(|(speed, key)| (speed / units.velocity(), key))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((speed, key)) = &later_speed {
            check_speed(key, *speed, units)?;
        }
        let unsteady = unsteady.map(|flow| (flow.watch.speed, flow.refresh_every(units.time())));
        // No choice may depend on the length of the run, as a survey over that length would.
        let (mut later_limits, mut lasting) = (Vec::new(), None);
        if model.has_unsteady_face() && chooses_step {
            let whole = survey.watched_for(&model, Some(duration))?;
            later_limits = limits::limits(&model, &whole, &speeds::speeds(&model, &whole));
        } else if model.has_unsteady_face() {
            lasting = survey.watched_for(&model, None).ok();
        }
        let lasting = lasting.as_ref().unwrap_or(&survey);
        let lasting_speeds = speeds::speeds(&model, lasting);
        let method = Method::choose(&Estimates {
            model: &model,
            survey: lasting,
            speeds: &lasting_speeds,
            limits: &limits,
            units,
            unsteady,
        });
        let refresh_every = unsteady.map_or(1, |(_, steps)| steps);
        let mut setup = setup::setup(
            &model,
            units,
            Some((geometry, &survey.space)),
            refresh_every,
        );
        method.apply_to(&mut setup);
        Ok(carried::into_setup(Self {
            setup,
            method,
            launch,
            partition,
            model,
            survey,
            inertia,
            shortcut,
            relaxed,
            slowing,
            speeds,
            limits,
            units,
            steps,
            later_speed,
            later_limits,
        }))
    }

    /// The radius of the largest drop, in the user's units.
    pub fn radius(&self) -> Option<f64> {
        Some(self.survey.start.radii?[1] * self.units.length())
    }

    /// The highest speed at which something drives the fluid, in the user's units.
    pub fn driving_speed(&self) -> Option<&Speed> {
        speeds::fastest_drive(&self.speeds)
    }

    /// The fluids and the gravity of the case file, whatever `[flow]` makes of them.
    pub fn given_dynamics(&self) -> Option<Dynamics> {
        (self.inertia.map(|inertia| inertia.given))
            .or(self.relaxed.map(|relaxed| relaxed.given))
            .or(self.model.flow.dynamics)
    }
}

/// Refuses values so far apart that their lattice values overflow.
fn check_range(limits: &[Limit], units: Units) -> Checked<()> {
    let overflowing = limits.iter().find(|l| !l.value(units.time()).is_finite());
    let scales = [
        units.time(),
        units.pressure(),
        units.diffusivity(),
        units.bulk(),
    ];
    if overflowing.is_none() && scales.iter().all(|scale| scale.is_normal()) {
        return Ok(());
    }
    let culprit = overflowing.or(limits.first());
    let key = culprit.map_or("run.time_step".into(), |limit| limit.key.clone());
    Err(
        (key.problem("is out of all proportion to the rest of the case"))
            .help("check its exponent, and those of `domain.size` and `run.time_step`"),
    )
}

fn check_speed(key: &Key, speed: f64, units: Units) -> Checked<()> {
    if speed <= MAX_SPEED {
        return Ok(());
    }
    let complaint = format!(
        "gives a lattice speed of {} cells per step, near or past the speed of sound (0.577)",
        rounded(speed)
    );
    Err(key.problem(complaint).help(if units.is_lattice() {
        "keep speeds below 0.1, or give `domain.size` to work in your own units".into()
    } else {
        format!(
            "set `run.time_step` to {} or less",
            rounded(units.time() * 0.04 / speed)
        )
    }))
}

fn steps(model: &Model, units: Units) -> Checked<u64> {
    match model.run.length {
        Length::Steps(steps) => Ok(steps),
        Length::Time(time) if time / units.time() <= MAX_STEPS => Ok(units.steps_in(time)),
        Length::Time(time) => {
            let steps = rounded(time / units.time());
            Err(Key::from("run.time")
                .problem(format!("takes {steps} steps, over the limit of 1e15")))
        }
    }
}
