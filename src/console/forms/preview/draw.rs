//! Draws the import preview: one table, and below it what would be stored or why not.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span, Text};
use unicode_width::UnicodeWidthStr;

use super::{Choice, Preview};
use crate::console::forms::Form;
use crate::console::theme::Theme;
use crate::console::widgets::{draw_rule, fitted, pop_up, tail, wrap};
use crate::domain::text::harmless;
use crate::formats::{IGNORE, TablePreview};

const WIDTH: u16 = 140;
const WIDEST_COLUMN: usize = 24;
/// The lines of a table above its rows: its name, a gap, the meanings and the headings.
const ABOVE_ROWS: usize = 4;
/// The rows that long notes leave room for.
const FEWEST_ROWS: usize = 4;
pub const NOTES_STEP: usize = 3;

impl Preview {
    fn notes(&self, form: &Form, theme: &Theme) -> Vec<(String, Style)> {
        let outcome = match (form.waiting, &form.refusal, form.fresh_hints()) {
            (true, ..) => return vec![("Working…".into(), Style::new())],
            (_, Some(refusal), _) => return vec![(refusal.clone(), theme.bad)],
            (.., None) => return vec![("Reading…".into(), Style::new())],
            (.., Some(hints)) => hints.preview.as_ref().map(|preview| &preview.outcome),
        };
        match outcome {
            None => vec![("A path is missing, or names no file. Esc goes back to the paths.".into(), theme.bad)],
            Some(Err(fault)) => {
                let keys = "Here the arrows do what --as and --column do, and Esc leads to the other options.";
                [(fault.clone(), theme.bad)]
                    .into_iter()
                    .chain(fault.contains(" --").then(|| (keys.into(), Style::new())))
                    .collect()
            }
            Some(Ok(expected)) => {
                let files = expected.files.iter().map(|file| (format!("Reads {file}."), Style::new()));
                let warnings = expected.warnings.iter().map(|warning| (format!("Note: {warning}."), theme.warning));
                [(format!("Holds {}.", expected.size), theme.good)].into_iter().chain(warnings).chain(files).collect()
            }
        }
    }

    pub fn draw(&self, form: &Form, theme: &Theme, frame: &mut Frame, within: Rect) {
        let (tables, width) = (form.tables(), WIDTH.min(within.width));
        let wrapped = |(note, style): (String, Style)| {
            wrap(&note, width.saturating_sub(4)).into_iter().map(move |line| Line::styled(line, style))
        };
        let notes: Vec<Line> = self.notes(form, theme).into_iter().flat_map(wrapped).collect();
        // The height is that of the longest table, so that the page stays put from one table to the next.
        let rows = tables.iter().map(|table| table.rows.len()).max();
        let (most, least) = rows.map_or((0, 0), |rows| (ABOVE_ROWS + rows, ABOVE_ROWS + rows.min(FEWEST_ROWS)));
        let height = (most + 1 + notes.len().max(NOTES_STEP) + 2).min(within.height.into()) as u16;
        let inside = pop_up("Import: how the files are read", (width, height), theme, frame, within);
        let above = usize::from(inside.height).saturating_sub(1 + notes.len()).clamp(least, most) as u16;
        let [above, rule, below] =
            Layout::vertical([Constraint::Length(above), Constraint::Length(1), Constraint::Fill(1)]).areas(inside);
        if let Some(table) = tables.get(self.table) {
            frame.render_widget(
                Text::from(self.table_lines(form, table, tables.len(), theme, above.width.into())),
                above,
            );
        }
        let hidden = notes.len().saturating_sub(below.height.into());
        self.scroll.set(self.scroll.get().min(hidden));
        draw_rule(hidden - self.scroll.get(), theme, frame, rule);
        frame.render_widget(Text::from_iter(notes.into_iter().skip(self.scroll.get())), below);
        self.was_seen.set(form.fresh_preview().is_some() && !below.is_empty());
    }

    fn table_lines(
        &self,
        form: &Form,
        table: &TablePreview,
        tables: usize,
        theme: &Theme,
        width: usize,
    ) -> Vec<Line<'static>> {
        let choice = |text: &str, is_focused: bool, style: Style| match is_focused {
            true => Span::styled(format!("‹{text}›"), theme.selected),
            false => Span::styled(format!(" {text} "), style),
        };
        let kind = Choice::of(table, None).value(&form.values);
        let place = if tables > 1 { format!("Table {} of {tables}: ", self.table + 1) } else { String::new() };
        // The end of a long path is the part that tells files apart.
        let name = tail(&harmless(&table.name), width.saturating_sub(place.width() + 20));
        let title = [format!("{place}{name} holds ").into(), choice(kind, self.column.is_none(), theme.accent)];

        let meanings: Vec<_> = table.columns.iter().map(|it| Choice::of(table, Some(it)).value(&form.values)).collect();
        let count = table.rows.iter().map(Vec::len).chain([meanings.len()]).max().unwrap_or(0);
        let widths = (0..count).map(|at| {
            let cells =
                table.rows.iter().filter_map(|row| row.get(at)).chain(table.columns.get(at).map(|it| &it.heading));
            cells
                .map(|cell| cell.width())
                .chain(meanings.get(at).map(|it| it.len()))
                .max()
                .unwrap_or(0)
                .min(WIDEST_COLUMN)
        });
        let widths: Vec<usize> = widths.collect();
        let focus = self.column.unwrap_or(0).min(count.saturating_sub(1));
        let fits = |first: &usize| widths[*first..=focus].iter().map(|width| width + 2).sum::<usize>() <= width;
        let shown = (0..focus).find(fits).unwrap_or(focus)..count;
        let line = |cell: &dyn Fn(usize) -> Span<'static>| Line::from_iter(shown.clone().map(cell));
        let cell = |text: Option<&String>, at: usize, style| {
            Span::styled(format!(" {} ", fitted(text.map_or("", |it| it), widths[at])), style)
        };
        let is_ignored = |at: usize| meanings.get(at) == Some(&IGNORE);

        let mut lines = vec![Line::from_iter(title), Line::default()];
        if !meanings.is_empty() {
            let style = |at| if is_ignored(at) { theme.faint } else { theme.accent };
            lines.push(line(&|at| {
                choice(&fitted(meanings.get(at).unwrap_or(&""), widths[at]), self.column == Some(at), style(at))
            }));
            lines.push(line(&|at| cell(table.columns.get(at).map(|column| &column.heading), at, theme.heading)));
        }
        let style = |at| if is_ignored(at) { theme.faint } else { Style::new() };
        lines.extend(table.rows.iter().map(|row| line(&|at| cell(row.get(at), at, style(at)))));
        lines
    }
}
