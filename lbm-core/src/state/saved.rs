//! The state as bytes, which do not depend on the threads, the ranks or the vector width.
//!
//! A header comes first, and then the tables of regions and films. Then come the cells, x varying
//! fastest, each with the flow's slots, each marker's scalars, any trailing velocity, its number in each
//! set of regions plus 1, and the stretch of each marker's spring at a contact line. Last, for each open face, comes
//! what each of its cells remembers. Values are
//! little-endian, and those of solid cells are 0.

use std::io::{self, ErrorKind};
use std::ops::Range;

use bytemuck::{bytes_of, bytes_of_mut, cast_slice};

use super::header::{Extent, Header, MARK, Version};
use super::tables::{self, damaged};
use crate::cpu::{FaceMemory, InterfaceArrays, Real, Regions};
use crate::engine::Engine;
use crate::geometry::{Line, NOWHERE};
use crate::model::Carried;

const _: () = assert!(
    cfg!(target_endian = "little"),
    "saved states are little-endian"
);

pub(crate) type ReadAt<'a> = &'a mut dyn FnMut(u64, &mut [u8]) -> io::Result<()>;
pub(crate) type WriteAt<'a> = &'a mut dyn FnMut(u64, &[u8]) -> io::Result<()>;

/// What a cell holds in one version.
pub(super) struct Contents {
    /// The flow's slots, those of them that are read, and those that the extent counts as the flow's.
    pub flow: usize,
    pub kept_flow: usize,
    pub counted_as_flow: usize,
    pub has_ambient: bool,
    /// The slots of a solute that moved on the lattice, and so had no solvent and no layer.
    pub lattice_solute: Option<usize>,
    /// Whether it has the territories of the drops, and of the ambient fluid.
    pub regions: [bool; 2],
    pub has_stretch: bool,
}

/// Where one version keeps what.
struct Format {
    header_bytes: usize,
    /// The flow's slots that are kept, and where each scalar's lie among a cell's values.
    flow: usize,
    scalars: Vec<(usize, Carried, Range<usize>)>,
    /// The same for the trailing velocity of a viscous surface.
    trailing: Range<usize>,
    /// The same for the territory of each marker's drops, or else of the ambient fluid.
    territories: Vec<(Option<usize>, usize)>,
    /// And for the stretch of each marker's spring.
    stretch: Range<usize>,
    /// The values in a cell, and how many of them the extent counts as the flow's.
    cell_values: usize,
    counted_as_flow: usize,
}

fn regions_of<T>(interface: &InterfaceArrays<T>, marker: Option<usize>) -> &Regions {
    marker.map_or(&interface.pockets, |marker| {
        &interface.markers[marker].drops
    })
}

impl<T: Real> Engine<T> {
    fn tables(&self) -> Vec<u64> {
        self.interface
            .as_ref()
            .map(tables::write)
            .unwrap_or_default()
    }

    pub(super) fn contents(&self) -> Contents {
        let (laws, flow) = (&self.block.laws, self.block.footprint.flow.count);
        Contents {
            kept_flow: flow,
            counted_as_flow: flow,
            has_ambient: laws.carried.contains(&Carried::Ambient),
            lattice_solute: None,
            regions: laws.follows_regions(),
            has_stretch: laws.contact_lines.is_some(),
            flow,
        }
    }

    /// That of a state which has been read, or else of this one.
    fn format(&self, read: Option<&Header>) -> Format {
        let laws = &self.block.laws;
        let contents = match read.filter(|header| header.version() != Version::Current) {
            Some(header) => self.earlier_contents(header),
            None => self.contents(),
        };
        let mut end = contents.flow;
        let markers = self
            .interface
            .as_ref()
            .map_or(&[][..], |interface| &interface.markers);
        let mut scalars = Vec::new();
        for (number, marker) in markers.iter().enumerate() {
            for carried in Carried::ALL {
                let count = match (carried, marker.scalar(carried), contents.lattice_solute) {
                    (Carried::Ambient, ..) if contents.has_ambient => self.block.footprint.scalar,
                    (Carried::Ambient, ..) | (_, None, _) => continue,
                    (Carried::Solute, _, Some(slots)) => slots,
                    (Carried::Solvent | Carried::Thickness | Carried::Deficit, _, Some(_)) => {
                        continue;
                    }
                    (_, Some(array), _) => array.shape.slots,
                };
                scalars.push((number, carried, end..end + count));
                end += count;
            }
        }
        let trailing =
            end..end + (laws.viscous_surface.as_ref()).map_or(0, |_| self.block.grid.dimension);
        end = trailing.end;
        let [of_drops, of_ambient] = contents.regions;
        let sets = (0..markers.len())
            .filter(|_| of_drops)
            .map(Some)
            .chain(of_ambient.then_some(None));
        let territories: Vec<_> = sets.zip(end..).collect();
        end += territories.len();
        let springs = usize::from(contents.has_stretch) * markers.len();
        Format {
            header_bytes: match read {
                Some(header) => header.bytes() + header.words as usize * size_of::<u64>(),
                None => size_of::<Header>() + size_of_val(&self.tables()[..]),
            },
            cell_values: end + springs,
            stretch: end..end + springs,
            scalars,
            trailing,
            territories,
            flow: contents.kept_flow,
            counted_as_flow: contents.counted_as_flow,
        }
    }

