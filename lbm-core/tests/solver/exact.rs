//! Small flows with exact solutions, for what the matrix form does not cover.

use std::sync::Arc;

use lbm_core::{Face, Inlet, Interface, Isotherm, Lattice, Outlet, Solid, Surfactant};

use crate::cases::{
    difference, drifting_drop, one_fluid, revolved, run, solved, walls, with_balls, with_clock,
};

#[test]
fn a_fed_channel_has_poiseuilles_flow_and_pressure() {
    let (length, height, viscosity, peak, datum) = (64, 24.0, 0.1, 0.01, 5.0);
    let profile = move |y: f64| 4.0 * peak * y * (height - y) / (height * height);
    let mut setup = one_fluid([length, height as usize, 1], viscosity);
    let mut outlet = Outlet::default();
    outlet.pressure = datum;
    setup.faces[0] = [
        Face::Inlet(Inlet::steady(move |[_, y, _]| [profile(y), 0.0, 0.0])),
        Face::Outlet(outlet),
    ];
    setup.faces[1] = walls();
    let fields = run(&setup, 12_000).fields();
    let slope = 8.0 * viscosity * peak / (height * height);
    for (x, y) in [(16, 5), (32, 12), (63, 12)] {
        let cell = fields.index([x, y, 0]);
        let [pressure, speed] = [fields.pressure[cell] - datum, fields.velocity[0][cell]];
        assert!(
            (speed - profile(y as f64 + 0.5)).abs() < 0.005 * peak,
            "{speed} at {x}, {y}"
        );
        assert!(
            (pressure / slope - (length - x) as f64 + 0.5).abs() < 0.01 * length as f64,
            "{} at {x}, {y}",
            pressure / slope
        );
    }
}

/// The peak speed in a square duct is 2.096 times the mean.
#[test]
fn a_fed_duct_is_stable_and_develops_by_its_outlet() {
    let speed = 0.005;
    for lattice in [Lattice::D3Q19, Lattice::D3Q27] {
        for viscosity in [0.002, 0.01, 0.1] {
            let mut setup = one_fluid([24, 11, 11], viscosity);
            setup.lattice = lattice;
            setup.faces = [
                [
                    Face::Inlet(Inlet::steady(move |_| [speed, 0.0, 0.0])),
                    Face::Outlet(Outlet::default()),
                ],
                walls(),
                walls(),
            ];
            let fields = run(&setup, 3000).fields();
            let peak = fields.velocity[0][fields.index([23, 5, 5])] / speed;
            assert!(
                (peak / 2.096 - 1.0).abs() < 0.02,
                "{lattice:?}, {viscosity}: {peak}"
            );
        }
    }
}

#[test]
fn an_outlet_lets_a_pulse_of_sound_out() {
    let mut setup = one_fluid([200, 1, 1], 0.01);
    setup.faces[0] = [
        Face::Outlet(Outlet::default()),
        Face::Outlet(Outlet::default()),
    ];
    let pulse = |x: f64| 1e-3 * x * (-x * x).exp();
    solved(&mut setup).initial_velocity = Some(Arc::new(move |[x, ..]| {
        [pulse((x - 100.0) / 10.0), 0.0, 0.0]
    }));
    let energy = |steps| {
        run(&setup, steps).fields().velocity[0]
            .iter()
            .map(|u| u * u)
            .sum::<f64>()
    };
    let (travelling, left) = (energy(100), energy(300));
    assert!(left < 0.01 * travelling, "{}", left / travelling);
}

#[test]
fn solid_walls_act_as_faces_do() {
    let mut faced = one_fluid([5, 12, 1], 0.1);
    solved(&mut faced).force = [1e-5, 0.0, 0.0];
    let mut lined = faced.clone();
    faced.faces[1] = walls();
    lined.cells[1] = 15;
    lined.solids = vec![Solid::new(|[_, y, _]| (12.0 - y).max(y - 15.0))];
    assert!(difference(&run(&faced, 500).fields(), &run(&lined, 500).fields()) < 1e-15);
}

#[test]
fn nothing_crosses_a_diagonal_wall_one_cell_thick() {
    for cells in [[24, 24, 1], [16, 16, 5]] {
        let mut setup = drifting_drop(cells, [0.5; 3], 5.0);
        solved(&mut setup).initial_velocity = None;
        setup.faces[..2].fill(walls());
        setup.interface = Some(Interface::new(|[x, y, _]| {
            if x > y {
                (x - 11.0).hypot(y - 7.0) - 5.0
            } else {
                f64::INFINITY
            }
        }));
        setup.solids = vec![Solid::new(|[x, y, _]| (x - y).abs() - 0.4)];
        let fields = run(&setup, 300).fields();
        let beyond =
            (0..fields.phase.len()).filter(|cell| cell % cells[0] < cell / cells[0] % cells[1]);
        assert!(fields.velocity[0].iter().any(|u| u.abs() > 1e-6));
        for cell in beyond {
            assert!(
                crate::cases::arrays(&fields).all(|array| array[cell] == 0.0),
                "cell {cell} of {cells:?}"
            );
        }
    }
}

