//! Painted balls, whose fates are known.

use lbm_core::measure::{Measurement, ShearPlane};
use lbm_core::ranks::{Alone, Partition};
use lbm_core::{Face, Fields, Flow, Fluid, Inlet, Interface, Lattice, Outlet, Setup, SolvedFlow};

use super::Change::*;
use super::*;

/// Its centre along x and y, its radius, and its speed along x.
type Ball = ([f64; 2], f64, f64);

struct Film {
    setup: Setup,
    tracker: Tracker,
}

impl Film {
    fn new(lattice: Lattice, is_channel: bool) -> Self {
        let cells = [160, 48, if lattice.dimension() == 2 { 1 } else { 28 }];
        let flow = Flow::Solved(SolvedFlow::new(Fluid::new(1.0, 0.1)));
        let mut setup = Setup::new(lattice, cells, flow);
        setup.interface = Some(Interface::new(|_| 1.0));
        if is_channel {
            let inlet = Inlet::steady(|_| [0.0; 3]);
            setup.faces[0] = [Face::Inlet(inlet), Face::Outlet(Outlet::default())];
        }
        let tracker = Tracker::default();
        Self { setup, tracker }
    }

    /// The events, and the ids in the order of the balls' sizes.
    fn show(&mut self, step: u64, balls: &[Ball]) -> (Vec<Event>, Vec<u64>) {
        let [nx, ny, nz] = self.setup.cells;
        let mut fields = Fields::at_rest(self.setup.lattice.dimension(), self.setup.cells);
        fields.periodic = self.setup.periodic();
        for index in 0..nx * ny * nz {
            let [x, y, z] = [index % nx, index / nx % ny, index / nx / ny].map(|i| i as f64 + 0.5);
            for &([cx, cy], radius, speed) in balls {
                let laps = f64::from(fields.periodic[0]) * ((x - cx) / 160.0).round();
                let distance = (x - cx - 160.0 * laps)
                    .hypot(y - cy)
                    .hypot(z - nz as f64 / 2.0);
                let phase = (1.0 - ((distance - radius) / 2.0).tanh()) / 2.0;
                if phase > fields.phase[index] {
                    (fields.phase[index], fields.velocity[0][index]) = (phase, speed);
                }
            }
        }
        let whole = Partition::whole(fields.whole);
        let (measured, fragments) =
            Measurement::with_fragments(&fields, ShearPlane::XY, &Alone, &whole).unwrap();
        // As through a checkpoint.
        self.tracker = serde_json::from_value(serde_json::json!(self.tracker)).unwrap();
        let events =
            (self.tracker).look(&Space::of(&self.setup), step, &measured.drops, &fragments);
        (events, self.tracker.ids())
    }
}

fn event(change: Change, before: &[u64], after: &[u64]) -> Event {
    let (before, after) = (before.into(), after.into());
    Event {
        change,
        before,
        after,
    }
}

#[test]
fn drops_keep_their_ids_as_they_take_each_others_places_and_cross_a_periodic_face() {
    for lattice in [Lattice::D2Q9, Lattice::D3Q19] {
        let mut film = Film::new(lattice, false);
        for step in (0..9000).step_by(1000) {
            let ball =
                |x: f64, y, radius, speed: f64| ([x + speed * step as f64, y], radius, speed);
            // A train moves on by one drop between looks, and its last two swap sizes.
            let swing = if step % 2000 == 0 { 0.2 } else { -0.2 };
            let balls = [
                ball(20.0, 36.0, 10.0, -0.023),
                ball(100.0, 13.0, 9.0, 0.022),
                ball(122.0, 13.0, 8.0 + swing, 0.022),
                ball(144.0, 13.0, 8.0 - swing, 0.022),
            ];
            let ids = if swing > 0.0 {
                [1, 2, 3, 4]
            } else {
                [1, 2, 4, 3]
            };
            assert_eq!(film.show(step, &balls), (vec![], ids.into()), "{step}");
        }
    }
}

