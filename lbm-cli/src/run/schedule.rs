//! The steps at which each result is written. They depend on the case alone, never on the clock or
//! on where a run was resumed.

use lbm_cases::{Case, Interval, Output};
use lbm_core::Setup;

/// Steps between checks for divergence, each of which costs about one step.
const CHECK_EVERY: u64 = 250;

/// Writing a result costs as much as tens of steps. By default there are so few that either the
/// steps between them dwarf that, or all of them together take under a second.
struct Allowance {
    /// How many a run has at most.
    count: u64,
    /// Steps that always lie between two.
    least_interval: u64,
    /// Steps between two that make their cost small.
    cheap_interval: u64,
    /// Cells, summed over all of them, that are quick to write whatever the run's length.
    cheap_cells: u64,
}

const ROWS: Allowance = Allowance {
    count: 200,
    least_interval: 10,
    cheap_interval: 500,
    cheap_cells: 12_000_000,
};
const PICTURES: Allowance = Allowance {
    count: 50,
    least_interval: 50,
    cheap_interval: 2000,
    cheap_cells: 4_000_000,
};
const FIELDS: Allowance = Allowance {
    count: 10,
    least_interval: 100,
    cheap_interval: 5000,
    cheap_cells: 4_000_000,
};

impl Allowance {
    fn interval(&self, steps: u64, cells: u64) -> u64 {
        let affordable = (self.cheap_cells / cells).max(steps / self.cheap_interval);
        (steps.div_ceil(affordable.clamp(1, self.count))).max(self.least_interval)
    }
}

/// An interval in steps; `None` is never.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Every(Option<u64>);

impl Every {
    pub fn is_on(self) -> bool {
        self.0.is_some()
    }

    pub fn includes(self, step: u64) -> bool {
        self.0.is_some_and(|interval| step.is_multiple_of(interval))
    }

    fn after(self, step: u64) -> u64 {
        let next = |interval: u64| (step / interval + 1).saturating_mul(interval);
        self.0.map_or(u64::MAX, next)
    }
}

pub struct Schedule {
    pub history: Every,
    pub pictures: Every,
    pub fields: Every,
    pub checkpoints: Every,
}

impl Schedule {
    pub fn of(case: &Case) -> Self {
        let Output {
            history,
            pictures,
            fields,
            checkpoint,
            ..
        } = case.output();
        let cells = case.setup().cells.iter().product::<usize>() as u64;
        let [rows, frames, files] = default_intervals(case.steps(), cells);
        let every = |interval, default| match interval {
            Interval::Default => Every(default),
            Interval::Off => Every(None),
            Interval::Every(steps) => Every(Some(steps)),
        };
        Self {
            history: every(history, Some(rows)),
            pictures: every(pictures, Some(frames)),
            fields: every(fields, Some(files)),
            checkpoints: every(checkpoint, None),
        }
    }

    /// Whether a result of this step holds the drops' ids, so that the tracker must look.
    pub fn shows_ids(&self, setup: &Setup, step: u64) -> bool {
        step == 0
            || self.history.includes(step)
            || setup.films.is_some() && self.fields.includes(step)
    }

    /// The first such step after this one, in a case that has drops.
    pub fn next_ids(&self, setup: &Setup, step: u64) -> Option<u64> {
        setup.interface.as_ref()?;
        let fields = (setup.films.as_ref()).map_or(u64::MAX, |_| self.fields.after(step));
        Some(self.history.after(step).min(fields))
    }

    /// The first step after this one at which something is written or checked.
    pub fn next_stop(&self, step: u64) -> u64 {
        let checks = Every(Some(CHECK_EVERY));
        let all = [self.history, self.pictures, self.fields, self.checkpoints];
        (all.iter()).fold(checks.after(step), |next, every| {
            next.min(every.after(step))
        })
    }
}

/// For rows, pictures and fields. The last two fall on rows, and so share their measurement.
fn default_intervals(steps: u64, cells: u64) -> [u64; 3] {
    let rows = ROWS.interval(steps, cells);
    let on_rows = |allowance: Allowance| {
        (allowance.interval(steps, cells).div_ceil(rows)).saturating_mul(rows)
    };
    [rows, on_rows(PICTURES), on_rows(FIELDS)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_run_has_200_rows_50_pictures_and_10_fields() {
        assert_eq!(
            default_intervals(1_000_000, 1 << 24),
            [5000, 20_000, 100_000]
        );
        assert_eq!(default_intervals(10_000, 128 * 256), [50, 200, 1000]);
    }

    #[test]
    fn a_run_of_few_steps_has_fewer() {
        assert_eq!(default_intervals(0, 100), [10, 50, 100]);
        assert_eq!(default_intervals(100, 1 << 26), [100, 100, 100]);
    }
}