    fn extent(&self, format: &Format) -> Extent {
        let ([x, y, z], flow) = (self.setup.cells, format.counted_as_flow);
        let face_cells = self
            .open
            .faces
            .iter()
            .map(|face| face.geometry.whole_cells())
            .sum();
        [
            x,
            y,
            z,
            flow,
            format.cell_values - flow,
            size_of::<T>(),
            face_cells,
        ]
        .map(|count| count as u64)
    }

    /// Each of the block's lines, with its number and the offset of its first cell.
    fn saved_lines(&self, format: &Format) -> Vec<(Line, usize, u64)> {
        let (grid, cells) = (&self.block.grid, self.setup.cells);
        let saved = |index| {
            let line @ [row, layer] = grid.place_of_own_line(index);
            let [x, y, z] = grid.global([0, row, layer]);
            let before = (x + cells[0] * (y + cells[1] * z)) * format.cell_values * size_of::<T>();
            (
                line,
                grid.line_of([0, row, layer]),
                (format.header_bytes + before) as u64,
            )
        };
        (0..grid.own_lines()).map(saved).collect()
    }

    /// Where each open face starts, and then where the last ends.
    fn face_offsets(&self, format: &Format) -> Vec<u64> {
        let values = self.setup.cells.iter().product::<usize>() * format.cell_values;
        let mut offsets = vec![(format.header_bytes + values * size_of::<T>()) as u64];
        for (index, face) in self.open.faces.iter().enumerate() {
            offsets.push(
                offsets[index] + (face.geometry.whole_cells() * size_of::<FaceMemory>()) as u64,
            );
        }
        offsets
    }

    /// Those of a state which has been read, or else of this one.
    pub fn saved_bytes(&self, read: Option<&Header>) -> u64 {
        self.face_offsets(&self.format(read))[self.open.faces.len()]
    }

    pub fn save(&self, write_at: WriteAt) -> io::Result<()> {
        let (grid, format) = (&self.block.grid, self.format(None));
        if self.block.ranks.rank() == 0 {
            let tables = self.tables();
            let header = Header {
                mark: MARK,
                clock: self.clock,
                pressure_offset: self.open.pressure_offset,
                exact_walls: self.setup.exact_walls.into(),
                words: tables.len() as u64,
                extent: self.extent(&format),
            };
            write_at(0, &[bytes_of(&header), cast_slice(&tables)].concat())?;
        }
        let (xs, stride) = (0..grid.axes[0].own as isize, format.cell_values);
        let mut bytes = vec![0; xs.len() * stride * size_of::<T>()];
        let mut owners = vec![NOWHERE; xs.len()];
        for (line, number, offset) in self.saved_lines(&format) {
            (self.flow.records.line(number)).pack(0..format.flow, xs.clone(), &mut bytes, stride);
            if let Some(interface) = &self.interface {
                for (marker, carried, values) in &format.scalars {
                    let to = &mut bytes[values.start * size_of::<T>()..];
                    if let Some(array) = interface.markers[*marker].scalar(*carried) {
                        array
                            .line(number)
                            .pack(0..values.len(), xs.clone(), to, stride);
                    }
                }
                if let Some(viscous) = &interface.viscous {
                    let to = &mut bytes[format.trailing.start * size_of::<T>()..];
                    (viscous.trailing.line(number)).pack(
                        0..format.trailing.len(),
                        xs.clone(),
                        to,
                        stride,
                    );
                }
                for &(marker, place) in &format.territories {
                    regions_of(interface, marker)
                        .territory
                        .expand(number, &mut owners);
                    for (owner, cell) in
                        owners.iter().zip(bytes.chunks_mut(stride * size_of::<T>()))
                    {
                        let value = T::of(owner.wrapping_add(1).into());
                        cell[place * size_of::<T>()..][..size_of::<T>()]
                            .copy_from_slice(bytes_of(&value));
                    }
                }
                for (place, marker) in format.stretch.clone().zip(&interface.markers) {
                    let of_cell = |x: usize| (x * stride + place) * size_of::<T>();
                    (0..xs.len()).for_each(|x| bytes[of_cell(x)..][..size_of::<T>()].fill(0));
                    for (x, cell) in self.block.border_of(number).zip(&marker.wall_cells[number]) {
                        bytes[of_cell(x)..][..size_of::<T>()]
                            .copy_from_slice(bytes_of(&cell.stretch));
                    }
                }
            }
            let cells = bytes
                .chunks_mut(stride * size_of::<T>())
                .zip(self.block.terrain.own_solids(grid, line));
            cells
                .filter(|(_, solid)| **solid)
                .for_each(|(cell, _)| cell.fill(0));
            write_at(offset, &bytes)?;
        }
        for (face, start) in self.open.faces.iter().zip(self.face_offsets(&format)) {
            for (index, number) in face.geometry.own_cells(grid) {
                let memory =
                    number.map_or_else(FaceMemory::default, |number| face.cells[number].memory);
                write_at(
                    start + (index * size_of::<FaceMemory>()) as u64,
                    bytes_of(&memory),
                )?;
            }
        }
        Ok(())
    }

