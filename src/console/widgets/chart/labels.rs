//! The text around a chart: its legend, its strip of phases and its ticks.

use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::console::widgets::flow;
use crate::domain::text::{duration, harmless};
use crate::formats::clip;

/// Lays the entries out on at most so many lines, dropping them from the end until they fit. The first `curves` are
/// those of curves, and any of them that are dropped are counted, as in "and 2 more".
pub fn legend(mut entries: Vec<Span<'static>>, curves: usize, width: u16, most_lines: usize) -> Vec<Line<'static>> {
    loop {
        let more = (entries.len() < curves).then(|| Span::raw(format!(" and {} more", curves - entries.len())));
        let mut lines = flow(entries.iter().cloned().chain(more), width);
        if lines.len() <= most_lines || entries.len() == 1 {
            lines.truncate(most_lines);
            return lines;
        }
        entries.pop();
    }
}

/// A bar where each phase begins, and its name. `starts` are rising columns. A phase without room for a readable name
/// is left out, and the one before it seems to go on.
pub fn phase_strip(starts: &[(usize, &str)], width: usize) -> String {
    const READABLE: usize = 7;
    let ends = starts.iter().skip(1).map(|(column, _)| *column).chain([width]);
    let is_readable = |(start, name): (usize, &str), end: usize| end.saturating_sub(start) > name.width().min(READABLE);
    let mut named: Vec<_> =
        starts.iter().zip(ends).filter(|(phase, end)| is_readable(**phase, *end)).map(|it| *it.0).collect();
    named.dedup_by_key(|(_, name)| *name);
    let (mut strip, ends) = (String::new(), named.iter().skip(1).map(|(column, _)| *column).chain([width]));
    for (&(start, name), end) in named.iter().zip(ends) {
        strip +=
            &format!("{}|{}", " ".repeat(start.saturating_sub(strip.width())), clip(&harmless(name), end - start - 1));
    }
    strip
}

/// Powers of ten on a log axis, and round steps on a linear one.
pub fn time_ticks(start: f64, end: f64, log_time: bool) -> Vec<(f64, String)> {
    let spell = |seconds: f64| match seconds {
        _ if !log_time && end < 0.1 => format!("{}ms", (seconds * 1e6).round() / 1e3),
        ..100.0 => format!("{}s", (seconds * 1e4).round() / 1e4),
        _ => duration(seconds),
    };
    if log_time {
        return (start as i32..=end.floor() as i32).map(|power| (f64::from(power), spell(10f64.powi(power)))).collect();
    }
    let unit = 10f64.powf(((end - start) / 5.0).log10().floor());
    let step = [1.0, 2.0, 5.0].map(|factor| factor * unit).into_iter().find(|step| (end - start) / step <= 6.0);
    let step = step.unwrap_or(10.0 * unit);
    ((start / step).ceil() as u64..=(end / step) as u64)
        .map(|count| count as f64 * step)
        .map(|at| (at, spell(at)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brief_phases_leave_no_stumps_of_names() {
        let starts =
            [(0, "placing"), (1, "improving"), (6, "bounding"), (7, "improving"), (20, "bounding"), (21, "improving")];
        assert_eq!(phase_strip(&starts, 40), "       |improving");
        assert_eq!(phase_strip(&[(0, "finding paths"), (10, "placing")], 18), "|finding …|placing");
    }

    #[test]
    fn a_legend_wraps_and_then_loses_its_end() {
        let spelt = |lines| {
            Vec::from_iter(
                legend([" first", " second", " third one"].map(Span::raw).into(), 3, 17, lines)
                    .iter()
                    .map(Line::to_string),
            )
        };
        assert_eq!(spelt(2), [" first second", " third one"]);
        assert_eq!(spelt(1), [" first and 2 more"]);
    }
}
