//! What values a formula can take in a box, by interval arithmetic.

use std::f64::consts::PI;

use lbm_core::Vector;

use super::Formula;
use super::operations::{Binary, Function, Operation};

/// The least and the greatest value.
pub(crate) type Range = [f64; 2];

/// Of a value that may be anything, or not finite.
pub(crate) const UNBOUNDED: Range = [f64::NEG_INFINITY, f64::INFINITY];

/// Each runs one way in each argument, on either side of 0.
const MONOTONIC: [&str; 19] = [
    "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp", "ln", "log10", "sqrt", "cbrt", "abs",
    "sign", "floor", "ceil", "round", "hypot", "min", "max",
];

impl Formula {
    /// It holds every value that a formula of position takes between two corners, and may be wider.
    pub fn range(&self, [low, high]: [Vector; 2]) -> Range {
        let mut stack: Vec<Range> = Vec::with_capacity(self.stack_size);
        for operation in &self.operations {
            let mut operands = stack.drain(stack.len() - operation.operands()..);
            let [a, b] = [(); 2].map(|()| operands.next().unwrap_or_default());
            drop(operands);
            let range = match *operation {
                Operation::Constant(value) => [value; 2],
                Operation::Variable(variable) => match variable as usize {
                    axis @ 0..3 => [low[axis], high[axis]],
                    _ => UNBOUNDED,
                },
                Operation::Negate => [-a[1], -a[0]],
                // Between two powers of a negative number that are real, most are not.
                Operation::Binary(Binary::Power) if a[0] <= 0.0 && b[0] != b[1] => UNBOUNDED,
                Operation::Binary(operator) => extremes(a, b, |a, b| operator.apply(a, b)),
                Operation::Call(function) => of_call(function, a, b),
            };
            if !range.iter().all(|bound| bound.is_finite()) {
                return UNBOUNDED;
            }
            stack.push(range);
        }
        stack.pop().unwrap_or(UNBOUNDED)
    }
}

fn of_call(function: &Function, a: Range, b: Range) -> Range {
    let apply = |a, b| match function {
        Function::One(_, function) => function(a),
        Function::Two(_, function) | Function::Many(_, function) => function(a, b),
    };
    match function.name() {
        "sin" | "cos" => {
            let (middle, reach) = (apply((a[0] + a[1]) / 2.0, 0.0), (a[1] - a[0]) / 2.0);
            [(middle - reach).max(-1.0), (middle + reach).min(1.0)]
        }
        "atan2" => [-PI, PI],
        "mod" if b[0] > 0.0 => [0.0, b[1]],
        name if MONOTONIC.contains(&name) => extremes(a, b, apply),
        _ => UNBOUNDED,
    }
}

/// Of a function that has its extremes and its poles where each argument is at an end, or is 0.
fn extremes(a: Range, b: Range, function: impl Fn(f64, f64) -> f64) -> Range {
    let candidates = |[low, high]: Range| [low, high, low.max(0.0).min(high)];
    let values = candidates(a).map(|a| candidates(b).map(|b| function(a, b)));
    let widen = |[low, high]: Range, &value: &f64| match value.is_nan() {
        true => UNBOUNDED,
        false => [low.min(value), high.max(value)],
    };
    (values.as_flattened().iter()).fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}
