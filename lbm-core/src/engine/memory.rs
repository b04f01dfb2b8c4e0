//! How much memory a simulation takes.

use crate::cpu::{Blocking, Buffer, Footprint};
use crate::model::Laws;
use crate::ranks::Partition;
use crate::{Precision, Setup};

/// The widest vector, in bytes. Lines are padded to whole vectors, and have two more.
const VECTOR: u128 = 64;
/// Bytes beside the arrays for each line: its walls, and its sets of chunks.
const LINE_NOTES: u128 = 64;

/// The markers that a dense packing takes, in 2D and in 3D.
const USUAL_MARKERS: [usize; 2] = [7, 12];

/// Bytes for the largest block, for its messages, and for one copy of its fields.
pub(crate) fn needed(setup: &Setup, partition: &Partition) -> u128 {
    let laws = Laws::new(setup);
    let (footprint, counts) = (Footprint::new(setup, &laws), partition.counts());
    let depth = Blocking::new(setup, &laws, partition).halo(&laws) as u128;
    let own = [0, 1, 2].map(|axis| setup.cells[axis].div_ceil(counts[axis]) as u128);
    let stored = [0, 1, 2].map(|axis| own[axis] + if counts[axis] > 1 { 2 * depth } else { 0 });
    let value = if setup.precision == Precision::F64 {
        8
    } else {
        4
    };

    let markers = usize::from(laws.has_films) * USUAL_MARKERS[setup.lattice.dimension() - 2];
    let copies = markers * laws.carried.len().min(2);
    let fields = 1 + setup.lattice.dimension() + laws.carried.len().clamp(1, 3) + copies;
    let cell_bytes =
        (fields * size_of::<f64>() + 2 * usize::from(!setup.solids.is_empty())) as u128;
    let vectors = (own[0] * value).div_ceil(VECTOR) + 2;
    let more_markers = markers.saturating_sub(1);
    let own_solution = usize::from(laws.dissolves_in_drops()) * footprint.solution;
    let of_marker = footprint.level + footprint.carried * footprint.scalar + own_solution;
    let slots = footprint.total() + more_markers * of_marker;
    let line_bytes = vectors * VECTOR * slots as u128 + own[0] * cell_bytes + LINE_NOTES;
    let volume = |sides: [u128; 3]| sides.into_iter().fold(1, u128::saturating_mul);
    let sent = footprint.room[1].max(footprint.medium) as u128;
    let messages = (volume(stored) - volume(own)).saturating_mul(2 * sent * value);
    volume([line_bytes, stored[1], stored[2]]).saturating_add(messages)
}

/// Whether the system would grant this much at once.
pub(crate) fn can_be_had(bytes: u128) -> bool {
    isize::try_from(bytes).is_ok_and(|bytes| Buffer::<u8>::zeroed(bytes as usize).is_some())
}
