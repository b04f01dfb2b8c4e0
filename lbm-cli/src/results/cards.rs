//! The report's cards of findings, each with the figures behind it.

use std::io::{self, Write};

use lbm_cases::{Case, Dimension};
use lbm_core::Flow;
use lbm_core::measure::Body;

use super::columns::{self, Row};
use super::labels::{title, with_unit};
use super::report::escape;
use super::rheology::Rheology;
use super::statistics::{Formation, mean_and_spread};
use super::summary::Summary;
use super::terminal::Terminal;
use super::{findings, plots};
use crate::chart::{Chart, Series};

/// A speed that changes by more than this from one window to the next is not yet terminal.
const SETTLED: f64 = 0.02;

struct Card {
    title: &'static str,
    chart: Option<Chart>,
    rows: Vec<(&'static str, String)>,
}

/// The findings in large figures or, if there are none, the last values of the leading columns.
pub fn write_figures(
    page: &mut dyn Write,
    case: &Case,
    summary: &Summary,
    last_row: &Row,
) -> io::Result<()> {
    let found = findings::ALL.iter().filter_map(|finding| {
        Some((
            finding.name,
            finding.dimension,
            *summary.findings.get(finding.name)?,
        ))
    });
    let mut figures = Vec::from_iter(found);
    let is_of_one_drop = summary.drops.len() == 1 && summary.terminal.is_none();
    if figures.is_empty() || is_of_one_drop {
        let columns = columns::of(case);
        let leading = plots::leading(case, &columns).filter_map(|column| {
            let cell = last_row.iter().find(|cell| cell.0 == column.name)?;
            let has_meaning = !column.needs_drop || !summary.drops.is_empty();
            has_meaning.then_some((column.name, column.dimension, cell.1))
        });
        figures.extend(leading);
    }
    writeln!(page, r#"<dl class="figures">"#)?;
    for (name, dimension, value) in figures {
        let doubt = match &summary.terminal {
            Some(terminal) if name == "terminal_speed" => unsettled(terminal),
            _ => None,
        };
        writeln!(
            page,
            "<div><dt>{}<dd>{}{}</div>",
            name.replace('_', " "),
            escape(&with_unit(case, value, dimension)),
            doubt.map_or(String::new(), |doubt| format!("<small>{doubt}</small>")),
        )?;
    }
    writeln!(page, "</dl>")
}

fn unsettled(terminal: &Terminal) -> Option<String> {
    let change = terminal.change.filter(|change| change.abs() > SETTLED)?;
    let verb = if change > 0.0 { "rising" } else { "falling" };
    Some(format!("not reached: the speed is still {verb}"))
}

pub fn write(page: &mut dyn Write, case: &Case, summary: &Summary) -> io::Result<()> {
    let cards = [
        (summary.terminal.as_ref()).map(|found| terminal(case, found)),
        (summary.formation.as_ref()).map(|found| formation(case, found)),
        (summary.rheology.as_ref()).map(|found| rheology(case, found)),
        sizes(case, summary),
    ];
    if cards.iter().all(Option::is_none) {
        return Ok(());
    }
    writeln!(page, r#"<h2>Findings</h2><div class="cards">"#)?;
    for Card { title, chart, rows } in cards.into_iter().flatten() {
        let svg = chart.map(|chart| chart.svg()).transpose()?;
        let svg = svg.unwrap_or_default();
        writeln!(page, "<figure><figcaption>{title}</figcaption>{svg}<table>")?;
        for (label, value) in rows {
            writeln!(page, "<tr><th>{label}<td>{}", escape(&value))?;
        }
        writeln!(page, "</table></figure>")?;
    }
    writeln!(page, "</div>")
}

fn terminal(case: &Case, terminal: &Terminal) -> Card {
    let times = (terminal.times).map(|time| with_unit(case, time, Dimension::Time));
    let mut rows = vec![
        ("speed", with_unit(case, terminal.speed, Dimension::Speed)),
        ("taken from", times.join(" to ")),
    ];
    rows.extend((terminal.change).map(|change| ("change since as long before", per_cent(change))));
    Card {
        title: "Rise or fall of the main drop",
        chart: None,
        rows,
    }
}

fn sizes(case: &Case, summary: &Summary) -> Option<Card> {
    let body = Body::of(&case.setup());
    let dimension = body.dimension();
    let sizes = Vec::from_iter((summary.drops.iter()).map(|drop| 2.0 * body.radius(drop.volume)));
    sizes.get(1)?;
    let [mean, spread] = mean_and_spread(&sizes);
    let moment = |power| (sizes.iter().map(|size| size.powi(power as i32))).sum::<f64>();
    let length = |value| with_unit(case, value, Dimension::Length);
    Some(Card {
        title: "Sizes of the drops at the last step",
        chart: Some(Chart {
            x_title: title(case, "diameter", Dimension::Length),
            y_title: "drops".into(),
            series: vec![Series::unnamed(histogram(&sizes))],
            // A count gets whole ticks.
            y_includes: vec![0.0, 4.0],
            ..Chart::default()
        }),
        rows: vec![
            ("drops", sizes.len().to_string()),
            ("mean diameter", length(mean)),
            (
                "Sauter mean diameter",
                length(moment(dimension) / moment(dimension - 1)),
            ),
            ("spread", per_cent(spread)),
        ],
    })
}

/// The outline of the bars, from a size of 0. The largest drop is in the middle of its bar.
fn histogram(sizes: &[f64]) -> Vec<(f64, f64)> {
    const BARS: usize = 20;
    let width = sizes.iter().copied().fold(0.0, f64::max) / (BARS as f64 - 0.5);
    let mut counts = [0.0; BARS + 1];
    for size in sizes {
        counts[((size / width) as usize).min(BARS)] += 1.0;
    }
    let bar = |(bar, count): (usize, f64)| {
        let [left, right] = [bar, bar + 1].map(|edge| edge as f64 * width);
        [(left, 0.0), (left, count), (right, count), (right, 0.0)]
    };
    counts.into_iter().enumerate().flat_map(bar).collect()
}

fn formation(case: &Case, formation: &Formation) -> Card {
    Card {
        title: "Drops formed, after the first",
        chart: Some(Chart {
            x_title: title(case, "time", Dimension::Time),
            y_title: title(case, "diameter", Dimension::Length),
            series: vec![Series::unnamed(formation.drops.clone())],
            y_includes: vec![0.0],
            marked: true,
            ..Chart::default()
        }),
        rows: vec![
            ("drops", formation.count.to_string()),
            (
                "drops per unit of time",
                with_unit(case, formation.rate, Dimension::Rate),
            ),
            (
                "mean diameter",
                with_unit(case, formation.diameter, Dimension::Length),
            ),
            ("spread", per_cent(formation.spread)),
            ("satellites, left out", formation.satellites.to_string()),
        ],
    }
}

fn rheology(case: &Case, found: &Rheology) -> Card {
    use Dimension::{Pressure, Rate, Viscosity};
    let mut rows = Vec::new();
    let mut add = |label, value: Option<f64>, dimension| {
        rows.extend(value.map(|value| (label, with_unit(case, value, dimension))));
    };
    let effective = found.effective_viscosity();
    add("effective viscosity", effective, Viscosity);
    if let Flow::Solved(flow) = &case.setup().flow {
        let ambient = flow.ambient.viscosity * case.units().of(Viscosity);
        let relative = effective.map(|viscosity| viscosity / ambient);
        add("over the ambient fluid's", relative, Dimension::Number);
    }
    let apparent = effective.map(|_| found.stress / found.wall_shear_rate);
    add(
        "apparent viscosity, on the walls' rate",
        apparent,
        Viscosity,
    );
    add("storage modulus", found.storage_modulus(), Pressure);
    add("loss modulus", found.loss_modulus(), Pressure);
    add("angular frequency", found.frequency, Rate);
    add("stress", Some(found.stress), Pressure);
    add("rate of shear in the bulk", Some(found.shear_rate), Rate);
    add("rate of the walls", Some(found.wall_shear_rate), Rate);
    rows.push(("slip", per_cent(found.slip)));
    Card {
        title: match effective {
            Some(_) => "Viscosity, over the second half of the run",
            None => "Moduli and amplitudes, over the last whole periods",
        },
        chart: None,
        rows,
    }
}

fn per_cent(share: f64) -> String {
    // Adding 0 takes the sign off a negative zero.
    format!("{:.2}%", (1e4 * share).round() / 100.0 + 0.0)
}
