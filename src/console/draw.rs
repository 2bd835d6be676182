//! The frame around every screen: the tabs above and the bar below.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span, Text};
use ratatui::widgets::Clear;

use super::action::{Action, Binding, Tab};
use super::overlay::{self, Overlay};
use super::screens::{DrawContext, catalogue, compare, plans, runs, studies};
use super::state::State;
use super::theme;
use super::widgets::wrap;
use crate::domain::text::grouped;
use crate::store::RunStatus;

const SMALLEST: (u16, u16) = (60, 16);

pub fn draw(state: &State, frame: &mut Frame) {
    let area = frame.area();
    if area.width < SMALLEST.0 || area.height < SMALLEST.1 {
        let message = format!(
            "Waveloom needs {}x{}, and this terminal is {}x{}. Enlarge it, or press q.",
            SMALLEST.0, SMALLEST.1, area.width, area.height
        );
        return frame.render_widget(Text::from_iter(wrap(&message, area.width)), area);
    }
    let [top, body, bar] =
        Layout::vertical([Constraint::Length(1), Constraint::Fill(1), Constraint::Length(1)]).areas(area);
    draw_tabs(state, frame, top);
    let context =
        DrawContext { theme: &state.theme, listing: &state.listing, marks: &state.marks, log_time: state.log_time };
    match state.tab {
        tab if state.zoomed => state.screen_of(tab).draw_focused(context, frame, body),
        Tab::Catalogue => catalogue::draw(&state.catalogue, context, frame, body),
        Tab::Runs => runs::draw(&state.runs, context, frame, body),
        Tab::Plans => plans::draw(&state.plans, context, frame, body),
        Tab::Compare => compare::draw(&state.compare, context, frame, body),
        Tab::Studies => studies::draw(&state.studies, context, frame, body),
    }
    if let Some(overlay) = &state.overlay {
        overlay::draw(overlay, &state.theme, frame, body, bar);
    }
    // A long status grows upwards, over a form too.
    if !matches!(state.overlay, Some(Overlay::Filter(_))) {
        draw_bar(state, frame, bar);
    }
    if state.theme.ascii {
        theme::to_ascii(frame.buffer_mut());
    }
}

/// The other screens' names give way to the counts: first their padding, and then all but their keys.
fn draw_tabs(state: &State, frame: &mut Frame, area: Rect) {
    let count = |status| state.listing.runs.iter().filter(|run| run.status == status).count();
    let counts =
        [(count(RunStatus::Running), "running"), (count(RunStatus::Queued), "queued"), (state.marks.len(), "marked")];
    let counts =
        counts.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{} {what}", grouped(count)));
    let counts: Vec<String> = counts.chain(state.zoomed.then(|| "zoomed".into())).collect();
    let counts = Line::from(counts.join(" · ") + " ").right_aligned();
    let tabs = |other: fn(usize, Tab) -> String, after: &str| {
        Line::from_iter((1..).zip(Tab::ALL).map(|(key, tab)| match tab == state.tab {
            true => Span::styled(format!("[{key} {tab:?}]{after}"), state.theme.accent),
            false => Span::raw(other(key, tab) + after),
        }))
    };
    let named = [tabs(|key, tab| format!(" {key} {tab:?} "), ""), tabs(|key, tab| format!("{key} {tab:?}"), " ")];
    let fitting = named.into_iter().find(|tabs| tabs.width() + counts.width() < area.width.into());
    frame.render_widget(counts, area);
    frame.render_widget(fitting.unwrap_or_else(|| tabs(|key, _| key.to_string(), " ")), area);
}

fn draw_bar(state: &State, frame: &mut Frame, area: Rect) {
    let theme = &state.theme;
    if let Some(status_line) = &state.status_line {
        // A long one grows upwards, so that its remedy is not cut off.
        let lines = wrap(&status_line.text, area.width - 2);
        let height = lines.len().clamp(1, 6) as u16;
        let area = Rect { y: area.bottom() - height, height, ..area };
        let text = Text::from_iter(lines.into_iter().map(|line| format!(" {line}")));
        frame.render_widget(Clear, area);
        return frame.render_widget(text.style(if status_line.is_error { theme.bad } else { theme.good }), area);
    }
    let is_offered =
        |binding: &Binding| binding.bar.contains(&state.tab) || matches!(binding.action, Action::Help | Action::Quit);
    let offered = state.keymap.available(state.tab).filter(|(binding, _)| is_offered(binding));
    let mut hints: Vec<(&str, &str)> = match &state.overlay {
        Some(overlay) => overlay.hints(),
        None => offered.filter_map(|(binding, keys)| Some((keys.first()?.as_str(), binding.name))).collect(),
    };
    let line = |hints: &[(&str, &str)]| -> Line<'static> {
        let spans =
            |(key, name): &(&str, &str)| [Span::styled(format!(" {key}"), theme.accent), format!(" {name} ").into()];
        Line::from_iter(hints.iter().flat_map(spans))
    };
    // The help leads to all the rest, so it is the last to go.
    while line(&hints).width() > area.width.into() && hints.len() > 1 {
        hints.remove(hints.len() - if hints[hints.len() - 1].1 == "help" { 2 } else { 1 });
    }
    frame.render_widget(line(&hints), area);
}
