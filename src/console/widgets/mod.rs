//! Parts that several screens draw.

pub mod chart;
mod chart_labels;
pub mod grid;
pub mod heatmap;
pub mod map;
pub mod pages;
pub mod plot;
pub mod risk_map;
mod rows;
pub mod spectrum;

use ratatui::Frame;
use ratatui::layout::{Constraint, Margin, Rect};
use ratatui::text::{Line, Span, Text};
use ratatui::widgets::{Block, Clear};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::theme::Theme;
use crate::domain::text::harmless;
use crate::formats::clip;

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
