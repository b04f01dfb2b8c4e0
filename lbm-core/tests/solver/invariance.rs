//! What must not change a result: threads, skipping, vector width, ranks, and a save in between.

use std::sync::{Arc, LazyLock, Mutex};

use lbm_core::ranks::{Message, Partition, Ranks, on_threads};
use lbm_core::{Face, Fields, Geometry, Precision, Setup, Simd, Simulation};

use crate::cases::{
    cluttered_box, crowd, difference, drifting_drop, fed_channel, precisions, revolved, run,
    shortening, soluble, soluble_in_drops, with_balls, with_clock, with_drop_fluid, with_rheology,
};

/// Each with its number of steps. The long grids have several strips, and the 3D ones several tasks.
/// All have pure fluid to skip.
#[rustfmt::skip]
fn cases() -> Vec<(&'static str, Setup, u64)> {
    let two = |setup| with_clock(setup, 3, 1.0 / 3.0);
    let adaptive = |setup| shortening(with_clock(setup, 9, 1.0 / 6.0));
    let heavy = with_drop_fluid(drifting_drop([1100, 34, 1], [0.33, 0.5, 0.0], 9.0), 10.0, 0.3);
    let ragged = with_drop_fluid(drifting_drop([1027, 30, 1], [0.995, 0.5, 0.0], 8.0), 1.0, 0.3);
    // No tail reaches the inlet: a fresh front would take a normal from one that is not skipped.
    let bubbles = [([90.0, 15.0, 0.0], 8.0), ([153.0, 19.0, 0.0], 6.0)];
    let mut pressed = with_balls(with_drop_fluid(fed_channel([160, 30, 1], 0), 0.002, 2e-4), &bubbles, false);
    if let Face::Inlet(inlet) = &mut pressed.faces[0][0] {
        inlet.pressure = Some(Arc::new(|_, t| 3.0 + 1e-6 * t));
    }
    let slugs = [([120.0, 9.0, 0.0], 13.0), ([160.0, 9.0, 0.0], 13.0)];
    let mut exact = two(cluttered_box([98, 41, 1]));
    exact.exact_walls = true;
    let mut fragile = two(with_drop_fluid(crowd([220, 24, 1]), 0.1, 0.02));
    fragile.films.as_mut().unwrap().lifetime = Some(Arc::new(|coverage| 200.0 * coverage));
    let fed_crowd = [([3.0, 15.0, 0.0], 5.0), ([16.0, 15.0, 0.0], 6.0), ([193.0, 15.0, 0.0], 6.0)];
    let at_edge = [([337.0, 13.0, 0.0], 6.0), ([350.0, 11.0, 0.0], 6.0)];
    vec![
        ("gas bubbles between two pressures", adaptive(pressed), 300),
        ("slugs that trap gas", two(with_balls(with_drop_fluid(fed_channel([220, 18, 1], 0), 30.0, 1.0), &slugs, false)), 200),
        ("cluttered, with exact walls", exact, 200),
        ("fed along an axis, with soap", two(revolved(soluble(with_drop_fluid(fed_channel([260, 14, 1], 0), 3.0, 0.2)))), 200),
        ("a viscous crowd that thins", two(with_rheology(crowd([220, 24, 1]))), 60),
        ("cluttered and viscous, in 3D", two(with_rheology(cluttered_box([70, 21, 14]))), 10),
        ("a crowd", two(crowd([220, 24, 1])), 400),
        ("a crowd of bubbles whose film breaks", fragile, 400),
        ("a fed crowd, with soap", two(soluble(with_balls(fed_channel([200, 30, 1], 0), &fed_crowd, true))), 200),
        ("a crowd with soap inside", two(soluble_in_drops(crowd([220, 24, 1]))), 200),
        ("a crowd across a strip's edge", two(with_balls(crowd([1030, 24, 1]), &at_edge, true)), 100),
        ("a crowd in 3D", two(crowd([180, 20, 16])), 140),
        ("drifting across corners", drifting_drop([403, 75, 1], [0.97, 0.9, 0.0], 9.0), 700),
        ("heavy drop across a strip's edge", two(heavy), 300),
        ("viscous drop across the ends of several strips", two(ragged), 200),
        ("across the same ends, with equal fluids", two(drifting_drop([1025, 30, 1], [0.995, 0.5, 0.0], 8.0)), 200),
        ("whole vectors that wrap", two(drifting_drop([128, 70, 1], [0.95, 0.5, 0.0], 7.0)), 300),
        ("cluttered", adaptive(cluttered_box([398, 41, 1])), 300),
        ("cluttered with a bubble", adaptive(with_drop_fluid(cluttered_box([101, 41, 1]), 0.1, 0.02)), 200),
        ("fed along x", adaptive(fed_channel([396, 30, 1], 0)), 300),
        ("fed along x, with a bubble", two(with_drop_fluid(fed_channel([120, 30, 1], 0), 0.5, 0.05)), 200),
        // A front that outran its mobility would leave surfactant where `phi` passes through 0.
        ("fed along y, with soap", with_clock(soluble(fed_channel([21, 260, 1], 1)), 1, 1.0 / 6.0), 300),
        ("drifting in 3D", two(drifting_drop([263, 35, 12], [0.95, 0.45, 0.1], 5.0)), 40),
        ("mostly pure, in 3D", drifting_drop([16, 66, 64], [0.1, 0.3, 0.9], 4.0), 12),
        ("cluttered in 3D", adaptive(with_drop_fluid(cluttered_box([70, 21, 14]), 4.0, 0.3)), 40),
        ("fed along z, with soap", two(soluble(fed_channel([11, 13, 200], 2))), 40),
    ]
}

