//! `lbm converge`: one case on several grids, and what its results tend to.

mod estimate;
mod study;

use std::io::Write;
use std::path::{Path, PathBuf};

use lbm_cases::Case;

use crate::batch::Batch;
use crate::failure::{Failure, Result};
use crate::files::atomic;
use crate::folder::{CONVERGE_PLOT, CONVERGE_TABLE, DEFAULT_PARENT, Folder};
use crate::number::{by, rounded};
use crate::results::quantities::{Quantities, Quantity};
use crate::results::{columns, findings, plots};
use crate::run::{Options, Signals};
use crate::team::{Team, on_threads};
use study::{Level, Study};

const FILES: [&str; 2] = [CONVERGE_TABLE, CONVERGE_PLOT];
const DEFAULT_SCALES: [f64; 3] = [0.5, 0.71, 1.0];
const MOST_SCALE: f64 = 1000.0;

/// What to study. An empty list, or no folder, stands for the default.
pub struct Request<'a> {
    /// Columns of the history, or findings.
    pub quantities: &'a [String],
    /// Factors on the cells along each axis.
    pub scales: &'a [f64],
    /// The folder for the results.
    pub out: Option<&'a Path>,
}

/// Gives the path of `converge.json`. Collective.
pub fn converge(
    team: &Team,
    case: &Case,
    request: &Request,
    options: Options,
    watch_signals: impl FnOnce() -> Result<Signals>,
) -> Result<PathBuf> {
    let grids = grids(team, case, request.scales, options)?;
    let mut all = Quantities::default();
    all.add(case);
    let quantities = chosen(case, &all, request.quantities)?;
    let default_path = Path::new(DEFAULT_PARENT).join(format!("{}_converge", case.name()));
    let folder = Folder::claim(team, request.out.unwrap_or(&default_path))?;
    let contents = ("a study of convergence", FILES);
    let mut batch = Batch::new(team, &folder, options, grids.len(), contents)?;
    for grid in &grids {
        batch.admit(&subfolder(grid), || Ok(grid.clone()))?;
    }
    let signals = watch_signals()?;
    folder.begin_writing();
    // Those of an earlier study must not pass for this one's, if it is stopped.
    team.lead(|| FILES.iter().try_for_each(|name| folder.remove(name)))?;

    let mut levels = Vec::new();
    for grid in &grids {
        let cells = cells(grid);
        let label = format!("{} cells", by(&cells));
        if let Some(warning) = changed_box(case, grid) {
            team.complain(format_args!("warning: with {label}, {warning}"));
        }
        levels.push(Level {
            cells,
            cell_size: grid.units().length(),
            answer: batch.run(grid, &label, &subfolder(grid), &signals)?,
        });
    }
    team.lead(|| {
        let mut studies = Vec::from_iter(quantities.iter().map(|q| Study::new(q, &levels)));
        studies.retain(|study| !(study.is_empty() && request.quantities.is_empty()));
        atomic::write(&folder.file(CONVERGE_PLOT), |file| {
            study::chart(case, &studies).image()?.write_png(file)
        })?;
        atomic::write(&folder.file(CONVERGE_TABLE), |file| {
            serde_json::to_writer_pretty(&mut *file, &study::json(&studies))?;
            writeln!(file)
        })?;
        studies
            .iter()
            .for_each(|study| batch.note(study.verdict(case)));
        Ok(())
    })?;
    batch.end(FILES)?;
    Ok(folder.file(CONVERGE_TABLE))
}

/// The case on each grid, from coarse to fine.
fn grids(team: &Team, case: &Case, scales: &[f64], options: Options) -> Result<Vec<Case>> {
    let refuse = |problem: String| Err(Failure::Refused(format!("--scales: {problem}")));
    let mut scales = Vec::from(if scales.is_empty() {
        &DEFAULT_SCALES
    } else {
        scales
    });
    if let Some(bad) = (scales.iter()).find(|&&scale| !(scale > 0.0 && scale <= MOST_SCALE)) {
        return refuse(format!("{bad} is not above 0 and at most {MOST_SCALE}"));
    }
    if scales.len() < 3 {
        return refuse("an order takes three grids or more, such as 0.5,0.71,1".into());
    }
    scales.sort_by(f64::total_cmp);
    let mut grids: Vec<Case> = Vec::new();
    for (index, &scale) in scales.iter().enumerate() {
        let threads = options.threads.or(team.fair_threads());
        let grid = team.agree(on_threads(threads, || Ok(case.refined(scale)?)));
        let grid = grid.map_err(|failure| match case.units().is_lattice() {
            true => failure,
            false => failure.within(format_args!("with {scale} times the cells")),
        })?;
        if case.units().length() / grid.units().length() > 1.5 * scale {
            return refuse(format!(
                "the case has too few cells to take {scale} times them"
            ));
        }
        let is_no_finer = |last: &Case| grid.units().length() >= last.units().length() * 0.999;
        if grids.last().is_some_and(is_no_finer) {
            return refuse(format!(
                "{scale} gives {} cells, which is no finer than {} does; spread them further",
                by(&cells(&grid)),
                scales[index - 1],
            ));
        }
        grids.push(grid);
    }
    Ok(grids)
}

/// By default, the findings and the report's leading columns.
fn chosen<'a>(case: &Case, all: &'a Quantities, asked: &[String]) -> Result<Vec<&'a Quantity>> {
    let columns = columns::of(case);
    let mut names = Vec::from_iter(asked.iter().map(String::as_str));
    if names.is_empty() {
        names.extend(findings::possible(case).map(|finding| finding.name));
        names.extend(plots::leading(case, &columns).map(|column| column.name));
    }
    let firsts = (0..names.len()).filter(|&i| !names[..i].contains(&names[i]));
    firsts.map(|i| all.named("--quantity", names[i])).collect()
}

fn cells(case: &Case) -> Vec<usize> {
    let setup = case.setup();
    setup.cells[..setup.lattice.dimension()].into()
}

/// Named by its grid, so that a study with other scales can resume this one.
fn subfolder(case: &Case) -> String {
    by(&cells(case)).replace(' ', "")
}

fn changed_box(case: &Case, grid: &Case) -> Option<String> {
    let scale = case.units().length() / grid.units().length();
    let sides = cells(grid).into_iter().zip(cells(case));
    let changes = sides.map(|(new, old)| (new as f64 / (scale * old as f64) - 1.0).abs());
    let change = changes.fold(0.0, f64::max);
    (change > 1e-6).then(|| {
        format!(
            "a side of the box changes by {}% to keep the cells square; give the entries of \
             `domain.cells` a common factor of 8 or more to avoid that",
            rounded(100.0 * change, 2)
        )
    })
}
