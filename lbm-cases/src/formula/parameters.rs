//! The `[parameters]` table, and the names in formulas.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::PI;

use super::Formula;
use super::operations::{Operation, Variable};
use super::parse::{Term, is_name, parse};
use crate::document::{Node, Value};
use crate::error::{Checked, Key, Part, Problem};
use crate::wording::{joined, shortened, suggestion};

#[derive(Default)]
pub(crate) struct Parameters {
    /// `None` until a parameter has been worked out.
    values: BTreeMap<String, Option<f64>>,
    used: RefCell<BTreeSet<String>>,
}

impl Parameters {
    /// Works out each parameter after those that it uses.
    pub fn resolve(table: &[(String, Node)]) -> Checked<Self> {
        let key = |name: &str| Key::from("parameters").child(name);
        let nodes: BTreeMap<&str, &Node> = table.iter().map(|(k, v)| (k.as_str(), v)).collect();
        let mut parameters = Self::default();
        for (name, _) in table {
            if !is_name(name) || name == "pi" {
                let help =
                    "a name has letters, digits and `_`, starts with no digit, and is not `pi`";
                let problem = key(name).problem("cannot be the name of a parameter");
                return Err(problem.part(Part::Name).help(help));
            }
            parameters.values.insert(name.clone(), None);
        }
        // A depth-first search with a stack of its own, since a chain may be of any length.
        let mut started = BTreeSet::new();
        for (root, _) in table {
            let mut path: Vec<(&str, Vec<&str>)> = vec![("", vec![root])];
            while let Some((name, waiting_for)) = path.last_mut() {
                let Some(next) = waiting_for.pop() else {
                    if let Some(node) = nodes.get(name) {
                        let value = parameters.number(&key(name), node)?;
                        parameters.values.insert(name.to_string(), Some(value));
                    }
                    path.pop();
                    continue;
                };
                if parameters.values.get(next) != Some(&None) {
                    continue;
                }
                if !started.insert(next) {
                    let cycle = path.iter().map(|step| step.0).skip_while(|&n| n != next);
                    let cycle = shortened(&joined(cycle.chain([next]), " -> "));
                    let problem = key(next).problem(format!("depends on itself: {cycle}"));
                    return Err(problem.help("give one parameter of this cycle a number"));
                }
                path.push((next, names_in(nodes[next])));
            }
        }
        Ok(parameters)
    }

    pub fn has(&self, name: &str) -> bool {
        self.values.contains_key(name)
    }

    /// Whether any formula so far has named this parameter.
    pub fn is_used(&self, name: &str) -> bool {
        self.used.borrow().contains(name)
    }

    pub fn into_values(self) -> BTreeMap<String, f64> {
        let known = |(name, value): (String, Option<f64>)| Some((name, value?));
        self.values.into_iter().filter_map(known).collect()
    }

    /// A finite number, or a formula without variables that gives one.
    pub fn number(&self, key: &Key, node: &Node) -> Checked<f64> {
        Ok(self.formula(key, node, &[])?.at([0.0; 3], 0.0))
    }

    /// A number, or a formula of the parameters and of these variables.
    pub fn formula(&self, key: &Key, node: &Node, variables: &[Variable]) -> Checked<Formula> {
        let formula = match &node.value {
            Value::Number(value) => Formula::constant(*value),
            Value::Text(text) => self
                .compile(text, variables)
                .map_err(|mut problem| {
                    let (key, text) = (shortened(&key.to_string()), shortened(text));
                    problem.message = format!("in `{key}` = \"{text}\": {}", problem.message);
                    problem
                })
                .map_err(|problem| problem.at(key))?,
            other => {
                let kind = other.kind();
                return Err(key.problem(format!("must be a number or a formula, not {kind}")));
            }
        };
        match formula.as_constant() {
            Some(value) if !value.is_finite() => Err(not_finite(key, value, "")),
            _ => Ok(formula),
        }
    }

    pub(super) fn compile(&self, text: &str, variables: &[Variable]) -> Checked<Formula> {
        let operations = parse(text)?.into_iter().map(|term| match term {
            Term::Operation(operation) => Ok(operation),
            Term::Name(name, span) => {
                (self.look_up(name, variables)).map_err(|problem| problem.part(Part::Within(span)))
            }
        });
        Ok(Formula::new(operations.collect::<Checked<Vec<_>>>()?))
    }

    fn look_up(&self, name: &str, variables: &[Variable]) -> Checked<Operation> {
        let variable = Variable::ALL.into_iter().find(|v| v.name() == name);
        let is_known_here = variable.is_some_and(|v| variables.contains(&v));
        match (self.values.get(name).copied().flatten(), variable) {
            (Some(_), _) if is_known_here => {
                let message = format!("`{name}` is both a parameter and a variable here");
                Err(Problem::new(message).help("rename the parameter"))
            }
            (Some(value), _) => {
                self.used.borrow_mut().insert(name.into());
                Ok(Operation::Constant(value))
            }
            (None, Some(variable)) if is_known_here => Ok(Operation::Variable(variable)),
            (None, Some(variable)) => Err(Problem::new(format!("`{name}` has no value here"))
                .help(format!("it is known only in {}", variable.known_in()))),
            _ if name.eq_ignore_ascii_case("pi") => Ok(Operation::Constant(PI)),
            _ => {
                let names = self.values.keys().map(String::as_str);
                let choices = names
                    .chain(variables.iter().map(|v| v.name()))
                    .chain(["pi"]);
                let message = format!("unknown parameter `{}`", shortened(name));
                Err(Problem::new(message).help(suggestion(name, choices)))
            }
        }
    }
}

/// `place` is empty, or such as " at x = 1, y = 2".
pub(crate) fn not_finite(key: &Key, value: f64, place: &str) -> Problem {
    let (what, help) = if value.is_nan() {
        (
            "not a number (NaN)",
            "look for 0/0, or a root or logarithm of a negative number",
        )
    } else {
        (
            "infinite",
            "look for a division by zero, or a number that is too large",
        )
    };
    (key.problem(format!("is {what}{place}, and must be finite"))).help(help)
}

/// A formula that does not parse has none; working it out reports why.
fn names_in(node: &Node) -> Vec<&str> {
    let Value::Text(text) = &node.value else {
        return Vec::new();
    };
    let terms = parse(text).unwrap_or_default().into_iter();
    terms
        .filter_map(|term| match term {
            Term::Name(name, _) => Some(name),
            Term::Operation(_) => None,
        })
        .collect()
}
