//! Step charts with labelled axes.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};
use ratatui::symbols::Marker;
use ratatui::text::{Span, Text};
use ratatui::widgets::canvas::{self, Canvas};
use unicode_width::UnicodeWidthStr;

use super::chart_labels::{legend, phase_strip, time_ticks};
use super::draw_hint;
use crate::analysis::series;
use crate::audit::{Audited, Figure};
use crate::console::theme::Theme;
use crate::domain::text::{grouped, harmless};
use crate::formats::clip;
use crate::report::charts::{EARLIEST, Steps, cost_steps, load_steps};
use crate::report::spend_steps;
use crate::solve::{Partial, Point};
use crate::store::Run;

/// The least stretch of an x axis.
const SHORTEST: f64 = 1e-4;
const LONGEST_NAME: usize = 24;

#[derive(Default)]
struct Series {
    name: String,
    /// Written at the end of the line, so that colour is not needed to tell lines apart.
    tag: String,
    /// What it comes to. The least leads the legend.
    result: Option<Figure>,
    steps: Steps,
    /// Loose dots behind the line.
    dots: Vec<(f64, f64)>,
}

/// Lines on one y axis.
#[derive(Default)]
struct Band {
    series: Vec<Series>,
    /// Levels to draw a dashed line at.
    bounds: Vec<f64>,
}

#[derive(Default)]
pub struct Chart {
    main: Band,
    /// Below it, the requests that a lone construction has placed, against all that there are.
    placed: Option<Band>,
    /// Marks along the x axis. Without them it is run time, in seconds.
    ticks: Vec<(f64, String)>,
    /// When each phase of a lone run began.
    phases: Vec<(f64, String)>,
}

/// How a run built its first plan, unless it went on to improve that for longer: the rise from nothing would flatten
/// the curve that matters then.
fn construction(trace: &[Point]) -> Vec<(f64, Partial)> {
    let built: Vec<_> = trace.iter().filter_map(|point| Some((point.seconds, point.partial?))).collect();
    let best = cost_steps(trace, |point| point.best);
    let searches =
        best.windows(2).any(|pair| pair[0].1 != pair[1].1) || trace.iter().any(|point| point.current.is_some());
    let lasted = |from: Option<f64>, to: Option<f64>| from.zip(to).map_or(0.0, |(from, to)| to - from);
    let [began, ended] = [built.first(), built.last()].map(|point| point.map(|point| point.0));
    let afterwards = lasted(ended, trace.last().map(|point| point.seconds));
    // A search that has found nothing better still has its time to show.
    let is_overshadowed = afterwards > lasted(began, ended) && (searches || afterwards > 1.0);
    if is_overshadowed { Vec::new() } else { built }
}

impl Chart {
    /// Best cost over time. Of a lone run, also its current cost, or the cost and the requests placed as it is built.
    /// Beside other runs, a plan that is half built would look cheap.
    pub fn of_costs(runs: &[(&Run, &[Point])]) -> Self {
        let lone = if let [(_, trace)] = runs { *trace } else { &[] };
        let built = construction(lone);
        let series = |&(run, trace): &(&Run, &[Point])| {
            let live =
                run.progress.best.filter(|_| run.status.is_active()).map(|best| (run.progress.seconds, best.as_f64()));
            let so_far = built.iter().map(|(seconds, partial)| (*seconds, partial.cost.as_f64()));
            Series {
                name: run.label(),
                tag: run.id.to_string(),
                result: Some(run.cost_figure()).filter(|cost| *cost != Figure::Missing),
                steps: so_far.chain(cost_steps(trace, |point| point.best)).chain(live).collect(),
                dots: cost_steps(lone, |point| point.current),
            }
        };
        // Runs on one problem share their best bound.
        let best_bound = |run: &Run| {
            runs.iter()
                .filter(|(other, _)| run.solves_the_same_as(other))
                .filter_map(|(other, _)| other.gap_bound())
                .max()
        };
        let bounds = runs.iter().filter_map(|(run, _)| Some(best_bound(run)?.as_f64())).collect();
        let placed = built.last().map(|(_, last)| {
            let all = last.requests as f64;
            let so_far = built.iter().map(|(seconds, partial)| (*seconds, partial.placed as f64));
            let steps =
                so_far.chain(cost_steps(lone, |point| point.best).into_iter().map(|(seconds, _)| (seconds, all)));
            let series = Series { name: "requests placed".into(), steps: steps.collect(), ..Series::default() };
            Band { series: vec![series], bounds: vec![all] }
        });
        let mut phases: Vec<_> =
            lone.iter().filter(|it| !it.phase.is_empty()).map(|it| (it.seconds, &it.phase)).collect();
        phases.dedup_by_key(|(_, phase)| *phase);
        let phases = phases.into_iter().map(|(seconds, phase)| (seconds, phase.clone())).collect();
        Self { main: Band { series: runs.iter().map(series).collect(), bounds }, placed, ticks: Vec::new(), phases }
    }

