//! The risk groups in a table of links. Under the clean heading, spaces part their names. Under any other, a space may
//! as well be within a name, as in `Duct 12`.

use std::collections::HashSet;

use super::{Cell, Cells, Column, List};
use crate::domain::{InputResult, Located, RiskGroups};
use crate::formats::Warnings;
use crate::formats::unused::Unused;

const COLUMNS: [Column; 2] = [Column::Risks, Column::Ducts];
const SEPARATORS: [char; 4] = [',', ';', '|', '\n'];
/// Words that answer a question or rate a risk, and so name no group.
const RATINGS: [&str; 7] = ["yes", "no", "true", "false", "high", "medium", "low"];

fn has_digit(word: &str) -> bool {
    word.contains(|letter: char| letter.is_ascii_digit())
}

pub(super) struct RiskReader {
    /// Per column, whether any cell parts its names by more than a space.
    has_separators: [bool; 2],
    /// The words that are a whole name somewhere, and so are no part of a longer one.
    whole_names: HashSet<String>,
    /// Whether a duct's bare number could be taken for that of another risk.
    has_both: bool,
    joined: Unused,
    parted: Unused,
    ratings: Unused,
}

impl RiskReader {
    pub fn of(list: &List) -> InputResult<Self> {
        let (mut has_separators, mut whole_names) = ([false; 2], HashSet::new());
        if COLUMNS.into_iter().any(|column| list.has(column)) {
            list.each_row(|cells| {
                for (found, column) in has_separators.iter_mut().zip(COLUMNS) {
                    // It refuses a spreadsheet's error, which would pass for a name.
                    let Some(text) = cells.text(column).map(|_| cells.required(column)).transpose()? else { continue };
                    *found |= text.contains(SEPARATORS);
                    let words = text.split(SEPARATORS).map(str::trim).filter(|it| !it.contains(char::is_whitespace));
                    whole_names.extend(words.map(str::to_owned));
                }
                Ok(())
            })?;
        }
        let (has_both, (joined, parted, ratings)) = (COLUMNS.into_iter().all(|it| list.has(it)), Default::default());
        Ok(Self { has_separators, whole_names, has_both, joined, parted, ratings })
    }

    pub fn read(&mut self, cells: Cells) -> InputResult<RiskGroups> {
        let mut groups = RiskGroups::default();
        for (column, has_separators) in COLUMNS.into_iter().zip(self.has_separators) {
            let heading = cells.heading(column);
            let read = match cells.text(column) {
                Some(text) if heading == Column::Risks.name() && cells.value(column).is_some() => text.parse(),
                _ => self.names(cells.value(column), column, has_separators).try_into(),
            };
            groups = groups.union(&read.at(heading)?);
        }
        Ok(groups)
    }

    /// In doubt a space parts names: links then share more than they do, and never less.
    fn names(&mut self, cell: Option<Cell>, column: Column, has_separators: bool) -> Vec<String> {
        let mut names = Vec::new();
        for part in cell.filter(|cell| !cell.is_no_value()).into_iter().flat_map(|cell| cell.text.split(SEPARATORS)) {
            let words: Vec<&str> = part.split_whitespace().collect();
            let is_numbered = matches!(words[..], [noun, mark] if noun.len() > 1 && !has_digit(noun)
                && (mark.len() == 1 || mark.starts_with(|letter: char| letter.is_ascii_digit())));
            let is_in_doubt = words.len() > 1 && !words.iter().all(|word| has_digit(word));
            let holds_a_name = words.iter().any(|word| self.whole_names.contains(*word));
            if is_in_doubt && (has_separators || is_numbered) && !holds_a_name {
                names.push(words.join("_"));
                self.joined.note(&words.join("_"));
                continue;
            }
            if is_in_doubt {
                self.parted.note(part.trim());
            }
            for word in words {
                RATINGS.iter().filter(|it| it.eq_ignore_ascii_case(word)).for_each(|_| self.ratings.note(word));
                let is_bare = column == Column::Ducts && self.has_both && word.bytes().all(|it| it.is_ascii_digit());
                names.push(if is_bare { format!("duct{word}") } else { word.to_owned() });
            }
        }
        names
    }

    pub fn report(&self, list: &List, warnings: &mut Warnings) {
        for (names, before, after) in [
            (&self.joined, "put _ for the spaces within the names of the risks", ""),
            (&self.parted, "took each word of", " as a risk of its own; write _ for a space within a name"),
            (&self.ratings, "took", " as names of risks that links share; if they are not, use --column ignore="),
        ] {
            let names = crate::formats::listed(names.names());
            if !names.is_empty() {
                list.sheet.warn(&format!("{before} {names}{after}"), warnings);
            }
        }
    }
}
