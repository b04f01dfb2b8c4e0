//! Five velocities for the scalars, beside the nine of the flow.

pub(crate) use super::d2q9::{ExactFlow, Flow, PaperScalars, PressureFlow};
use super::tables::prelude::*;

velocity_set! {
    stencil D2Q5 {
        [0, 0] => 1/3;
        [1, 0], [0, 1], [-1, 0], [0, -1] => 1/6;
    }

    table Scalars for Scalar, isotropy 2 {
        // moment | equilibrium | source | rate
        1         | value       | 0      | 1;
        x         | flux * n.x  | 0      | rate or normal_rate along n;
        y         | flux * n.y  | 0      | rate or normal_rate along n;
        x^2, y^2  | cs2 * value | 0      | 1;
    }
}
