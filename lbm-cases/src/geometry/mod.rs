//! The drops at step 0, as functions of a position on the lattice.

mod bins;
mod crowding;
mod packing;
mod region;
mod sphere;
mod spheres;

use lbm_core::{Films, Seed, Vector};

use crate::error::Checked;
use crate::formula::{Variable, inputs_at};
pub(crate) use crate::grid::length;
use crate::model::{Domain, Drop, Model, Shape};
use crate::shortlist::Shortlist;
use bins::Room;
pub(crate) use crowding::{SAFE_GAP, closest_pair};
use region::Region;
use sphere::Sphere;
use spheres::{Found, Spheres};

/// Beyond this many widths from an interface, its profile is lost in round-off.
const REACH: f64 = 10.0;

pub(crate) struct Geometry {
    domain: Domain,
    drops: Vec<Drop>,
    spheres: Spheres,
    /// Each with its index in `drops`.
    regions: Vec<(usize, Region)>,
    nearby_regions: Shortlist,
    reach: f64,
    /// With films, the distance within which the solver wants every drop.
    listed: Option<f64>,
}

/// The drop that is nearest to a place.
pub(crate) struct Nearest<'a> {
    pub drop: &'a Drop,
    index: usize,
    /// In cells, negative inside.
    pub distance: f64,
    /// The place as the drop sees it: from the centre of a sphere, or as a region's periodic image.
    seen_at: Vector,
}

impl Geometry {
    /// Replaces each of the model's packings by its drops.
    pub fn new(model: &mut Model) -> Checked<Self> {
        let packed = packing::pack(model)?;
        let mut spheres = given_spheres(model);
        if model.films.is_some() {
            let neighbours = sphere::neighbours(&spheres, Room::of(model), 1.0);
            check_none_is_swallowed(model, &spheres, &neighbours)?;
            sphere::cut(&mut spheres, &neighbours);
        }
        spheres.extend(packed);
        Ok(Self::of(model, spheres))
    }

    /// With these spheres, and the model's regions.
    fn of(model: &Model, spheres: Vec<Sphere>) -> Self {
        let (domain, periodic) = (model.domain, model.periodic());
        let width = model.interface.map_or(0.0, |interface| interface.width);
        let reach = REACH * width;
        let listed = model.films.as_ref().map(|_| Films::REACH * width);
        let regions =
            (model.drops.iter().enumerate()).filter_map(|(index, drop)| match &drop.shape {
                Shape::Distance(formula) => {
                    Some((index, Region::new(formula.clone(), domain, periodic, reach)))
                }
                Shape::Sphere { .. } => None,
            });
        let regions: Vec<_> = regions.collect();
        let shapes = regions.clone();
        let distances = move |index: usize, corners| shapes[index].1.range(corners);
        Self {
            nearby_regions: Shortlist::new(
                domain.cells,
                regions.len(),
                listed.unwrap_or(0.0),
                distances,
            ),
            domain,
            drops: model.drops.clone(),
            spheres: Spheres::new(spheres, Room::of(model), width, listed),
            regions,
            reach,
            listed,
        }
    }

