//! What the grids say of one quantity: `converge.json`, the verdict in words, and the plot.

use lbm_cases::{Case, Dimension};
use serde_json::{Map, Value, json};

use super::estimate::{Estimate, Sample};
use crate::chart::{Chart, Series};
use crate::number::{by, rounded};
use crate::results::labels::{title, with_unit};
use crate::results::quantities::Quantity;
use crate::run::Answer;

/// One grid, and what was found on it.
pub struct Level {
    pub cells: Vec<usize>,
    pub cell_size: f64,
    /// `None` if its run has diverged.
    pub answer: Option<Answer>,
}

pub struct Study<'a> {
    quantity: &'a Quantity,
    /// From coarse to fine.
    levels: &'a [Level],
    values: Vec<Option<f64>>,
    samples: Vec<Sample>,
    estimate: Option<Estimate>,
}

impl<'a> Study<'a> {
    pub fn new(quantity: &'a Quantity, levels: &'a [Level]) -> Self {
        let value = |level: &Level| level.answer.as_ref()?.get(quantity.name);
        let samples = Vec::from_iter(levels.iter().filter_map(|level| {
            Some(Sample {
                cell_size: level.cell_size,
                value: value(level)?,
            })
        }));
        Self {
            quantity,
            levels,
            values: levels.iter().map(value).collect(),
            estimate: Estimate::of(&samples),
            samples,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.samples.is_empty()
    }

    fn unsound(&self) -> impl Iterator<Item = &Level> {
        (self.levels.iter()).filter(|level| !level.answer.as_ref().is_some_and(|run| run.sound))
    }

    /// A few lines for people to read.
    pub fn verdict(&self, case: &Case) -> String {
        let shown = |value| with_unit(case, value, self.quantity.dimension);
        let verdict = match self.estimate {
            Some(Estimate::Converges {
                order,
                extrapolated,
                uncertainty,
            }) => format!(
                "= {} ± {}, at order {order:.2}",
                rounded(extrapolated, 5),
                shown(rounded(uncertainty, 2).parse().unwrap_or(uncertainty)),
            ),
            Some(Estimate::Constant { .. }) => "is the same on every grid".into(),
            Some(Estimate::Wanders { spread }) => format!(
                "does not converge: its values go up and down, over a range of {}",
                shown(spread)
            ),
            Some(Estimate::Drifts { spread }) => format!(
                "does not converge: it has moved by {} and is not slowing; try finer grids with --scales",
                shown(spread)
            ),
            None => "has no estimate: fewer than three grids gave it".into(),
        };
        let mut text = format!("{} {verdict}", self.quantity.name);
        for (level, value) in self.levels.iter().zip(&self.values) {
            let value = value.map_or("none".into(), |value| rounded(value, 6));
            let doubt = match &level.answer {
                None => " (diverged)",
                Some(answer) if !answer.sound => " (not sound)",
                Some(_) => "",
            };
            text += &format!("\n  {:>16}  {value}{doubt}", by(&level.cells));
        }
        text
    }

    /// Its distances from the limit, over that; without one, from the value on the finest grid.
    fn errors(&self) -> Option<Series> {
        let (finest, coarser) = self.samples.split_last()?;
        let name = self.quantity.name;
        let (name, limit, samples) = match self.estimate? {
            Estimate::Converges {
                order,
                extrapolated,
                ..
            } => (
                format!("{name}, order {order:.1}"),
                extrapolated,
                &self.samples[..],
            ),
            Estimate::Constant { .. } => return None,
            _ => (format!("{name}, not converging"), finest.value, coarser),
        };
        let size = limit.abs().max(finest.value.abs());
        let point = |sample: &Sample| (sample.cell_size, (sample.value - limit).abs() / size);
        let points = samples.iter().map(point).collect();
        Some(Series { name, points })
    }
}

pub fn json(studies: &[Study]) -> Value {
    let entry = |study: &Study| {
        let entry = json!({
            "cells": Vec::from_iter(study.levels.iter().map(|level| &level.cells)),
            "values": study.values,
            "order": study.estimate.and_then(Estimate::order),
            "extrapolated": study.estimate.and_then(Estimate::extrapolated),
            "uncertainty": study.estimate.map(Estimate::uncertainty),
            "sound": study.unsound().next().is_none(),
        });
        (study.quantity.name.to_owned(), entry)
    };
    Map::from_iter(studies.iter().map(entry)).into()
}

pub fn chart(case: &Case, studies: &[Study]) -> Chart {
    let series = Vec::from_iter(studies.iter().filter_map(Study::errors));
    Chart {
        x_title: title(case, "cell size", Dimension::Length),
        y_title: match &series[..] {
            [only] => format!("relative error of {}", only.name),
            _ => "relative error".into(),
        },
        series,
        marked: true,
        logarithmic: true,
        ..Chart::default()
    }
}
