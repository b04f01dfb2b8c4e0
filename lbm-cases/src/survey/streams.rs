//! With films, the separate streams of drop fluid on one inlet, and the marker of each.

use std::collections::VecDeque;

use lbm_core::Streams;

use super::opening::Opening;
use super::{Cell, Feed};
use crate::model::{Boundary, FaceMap, Model};

pub(super) fn part(model: &mut Model, feeds: &[Feed]) {
    if model.films.is_none() {
        return;
    }
    for feed in feeds {
        let (face, streams) = (feed.inlet.face, markers(model, feed));
        if let Boundary::Inlet(inlet) = &mut model.boundaries[face.axis][face.side] {
            inlet.streams = streams.map(Into::into);
        }
    }
}

/// `None` unless there are several streams. A stream is a connected patch of the face that feeds drop
/// fluid at some time.
fn markers(model: &Model, feed: &Feed) -> Option<FaceMap<usize>> {
    let opening = Opening::new(model, feed.inlet.face, &feed.cells);
    let feeds = |&cell: &Cell| (feed.times.iter()).any(|&time| feed.feeds_drop_fluid(cell, time));
    let is_fed = Vec::from_iter(feed.cells.iter().map(feeds));
    let mut markers = vec![None; feed.cells.len()];
    // The first cell and the marker of each stream.
    let mut streams: Vec<(Cell, usize)> = Vec::new();
    for (number, &cell) in feed.cells.iter().enumerate() {
        if is_fed[number] && markers[number].is_none() {
            let marker = farthest_marker(&streams, cell);
            streams.push((cell, marker));
            markers[number] = Some(marker);
            spread(&opening, &mut markers, [number].into(), |other| {
                is_fed[other]
            });
        }
    }
    // The thin edge of a smooth profile belongs to the nearest stream.
    let known = (0..markers.len())
        .filter(|&number| is_fed[number])
        .collect();
    spread(&opening, &mut markers, known, |_| true);
    let mut map = FaceMap::new(feed.inlet.face, &model.domain);
    for (&cell, marker) in feed.cells.iter().zip(markers) {
        let index = map.index(cell);
        map.values[index] = marker.unwrap_or(0);
    }
    (streams.len() > 1).then_some(map)
}

/// The first that is unused, or else the one whose nearest stream is farthest away.
fn farthest_marker(streams: &[(Cell, usize)], cell: Cell) -> usize {
    let squared = |other: Cell| {
        (0..3)
            .map(|i| cell[i].abs_diff(other[i]).pow(2))
            .sum::<usize>()
    };
    let nearest = |&marker: &usize| {
        let own = streams.iter().filter(|stream| stream.1 == marker);
        own.map(|stream| squared(stream.0))
            .min()
            .unwrap_or(usize::MAX)
    };
    (0..Streams::MOST).rev().max_by_key(nearest).unwrap_or(0)
}

/// Hands the markers of the `waiting` cells on to their neighbours, the nearest first.
fn spread(
    opening: &Opening,
    markers: &mut [Option<usize>],
    mut waiting: VecDeque<usize>,
    may_take: impl Fn(usize) -> bool,
) {
    while let Some(number) = waiting.pop_front() {
        for other in opening.neighbours(number) {
            if markers[other].is_none() && may_take(other) {
                markers[other] = markers[number];
                waiting.push_back(other);
            }
        }
    }
}
