//! Line charts, as SVG for the report and as PNG for a sweep.

use std::io;
use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::register_font;

use crate::number::{rounded, tick_label};
use crate::picture::Canvas;

/// Charts are drawn at twice the size that they are shown at: plotters rounds to whole pixels.
const SVG_SIZE: (u32, u32) = (1000, 600);
const PNG_SIZE: (u32, u32) = (1600, 1080);
/// Beyond this, the length of an axis could overflow.
const LARGEST: f64 = 1e200;
const FONT: &str = "sans-serif";
const INK: RGBColor = RGBColor(33, 41, 54);
const GREY: RGBColor = RGBColor(104, 114, 128);
const RULE: RGBColor = RGBColor(228, 232, 238);

pub struct Series {
    /// For the legend, which shows if there are several series.
    pub name: String,
    pub points: Vec<(f64, f64)>,
}

impl Series {
    /// The only one of its chart.
    pub fn unnamed(points: Vec<(f64, f64)>) -> Self {
        let name = String::new();
        Self { name, points }
    }

    /// The points that an axis can hold, as their places along the axes.
    fn drawable(&self, logarithmic: bool) -> impl Iterator<Item = (f64, f64)> {
        let place = move |value: f64| if logarithmic { value.log10() } else { value };
        (self.points.iter().map(move |&(x, y)| (place(x), place(y))))
            .filter(|(x, y)| x.abs() < LARGEST && y.abs() < LARGEST)
    }
}

#[derive(Default)]
pub struct Chart {
    pub x_title: String,
    pub y_title: String,
    pub series: Vec<Series>,
    /// Values that the y axis is to reach, wherever the points are.
    pub y_includes: Vec<f64>,
    /// Whether each point is marked.
    pub marked: bool,
    /// Whether both axes are logarithmic. Only positive values show then.
    pub logarithmic: bool,
    /// If there are any, these label `x = 0, 1, ...`, and the points are not joined.
    pub categories: Vec<String>,
}

impl Chart {
    pub fn svg(&self) -> io::Result<String> {
        let mut svg = String::new();
        self.draw(
            &SVGBackend::with_string(&mut svg, SVG_SIZE).into_drawing_area(),
            30,
        )?;
        Ok(svg)
    }

    pub fn image(&self) -> io::Result<Canvas> {
        let mut canvas = Canvas::new(PNG_SIZE.0 as usize, PNG_SIZE.1 as usize);
        let pixels = canvas.pixels.as_flattened_mut();
        self.draw(
            &BitMapBackend::with_buffer(pixels, PNG_SIZE).into_drawing_area(),
            36,
        )?;
        Ok(canvas.halved())
    }

    fn draw<B: DrawingBackend>(&self, area: &DrawingArea<B, Shift>, em: u32) -> io::Result<()> {
        register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
            .map_err(|_| io::Error::other("the embedded font is invalid"))?;
        (self.plot(area, em)).map_err(|error| io::Error::other(error.to_string()))
    }

    fn plot<B: DrawingBackend>(
        &self,
        area: &DrawingArea<B, Shift>,
        em: u32,
    ) -> Result<(), DrawingAreaErrorKind<B::ErrorType>> {
        let points = || {
            self.series
                .iter()
                .flat_map(|series| series.drawable(self.logarithmic))
        };
        let x_range = match self.categories.len() {
            0 => range(points().map(|p| p.0), if self.marked { 0.05 } else { 0.0 }),
            count => -0.5..count as f64 - 0.5,
        };
        let y_range = range(points().map(|p| p.1).chain(self.y_includes.clone()), 0.06);
        let legend = emptiest_place(points(), [&x_range, &y_range]);
        let [x_size, y_size] = [&x_range, &y_range].map(|all| all.start.abs().max(all.end.abs()));
        let label = |place: f64, size| match self.logarithmic {
            true => rounded(10f64.powf(place), 3),
            false => tick_label(place, size),
        };
        let axis = |range| Axis {
            range,
            logarithmic: self.logarithmic,
        };
        let x_label = |x: &f64| match self.categories.get(x.round() as usize) {
            _ if self.categories.is_empty() => label(*x, x_size),
            Some(name) if (x - x.round()).abs() < 1e-6 => name.clone(),
            _ => String::new(),
        };
        let mut chart = ChartBuilder::on(area)
            .margin(em * 2 / 3)
            .margin_right(em * 2)
            .x_label_area_size(em * 3)
            .y_label_area_size(em * if self.y_title.is_empty() { 4 } else { 5 })
            .build_cartesian_2d(axis(x_range), axis(y_range))?;
        chart
            .configure_mesh()
            .x_labels(7.max(self.categories.len() + 1))
            .y_labels(7)
            .max_light_lines(0)
            .bold_line_style(RULE.stroke_width(2))
            .axis_style(GREY.stroke_width(2))
            .label_style((FONT, em).into_font().color(&GREY))
            .axis_desc_style((FONT, em + 4).into_font().color(&INK))
            .x_label_formatter(&x_label)
            .y_label_formatter(&|y| label(*y, y_size))
            .x_desc(&self.x_title)
            .y_desc(&self.y_title)
            .draw()?;
        for (series, colour) in self.series.iter().zip(colorous::CATEGORY10.iter().cycle()) {
            let colour = RGBColor(colour.r, colour.g, colour.b);
            let stroke = colour.stroke_width(4);
            let joined = series
                .drawable(self.logarithmic)
                .filter(|_| self.categories.is_empty());
            chart
                .draw_series(LineSeries::new(joined, stroke))?
                .label(&series.name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 30, y)], stroke));
            if self.marked || series.points.len() == 1 {
                let marks = series.drawable(self.logarithmic);
                chart.draw_series(marks.map(|point| Circle::new(point, 9, colour.filled())))?;
            }
        }
        if self.series.len() > 1 {
            chart
                .configure_series_labels()
                .position(legend)
                .legend_area_size(44)
                .label_font((FONT, em).into_font().color(&INK))
                .background_style(WHITE.mix(0.8))
                .draw()?;
        }
        area.present()
    }
}

