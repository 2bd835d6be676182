//! The edge lists that NetworkX writes, `A B {'length': 80}` on each line, walked as node-link JSON would be.

use super::Walk;
use crate::domain::{InputResult, refuse};

fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// The ends of an edge, and the text between its braces.
fn edge(line: &str) -> Option<([&str; 2], &str)> {
    let (ends, attributes) = line.strip_suffix('}')?.split_once(" {")?;
    let mut words = ends.split_whitespace();
    let ends = [words.next()?, words.next()?];
    words.next().is_none().then_some((ends, attributes))
}

/// The items of a Python dictionary, parted at the commas outside quotes and brackets.
fn items(dictionary: &str) -> impl Iterator<Item = &str> {
    let (mut quote, mut is_escaped, mut depth) = (None, false, 0_usize);
    let is_separator = move |letter: char| {
        match (quote, letter) {
            _ if is_escaped => is_escaped = false,
            (Some(_), '\\') => is_escaped = true,
            (Some(open), _) => quote = (open != letter).then_some(open),
            (None, '\'' | '"') => quote = Some(letter),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            (None, _) => return letter == ',' && depth == 0,
        }
        false
    };
    dictionary.split(is_separator).filter(|item| !item.trim().is_empty())
}

fn unquoted(text: &str) -> &str {
    text.trim().trim_matches(['\'', '"'])
}

pub fn recognises(text: &str) -> bool {
    let first = lines(text).next().and_then(|(_, line)| edge(line));
    first.is_some_and(|(_, attributes)| attributes.is_empty() || attributes.starts_with(['\'', '"']))
}

pub fn walk(text: &str, walk: &mut Walk) -> InputResult<()> {
    for (number, line) in lines(text) {
        walk.line = number;
        let Some((ends, attributes)) = edge(line) else {
            refuse!("this is not an edge; write two names without spaces, as in A B {{'km': 80}}")
        };
        walk.enter("links")?;
        walk.leaf("source", ends[0])?;
        walk.leaf("target", ends[1])?;
        for item in items(attributes) {
            let Some((key, value)) = item.split_once(':') else {
                refuse!("an attribute has no value; write it as in {{'km': 80}}")
            };
            walk.leaf(unquoted(key), if value.trim() == "None" { "" } else { unquoted(without_numpy_type(value)) })?;
        }
        walk.leave()?;
    }
    Ok(())
}

/// NumPy writes a number inside a dictionary as `np.float64(80.0)`.
fn without_numpy_type(value: &str) -> &str {
    value.trim().strip_prefix("np.").and_then(|it| it.split_once('(')?.1.strip_suffix(')')).unwrap_or(value)
}