#[test]
fn a_tabulated_isotherm_equals_the_built_in_one() {
    let mut setup = drifting_drop([40, 40, 1], [0.5; 3], 10.0);
    let built_in = run(&setup, 200).fields();
    setup.surfactant.as_mut().unwrap().isotherm =
        Isotherm::Custom(Arc::new(|coverage| 1.0 + 0.3 * (1.0 - coverage).ln()));
    let gap = difference(&run(&setup, 200).fields(), &built_in);
    assert!(gap < 1e-6, "{gap:e}");
}

#[test]
fn a_difference_of_pressures_accelerates_the_fluid_between() {
    let (mut setup, mut high) = (one_fluid([200, 1, 1], 0.1), Outlet::default());
    high.pressure = 1e-4;
    setup.faces[0] = [Face::Outlet(high), Face::Outlet(Outlet::default())];
    for steps in [100, 8000] {
        let speed = run(&setup, steps).fields().velocity[0][100];
        let share = speed / (1e-4 / 200.0 * steps as f64);
        assert!((share - 1.0).abs() < 0.01, "{steps}: {share}");
    }
}

#[test]
fn long_waves_leave_between_two_pressures() {
    for half_waves in 1..=4 {
        let (mut setup, mut high) = (one_fluid([200, 1, 1], 0.01), Outlet::default());
        high.pressure = 1e-8;
        setup.faces[0] = [Face::Outlet(high), Face::Outlet(Outlet::default())];
        let k = std::f64::consts::PI * f64::from(half_waves) / 200.0;
        let wave = move |[x, ..]: [f64; 3]| [1e-3 * (k * x).cos(), 0.0, 0.0];
        solved(&mut setup).initial_velocity = Some(Arc::new(wave));
        for steps in [4000, 4070] {
            let speeds = &run(&setup, steps).fields().velocity[0];
            let most = speeds
                .iter()
                .map(|u| (u - speeds[100]).abs())
                .fold(0.0, f64::max);
            assert!(most < 5e-5, "{half_waves}: {most}");
        }
    }
}

#[test]
fn exact_walls_are_stable_at_an_outlet_at_any_viscosity() {
    for lattice in [Lattice::D2Q9, Lattice::D3Q19, Lattice::D3Q27] {
        for viscosity in [3e-5, 0.004, 0.1, 0.5] {
            let is_plane = lattice.dimension() == 2;
            let mut setup = one_fluid([12, 8, if is_plane { 1 } else { 6 }], viscosity);
            let speed = viscosity.min(0.01);
            let inlet = Inlet::steady(move |_| [speed, 0.0, 0.0]);
            setup.lattice = lattice;
            setup.exact_walls = true;
            setup.faces[0] = [Face::Inlet(inlet), Face::Outlet(Outlet::default())];
            setup.faces[1..lattice.dimension()].fill(walls());
            let speeds = &run(&setup, 8000).fields().velocity[0];
            let is_calm = speeds.iter().all(|u| u.abs() < 3.0 * speed);
            assert!(is_calm, "{lattice:?}, {viscosity}");
        }
    }
}

#[test]
fn a_round_drop_keeps_its_profile_on_the_axis_at_a_low_mobility() {
    let mut setup = one_fluid([64, 32, 1], 0.1);
    setup.faces[1] = [Face::Slip, Face::Slip];
    let setup = with_balls(setup, &[([32.0, 0.0, 0.0], 16.0)], false);
    let phase = run(&with_clock(revolved(setup), 1, 0.05), 2000)
        .fields()
        .phase;
    // The profile along the axis, and across it.
    let profiles = [|r: usize| 32 + r, |r: usize| 64 * r + 32]
        .map(|cell| Vec::from_iter((0..32).map(|r| phase[cell(r)])));
    // Without tension nothing holds the shape, so where each profile lies is judged by itself.
    let shift = profiles[0].iter().sum::<f64>() - profiles[1].iter().sum::<f64>();
    assert!(shift.abs() < 0.04, "{shift}");
    for (along, across) in profiles[0][10..22].iter().zip(&profiles[1][10..22]) {
        let across = across + shift * across * (1.0 - across);
        assert!((along - across).abs() < 0.01, "{along} and {across}");
    }
}

/// A stiff surfactant feels a thousandth of its coverage, so that must not depend on the depth or the tilt.
#[test]
fn a_resting_drop_has_one_coverage_throughout_its_profile() {
    for (is_sphere, tolerance) in [(false, 0.004), (true, 0.012)] {
        let mut setup = one_fluid([64, 32, 1], 0.1);
        setup.faces[1] = [Face::Slip, Face::Slip];
        let mut setup = with_balls(setup, &[([32.0, 0.0, 0.0], 16.0)], false);
        setup.surfactant = Some(Surfactant::new(0.01, |_| 0.5));
        let setup = if is_sphere { revolved(setup) } else { setup };
        let fields = run(&with_clock(setup, 1, 1.0 / 6.0), 400).fields();
        let cells = fields.phase.iter().zip(fields.surfactant.as_ref().unwrap());
        for (phi, amount) in cells.filter(|(phi, _)| (0.05..0.95).contains(*phi)) {
            let coverage = amount * fields.interface_width / (4.0 * phi * (1.0 - phi));
            assert!(
                (coverage / 0.5 - 1.0).abs() < tolerance,
                "{coverage} at {phi}"
            );
        }
    }
}