/// Its places are the values, or their logarithms.
struct Axis {
    range: Range<f64>,
    logarithmic: bool,
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, place: &f64, limit: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(place, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if !self.logarithmic {
            return RangedCoordf64::from(self.range()).key_points(hint);
        }
        let Range { start, end } = self.range;
        let with = |digits: &[f64]| {
            let decades = start.floor() as i32..=end.ceil() as i32;
            let places = decades.flat_map(|n| digits.iter().map(move |d| d.log10() + f64::from(n)));
            Vec::from_iter(places.filter(|place| self.range.contains(place)))
        };
        let fine = [1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0];
        let choices = [with(&fine), with(&[1.0, 2.0, 5.0])];
        let fitting = (choices.into_iter()).find(|ticks| ticks.len() <= hint.max_num_points());
        fitting.unwrap_or_else(|| with(&[1.0]))
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

/// Where the legend hides the fewest points.
fn emptiest_place(
    points: impl Iterator<Item = (f64, f64)>,
    [xs, ys]: [&Range<f64>; 2],
) -> SeriesLabelPosition {
    use SeriesLabelPosition::*;
    let third = |value: f64, all: &Range<f64>| {
        ((3.0 * (value - all.start) / (all.end - all.start)) as usize).min(2)
    };
    let mut counts = [[0; 3]; 3];
    points.for_each(|(x, y)| counts[third(x, xs)][third(y, ys)] += 1);
    let places = [
        (UpperLeft, counts[0][2]),
        (UpperRight, counts[2][2]),
        (LowerRight, counts[2][0]),
        (LowerLeft, counts[0][0]),
        (MiddleRight, counts[2][1]),
        (MiddleLeft, counts[0][1]),
    ];
    let emptiest = places.into_iter().min_by_key(|&(_, count)| count);
    emptiest.map_or(UpperLeft, |(place, _)| place)
}

/// A range that holds the values, and is never so narrow that round-off would fill it.
fn range(values: impl Iterator<Item = f64>, margin: f64) -> Range<f64> {
    let extend = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), extend);
    let size = low.abs().max(high.abs());
    if !(1.0 / LARGEST..LARGEST).contains(&size) {
        return -1.0..1.0;
    }
    let margin = (margin * (high - low)).max((1e-3 * size - (high - low)) / 2.0);
    low - margin..high + margin
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_values_make_a_chart_and_names_stay_text() {
        let values: [&[f64]; 6] = [
            &[],
            &[0.0],
            &[1.0, 1.0 + 1e-15],
            &[1e-320, 0.0],
            &[-1e308, 1e308],
            &[f64::NAN, 1.0, f64::INFINITY],
        ];
        for (values, logarithmic) in values.into_iter().flat_map(|v| [(v, false), (v, true)]) {
            let chart = Chart {
                x_title: "<b>&".into(),
                y_title: String::new(),
                series: vec![Series {
                    name: String::new(),
                    points: values.iter().map(|&value| (value, value)).collect(),
                }],
                logarithmic,
                ..Chart::default()
            };
            assert!(chart.svg().unwrap().contains("&lt;b&gt;&amp;"));
        }
    }
}