/// A case in one precision, run on one thread with the default settings.
struct Baseline {
    name: &'static str,
    setup: Setup,
    steps: u64,
    /// At the start, and at the end.
    fields: [Fields; 2],
    totals: [[f64; 2]; 2],
}

static BASELINES: LazyLock<Vec<Baseline>> = LazyLock::new(|| {
    let baseline = |(name, mut setup, steps): (_, Setup, _), precision| {
        (setup.precision, setup.threads) = (precision, Some(1));
        let runs = [0, steps].map(|steps| run(&setup, steps));
        Baseline {
            fields: runs.each_ref().map(Simulation::fields),
            totals: runs.each_ref().map(|run| totals(&setup, run)),
            name,
            setup,
            steps,
        }
    };
    let in_precision = |precision| {
        cases()
            .into_iter()
            .map(move |case| baseline(case, precision))
    };
    precisions().flat_map(in_precision).collect()
});

impl Baseline {
    /// How far the last fields move with a change of the setup.
    fn gap(&self, change: impl FnOnce(&mut Setup)) -> f64 {
        let mut setup = self.setup.clone();
        change(&mut setup);
        difference(&run(&setup, self.steps).fields(), &self.fields[1])
    }
}

#[test]
fn any_thread_count_gives_the_same_bits() {
    for case in &*BASELINES {
        let threads = if case.setup.precision == Precision::F64 {
            3
        } else {
            2
        };
        let gap = case.gap(|setup| setup.threads = Some(threads));
        assert_eq!(gap, 0.0, "{}, {threads} threads", case.name);
    }
}

#[test]
fn skipping_pure_fluid_changes_nothing_that_shows() {
    for case @ Baseline {
        name,
        fields: [start, _],
        ..
    } in &*BASELINES
    {
        let is_fluid = |cell: usize| start.solid.as_ref().is_none_or(|solid| !solid[cell]);
        let is_pure = |&(cell, phase): &(usize, &f64)| is_fluid(cell) && *phase < 1e-11;
        let pure = start.phase.iter().enumerate().filter(is_pure);
        let skippable = pure.count();
        assert!(skippable > 300, "{name} has nothing to skip");
        let gap = case.gap(|setup| setup.skip_pure_fluid = false);
        // Several markers rest below a phase of 1e-6.
        let tolerance = if name.contains("crowd") { 1e-4 } else { 1e-8 };
        assert!(
            gap < tolerance,
            "{name}, {:?}: {gap:e}",
            case.setup.precision
        );
    }
}

/// Bubbles are left out. Around one, `phi` is 1 but for sound, its normal is set by round-off, and
/// the sharpening amplifies that to about 1e-9.
#[test]
fn the_vector_width_changes_only_round_off() {
    let is_judged =
        |case: &&Baseline| case.setup.precision == Precision::F64 && !case.name.contains("bubble");
    for case in BASELINES.iter().filter(is_judged) {
        for simd in Simd::available().into_iter().rev().skip(1) {
            let gap = case.gap(|setup| setup.simd = Some(simd));
            assert!(gap < 1e-9, "{}, {simd:?}: {gap:e}", case.name);
        }
    }
}

