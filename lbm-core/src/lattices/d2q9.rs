//! Nine velocities in two dimensions: the paper's lattice and its tables.

use super::tables::prelude::*;

velocity_set! {
    stencil D2Q9 {
        [0, 0] => 4/9;
        [1, 0], [0, 1], [-1, 0], [0, -1] => 1/9;
        [1, 1], [-1, 1], [-1, -1], [1, -1] => 1/36;
    }

    /// The phase field, and what lies on the interface. The third moments are orthogonal to the flux,
    /// which so travels on all links by their weights.
    table Scalars for Scalar, isotropy 4 {
        // moment                 | equilibrium   | source | rate
        1                         | value         | 0      | 1;
        x                         | flux * n.x    | 0      | rate or normal_rate along n;
        y                         | flux * n.y    | 0      | rate or normal_rate along n;
        x^2, y^2                  | cs2 * value   | 0      | 1;
        x*y                       | 0             | 0      | 1;
        3*x^2*y - y, 3*x*y^2 - x  | 0             | 0      | 1;
        x^2*y^2                   | cs2^2 * value | 0      | 1;
    }

    /// The same in the paper, whose flux travels along the axes.
    table PaperScalars for Scalar, isotropy 2 {
        // moment         | equilibrium   | source | rate
        1                 | value         | 0      | 1;
        x                 | flux * n.x    | 0      | rate;
        y                 | flux * n.y    | 0      | rate;
        x^2, y^2          | cs2 * value   | 0      | 1;
        x*y, x^2*y, x*y^2 | 0             | 0      | 1;
        x^2*y^2           | cs2^2 * value | 0      | 1;
    }

    /// The flow in velocity form: `p` is pressure over density, and `force` is per mass.
    table Flow for Momentum, isotropy 4 {
        let psi = p - cs2;
        // moment | equilibrium                                   | source        | rate
        1         | p                                             | 0             | 0;
        x         | -psi * u.x                                    | cs2 * force.x | 1;
        y         | -psi * u.y                                    | cs2 * force.y | 1;
        x^2 + y^2 | 2 * cs2 * p + psi * (u.x^2 + u.y^2)           | 0             | 1;
        x^2 - y^2 | psi * (u.x^2 - u.y^2)                         | 0             | rate or shear_rate along n;
        x*y       | psi * u.x * u.y                               | 0             | rate or shear_rate along n;
        x^2*y     | -psi * (u.x^2 + cs2) * u.y                    | 0             | 1;
        x*y^2     | -psi * (u.y^2 + cs2) * u.x                    | 0             | 1;
        x^2*y^2   | cs2^3 + psi * (u.x^2 + cs2) * (u.y^2 + cs2)   | 0             | 1;
    }

    /// The same with two rates, whose walls lie half-way between cells at any viscosity.
    table ExactFlow for Momentum, isotropy 4 {
        let eq = cs2 * maxwell + (p - cs2) * rest;
        // moment      | equilibrium | source          | rate
        1              | eq          | 0               | 0;
        x              | eq          | cs2 * force.x   | 1;
        y              | eq          | cs2 * force.y   | 1;
        x^2 + y^2      | eq          | 0               | rate;
        x^2 - y^2, x*y | eq          | 0               | rate or shear_rate along n;
        x^2*y          | eq          | cs2^2 * force.y | odd_rate;
        x*y^2          | eq          | cs2^2 * force.x | odd_rate;
        x^2*y^2        | eq          | 0               | rate;
    }

    /// The flow in the paper's pressure form: `p` is the pressure, and `force` is per volume.
    table PressureFlow for Momentum, isotropy 4 {
        keep rho;
        let psi = p - rho * cs2;
        let gamma = f_p.x * u.x + f_p.y * u.y;
        let s20 = 2 * cs2 * f_p.x * u.x + (u.x^2 + cs2) * gamma;
        let s02 = 2 * cs2 * f_p.y * u.y + (u.y^2 + cs2) * gamma;
        let s11 = cs2 * (f_p.x * u.y + f_p.y * u.x) + u.x * u.y * gamma;
        // moment | equilibrium                                       | source                      | rate
        1         | p                                                 | gamma                       | 1;
        x         | -psi * u.x                                        | cs2 * force.x - u.x * gamma | 1;
        y         | -psi * u.y                                        | cs2 * force.y - u.y * gamma | 1;
        x^2 + y^2 | 2 * cs2 * p + psi * (u.x^2 + u.y^2)               | s20 + s02                   | 1;
        x^2 - y^2 | psi * (u.x^2 - u.y^2)                             | s20 - s02                   | rate;
        x*y       | psi * u.x * u.y                                   | s11                         | rate;
        x^2*y     | -psi * (u.x^2 + cs2) * u.y                        | 0                           | 1;
        x*y^2     | -psi * (u.y^2 + cs2) * u.x                        | 0                           | 1;
        x^2*y^2   | cs2^3 * rho + psi * (u.x^2 + cs2) * (u.y^2 + cs2) | 0                           | 1;
    }
}

