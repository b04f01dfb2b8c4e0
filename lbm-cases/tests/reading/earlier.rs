//! `run.start_from` a foam or a body of revolution, whose fields are written here.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};
use std::fs;
use std::io::Write;

use approx::assert_relative_eq;
use lbm_cases::Case;
use npyz::{AutoSerialize, Order, WriteOptions, WriterBuilder};
use serde_json::json;
use tempfile::TempDir;
use zip::write::SimpleFileOptions;

use crate::files::centres;
use crate::films::{phase, volumes};
use crate::{assert_says, read, refusal};

const LADEN: &str = r#"domain = { cells = [96, 96], size = [96, 96] }
fluids.ambient = { density = 1, viscosity = 0.1 }
interface.tension = 0.005
surfactant.diffusivity = 0.05
films = {}
drops = [{ fill = 0.88, radius = 14, spread = 0.1, coverage = 0.3 }]
run.steps = 1
"#;

fn npy<T: AutoSerialize>(shape: &[u64], values: Vec<T>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let options = WriteOptions::new()
        .default_dtype()
        .shape(shape)
        .order(Order::Fortran);
    let mut writer = options.writer(&mut bytes).begin_nd().unwrap();
    writer.extend(values).unwrap();
    writer.finish().unwrap();
    bytes
}

/// The phase and the surfactant of each cell, and its drop.
fn fields(case: &Case) -> (Vec<f64>, (Vec<f64>, Vec<u32>)) {
    let seeds = case.setup().films.unwrap().seeds;
    let cell = |at| {
        let (mut sum, mut surfactant, mut id) = (0.0, 0.0, 0);
        for seed in seeds(at) {
            let phase = phase(seed.distance);
            sum += phase;
            surfactant += seed.coverage * phase * (1.0 - phase) / case.units().length();
            id = if phase > 0.5 { seed.drop + 1 } else { id };
        }
        (sum, (surfactant, id))
    };
    centres(case).map(cell).unzip()
}

/// The results of a run of no steps, and the override that starts from them.
fn results(case: &Case) -> (TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("case.toml"), case.text()).unwrap();
    let (phase, (surfactant, ids)) = fields(case);
    let mut archive =
        zip::ZipWriter::new(fs::File::create(folder.path().join("final.npz")).unwrap());
    for (name, bytes) in [
        (
            "velocity.npy",
            npy(&[96, 96, 2], vec![0.0; 2 * phase.len()]),
        ),
        ("phase.npy", npy(&[96, 96], phase)),
        ("surfactant.npy", npy(&[96, 96], surfactant)),
        ("drop_id.npy", npy(&[96, 96], ids)),
    ] {
        archive
            .start_file(name, SimpleFileOptions::default())
            .unwrap();
        archive.write_all(&bytes).unwrap();
    }
    archive.finish().unwrap();
    let seeds = case.setup().films.unwrap().seeds;
    let mut amounts = BTreeMap::new();
    for seed in centres(case).flat_map(&*seeds) {
        let phase = crate::films::phase(seed.distance);
        *amounts.entry(seed.drop + 1).or_insert(0.0) += seed.coverage * phase * (1.0 - phase);
    }
    let drops = amounts
        .iter()
        .map(|(id, amount)| json!({ "id": id, "surfactant": amount }));
    let summary = json!({ "drops": Vec::from_iter(drops) });
    fs::write(folder.path().join("summary.json"), summary.to_string()).unwrap();
    let set = format!("run.start_from='{}'", folder.path().display());
    (folder, set)
}

#[test]
fn each_drop_of_a_foam_keeps_its_volume_and_its_surfactant() {
    let first = read(LADEN, &[]);
    let (_folder, start) = results(&first);
    let surfactant = |case: &Case| fields(case).1.0.iter().sum::<f64>() * case.units().volume();
    for cells in ["domain.cells=[96, 96]", "domain.cells=[144, 144]"] {
        let next = read(LADEN, &[&start, cells]);
        let ((before, _), (after, fullest)) = (volumes(&first), volumes(&next));
        assert_eq!(before.len(), after.len());
        for (before, after) in before.iter().zip(after) {
            assert_relative_eq!(after * next.units().volume(), before, max_relative = 0.02);
        }
        assert!(fullest < 1.0 + 1e-9);
        assert_relative_eq!(surfactant(&next), surfactant(&first), max_relative = 1e-6);
        let coverage = next.setup().surfactant.unwrap().coverage;
        assert!(centres(&next).all(|at| (coverage(at) - 0.3).abs() < 0.03));
    }
    let merged = read(&LADEN.replace("films = {}", ""), &[&start]);
    assert_says(&merged.warnings().concat(), &["no [films]"]);
}

#[test]
fn a_body_of_revolution_keeps_its_volume_on_a_finer_grid() {
    let round = [
        "domain.geometry=axisymmetric",
        "drops=[{ center = [48, 0], radius = 12 }]",
    ];
    let (_folder, start) = results(&read(LADEN, &round));
    let next = read(
        LADEN,
        &[round[0], round[1], &start, "domain.cells=[192, 192]"],
    );
    let cells = centres(&next).zip(fields(&next).0);
    let volume: f64 = cells.map(|(at, phase)| TAU * at[1] * phase).sum();
    let diffuse = 4.0 / 3.0 * PI * 12.0 * (144.0 + PI * PI);
    assert_relative_eq!(volume * next.units().volume(), diffuse, max_relative = 1e-3);
    assert_says(
        &refusal(LADEN, &[&start]),
        &["`domain.geometry` is not this case's"],
    );
}