/// The drop fluid's volume, and all surfactant.
fn totals(setup: &Setup, simulation: &Simulation) -> [f64; 2] {
    let (fields, passage) = (simulation.fields(), simulation.passage());
    let volume = |cell: usize| match setup.geometry {
        Geometry::Axisymmetric => std::f64::consts::TAU * ((cell / setup.cells[0]) as f64 + 0.5),
        _ => 1.0,
    };
    let sum = |array: &Option<Vec<f64>>| {
        array
            .iter()
            .flatten()
            .enumerate()
            .map(|(cell, value)| volume(cell) * value)
            .sum::<f64>()
    };
    let capacity = setup
        .surfactant
        .as_ref()
        .and_then(|s| s.bulk.as_ref())
        .map_or(1.0, |bulk| bulk.capacity);
    let [inflow, outflow] = [passage.inflow, passage.outflow].map(|net| {
        [
            net.drop_volume,
            capacity * net.surfactant_mass + net.dissolved_mass,
        ]
    });
    let inside = [
        sum(&Some(fields.phase.clone())),
        capacity * sum(&fields.surfactant) + sum(&fields.bulk),
    ];
    std::array::from_fn(|kind| inside[kind] - inflow[kind] + outflow[kind])
}

#[test]
fn totals_hold_to_round_off() {
    for Baseline {
        name,
        setup,
        totals,
        ..
    } in &*BASELINES
    {
        let tolerance = if setup.precision == Precision::F64 {
            1e-12
        } else {
            1e-5
        };
        for (before, after) in totals[0].into_iter().zip(totals[1]) {
            assert!(
                (after / before - 1.0).abs() < tolerance,
                "{name}, {:?}: {before} became {after}",
                setup.precision
            );
        }
    }
}

#[test]
fn splitting_a_run_and_looking_at_it_change_no_bit() {
    for (name, setup, steps) in cases() {
        let (whole, mut split) = (run(&setup, steps / 2), run(&setup, 0));
        for piece in [1, 2, 5, 3, 11].into_iter().cycle() {
            let left = whole.step() - split.step();
            if left == 0 {
                break;
            }
            split.advance(piece.min(left));
            split.check().unwrap();
            drop((split.fields(), split.passage(), saved(&split)));
        }
        assert!(saved(&split) == saved(&whole), "{name}");
    }
}

fn saved(simulation: &Simulation) -> Vec<u8> {
    let mut bytes = Vec::new();
    simulation.save(&mut bytes).unwrap();
    bytes
}

#[test]
fn a_restored_state_goes_on_with_the_same_bits() {
    for (name, mut setup, steps) in cases() {
        let mut unbroken = run(&setup, steps / 2 + 1);
        let bytes = saved(&unbroken);
        assert_eq!(bytes.len() as u64, unbroken.saved_bytes());
        setup.threads = Some(2);
        let mut restored = Simulation::restore(setup, &mut &bytes[..]).unwrap();
        assert_eq!(
            difference(&restored.fields(), &unbroken.fields()),
            0.0,
            "{name}"
        );
        unbroken.advance(steps / 2);
        restored.advance(steps / 2);
        assert_eq!(
            difference(&restored.fields(), &unbroken.fields()),
            0.0,
            "{name}"
        );
        assert_eq!(
            (restored.step(), restored.passage()),
            (unbroken.step(), unbroken.passage()),
            "{name}"
        );
    }
}

