//! From the fibres, splices and amplifiers of a line to the two figures that a link has: its span and its loss.

use crate::domain::noise::LEAST_SPAN_LOSS_DB;
use crate::domain::{Decibels, Length, Line};

/// GNPy cuts a longer fibre into spans by itself, unless its equipment file says otherwise.
const LONGEST_UNCUT: Length = Length::km(150);

const UNSOUND_LOSS: &str = "left the loss of some links to the rules, as theirs is not from 0.01 to 2 dB a km";

/// What a signal passes between two ROADMs.
#[derive(Clone, Copy, PartialEq)]
pub enum LinePart {
    /// The loss is that of the whole fibre with its connectors, if the file gives it.
    Fibre {
        length: Length,
        loss_db: Option<f64>,
    },
    /// It joins what is on either side into one span.
    Splice {
        loss_db: f64,
    },
    Amplifier,
}

impl LinePart {
    pub fn length(self) -> Length {
        if let Self::Fibre { length, .. } = self { length } else { Length::ZERO }
    }

    fn loss_db(self) -> Option<f64> {
        match self {
            Self::Fibre { loss_db, .. } => loss_db,
            Self::Splice { loss_db } => Some(loss_db),
            Self::Amplifier => Some(0.0),
        }
    }
}

/// A link's `span_km` and `loss_db_km`. It has as many spans as the line, all equal, and the loss at which their
/// amplifiers add as much noise as the line's. Where amplifiers are yet to be placed, the span is left to the rules.
pub fn equivalent(parts: &[LinePart], notes: &mut Vec<String>) -> (Option<Length>, Option<Decibels>) {
    let is_splice = |part: &LinePart| matches!(part, LinePart::Splice { .. });
    let joins = |a: &LinePart, b: &LinePart| ![a, b].contains(&&LinePart::Amplifier) && (is_splice(a) || is_splice(b));
    let length_of = |span: &[LinePart]| span.iter().map(|part| part.length()).sum::<Length>();
    let spans: Vec<&[LinePart]> = parts.chunk_by(joins).filter(|span| length_of(span) > Length::ZERO).collect();
    let (length, count) = (length_of(parts), spans.len() as f64);
    if spans.is_empty() {
        return (None, None);
    }
    let is_designed = parts.contains(&LinePart::Amplifier) || spans.iter().all(|it| length_of(it) <= LONGEST_UNCUT);
    let span_km = Length::from_millimetres(length.millimetres().div_ceil(spans.len() as u64)).max(Length::km(1));
    let span_km = Some(span_km).filter(|&span_km| is_designed && Line { span_km, ..Line::default() }.check().is_ok());

    let loss_of = |span: &&[LinePart]| span.iter().map(|part| part.loss_db()).sum::<Option<f64>>();
    let loss_db_km = spans.iter().map(loss_of).collect::<Option<Vec<f64>>>().map(|losses| {
        let gain: f64 = losses.iter().map(|loss| 10f64.powf(loss.max(LEAST_SPAN_LOSS_DB) / 10.0)).sum();
        let follows_gain = span_km.is_some() && losses.iter().any(|&loss| loss > LEAST_SPAN_LOSS_DB);
        let total_db = if follows_gain { count * 10.0 * (gain / count).log10() } else { losses.iter().sum() };
        format!("{:.4}", total_db / length.as_km())
    });
    let is_sound = |&loss_db_km: &Decibels| Line { loss_db_km, ..Line::default() }.check().is_ok();
    let sound = loss_db_km.as_ref().and_then(|text| text.parse().ok()).filter(is_sound);
    if loss_db_km.is_some() && sound.is_none() && !notes.iter().any(|note| note == UNSOUND_LOSS) {
        notes.push(UNSOUND_LOSS.into());
    }
    (span_km, sound)
}

#[cfg(test)]
mod tests {
    use super::LinePart::{Amplifier, Splice};
    use super::*;

    fn fibre(km: u64) -> LinePart {
        LinePart::Fibre { length: Length::km(km), loss_db: Some(0.2 * km as f64) }
    }

    fn spelt(parts: &[LinePart]) -> String {
        let mut notes = Vec::new();
        let (span, loss) = equivalent(parts, &mut notes);
        format!("{} {}{}", span.unwrap_or_default(), loss.unwrap_or_default(), " noted".repeat(notes.len()))
    }

    #[test]
    fn equal_spans_have_the_amplifier_noise_of_the_line() {
        assert_eq!(spelt(&[Amplifier, fibre(70), Amplifier, fibre(70), Amplifier]), "70 0.2");
        // Gains of 10 and 24 dB have the mean of two of 21.16 dB.
        assert_eq!(spelt(&[fibre(20), Amplifier, fibre(120)]), "70 0.3023");
        assert_eq!(spelt(&[fibre(50), Splice { loss_db: 1.0 }, fibre(50)]), "100 0.21");
        assert_eq!(spelt(&[fibre(10), fibre(30)]), "20 0.2");
    }

    #[test]
    fn what_the_file_leaves_open_is_left_to_the_rules() {
        assert_eq!(spelt(&[fibre(600)]), "0 0.2");
        assert_eq!(spelt(&[LinePart::Fibre { length: Length::km(90), loss_db: None }]), "90 0");
        assert_eq!(spelt(&[fibre(2), Splice { loss_db: 15.0 }]), "2 0 noted");
        assert_eq!(spelt(&[Splice { loss_db: 1.0 }]), "0 0");
    }
}
