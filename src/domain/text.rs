//! How numbers and users' text are written for people.

use std::borrow::Cow;

use super::{InputResult, refuse};

/// Refuses a name that would not come back from a text file.
pub fn check_savable(name: &str) -> InputResult<()> {
    if name.bytes().any(|byte| matches!(byte, 0 | b'\r')) {
        refuse!("the name {name:?} holds a carriage return or a null; remove it");
    }
    Ok(())
}

/// Whether it could steer a terminal, or reorder a line.
pub fn steers(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Replaces whatever [`steers`] by a visible mark.
pub fn harmless(text: &str) -> Cow<'_, str> {
    if text.contains(steers) { text.replace(steers, "\u{fffd}").into() } else { text.into() }
}

/// Cuts at each `separator` that no backslash stands before. The parts keep their backslashes.
pub(super) fn split_unescaped(text: &str, separator: char) -> Vec<&str> {
    let mut is_escaped = false;
    let cuts = |letter: char| {
        let cuts = letter == separator && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
        cuts
    };
    text.split(cuts).collect()
}

/// A backslash keeps the next character as part of a name.
pub(super) fn unescaped(text: &str) -> String {
    let mut letters = text.chars();
    std::iter::from_fn(|| letters.next().and_then(|it| if it == '\\' { letters.next() } else { Some(it) })).collect()
}

/// A name that holds none of the `separators` bare, and that cannot be taken for a value in TOML.
pub(super) fn escaped(name: &str, separators: &[char]) -> String {
    let mut text = String::from(if name.starts_with(['[', '"', '\'']) { "\\" } else { "" });
    for letter in name.chars() {
        text.extend((letter == '\\' || separators.contains(&letter)).then_some('\\'));
        text.push(letter);
    }
    text
}

/// Puts thousands separators into a plain number: `-1234.5` becomes `-1,234.5`.
pub fn grouped(number: impl ToString) -> String {
    let mut text = number.to_string();
    let first = text.find(|c: char| c.is_ascii_digit()).unwrap_or(0);
    let mut at = text.find('.').unwrap_or(text.len());
    while at > first + 3 {
        at -= 3;
        text.insert(at, ',');
    }
    text
}

/// `1 link`, `2 links`.
pub fn counted<N: ToString>(count: N, noun: &str) -> String {
    let count = grouped(count);
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// The first few names, and how many more there are.
pub fn some_of<S: AsRef<str>>(names: &[S], most: usize) -> String {
    let shown = names.iter().take(most).map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
    if names.len() > most { format!("{shown} and {} more", grouped(names.len() - most)) } else { shown }
}

pub fn duration(seconds: f64) -> String {
    let whole = seconds as u64;
    match whole {
        0 => format!("{seconds:.2}s"),
        1..100 => format!("{seconds:.1}s"),
        100..3600 => format!("{}m{:02}s", whole / 60, whole % 60),
        _ => format!("{}h{:02}m", whole / 3600, whole / 60 % 60),
    }
}

/// So many seconds ago, in the largest unit that fits.
pub fn age(seconds: i64) -> String {
    match seconds / 60 {
        ..1 => "now".into(),
        minutes @ 1..60 => format!("{minutes}m"),
        minutes @ 60..2880 => format!("{}h", minutes / 60),
        minutes => format!("{}d", minutes / 1440),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_only_the_whole_part() {
        assert_eq!([grouped(999), grouped(-123_456), grouped("+1234.5678")], ["999", "-123,456", "+1,234.5678"]);
    }

    #[test]
    fn escapes_cannot_reach_the_terminal() {
        assert_eq!(harmless("a\x1b[2J\u{9b}\n\u{202e}b"), "a\u{fffd}[2J\u{fffd}\u{fffd}\u{fffd}b");
    }
}
