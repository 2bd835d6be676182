//! Draws a form: its fields, and below them the help or the fault of the focused one.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span, Text};
use unicode_width::UnicodeWidthStr;

use super::{Field, Form, SEPARATOR};
use crate::console::files::FileHints;
use crate::console::theme::Theme;
use crate::console::widgets::{draw_input, draw_rule, fitted, pop_up, tail, wrap};
use crate::domain::text::{harmless, some_of};
use crate::formats::clip;

const WIDTH: u16 = 76;
/// The least and the most columns that the labels of a section take.
const LABEL_WIDTHS: (usize, usize) = (18, 44);
const HELP_LINES: usize = 2;

enum Row<'a> {
    Section(&'a str),
    Field(usize),
}

impl Field {
    fn section_and_label(&self) -> (&str, &str) {
        self.key.split_once('.').unwrap_or(("", &self.key))
    }
}

impl Form {
    fn rows(&self) -> Vec<Row<'_>> {
        let (mut rows, mut current) = (Vec::new(), "");
        for (index, field) in self.fields.iter().enumerate() {
            let (section, _) = field.section_and_label();
            rows.extend((std::mem::replace(&mut current, section) != section).then_some(Row::Section(section)));
            rows.push(Row::Field(index));
        }
        rows
    }

    /// What matches the letters being typed, while that is still open.
    fn matches(&self, theme: &Theme) -> Option<(String, Style)> {
        const SHOWN: usize = 8;
        let (field, typed) = (&self.fields[self.focus], &self.typed);
        if typed.is_empty() {
            let names = Some(field.candidates()).filter(|names| !names.is_empty() && self.editing.is_some())?;
            return Some((format!("Tab takes the first: {}", some_of(&names, SHOWN)), Style::new()));
        }
        match &field.choices_for(typed)[..] {
            [] => Some((format!("Nothing matches \"{typed}\". Backspace takes a letter back."), theme.bad)),
            [_] => None,
            choices => Some((format!("\"{typed}\" matches {}", some_of(choices, SHOWN)), Style::new())),
        }
    }

    pub fn draw(&self, theme: &Theme, frame: &mut Frame, within: Rect) {
        if let Some(preview) = &self.preview {
            return preview.draw(self, theme, frame, within);
        }
        let (rows, focused) = (self.rows(), &self.fields[self.focus]);
        let matches = self.matches(theme);
        let (message, style) = match (&self.refusal, &matches, &focused.fault) {
            _ if self.waiting => ("Working…", Style::new()),
            (None, Some((matches, style)), _) => (matches.as_str(), *style),
            (Some(fault), ..) | (_, _, Some(fault)) => (fault.as_str(), theme.bad),
            _ => (focused.help.as_str(), Style::new()),
        };
        let styled = |text: &str, style: Style, most: usize| {
            let mut lines = wrap(text, WIDTH.min(within.width) - 4);
            // A command that is cut short must not look whole.
            if lines.len() > most {
                let rest = lines.split_off(most - 1).join(" ");
                lines.push(clip(&rest, usize::from(WIDTH.min(within.width) - 4)).into_owned());
            }
            lines.into_iter().map(move |line| Line::styled(line, style))
        };
        let mut message: Vec<Line> = styled(message, style, 6).collect();
        message.resize(message.len().max(HELP_LINES), Line::default());
        message.extend(self.command.iter().flat_map(|command| styled(command, theme.faint, 3)));
        match self.fresh_hints().filter(|_| self.refusal.is_none()) {
            Some(FileHints { preview: Some(preview), .. }) => message.extend(match &preview.outcome {
                Ok(expected) => styled(&format!("Holds {}. Enter shows how it is read.", expected.size), theme.good, 6),
                Err(fault) => styled(fault, theme.bad, 6),
            }),
            Some(FileHints { candidates: Some(names), .. }) => message.extend(styled(names, theme.faint, 3)),
            _ => {}
        }
        let footer = message.len() as u16;
        let inside = pop_up(&self.title(), (WIDTH, rows.len() as u16 + footer + 3), theme, frame, within);
        let [list, rule, below] =
            Layout::vertical([Constraint::Fill(1), Constraint::Length(1), Constraint::Length(footer)]).areas(inside);

        let page = usize::from(list.height);
        let place = rows.iter().position(|row| matches!(row, Row::Field(index) if *index == self.focus)).unwrap_or(0);
        let top = place.saturating_sub(page / 2).min(rows.len().saturating_sub(page));
        for (line, row) in list.rows().zip(&rows[top..]) {
            match *row {
                Row::Section(name) => frame.render_widget(Line::styled(name, theme.heading), line),
                Row::Field(index) => self.draw_field(index, theme, frame, line),
            }
        }
        draw_rule(rows.len().saturating_sub(top + page), theme, frame, rule);
        frame.render_widget(Text::from(message), below);
    }

    fn draw_field(&self, index: usize, theme: &Theme, frame: &mut Frame, line: Rect) {
        let (field, focused) = (&self.fields[index], index == self.focus);
        let sign = if field.fault.is_some() { '!' } else { ' ' };
        let (section, name) = field.section_and_label();
        let of_section = self.fields.iter().map(Field::section_and_label).filter(|(other, _)| *other == section);
        let width = of_section.map(|(_, name)| name.width()).fold(LABEL_WIDTHS.0, usize::max).min(LABEL_WIDTHS.1);
        let label = format!("{}{sign}{}", if focused { '>' } else { ' ' }, fitted(name, width));
        if let Some(input) = self.editing.as_ref().filter(|_| focused) {
            return draw_input(&format!("{label}  "), input, frame, line);
        }
        let (open, close) = if focused && !field.choices.is_empty() { ("‹ ", " ›") } else { ("  ", "") };
        let listed = field.value.replace(SEPARATOR, ", ");
        let value = if listed.is_empty() && focused { " ".into() } else { harmless(&listed) };
        let label_style = match (&field.fault, focused) {
            (Some(_), _) => theme.bad,
            (None, true) => theme.accent,
            (None, false) => Style::new(),
        };
        // The end of a long list is the part that keys change.
        let room = usize::from(line.width).saturating_sub(label.width() + 4);
        let value = if focused && field.value.contains(SEPARATOR) { tail(&value, room) } else { value.into_owned() };
        let value = Span::styled(value, if focused { theme.selected } else { Style::new() });
        frame.render_widget(Line::from(vec![Span::styled(label, label_style), open.into(), value, close.into()]), line);
    }
}
