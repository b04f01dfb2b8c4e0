//! Richardson's extrapolation to cells of no size, with an error bar after Roache's grid
//! convergence index.

/// No order above the method's own is trusted for the error bar.
const FORMAL_ORDER: f64 = 2.0;
/// Below this order, the extrapolation would be many times the differences that it rests on.
const LEAST_ORDER: f64 = 0.5;
const MOST_ORDER: f64 = 64.0;
const SAFETY: f64 = 1.25;
/// Values that differ by less than this share are the same.
const ROUND_OFF: f64 = 1e-10;

/// A value, and the size of the cells that gave it.
#[derive(Clone, Copy)]
pub struct Sample {
    pub cell_size: f64,
    pub value: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Estimate {
    /// The true value is expected within `uncertainty` of both `extrapolated` and the finest value.
    Converges {
        order: f64,
        extrapolated: f64,
        uncertainty: f64,
    },
    /// The values do not depend on the grid.
    Constant { spread: f64 },
    /// They turn round.
    Wanders { spread: f64 },
    /// They go one way, in steps that do not shrink enough.
    Drifts { spread: f64 },
}

impl Estimate {
    /// From the last three samples, which run from coarse to fine. `None` if there are fewer.
    pub fn of(samples: &[Sample]) -> Option<Self> {
        let &[.., coarse, middle, fine] = samples else {
            return None;
        };
        let values = || samples.iter().map(|sample| sample.value);
        let spread = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
        if spread <= ROUND_OFF * fine.value.abs() {
            return Some(Self::Constant { spread });
        }
        // An error that goes as `h^order` exceeds that of the finest grid by this multiple of it.
        let excess =
            |sample: Sample, order: f64| (sample.cell_size / fine.cell_size).powf(order) - 1.0;
        let ratio_at = |order| excess(coarse, order) / excess(middle, order);
        let ratio = (coarse.value - fine.value) / (middle.value - fine.value);
        if !(ratio > 1.0 && ratio.is_finite()) {
            return Some(Self::Wanders { spread });
        }
        if ratio < ratio_at(LEAST_ORDER) {
            return Some(Self::Drifts { spread });
        }
        let mut bounds = [LEAST_ORDER, MOST_ORDER];
        for _ in 0..60 {
            let order = (bounds[0] + bounds[1]) / 2.0;
            bounds[usize::from(ratio_at(order) >= ratio)] = order;
        }
        let order = bounds[0];
        let error = |order| (coarse.value - fine.value) / excess(coarse, order);
        Some(Self::Converges {
            order,
            extrapolated: fine.value - error(order),
            uncertainty: SAFETY * error(order.min(FORMAL_ORDER)).abs(),
        })
    }

    pub fn order(self) -> Option<f64> {
        match self {
            Self::Converges { order, .. } => Some(order),
            _ => None,
        }
    }

    pub fn extrapolated(self) -> Option<f64> {
        match self {
            Self::Converges { extrapolated, .. } => Some(extrapolated),
            _ => None,
        }
    }

    pub fn uncertainty(self) -> f64 {
        match self {
            Self::Converges { uncertainty, .. } => uncertainty,
            Self::Constant { spread } | Self::Wanders { spread } | Self::Drifts { spread } => {
                spread
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn estimate(law: impl Fn(f64) -> f64) -> Estimate {
        let sample = |cell_size| Sample {
            cell_size,
            value: law(cell_size),
        };
        Estimate::of(&[2.0, 1.3, 1.0].map(sample)).unwrap()
    }

    #[test]
    fn a_power_law_gives_its_order_and_limit_on_uneven_grids() {
        for (order, factor) in [(0.7, 0.3), (1.0, -0.1), (2.0, 1e-3), (3.5, -0.02)] {
            let found = estimate(|h| 5.0 + factor * h.powf(order));
            assert!((found.order().unwrap() - order).abs() < 1e-8);
            assert!((found.extrapolated().unwrap() - 5.0).abs() < 1e-8);
            assert!((1.2..5.0).contains(&(found.uncertainty() / factor.abs())));
        }
    }

    #[test]
    fn other_values_have_their_spread() {
        assert_eq!(estimate(|_| 0.0), Estimate::Constant { spread: 0.0 });
        assert_eq!(estimate(|h| 1.0 / h), Estimate::Drifts { spread: 0.5 });
        let turning = estimate(|h| if h == 1.3 { 3.0 } else { h });
        assert_eq!(turning, Estimate::Wanders { spread: 2.0 });
    }
}
