//! Pieces of messages.

pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];

pub(crate) const DECIMAL_COMMA: &str = "write decimals with a point, not a comma: 0.5, not 0,5";

/// A number to four significant digits.
pub(crate) fn rounded(value: f64) -> String {
    exact(format!("{value:.3e}").parse().unwrap_or(value))
}

/// A number with every digit that it needs to be read back.
pub(crate) fn exact(value: f64) -> String {
    if value == 0.0 {
        "0".into()
    } else if (1e-4..1e9).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

pub(crate) fn bytes(count: u128) -> String {
    let scales = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB")];
    let fitting = scales.into_iter().find(|unit| count as f64 >= unit.0);
    let (scale, unit) = fitting.unwrap_or((1e3, "kB"));
    format!("{} {unit}", rounded(count as f64 / scale))
}

pub(crate) fn joined<T: ToString>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(separator)
}

/// The start of a text that may be of any length.
pub(crate) fn shortened(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}

pub(crate) fn has_decimal_comma(text: &str) -> bool {
    (text.as_bytes().windows(3))
        .any(|w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit())
}

/// "did you mean" with the choice that is most like `given`, or else the list of choices.
pub(crate) fn suggestion<'a>(given: &str, choices: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 30;
    let choices: Vec<_> = choices.into_iter().collect();
    let given = shortened(given).to_lowercase();
    let likeness = |choice: &str| {
        let choice = shortened(choice).to_lowercase();
        let contains = |whole: &str, part: &str| part.len() >= 3 && whole.contains(part);
        let nested = contains(&given, &choice) || contains(&choice, &given);
        let spelling = strsim::normalized_damerau_levenshtein(&given, &choice);
        spelling.max(if nested { 0.6 } else { 0.0 }) + spelling / 100.0
    };
    let best = (choices
        .iter()
        .rev()
        .map(|choice| (likeness(choice), choice)))
    .max_by(|a, b| a.0.total_cmp(&b.0));
    match best {
        Some((likeness, choice)) if likeness >= 0.5 => {
            format!("did you mean `{}`?", shortened(choice))
        }
        Some(_) => {
            let listed = choices.iter().take(MOST_LISTED).map(|c| shortened(c));
            format!("choose from: {}", joined(listed, ", "))
        }
        None => "there is none to choose from".into(),
    }
}

pub(crate) fn refinement(factor: f64) -> String {
    let factor = if factor < 2.0 {
        (10.0 * factor).ceil() / 10.0
    } else {
        factor.ceil()
    };
    format!("it needs {} times as many cells across", rounded(factor))
}
