//! What regions carry: bubbles' pressures, leaving drops' jumps, and markers.

use std::sync::Arc;

use lbm_core::measure::{Droplet, Measurement, ShearPlane};
use lbm_core::{Face, Fluid, Inlet, Lattice, Outlet, Setup, Simulation, Vector};

use crate::cases::{
    crowd, difference, drifting_drop, one_fluid, revolved, run, shortening, soluble, solved, walls,
    with_balls, with_clock,
};

fn drops(simulation: &Simulation) -> Vec<Droplet> {
    let plane = ShearPlane::of(simulation.setup());
    Measurement::of(&simulation.fields(), plane).unwrap().drops
}

fn at_rest(cells: [usize; 3], drop: Fluid, balls: &[(Vector, f64)], has_films: bool) -> Setup {
    let mut setup = with_balls(one_fluid(cells, 0.05), balls, has_films);
    (solved(&mut setup).drop, solved(&mut setup).tension) = (drop, 0.005);
    shortening(with_clock(setup, 8, 1.0 / 6.0))
}

#[test]
fn unlike_bubbles_keep_their_volumes_and_each_has_laplaces_pressure() {
    let air = Fluid::new(1e-3, 5e-4);
    for is_revolved in [false, true] {
        let y = if is_revolved { 0.0 } else { 32.0 };
        let balls = [([36.0, y, 0.0], 20.0), ([96.0, y, 0.0], 12.0)];
        let mut setup = at_rest([128, 64, 1], air, &balls, false);
        setup.faces[1] = walls();
        let setup = if is_revolved { revolved(setup) } else { setup };
        let simulation = run(&setup, 4000);
        let (fields, start) = (simulation.fields(), drops(&run(&setup, 0)));
        for (((centre, radius), start), end) in balls.into_iter().zip(start).zip(drops(&simulation))
        {
            assert!((end.volume / start.volume - 1.0).abs() < 0.005, "{end:?}");
            let [inside, outside] = [centre, [0.0, 60.0, 0.0]]
                .map(|at| fields.pressure[fields.index(at.map(|x| x as usize))]);
            let laplace = 0.005 / radius * if is_revolved { 2.0 } else { 1.0 };
            assert!(
                ((inside - outside) / laplace - 1.0).abs() < 0.03,
                "{}",
                (inside - outside) / laplace
            );
        }
    }
}

#[test]
fn a_drop_leaves_at_the_speed_of_the_flow_whichever_fluid_is_heavier() {
    let speed = 0.005;
    for density in [0.001, 1.0, 20.0] {
        let drop = Fluid::new(density, 0.05 * density.sqrt());
        let mut setup = at_rest([80, 48, 1], drop, &[([54.0, 24.0, 0.0], 12.0)], false);
        solved(&mut setup).initial_velocity = Some(Arc::new(move |_| [speed, 0.0, 0.0]));
        setup.faces[0] = [
            Face::Inlet(Inlet::steady(move |_| [speed, 0.0, 0.0])),
            Face::Outlet(Outlet::default()),
        ];
        // Its centre is then on the face.
        let simulation = run(&setup, (26.0 / speed) as u64);
        let left = simulation.passage().outflow.drop_volume
            / run(&setup, 0).fields().phase.iter().sum::<f64>();
        assert!((left - 0.5).abs() < 0.1, "density {density}: {left}");
    }
}

#[test]
fn one_drop_with_films_has_the_bits_of_one_without() {
    let with = |has_films| {
        let setup = soluble(drifting_drop([90, 70, 1], [0.5; 3], 9.0));
        let setup = with_balls(setup, &[([30.0, 35.0, 0.0], 9.0)], has_films);
        run(&with_clock(setup, 2, 0.25), 300).fields()
    };
    assert_eq!(difference(&with(true), &with(false)), 0.0);
}

