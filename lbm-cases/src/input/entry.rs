//! Typed access to the values of a case file.

use lbm_core::Vector;

use super::{Node, Value};
use crate::error::{Checked, Key, Part, Problem};
use crate::formula::{Formula, Parameters, Variable};
use crate::keys::homes;
use crate::wording::{DECIMAL_COMMA, exact, shortened, suggestion};

/// A value with its key.
#[derive(Clone)]
pub(crate) struct Entry<'a> {
    pub key: Key,
    pub node: &'a Node,
    pub parameters: &'a Parameters,
}

impl<'a> Entry<'a> {
    pub fn number(&self) -> Checked<f64> {
        self.parameters.number(&self.key, self.node)
    }

    /// `must_be` says in words what `is_allowed` tests.
    pub fn number_that(&self, must_be: &str, is_allowed: impl Fn(f64) -> bool) -> Checked<f64> {
        let value = self.number()?;
        if is_allowed(value) {
            return Ok(value);
        }
        let formula = (self.text()).map_or(String::new(), |t| format!(" (\"{}\")", shortened(t)));
        let value = exact(value);
        Err((self.key).problem(format!("is {value}{formula}, but must be {must_be}")))
    }

    pub fn positive(&self) -> Checked<f64> {
        self.number_that("positive", |value| value > 0.0)
    }

    pub fn not_negative(&self) -> Checked<f64> {
        self.number_that("zero or positive", |value| value >= 0.0)
    }

    /// A whole number, to within the round-off of a formula.
    pub fn count(&self, least: u64) -> Checked<u64> {
        let value = self.number_that(&format!("a whole number from {least} to 1e15"), |value| {
            (value - value.round()).abs() <= 1e-12 * value.abs()
                && (least as f64..=1e15).contains(&value.round())
        })?;
        Ok(value.round() as u64)
    }

    pub fn formula(&self, variables: &[Variable]) -> Checked<Formula> {
        self.parameters.formula(&self.key, self.node, variables)
    }

    pub fn text(&self) -> Option<&'a str> {
        match &self.node.value {
            Value::Text(text) => Some(text.trim()),
            _ => None,
        }
    }

    /// The meaning of one of these words, in any letter case.
    pub fn choice<T: Clone>(&self, choices: &[(&str, T)]) -> Checked<T> {
        let text = self.text().unwrap_or_default();
        if let Some(choice) = choices.iter().find(|c| c.0.eq_ignore_ascii_case(text)) {
            return Ok(choice.1.clone());
        }
        let given = match self.text() {
            Some(text) => format!("\"{}\"", shortened(text)),
            None => self.node.value.kind().into(),
        };
        let help = suggestion(text, choices.iter().map(|choice| choice.0));
        Err(self.key.problem(format!("cannot be {given}")).help(help))
    }

    pub fn flag(&self) -> Checked<bool> {
        match self.node.value {
            Value::Bool(flag) => Ok(flag),
            _ => self.choice(&[("true", true), ("false", false)]),
        }
    }

    pub fn list(&self) -> Option<Vec<Self>> {
        let Value::List(items) = &self.node.value else {
            return None;
        };
        Some(
            (items
                .iter()
                .enumerate()
                .map(|(i, node)| self.child(i, node)))
            .collect(),
        )
    }

    /// One entry for each axis.
    pub fn components(&self, dimension: usize) -> Checked<Vec<Self>> {
        let wanted = format!("must be a list of {dimension} values in a {dimension}D case");
        let Some(items) = self.list() else {
            return Err((self.key).problem(format!("{wanted}, not {}", self.node.value.kind())));
        };
        if items.len() == dimension {
            return Ok(items);
        }
        let problem = (self.key).problem(format!("{wanted}, but has {}", items.len()));
        // [0,5, 0,5] is four numbers, of which some have only a comma between them.
        let spans: Vec<_> = items.iter().filter_map(|i| i.node.span.clone()).collect();
        let has_comma = spans
            .windows(2)
            .any(|pair| pair[0].end + 1 == pair[1].start);
        Err(if has_comma && items.len() > dimension {
            problem.help(DECIMAL_COMMA)
        } else {
            problem.help("`domain.cells` sets the number of dimensions")
        })
    }

    pub fn vector(&self, dimension: usize) -> Checked<Vector> {
        let mut vector = [0.0; 3];
        for (value, entry) in vector.iter_mut().zip(self.components(dimension)?) {
            *value = entry.number()?;
        }
        Ok(vector)
    }

    /// A table that may have these keys and no others.
    pub fn table(&self, known: &[&str]) -> Checked<Table<'a>> {
        let Value::Table(entries) = &self.node.value else {
            let kind = self.node.value.kind();
            return Err((self.key.problem(format!("must be a table, not {kind}")))
                .help(format!("its keys are: {}", known.join(", "))));
        };
        if let Some((name, _)) = entries.iter().find(|e| !known.contains(&e.0.as_str())) {
            let key = self.key.child(name);
            let problem = Problem::new(format!("unknown key `{}`", shortened(&key.to_string())));
            let guess = suggestion(name, known.iter().copied());
            let help = match homes(name).join(" or ") {
                homes if homes.is_empty() => guess,
                homes => format!("`{name}` belongs under {homes}; if not, {guess}"),
            };
            return Err(problem.at(&key).part(Part::Name).help(help));
        }
        Ok(Table {
            key: self.key.clone(),
            entry: Some(self.clone()),
        })
    }

    fn child(&self, name: impl std::fmt::Display, node: &'a Node) -> Self {
        Self {
            key: self.key.child(name),
            node,
            parameters: self.parameters,
        }
    }
}

