use std::fs;
use std::sync::LazyLock;

use lbm_core::{Flow, Fluid, Interface, Lattice, Setup, SolvedFlow, Surfactant};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::*;
use crate::team::Layout;

fn setup() -> Setup {
    let flow = Flow::Solved(SolvedFlow::new(Fluid::new(1.0, 0.1)));
    let mut setup = Setup::new(Lattice::D2Q9, [9, 8, 1], flow);
    setup.interface = Some(Interface::new(|[x, y, _]| (x - 4.0).hypot(y - 4.0) - 3.0));
    setup.surfactant = Some(Surfactant::new(0.1, |_| 0.3));
    setup.threads = Some(1);
    setup
}

fn header() -> Header {
    Header {
        step: 3,
        physics: [("key".into(), "\"value\"".into())].into(),
        memory: Memory {
            floor_step: Some(2),
            ..Memory::default()
        },
    }
}

static GOOD: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let mut simulation = Simulation::new(setup()).unwrap();
    simulation.advance(3);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("checkpoint");
    save(&Team::alone(), &path, &header(), &simulation).unwrap();
    fs::read(path).unwrap()
});

fn read(bytes: &[u8]) -> Result<Checkpoint> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    Checkpoint::open(&Team::alone(), file.path())
}

fn restore(checkpoint: Checkpoint) -> Result<Simulation> {
    checkpoint.restore(setup(), &Layout::alone(setup().cells))
}

/// Gives altered bytes a right checksum, so that the code behind that check sees them.
fn resealed(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.truncate(bytes.len().saturating_sub(4));
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

#[test]
fn what_was_written_is_read() {
    let checkpoint = read(&GOOD).unwrap();
    assert_eq!(checkpoint.header, header());
    assert_eq!(restore(checkpoint).unwrap().step(), 3);
    assert_eq!(resealed(GOOD.clone()), *GOOD);
}

#[test]
fn a_later_version_is_named() {
    let mut bytes = GOOD.clone();
    bytes[8] = 4;
    let refusal = read(&resealed(bytes)).err().unwrap().to_string();
    assert!(refusal.contains("has format version 4"), "{refusal}");
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_changed_byte_is_refused(place: Index, early: bool, change in 1..=255u8) {
        let mut bytes = GOOD.clone();
        bytes[place.index(if early { 24 } else { GOOD.len() })] ^= change;
        prop_assert!(read(&bytes).is_err());
    }

    #[test]
    fn any_other_length_is_refused(length: Index, tail in vec(any::<u8>(), 1..40)) {
        prop_assert!(read(&GOOD[..length.index(GOOD.len())]).is_err());
        prop_assert!(read(&[&GOOD[..], &tail].concat()).is_err());
    }

    #[test]
    fn noise_is_refused(kept in 0..20usize, noise in vec(any::<u8>(), 0..200)) {
        prop_assert!(read(&resealed([&GOOD[..kept], &noise].concat())).is_err());
    }

    #[test]
    fn a_wrong_file_with_a_right_checksum_is_refused_or_runs(
        changes in vec((0..300usize, any::<u8>()), 0..3),
        cut in prop::option::of(1..100usize),
    ) {
        let mut bytes = GOOD.clone();
        for (place, value) in changes {
            bytes[place % GOOD.len()] = value;
        }
        bytes.truncate(GOOD.len() - cut.unwrap_or(0));
        let bytes = resealed(bytes);
        if let Ok(mut simulation) = read(&bytes).and_then(restore) {
            prop_assert!(cut.is_none());
            simulation.advance(1);
        }
    }
}
