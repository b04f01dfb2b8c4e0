//! `NAME=VALUE` overrides, as edits of the case file that keep its comments.

use toml_edit::{DocumentMut, InlineTable, Item, Table, TableLike, Value as Toml};

use super::Node;
use crate::CaseError;
use crate::error::{Checked, Key, Problem};
use crate::keys::{NAMED_ISOTHERMS, TABLES};
use crate::wording::{shortened, suggestion};

/// Far more than any key of a case has.
const MAX_KEY_PARTS: usize = 8;

pub(super) struct Override<'a> {
    text: &'a str,
    key: Key,
    value: Toml,
}

impl<'a> Override<'a> {
    pub fn parse(text: &'a str, case: &Node) -> Result<Self, CaseError> {
        let error = |message: String, help: String| {
            CaseError::new(format!("--set {}: {message}", shortened(text)), Some(help))
        };
        let (name, value) = text.split_once('=').unwrap_or_default();
        let name = name.trim().replace('[', ".").replace(']', "");
        let mut key = Key::from(name.as_str());
        if value.trim().is_empty() || key.0.len() > MAX_KEY_PARTS || key.0.contains(&String::new())
        {
            let help = "for example, Ca=0.02 or run.steps=500";
            return Err(error("expected NAME=VALUE".into(), help.into()));
        }
        let parameters = case.get("parameters").map_or(&[][..], Node::entries);
        let parameters = || parameters.iter().map(|entry| entry.0.as_str());
        if parameters().any(|parameter| parameter == name) {
            key = Key::from("parameters").child(&name);
        } else if key.0.len() == 1 && !TABLES.contains(&name.as_str()) {
            let keys = dotted_keys(case);
            let help = suggestion(&name, parameters().chain(keys.iter().map(String::as_str)));
            return Err(error(
                format!("unknown parameter `{}`", shortened(&name)),
                help,
            ));
        }
        let value = parse_value(value.trim());
        Ok(Self { text, key, value })
    }

    pub fn parameter(&self) -> Option<&str> {
        match &self.key.0[..] {
            [table, name] if table == "parameters" => Some(name),
            _ => None,
        }
    }

    /// Whether the value of `key` comes from this override.
    pub fn sets(&self, key: &Key) -> bool {
        key.0.starts_with(&self.key.0) || without_indices(key).starts_with(&self.key.0)
    }

    /// Whether this override would create `key` on its way.
    pub fn adds(&self, key: &Key) -> bool {
        without_indices(&self.key).starts_with(&without_indices(key))
    }

    pub fn error(&self, problem: Problem) -> CaseError {
        let message = format!("--set {}: {}", shortened(self.text), problem.message);
        CaseError::new(message, problem.help)
    }

    /// The keys beside this one that it takes the place of.
    fn rivals(&self) -> Vec<String> {
        let path: Vec<_> = self.key.0.iter().map(String::as_str).collect();
        let is_word =
            |word: &str| (self.value.as_str()).is_some_and(|v| v.eq_ignore_ascii_case(word));
        let rivals: &[&str] = match path[..] {
            ["run", "steps"] => &["time"],
            ["run", "time"] => &["steps"],
            ["fluids", _, "viscosity"] => &["kinematic_viscosity"],
            ["fluids", _, "kinematic_viscosity"] => &["viscosity"],
            ["drops", .., "distance"] => &["center", "radius", "fill", "spread", "seed"],
            ["drops", .., "fill"] => &["center", "distance"],
            ["drops", .., "center"] => &["distance", "fill", "spread", "seed"],
            ["drops", .., "radius"] => &["distance"],
            ["solids", .., "distance"] => &[
                "image",
                "mesh",
                "voxels",
                "invert",
                "scale",
                "offset",
                "threshold",
                "shape",
                "dtype",
            ],
            ["solids", .., "image"] => &[
                "distance",
                "mesh",
                "voxels",
                "scale",
                "offset",
                "threshold",
                "shape",
                "dtype",
            ],
            ["solids", .., "voxels"] => &["distance", "image", "mesh", "scale", "offset"],
            ["solids", .., "mesh"] => {
                &["distance", "image", "voxels", "threshold", "shape", "dtype"]
            }
            ["surfactant", "isotherm"] if is_word("frumkin") => &[],
            ["surfactant", "isotherm"] if NAMED_ISOTHERMS.into_iter().any(is_word) => {
                &["interaction"]
            }
            ["surfactant", "isotherm"] => &["interaction", "elasticity"],
            ["boundaries", _, "pressure"] => &["velocity"],
            ["boundaries", _, "velocity"] => &["pressure"],
            ["boundaries", axis] => return vec![format!("{axis}_min"), format!("{axis}_max")],
            _ => &[],
        };
        rivals.iter().map(|name| name.to_string()).collect()
    }
}

pub(super) fn apply(overrides: &[Override], document: &mut DocumentMut) -> Result<(), CaseError> {
    for (index, edit) in overrides.iter().enumerate() {
        let mut rivals = edit.rivals();
        // A length of run replaces any other. The rest replace only what the file says, so that
        // no override is dropped in silence.
        if edit.key.0[0] != "run" {
            let table = edit.key.parent();
            rivals.retain(|rival| {
                !overrides[..index]
                    .iter()
                    .any(|o| o.key == table.child(rival))
            });
        }
        spell_out_face(document, &edit.key);
        set_in_table(
            document.as_table_mut(),
            true,
            &edit.key.0,
            &edit.value,
            &rivals,
        )
        .map_err(|problem| edit.error(problem))?;
    }
    Ok(())
}

