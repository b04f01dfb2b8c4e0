//! `run.start_from`: the last fields of an earlier run.

use std::collections::BTreeMap;
use std::error::Error;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use npyz::Order;
use toml_edit::Document;
use zip::ZipArchive;

use super::{Domain, Drop, Interface, Model, TABLES, keys};
use crate::error::{Checked, Key};
use crate::formula::Formula;
use crate::input::{Entry, Node, Table, path_from_text, read_file};
use crate::npy::{Number, npy_header};
use crate::wording::{joined, rounded, shortened};

pub(crate) const START_FROM: &str = "run.start_from";

/// Each field has x varying fastest, and is in the user's units.
pub(crate) struct Earlier {
    pub folder: PathBuf,
    pub domain: Domain,
    /// Of its interface, in its cells.
    pub width: f64,
    /// `None` if there was no drop fluid.
    pub phase: Option<Vec<f64>>,
    /// One component after the other.
    pub velocity: Vec<f64>,
    pub surfactant: Option<Vec<f64>>,
    pub bulk: Option<Vec<f64>>,
    pub solid: Option<Vec<bool>>,
    /// If it had films, the drop that each cell is in; 0 for none.
    pub drop_ids: Option<Vec<u64>>,
    /// The surfactant of each of those drops, which the fields do not tell where two share a film.
    pub drop_surfactant: BTreeMap<u64, f64>,
    /// The checksums of its arrays.
    pub identity: String,
    /// That of the first of the drops that its phase replaces.
    pub replaced_coverage: Option<Formula>,
}

type Outcome<T> = Result<T, Box<dyn Error>>;

impl Earlier {
    /// Takes the `drops` away if the earlier run has its own.
    pub(super) fn read(
        root: &Table,
        domain: Domain,
        drops: &mut Vec<Drop>,
    ) -> Checked<Option<Self>> {
        let Some(entry) = root.table("run", keys::RUN)?.get("start_from") else {
            return Ok(None);
        };
        let help =
            "name the folder of a run that has ended, relative to the folder of the case file";
        let text = (entry.text().filter(|text| !text.is_empty())).ok_or_else(|| {
            entry
                .key
                .problem("must be the path of a folder, in quotes")
                .help(help)
        })?;
        let refuse = |complaint: String| entry.key.problem(format!("names {text}, {complaint}"));
        let folder = path_from_text(text);
        if !folder.is_dir() {
            return Err(refuse("which is not a folder".into()).help(help));
        }
        if let Some(name) = ["final.npz", "case.toml"]
            .iter()
            .find(|n| !folder.join(n).is_file())
        {
            return Err(refuse(format!("which holds no {name}")).help(help));
        }
        let unreadable = |name: &str, cause: Box<dyn Error>| {
            refuse(format!(
                "whose {name} cannot be read: {}",
                shortened(&cause.to_string())
            ))
        };
        let (theirs, width) =
            grid(&folder.join("case.toml")).map_err(|e| unreadable("case.toml", e))?;
        if theirs.geometry != domain.geometry {
            return Err(
                refuse("whose `domain.geometry` is not this case's".into()).help(
                    "a plane run and an axisymmetric one hold different volumes; keep the geometry",
                ),
            );
        }
        if !is_same_box(theirs, domain) {
            let [was, now] = [theirs, domain].map(|d| joined(d.sides().map(rounded), " x "));
            return Err(
                refuse(format!("whose box is {was}, but this one is {now}")).help(
                    "keep `domain.size`, or in lattice units the proportions of `domain.cells`",
                ),
            );
        }
        let mut earlier =
            Self::fields(folder, theirs, width).map_err(|e| unreadable("final.npz", e))?;
        if earlier.drop_ids.is_some() && earlier.surfactant.is_some() && root.get("films").is_some()
        {
            earlier.drop_surfactant = drop_surfactant(&earlier.folder.join("summary.json"))
                .map_err(|e| unreadable("summary.json", e))?;
        }
        if earlier.phase.is_some() {
            earlier.replaced_coverage = drops.drain(..).next().map(|drop| drop.coverage);
        }
        Ok(Some(earlier))
    }

