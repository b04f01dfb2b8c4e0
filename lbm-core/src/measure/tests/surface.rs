//! Means over the surface, coverage as a field, and its bounds.

use super::*;
use crate::{Bulk, Isotherm, Surfactant, Symptom};

const CELLS: [usize; 3] = [64, 60, 1];
const CENTER: Vector = [31.3, 29.0, 0.0];

fn drop_with(coverage: impl Fn(f64) -> f64) -> Fields {
    paint(CELLS, |at| {
        let way = from(CENTER, CELLS, at);
        (length(way) - 18.0, coverage(way[0] / length(way)))
    })
}

fn laden(isotherm: Isotherm) -> Setup {
    let mut flow = SolvedFlow::new(Fluid::new(1.0, 0.1));
    flow.tension = 0.01;
    let mut setup = Setup::new(Lattice::D2Q9, CELLS, Flow::Solved(flow));
    setup.interface = Some(crate::Interface::new(|_| 1e3));
    let mut surfactant = Surfactant::new(0.01, |_| 0.0);
    surfactant.isotherm = isotherm;
    setup.surfactant = Some(surfactant);
    setup
}

const LANGMUIR: Isotherm = Isotherm::Langmuir { elasticity: 0.3 };

#[test]
fn the_mean_tension_is_that_of_the_surface_and_not_that_of_the_mean_coverage() {
    let fields = drop_with(|cosine| 0.5 + 0.4 * cosine);
    let whole = Partition::whole(CELLS);
    let census = Census::of_simulation(&laden(LANGMUIR), &fields, &Alone, &whole).unwrap();
    let totals = census.measurement.totals;
    assert_near!(totals.coverage_mean, 0.5, 2e-3);
    // The mean of ln(a + b cos) is ln((a + sqrt(a^2 - b^2)) / 2).
    assert_near!(totals.tension_mean, 0.01 * (1.0 + 0.3 * 0.4_f64.ln()), 2e-5);
}

#[test]
fn each_cell_of_the_interface_has_the_coverage_beside_it() {
    let fields = drop_with(|cosine| 0.5 + 0.4 * cosine);
    let cells = coverage_of_cells(&fields, &Alone, &Partition::whole(CELLS)).unwrap();
    let mixed = fields.phase.iter().filter(|p| (0.05..=0.95).contains(*p));
    assert_eq!(cells.len(), mixed.count());
    for (index, coverage) in cells {
        let way = from(CENTER, CELLS, center_at(index, CELLS));
        assert_near!(coverage, 0.5 + 0.4 * way[0] / length(way), 3e-3);
    }
}

#[test]
fn only_what_is_far_out_of_bounds_has_diverged() {
    let symptom = |setup: &Setup, fields: &Fields| {
        let outcome = check_surfactant(setup, 7, fields, &Alone);
        outcome.err().map(|found| (found.symptom, found.cell))
    };
    let (mut setup, overfull) = (laden(LANGMUIR), drop_with(|_| 1.4));
    assert_eq!(symptom(&setup, &drop_with(|cos| 0.7 + 0.8 * cos)), None);
    let found = symptom(&setup, &overfull);
    assert!(matches!(found, Some((Symptom::Oversaturated(mean), _)) if (mean - 1.4).abs() < 1e-9));
    let linear = laden(Isotherm::Linear { elasticity: 0.3 });
    assert_eq!(symptom(&linear, &overfull), None);
    let found = symptom(&linear, &drop_with(|cosine| cosine));
    assert!(matches!(
        found,
        Some((Symptom::NegativeCoverage(_), [13, 25..33, 0]))
    ));

    (setup.surfactant.as_mut().unwrap()).bulk = Some(Bulk::new(0.01, |_| 2.0));
    let mut fields = drop_with(|_| 0.5);
    let negative = Some((Symptom::NegativeConcentration(0.75), [3, 2, 0]));
    for (far, least, expected) in [
        (2.0, -0.5, None),
        (0.0, -1e-12, None),
        (2.0, -1.5, negative),
    ] {
        let mut bulk = vec![far; fields.phase.len()];
        bulk[fields.index([3, 2, 0])] = least;
        fields.bulk = Some(bulk);
        assert_eq!(symptom(&setup, &fields), expected);
    }
}
