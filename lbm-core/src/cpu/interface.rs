//! What changes once in an interval.

use rayon::prelude::*;

use super::Block;
use super::array::{Array, Order};
use super::chunks::ChunkSet;
use super::contact_lines::WallCell;
use super::lanes::Real;
use super::slots::{level, mixture};
use super::viscous_pass::ViscousArrays;
use crate::geometry::Territory;
use crate::lattices::Slots;
use crate::model::bubble::Cushion;
use crate::model::depth::step;
use crate::model::follow::Course;
use crate::model::outlet::Jump;
use crate::model::{Carried, Laws};

/// What a connected region of one fluid carries from step to step.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Region {
    pub cushion: Cushion,
    pub jump: Jump,
    /// 1 if it hangs on an inlet that feeds its marker.
    pub is_fed: u64,
}

/// The regions of one fluid. Every rank has all the members.
pub(crate) struct Regions {
    pub territory: Territory,
    pub members: Vec<Region>,
    /// The mean jump over each one's surface, if it holds that outside the lattice.
    pub means: Vec<f64>,
}

/// A film that is thin enough to age.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Film {
    /// The marker and the region on each side.
    pub sides: [[u32; 2]; 2],
    /// The share of its life that has passed.
    pub age: f64,
}

/// A phase field with its own surfactant. Without films there is one.
pub(crate) struct Marker<T> {
    /// Raw moments after streaming, by [`Carried`]. The first marker also holds an ambient solution.
    pub scalars: [Option<Array<T>>; Carried::ALL.len()],
    /// The chunks with a cell that is not pure fluid.
    pub(super) mixed: ChunkSet,
    /// Those in which `phi` has changed since they were found; `None` if it may have anywhere.
    pub(super) stirred: Option<ChunkSet>,
    /// Those in which the flow feels its interface.
    pub(super) band: ChunkSet,
    /// Its depth and its tension.
    pub(super) level: Array<T>,
    /// By line, for the cells beside a solid or a wetting face.
    pub wall_cells: Vec<Vec<WallCell<T>>>,
    pub drops: Regions,
    /// The drop fluid that rounding has taken while purifying.
    pub owed: f64,
}

pub(crate) struct InterfaceArrays<T> {
    pub markers: Vec<Marker<T>>,
    /// The regions of a light ambient fluid.
    pub pockets: Regions,
    pub films: Vec<Film>,
    /// `None` for a box at rest.
    pub course: Option<Course>,
    /// The rest follows from those. With several markers, the sum of their `phi`.
    pub(super) sums: Option<Array<T>>,
    /// That of the only marker. Several take turns at it.
    pub surface: Array<T>,
    /// The share of drop fluid, if the fluids differ.
    pub(super) mixture: Option<Array<T>>,
    /// The chunks in any marker's band, and those in a drop if the fluids differ.
    pub(super) band: ChunkSet,
    pub(super) inside: ChunkSet,
    /// What the flow needs in the band. While a marker moves, its velocity at the feet.
    pub(super) medium: Option<Array<T>>,
    /// `None` unless the interface has a viscosity of its own.
    pub viscous: Option<ViscousArrays<T>>,
}

impl Regions {
    fn none<T>(block: &Block<T>) -> Self {
        Self {
            territory: Territory::empty(block.grid.lines),
            members: Vec::new(),
            means: Vec::new(),
        }
    }

    /// The pressure that a member holds outside the lattice.
    pub fn pressure(&self, member: usize) -> f64 {
        self.members[member].cushion.pressure() + self.means.get(member).unwrap_or(&0.0)
    }

    pub fn at(&self, line: usize, x: isize) -> Option<&Region> {
        Some(&self.members[self.territory.region_at(line, x)?])
    }
}

impl<T: Real> Marker<T> {
    /// Zeros. `None` if memory is refused. Any but the first takes memory only where it comes to be.
    fn new(block: &Block<T>, is_first: bool) -> Option<Self> {
        let planes = |slots| {
            let new = if is_first { Array::new } else { Array::sparse };
            new(&block.grid, block.shape(slots, Order::Planes))
        };
        let mut scalars = [const { None }; Carried::ALL.len()];
        for &carried in &block.laws.carried {
            scalars[carried as usize] = Some(planes(block.footprint.scalar)?);
        }
        if (block.laws.solute).is_some_and(|solute| is_first || solute.is_in_drops) {
            for carried in Carried::SOLUTION {
                scalars[carried as usize] = Some(planes(1)?);
            }
        }
        Some(Self {
            scalars,
            mixed: block.no_chunks(),
            stirred: None,
            band: block.no_chunks(),
            level: block.with_far_depths(planes(block.footprint.level)?, level::DEPTH),
            wall_cells: block.wall_cells(),
            drops: Regions::none(block),
            owed: 0.0,
        })
    }

    pub fn scalar(&self, carried: Carried) -> Option<&Array<T>> {
        self.scalars[carried as usize].as_ref()
    }

    #[inline(always)]
    pub fn phase(&self) -> &Array<T> {
        self.scalar(Carried::Phase).expect("a marker has a phase")
    }

