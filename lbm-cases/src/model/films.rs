//! `[films]`.

use lbm_core::{MAX_COVERAGE, Scheme};

use super::keys;
use crate::error::Checked;
use crate::formula::{Formula, Variable, not_finite};
use crate::input::{Entry, Table};
use crate::wording::rounded;

pub(crate) struct Films {
    /// Of the coverage; `None` for ever.
    pub lifetime: Option<Formula>,
}

impl Films {
    pub(super) fn read(root: &Table, scheme: Scheme) -> Checked<Option<Self>> {
        let table = root.table("films", keys::FILMS)?;
        if !table.is_given() {
            return Ok(None);
        }
        if scheme == Scheme::Paper {
            return Err((table.key.problem("is no part of the paper's scheme"))
                .help("use run.scheme = \"default\", or remove [films]"));
        }
        let lifetime = table.optional("lifetime", read_lifetime)?;
        Ok(Some(Self { lifetime }))
    }
}

/// It may be infinite at some coverages.
fn read_lifetime(entry: &Entry) -> Checked<Formula> {
    let law = entry.formula(&[Variable::Coverage])?;
    let Some((coverage, time)) = law.over_coverages().find(|at| at.1.is_nan() || at.1 < 0.0) else {
        return Ok(law);
    };
    let place = format!(" at coverage {}", rounded(coverage));
    let problem = match time.is_nan() {
        true => not_finite(&entry.key, time, &place),
        false => entry.key.problem(format!("is {}{place}", rounded(time))),
    };
    Err(problem.help(format!(
        "a lifetime is zero or positive for every coverage from 0 to {MAX_COVERAGE}"
    )))
}