    /// Fills an empty engine, which must then be upgraded.
    pub fn restore(&mut self, header: &Header, read_at: ReadAt) -> io::Result<()> {
        let words = header.read_tables(read_at)?;
        if let Some(interface) = self.interface.as_mut().filter(|_| !words.is_empty()) {
            tables::read(&self.block, interface, &words)?;
        }
        let format = self.format(Some(header));
        if header.extent != self.extent(&format) {
            let problem = "the saved state is of another grid, precision or set of fields";
            return Err(io::Error::new(ErrorKind::InvalidData, problem));
        }
        (self.clock, self.open.pressure_offset) = (header.clock, header.pressure_offset);
        let (xs, stride) = (0..self.block.grid.axes[0].own as isize, format.cell_values);
        let mut bytes = vec![0; xs.len() * stride * size_of::<T>()];
        for (_, number, offset) in self.saved_lines(&format) {
            read_at(offset, &mut bytes)?;
            (self.flow.records.line_mut(number)).unpack(0..format.flow, xs.clone(), &bytes, stride);
            let Some(interface) = &mut self.interface else {
                continue;
            };
            for (marker, carried, values) in &format.scalars {
                let from = &bytes[values.start * size_of::<T>()..];
                if let Some(array) = &mut interface.markers[*marker].scalars[*carried as usize] {
                    let slots = 0..values.len().min(array.shape.slots);
                    array
                        .line_mut(number)
                        .unpack(slots, xs.clone(), from, stride);
                }
            }
            if let Some(viscous) = &mut interface.viscous {
                let from = &bytes[format.trailing.start * size_of::<T>()..];
                (viscous.trailing.line_mut(number)).unpack(
                    0..format.trailing.len(),
                    xs.clone(),
                    from,
                    stride,
                );
            }
            for &(marker, place) in &format.territories {
                let regions = marker.map_or(&mut interface.pockets, |marker| {
                    &mut interface.markers[marker].drops
                });
                let owner = |cell: &[u8]| {
                    let value: T = bytemuck::pod_read_unaligned(
                        &cell[place * size_of::<T>()..][..size_of::<T>()],
                    );
                    let value = value.into() as u32;
                    (value as usize <= regions.members.len()).then(|| value.wrapping_sub(1))
                };
                let owners: Option<Vec<_>> =
                    bytes.chunks(stride * size_of::<T>()).map(owner).collect();
                regions.territory.set(number, &owners.ok_or_else(damaged)?);
            }
            for (place, marker) in format.stretch.clone().zip(&mut interface.markers) {
                for (x, cell) in self
                    .block
                    .border_of(number)
                    .zip(&mut marker.wall_cells[number])
                {
                    let saved = &bytes[(x * stride + place) * size_of::<T>()..][..size_of::<T>()];
                    cell.stretch = bytemuck::pod_read_unaligned(saved);
                }
            }
        }
        let offsets = self.face_offsets(&format);
        // A state may have been saved when all the streams of an inlet shared one marker.
        let fed = self.open.fed_markers();
        if (self.interface.as_mut()).is_some_and(|arrays| !arrays.add_markers(&self.block, fed)) {
            return Err(ErrorKind::OutOfMemory.into());
        }
        for (face, start) in self.open.faces.iter_mut().zip(offsets) {
            for (index, number) in face.geometry.own_cells(&self.block.grid) {
                let mut memory = FaceMemory::default();
                read_at(
                    start + (index * size_of::<FaceMemory>()) as u64,
                    bytes_of_mut(&mut memory),
                )?;
                if let Some(number) = number {
                    face.cells[number].memory = memory;
                }
            }
        }
        Ok(())
    }
}
