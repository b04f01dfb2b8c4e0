//! From a file and its overrides to values that know their keys, and from a key back to its line.

mod attachments;
mod decode;
mod entry;
mod overrides;
mod path_text;
mod paths;

use std::path::Path;

use toml_edit::{Document, TomlError};

use crate::CaseError;
pub(crate) use crate::document::{Node, Value};
use crate::error::{Part, Problem};
use crate::wording::{DECIMAL_COMMA, has_decimal_comma, shortened};
pub use attachments::Attachments;
pub(crate) use attachments::is_array_path;
pub(crate) use decode::read_file;
pub(crate) use entry::{Entry, Table};
use overrides::Override;
pub(crate) use path_text::{BACKSLASHES, path_from_text};

/// A case file and the overrides of it.
pub(crate) struct Input<'a> {
    file: &'a str,
    original_text: String,
    original: Node,
    overrides: Vec<Override<'a>>,
    /// With the overrides applied, and paths made absolute.
    pub text: String,
    /// Parsed from `text`, so that running `text` again gives the same values.
    pub root: Node,
    /// Those that `text` names.
    pub attachments: Attachments,
}

impl<'a> Input<'a> {
    /// Relative paths start from `folder`.
    pub fn new(
        file: &'a str,
        folder: &Path,
        text: &str,
        overrides: &[&'a str],
        offered: &Attachments,
    ) -> Result<Self, CaseError> {
        let original_text = decode::normalised(file, text)?;
        let document = Document::parse(original_text.as_str())
            .map_err(|error| syntax_error(file, &original_text, &error))?;
        let original = Node::from(document.as_item());
        if let Some(span) = decode::undecoded(&original, &original_text) {
            return Err(CaseError::in_file(
                file,
                &original_text,
                span,
                decode::not_utf_8(),
            ));
        }
        let mut text = original_text.clone();
        let mut root = original.clone();
        let overrides = (overrides
            .iter()
            .map(|text| Override::parse(text, &original)))
        .collect::<Result<Vec<_>, _>>()?;
        if !overrides.is_empty() || paths::may_name_files(&original) {
            let mut document = document.into_mut();
            overrides::apply(&overrides, &mut document)?;
            paths::anchor(&mut document, folder, offered);
            text = document.to_string();
            let edited = Document::parse(text.as_str()).map_err(|error| {
                CaseError::new(format!("--set spoils {file}: {}", error.message()), None)
            })?;
            root = Node::from(edited.as_item());
        }
        let mut attachments = Attachments::new();
        attachments::attach(&mut root, offered, &mut attachments);
        Ok(Self {
            file,
            original_text,
            original,
            overrides,
            text,
            root,
            attachments,
        })
    }

    pub fn overridden_parameters(&self) -> impl Iterator<Item = &str> {
        self.overrides.iter().filter_map(Override::parameter)
    }

    /// Finds the override or the line that a problem comes from.
    pub fn locate(&self, problem: Problem) -> CaseError {
        let (node, is_exact) = self.original.nearest(&problem.key);
        let is_to_blame = |o: &&Override| o.sets(&problem.key) || !is_exact && o.adds(&problem.key);
        if let Some(culprit) = self.overrides.iter().rfind(is_to_blame) {
            return culprit.error(problem);
        }
        let span = match (&problem.part, &node.value, node.span.clone()) {
            (Part::Within(part), Value::Text(formula), Some(span)) if is_exact => {
                // Escapes in the string would shift the offsets.
                let quoted = self.original_text.get(span.clone()).unwrap_or_default();
                let start = quoted.find(formula).map(|offset| span.start + offset);
                Some(start.map_or(span, |start| start + part.start..start + part.end))
            }
            (Part::Name, _, span) => node.name_span.clone().or(span),
            (_, _, span) => span.or(node.name_span.clone()),
        };
        match span.filter(|_| !std::ptr::eq(node, &self.original)) {
            Some(span) => CaseError::in_file(self.file, &self.original_text, span, problem),
            None => CaseError::new(format!("{}: {}", self.file, problem.message), problem.help),
        }
    }
}

fn syntax_error(file: &str, text: &str, error: &TomlError) -> CaseError {
    let span = error.span().unwrap_or(0..0);
    let before = text.get(..span.start).unwrap_or(text);
    let line = text[before.rfind('\n').map_or(0, |end| end + 1)..]
        .lines()
        .next();
    let line = line.unwrap_or_default().trim();
    let code = line.split('#').next().unwrap_or_default();
    if code.contains(char::REPLACEMENT_CHARACTER) {
        return CaseError::in_file(file, text, span, decode::not_utf_8());
    }
    let value = code.split_once('=').map_or("", |(_, value)| value.trim());
    let mut problem = Problem::new(format!(
        "`{}` is not valid TOML: {}",
        shortened(line),
        error.message()
    ));
    let help = if error.message().contains("duplicate") {
        "a key or a table may be given only once"
    } else if value.contains('"') && value.contains('\\') {
        BACKSLASHES
    } else if code.contains(['“', '”', '„', '‘', '’']) {
        "use straight quotes: \"...\""
    } else if code.contains('\u{a0}') {
        "this line has a no-break space; type a plain one"
    } else if has_decimal_comma(value) && !value.starts_with(['[', '"']) {
        DECIMAL_COMMA
    } else if value.is_empty() {
        "a line is `key = value`, `[table]` or `# comment`"
    } else {
        "numbers look like 0.5 or 1e-3, without a unit; words and formulas go in quotes"
    };
    problem = problem.help(help);
    CaseError::in_file(file, text, span, problem)
}
