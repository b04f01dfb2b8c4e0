//! The picture of a three-dimensional box: the drops' shaded surface among glassy solids, in front
//! of the flow in the middle plane, which is shown on the back face.

use lbm_cases::Case;
use lbm_core::measure::Patch;
use lbm_core::{Fields, Setup, Solid, Vector};
use rayon::prelude::*;

use super::camera::{Camera, dot};
use super::canvas::{Anchor, Canvas, Colour, GREY, INK, Point, mix};
use super::film::{Film, SAMPLES, Spot};
use super::frame::Frame;
use super::mesh::{Mesh, Vertex};
use super::scales::{SOLID, Scales};
use super::slice::Slice;
use super::{AXES, handy_length, page_for};
use crate::number::rounded;
use crate::team::Team;

/// Right, up and towards the camera.
const LIGHT: Vector = [-0.38, 0.56, 0.736];
/// Where a face of the box or a solid cuts a drop.
const CAP: Colour = [240, 226, 198];
const EDGE: Colour = [168, 176, 188];
const WALL: Colour = [196, 202, 212];
const WALL_OPACITY: f64 = 0.6;
const SECTION_OPACITY: f64 = 0.3;

pub struct Spatial {
    camera: Camera,
    solids: Vec<Solid>,
    /// Made for the first picture, since solids do not move, and nor does a frame that has them.
    glass: Option<Glass>,
}

/// The sides of the solids that face the camera. The near wall of a channel faces away from it, so
/// the channel is seen cut open.
struct Glass {
    walls: Film,
    /// Where the faces of the box cut the solids. They hide no drop.
    sections: Film,
}

impl Spatial {
    pub fn new(setup: &Setup) -> Self {
        Self {
            camera: Camera::new(&Frame::new(setup, None)),
            solids: setup.solids.clone(),
            glass: None,
        }
    }

