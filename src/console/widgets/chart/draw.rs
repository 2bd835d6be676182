//! Draws a chart with its axes and legend.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};
use ratatui::symbols::Marker;
use ratatui::text::{Span, Text};
use ratatui::widgets::canvas::{self, Canvas};
use unicode_width::UnicodeWidthStr;

use super::labels::{legend, phase_strip, time_ticks};
use super::{Chart, Curve, LONGEST_NAME, Subplot};
use crate::console::theme::Theme;
use crate::console::widgets::{draw_hint, write, write_ticks};
use crate::domain::text::{grouped, harmless};
use crate::formats::clip;
use crate::report::charts::EARLIEST;

/// The least stretch of an x axis.
const SHORTEST: f64 = 1e-4;

impl Chart {
    pub fn draw(&self, log_time: bool, theme: &Theme, frame: &mut Frame, area: Rect) {
        let most_lines = usize::from(area.height / 4).max(1);
        let legend = legend(self.main.legend(theme), self.main.curves.len(), area.width, most_lines);
        let below =
            Rect { y: area.y + legend.len() as u16, height: area.height.saturating_sub(legend.len() as u16), ..area };
        frame.render_widget(Text::from(legend).right_aligned(), area);
        if self.main.points().next().is_none() || below.height < 4 || area.width < 24 {
            return draw_hint("No complete plan to chart yet.", frame, below);
        }
        let (first, last) = range(self.main.points().map(|point| point.0));
        let (is_time, placed) = (self.ticks.is_empty(), self.placed.as_ref().filter(|_| below.height >= 8));
        let margin = placed.into_iter().chain([&self.main]).map(Subplot::label_width).max().unwrap_or(0) + 2;
        let tags = self.main.curves.iter().map(|curve| curve.tag.width()).max().unwrap_or(0) as u16;
        let width = area.width.saturating_sub(margin + tags).max(2);
        let mut axis = XAxis { log: log_time && is_time, start: first, end: last, left: area.x + margin, width };
        axis.start = match axis.log {
            true => axis.scale(first).floor(),
            // Reading the input may have taken longer than a construction.
            false if is_time && self.placed.is_none() => 0.0,
            false => first,
        };
        axis.end = axis.scale(last).max(axis.start + SHORTEST);

        let starts = self
            .phases
            .iter()
            .map(|(seconds, name)| (usize::from(axis.column(axis.scale(*seconds)) - axis.left), &**name));
        let strip = phase_strip(&Vec::from_iter(starts), area.right().saturating_sub(axis.left).into());
        let has_strip = below.height > 7 && self.phases.len() > 1 && !strip.is_empty();
        let height = below.height - 1 - u16::from(has_strip);
        let lower = if placed.is_some() { (height * 2 / 5).max(3) } else { 0 };
        self.main.draw(&axis, is_time, theme, frame, Rect { height: height - lower, ..below });
        if let Some(placed) = placed {
            let subplot = Rect { y: below.y + height - lower, height: lower, ..below };
            placed.draw(&axis, true, theme, frame, subplot);
            write(frame, subplot, (axis.left, subplot.y), " requests placed ", Style::new());
        }
        if has_strip {
            write(frame, area, (axis.left, area.bottom() - 2), &strip, theme.faint);
        }
        let ticks = if is_time { time_ticks(axis.start, axis.end, axis.log) } else { self.ticks.clone() };
        write_ticks(frame, area, 2, ticks.into_iter().map(|(x, label)| (axis.column(x), label)));
    }
}

fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

/// The x axis that the subplots share. Its ends are scaled.
struct XAxis {
    log: bool,
    start: f64,
    end: f64,
    left: u16,
    width: u16,
}

impl XAxis {
    fn scale(&self, x: f64) -> f64 {
        if self.log { x.max(EARLIEST).log10() } else { x }
    }

    fn column(&self, scaled: f64) -> u16 {
        let share = ((scaled - self.start) / (self.end - self.start)).clamp(0.0, 1.0);
        self.left + (share * f64::from(self.width - 1)).round() as u16
    }
}

impl Subplot {
    fn points(&self) -> impl Iterator<Item = &(f64, f64)> {
        self.curves.iter().flat_map(|curve| curve.steps.iter().chain(&curve.dots))
    }

    fn range(&self) -> (f64, f64) {
        let (low, high) = range(self.points().map(|point| point.1).chain(self.bounds.iter().copied()));
        (low, high.max(low + 1.0))
    }

    /// The levels that a y axis of this height names. Where two share a row, the later wins.
    fn levels(&self, height: u16) -> Vec<(f64, String)> {
        let (low, high) = self.range();
        let spell = |value: f64| grouped(if high - low < 4.0 { (value * 10.0).round() / 10.0 } else { value.round() });
        let middle = (height >= 5).then(|| high - (high - low) * f64::from(height / 2) / f64::from(height - 1));
        middle.iter().chain(&[high, low]).chain(&self.bounds).map(|&value| (value, spell(value))).collect()
    }

