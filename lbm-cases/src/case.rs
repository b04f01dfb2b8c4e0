//! A checked case.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use lbm_core::ranks::Partition;
use lbm_core::{Divergence, Setup};

use crate::input::{Attachments, Input, read_file};
use crate::lattice::Plan;
use crate::model::Model;
use crate::{
    CaseError, Dimension, Example, Launch, Output, Section, Steady, Units, advice, physics,
};

/// A case that has been read and checked, and is ready to run.
#[derive(Clone)]
pub struct Case {
    name: String,
    text: String,
    attachments: Attachments,
    parameters: BTreeMap<String, f64>,
    plan: Arc<Plan>,
    steady: Option<Steady>,
    warnings: Vec<String>,
    physics: BTreeMap<String, String>,
}

impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        (f.debug_struct("Case").field("name", &self.name)).finish_non_exhaustive()
    }
}

impl Case {
    /// Reads a case file or, if there is no such file, the built-in example of that name.
    ///
    /// Each override is `NAME=VALUE`, where `NAME` is a parameter or a dotted key.
    pub fn load(path_or_example: impl AsRef<Path>, overrides: &[&str]) -> Result<Self, CaseError> {
        Self::load_on(path_or_example, overrides, Launch::default())
    }

    /// As [`Case::load`], for a run that several processes share.
    pub fn load_on(
        path_or_example: impl AsRef<Path>,
        overrides: &[&str],
        launch: Launch,
    ) -> Result<Self, CaseError> {
        let path = path_or_example.as_ref();
        Self::find(path, overrides, &Attachments::new(), launch)
    }

    /// As [`Case::load`], where the overrides may name these arrays in the place of files.
    pub fn load_with(
        path_or_example: impl AsRef<Path>,
        overrides: &[&str],
        arrays: &Attachments,
    ) -> Result<Self, CaseError> {
        let path = path_or_example.as_ref();
        Self::find(path, overrides, arrays, Launch::default())
    }

    fn find(
        path: &Path,
        overrides: &[&str],
        arrays: &Attachments,
        launch: Launch,
    ) -> Result<Self, CaseError> {
        let file = path.display().to_string();
        let is_absent = matches!(path.try_exists(), Ok(false));
        match Example::named(&file) {
            Ok(example) if is_absent || path.is_dir() => {
                let Example { name, text, .. } = example;
                let input = Input::new(name, Path::new(""), text, overrides, arrays)?;
                Self::read(name, input, launch)
            }
            Err(_) if is_absent => Err(Example::not_found("case file or built-in example", &file)),
            _ => {
                let name = path.file_stem().unwrap_or_default().to_string_lossy();
                let folder = path.parent().unwrap_or(path);
                Self::read(
                    &name,
                    Input::new(&file, folder, &read_file(path)?, overrides, arrays)?,
                    launch,
                )
            }
        }
    }

    /// Reads a case from its text. Paths in it are relative to the working directory.
    pub fn from_text(name: &str, text: &str, overrides: &[&str]) -> Result<Self, CaseError> {
        Self::from_text_with(name, text, overrides, &Attachments::new())
    }

    /// As [`Case::from_text`], where the text and the overrides may name these arrays in the place
    /// of files.
    pub fn from_text_with(
        name: &str,
        text: &str,
        overrides: &[&str],
        arrays: &Attachments,
    ) -> Result<Self, CaseError> {
        let input = Input::new(name, Path::new(""), text, overrides, arrays)?;
        Self::read(name, input, Launch::default())
    }

    fn read(name: &str, input: Input, launch: Launch) -> Result<Self, CaseError> {
        let locate = |problem| input.locate(problem);
        let parameters = Model::parameters(&input.root).map_err(locate)?;
        let plan = (Model::read(&input.root, &parameters)
            .and_then(|model| Plan::new(model, launch)))
        .map_err(locate)?;
        let mut warnings = advice::warnings(&plan);
        let idle = (input.overridden_parameters()).filter(|name| !parameters.is_used(name));
        warnings
            .extend(idle.map(|name| format!("setting `{name}` does nothing: no formula uses it")));
        Ok(Self {
            name: name.into(),
            text: input.text,
            attachments: input.attachments,
            parameters: parameters.into_values(),
            physics: physics::physics(&plan),
            steady: Steady::of(&plan),
            plan: Arc::new(plan),
            warnings,
        })
    }

    /// The file's name without folder and extension, or the example's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What to simulate, in lattice units. The number of threads is left to the caller.
    pub fn setup(&self) -> Setup {
        self.plan.setup.clone()
    }

    /// How the grid is cut among the ranks of its [`Launch`].
    pub fn partition(&self) -> Partition {
        self.plan.partition.clone()
    }

    /// The step at which to stop: `run.steps`, or the one nearest to `run.time`.
    pub fn steps(&self) -> u64 {
        self.plan.steps
    }