    /// `None` far from every sphere. A distance that is not finite wins, so that it is noticed.
    pub fn nearest(&self, position: Vector) -> Option<Nearest<'_>> {
        if self.listed.is_some() && !self.regions.is_empty() {
            return nearest_of(self.parted(position).into_iter());
        }
        let position = self.domain.in_plane(position);
        nearest_of(self.with_regions(position, self.spheres.nearest(position).into_iter()))
    }

    /// The nearest drop and, with films, every other that the solver asks for.
    pub fn seeds(&self, position: Vector) -> Vec<Seed> {
        let near = self.parted(position);
        let distances = near.iter().map(|near| near.distance);
        let furthest = distances
            .fold(f64::MAX, f64::min)
            .max(self.listed.unwrap_or(0.0));
        let seed =
            |near: &Nearest| Seed::new(near.index as u32, near.distance, self.first_coverage(near));
        let mut seeds = Vec::from_iter(
            near.iter()
                .filter(|near| near.distance <= furthest)
                .map(seed),
        );
        seeds.sort_by_key(|seed| seed.drop);
        seeds
    }

    /// These spheres, and then the regions nearby.
    fn with_regions<'a>(
        &'a self,
        position: Vector,
        spheres: impl Iterator<Item = Found<'a>>,
    ) -> impl Iterator<Item = Nearest<'a>> {
        let spheres = spheres
            .filter(|&(_, distance, _)| distance < self.reach)
            .map(|(sphere, distance, offset)| (sphere.drop, (distance, offset)));
        let regions = (self.nearby_regions.at(position).iter())
            .map(|&index| &self.regions[index])
            .map(move |(drop, region)| (*drop, region.nearest(position)));
        (spheres.chain(regions)).map(|(index, (distance, seen_at))| Nearest {
            drop: &self.drops[index],
            index,
            distance,
            seen_at,
        })
    }

    /// The drops near a place. A region and a drop that it overlaps meet at equal depths.
    fn parted(&self, position: Vector) -> Vec<Nearest<'_>> {
        let position = self.domain.in_plane(position);
        let mut spheres = Vec::from_iter(self.spheres.within(position, self.listed.unwrap_or(0.0)));
        if spheres.is_empty() {
            spheres.extend(self.spheres.nearest(position));
        }
        let mut near: Vec<_> = self.with_regions(position, spheres.into_iter()).collect();
        if self.regions.is_empty() || near.iter().any(|near| !near.distance.is_finite()) {
            return near;
        }
        let whole: Vec<_> = near.iter().map(|near| near.distance).collect();
        let spheres = near.partition_point(|near| matches!(near.drop.shape, Shape::Sphere { .. }));
        for (own, near) in near.iter_mut().enumerate() {
            for other in (0..whole.len()).filter(|&other| other != own && other.max(own) >= spheres)
            {
                near.distance = near.distance.max((whole[own] - whole[other]) / 2.0);
            }
        }
        near
    }

    /// [`Geometry::coverage`], within the range that the solver takes.
    pub fn first_coverage(&self, nearest: &Nearest) -> f64 {
        let coverage = self.coverage(nearest).max(0.0);
        coverage.min(1.0_f64.next_down())
    }

    /// Exact as far as the profile of an interface reaches, and merely large beyond.
    pub fn distance(&self, position: Vector) -> f64 {
        (self.nearest(position)).map_or(2.0 * self.reach, |nearest| nearest.distance)
    }

    /// The nearest drop's coverage formula: on a sphere, at the nearest point of its surface.
    pub fn coverage(&self, nearest: &Nearest) -> f64 {
        let formula = &nearest.drop.coverage;
        if let Some(coverage) = formula.as_constant() {
            return coverage;
        }
        let Shape::Sphere { center, radius } = nearest.drop.shape else {
            return formula.at(self.domain.position(nearest.seen_at), 0.0);
        };
        let [x, y, z] = match length(nearest.seen_at) {
            0.0 => [1.0, 0.0, 0.0],
            length => nearest.seen_at.map(|component| component / length),
        };
        let surface =
            [0, 1, 2].map(|i| (center[i] + radius * [x, y, z][i]) / self.domain.cell_size);
        let mut inputs = inputs_at(self.domain.position(self.spheres.wrapped(surface)), 0.0);
        inputs[Variable::Theta as usize] = y.atan2(x);
        inputs[Variable::Polar as usize] = z.clamp(-1.0, 1.0).acos();
        formula.evaluate(&inputs)
    }
}

fn nearest_of<'a>(drops: impl Iterator<Item = Nearest<'a>>) -> Option<Nearest<'a>> {
    drops.reduce(|best, next| {
        let wins = next.distance < best.distance || !next.distance.is_finite();
        if wins && best.distance.is_finite() {
            next
        } else {
            best
        }
    })
}

/// Those that are no part of a packing.
fn given_spheres(model: &Model) -> Vec<Sphere> {
    let cell = model.domain.cell_size;
    let sphere = |(index, drop): (usize, &Drop)| match drop.shape {
        Shape::Sphere { center, radius } if drop.packing.is_none() => {
            Some(Sphere::new(index, center.map(|x| x / cell), radius / cell))
        }
        _ => None,
    };
    model.drops.iter().enumerate().filter_map(sphere).collect()
}

fn check_none_is_swallowed(
    model: &Model,
    spheres: &[Sphere],
    neighbours: &[Vec<(usize, Vector)>],
) -> Checked<()> {
    for (own, neighbours) in spheres.iter().zip(neighbours) {
        let holds =
            |&&(other, way): &&(usize, Vector)| length(way) + own.radius <= spheres[other].radius;
        if let Some(&(other, _)) = neighbours.iter().find(holds) {
            let [inner, outer] = [own, &spheres[other]].map(|sphere| &model.drops[sphere.drop].key);
            return Err((inner.problem(format!("lies wholly within `{outer}`")))
                .help("with [films] each is a drop of its own; move it, or remove it"));
        }
    }
    Ok(())
}
