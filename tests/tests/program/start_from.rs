//! `run.start_from`.

use approx::assert_relative_eq;

use crate::ranks::on;
use crate::{PLAIN, bench};

#[test]
fn amounts_and_shapes_carry_over_to_other_physics_and_grids() {
    let bench = bench();
    let run = format!("lbm run device.toml {PLAIN} --set drops.center=[15,12] --set run.steps");
    bench.run(&format!("{run}=150 --out a"));
    let earlier = bench.results("a").history();
    for (out, sets) in [
        (
            "same",
            "solids.contact_angle=40 --set fluids.ambient.density=3",
        ),
        ("finer", "domain.cells=[140,82] --set run.time_step=0.25"),
        (
            "wider",
            "interface.width=5 --set surfactant.bulk.capacity=1.4",
        ),
    ] {
        bench.run(&format!(
            "{run}=40 --set run.start_from=a --set {sets} --out {out}"
        ));
        let history = bench.results(out).history();
        let first = |name| history.column(name)[0];
        for name in ["drop_volume", "surfactant_mass", "dissolved_mass"] {
            assert_relative_eq!(first(name), earlier.last(name), max_relative = 1e-9);
        }
        for name in ["centroid_x", "centroid_y", "velocity_x", "max_speed"] {
            assert_relative_eq!(first(name), earlier.last(name), max_relative = 0.05);
        }
        assert_eq!([first("time"), first("volume_in")], [0.0; 2]);
    }
    bench.run(&format!("{run}=0 --set run.start_from=a --out copy"));
    let [was, now] = ["a", "copy"].map(|folder| bench.results(folder).arrays());
    for name in ["phase", "surfactant", "bulk", "velocity"] {
        let pairs = was[name].values.iter().zip(&now[name].values);
        // Compression can fill a cell deep in a drop, and then its trace of surfactant has to move.
        let shares = was["phase"].values.iter().cycle();
        let outside = pairs.zip(shares).filter(|&(_, &share)| share < 0.99);
        let error = outside.map(|((a, b), _)| (a - b).abs()).fold(0.0, f64::max);
        assert!(
            error < 0.01 * was[name].values.iter().copied().fold(0.0, f64::max),
            "{name}: {error}"
        );
    }
}

#[test]
fn drops_that_share_a_film_keep_their_own_surfactant() {
    let bench = bench();
    let run = format!("lbm run train.toml {PLAIN}");
    bench.run(&format!(
        "{run} --out a; {run} --set run.start_from=a --set run.steps=0 --out b"
    ));
    let [was, now] = ["a", "b"].map(|folder| {
        let summary = bench.results(folder).summary();
        let drops = summary["drops"].as_array().unwrap().iter();
        let mut amounts = Vec::from_iter(drops.map(|drop| drop["surfactant"].as_f64().unwrap()));
        amounts.sort_by(f64::total_cmp);
        amounts
    });
    assert_eq!([was.len(), now.len()], [3, 3]);
    for (was, now) in was.into_iter().zip(now) {
        assert_relative_eq!(was, now, max_relative = 1e-3);
    }
}

#[test]
fn a_run_in_3d_goes_on_without_its_drops_on_ranks_and_resumes() {
    let bench = bench();
    bench.run(&format!(
        "lbm run ball.toml {PLAIN} --set run.steps=20 --out a"
    ));
    let run =
        format!("lbm run ball.toml {PLAIN} --set run.start_from=a --set drops=[] --set run.steps");
    bench.run(&format!(
        "{run}=9 --out whole; {} {run}=4 --out b; {run}=9 --out b --resume",
        on(2)
    ));
    let [earlier, whole, resumed] = ["a", "whole", "b"].map(|out| bench.results(out).history());
    for names in [&["drop_volume"][..], &["surfactant_mass", "dissolved_mass"]] {
        let [was, now] =
            [&earlier, &whole].map(|run| names.iter().map(|name| run.last(name)).sum::<f64>());
        assert_relative_eq!(was, now, max_relative = 1e-9);
    }
    assert_relative_eq!(
        resumed.last("max_speed"),
        whole.last("max_speed"),
        max_relative = 1e-9
    );
    bench.run(&format!(
        "lbm run ball.toml {PLAIN} --set run.steps=21 --out a --resume"
    ));
    (bench.attempt(&format!("{run}=12 --out b --resume"))).expect(2, &["`run.start_from` was"]);
}

#[test]
fn a_start_that_cannot_be_kept_is_refused() {
    let bench = bench();
    bench.run(&format!(
        "lbm run drop.toml {PLAIN} --set run.steps=1 --out a; cp -r a b"
    ));
    let mut damaged = bench.results("a").bytes("final.npz");
    damaged[1000] ^= 1;
    bench.write("b/final.npz", damaged);
    for (arguments, phrase) in [
        ("nowhere", "not a folder"),
        (".", "holds no final.npz"),
        ("b", "final.npz cannot be read"),
        ("a --set domain.cells=[45,45]", "whose box is 45 x 31"),
        ("a --set solids.distance=x-30", "of its drop fluid"),
        ("a --out a --overwrite", "choose another folder"),
    ] {
        let run = format!("lbm run drop.toml --set run.start_from={arguments}");
        bench.attempt(&run).expect(2, &[phrase]);
    }
}
