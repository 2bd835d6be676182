//! Draws the list of plans, and below it the selected one's totals and pages.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::{Line, Span, Text};

use super::{LoadedPlan, PlansScreen};
use crate::analysis::Footprint;
use crate::audit::{Figure, Measure};
use crate::console::screens::{DrawContext, TALL, WIDE};
use crate::console::theme::Theme;
use crate::console::widgets::grid::GridStyle;
use crate::console::widgets::pages::PagesStyle;
use crate::console::widgets::{draw_hint, name_value_lines, panel, take_top, title, wrap};
use crate::domain::text::harmless;
use crate::formats::clip;
use crate::report;
use crate::store::Run;

pub(super) fn draw_list(
    screen: &PlansScreen,
    DrawContext { theme, marks, .. }: DrawContext,
    frame: &mut Frame,
    area: Rect,
) {
    let focused = !screen.in_pages;
    let inside = panel(title("Plans", focused, theme), focused, theme, frame, area);
    let style = GridStyle { focused, marks, empty: "No plans yet. Press n to start a run." };
    screen.list.draw(&style, theme, frame, inside);
}

pub fn draw(screen: &PlansScreen, context: DrawContext, frame: &mut Frame, area: Rect) {
    let Some(run) = screen.list.selected_run().and_then(|id| context.listing.run(id)) else {
        return draw_list(screen, context, frame, area);
    };
    let (theme, is_tall, mut below) = (context.theme, area.height >= TALL, area);
    let most = if screen.in_pages && !is_tall { 4 } else { (area.height / 3).max(4) };
    draw_list(screen, context, frame, take_top(&mut below, (screen.list.height() + 2).min(most)));
    let Some(loaded) = screen.current() else { return draw_hint("Loading…", frame, below) };

    // On a small terminal, the pages after the first need the room.
    if let Some(advice) = loaded.advice.as_ref().filter(|_| is_tall || screen.pages.current() == 0) {
        let lines = wrap(advice, area.width.saturating_sub(4));
        let above = take_top(&mut below, lines.len().min(2) as u16).inner(Margin::new(2, 0));
        frame.render_widget(Text::from_iter(lines).style(theme.warning), above);
    }
    if let Some((_, summary)) = &screen.what_if {
        let summary = clip(&harmless(summary), usize::from(area.width).saturating_sub(3)).into_owned();
        frame.render_widget(Span::styled(format!("  {summary}"), theme.bad), take_top(&mut below, 1));
    }
    let highlight = screen.footprint(&loaded.plan);
    if area.width >= WIDE {
        let on_map = (!screen.pages.shows_map() && below.height >= 24).then_some(&highlight);
        let width = Constraint::Length(if on_map.is_some() { area.width * 2 / 5 } else { 32 });
        let [pages, side] = Layout::horizontal([Constraint::Fill(1), width]).areas(below);
        draw_side(run, loaded, on_map, theme, frame, side);
        below = pages;
    } else if screen.what_if.is_none() {
        frame.render_widget(headline(loaded, theme, area.width), take_top(&mut below, 1));
    }
    let style = PagesStyle { focused: screen.in_pages, log_time: false, highlight: &highlight, empty: "None." };
    screen.pages.draw(&style, theme, frame, below);
}

fn spell_total(loaded: &LoadedPlan, (measure, figure): &(Measure, Figure)) -> (String, String) {
    (report::total_heading(measure, loaded.plan.problem().rules().model), figure.to_string())
}

/// As many totals as fit one line. The lower bound is left out, as the gap tells it.
fn headline(loaded: &LoadedPlan, theme: &Theme, width: u16) -> Line<'static> {
    let mut line = Line::default();
    let known =
        loaded.totals.iter().filter(|(measure, figure)| *measure != Measure::LowerBound && *figure != Figure::Missing);
    for (name, value) in known.map(|total| spell_total(loaded, total)) {
        let pair = Line::from(vec![Span::raw(format!("  {} ", harmless(&name))), Span::styled(value, theme.heading)]);
        if line.width() + pair.width() > width.into() {
            break;
        }
        line.spans.extend(pair);
    }
    line
}

/// All the totals: in one column, or in two below a map that shows `on_map`.
fn draw_side(
    run: &Run,
    loaded: &LoadedPlan,
    on_map: Option<&Footprint>,
    theme: &Theme,
    frame: &mut Frame,
    mut area: Rect,
) {
    let totals = Vec::from_iter(loaded.totals.iter().map(|total| spell_total(loaded, total)));
    let columns = if on_map.is_some() { 2 } else { 1 };
    let rows = totals.len().div_ceil(columns);
    if let Some(highlight) = on_map {
        let height = area.height.saturating_sub(rows as u16 + 2);
        let inside = panel(title("Map", false, theme), false, theme, frame, take_top(&mut area, height));
        loaded.map.draw(highlight, theme, frame, inside);
    }
    let inside = panel(title(&run.label(), false, theme), false, theme, frame, area).inner(Margin::new(1, 0));
    let columns = Layout::horizontal(vec![Constraint::Fill(1); columns]).spacing(3).split(inside);
    for (totals, &column) in totals.chunks(rows).zip(columns.iter()) {
        frame.render_widget(Text::from(name_value_lines(totals, column.width)), column);
    }
}
