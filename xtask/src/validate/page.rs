//! The stored results of full runs, and the tables and figures of docs/validation.md.

use std::fs;
use std::io::ErrorKind;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::checks::{CHECKS, Check, Size};
use super::finding::rounded;
use super::record::{Record, Style, Verdict};
use super::report::COLUMNS;
use super::{figure, in_repository};
use crate::files::replace;

const PAGE: &str = "docs/validation.md";
const END: &str = "<!-- end -->";

fn file_of(job: &str) -> PathBuf {
    in_repository(&format!("docs/validation/{job}.json"))
}

/// Stores a record, less others' data, and brings the page up to date.
pub fn store(record: &Record) -> Result<()> {
    let mut record = record.clone();
    record.curves.retain(|curve| curve.style != Style::Outside);
    // A line for each finding and curve keeps the file short, and its changes readable.
    let text = (serde_json::to_string(&record)?)
        .replace("{\"quantity\"", "\n{\"quantity\"")
        .replace("{\"panel\"", "\n{\"panel\"");
    replace(&file_of(&record.name), &(text + "\n"))?;
    redraw()
}

pub fn redraw() -> Result<()> {
    let results = stored()?;
    for (check, records) in &results {
        let path = in_repository(&format!("docs/validation/{}.svg", check.name));
        figure::write(&path, &Vec::from_iter(records.iter().flatten()))?;
    }
    (filled(&results)?.iter()).try_for_each(|(path, page)| replace(path, page))
}

/// Each check, with the record of each of its jobs that has one.
type Results = Vec<(&'static Check, Vec<Option<Record>>)>;

fn stored() -> Result<Results> {
    let read = |path: PathBuf| match fs::read_to_string(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        text => (text.map_err(anyhow::Error::from))
            .and_then(|text| Ok(Some(serde_json::from_str(&text)?)))
            .with_context(|| format!("cannot read {}", path.display())),
    };
    let of_check = |check: &'static Check| {
        let jobs = check.jobs(Size::Full);
        let records = jobs.iter().map(|job| read(file_of(&job.name)));
        Ok((check, records.collect::<Result<_>>()?))
    };
    CHECKS.iter().map(of_check).collect()
}

/// The main page, and then those beside the figures.
fn pages() -> Result<Vec<PathBuf>> {
    let mut pages = vec![in_repository(PAGE)];
    for entry in fs::read_dir(in_repository("docs/validation"))? {
        let path = entry?.path();
        pages.extend(
            path.extension()
                .is_some_and(|end| end == "md")
                .then_some(path),
        );
    }
    Ok(pages)
}

/// Each page, with the text between each `<!-- name -->` and the next `<!-- end -->` made anew.
fn filled(results: &Results) -> Result<Vec<(PathBuf, String)>> {
    let read = |path: PathBuf| {
        let text = fs::read_to_string(&path);
        let text = text.with_context(|| format!("cannot read {}", path.display()))?;
        Ok((path, text))
    };
    let mut pages: Vec<_> = pages()?.into_iter().map(read).collect::<Result<_>>()?;
    let mut fill = |name: &str, block: &dyn Fn(&str) -> String| {
        let mark = format!("<!-- {name} -->\n");
        let found = pages
            .iter_mut()
            .enumerate()
            .find_map(|(number, (_, page))| {
                let start = page.find(&mark)? + mark.len();
                let length = page[start..].find(END)?;
                let figures = if number == 0 { "validation/" } else { "" };
                page.replace_range(start..start + length, &block(figures));
                Some(())
            });
        found.with_context(|| format!("no page has `<!-- {name} -->` followed by `{END}`"))
    };
    for (check, records) in results {
        fill(check.name, &|figures| section(check, records, figures))?;
    }
    fill("overview", &|_| overview(results))?;
    Ok(pages)
}

fn row<T: AsRef<str>>(cells: impl IntoIterator<Item = T>) -> String {
    let escaped = |cell: T| {
        (cell.as_ref().replace('\n', " "))
            .replace('|', "\\|")
            .replace('*', "\\*")
    };
    let cells: Vec<_> = cells.into_iter().map(escaped).collect();
    format!("| {} |\n", cells.join(" | "))
}

fn heading(names: &[&str]) -> String {
    row(names) + &row(names.iter().map(|_| "---"))
}

fn overview(results: &Results) -> String {
    let mut text = heading(&["check", "what", "jobs", "drift", "cell updates"]);
    for (check, records) in results {
        let done = || records.iter().flatten();
        let count = |verdict| done().filter(|record| record.verdict() == verdict).count();
        let counts = [
            (count(Verdict::Met), "met"),
            (count(Verdict::Reported), "reported"),
            (count(Verdict::Missed), "MISSED"),
            (records.len() - done().count(), "not run"),
        ];
        let counts = (counts.iter().filter(|(count, _)| *count > 0))
            .map(|(count, verdict)| format!("{count} {verdict}"));
        let drifts = done().filter_map(|record| Some(record.drift.as_ref()?.measured));
        text += &row([
            format!("`{}`", check.name),
            check.title.into(),
            counts.collect::<Vec<_>>().join(", "),
            (drifts.reduce(f64::max)).map_or(String::new(), |drift| rounded(drift, 1)),
            rounded(done().map(|record| record.cell_updates).sum(), 2),
        ]);
    }
    text
}

fn section(check: &Check, records: &[Option<Record>], figures: &str) -> String {
    let mut text = heading(&[&["job"], &COLUMNS[..]].concat());
    for (job, record) in check.jobs(Size::Full).iter().zip(records) {
        let remark = |what: &str, verdict| [what, "", "", "", "", verdict].map(String::from);
        let lines = record
            .as_ref()
            .map_or(vec![remark("", "not run")], |record| {
                let drift = record.drift.iter().filter(|drift| !drift.is_met());
                (record
                    .findings
                    .iter()
                    .chain(drift)
                    .map(|finding| finding.columns()))
                .chain(record.failure.iter().map(|why| remark(why, "FAILED")))
                .collect()
            });
        let mut name = job.name[check.name.len() + 1..].to_string();
        for line in lines {
            text += &row([std::mem::take(&mut name)].into_iter().chain(line));
        }
    }
    if (records.iter().flatten()).any(|record| !record.curves.is_empty()) {
        text += &format!("\n![{}]({figures}{}.svg)\n", check.title, check.name);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_page_shows_the_stored_results() {
        for (path, page) in filled(&stored().unwrap()).unwrap() {
            let is_current = page == fs::read_to_string(path).unwrap();
            assert!(is_current, "run `cargo xtask validate --redraw`");
        }
    }
}