    fn fields(folder: PathBuf, domain: Domain, width: f64) -> Outcome<Self> {
        let mut archive = ZipArchive::new(BufReader::new(File::open(folder.join("final.npz"))?))?;
        let (mut checksums, dimension) = (BTreeMap::new(), domain.dimension());
        let shape: Vec<_> = domain.cells[..dimension]
            .iter()
            .map(|&n| n as u64)
            .collect();
        let mut numbers = |name: &'static str, components: &[u64]| -> Outcome<Option<Vec<f64>>> {
            let Some(index) = archive.index_for_name(&format!("{name}.npy")) else {
                return Ok(None);
            };
            let member = archive.by_index(index)?;
            checksums.insert(name, format!("{:08x}", member.crc32()));
            let values: Vec<f64> = array(member, &[&shape, components].concat())?;
            match values.iter().all(|value| value.is_finite()) {
                true => Ok(Some(values)),
                false => Err(format!("`{name}` is not finite").into()),
            }
        };
        let phase = numbers("phase", &[])?.ok_or("it has no `phase`")?;
        let velocity = numbers("velocity", &[dimension as u64])?.ok_or("it has no `velocity`")?;
        let (surfactant, bulk) = (numbers("surfactant", &[])?, numbers("bulk", &[])?);
        let mut labels = |name| -> Outcome<Option<Vec<f64>>> {
            let index = archive.index_for_name(name);
            (index.map(|index| array(archive.by_index(index)?, &shape))).transpose()
        };
        let solid =
            labels("solid.npy")?.map(|flags| flags.iter().map(|&flag| flag != 0.0).collect());
        let drop_ids = labels("drop_id.npy")?.map(|ids| ids.iter().map(|&id| id as u64).collect());
        Ok(Self {
            drop_ids,
            drop_surfactant: BTreeMap::new(),
            folder,
            domain,
            width,
            phase: phase.iter().any(|&share| share > 1e-9).then_some(phase),
            velocity,
            surfactant,
            bulk,
            solid,
            identity: format!("fields with CRC-32 {}", joined(checksums.values(), " ")),
            replaced_coverage: None,
        })
    }
}

fn drop_surfactant(path: &Path) -> Outcome<BTreeMap<u64, f64>> {
    let summary: serde_json::Value = serde_json::from_slice(&std::fs::read(path)?)?;
    let amount =
        |drop: &serde_json::Value| Some((drop["id"].as_u64()?, drop["surfactant"].as_f64()?));
    let amounts =
        (summary["drops"].as_array()).and_then(|drops| drops.iter().map(amount).collect());
    Ok(amounts.ok_or("it does not give each drop's `id` and `surfactant`")?)
}

fn array(member: impl Read, shape: &[u64]) -> Outcome<Vec<f64>> {
    let mut member = BufReader::new(member);
    let header = npy_header(&mut member)?;
    if header.shape() != shape || header.order() != Order::Fortran {
        return Err("an array is not laid out as a run of its case.toml writes it".into());
    }
    let number = Number::of_npy(&header).map_err(|flaw| format!("an array {}", flaw.complaint))?;
    let values = number.read(&mut member, header.len() as usize)?;
    // The checksum is compared at the end of the member.
    member.read_to_end(&mut Vec::new())?;
    Ok(values)
}

/// The grid and the interface's width alone, since the files that the case names may be gone.
fn grid(path: &Path) -> Outcome<(Domain, f64)> {
    let node = Node::from(Document::parse(read_file(path)?)?.as_item());
    let read = || {
        let (key, parameters) = (Key::default(), &Model::parameters(&node)?);
        let root = Entry {
            key,
            node: &node,
            parameters,
        }
        .table(&TABLES)?;
        Checked::Ok((Domain::read(&root)?, Interface::read(&root)?.width))
    };
    Ok(read().map_err(|problem| problem.message)?)
}

/// Boxes in lattice units need only have the same proportions.
fn is_same_box(a: Domain, b: Domain) -> bool {
    let scale = if a.is_physical || b.is_physical {
        1.0
    } else {
        a.side(0) / b.side(0)
    };
    a.dimension() == b.dimension()
        && a.sides()
            .zip(b.sides())
            .all(|(a, b)| (scale * b / a - 1.0).abs() < 1e-6)
}
