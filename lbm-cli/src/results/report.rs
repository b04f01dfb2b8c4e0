//! `report.html`: one page that needs no other file. It holds no timings, so the same run always
//! gives the same page.

use std::fs::File;
use std::io::{self, Write};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use lbm_cases::{Case, Dimension};
use lbm_core::measure::Body;

use super::columns::{self, Row};
use super::labels::{title, with_unit};
use super::summary::{Status, Summary};
use super::{cards, plots};
use crate::folder::{Folder, Frames, HISTORY};
use crate::number::{point, rounded};

const MOST_FRAMES: usize = 100;
const MOST_DROPS: usize = 12;

pub fn write(
    page: &mut dyn Write,
    case: &Case,
    folder: &Folder,
    summary: &Summary,
    last_row: &Row,
) -> io::Result<()> {
    let name = escape(case.name());
    writeln!(
        page,
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{name} · lbm</title>
<style>
{}</style>
<main>
<h1>{name}</h1>"#,
        include_str!("report.css")
    )?;
    write_outcome(page, case, summary)?;
    cards::write_figures(page, case, summary, last_row)?;
    write_animation(page, folder)?;
    cards::write(page, case, summary)?;
    writeln!(page, r#"<h2>History</h2><div class="cards">"#)?;
    for (title, chart) in plots::of(case, &folder.file(HISTORY), &columns::of(case))? {
        writeln!(
            page,
            "<figure><figcaption>{title}</figcaption>{}</figure>",
            chart.svg()?
        )?;
    }
    writeln!(page, "</div>")?;
    write_drops(page, case, summary)?;
    write_case(page, case)?;
    writeln!(
        page,
        "<footer>lbm {}</footer>\n</main>\n</html>",
        summary.version
    )
}

fn write_outcome(page: &mut dyn Write, case: &Case, summary: &Summary) -> io::Result<()> {
    let status = match summary.status {
        Status::Finished if summary.steady => "steady",
        Status::Finished => "finished",
        Status::Interrupted => "interrupted",
        Status::Diverged => "diverged",
    };
    let (class, verdict) = match summary.status {
        _ if !summary.sound => ("bad", ", not sound"),
        Status::Interrupted => ("warning", ""),
        _ if !summary.warnings.is_empty() => ("warning", ", with warnings"),
        _ => ("good", ", sound"),
    };
    let cells: Vec<_> = summary.cells.iter().map(usize::to_string).collect();
    let clock = match case.units().is_lattice() {
        true => "lattice units".into(),
        false => escape(&format!(
            "t = {}",
            with_unit(case, summary.time, Dimension::Time)
        )),
    };
    writeln!(
        page,
        r#"<p class="facts"><span class="status {class}">{status}{verdict}</span> {} steps · {clock} · {} cells{} · {} · {}</p>"#,
        summary.steps,
        cells.join(" × "),
        if Body::of(&case.setup()).is_revolved() {
            ", axisymmetric"
        } else {
            ""
        },
        summary.lattice,
        summary.precision,
    )?;
    if let Some(divergence) = &summary.divergence {
        let text = escape(&divergence.to_string());
        writeln!(page, r#"<p class="notice bad">The run {text}</p>"#)?;
    }
    for warning in &summary.warnings {
        writeln!(page, r#"<p class="notice warning">{}</p>"#, escape(warning))?;
    }
    Ok(())
}

fn write_animation(page: &mut dyn Write, folder: &Folder) -> io::Result<()> {
    let steps = folder.steps_of(Frames::PICTURES);
    let Some(last) = steps.len().min(MOST_FRAMES).checked_sub(1) else {
        return Ok(());
    };
    writeln!(page, r#"<figure id="animation">"#)?;
    for frame in 0..=last {
        let step = steps[frame * (steps.len() - 1) / last.max(1)];
        let hidden = if frame < last { " hidden" } else { "" };
        write!(
            page,
            r#"<img{hidden} alt="step {step}" src="data:image/png;base64,"#
        )?;
        let mut picture = File::open(folder.file(&Frames::PICTURES.path(step)))?;
        {
            let mut encoder = EncoderWriter::new(&mut *page, &STANDARD);
            io::copy(&mut picture, &mut encoder)?;
            encoder.finish()?;
        }
        writeln!(page, r#"">"#)?;
    }
    writeln!(
        page,
        r#"<div class="controls"><button type="button">Play</button>
<input type="range" aria-label="Frame" min="0" max="{last}" value="{last}"><output></output></div>
</figure>
<script>
{}</script>"#,
        include_str!("report.js")
    )
}

fn write_drops(page: &mut dyn Write, case: &Case, summary: &Summary) -> io::Result<()> {
    let count = summary.drops.len();
    if count == 0 {
        return Ok(());
    }
    writeln!(
        page,
        r#"<h2>Drops at the last step</h2><div class="card"><table class="drops">"#
    )?;
    let titles = [
        "id",
        &title(case, "volume", Dimension::Volume),
        &title(case, "centre", Dimension::Length),
        &title(case, "velocity", Dimension::Speed),
        "deformation",
        "tilt",
        "roundness",
        "coverage",
    ];
    writeln!(page, "<tr><th>{}", titles.map(escape).join("<th>"))?;
    for drop in summary.drops.iter().take(MOST_DROPS) {
        let coverage = [drop.coverage_min, drop.coverage_max].map(|value| rounded(value, 4));
        let cells = [
            drop.id.to_string(),
            rounded(drop.volume, 5),
            point(&drop.center),
            point(&drop.velocity),
            rounded(drop.deformation, 4),
            format!("{:.1}°", drop.tilt_degrees),
            rounded(drop.roundness, 4),
            coverage.join(" to "),
        ];
        writeln!(page, "<tr><td>{}", cells.join("<td>"))?;
    }
    writeln!(page, "</table></div>")?;
    if count > MOST_DROPS {
        writeln!(
            page,
            "<p>The largest {MOST_DROPS} of {count}; summary.json lists them all.</p>"
        )?;
    }
    Ok(())
}

fn write_case(page: &mut dyn Write, case: &Case) -> io::Result<()> {
    writeln!(page, r#"<h2>Case</h2><div class="cards">"#)?;
    for section in case.describe() {
        writeln!(
            page,
            "<figure><figcaption>{}</figcaption><table>",
            escape(section.title)
        )?;
        // That estimate depends on the machine, and the run is over.
        for (label, value) in section.rows.iter().filter(|row| row.0 != "wall time") {
            writeln!(page, "<tr><th>{}<td>{}", escape(label), escape(value))?;
        }
        writeln!(page, "</table></figure>")?;
    }
    writeln!(
        page,
        "</div>\n<pre class=\"card\">{}</pre>",
        escape(case.text())
    )
}

/// For text between tags.
pub fn escape(text: &str) -> String {
    (text.replace('&', "&amp;").replace('<', "&lt;")).replace('>', "&gt;")
}