    /// The whole number of steps that is nearest to a duration; at least 1, unless that is 0.
    pub fn steps_in(&self, duration: f64) -> u64 {
        self.plan.units.steps_in(duration)
    }

    /// When to stop earlier, if `run.steady` is set.
    pub fn steady(&self) -> Option<Steady> {
        self.steady
    }

    /// How often to write each kind of result.
    pub fn output(&self) -> Output {
        Output::of(&self.plan)
    }

    /// What lattice values are in the user's units.
    pub fn units(&self) -> Units {
        self.plan.units
    }

    /// The unit of a result of this kind, such as "m/s", if `domain.units` names its parts.
    pub fn unit_name(&self, dimension: Dimension) -> Option<String> {
        let model = &self.plan.model;
        (model.unit_names).of(dimension, model.domain.body_dimension() as i32)
    }

    /// The value of an entry of `[parameters]`.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        self.parameters.get(name).copied()
    }

    /// The value of every entry of `[parameters]`.
    pub fn parameters(&self) -> &BTreeMap<String, f64> {
        &self.parameters
    }

    /// The points at which the history follows the fields.
    pub fn probes(&self) -> &[crate::Probe] {
        &self.plan.survey.probes
    }

    /// The folder that `run.start_from` names.
    pub fn start_from(&self) -> Option<&Path> {
        Some(&self.plan.model.earlier.as_ref()?.folder)
    }

    /// The highest speed that the case gives or that is estimated for it, in the user's units.
    pub fn expected_speed(&self) -> f64 {
        (self.plan.speeds.iter()).fold(0.0, |most, speed| speed.value.max(most))
    }

    /// What may spoil the result, each with its remedy.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The grid, the memory, the steps, the lattice values and the dimensionless groups, for people
    /// to read.
    pub fn describe(&self) -> Vec<Section> {
        advice::describe(&self.plan)
    }

    /// What probably made this case diverge, and what to change, to follow "likely cause: ".
    pub fn likely_cause(&self, divergence: &Divergence) -> String {
        advice::likely_cause(&self.plan, divergence)
    }

    /// The case file with the overrides applied, paths made absolute and the comments kept. It
    /// runs to the same bits, from any folder that has its [`Case::attachments`].
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The arrays that came with the case in memory, and that its text names.
    pub fn attachments(&self) -> &Attachments {
        &self.attachments
    }

    /// Every key that decides the state at a given step, with its value in a fixed form.
    ///
    /// Comments, layout, the length of the run, `run.steady`, `run.simd`, `run.cut` and `[output]`
    /// leave it as it is, and so does moving an image or a mesh. Store it with a checkpoint, for
    /// [`Case::physics_difference`].
    pub fn physics(&self) -> &BTreeMap<String, String> {
        &self.physics
    }

    /// This case, ready to go on from a checkpoint whose [`Case::physics`] was saved.
    ///
    /// If the case leaves the time step to the program, and differs from the saved one in nothing
    /// else, it takes the saved step, which another release may have chosen by another rule.
    /// `run.time` and `[output]` keep their times. Any other case stays as it is.
    pub fn continuing(&self, saved: &BTreeMap<String, String>) -> Result<Self, CaseError> {
        let step = physics::other_time_step(saved, &self.physics);
        let Some(step) = step.filter(|_| self.plan.model.run.time_step.is_none()) else {
            return Ok(self.clone());
        };
        self.with(&[format!("{}={step:e}", physics::TIME_STEP)])
    }

    /// This case with about `scale` times its cells along each axis, for the same simulated time.
    /// A given `run.time_step` shrinks with the cells. The case must have `domain.size`.
    pub fn refined(&self, scale: f64) -> Result<Self, CaseError> {
        if self.units().is_lattice() {
            let message = "the case is in lattice units, so another grid would be another case";
            let help = "give it `domain.size`, and its values in your own units";
            return Err(CaseError::new(message, Some(help.into())));
        }
        let time_step = self.units().time();
        self.with(&crate::refine::overrides(
            &self.plan.model,
            time_step,
            scale,
        ))
    }

    fn with(&self, overrides: &[String]) -> Result<Self, CaseError> {
        let name = &self.name;
        let sets = Vec::from_iter(overrides.iter().map(String::as_str));
        let input = Input::new(name, Path::new(""), &self.text, &sets, &self.attachments)?;
        Self::read(name, input, self.plan.launch)
    }

    /// How this case differs from the one whose [`Case::physics`] was saved, such as
    /// "`interface.tension` was 0.01 and is now 0.02"; `None` if it may continue that one.
    pub fn physics_difference(&self, saved: &BTreeMap<String, String>) -> Option<String> {
        physics::difference(saved, &self.physics)
    }
}
