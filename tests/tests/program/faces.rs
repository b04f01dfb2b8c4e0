//! Faces whose formulas know the time, flow rates, and planes of symmetry.

use approx::assert_relative_eq;

use crate::ranks::on;
use crate::{PLAIN, bench};

const LATE_INLET: &str = r#"
domain = { cells = [16, 8] }
fluids.ambient = { density = 1, viscosity = 0.1 }
run = { steps = 100000, steady = 1e-3 }

[boundaries]
x_min = { type = "inlet", velocity = ["0.01 * max(0, min(1, (t - 3000) / 100))", 0] }
x_max = "outlet"
y = "wall"
"#;

#[test]
fn an_inlet_that_jumps_leaves_no_ripple() {
    let bench = bench();
    bench.write("late.toml", LATE_INLET);
    for rate in ["0.1", "0.05 + 0.05 * sign(t - 40.25)"] {
        bench.run(&format!(
            "lbm run late.toml {PLAIN} --overwrite --set domain.cells=[40,8] --set run.steps=400 \
             --set 'boundaries.x_min={{ type = \"inlet\", flow_rate = \"{rate}\" }}'"
        ));
        let velocity = &bench.results("out/late").arrays()["velocity"];
        let mut ripple = Vec::from_iter((4..36).map(|x| velocity.at(&[x, 4, 0])));
        for _ in 0..6 {
            ripple = Vec::from_iter(ripple.windows(2).map(|pair| (pair[1] - pair[0]) / 2.0));
        }
        let share = ripple.iter().fold(0.0, |most, u| u.abs().max(most)) / velocity.at(&[8, 4, 0]);
        assert!(share < 1e-4, "{rate}: {share}");
    }
}

#[test]
fn a_run_is_not_steady_before_its_faces_have_stopped_changing() {
    let bench = bench();
    bench.write("late.toml", LATE_INLET);
    bench.run(&format!("lbm run late.toml {PLAIN} --out late"));
    let (summary, history) = (
        bench.results("late").summary(),
        bench.results("late").history(),
    );
    assert_eq!(summary["steady"], true);
    assert!((3100.0..10_000.0).contains(&history.last("step")));
    assert!(history.last("max_speed") > 0.014);
}

const SWING: &str = r#"
domain = { cells = [8, 8] }
fluids.ambient = { density = 1, viscosity = 0.5 }
run.steps = 30000
output.history_every = 2500

[boundaries]
y_min = "wall"
y_max = { type = "wall", velocity = ["0.01 * sin(2 * pi * t / 30000)", 0] }
"#;

#[test]
fn the_stress_on_a_slow_wall_follows_its_speed_on_ranks_and_through_a_resume() {
    let bench = bench();
    bench.write("swing.toml", SWING);
    let run = format!("lbm run swing.toml {PLAIN}");
    bench.run(&format!(
        "{run} --out a; {run} --out b --set run.steps=5000; {run} --out b --resume; \
         {} {run} --set run.cut=[2,1] --out c",
        on(2)
    ));
    for folder in ["a", "b", "c"] {
        let history = bench.results(folder).history();
        for (time, stress) in
            (history.column("time").into_iter()).zip(history.column("wall_stress"))
        {
            let couette = 0.5 * 0.01 / 8.0;
            let exact = (std::f64::consts::TAU * time / 30000.0).sin();
            assert!((stress / couette - exact).abs() < 0.015, "{folder}, {time}");
        }
    }
}