    /// Its share of a cell, as the flow sees it.
    #[inline(always)]
    pub fn share(&self, laws: &Laws, line: usize, x: isize) -> f64 {
        match laws.is_narrow {
            true => step(self.level.line(line).get(level::DEPTH, x)),
            false => self.phase().line(line).get(Slots::VALUE, x).clamp(0.0, 1.0),
        }
    }

    /// Notes that `phi` has changed by other means than its transport.
    pub fn stir_everywhere(&mut self) {
        self.stirred = None;
    }

    pub(super) fn phase_mut(&mut self) -> &mut Array<T> {
        (self.scalars[Carried::Phase as usize].as_mut()).expect("a marker has a phase")
    }
}

impl<T: Real> InterfaceArrays<T> {
    /// Zeros, for one marker. `None` if memory is refused.
    pub fn new(block: &Block<T>) -> Option<Self> {
        let footprint = &block.footprint;
        let array = |slots, order| Array::new(&block.grid, block.shape(slots, order));
        let optional = |slots, order| match slots {
            0 => Some(None),
            _ => array(slots, order).map(Some),
        };
        Some(Self {
            markers: vec![Marker::new(block, true)?],
            pockets: Regions::none(block),
            films: Vec::new(),
            course: block.laws.box_moves.then(Course::default),
            sums: optional(footprint.sums, Order::Planes)?,
            surface: array(footprint.surface.count, Order::Planes)?,
            mixture: match footprint.mixture {
                0 => None,
                slots => Some(block.with_far_depths(array(slots, Order::Planes)?, mixture::DEPTH)),
            },
            band: block.no_chunks(),
            inside: block.no_chunks(),
            medium: optional(footprint.medium, Order::Records)?,
            viscous: match footprint.viscous {
                0 => None,
                _ => Some(ViscousArrays::new(block)?),
            },
        })
    }

    /// Adds empty markers up to this count. It says whether memory was granted.
    pub fn add_markers(&mut self, block: &Block<T>, count: usize) -> bool {
        let more = (self.markers.len()..count).map_while(|_| Marker::new(block, false));
        self.markers.extend(more);
        self.markers.len() >= count
    }

    pub fn is_crowded(&self) -> bool {
        self.markers.len() > 1
    }

    /// The drop fluid's share in a cell, as the flow sees it.
    #[inline(always)]
    pub fn share(&self, line: usize, x: isize) -> f64 {
        match &self.mixture {
            Some(mixture) => mixture.line(line).get(mixture::SHARE, x),
            None => self.phase().line(line).get(Slots::VALUE, x).clamp(0.0, 1.0),
        }
    }

    /// The sum of the markers' `phi`.
    #[inline(always)]
    pub fn phase(&self) -> &Array<T> {
        match &self.sums {
            Some(sums) if self.is_crowded() => sums,
            _ => self.markers[0].phase(),
        }
    }

    /// Each set of regions of the light fluid, with the `phi` that it lies in.
    pub fn light_regions(&self, are_drops: bool) -> Vec<(&Regions, &Array<T>)> {
        match are_drops {
            true => (self.markers.iter())
                .map(|marker| (&marker.drops, marker.phase()))
                .collect(),
            false => vec![(&self.pockets, self.phase())],
        }
    }

    /// The share of a cell that is the light fluid of such a set.
    pub fn light_share(&self, laws: &Laws, set: usize, line: usize, x: isize) -> f64 {
        match laws.bubbles.are_drops {
            true => self.markers[set].share(laws, line, x),
            false => 1.0 - self.share(line, x),
        }
    }

    pub fn light_regions_mut(&mut self, are_drops: bool, set: usize) -> &mut Regions {
        match are_drops {
            true => &mut self.markers[set].drops,
            false => &mut self.pockets,
        }
    }
}

impl<T: Real> Block<T> {
    /// Fills a plane with the depth far from any drop.
    fn with_far_depths(&self, mut array: Array<T>, depth: usize) -> Array<T> {
        let far = T::of(self.laws.phase.far);
        array.lines_mut().for_each(|(_, line)| {
            let length = line.shape.length / line.shape.slots;
            line.values[depth * length..][..length].fill(far);
        });
        array
    }

    pub(super) fn no_chunks(&self) -> ChunkSet {
        ChunkSet::empty(&self.grid, self.own_chunks().end + 1)
    }

    /// The chunks that fill the pads, if strips read those.
    pub(super) fn end_chunks(&self) -> impl Iterator<Item = usize> {
        let own = self.own_chunks();
        let ends = [own.start, own.end - 1, own.start.max(own.end - 2)];
        self.reads_pads().then_some(ends).into_iter().flatten()
    }

    /// A set with those in every line. A pad is not aligned with the chunks that it copies, so they
    /// must be up to date even in pure fluid.
    pub(super) fn with_ends(&self, chunks: ChunkSet) -> ChunkSet {
        chunks.with(0..self.grid.lines, self.end_chunks())
    }
}
