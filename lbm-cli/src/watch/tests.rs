//! Painted faults.

use lbm_core::measure::{Census, ShearPlane};
use lbm_core::ranks::{Alone, Partition};
use lbm_core::{Fields, Passage};

use super::*;
use crate::team::Team;
use crate::tracking::Tracker;

const CHANNEL: &str = r#"
domain.cells = [160, 48]
boundaries.x_min = { type = "inlet", velocity = [0.01, 0], phase = "max(0, sign(y - 24))" }
boundaries.x_max = "outlet"
fluids.ambient = { density = 1, viscosity = 0.1 }
interface.tension = 0.001
surfactant = { diffusivity = 0.02, elasticity = 0.2 }
drops = [{ center = [80, 24], radius = 12, coverage = 0.3 }]
run.steps = 10
"#;

/// Laden balls, each with its centre along x and its radius, in a uniform flow.
fn paint(balls: &[[f64; 2]]) -> Fields {
    let mut fields = Fields::at_rest(2, [160, 48, 1]);
    fields.periodic[0] = false;
    for (index, phase) in fields.phase.iter_mut().enumerate() {
        let [x, y] = [index % 160, index / 160].map(|i| i as f64 + 0.5);
        let distances = balls
            .iter()
            .map(|ball| (x - ball[0]).hypot(y - 24.0) - ball[1]);
        *phase = (1.0 - (distances.fold(1e3, f64::min) / 2.0).tanh()) / 2.0;
    }
    fields.surfactant = Some(fields.phase.iter().map(|p| 0.3 * p * (1.0 - p)).collect());
    fields
}

/// The signs in fields that are 10,000 steps apart. If `is_balanced`, inlets make up the totals.
fn signs(looks: &[Fields], is_balanced: bool) -> Signs {
    let case = Case::from_text("channel", CHANNEL, &[]).unwrap();
    let (setup, mut tracker, mut watch) = (case.setup(), Tracker::default(), Watch::default());
    let mut warnings = Vec::new();
    for (fields, step) in looks.iter().zip((0..).step_by(10_000)) {
        let whole = Partition::whole(fields.whole);
        let census = Census::of(fields, ShearPlane::XY, &Alone, &whole).unwrap();
        let mut passage = Passage::default();
        if is_balanced {
            passage.inflow.drop_volume = census.measurement.totals.drop_volume;
            passage.inflow.surfactant_mass = census.measurement.totals.surfactant_mass;
        }
        let mut now = Observation {
            undershoot: undershoot(&Team::new(std::sync::Arc::new(Alone), ""), fields),
            passage,
            stripes: stripes(&Team::alone(), fields),
            ..Observation::of(step, census)
        };
        let events = now.track(&mut tracker, &setup);
        // As through a checkpoint.
        watch = serde_json::from_str(&serde_json::json!(watch).to_string()).unwrap();
        warnings.extend(watch.look(&case, &setup, &now, &events));
    }
    assert!(watch.warnings().eq(warnings));
    watch.told
}

fn kinds(signs: Signs) -> Vec<Sign> {
    signs.into_iter().map(|(sign, _)| sign).collect()
}

#[test]
fn a_balance_that_is_off_is_told_once() {
    let looks = [12.0, 12.0, 12.01, 12.02].map(|radius| paint(&[[80.0, radius]]));
    assert_eq!(signs(&looks, true), []);
    let expected = [Sign::DropBalance, Sign::SurfactantBalance];
    assert_eq!(kinds(signs(&looks, false)), expected);
}

#[test]
fn a_drop_may_change_its_volume_by_three_per_cent_or_at_an_open_face() {
    let ending_with = |x: f64, first: f64, share: f64| {
        let radii = [first, first, first * share.sqrt()];
        signs(&radii.map(|radius| paint(&[[x, radius]])), true)
    };
    let [(Sign::Volume, warning)] = &ending_with(80.0, 12.0, 0.96)[..] else {
        panic!("no warning")
    };
    assert!(
        warning.contains("drop 1 at (80, 24) has lost 4"),
        "{warning}"
    );
    assert_eq!(kinds(ending_with(80.0, 12.0, 1.04)), [Sign::Volume]);
    assert_eq!(ending_with(80.0, 12.0, 0.98), []);
    assert_eq!(ending_with(155.0, 12.0, 0.7), []);
    assert_eq!(ending_with(80.0, 4.0, 0.7), []);
}

#[test]
fn drops_may_come_only_from_an_inlet_that_feeds_them() {
    let with = |x| {
        signs(
            &[paint(&[[80.0, 12.0]]), paint(&[[80.0, 12.0], [x, 3.0]])],
            true,
        )
    };
    assert_eq!(with(10.0), []);
    assert_eq!(kinds(with(130.0)), [Sign::Unfed]);
}

#[test]
fn a_jet_or_stripes_must_last() {
    let flowing = |axis: usize, velocity: fn(usize) -> f64| {
        let mut fields = paint(&[]);
        for (index, u) in fields.velocity[axis].iter_mut().enumerate() {
            *u = velocity([index % 160, index / 160][axis]);
        }
        fields
    };
    let step = flowing(0, |x| if x == 50 { 0.03 } else { 0.01 });
    assert_eq!(signs(&[step.clone(), step.clone()], true), []);
    let striped = |i| 1e-4 * i as f64 + if i % 2 == 0 { 0.004 } else { -0.004 };
    for (faulty, sign) in [
        (
            flowing(0, |x| if x == 50 { 0.3 } else { 0.01 }),
            Sign::Speed,
        ),
        (flowing(0, striped), Sign::Stripes),
        (flowing(1, striped), Sign::Stripes),
    ] {
        assert_eq!(
            signs(&[faulty.clone(), step.clone(), faulty.clone()], true),
            []
        );
        assert_eq!(kinds(signs(&[faulty.clone(), faulty], true)), [sign]);
    }
}

#[test]
fn coverage_that_stays_past_saturation_is_a_sign() {
    let with_coverage = |coverage: f64| {
        let mut fields = paint(&[[80.0, 12.0]]);
        (fields.surfactant.iter_mut().flatten()).for_each(|amount| *amount *= coverage / 0.3);
        fields
    };
    for (coverages, count) in [
        ([1.0, 1.0], 0),
        ([1.2, 0.9], 0),
        ([1.2, 1.2], 1),
        ([-0.1, -0.1], 1),
    ] {
        let found = signs(&coverages.map(with_coverage), true);
        assert_eq!(found.len(), count, "{coverages:?}");
        assert!(found.iter().all(|(sign, _)| *sign == Sign::Coverage));
    }
}

#[test]
fn so_is_a_concentration_that_stays_negative() {
    for (least, count) in [(-0.02, 0), (-0.4, 1)] {
        let mut fields = paint(&[[80.0, 12.0]]);
        let mut bulk = vec![2.0; fields.phase.len()];
        bulk[7] = least;
        fields.bulk = Some(bulk);
        let found = signs(&[fields.clone(), fields], false);
        assert_eq!(found.len(), count);
        assert!(
            found
                .iter()
                .all(|(_, warning)| warning.contains("below 0 by 20%"))
        );
    }
}
