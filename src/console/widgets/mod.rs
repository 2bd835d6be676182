//! Parts that several screens draw.

pub mod chart;
pub mod grid;
pub mod heatmap;
pub mod map;
pub mod pages;
pub mod plot;
pub mod risk_map;
pub mod spectrum;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span, Text};
use ratatui::widgets::{Block, Clear};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::theme::Theme;
use crate::domain::text::harmless;
use crate::formats::clip;

/// A margin is as wide as the labels of so many rows need, so that a huge chart is not measured in every frame.
const ROWS_MEASURED: usize = 500;

/// Draws a border, and returns the area inside it.
pub fn panel<'a>(title: impl Into<Line<'a>>, focused: bool, theme: &Theme, frame: &mut Frame, area: Rect) -> Rect {
    let block =
        Block::bordered().border_style(if focused { theme.accent.not_bold() } else { theme.faint }).title(title);
    frame.render_widget(&block, area);
    block.inner(area)
}

pub fn title(text: &str, focused: bool, theme: &Theme) -> Span<'static> {
    Span::styled(format!(" {} ", harmless(text)), if focused { theme.accent } else { theme.plain_heading() })
}

/// Clears a box in the middle of `within`, and returns the area inside it.
pub fn pop_up(name: &str, (width, height): (u16, u16), theme: &Theme, frame: &mut Frame, within: Rect) -> Rect {
    let area = within.centered(Constraint::Length(width), Constraint::Length(height));
    frame.render_widget(Clear, area);
    panel(title(name, true, theme), true, theme, frame, area).inner(Margin::new(1, 0))
}

/// Breaks users' text into harmless lines, at spaces where it can.
pub fn wrap(text: &str, width: u16) -> Vec<String> {
    let (width, mut lines, mut line) = (usize::from(width).max(2), Vec::new(), String::new());
    for word in harmless(text).split(' ') {
        if !line.is_empty() {
            if line.width() + 1 + word.width() > width { lines.push(std::mem::take(&mut line)) } else { line.push(' ') }
        }
        for letter in word.chars() {
            if line.width() + letter.width().unwrap_or(0) > width {
                lines.push(std::mem::take(&mut line));
            }
            line.push(letter);
        }
    }
    lines.push(line);
    lines
}

/// Says what would fill an empty pane.
pub fn draw_hint(hint: &str, frame: &mut Frame, area: Rect) {
    let lines = wrap(hint, area.width.saturating_sub(2));
    let middle = area.centered_vertically(Constraint::Length(lines.len() as u16));
    frame.render_widget(Text::from_iter(lines).centered(), middle);
}

/// Names on the left and values on the right, a pair to a line.
pub fn name_value_lines(pairs: &[(String, String)], width: u16) -> Vec<Line<'static>> {
    let line = |(name, value): &(String, String)| {
        let room = usize::from(width).saturating_sub(name.width() + 1);
        let value = clip(&harmless(value), room).into_owned();
        Line::from(format!("{} {}{value}", harmless(name), " ".repeat(room.saturating_sub(value.width()))))
    };
    pairs.iter().map(line).collect()
}

/// A line of text being typed, with the cursor in it.
pub fn draw_input(prompt: &str, input: &tui_input::Input, frame: &mut Frame, area: Rect) {
    let skip = (prompt.width() as u16).min(area.width);
    let field = Rect { x: area.x + skip, width: area.width - skip, ..area };
    let scroll = input.visual_scroll(usize::from(field.width).saturating_sub(1));
    frame.render_widget(Span::raw(prompt), area);
    frame.render_widget(ratatui::widgets::Paragraph::new(harmless(input.value())).scroll((0, scroll as u16)), field);
    frame.set_cursor_position((field.x + input.visual_cursor().saturating_sub(scroll) as u16, field.y));
}

pub fn progress_bar(share: f64, width: usize) -> String {
    let full = (share.clamp(0.0, 1.0) * width as f64).round() as usize;
    "█".repeat(full) + &"░".repeat(width - full)
}

/// Users' text, made harmless, and cut or padded to this width.
pub fn fitted(text: &str, width: usize) -> String {
    let text = clip(&harmless(text), width).into_owned();
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

/// The last so many characters of a text, of which the first is `…` if any are lost.
pub fn tail(text: &str, most: usize) -> String {
    match text.chars().count().saturating_sub(most) {
        0 => text.into(),
        excess => ['…'].into_iter().chain(text.chars().skip(excess + 1)).collect(),
    }
}

/// A row's name in a margin of this width, after the cursor if it has that.
fn row_label(name: &str, has_cursor: bool, margin: usize) -> Span<'static> {
    Span::raw(format!("{}{} ", if has_cursor { '>' } else { ' ' }, fitted(name, margin - 2)))
}

/// Writes text at a column and a row, as far as it lies `within`.
fn write(frame: &mut Frame, within: Rect, (x, y): (u16, u16), text: &str, style: Style) {
    frame.render_widget(Span::styled(text, style), Rect::new(x, y, text.width() as u16, 1).intersection(within));
}

/// Centres labels on their columns in the last row, and leaves out any that would come within `gap` of the one before.
fn write_ticks(frame: &mut Frame, area: Rect, gap: u16, ticks: impl Iterator<Item = (u16, String)>) {
    let mut free_from = area.x;
    for (column, label) in ticks {
        let width = label.width() as u16;
        let left = column.saturating_sub(width / 2).min(area.right().saturating_sub(width));
        if left >= free_from {
            write(frame, area, (left, area.bottom() - 1), &label, Style::new());
            free_from = left + width + gap;
        }
    }
}

/// Fills lines of this width with the entries of a legend, in their order.
fn flow(entries: impl Iterator<Item = Span<'static>>, width: u16) -> Vec<Line<'static>> {
    let mut lines: Vec<Line> = Vec::new();
    for entry in entries {
        match lines.last_mut().filter(|line| line.width() + entry.width() <= width.into()) {
            Some(line) => line.push_span(entry),
            None => lines.push(entry.into()),
        }
    }
    lines
}

/// A line across `area` that says how many lines are hidden below the fold, if any are.
pub fn draw_rule(hidden: usize, theme: &Theme, frame: &mut Frame, area: Rect) {
    let more = if hidden > 0 { format!(" {hidden} more ↓") } else { String::new() };
    frame.render_widget(Line::styled(format!("{more:─>0$}", area.width.into()), theme.faint), area);
}

/// Takes so many lines off the top of `area`, and returns them.
pub fn take_top(area: &mut Rect, lines: u16) -> Rect {
    let [top, rest] = Layout::vertical([Constraint::Length(lines), Constraint::Fill(1)]).areas(*area);
    *area = rest;
    top
}