#[test]
fn a_split_names_its_satellite_and_a_merge_both_its_drops() {
    for lattice in [Lattice::D2Q9, Lattice::D3Q19] {
        let mut film = Film::new(lattice, false);
        let bystander = ([100.0, 24.0], 12.0, 0.0);
        let ends = [([35.0, 24.0], 11.0, 0.0), ([75.0, 24.0], 10.0, 0.0)];
        let thread = [48.0, 55.0, 62.0].map(|x| ([x, 24.0], 4.5, 0.0));
        let joined = [&ends[..], &thread, &[bystander]].concat();
        let ids = film.show(0, &joined).1;
        assert_eq!(ids, [1, 2]);
        let broken = [ends[0], ends[1], ([55.0, 24.0], 1.5, 0.0), bystander];
        let split = event(Split, &[1], &[3, 4, 5]);
        assert_eq!(film.show(100, &broken), (vec![split], vec![2, 3, 4, 5]));
        let merge = event(Merge, &[3, 4, 5], &[6]);
        assert_eq!(film.show(200, &joined), (vec![merge], vec![6, 2]));
    }
}

#[test]
fn a_close_train_enters_and_leaves_without_merging() {
    let mut film = Film::new(Lattice::D2Q9, true);
    let mut events = Vec::new();
    for step in (0..=20_000).step_by(500) {
        let ball = |i| {
            (
                [0.02 * step as f64 - 15.0 - 23.0 * f64::from(i), 24.0],
                9.0,
                0.02,
            )
        };
        events.extend(film.show(step, &Vec::from_iter((0..6).map(ball))).0);
    }
    let entries = (1..=6).map(|id| event(Enter, &[], &[id]));
    let exits = (1..=6).map(|id| event(Leave, &[id], &[]));
    assert_eq!(events, Vec::from_iter(entries.chain(exits)));
    let formed = film.tracker.formed();
    assert_eq!(formed.len(), 6);
    for drop in formed {
        assert!((drop.volume / (81.0 * std::f32::consts::PI) - 1.0).abs() < 0.01);
    }
}

#[test]
fn a_sliver_at_an_open_face_is_not_taken_for_its_neighbour() {
    let mut film = Film::new(Lattice::D2Q9, true);
    let neighbours = [([12.0, 32.0], 9.0, 0.01), ([150.0, 28.0], 8.0, 0.01)];
    let with = |sliver: Ball| [&neighbours[..], &[sliver]].concat();
    film.show(0, &with(([165.0, 14.0], 6.0, 0.001)));
    let events = vec![event(Leave, &[3], &[]), event(Enter, &[], &[4])];
    let entering = with(([-5.0, 17.0], 6.0, 0.001));
    assert_eq!(film.show(20, &entering), (events, vec![1, 2, 4]));
    assert_eq!(film.show(40, &entering), (vec![], vec![1, 2, 4]));
}

#[test]
fn the_horns_of_a_drop_that_is_leaving_are_one_drop_and_two_branches_are_not() {
    let horns = [([160.0, 12.0], 5.0, 0.002), ([160.0, 36.0], 4.5, 0.002)];
    let mut film = Film::new(Lattice::D2Q9, true);
    film.setup.faces[1] = [Face::Slip, Face::Slip];
    film.show(0, &[horns[0], horns[1], ([165.0, 24.0], 11.0, 0.002)]);
    assert_eq!(film.show(100, &horns), (vec![], vec![1, 1]));
    assert_eq!(film.show(200, &horns), (vec![], vec![1, 1]));
    assert_eq!(film.show(300, &horns[..1]), (vec![], vec![1]));
    assert_eq!(film.show(400, &[]).0, [event(Leave, &[1], &[])]);

    let branch = |y, radius| [139.0, 146.0, 153.0, 160.0].map(|x| ([x, y], radius, 0.002));
    let branches = [branch(12.0, 5.0), branch(36.0, 4.5)].concat();
    let mut film = Film::new(Lattice::D2Q9, true);
    film.show(0, &[&branches[..], &[([135.0, 24.0], 10.0, 0.0)]].concat());
    assert_eq!(film.show(100, &branches).0, [event(Split, &[1], &[2, 3])]);
}

#[test]
fn faster_drops_are_looked_at_sooner() {
    let wait = |speed| {
        let mut film = Film::new(Lattice::D2Q9, false);
        film.show(100_000, &[([80.0, 24.0], 9.0, speed)]);
        film.tracker.next_step(&film.setup) - 100_000
    };
    assert_eq!([0.0, 0.01, -0.04, 0.5].map(wait), [4096, 2048, 512, 64]);
}