#[test]
fn drops_that_meet_are_moved_apart_and_keep_all_they_have() {
    for precision in crate::cases::precisions() {
        let mut setup = with_clock(crowd([220, 48, 1]), 3, 1.0 / 3.0);
        setup.precision = precision;
        // At a capillary number of 0.05 the shear leaves the drops whole.
        solved(&mut setup).tension = 0.04;
        let cells = |simulation: &Simulation| {
            simulation
                .fields()
                .markers
                .iter()
                .map(|marker| marker.phase.iter().sum())
                .collect::<Vec<f64>>()
        };
        let (first, last) = (run(&setup, 0), run(&setup, 1500));
        assert!(
            (cells(&first)[0] - cells(&last)[0]).abs() > 100.0,
            "no drop has changed its marker"
        );
        let (start, end) = (drops(&first), drops(&last));
        assert_eq!((start.len(), end.len()), (4, 4));
        for drop in end {
            assert!(
                (drop.surfactant / start[0].surfactant - 1.0).abs() < 0.005,
                "{drop:?}"
            );
        }
    }
}

#[test]
fn a_film_lasts_for_its_lifetime() {
    let balls = [([20.0, 20.0, 0.0], 12.0), ([44.0, 20.0, 0.0], 12.0)];
    // The ends of the box keep the two pressed together.
    let mut setup = at_rest([64, 40, 1], Fluid::new(1.0, 0.05), &balls, true);
    solved(&mut setup).drop.density = 1.2;
    (setup.faces[0], solved(&mut setup).gravity) = (walls(), [1e-4, 0.0, 0.0]);
    assert_eq!(drops(&run(&setup, 3000)).len(), 2);
    setup.films.as_mut().unwrap().lifetime = Some(Arc::new(|_| 2000.0));
    let mut simulation = run(&setup, 1900);
    assert_eq!(drops(&simulation).len(), 2);
    simulation.advance(400);
    assert_eq!(drops(&simulation).len(), 1);
}

/// Air in water, at a Reynolds number of 70. From rest, or at the outlet, its surface would crumple.
#[test]
fn a_bubble_in_a_thin_liquid_starts_and_leaves_smoothly() {
    let (speed, balls) = (0.01, [([60.0, 24.0, 0.0], 11.0)]);
    let mut setup = with_balls(one_fluid([96, 48, 1], 0.003), &balls, false);
    (solved(&mut setup).drop, solved(&mut setup).tension) = (Fluid::new(0.0012, 5e-5), 0.006);
    let inlet = Inlet::steady(move |_| [speed, 0.0, 0.0]);
    setup.faces[0] = [Face::Inlet(inlet), Face::Outlet(Outlet::default())];
    let mut simulation = run(&with_clock(setup, 6, 1.0 / 6.0), 0);
    let outflow: f64 = simulation.fields().velocity[0]
        .iter()
        .skip(95)
        .step_by(96)
        .sum();
    assert!((outflow / (48.0 * speed) - 1.0).abs() < 0.01, "{outflow}");
    for _ in 0..50 {
        simulation.advance(100);
        let [u, v] = [0, 1].map(|axis| simulation.fields().velocity[axis].clone());
        let fastest = (u.iter().zip(v)).fold(0.0, |fastest, (u, v)| u.hypot(v).max(fastest));
        assert!(fastest < 4.0 * speed, "{fastest} at {}", simulation.step());
    }
    assert!(drops(&simulation).is_empty());
}

/// A collision that adds energy would let a mode grow in the interface.
#[test]
fn a_thin_liquid_rests_in_a_gas_in_three_dimensions() {
    for lattice in [Lattice::D3Q19, Lattice::D3Q27] {
        let mut setup = with_balls(one_fluid([26; 3], 1.0), &[([13.2, 13.1, 13.3], 6.0)], false);
        let flow = solved(&mut setup);
        (flow.ambient, flow.drop) = (Fluid::new(0.001, 4e-6), Fluid::new(1.0, 0.0015));
        (flow.tension, setup.lattice) = (1e-4, lattice);
        let fields = run(&with_clock(setup, 16, 1.0 / 6.0), 1300).fields();
        let speed = (fields.velocity.iter().flatten()).fold(0.0, |most, u| u.abs().max(most));
        assert!(speed < 1e-4, "{lattice:?}: {speed}");
    }
}
