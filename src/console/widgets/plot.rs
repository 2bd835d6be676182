//! One figure of a study against one swept setting, with a line for each combination of the others.

use std::collections::BTreeMap;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Style};
use ratatui::symbols::Marker;
use ratatui::text::Span;
use ratatui::widgets::canvas::{self, Canvas};
use unicode_width::UnicodeWidthStr;

use super::{draw_hint, write_ticks};
use crate::audit::Figure;
use crate::console::theme::Theme;
use crate::domain::text::{grouped, harmless};
use crate::formats::clip;
use crate::studies::{Axis, Place};

/// Letters mark the points, so that colour is not needed to tell lines apart.
const LETTERS: [&str; 6] = ["a", "b", "c", "d", "e", "f"];
/// Values whose largest is so many times their smallest get a log scale.
const LOG_FROM: f64 = 50.0;

pub struct Plot<'a> {
    pub axes: &'a [Axis],
    /// The axis that runs from left to right.
    pub across: usize,
    pub points: Vec<(&'a Place, &'a Figure)>,
    /// The selected cell, whose line is always among those drawn.
    pub selected: Option<&'a Place>,
}

/// Where each value lies, from 0 to 1.
fn positions(axis: &Axis) -> Vec<f64> {
    let spots: Vec<f64> = match axis.numbers.as_deref() {
        Some(all @ [first, _, .., last]) if *first > 0.0 && last / first >= LOG_FROM && !is_even(all) => {
            all.iter().map(|value| value.ln()).collect()
        }
        Some(all) => all.to_vec(),
        None => (0..axis.values.len()).map(|place| place as f64).collect(),
    };
    let (first, last) = (spots[0], spots[spots.len() - 1]);
    spots.iter().map(|spot| if last > first { (spot - first) / (last - first) } else { 0.5 }).collect()
}

/// Whether the last step is about as long as the first.
fn is_even(rising: &[f64]) -> bool {
    rising[rising.len() - 1] - rising[rising.len() - 2] < 2.0 * (rising[1] - rising[0])
}

/// A line's points: each with its place across, unless the setting means nothing to it, and its number.
type Points<'a> = Vec<(Option<usize>, f64, &'a Figure)>;

impl<'a> Plot<'a> {
    fn others(&self, place: &Place) -> Place {
        place.iter().enumerate().map(|(axis, at)| at.filter(|_| axis != self.across)).collect()
    }

    fn lines(&self) -> Vec<(Place, Points<'a>)> {
        let mut lines: BTreeMap<Place, Points> = BTreeMap::new();
        for &(place, figure) in &self.points {
            let point = figure.number().map(|number| (place[self.across], number, figure));
            lines.entry(self.others(place)).or_default().extend(point);
        }
        lines.values_mut().for_each(|points| points.sort_by_key(|point| point.0));
        lines.into_iter().collect()
    }

    pub fn draw(&self, theme: &Theme, frame: &mut Frame, area: Rect) {
        let (all, chosen) = (self.lines(), self.selected.map(|place| self.others(place)));
        let most = LETTERS.len().min(usize::from(area.height).saturating_sub(2)).max(1);
        let at = all.iter().position(|(others, _)| Some(others) == chosen.as_ref());
        let first = at.unwrap_or(0) / most * most;
        let lines = &all[first..all.len().min(first + most)];
        if area.height < 4 || lines.iter().all(|(_, points)| points.is_empty()) {
            return draw_hint("No run that is done has this figure yet.", frame, area);
        }
        let selected = at.map(|at| at - first);
        let legend = if all.len() > 1 { self.legend(lines, selected, (first, all.len()), theme) } else { Vec::new() };
        let width = legend.iter().map(|entry| entry.width() as u16).max().unwrap_or(0).min(area.width * 2 / 5);
        let [left, right] = Layout::horizontal([Constraint::Fill(1), Constraint::Length(width)]).spacing(2).areas(area);
        for (entry, row) in legend.into_iter().zip(right.rows()) {
            frame.render_widget(Span::styled(clip(&harmless(&entry.content), width.into()), entry.style), row);
        }
        self.draw_lines(lines, selected, theme, frame, left);
    }