    /// Lit lightpaths, and the wavelengths that the traffic alone would fill, through a scheduled plan's day.
    pub fn of_load(plan: &Audited) -> Self {
        let (lightpaths, traffic, ticks) = load_steps(plan, 6);
        let series =
            |name: &str, tag: &str, steps| Series { name: name.into(), tag: tag.into(), steps, ..Series::default() };
        let series = vec![series("L: lightpaths", "L", lightpaths), series("T: traffic, in wavelengths", "T", traffic)];
        Self { main: Band { series, bounds: Vec::new() }, ticks, ..Self::default() }
    }

    /// The total that a chain of plans has spent, period by period.
    pub fn of_spend(chain: &series::Series) -> Self {
        let (lines, ticks) = spend_steps(chain);
        let line = |(name, tag, steps): (&str, &str, _)| Series {
            name: format!("{tag}: {name}"),
            tag: tag.into(),
            steps,
            ..Series::default()
        };
        let ticks = ticks.into_iter().map(|(x, name)| (x, clip(&harmless(&name), LONGEST_NAME).into())).collect();
        Self {
            main: Band { series: lines.into_iter().map(line).collect(), bounds: Vec::new() },
            ticks,
            ..Self::default()
        }
    }

    pub fn draw(&self, log_time: bool, theme: &Theme, frame: &mut Frame, area: Rect) {
        let most_lines = usize::from(area.height / 4).max(1);
        let legend = legend(self.main.legend(theme), self.main.series.len(), area.width, most_lines);
        let below =
            Rect { y: area.y + legend.len() as u16, height: area.height.saturating_sub(legend.len() as u16), ..area };
        frame.render_widget(Text::from(legend).right_aligned(), area);
        if self.main.points().next().is_none() || below.height < 4 || area.width < 24 {
            return draw_hint("No complete plan to chart yet.", frame, below);
        }
        let (first, last) = range(self.main.points().map(|point| point.0));
        let (is_time, placed) = (self.ticks.is_empty(), self.placed.as_ref().filter(|_| below.height >= 8));
        let margin = placed.into_iter().chain([&self.main]).map(Band::label_width).max().unwrap_or(0) + 2;
        let tags = self.main.series.iter().map(|series| series.tag.width()).max().unwrap_or(0) as u16;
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
            let band = Rect { y: below.y + height - lower, height: lower, ..below };
            placed.draw(&axis, true, theme, frame, band);
            write(frame, band, (axis.left, band.y), " requests placed ", Style::new());
        }
        if has_strip {
            write(frame, area, (axis.left, area.bottom() - 2), &strip, theme.faint);
        }
        let mut free_from = area.x;
        for (x, label) in &if is_time { time_ticks(axis.start, axis.end, axis.log) } else { self.ticks.clone() } {
            let width = label.width() as u16;
            let left = axis.column(*x).saturating_sub(width / 2).min(area.right().saturating_sub(width));
            if left >= free_from {
                write(frame, area, (left, area.bottom() - 1), label, Style::new());
                free_from = left + width + 2;
            }
        }
    }
}

fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

fn write(frame: &mut Frame, within: Rect, (x, y): (u16, u16), text: &str, style: Style) {
    frame.render_widget(Span::styled(text, style), Rect::new(x, y, text.width() as u16, 1).intersection(within));
}

/// The x axis that the bands share. Its ends are scaled.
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

impl Band {
    fn points(&self) -> impl Iterator<Item = &(f64, f64)> {
        self.series.iter().flat_map(|series| series.steps.iter().chain(&series.dots))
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

    fn label_width(&self) -> u16 {
        let (low, high) = self.range();
        grouped(high.round()).width() as u16 + if high - low < 4.0 { 2 } else { 0 }
    }

    /// The series with their colours, the best first. An incomplete plan's result is text, and so comes after the costs.
    fn ranked(&self, theme: &Theme) -> Vec<(&Series, Style)> {
        let mut ranked: Vec<_> = self.series.iter().zip(theme.series.into_iter().cycle()).collect();
        ranked.sort_by(|(a, _), (b, _)| match (&a.result, &b.result) {
            (Some(a), Some(b)) => a.order(b),
            (a, b) => a.is_none().cmp(&b.is_none()),
        });
        ranked
    }

    fn legend(&self, theme: &Theme) -> Vec<Span<'static>> {
        let entry = |(series, style): (&Series, Style)| match &series.result {
            Some(result) => Span::styled(format!(" ─ {} {result}", clip(&harmless(&series.name), LONGEST_NAME)), style),
            None => Span::styled(format!(" ─ {}", harmless(&series.name)), style),
        };
        let mut entries: Vec<Span> = self.ranked(theme).into_iter().map(entry).collect();
        entries.extend(self.series.iter().any(|series| !series.dots.is_empty()).then(|| " ·· current".into()));
        entries.extend((!self.bounds.is_empty()).then(|| " ┄┄ bound".into()));
        entries
    }

    fn draw(&self, axis: &XAxis, tags_the_end: bool, theme: &Theme, frame: &mut Frame, area: Rect) {
        let ((low, high), rows) = (self.range(), f64::from(area.height - 1));
        let plot = Rect { x: axis.left, width: axis.width, ..area }.intersection(area);
        let row_of = |value: f64| area.y + ((high - value) / (high - low) * rows).round() as u16;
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
            for (series, style) in ranked.iter().rev() {
                let dots: Vec<(f64, f64)> = series.dots.iter().map(|&(x, y)| (axis.scale(x), y)).collect();
                context.draw(&canvas::Points { coords: &dots, color: theme.faint.fg.unwrap_or(Color::Reset) });
                let colour = style.fg.unwrap_or(Color::Reset);
                let corners = series.steps.iter().zip(series.steps.iter().skip(1).chain(series.steps.last()));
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
        let mut tagged: Vec<Rect> = Vec::new();
        for &(series, style) in &ranked {
            // A day's load ends at nothing, so its line is tagged at its peak.
            let peak = series.steps.iter().max_by(|a, b| a.1.total_cmp(&b.1));
            let Some(&(x, y)) = (if tags_the_end { series.steps.last() } else { peak }) else { continue };
            let own = Rect::new(axis.column(axis.scale(x)) + 1, row_of(y), series.tag.width() as u16, 1);
            // A tag that would run into a better line's moves a row up, or is left out.
            let places = [own, Rect { y: own.y.saturating_sub(1).max(area.y), ..own }];
            if let Some(place) = places.into_iter().find(|place| tagged.iter().all(|other| !other.intersects(*place))) {
                write(frame, area, (place.x, place.y), &series.tag, style);
                tagged.push(place);
            }
        }
    }
}
