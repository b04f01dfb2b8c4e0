//! Flows that swing in time as `exp(i w t)`. Each amplitude is complex, and its angle is a lead.

use num_complex::Complex64;

/// `sqrt(i w / nu)`
fn wave_number(frequency: f64, kinematic_viscosity: f64) -> Complex64 {
    (Complex64::i() * frequency / kinematic_viscosity).sqrt()
}

/// Stokes's layer: the velocity at `height` above a swinging wall, over the wall's own. The opposite
/// wall rests. The frequency is angular.
pub fn stokes_layer(frequency: f64, kinematic_viscosity: f64, gap: f64, height: f64) -> Complex64 {
    let k = wave_number(frequency, kinematic_viscosity);
    ((-k * height).exp() - (k * (height - 2.0 * gap)).exp()) / (1.0 - (-2.0 * k * gap).exp())
}

/// Womersley's flow in a slit: the fall in pressure per length and density, over the mean speed.
pub fn slit_impedance(frequency: f64, kinematic_viscosity: f64, gap: f64) -> Complex64 {
    let half = wave_number(frequency, kinematic_viscosity) * gap / 2.0;
    let decay = (-2.0 * half).exp();
    Complex64::i() * frequency / (1.0 - (1.0 - decay) / (1.0 + decay) / half)
}

/// The same in a pipe, over the speed on its axis.
pub fn pipe_axis_impedance(frequency: f64, kinematic_viscosity: f64, radius: f64) -> Complex64 {
    let quarter = (wave_number(frequency, kinematic_viscosity) * radius).powi(2) / 4.0;
    // The series of the Bessel function I0.
    let terms = (1..200).scan(Complex64::ONE, |term, n| {
        *term *= quarter / f64::from(n * n);
        Some(*term)
    });
    Complex64::i() * frequency / (1.0 - 1.0 / (1.0 + terms.sum::<Complex64>()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slow_swings_are_the_flows_of_couette_and_poiseuille() {
        assert!((stokes_layer(1e-6, 0.7, 4.0, 1.0) - 0.75).norm() < 1e-5);
        assert!((slit_impedance(1e-4, 0.7, 3.0) - 12.0 * 0.7 / 9.0).norm() < 2e-4);
        assert!((pipe_axis_impedance(1e-5, 0.7, 3.0) - 4.0 * 0.7 / 9.0).norm() < 1e-4);
    }

    #[test]
    fn fast_swings_meet_only_inertia_outside_a_thin_layer() {
        let inertia = Complex64::new(0.0, 400.0);
        assert!((slit_impedance(400.0, 0.001, 3.0) / inertia - 1.0).norm() < 2e-3);
        assert!((pipe_axis_impedance(400.0, 1.0, 1.0) / inertia - 1.0).norm() < 1e-4);
        let at_one_depth = stokes_layer(2.0, 1.0, 50.0, 1.0);
        assert!((at_one_depth - Complex64::new(-1.0, -1.0).exp()).norm() < 1e-12);
    }
}
