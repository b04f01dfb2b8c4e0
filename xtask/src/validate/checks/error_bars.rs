//! The error bars of `lbm converge`, on cases whose parameter `exact` is the answer.

use anyhow::{Context, Result};

use super::{Job, Size};
use crate::validate::finding::Target;
use crate::validate::trial::Trial;

const CASES: [(&str, &str); 10] = [
    ("slit", "permeability"),
    ("pipe", "permeability"),
    ("duct", "permeability"),
    ("discs", "permeability"),
    ("wave", "crest_velocity_x"),
    ("plate", "wall_stress"),
    ("layers", "water_velocity_x"),
    ("circle", "coverage_max"),
    ("sphere", "coverage_max"),
    ("sheared_drop", "deformation"),
];

pub fn jobs(_: Size) -> Vec<Job> {
    vec![Job::new("ten-cases", ten_cases)]
}

fn ten_cases(trial: &Trial) -> Result<()> {
    let mut covering = 0;
    for (name, quantity) in CASES {
        let (case, study) = trial.converge(&format!("validation/converge/{name}"), quantity)?;
        let exact = case.parameter("exact").context("no `exact`")?;
        let error = |value: &serde_json::Value| Some((value.as_f64()? / exact - 1.0).abs());
        let finest = error(&study["values"][2]).context("no finest value")?;
        let bar = study["uncertainty"].as_f64().context("no error bar")? / exact;
        covering += u32::from(finest.max(error(&study["extrapolated"]).unwrap_or(0.0)) <= bar);
        trial.find(
            format!("{name}: error on the finest grid"),
            finest,
            Target::None,
        )?;
        let widest = (5.0 * finest).max(0.01);
        trial.find(format!("{name}: error bar"), bar, Target::Below(widest))?;
    }
    let quantity = "error bars that cover the answer";
    trial.find(quantity, covering.into(), Target::AtLeast(9.0))
}