/// Before a face is edited: splits its axis into two faces, and turns a word into a table.
fn spell_out_face(document: &mut DocumentMut, key: &Key) {
    let faces = document
        .get_mut("boundaries")
        .and_then(Item::as_table_like_mut);
    let ([table, face, rest @ ..], Some(faces)) = (&key.0[..], faces) else {
        return;
    };
    if table != "boundaries" {
        return;
    }
    if let Some((axis, "min" | "max")) = face.split_once('_')
        && let Some(Ok(both)) = faces.remove(axis).map(Item::into_value)
    {
        for side in ["min", "max"] {
            (faces.entry(&format!("{axis}_{side}"))).or_insert(Item::Value(both.clone()));
        }
    }
    if let Some(item) = faces.get_mut(face)
        && let (Some(kind), [_, ..]) = (item.as_str(), rest)
    {
        *item = Item::Value(InlineTable::from_iter([("type", kind)]).into());
    }
}

fn set_in_table(
    table: &mut dyn TableLike,
    is_root: bool,
    path: &[String],
    value: &Toml,
    rivals: &[String],
) -> Checked<()> {
    let Some((name, rest)) = path.split_first() else {
        return Err(Problem::new("name one key of this table"));
    };
    if !rest.is_empty() {
        return match table.entry(name).or_insert_with(|| new_table(is_root)) {
            Item::Table(inner) => set_in_table(inner, false, rest, value, rivals),
            Item::ArrayOfTables(list) => (selected(list.iter_mut().collect(), rest)?.into_iter())
                .try_for_each(|(inner, rest)| set_in_table(inner, false, rest, value, rivals)),
            Item::Value(inner) => set_in_value(inner, rest, value, rivals),
            Item::None => Ok(()),
        };
    }
    for rival in rivals {
        table.remove(rival);
    }
    match table.get_mut(name) {
        Some(Item::Value(old)) => set_in_value(old, &[], value, rivals)?,
        _ => {
            table.remove(name);
            table.insert(name, Item::Value(value.clone()));
        }
    }
    Ok(())
}

fn set_in_value(old: &mut Toml, path: &[String], value: &Toml, rivals: &[String]) -> Checked<()> {
    match (old, path) {
        (old, []) => {
            let comment = old.decor().clone();
            *old = value.clone();
            *old.decor_mut() = comment;
            Ok(())
        }
        (Toml::InlineTable(inner), _) => set_in_table(inner, false, path, value, rivals),
        (Toml::Array(list), _) => (selected(list.iter_mut().collect(), path)?.into_iter())
            .try_for_each(|(inner, rest)| set_in_value(inner, rest, value, rivals)),
        (_, [name, ..]) => {
            let name = shortened(name);
            Err(Problem::new(format!(
                "unknown key `{name}`: what comes before it is not a table"
            )))
        }
    }
}

/// The item that an index at the start of `path` picks, or else every item; each with the rest of
/// the path.
fn selected<T>(items: Vec<T>, path: &[String]) -> Checked<Vec<(T, &[String])>> {
    let count = items.len();
    let picked: Vec<_> = match path.first().and_then(|name| name.parse().ok()) {
        Some(index) => (items
            .into_iter()
            .skip(index)
            .take(1)
            .map(|i| (i, &path[1..])))
        .collect(),
        None => items.into_iter().map(|item| (item, path)).collect(),
    };
    if picked.is_empty() {
        return Err(Problem::new(format!(
            "the list has {count} entries, counted from 0"
        )));
    }
    Ok(picked)
}

fn new_table(has_header: bool) -> Item {
    if has_header {
        Item::Table(Table::new())
    } else {
        Item::Value(InlineTable::new().into())
    }
}

/// A TOML value; but words and formulas need no quotes, which a shell would take away.
fn parse_value(text: &str) -> Toml {
    match text
        .strip_prefix('[')
        .and_then(|text| text.strip_suffix(']'))
    {
        Some(items) if text.parse::<Toml>().is_err() => {
            let mut depth = 0;
            let items = items.split(|c| {
                depth += i32::from(c == '(') - i32::from(c == ')');
                c == ',' && depth == 0
            });
            items.map(|item| toml_or_text(item.trim())).collect()
        }
        _ => toml_or_text(text),
    }
}

fn toml_or_text(text: &str) -> Toml {
    (text
        .parse()
        .ok()
        .filter(|value: &Toml| !value.is_datetime()))
    .unwrap_or_else(|| text.into())
}

fn without_indices(key: &Key) -> Vec<String> {
    (key.0
        .iter()
        .filter(|name| name.parse::<usize>().is_err())
        .cloned())
    .collect()
}

/// What a user who leaves out the table may have meant.
fn dotted_keys(case: &Node) -> Vec<String> {
    let tables = case
        .entries()
        .iter()
        .filter(|entry| entry.0 != "parameters");
    let keys = tables.flat_map(|(table, node)| {
        (node.entries().iter()).map(move |(name, _)| format!("{table}.{name}"))
    });
    keys.chain(["run.steps", "run.time", "run.precision"].map(String::from))
        .collect()
}
