//! Why a case was refused.

use std::fmt::{self, Display};
use std::ops::Range;

use miette::{Diagnostic, LabeledSpan, NamedSource, SourceCode};

use crate::wording::shortened;

/// Lines longer than this are not worth quoting.
const LONGEST_QUOTED_LINE: usize = 500;

/// Why a case was refused.
///
/// `Display` gives one line with the file, the line and the key. As a [`miette::Diagnostic`] it
/// also has the offending text and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct CaseError {
    message: String,
    help: Option<String>,
    quote: Option<Box<(NamedSource<String>, Range<usize>)>>,
}

impl CaseError {
    pub(crate) fn new(message: impl Display, help: Option<String>) -> Self {
        Self {
            message: printable(&message.to_string()),
            help: help.as_deref().map(printable),
            quote: None,
        }
    }

    /// An error at the bytes `span` of the file's `text`.
    pub(crate) fn in_file(file: &str, text: &str, span: Range<usize>, problem: Problem) -> Self {
        let before = text.get(..span.start).unwrap_or(text);
        let line = before.matches('\n').count() + 1;
        let message = format!("{file}, line {line}: {}", problem.message);
        let mut error = Self::new(message, problem.help);
        let mut nearby = text.lines().skip(line.saturating_sub(3)).take(5);
        let quotable = text.get(span.clone()).map(str::len) <= Some(LONGEST_QUOTED_LINE)
            && text.get(span.clone()).is_some()
            && nearby.all(|line| line.len() <= LONGEST_QUOTED_LINE);
        if quotable {
            let is_control = |c: char| c.is_ascii_control() && c != '\n' && c != '\t';
            let source = NamedSource::new(printable(file), text.replace(is_control, "?"));
            error.quote = Some(Box::new((source, span)));
        }
        error
    }
}

impl Diagnostic for CaseError {
    fn help(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(self.help.as_ref()?))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(&self.quote.as_ref()?.0)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let span = self.quote.as_ref()?.1.clone();
        Some(Box::new(std::iter::once(LabeledSpan::at(span, "here"))))
    }
}

/// Keeps a user's text from acting on the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, "?")
}

/// The way to a value in a case file: names of tables and keys, and indices of lists.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Key(pub Vec<String>);

impl Key {
    pub fn child(&self, name: impl Display) -> Self {
        let mut key = self.clone();
        key.0.push(name.to_string());
        key
    }

    pub fn parent(&self) -> Self {
        Self(self.0[..self.0.len().saturating_sub(1)].to_vec())
    }

    /// A problem with this key's value; `complaint` continues a sentence that starts with the key.
    pub fn problem(&self, complaint: impl Display) -> Problem {
        let message = format!("`{}` {complaint}", shortened(&self.to_string()));
        Problem::new(message).at(self)
    }
}

impl From<&str> for Key {
    fn from(dotted: &str) -> Self {
        Self(dotted.split('.').map(String::from).collect())
    }
}

impl Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for (depth, name) in self.0.iter().enumerate() {
            match name.parse::<usize>() {
                _ if depth == 0 => write!(f, "{name}")?,
                Ok(index) => write!(f, "[{index}]")?,
                Err(_) => write!(f, ".{name}")?,
            }
        }
        Ok(())
    }
}

/// The part of a `key = value` line to point at.
#[derive(Clone, Debug)]
pub(crate) enum Part {
    Name,
    Value,
    /// These bytes of a formula.
    Within(Range<usize>),
}

/// An error that knows its key, but not yet the file and the line.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub key: Key,
    pub part: Part,
    pub message: String,
    pub help: Option<String>,
}

pub(crate) type Checked<T> = Result<T, Problem>;

impl Problem {
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            key: Key::default(),
            part: Part::Value,
            message: message.into(),
            help: None,
        }
    }

    pub fn at(mut self, key: &Key) -> Self {
        self.key = key.clone();
        self
    }

    pub fn part(mut self, part: Part) -> Self {
        self.part = part;
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}

/// Why a file cannot be used.
#[derive(Debug)]
pub(crate) struct Flaw {
    /// Continues a sentence that starts with the file's name.
    pub complaint: String,
    pub help: &'static str,
}

impl Flaw {
    pub fn new(complaint: impl Into<String>, help: &'static str) -> Self {
        let complaint = complaint.into();
        Self { complaint, help }
    }
}