/// Runs on ranks, from step 0 or a saved state, and gives their fields and what they save.
fn on_ranks(
    setup: &Setup,
    counts: [usize; 3],
    saved: Option<&[u8]>,
    steps: u64,
) -> (Vec<Fields>, Vec<u8>) {
    let partition = Partition::with_counts(setup.cells, counts).unwrap();
    let results = on_threads(partition.ranks(), |ranks| {
        let mut simulation = match saved {
            None => Simulation::on_ranks(setup.clone(), ranks, partition.clone()).unwrap(),
            Some(saved) => {
                let mut read_at = |offset: u64, bytes: &mut [u8]| {
                    std::io::Read::read_exact(&mut &saved[offset as usize..], bytes)
                };
                Simulation::restore_on_ranks(setup.clone(), ranks, partition.clone(), &mut read_at)
                    .unwrap()
            }
        };
        simulation.advance(steps);
        simulation.check().unwrap();
        let mut pieces = vec![0; simulation.saved_bytes() as usize];
        simulation
            .save_pieces(&mut |offset, bytes| {
                std::io::Write::write_all(&mut &mut pieces[offset as usize..], bytes)
            })
            .unwrap();
        (simulation.fields(), pieces)
    });
    let (fields, pieces): (Vec<_>, Vec<_>) = results.into_iter().unzip();
    (
        fields,
        (0..pieces[0].len())
            .map(|at| pieces.iter().fold(0, |byte, piece| byte | piece[at]))
            .collect(),
    )
}

#[test]
fn ranks_give_the_fields_of_one_process() {
    for (name, setup, steps) in cases() {
        let half = steps / 4;
        let mut alone = run(&setup, half);
        let midway = alone.fields();
        alone.advance(half);
        let end = alone.fields();
        let cuts = if setup.cells[2] == 1 {
            [[2, 2, 1], [1, 3, 1]]
        } else {
            [[2, 2, 2], [1, 1, 3]]
        };
        let (first, saved) = on_ranks(&setup, cuts[0], None, half);
        let (second, _) = on_ranks(&setup, cuts[1], Some(&saved), half);
        for (blocks, whole) in [(first, midway), (second, end)] {
            let gap = blocks
                .iter()
                .map(|block| difference(block, &whole))
                .fold(0.0, f64::max);
            assert!(gap < 1e-12, "{name}: {gap:e}");
        }
    }
}

/// The ranks of one process, which count what they send.
struct Counting(Arc<dyn Ranks>, Mutex<[usize; 2]>);

impl Ranks for Counting {
    fn rank(&self) -> usize {
        self.0.rank()
    }

    fn count(&self) -> usize {
        self.0.count()
    }

    fn exchange(&self, sends: &[Message], receives: &mut [Message], meanwhile: &mut dyn FnMut()) {
        for message in sends {
            let [messages, bytes] = &mut *self.1.lock().unwrap();
            (*messages, *bytes) = (*messages + 1, *bytes + message.bytes.len());
        }
        self.0.exchange(sends, receives, meanwhile);
    }

    fn all_gather(&self, bytes: &[u8]) -> Vec<Vec<u8>> {
        self.0.all_gather(bytes)
    }
}

/// In 3D, each step sends the flow's 9 values of one shell of cells. Each interval adds 8 for each
/// scalar, 1 of `phi`, 2 of the level, 4 of the surface and 10 of the medium, and for the feet 4 of three
/// shells and 3 of two.
#[test]
fn the_traffic_is_what_the_ranks_send() {
    let [one, two, three] = [18_usize, 20, 22].map(|side| side.pow(3) - 16_usize.pow(3));
    let bytes = 8 * (one * (8 * 9 + 31) + 3 * two + 4 * three);
    let cube = ([48; 3], [3; 3], Some((26 * (8 + 8), bytes)));
    let plane = ([40, 60, 1], [1, 3, 1], None);
    for ((cells, cut, expected), is_light) in [(cube, false), (plane, false), (plane, true)] {
        let mut setup = with_clock(drifting_drop(cells, [0.5; 3], 8.0), 8, 0.5);
        if is_light {
            setup = with_drop_fluid(setup, 0.1, 0.02);
        }
        let partition = Partition::with_counts(cells, cut).unwrap();
        let count = |ranks| {
            let ranks = Arc::new(Counting(ranks, Mutex::default()));
            let mut simulation =
                Simulation::on_ranks(setup.clone(), ranks.clone(), partition.clone()).unwrap();
            *ranks.1.lock().unwrap() = [0; 2];
            simulation.advance(8);
            (simulation.traffic(), *ranks.1.lock().unwrap())
        };
        let (traffic, [messages, bytes]) = on_threads(partition.ranks(), count)[0];
        assert_eq!(
            (traffic.messages, traffic.bytes),
            (messages.div_ceil(8), bytes.div_ceil(8))
        );
        assert!(expected.is_none_or(|expected| expected == (messages, bytes)));
    }
}
