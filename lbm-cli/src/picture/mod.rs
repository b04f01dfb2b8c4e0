//! Pictures of the fields: the interface, coloured by coverage, over the flow.
//!
//! Each rank reduces its block to what the picture's pixels can show, and the leader draws that.

mod camera;
mod canvas;
mod contour;
mod film;
mod flat;
mod flow;
mod frame;
mod mesh;
mod sample;
mod scales;
mod slice;
mod spatial;

use lbm_cases::{Case, Dimension};
use lbm_core::Fields;

pub use canvas::Canvas;
use canvas::{Anchor, GREY, INK, Point};
use frame::Frame;
pub use scales::Extremes;
use scales::{BAR_WIDTH, Scales};
use spatial::Spatial;

use crate::failure::Result;
use crate::results::labels::{title, with_unit};
use crate::team::Layout;

const AXES: [&str; 3] = ["x", "y", "z"];
const SIDE_MARGIN: f64 = 80.0;
const ABOVE_VIEW: f64 = 68.0;
const BELOW_VIEW: f64 = 118.0;
const BETWEEN_BARS: f64 = 60.0;
const LONGEST_TITLE: usize = 32;

/// Draws the pictures of one run.
pub struct Painter<'a> {
    case: &'a Case,
    layout: &'a Layout,
    /// Only for a box of three dimensions.
    spatial: Option<Spatial>,
}

impl<'a> Painter<'a> {
    pub fn new(case: &'a Case, layout: &'a Layout) -> Self {
        let setup = case.setup();
        Self {
            case,
            layout,
            spatial: (setup.lattice.dimension() == 3).then(|| Spatial::new(&setup)),
        }
    }

    /// The picture of one step for the leader, drawn on the current rayon pool; `None` for the
    /// other ranks. Collective.
    pub fn draw(
        &mut self,
        step: u64,
        fields: &Fields,
        extremes: &Extremes,
    ) -> Result<Option<Canvas>> {
        let (case, team) = (self.case, &self.layout.team);
        let scales = Scales::new(extremes, case.units().velocity());
        let frame = Frame::new(&case.setup(), extremes.subject.as_ref());
        let patches = self.layout.patches(fields)?;
        let mut speed_title = title(case, "speed", Dimension::Speed);
        let canvas = match &mut self.spatial {
            None => flat::draw(case, &frame, team, fields, patches, &scales),
            Some(view) => {
                let normal = AXES[3 - frame.axes[0] - frame.axes[1]];
                speed_title += &format!(" half-way along {normal}, drawn behind");
                view.draw(case, &frame, team, fields, patches, &scales)
            }
        };
        let Some(mut canvas) = canvas else {
            return Ok(None);
        };
        self.draw_heading(&mut canvas, step);
        let (width, bar_top) = (canvas.width as f64, canvas.height as f64 - 46.0);
        let mut speed_left = (width - BAR_WIDTH) / 2.0;
        if fields.surfactant.is_some() {
            speed_left = (width + BETWEEN_BARS) / 2.0;
            let left = speed_left - BETWEEN_BARS - BAR_WIDTH;
            scales.draw_coverage_bar(&mut canvas, [left, bar_top]);
        }
        scales.draw_speed_bar(&mut canvas, [speed_left, bar_top], &speed_title);
        Ok(Some(canvas))
    }

    fn draw_heading(&self, canvas: &mut Canvas, step: u64) {
        let title: String = self.case.name().chars().take(LONGEST_TITLE).collect();
        canvas.text(&title, [SIDE_MARGIN, 32.0], Anchor::Start, 20.0, INK);
        let units = self.case.units();
        let clock = match units.is_lattice() {
            true => format!("step {step}"),
            false => format!(
                "t = {}   step {step}",
                with_unit(self.case, step as f64 * units.time(), Dimension::Time)
            ),
        };
        let right = canvas.width as f64 - SIDE_MARGIN;
        canvas.text(&clock, [right, 32.0], Anchor::End, 16.0, GREY);
    }
}

/// The size of a cell and the name of its unit, for an axis of this many cells. Metres take a prefix.
fn handy_length(case: &Case, cells: f64) -> (f64, Option<String>) {
    let (cell_size, unit) = (case.units().length(), case.unit_name(Dimension::Length));
    match unit.as_deref() {
        Some("m") if cells * cell_size < 1e-3 => (1e6 * cell_size, Some("µm".into())),
        Some("m") if cells * cell_size < 1.0 => (1e3 * cell_size, Some("mm".into())),
        _ => (cell_size, unit),
    }
}

/// The size of a picture whose view has this size, and the view's top left corner in it. Each side
/// has an even number of pixels, as video encoders want.
fn page_for(view: Point) -> (Point, Point) {
    let even = |pixels: f64| 2.0 * (pixels / 2.0).ceil();
    let width = even(view[0].max(2.0 * BAR_WIDTH + BETWEEN_BARS) + 2.0 * SIDE_MARGIN);
    let height = even(ABOVE_VIEW + view[1] + BELOW_VIEW);
    (
        [width, height],
        [((width - view[0]) / 2.0).floor(), ABOVE_VIEW],
    )
}
