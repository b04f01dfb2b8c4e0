//! A TOML document, with one form for each kind of value however it was written.

use std::ops::Range;
use std::sync::Arc;

use toml_edit::{Item, TableLike, Value as Toml};

use crate::error::Key;

#[derive(Clone)]
pub(crate) struct Node {
    pub value: Value,
    pub span: Option<Range<usize>>,
    /// Where the key of this value stands.
    pub name_span: Option<Range<usize>>,
}

#[derive(Clone)]
pub(crate) enum Value {
    Number(f64),
    Text(String),
    Bool(bool),
    Date,
    /// The bytes of an attached `.npy` file.
    Array(Arc<[u8]>),
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
}

impl Value {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Number(_) => "a number",
            Self::Text(_) => "a text",
            Self::Bool(_) => "true or false",
            Self::Date => "a date",
            Self::Array(_) => "an array",
            Self::List(_) => "a list",
            Self::Table(_) => "a table",
        }
    }
}

impl Node {
    fn new(value: Value, span: Option<Range<usize>>) -> Self {
        Self {
            value,
            span,
            name_span: None,
        }
    }

    /// The keys and values of a table; none for anything else.
    pub fn entries(&self) -> &[(String, Node)] {
        match &self.value {
            Value::Table(entries) => entries,
            _ => &[],
        }
    }

    pub fn get(&self, name: &str) -> Option<&Self> {
        match (&self.value, name.parse::<usize>()) {
            (Value::List(items), Ok(index)) => items.get(index),
            // The keys of a lone drop or solid have no index.
            (Value::List(items), Err(_)) => items.first()?.get(name),
            _ => (self.entries().iter().find(|entry| entry.0 == name)).map(|entry| &entry.1),
        }
    }

    /// The node of this key and `true`, or else the last one on the way to it.
    pub fn nearest(&self, key: &Key) -> (&Self, bool) {
        let found = (key.0.iter()).try_fold(self, |node, name| node.get(name).ok_or(node));
        found.map_or_else(|node| (node, false), |node| (node, true))
    }
}

impl From<&Item> for Node {
    fn from(item: &Item) -> Self {
        match item {
            Item::Value(value) => value.into(),
            Item::Table(table) => Self::new(table_value(table), table.span()),
            Item::ArrayOfTables(tables) => {
                let items = tables.iter().map(|t| Self::new(table_value(t), t.span()));
                Self::new(Value::List(items.collect()), None)
            }
            Item::None => Self::new(Value::Table(Vec::new()), None),
        }
    }
}

impl From<&Toml> for Node {
    fn from(toml: &Toml) -> Self {
        let value = match toml {
            Toml::String(text) => Value::Text(text.value().clone()),
            Toml::Integer(number) => Value::Number(*number.value() as f64),
            Toml::Float(number) => Value::Number(*number.value()),
            Toml::Boolean(flag) => Value::Bool(*flag.value()),
            Toml::Datetime(_) => Value::Date,
            Toml::Array(items) => Value::List(items.iter().map(Self::from).collect()),
            Toml::InlineTable(table) => table_value(table),
        };
        Self::new(value, toml.span())
    }
}

fn table_value(table: &dyn TableLike) -> Value {
    let entries = table.iter().map(|(name, item)| {
        let mut node = Node::from(item);
        node.name_span = table.key(name).and_then(toml_edit::Key::span);
        (name.to_string(), node)
    });
    Value::Table(entries.collect())
}
