//! Nineteen velocities in three dimensions: the faces and edges of a cube.

use super::tables::prelude::*;

velocity_set! {
    stencil D3Q19 {
        [0, 0, 0] => 1/3;
        [1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1] => 1/18;
        [1, 1, 0], [-1, 1, 0], [1, -1, 0], [-1, -1, 0],
        [1, 0, 1], [-1, 0, 1], [1, 0, -1], [-1, 0, -1],
        [0, 1, 1], [0, -1, 1], [0, 1, -1], [0, -1, -1] => 1/36;
    }

    /// The phase field, and what lies on the interface. The odd moments are orthogonal to the flux,
    /// which so travels on all links by their weights.
    table Scalars for Scalar, isotropy 4 {
        // moment | equilibrium     | source | rate
        1         | value           | 0      | 1;
        x         | flux * n.x      | 0      | rate or normal_rate along n;
        y         | flux * n.y      | 0      | rate or normal_rate along n;
        z         | flux * n.z      | 0      | rate or normal_rate along n;
        x^2, y^2, z^2, x*y, x*z, y*z, x^2*y^2, x^2*z^2, y^2*z^2,
        3*x^2*y - y, 3*x^2*z - z, 3*x*y^2 - x, 3*y^2*z - z, 3*x*z^2 - x, 3*y*z^2 - y
                  | value * maxwell | 0      | 1;
    }

    /// The same in the paper, whose flux travels along the axes.
    table PaperScalars for Scalar, isotropy 2 {
        // moment | equilibrium     | source | rate
        1         | value           | 0      | 1;
        x         | flux * n.x      | 0      | rate;
        y         | flux * n.y      | 0      | rate;
        z         | flux * n.z      | 0      | rate;
        x^2, y^2, z^2, x*y, x*z, y*z,
        x^2*y, x^2*z, x*y^2, y^2*z, x*z^2, y*z^2, x^2*y^2, x^2*z^2, y^2*z^2
                  | value * maxwell | 0      | 1;
    }

    /// The flow in velocity form: `p` is pressure over density, and `force` is per mass.
    table Flow for Momentum, isotropy 4 {
        let eq = cs2 * maxwell + (p - cs2) * rest;
        // moment            | equilibrium | source        | rate
        1                    | eq          | 0             | 0;
        x                    | eq          | cs2 * force.x | 1;
        y                    | eq          | cs2 * force.y | 1;
        z                    | eq          | cs2 * force.z | 1;
        x^2 + y^2 + z^2      | eq          | 0             | 1;
        x^2 - y^2, x^2 - z^2 | eq          | 0             | rate or shear_rate along n;
        x*y, x*z, y*z        | eq          | 0             | rate or shear_rate along n;
        // These are orthogonal to the stress. Otherwise a collision could add energy to what a junction reflects.
        x^2*y, x^2*z, x*y^2, y^2*z, x*z^2, y*z^2,
        2*x^2*y^2 - x^2 - y^2, 2*x^2*z^2 - x^2 - z^2, 2*y^2*z^2 - y^2 - z^2
                             | eq          | 0             | 1;
    }

    /// The same with two rates, whose walls lie half-way between cells at any viscosity.
    table ExactFlow for Momentum, isotropy 4 {
        let eq = cs2 * maxwell + (p - cs2) * rest;
        // moment            | equilibrium | source          | rate
        1                    | eq          | 0               | 0;
        x                    | eq          | cs2 * force.x   | 1;
        y                    | eq          | cs2 * force.y   | 1;
        z                    | eq          | cs2 * force.z   | 1;
        x^2 + y^2 + z^2      | eq          | 0               | rate;
        x^2 - y^2, x^2 - z^2 | eq          | 0               | rate or shear_rate along n;
        x*y, x*z, y*z        | eq          | 0               | rate or shear_rate along n;
        x*y^2, x*z^2         | eq          | cs2^2 * force.x | odd_rate;
        x^2*y, y*z^2         | eq          | cs2^2 * force.y | odd_rate;
        x^2*z, y^2*z         | eq          | cs2^2 * force.z | odd_rate;
        x^2*y^2, x^2*z^2, y^2*z^2
                             | eq          | 0               | rate;
    }

    /// The flow in the paper's pressure form: `p` is the pressure, and `force` is per volume.
    table PressureFlow for Momentum, isotropy 4 {
        keep rho;
        let eq = rho * cs2 * maxwell + (p - rho * cs2) * rest;
        let gamma = f_p.x * u.x + f_p.y * u.y + f_p.z * u.z;
        let s = gamma * rest;
        // moment       | equilibrium | source                                    | rate
        1               | eq          | s                                         | 1;
        x               | eq          | s + cs2 * force.x                         | 1;
        y               | eq          | s + cs2 * force.y                         | 1;
        z               | eq          | s + cs2 * force.z                         | 1;
        x^2 + y^2 + z^2 | eq          | s + 2 * cs2 * gamma                       | 1;
        x^2 - y^2       | eq          | s + 2 * cs2 * (f_p.x * u.x - f_p.y * u.y) | rate;
        x^2 - z^2       | eq          | s + 2 * cs2 * (f_p.x * u.x - f_p.z * u.z) | rate;
        x*y             | eq          | s + cs2 * (f_p.x * u.y + f_p.y * u.x)     | rate;
        x*z             | eq          | s + cs2 * (f_p.x * u.z + f_p.z * u.x)     | rate;
        y*z             | eq          | s + cs2 * (f_p.y * u.z + f_p.z * u.y)     | rate;
        x^2*y, x^2*z, x*y^2, y^2*z, x*z^2, y*z^2, x^2*y^2, x^2*z^2, y^2*z^2
                        | eq          | 0                                         | 1;
    }
}

