//! Results in the user's own units.

use approx::{assert_abs_diff_eq, assert_relative_eq};

use crate::{PLAIN, bench};

#[test]
fn an_oil_drop_in_si_has_laplace_s_pressure_in_pascals() {
    let bench = bench();
    bench.run(&format!("lbm run oil_drop {PLAIN}"));
    let results = bench.results("out/oil_drop");
    let pressure = &results.arrays()["pressure"];
    let middle = pressure.shape[0] / 2;
    let jump = pressure.at(&[middle, middle]) - pressure.at(&[0, 0]);
    assert_relative_eq!(jump, 0.03 / 50e-6, max_relative = 0.02);
    let summary = results.summary();
    assert_relative_eq!(
        summary["time"].as_f64().unwrap(),
        0.6e-3,
        max_relative = 1e-3
    );
    let volume = summary["drops"][0]["volume"].as_f64().unwrap();
    assert_relative_eq!(
        volume,
        std::f64::consts::PI * 50e-6 * 50e-6,
        max_relative = 0.01
    );
}

/// `m`, `s`, `kg` and `mol` are those units, measured in the case's own. The drop is the heavier
/// fluid: sound ruffles the phase in that one, and around the drop the ruffles would magnify round-off.
const CASE: &str = r#"
[parameters]
m = 1
s = 1
kg = 1
mol = 1
um = "1e-6 * m"
[domain]
cells = [48, 32]
size = ["120 * um", "80 * um"]
[boundaries]
x_min = { type = "inlet", velocity = ["0.05 * m / s", 0], bulk_concentration = "2 * mol / m^3" }
x_max = { type = "outlet", pressure = "3 * kg / m / s^2" }
y = "slip"
[fluids]
ambient = { density = "1000 * kg / m^3", viscosity = "2e-3 * kg / m / s" }
drop = { density = "1200 * kg / m^3", viscosity = "3e-3 * kg / m / s" }
[interface]
tension = "5e-3 * kg / s^2"
[surfactant]
diffusivity = "1e-7 * m^2 / s"
elasticity = 0.2
[surfactant.bulk]
concentration = "mol / m^3"
diffusivity = "2e-7 * m^2 / s"
adsorption = "1e3 * m^3 / mol / s"
desorption = "1e3 / s"
capacity = "4e-6 * mol / m^2"
[[drops]]
distance = "hypot((x - 70 * um) / 1.2, y - 38 * um - (x - 70 * um) / 4) - 20 * um"
coverage = 0.3
[flow]
gravity = [0, "-9.81 * m / s^2"]
[run]
time = "2e-4 * s"
"#;

#[test]
fn two_systems_of_units_give_the_same_dimensionless_results() {
    let bench = bench();
    bench.write("case.toml", CASE);
    let (m, s, kg, mol) = (1e3, 1.0 / 60.0, 2.2, 1e6);
    bench.run(&format!(
        "lbm run case.toml {PLAIN} --out si
         lbm run case.toml {PLAIN} --out other --set m={m} --set s={s} --set kg={kg} --set mol={mol}"
    ));
    let unit = |name: &str| match name.trim_end_matches("_in").trim_end_matches("_out") {
        "time" => s,
        "volume" | "drop_volume" => m * m,
        "surfactant_mass" | "interface_area" | "centroid_x" | "centroid_y" => m,
        "max_speed" | "velocity" | "velocity_x" | "velocity_y" => m / s,
        "transport_velocity_x" | "transport_velocity_y" => m / s,
        "dissolved_mass" => mol / m,
        "pressure" | "pressure_x_min" | "pressure_x_max" => kg / m / s / s,
        "surfactant" => 1.0 / m,
        "tension" | "tension_mean" => kg / s / s,
        "bulk" => mol / m / m / m,
        _ => 1.0,
    };
    let compare = |name: &str, si: &[f64], other: &[f64]| {
        assert_eq!(si.len(), other.len());
        // The pressure on a face is small beside the drop's jump of 250 Pa, whose round-off it shares.
        let least = if name.starts_with("pressure") {
            250.0
        } else {
            1e-300
        };
        let size = si.iter().fold(least, |size, value| value.abs().max(size));
        let errors = si
            .iter()
            .zip(other)
            .map(|(a, b)| (b / unit(name) - a).abs() / size);
        let error = errors.fold(0.0, f64::max);
        assert!(error < 1e-9, "{name} differs by {error}");
    };
    let [si, other] = ["si", "other"].map(|folder| bench.results(folder));
    for name in &si.history().names {
        compare(
            name,
            &si.history().column(name),
            &other.history().column(name),
        );
    }
    for (name, array) in &si.arrays() {
        compare(name, &array.values, &other.arrays()[name].values);
    }
    assert_abs_diff_eq!(si.history().column("centroid_x")[0], 70e-6, epsilon = 1e-7);
    assert!(si.history().last("centroid_x") > 75e-6);
}

#[test]
fn coverage_tension_and_saturation_are_those_of_the_case() {
    let bench = bench();
    bench.write("case.toml", CASE);
    let round = "--set 'drops=[{ center = [6e-5, 4e-5], radius = 2.5e-5, coverage = 0.3 }]'";
    bench.run(&format!(
        "lbm run case.toml {PLAIN} {round} --set run.steps=0"
    ));
    let results = bench.results("out/case");
    let tension = 5e-3 * (1.0 + 0.2 * 0.7_f64.ln());
    for table in [results.history(), results.table("drops.csv")] {
        assert_abs_diff_eq!(table.last("coverage_mean"), 0.3, epsilon = 2e-3);
        assert_relative_eq!(table.last("tension_mean"), tension, max_relative = 1e-3);
    }
    let share = std::f64::consts::PI * 25.0 * 25.0 / (120.0 * 80.0);
    assert_relative_eq!(
        results.history().last("saturation"),
        share,
        max_relative = 0.04
    );
    let arrays = results.arrays();
    for (name, expected) in [("coverage", 0.3), ("tension", tension)] {
        assert_relative_eq!(arrays[name].at(&[33, 16]), expected, max_relative = 0.01);
        assert_eq!(
            [arrays[name].at(&[24, 16]), arrays[name].at(&[0, 0])],
            [0.0; 2]
        );
    }
}
