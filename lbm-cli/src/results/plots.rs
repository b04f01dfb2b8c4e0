//! The report's plots of the history.

use std::io;
use std::path::Path;

use lbm_cases::{Case, Dimension};
use lbm_core::Face;

use super::columns::{Column, FACE_PRESSURES};
use super::{history, labels};
use crate::chart::{Chart, Series};

/// A longer history is thinned, since a plot is only a few hundred pixels wide.
const MOST_POINTS: usize = 1000;
/// The columns that most users look at first.
const LEADING: [&str; 7] = [
    "deformation",
    "saturation",
    "coverage_mean",
    "coverage_min",
    "coverage_max",
    "tension_mean",
    "max_speed",
];
/// A drop that is never more deformed than this has no direction.
const ROUND: f64 = 2e-3;

/// Those of the leading columns that say something of this case.
pub fn leading<'a>(
    case: &Case,
    columns: &'a [Column],
) -> impl Iterator<Item = &'a Column> + use<'a> {
    let setup = case.setup();
    let feeds = |face: &Face| matches!(face, Face::Inlet(inlet) if inlet.phase.is_some());
    let is_fed = setup.faces.iter().flatten().any(feeds);
    let has_free_drops = setup.interface.is_some() && !is_fed;
    let names = LEADING.into_iter().filter(move |&name| match name {
        // Where drop fluid is fed, the largest drop is its stream.
        "deformation" | "coverage_min" | "coverage_max" => has_free_drops,
        "saturation" | "coverage_mean" => is_fed,
        // Beside a free drop, the greatest speed is often that of a false current.
        "max_speed" => !has_free_drops,
        _ => true,
    });
    let named = names.filter_map(|name| columns.iter().find(|column| column.name == name));
    named.filter(|column| column.plot.is_some())
}

/// The charts that say something, with their titles.
pub fn of(case: &Case, path: &Path, columns: &[Column]) -> io::Result<Vec<(&'static str, Chart)>> {
    let count = history::read(path, columns)?.count();
    let stride = count.div_ceil(MOST_POINTS).max(1);
    let rows = (history::read(path, columns)?.enumerate())
        .filter_map(|(i, row)| (i % stride == 0 || i + 1 == count).then_some(row))
        .collect::<io::Result<Vec<_>>>()?;
    let place = |name| columns.iter().position(|column| column.name == name);
    let (Some(time), Some(drop_count)) = (place("time"), place("drop_count")) else {
        return Ok(Vec::new());
    };
    let greatest = |name| {
        let values = rows.iter().filter_map(|row| Some(row[place(name)?]));
        values.fold(0.0, f64::max)
    };
    let least_change = |column: &Column| match column.name {
        "tilt_degrees" if greatest("deformation") < ROUND => f64::INFINITY,
        "deformation" | "roundness" => ROUND / 2.0,
        _ if column.dimension == Dimension::Length => 0.01 * case.units().length(),
        _ if column.dimension == Dimension::Speed => 1e-3 * greatest("max_speed"),
        _ => 0.0,
    };

    let mut titles: Vec<&str> = Vec::new();
    let velocity = place("velocity_x").map(|i| &columns[i]);
    for column in leading(case, columns).chain(velocity).chain(columns) {
        titles.extend(column.plot.filter(|title| !titles.contains(title)));
    }
    let chart = |title| {
        let shown = (columns.iter().enumerate()).filter(|(_, column)| column.plot == Some(title));
        let (shown, series): (Vec<_>, Vec<_>) = shown
            .map(|(i, column)| {
                let rows = (rows.iter()).filter(|row| !column.needs_drop || row[drop_count] > 0.0);
                let series = Series {
                    name: column.name.into(),
                    points: rows.map(|row| (row[time], row[i])).collect(),
                };
                (column, series)
            })
            .filter(|(column, series)| changes(series, least_change(column)))
            .unzip();
        let chart = Chart {
            x_title: labels::title(case, "time", Dimension::Time),
            y_title: match shown[..] {
                [] => return None,
                [only] => labels::title(case, only.name, only.dimension),
                [first, ..] => case.unit_name(first.dimension).unwrap_or_default(),
            },
            // A count gets whole ticks.
            y_includes: match shown[0].name {
                "drop_count" => vec![0.0, 4.0],
                _ => Vec::new(),
            },
            series,
            ..Chart::default()
        };
        Some((title, chart))
    };
    let curve = capillary_pressure(case, &rows, &place);
    let curve = curve.map(|chart| ("Capillary pressure", chart));
    Ok(curve
        .into_iter()
        .chain(titles.into_iter().filter_map(chart))
        .collect())
}

/// Against saturation, where a pressure that changes drives drop fluid among solids. It is the
/// pressure on the inlet less that on the face opposite, so it includes what the flow takes.
fn capillary_pressure(
    case: &Case,
    rows: &[Vec<f64>],
    place: &dyn Fn(&'static str) -> Option<usize>,
) -> Option<Chart> {
    let setup = case.setup();
    let is_pressed = |face: &Face| matches!(face, Face::Inlet(inlet) if inlet.pressure.is_some() && inlet.phase.is_some());
    let inlet = setup.faces.as_flattened().iter().position(is_pressed)?;
    let fed = place(FACE_PRESSURES[inlet])?;
    let opposite = place(FACE_PRESSURES[inlet ^ 1])?;
    let saturation = place("saturation").filter(|_| !setup.solids.is_empty())?;
    let points = Vec::from_iter(
        rows.iter()
            .map(|row| (row[saturation], row[fed] - row[opposite])),
    );
    let turn = (0..points.len()).max_by(|&a, &b| points[a].1.total_cmp(&points[b].1))?;
    let branches = [
        ("drainage", &points[..=turn]),
        ("imbibition", &points[turn..]),
    ];
    // Under a steady pressure there is no curve, and with only a rise or a fall one branch.
    let is_swept = |branch: &[(f64, f64)]| {
        let pressures = || branch.iter().skip(1).map(|point| point.1);
        let range = pressures().fold(f64::MIN, f64::max) - pressures().fold(f64::MAX, f64::min);
        range > 0.2 * points[turn].1.abs()
    };
    let series =
        (branches.into_iter().filter(|branch| is_swept(branch.1))).map(|(name, points)| Series {
            name: name.into(),
            points: points.into(),
        });
    let chart = Chart {
        x_title: "saturation of drop fluid".into(),
        y_title: labels::title(case, "pressure", Dimension::Pressure),
        series: series.collect(),
        ..Chart::default()
    };
    (!chart.series.is_empty()).then_some(chart)
}

/// By more than `least`, and by more than the round-off of a conserved total.
fn changes(series: &Series, least: f64) -> bool {
    let values = || series.points.iter().map(|point| point.1);
    let low = values().fold(f64::INFINITY, f64::min);
    let high = values().fold(f64::NEG_INFINITY, f64::max);
    high - low > least.max(1e-5 * low.abs().max(high.abs()))
}