    fn row_of(&self, value: f64, area: Rect) -> u16 {
        let (low, high) = self.range();
        area.y + ((high - value) / (high - low) * f64::from(area.height - 1)).round() as u16
    }

    fn label_width(&self) -> u16 {
        let (low, high) = self.range();
        grouped(high.round()).width() as u16 + if high - low < 4.0 { 2 } else { 0 }
    }

    /// The curves with their colours, the best first. An incomplete plan's result is text, and so comes after the costs.
    fn ranked(&self, theme: &Theme) -> Vec<(&Curve, Style)> {
        let mut ranked: Vec<_> = self.curves.iter().zip(theme.series.into_iter().cycle()).collect();
        ranked.sort_by(|(a, _), (b, _)| match (&a.result, &b.result) {
            (Some(a), Some(b)) => a.order(b),
            (a, b) => a.is_none().cmp(&b.is_none()),
        });
        ranked
    }

    fn legend(&self, theme: &Theme) -> Vec<Span<'static>> {
        let entry = |(curve, style): (&Curve, Style)| match &curve.result {
            Some(result) => Span::styled(format!(" ─ {} {result}", clip(&harmless(&curve.name), LONGEST_NAME)), style),
            None => Span::styled(format!(" ─ {}", harmless(&curve.name)), style),
        };
        let mut entries: Vec<Span> = self.ranked(theme).into_iter().map(entry).collect();
        entries.extend(self.curves.iter().any(|curve| !curve.dots.is_empty()).then(|| " ·· current".into()));
        entries.extend((!self.bounds.is_empty()).then(|| " ┄┄ bound".into()));
        entries
    }

    fn draw(&self, axis: &XAxis, tags_the_end: bool, theme: &Theme, frame: &mut Frame, area: Rect) {
        let ((low, high), rows) = (self.range(), f64::from(area.height - 1));
        let plot = Rect { x: axis.left, width: axis.width, ..area }.intersection(area);
        let row_of = |value: f64| self.row_of(value, area);
        for y in area.top()..area.bottom() {
            write(frame, area, (axis.left - 1, y), "│", theme.faint);
        }
        for &bound in &self.bounds {
            write(frame, area, (axis.left, row_of(bound)), &"┄".repeat(plot.width.into()), theme.faint);
        }
        let margin = usize::from(axis.left - area.x - 2);
        for (value, label) in self.levels(area.height) {
            write(frame, area, (area.x, row_of(value)), &format!("{label:>margin$} ┤"), Style::new());
        }
        // The best is drawn last, and so lies on top.
        let ranked = self.ranked(theme);
        let paint = |context: &mut canvas::Context| {
            for (curve, style) in ranked.iter().rev() {
                let dots: Vec<(f64, f64)> = curve.dots.iter().map(|&(x, y)| (axis.scale(x), y)).collect();
                context.draw(&canvas::Points { coords: &dots, color: theme.faint.fg.unwrap_or(Color::Reset) });
                let colour = style.fg.unwrap_or(Color::Reset);
                let corners = curve.steps.iter().zip(curve.steps.iter().skip(1).chain(curve.steps.last()));
                for (&(from, before), &(to, after)) in corners {
                    context.draw(&canvas::Line::new(axis.scale(from), before, axis.scale(to), before, colour));
                    context.draw(&canvas::Line::new(axis.scale(to), before, axis.scale(to), after, colour));
                }
            }
        };
        // The middle of a row's four dots is where its label points.
        let pad = (high - low) / rows * 0.375;
        let canvas = Canvas::default().marker(Marker::Braille).x_bounds([axis.start, axis.end]);
        frame.render_widget(canvas.y_bounds([low - pad, high + pad]).paint(paint), plot);
        self.draw_tags(axis, tags_the_end, theme, frame, area);
    }

    /// Writes each curve's tag at its end or else at its peak, as a day's load ends at nothing.
    fn draw_tags(&self, axis: &XAxis, at_end: bool, theme: &Theme, frame: &mut Frame, area: Rect) {
        let mut tagged: Vec<Rect> = Vec::new();
        for (curve, style) in self.ranked(theme) {
            let peak = curve.steps.iter().max_by(|a, b| a.1.total_cmp(&b.1));
            let Some(&(x, y)) = (if at_end { curve.steps.last() } else { peak }) else { continue };
            let own = Rect::new(axis.column(axis.scale(x)) + 1, self.row_of(y, area), curve.tag.width() as u16, 1);
            // A tag that would run into a better line's moves a row up, or is left out.
            let places = [own, Rect { y: own.y.saturating_sub(1).max(area.y), ..own }];
            if let Some(place) = places.into_iter().find(|place| tagged.iter().all(|other| !other.intersects(*place))) {
                write(frame, area, (place.x, place.y), &curve.tag, style);
                tagged.push(place);
            }
        }
    }
}