    fn legend(
        &self,
        lines: &[(Place, Points)],
        selected: Option<usize>,
        (first, total): (usize, usize),
        theme: &Theme,
    ) -> Vec<Span<'static>> {
        let others = || self.axes.iter().enumerate().filter(|(axis, _)| *axis != self.across);
        let heading = others().map(|(_, axis)| axis.name.as_str()).collect::<Vec<_>>().join(", ");
        let mut legend = vec![Span::styled(format!("   {heading}"), theme.heading)];
        for (line, (place, _)) in lines.iter().enumerate() {
            let values = others().filter_map(|(index, axis)| Some(axis.values[place[index]?].to_string()));
            let (cursor, name) =
                (if selected == Some(line) { '>' } else { ' ' }, values.collect::<Vec<_>>().join(", "));
            legend.push(Span::styled(format!("{cursor}{} {name}", LETTERS[line]), theme.series[line]));
        }
        let page = format!("   {} to {} of {}", grouped(first + 1), grouped(first + lines.len()), grouped(total));
        legend.extend((lines.len() < total).then(|| page.into()));
        legend
    }

    fn draw_lines(
        &self,
        lines: &[(Place, Points)],
        selected: Option<usize>,
        theme: &Theme,
        frame: &mut Frame,
        area: Rect,
    ) {
        let points = || lines.iter().flat_map(|(_, points)| points);
        let extremes = points().min_by(|a, b| a.1.total_cmp(&b.1)).zip(points().max_by(|a, b| a.1.total_cmp(&b.1)));
        let Some((low, high)) = extremes else { return };
        let cursor = self.selected.map(|place| place[self.across]);
        let own = selected.and_then(|line| lines[line].1.iter().find(|point| Some(point.0) == cursor));
        let labelled = || [low, high].into_iter().chain(own);
        let margin = points().map(|point| point.2.to_string().width()).max().unwrap_or(0);
        let left = (margin as u16 + 3).min(area.width);
        let plot = Rect { x: area.x + left, width: area.width - left, height: area.height - 1, ..area };
        let (rows, columns) = (f64::from(plot.height - 1), f64::from(plot.width.saturating_sub(1)));
        let height_of = |value: f64| if high.1 > low.1 { (value - low.1) / (high.1 - low.1) } else { 0.5 };
        let row_of = |value: f64| plot.y + ((1.0 - height_of(value)) * rows).round() as u16;
        let (axis, xs) = (&self.axes[self.across], positions(&self.axes[self.across]));
        let column_of = |x: f64| plot.x + (x * columns).round() as u16;
        // A cell that the setting does not apply to is drawn as a level from side to side.
        let spots = |points: &Points| -> Vec<(f64, f64)> {
            let across = |at: Option<usize>| at.map_or(vec![0.0, 1.0], |at| vec![xs[at]]);
            points.iter().flat_map(|&(at, value, _)| across(at).into_iter().map(move |x| (x, value))).collect()
        };
        let paint = |context: &mut canvas::Context| {
            for ((_, points), style) in lines.iter().zip(theme.series) {
                for pair in spots(points).windows(2) {
                    let [(x1, y1), (x2, y2)] = [pair[0], pair[1]].map(|(x, value)| (x, height_of(value)));
                    context.draw(&canvas::Line::new(x1, y1, x2, y2, style.fg.unwrap_or(Color::Reset)));
                }
            }
        };
        // The middle of a character's dots is where its letter points.
        let (pad_x, pad_y) = (0.25 / columns.max(1.0), 0.375 / rows);
        let canvas = Canvas::default().marker(Marker::Braille).x_bounds([-pad_x, 1.0 + pad_x]);
        frame.render_widget(canvas.y_bounds([-pad_y, 1.0 + pad_y]).paint(paint), plot);

        let mut write = |x: u16, y: u16, text: &str, style: Style| super::write(frame, area, (x, y), text, style);
        (plot.top()..plot.bottom()).for_each(|y| write(area.x + margin as u16 + 2, y, "│", theme.faint));
        labelled().for_each(|point| write(area.x, row_of(point.1), &format!(" {:>margin$} ┤", point.2), Style::new()));
        // Where points meet, that of the selected line is on top.
        for line in (0..lines.len()).rev().chain(selected) {
            let mark = |(x, value)| write(column_of(x), row_of(value), LETTERS[line], theme.series[line].bold());
            spots(&lines[line].1).into_iter().for_each(mark);
        }
        if let Some((line, &(at, value, _))) = selected.zip(own) {
            let x = column_of(at.map_or(0.0, |at| xs[at]));
            write(x, row_of(value), &LETTERS[line].to_uppercase(), theme.selected);
        }
        let labels = axis.values.iter().map(|value| clip(&harmless(&value.to_string()), 16).into_owned());
        write_ticks(frame, area, 1, xs.iter().map(|&x| column_of(x)).zip(labels));
    }
}