/// A table without unknown keys. One that the file leaves out is empty.
pub(crate) struct Table<'a> {
    pub key: Key,
    entry: Option<Entry<'a>>,
}

impl<'a> Table<'a> {
    pub fn empty(key: Key) -> Self {
        Self { key, entry: None }
    }

    pub fn is_given(&self) -> bool {
        self.entry.is_some()
    }

    pub fn get(&self, name: &str) -> Option<Entry<'a>> {
        let entry = self.entry.as_ref()?;
        Some(entry.child(name, entry.node.get(name)?))
    }

    pub fn table(&self, name: &str, known: &[&str]) -> Checked<Self> {
        match self.get(name) {
            Some(entry) => entry.table(known),
            None => Ok(Self::empty(self.key.child(name))),
        }
    }

    /// The entries headed `[[name]]`. The key of a lone one has no index.
    pub fn tables(&self, name: &str) -> Checked<Vec<Entry<'a>>> {
        let Some(entry) = self.get(name) else {
            return Ok(Vec::new());
        };
        let mut entries = match entry.node.value {
            Value::Table(_) => vec![entry.clone()],
            _ => (entry.list()).ok_or_else(|| {
                entry
                    .key
                    .problem(format!("must be tables headed [[{name}]]"))
            })?,
        };
        if let [only] = &mut entries[..] {
            only.key = entry.key;
        }
        Ok(entries)
    }

    pub fn optional<T>(
        &self,
        name: &str,
        read: impl FnOnce(&Entry<'a>) -> Checked<T>,
    ) -> Checked<Option<T>> {
        self.get(name).as_ref().map(read).transpose()
    }

    /// `meaning` tells the user what to give.
    pub fn required(&self, name: &str, meaning: &str) -> Checked<Entry<'a>> {
        self.get(name).ok_or_else(|| {
            (self.key.child(name).problem("is missing")).help(format!("give {meaning}"))
        })
    }

    /// Refuses keys that this kind of case never reads; `when` says which kind.
    pub fn unread(&self, names: &[&str], when: &str) -> Checked<()> {
        self.refuse(names, &format!("has no effect {when}"), "remove it")
    }

    /// The one of two keys that is given, by name; it is an error to give both.
    pub fn either<'n>(&self, [a, b]: [&'n str; 2]) -> Checked<Option<(&'n str, Entry<'a>)>> {
        let Some(first) = self.get(a) else {
            return Ok(self.get(b).map(|second| (b, second)));
        };
        let complaint = format!("cannot be given together with `{}`", first.key);
        self.refuse(&[b], &complaint, "keep one of the two")?;
        Ok(Some((a, first)))
    }

    fn refuse(&self, names: &[&str], complaint: &str, help: &str) -> Checked<()> {
        match names.iter().find_map(|name| self.get(name)) {
            Some(entry) => Err(entry.key.problem(complaint).part(Part::Name).help(help)),
            None => Ok(()),
        }
    }
}
