//! A field of a form, and how keys choose or complete its value.

use crossterm::event::KeyCode;

#[derive(Debug, Default)]
pub struct Field {
    /// Its label, after its section and a dot if it has one.
    pub key: String,
    pub help: String,
    pub value: String,
    /// Empty for free text.
    pub choices: Vec<String>,
    /// The choices that the arrows step through, if not all. Typing finds the others.
    pub narrowed: Vec<String>,
    /// The names that free text completes to.
    pub names: Vec<String>,
    /// What separates those names, if the text may have several.
    pub delimiter: Option<char>,
    pub fault: Option<String>,
    /// Whether it takes paths, which Tab completes.
    pub is_path: bool,
    /// Whether it may have several values, to be swept.
    pub takes_list: bool,
}

/// Separates the values of a field that has several of its choices. No name has it.
pub const SEPARATOR: char = '\n';

/// How a name matches what was typed, the best first. Only `Exact` minds the case.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Match {
    Exact,
    Whole,
    Start,
    Part,
}

fn matching<'a>(names: &'a [String], typed: &str) -> Vec<(Match, &'a str)> {
    let lower = typed.to_lowercase();
    let judge = |name: &'a String| match name.to_lowercase() {
        _ if name == typed => Some((Match::Exact, name.as_str())),
        known if known == lower => Some((Match::Whole, name.as_str())),
        known if known.starts_with(&lower) => Some((Match::Start, name.as_str())),
        known => known.contains(&lower).then_some((Match::Part, name.as_str())),
    };
    let mut found: Vec<_> = names.iter().filter_map(judge).collect();
    found.sort_by_key(|(how, _)| *how);
    found
}

impl Field {
    /// The choices that match what has been typed, the best first, less those that the list has already.
    pub fn choices_for(&self, typed: &str) -> Vec<&str> {
        let (earlier, last) = self.value.rsplit_once(SEPARATOR).unwrap_or(("", &self.value));
        let is_near = |choice: &str| self.narrowed.is_empty() || self.narrowed.iter().any(|near| near == choice);
        let mut found = matching(&self.choices, typed);
        found.retain(|&(_, choice)| earlier.split(SEPARATOR).all(|other| other != choice));
        match typed {
            "" => found.retain(|&(_, choice)| choice == last || is_near(choice)),
            _ => found.sort_by_key(|&(how, choice)| (how, !is_near(choice))),
        }
        found.into_iter().map(|(_, choice)| choice).collect()
    }

    /// The value after a key. Letters add to `typed`, which filters the choices, and the arrows step through those that
    /// are left. In a list both change the last value, `+` adds one, and `-` takes one away.
    pub fn chosen(&self, key: KeyCode, typed: &mut String) -> Option<String> {
        let mut values: Vec<&str> = self.value.split(SEPARATOR).collect();
        let last = values.pop()?;
        let onward = |typed: &str| {
            let mut choices = self.choices_for(typed);
            let place = choices.iter().position(|&choice| choice == last).unwrap_or(0);
            choices.rotate_left(place);
            choices.into_iter().filter(move |&choice| choice != last)
        };
        let ending = match key {
            KeyCode::Char('+' | ',') if self.takes_list => {
                typed.clear();
                let any_other =
                    || self.choices.iter().map(String::as_str).find(|it| *it != last && !values.contains(it));
                vec![last, onward("").next().or_else(any_other)?]
            }
            KeyCode::Char('-') | KeyCode::Backspace if typed.is_empty() && !values.is_empty() => Vec::new(),
            KeyCode::Char(' ') if typed.is_empty() => vec![onward("").next()?],
            KeyCode::Right => vec![onward(typed).next()?],
            KeyCode::Left => vec![onward(typed).next_back()?],
            KeyCode::Char(letter) => {
                typed.push(letter);
                vec![*self.choices_for(typed).first()?]
            }
            KeyCode::Backspace => {
                typed.pop();
                vec![*self.choices_for(typed).first().filter(|_| !typed.is_empty())?]
            }
            _ => return None,
        };
        Some([values, ending].concat().join(&SEPARATOR.to_string()))
    }

    /// The names of the text. A quote or a backslash may hide a delimiter, so such text counts as one.
    fn parts(&self) -> Vec<&str> {
        match self.delimiter.filter(|_| !self.value.contains(['\'', '"', '\\'])) {
            Some(delimiter) => self.value.split(delimiter).map(str::trim).collect(),
            None => vec![self.value.trim()],
        }
    }

    /// The names that the last one of the text could become, the best first. None, once it is a name.
    pub fn candidates(&self) -> Vec<&str> {
        let found = matching(&self.names, self.parts().pop().unwrap_or_default());
        let is_name = found.first().is_some_and(|(how, _)| *how == Match::Exact);
        found.into_iter().filter(|_| !is_name).map(|(_, name)| name).collect()
    }

    /// The text with each name in its own case and the last completed, if that changes it. Unless `guesses`, the last
    /// is completed only where no other name matches as well.
    pub fn completed(&self, guesses: bool) -> Option<String> {
        let parts = self.parts();
        let complete = |(place, &part): (usize, &&str)| -> String {
            let (found, is_last) = (matching(&self.names, part), place + 1 == parts.len());
            let Some(&(how, name)) = found.first().filter(|_| !part.is_empty()) else { return part.into() };
            let is_clear = found.get(1).is_none_or(|(next, _)| *next > how);
            let is_taken = if is_last { guesses || is_clear } else { is_clear && how <= Match::Whole };
            if is_taken { name } else { part }.into()
        };
        let names: Vec<String> = parts.iter().enumerate().map(complete).collect();
        (names != parts).then(|| names.join(&self.delimiter.map(String::from).unwrap_or_default()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_completed_only_where_it_is_clear_or_asked_for() {
        let completed = |value: &str, guesses| {
            let names = ["Seattle", "San Diego", "Salt Lake City", "N1", "N10"].map(String::from).into();
            Field { value: value.into(), names, delimiter: Some('>'), ..Field::default() }.completed(guesses)
        };
        assert_eq!(completed("SEATTLE>lake", false).unwrap(), "Seattle>Salt Lake City");
        assert_eq!(completed("n1", false).unwrap(), "N1");
        assert_eq!(completed("sa", true).unwrap(), "San Diego");
        for unclear in ["sa", "N1", "", "Oslo", "sea>"] {
            assert_eq!(completed(unclear, false), None, "{unclear}");
        }
    }
}
