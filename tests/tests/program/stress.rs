//! The stress on sliding walls, against Couette flow.

use approx::assert_relative_eq;

use crate::ranks::on;
use crate::{PLAIN, bench};

/// In SI units. The shear rate is 50 / s.
const COUETTE: &str = r#"
domain = { cells = [8, 48], size = [1e-3, 6e-3] }
boundaries.y_min = { type = "wall", velocity = [0.1, 0] }
boundaries.y_max = { type = "wall", velocity = [-0.2, 0] }
fluids.ambient = { density = 900, viscosity = 0.3 }
run.time = 0.5
"#;

/// The value in the report's row of this label.
fn reported(page: &str, label: &str) -> f64 {
    let rest = page.split(&format!("<th>{label}<td>")).nth(1).unwrap();
    rest.lines().next().unwrap().parse().unwrap()
}

#[test]
fn one_fluid_shows_its_own_viscosity() {
    let bench = bench();
    bench.write("couette.toml", COUETTE);
    let in_3d = "--set 'domain.cells=[12, 6, 8]' --set 'domain.size=[6e-3, 3e-3, 4e-3]' \
        --set boundaries.y=periodic --set boundaries.x=wall \
        --set 'boundaries.x_max.velocity=[0, 0.18, -0.24]'";
    // Across the axes the flow itself errs, by less than the square of its lattice speed of 0.04.
    for (ranks, sets, tolerance) in [(1, "", 1e-10), (2, "", 1e-10), (2, in_3d, 1e-3)] {
        let run = format!("lbm run couette.toml {PLAIN} --overwrite {sets}");
        bench.run(&format!("{} {run}", on(ranks)));
        let results = bench.results("out/couette");
        assert_relative_eq!(
            results.history().last("wall_stress"),
            15.0,
            max_relative = tolerance
        );
        assert_relative_eq!(
            results.history().last("shear_rate"),
            50.0,
            max_relative = tolerance
        );
        let viscosity = results.summary()["findings"]["effective_viscosity"]
            .as_f64()
            .unwrap();
        assert_relative_eq!(viscosity, 0.3, max_relative = tolerance);
        assert!(!results.has("drops.csv"));
    }
}

#[test]
fn layers_add_their_fluidities() {
    let bench = bench();
    // A third of the gap is of the drop fluid: at the lower wall, or in the middle.
    // The bulk, from 0.75 to 5.25 mm, has 1.25 or 2 mm of it.
    for (layer, viscosity, in_bulk) in
        [("y - 2e-3", 0.06, 1.25), ("abs(y - 3e-3) - 1e-3", 0.9, 2.0)]
    {
        let fluid = format!(
            "fluids.drop.viscosity = {viscosity}\ninterface.tension = 0.01\n\
             drops = [{{ distance = '{layer}' }}]"
        );
        bench.write("layers.toml", format!("{COUETTE}{fluid}"));
        bench.run(&format!("lbm run layers.toml {PLAIN} --overwrite"));
        let results = bench.results("out/layers");
        let exact = 1.0 / (2.0 / 3.0 / 0.3 + 1.0 / 3.0 / viscosity);
        assert_relative_eq!(
            results.history().last("wall_stress"),
            50.0 * exact,
            max_relative = 0.005
        );
        let relative = reported(&results.text("report.html"), "over the ambient fluid's");
        let of_bulk = 4.5 / ((4.5 - in_bulk) / 0.3 + in_bulk / viscosity);
        assert_relative_eq!(relative, of_bulk / 0.3, max_relative = 0.005);
        let slip = results.summary()["rheology"]["slip"].as_f64().unwrap();
        assert_relative_eq!(1.0 - slip, exact / of_bulk, max_relative = 0.005);
    }
}

#[test]
fn only_a_plain_shear_has_an_effective_viscosity() {
    let bench = bench();
    bench.write("couette.toml", COUETTE);
    for set in [
        "boundaries.x=wall",
        "flow.force=[100, 0]",
        "solids=[{ distance = \"y - 1e-3\" }]",
    ] {
        bench.run(&format!(
            "lbm run couette.toml {PLAIN} --overwrite --set run.steps=50 --set '{set}'"
        ));
        let results = bench.results("out/couette");
        assert!(results.history().last("wall_stress") > 0.0);
        assert!(!results.text("report.html").contains("effective viscosity"));
    }
}

#[test]
fn a_plug_between_thin_films_has_its_own_viscosity() {
    let bench = bench();
    // It fills all but 0.4 mm at each wall.
    let plug = "fluids.drop.viscosity = 6\ninterface.tension = 0.01\n\
        drops = [{ distance = 'abs(y - 3e-3) - 2.6e-3' }]\n";
    bench.write("plug.toml", format!("{COUETTE}{plug}"));
    let fine =
        "--set 'domain.cells=[4, 96]' --set 'domain.size=[0.25e-3, 6e-3]' --set run.time=0.05";
    bench.run(&format!("lbm run plug.toml {PLAIN} {fine}"));
    let summary = bench.results("out/plug").summary();
    let viscosity = summary["findings"]["effective_viscosity"].as_f64().unwrap();
    assert_relative_eq!(viscosity, 6.0, max_relative = 0.02);
    assert!(summary["rheology"]["slip"].as_f64().unwrap() > 0.6);
}

/// With inertia, the exact moduli of a liquid are those of Stokes's layers from both walls.
#[test]
fn swinging_walls_give_the_moduli_of_stokes_s_flow() {
    let bench = bench();
    bench.write("couette.toml", COUETTE);
    let swing =
        |side, sign| format!("--set 'boundaries.{side}.velocity=[{sign}0.01 * sin(40 * t), 0]'");
    let walls = [swing("y_min", "-"), swing("y_max", "")].join(" ");
    bench.run(&format!("lbm run couette.toml {PLAIN} {walls}"));
    let summary = bench.results("out/couette").summary();
    let number = |table: &str, key: &str| summary[table][key].as_f64().unwrap();
    assert_relative_eq!(number("rheology", "frequency"), 40.0, max_relative = 1e-6);
    assert!(summary["findings"].get("effective_viscosity").is_none());
    // The velocity goes as sinh(k y), so the viscosity is mu k b cosh(k h) / sinh(k b), with the
    // half-widths h of the gap and b of the bulk. This is its series in (k h)^2 = i s.
    let s = 40.0 * 900.0 / 0.3 * 3e-3_f64.powi(2);
    let b = 0.75_f64.powi(2);
    let [first, second] = [0.5 - b / 6.0, 1.0 / 24.0 - b / 12.0 + 7.0 * b * b / 360.0];
    let [storage, loss] = [-first * s, 1.0 - second * s * s].map(|part| 0.3 * 40.0 * part);
    // The stress is that of the fluid beside the wall, so it lacks the inertia of a quarter cell.
    let found = number("findings", "storage_modulus");
    assert!((found - storage).abs() < 0.01 * loss, "{found}");
    assert_relative_eq!(
        number("findings", "loss_modulus"),
        loss,
        max_relative = 0.01
    );
}
