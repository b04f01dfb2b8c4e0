//! What the colours mean, and the bars that say so.

use colorous::Gradient;
use lbm_core::Setup;
use lbm_core::measure::Measurement;
use serde::{Deserialize, Serialize};

use super::canvas::{Anchor, Canvas, Colour, GREY, INK, Point};
use super::frame::Subject;
use crate::number::{round_step, tick_label, ticks};

/// The speed is drawn in bands, which read as contours and keep the files small.
const SPEED_BANDS: f64 = 20.0;
/// In lattice units. Anything slower is round-off, and is drawn as rest.
const LEAST_SPEED: f64 = 1e-9;
/// A narrower range of coverage would show the error of measuring it.
const LEAST_SPREAD: f64 = 0.01;
/// The interface of a drop without surfactant.
pub const CLEAN: Colour = [236, 148, 62];
pub const SOLID: Colour = [158, 164, 174];

/// The extremes that pictures have shown so far. They only widen, so animations do not flicker.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Extremes {
    speed: f64,
    coverage: Option<[f64; 2]>,
    #[serde(default)]
    pub(super) subject: Option<Subject>,
}

impl Extremes {
    pub fn widen(&mut self, setup: &Setup, now: &Measurement) {
        if *self == Self::default() {
            self.subject = Subject::of(setup, now);
        }
        if let Some(subject) = &mut self.subject {
            subject.follow(setup, now);
        }
        self.speed = self.speed.max(now.totals.max_speed);
        for drop in &now.drops {
            let [low, high] = self.coverage.unwrap_or([drop.coverage_min; 2]);
            self.coverage = Some([low.min(drop.coverage_min), high.max(drop.coverage_max)]);
        }
    }
}

/// The ranges of the two colour bars, rounded outwards.
pub struct Scales {
    /// In lattice units.
    pub top_speed: f64,
    speed_unit: f64,
    coverage: [f64; 2],
}

impl Scales {
    pub fn new(extremes: &Extremes, speed_unit: f64) -> Self {
        let speed = extremes.speed.max(LEAST_SPEED) * speed_unit;
        let speed_step = round_step(speed, 10.0);
        let [low, high] = extremes.coverage.unwrap_or([0.0, 1.0]);
        let step = round_step((high - low).max(LEAST_SPREAD), 10.0);
        let margin = (LEAST_SPREAD - (high - low)).max(0.0) / 2.0;
        let outwards = |value: f64| (value / step - 0.05).ceil() * step;
        Self {
            top_speed: (speed / speed_step - 0.05).ceil() * speed_step / speed_unit,
            speed_unit,
            coverage: [(-outwards(margin - low)).max(0.0), outwards(high + margin)],
        }
    }

    /// The colour of each band of speed, slowest first.
    pub fn speed_bands() -> Vec<Colour> {
        let band = |i| shade(colorous::BLUES, 0.02 + 0.6 * f64::from(i) / SPEED_BANDS);
        (0..SPEED_BANDS as u32).map(band).collect()
    }

    /// The interface's colour; `None` is a clean one, or one whose coverage is not known.
    pub fn interface_colour(&self, coverage: Option<f64>) -> Colour {
        let [low, high] = self.coverage;
        coverage.map_or(CLEAN, |value| coverage_shade((value - low) / (high - low)))
    }

    pub fn draw_speed_bar(&self, canvas: &mut Canvas, corner: Point, title: &str) {
        let bands = Self::speed_bands();
        let range = [0.0, self.top_speed * self.speed_unit];
        draw_bar(canvas, corner, title, range, |share| {
            bands[(share * SPEED_BANDS) as usize]
        });
    }

    pub fn draw_coverage_bar(&self, canvas: &mut Canvas, corner: Point) {
        draw_bar(canvas, corner, "coverage", self.coverage, coverage_shade);
    }
}

fn shade(gradient: Gradient, share: f64) -> Colour {
    gradient.eval_continuous(share.clamp(0.0, 1.0)).into_array()
}

fn coverage_shade(share: f64) -> Colour {
    shade(colorous::PLASMA, 0.08 + 0.9 * share.clamp(0.0, 1.0))
}

pub const BAR_WIDTH: f64 = 260.0;
const BAR_HEIGHT: f64 = 12.0;

fn draw_bar(
    canvas: &mut Canvas,
    [left, top]: Point,
    title: &str,
    [low, high]: [f64; 2],
    colour: impl Fn(f64) -> Colour,
) {
    for x in 0..BAR_WIDTH as usize {
        let colour = colour((x as f64 + 0.5) / BAR_WIDTH);
        for y in 0..BAR_HEIGHT as usize {
            canvas.blend(left as usize + x, top as usize + y, colour, 1.0);
        }
    }
    let (right, bottom) = (left + BAR_WIDTH + 0.5, top + BAR_HEIGHT + 0.5);
    let (x, y) = (left - 0.5, top - 0.5);
    canvas.outline(&[[x, y], [right, y], [right, bottom], [x, bottom]], GREY);
    canvas.text(title, [left, top - 7.0], Anchor::Start, 15.0, INK);
    for tick in ticks(low, high, 5.0) {
        let x = (left + BAR_WIDTH * (tick - low) / (high - low)).floor() + 0.5;
        canvas.line([x, bottom], [x, bottom + 3.0], 1.0, GREY);
        let label = tick_label(tick, high);
        canvas.text(&label, [x, bottom + 17.0], Anchor::Middle, 13.0, GREY);
    }
}
