//! `lbm sweep`: one run for each combination of some values.

mod plan;
mod table;

use std::path::Path;

use crate::args::SweepArguments;
use crate::batch::Batch;
use crate::failure::{Failure, Result};
use crate::files::atomic;
use crate::folder::{DEFAULT_PARENT, Folder, SWEEP_PLOT, SWEEP_TABLE};
use crate::results::quantities::Quantities;
use crate::run::Signals;
use crate::team::Team;
use plan::Plan;
use table::Entry;

const FILES: [&str; 2] = [SWEEP_TABLE, SWEEP_PLOT];

/// Collective.
pub fn sweep(team: &Team, arguments: &SweepArguments) -> Result<()> {
    let plan = Plan::new(&arguments.vary, &arguments.case.set)?;
    let options = arguments.how.options();
    let load = |run: &[usize]| {
        let overrides = plan.overrides(run);
        (arguments.case.load_on(team, &overrides, options.threads))
            .map_err(|failure| failure.within(format_args!("with {}", overrides.join(", "))))
    };
    // A case holds its images and scans, so each is read again for its run, and none is kept.
    let (mut quantities, mut first) = (Quantities::default(), None);
    for run in &plan.runs {
        let case = load(run)?;
        quantities.add(&case);
        first.get_or_insert_with(|| (case.name().to_owned(), case.setup().interface.is_some()));
    }
    let (name, has_drops) = first.unwrap_or_default();
    let default = if has_drops {
        "deformation"
    } else {
        "max_speed"
    };
    let plotted = quantities.named("--plot", arguments.plot.as_deref().unwrap_or(default))?;
    let default_path = Path::new(DEFAULT_PARENT).join(format!("{name}_sweep"));
    let folder = Folder::claim(team, arguments.out.as_ref().unwrap_or(&default_path))?;
    let mut batch = Batch::new(team, &folder, options, plan.runs.len(), ("a sweep", FILES))?;
    for run in &plan.runs {
        batch.admit(&plan.folder_name(run), || load(run))?;
    }
    let signals = Signals::watch(team)?;
    folder.begin_writing();

    let mut entries = Vec::new();
    for run in &plan.runs {
        let case = &load(run).map_err(|failure| Failure::Other(failure.to_string()))?;
        let label = plan.overrides(run).join(", ");
        let answer = batch.run(case, &label, &plan.folder_name(run), &signals)?;
        let typed = plan.values(run)[0]
            .parse()
            .ok()
            .filter(|x: &f64| x.is_finite());
        let x = typed.or(case.parameter(&plan.axes[0].name));
        entries.push(Entry { run, x, answer });
        team.lead(|| {
            atomic::write(&folder.file(SWEEP_TABLE), |file| {
                table::write_csv(file, &plan, &quantities.names(), &entries)
            })?;
            let chart = table::chart(&plan, plotted, &entries);
            atomic::write(&folder.file(SWEEP_PLOT), |file| {
                chart.image()?.write_png(file)
            })
        })?;
    }
    batch.end(FILES)
}