#[test]
fn bad_motions_of_a_wall_are_refused() {
    let bench = bench();
    bench.write("swing.toml", SWING);
    for (velocity, phrase) in [
        (r#"[0, "0.01 * t"]"#, "points through the wall"),
        (r#"["0.01 * x", 0]"#, "`x`"),
        (r#"["0.01 * sqrt(1 - t / 100)", 0]"#, "at t = "),
        (r#"["0.001 * t", 0]"#, "speed of sound"),
    ] {
        let check = format!("lbm check swing.toml --set 'boundaries.y_max.velocity={velocity}'");
        bench.attempt(&check).expect(2, &[phrase]);
    }
}

const PUMPED: &str = r#"
domain = { cells = [10, 14, 12], size = [1e-4, 1.4e-4, 1.2e-4] }
fluids.ambient = { density = 1000, viscosity = 0.01 }
run.steps = 2500

[boundaries]
x_min = { type = "inlet", flow_rate = 1e-11 }
x_max = "outlet"
y = "wall"
z = "wall"
"#;

#[test]
fn a_flow_rate_is_exact_through_any_opening_and_its_profile_is_developed() {
    let bench = bench();
    bench.write("pumped.toml", PUMPED);
    let flat = "--set boundaries.z=periodic";
    let round = r#"--set 'solids=[{ distance = "5.3e-5 - hypot(y - 7e-5, z - 6e-5)" }]'"#;
    let twins = r#"--set 'solids=[{ distance = "abs(y - z / 4 - 5e-5) - 1e-5" }]'"#;
    let backwards = r#"--set boundaries.x_min=outlet --set 'boundaries.x_max={ type = "inlet", flow_rate = 1e-11 }'"#;
    for (number, sets) in ["", flat, round, twins, backwards].into_iter().enumerate() {
        bench.run(&format!(
            "lbm run pumped.toml {PLAIN} {sets} --out {number}"
        ));
        let results = bench.results(&number.to_string());
        let (history, velocity) = (results.history(), &results.arrays()["velocity"]);
        let given = 1e-11 * history.last("time");
        assert_relative_eq!(history.last("volume_in"), given, max_relative = 1e-12);
        let section = |x| (0..14 * 12).map(move |i| velocity.at(&[x, i % 14, i / 14, 0]).abs());
        // Inside, the cells' velocities leave out what flows between them and a curved wall.
        // At the outlet that wall is a staircase, which bends the profile there.
        let is_curved = sets.contains("solids");
        let inside = if is_curved { 1e-3 } else { 1e-7 };
        let most_change = if is_curved { 0.07 } else { 0.04 };
        for (x, tolerance) in [(5, inside), (9, 1e-7)] {
            let rate = 1e-10 * section(x).sum::<f64>();
            assert_relative_eq!(rate, 1e-11, max_relative = tolerance);
        }
        let peak = section(5).fold(0.0, f64::max);
        for end in [0, 9] {
            let change = section(end).zip(section(5)).map(|(a, b)| (a - b).abs());
            let change = change.fold(0.0, f64::max) / peak;
            assert!(change < most_change, "{sets}: {change}");
        }
    }
}

const TUBE: &str = r#"
domain = { cells = [16, 12], geometry = "axisymmetric" }
fluids.ambient = { density = 1, viscosity = 0.2 }
boundaries = { x_min = { type = "inlet", flow_rate = "min(t / 100, 1)" }, x_max = "outlet" }
run.steps = 2000
"#;

#[test]
fn a_flow_rate_that_rises_gives_a_tube_poiseuille_s_profile() {
    let bench = bench();
    bench.write("tube.toml", TUBE);
    bench.run(&format!("lbm run tube.toml {PLAIN} --out a"));
    let results = bench.results("a");
    assert_relative_eq!(
        results.history().last("volume_in"),
        1950.0,
        max_relative = 1e-12
    );
    let peak = 2.0 / (std::f64::consts::PI * 144.0);
    for y in 0..12 {
        let exact = 1.0 - ((y as f64 + 0.5) / 12.0).powi(2);
        let found = results.arrays()["velocity"].at(&[0, y, 0]) / peak;
        assert!((found - exact).abs() < 0.015, "{y}: {found}");
    }
    for (set, phrase) in [
        ("boundaries.x_min.velocity=[0.01,0]", "together with"),
        ("boundaries.x_min.pressure=1", "together with"),
        ("boundaries.x_min.flow_rate=y", "`y`"),
        (
            "boundaries.x_min.flow_rate=1000",
            "`boundaries.x_min.flow_rate` gives",
        ),
        (
            "boundaries.x_min.flow_rate=sqrt(9-t)",
            "`boundaries.x_min.flow_rate`",
        ),
        ("boundaries.y_max=symmetry", "no mirror image"),
    ] {
        (bench.attempt(&format!("lbm check tube.toml --set '{set}'"))).expect(2, &[phrase]);
    }
}

/// One drop is cut by both planes, one by one of them, and one by neither.
fn device(is_whole: bool) -> String {
    let (side, middle, face) = if is_whole {
        (48, 24, "wall")
    } else {
        (24, 0, "symmetry")
    };
    let drop = |x: i32, y: i32, z: i32, radius| {
        let center = [x, middle + y, middle + z];
        format!("[[drops]]\ncenter = {center:?}\nradius = {radius}\ncoverage = 0.3\n")
    };
    let mut drops = drop(14, 0, 0, 8) + &drop(36, 13, 0, 7) + &drop(58, 13, 12, 6);
    if is_whole {
        drops += &drop(36, -13, 0, 7);
        drops.extend([(-13, 12), (13, -12), (-13, -12)].map(|(y, z)| drop(58, y, z, 6)));
    }
    format!(
        r#"
domain.cells = [72, {side}, {side}]
fluids.ambient = {{ density = 1, viscosity = 0.1 }}
interface.tension = 0.005
surfactant = {{ diffusivity = 0.05, elasticity = 0.2 }}
run.steps = 96

[boundaries]
x_min = {{ type = "inlet", flow_rate = 20 }}
x_max = "outlet"
y_min = "{face}"
z_min = "{face}"
y_max = "wall"
z_max = "wall"
{drops}"#
    )
}

#[test]
fn a_quarter_between_planes_of_symmetry_gives_the_results_of_the_whole() {
    let bench = bench();
    bench.write("whole.toml", device(true));
    bench.write("quarter.toml", device(false));
    let same = "--set interface.every=4 --set interface.mobility=0.04";
    bench.run(&format!(
        "lbm run whole.toml {PLAIN} {same} --out whole; {} lbm run quarter.toml {PLAIN} {same} --out quarter",
        on(2)
    ));
    let [whole, quarter] = ["whole", "quarter"].map(|folder| bench.results(folder));
    let histories = [&whole, &quarter].map(|results| results.history());
    for name in &histories[0].names {
        let shift = 24.0 * f64::from(["centroid_y", "centroid_z"].contains(&name.as_str()));
        let [a, b] = histories.each_ref().map(|history| history.last(name));
        assert!(
            (a - shift - b).abs() < 1e-3 * a.abs() + 1e-5,
            "{name}: {a}, {b}"
        );
    }
    assert_eq!(histories[1].last("drop_count"), 7.0);
    let drops = [&whole, &quarter].map(|results| results.summary()["drops"].clone());
    for (of_whole, of_quarter) in [(0, 0), (1, 1), (3, 2)] {
        for name in ["volume", "area", "surfactant", "roundness", "deformation"] {
            let [a, b] = [&drops[0][of_whole], &drops[1][of_quarter]]
                .map(|drop| drop[name].as_f64().unwrap());
            assert!((a - b).abs() < 2e-3 * a + 1e-4, "{name}: {a}, {b}");
        }
    }
}

const RAMPED: &str = r#"
domain = { cells = [40, 4], size = [0.02, 0.002] }
fluids.ambient = { density = 1000, viscosity = 0.001 }
run.time = 1
output.history_every = 0.05

[boundaries]
x_min = { type = "inlet", flow_rate = "4e-6 * min(t / 0.5, 1)" }
x_max = "outlet"
y = "slip"
"#;

#[test]
fn the_outflow_follows_a_ramp_at_the_default_step() {
    let bench = bench();
    bench.write("ramped.toml", RAMPED);
    bench.run(&format!("lbm run ramped.toml {PLAIN} --out a"));
    let history = bench.results("a").history();
    let [fed, left] = ["volume_in", "volume_out"].map(|name| history.column(name));
    for row in 5..fed.len() {
        // Against what the ramp feeds.
        assert!((fed[row] - left[row]).abs() < 0.05 * 1e-6, "{row}");
    }
}

const RESTING_PAIR: &str = r#"
domain.cells = [44, 28]
boundaries.y = { type = "wall", contact_angle = 180 }
fluids.ambient = { density = 1, viscosity = 0.1 }
interface.tension = 0.01
films.lifetime = 6000
drops = [{ center = [11, 14], radius = 14 }, { center = [33, 14], radius = 14 }]
run = { steps = 100000, steady = 0.1 }
"#;

#[test]
fn a_run_is_not_steady_while_a_film_is_due_to_break() {
    let bench = bench();
    bench.write("pair.toml", RESTING_PAIR);
    bench.run(&format!("lbm run pair.toml {PLAIN} --out a"));
    assert_eq!(bench.results("a").summary()["steady"], true);
    assert_eq!(bench.results("a").history().last("drop_count"), 1.0);
}

/// Exact walls, three faces that set the pressure, and a solid that reaches one of them.
const BRANCHED: &str = r#"
domain.cells = [32, 16]
fluids.ambient = { density = 1, viscosity = 0.01 }
solids = [{ distance = "hypot(x - 31, y - 7) - 3" }]
run.steps = 600

[boundaries]
x_min = { type = "inlet", pressure = "2e-5 * (2 + sign(t - 200))" }
x_max = "outlet"
y_min = "wall"
y_max = "outlet"
"#;

#[test]
fn a_flow_between_pressures_is_the_same_on_ranks_and_through_a_resume() {
    let bench = bench();
    bench.write("branched.toml", BRANCHED);
    assert!(
        bench
            .run("lbm check branched.toml")
            .stdout
            .contains("exact")
    );
    let run = format!("lbm run branched.toml {PLAIN} --set output.history_every=50");
    bench.run(&format!(
        "{run} --out a; {run} --out b --set run.steps=250; {run} --out b --resume; \
         {} {run} --set run.cut=[2,2] --out c",
        on(4)
    ));
    let [whole, resumed, cut] = ["a", "b", "c"].map(|folder| bench.results(folder).history());
    for name in ["volume_in", "volume_out", "max_speed"] {
        assert!(whole.last(name) > 1e-4);
        assert_eq!(whole.last(name), resumed.last(name));
        assert_relative_eq!(whole.last(name), cut.last(name), max_relative = 1e-10);
    }
}