    /// `None` for all but the leader. Collective.
    pub fn draw<'a>(
        &mut self,
        case: &Case,
        frame: &Frame,
        team: &Team,
        fields: &Fields,
        patches: impl Iterator<Item = Patch<'a>>,
        scales: &Scales,
    ) -> Option<Canvas> {
        self.camera = Camera::new(frame);
        let mut drops = Film::new(self.camera.size);
        for patch in patches {
            if self.glass.is_none() && !self.solids.is_empty() {
                self.glass = Some(self.expose_solids(team, &patch));
            }
            self.expose_drops(&mut drops, &patch, scales);
        }
        drops.gather(team);
        let (page, view) = page_for(self.camera.size);
        let (plane, [right, up, _]) = (self.camera.back_face(view), self.camera.axes);
        let slice = Slice::gather(team, fields, [right, up], plane.pixels_per_cell())?;

        let mut canvas = Canvas::new(page[0] as usize, page[1] as usize);
        let at = |which| self.camera.box_corner(view, which);
        plane.draw(&mut canvas, &slice, scales);
        canvas.line(at([0, 0, 0]), at([0, 0, 1]), 1.0, EDGE);
        self.print(&mut canvas, view, &drops);
        for [right, up] in [[1, 0], [1, 1], [0, 1]] {
            canvas.line(at([right, up, 0]), at([right, up, 1]), 1.0, EDGE);
        }
        canvas.outline(&[[0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]].map(at), EDGE);
        self.draw_labels(&mut canvas, case, view);
        Some(canvas)
    }

    fn draw_labels(&self, canvas: &mut Canvas, case: &Case, view: Point) {
        let at = |which| self.camera.box_corner(view, which);
        let (cell_size, unit) = handy_length(case, self.camera.spans[0].length);
        let edges = [
            ([0, 0, 1], [1, 0, 1], [-8.0, 22.0], Anchor::End),
            ([0, 0, 1], [0, 1, 1], [-8.0, 0.0], Anchor::End),
            ([1, 0, 1], [1, 0, 0], [10.0, 16.0], Anchor::Start),
        ];
        for (axis, (from, to, shift, anchor)) in self.camera.axes.into_iter().zip(edges) {
            let [x, y] = [0, 1].map(|i| (at(from)[i] + at(to)[i]) / 2.0 + shift[i]);
            let length = rounded(self.camera.spans[axis].length * cell_size, 4);
            let length = format!("{length} {}", unit.as_deref().unwrap_or_default());
            canvas.text(AXES[axis], [x, y], anchor, 15.0, INK);
            canvas.text(length.trim_end(), [x, y + 16.0], anchor, 13.0, GREY);
        }
    }

    /// The mesh's vertices in one image of the box. A vertex outside the frame has none.
    fn spots(&self, mesh: &Mesh, image: [[f64; 2]; 3], colours: &[Colour]) -> Vec<Option<Spot>> {
        let spot = |(vertex, &colour): (&Vertex, &Colour)| {
            let position = [0, 1, 2].map(|i| image[i][0] + image[i][1] * vertex.position[i]);
            let mut spans = self.camera.spans.iter().zip(position);
            spans
                .all(|(span, at)| (span.start - 1.0..=span.end() + 1.0).contains(&at))
                .then(|| {
                    let [x, y, near] = self.camera.project(position);
                    Spot {
                        place: [x, y].map(|pixels| pixels * SAMPLES as f64),
                        near,
                        colour: lit(colour, self.turned(vertex, image)),
                    }
                })
        };
        mesh.vertices().par_iter().zip(colours).map(spot).collect()
    }

    fn turned(&self, vertex: &Vertex, image: [[f64; 2]; 3]) -> Vector {
        (self.camera).turn([0, 1, 2].map(|i| image[i][1] * vertex.normal[i]))
    }

    fn expose_drops(&self, film: &mut Film, patch: &Patch, scales: &Scales) {
        let mesh = Mesh::of(patch, patch.phase());
        let colour = |vertex: &Vertex| match vertex.on_cap || vertex.on_solid {
            true => CAP,
            false => scales.interface_colour(patch.coverage_at(vertex.position)),
        };
        let colours: Vec<_> = mesh.vertices().par_iter().map(colour).collect();
        for image in self.camera.images() {
            let spots = self.spots(&mesh, image, &colours);
            for corners in mesh.quadrilaterals() {
                expose(film, corners.map(|i| &spots[i]));
            }
        }
    }

    /// The solids' distances give a smooth surface, where their cells would give steps.
    fn expose_solids(&self, team: &Team, patch: &Patch) -> Glass {
        let inside = |index| {
            let centre = patch.cell(index).map(|i| i as f64 + 0.5);
            let distances = self.solids.iter().map(|solid| (solid.distance)(centre));
            let depth = 0.5 * (distances.fold(f64::INFINITY, f64::min).abs() / 2.0).tanh();
            0.5 + depth.max(1e-3) * if patch.is_solid(index) { 1.0 } else { -1.0 }
        };
        let values: Vec<_> = (0..patch.phase().len())
            .into_par_iter()
            .map(inside)
            .collect();
        let mesh = Mesh::of(patch, &values);
        let [mut walls, mut sections] = [(); 2].map(|()| Film::new(self.camera.size));
        for image in self.camera.images() {
            let spots = self.spots(&mesh, image, &vec![WALL; mesh.vertices().len()]);
            for corners in mesh.quadrilaterals() {
                let vertices = corners.map(|i| &mesh.vertices()[i]);
                let is_section = vertices.iter().all(|vertex| vertex.on_cap);
                // At the rim of a wall, the normals are partly those of the section.
                let deciding = vertices.iter().filter(|vertex| vertex.on_cap == is_section);
                if deciding
                    .map(|vertex| self.turned(vertex, image)[2])
                    .sum::<f64>()
                    > 0.0
                {
                    let film = if is_section {
                        &mut sections
                    } else {
                        &mut walls
                    };
                    expose(film, corners.map(|i| &spots[i]));
                }
            }
        }
        walls.gather(team);
        sections.gather(team);
        Glass { walls, sections }
    }

    fn print(&self, canvas: &mut Canvas, [left, top]: Point, drops: &Film) {
        let seen = |sample: usize, behind: Colour| {
            let drop = drops.at(sample);
            let Some(Glass { walls, sections }) = &self.glass else {
                return drop.map_or(behind, |(_, colour)| colour);
            };
            let tinted = sections
                .at(sample)
                .map_or(behind, |_| mix(behind, SOLID, SECTION_OPACITY));
            let (depth, colour) = drop.unwrap_or((0.0, tinted));
            let wall = walls.at(sample).filter(|&(near, _)| near > depth);
            wall.map_or(colour, |(_, wall)| mix(colour, wall, WALL_OPACITY))
        };
        let rows = canvas
            .pixels
            .par_chunks_mut(canvas.width)
            .skip(top as usize);
        (rows.zip(&drops.exposed_rows).enumerate())
            .filter(|(_, (_, exposed))| **exposed || self.glass.is_some())
            .for_each(|(y, (row, _))| {
                let pixels = row[left as usize..].iter_mut().take(drops.width / SAMPLES);
                for (x, pixel) in pixels.enumerate() {
                    let first = SAMPLES * (x + y * drops.width);
                    let mut sum = [0; 3];
                    for i in 0..SAMPLES * SAMPLES {
                        let colour = seen(first + i % SAMPLES + i / SAMPLES * drops.width, *pixel);
                        sum = [0, 1, 2].map(|i| sum[i] + usize::from(colour[i]));
                    }
                    *pixel = sum.map(|channel| (channel / (SAMPLES * SAMPLES)) as u8);
                }
            });
    }
}

fn expose(film: &mut Film, corners: [&Option<Spot>; 4]) {
    if let [Some(a), Some(b), Some(c), Some(d)] = corners {
        film.quadrilateral([a, b, c, d]);
    }
}

/// Mostly ambient light, so that a colour can still be found on the bar, with a soft highlight.
fn lit(colour: Colour, normal: Vector) -> Vector {
    let length = dot(normal, normal).sqrt().max(1e-300);
    let facing = dot(normal, LIGHT) / length;
    let reflected = 2.0 * facing * normal[2] / length - LIGHT[2];
    let highlight = 0.3 * reflected.max(0.0).powi(12);
    let brightness = 0.66 + 0.36 * facing;
    colour.map(|channel| f64::from(channel) * brightness * (1.0 - highlight) + 255.0 * highlight)
}
