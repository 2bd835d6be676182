//! The network as a map.

use std::collections::HashSet;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};
use ratatui::symbols::Marker;
use ratatui::text::{Line, Span};
use ratatui::widgets::canvas::{Canvas, Context, Points};
use unicode_width::UnicodeWidthStr;

use super::draw_hint;
use crate::analysis::Footprint;
use crate::console::theme::Theme;
use crate::domain::text::harmless;
use crate::domain::{LinkIx, Network, NodeIx};
use crate::formats::clip;
use crate::report::layout;

/// For each third of the load, the dots from one drawn dot to the next, so that load shows without colour.
const GAPS: [usize; 3] = [4, 2, 1];
const LONGEST_LABEL: usize = 14;
/// The dots of a dash, and of the gap after it.
const DASH: usize = 3;

/// How a link is drawn, in the order in which links cover one another.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stroke {
    /// By its load.
    Plain,
    Down,
    /// Thick dashes, for a backup or a former route.
    Alternative,
    Selected,
}

/// A column and a row.
type Cell = (u16, u16);

pub struct Map {
    names: Vec<String>,
    /// Rightwards and downwards, in one unit.
    places: Vec<(f64, f64)>,
    /// Of each link: its two ends, and the third of the greatest load that it is in.
    links: Vec<(usize, usize, usize)>,
    /// The load of the busiest link, if there is a plan.
    busiest: Option<u64>,
}

impl Map {
    /// `loads` are per link; without a plan there are none.
    pub fn new(network: &Network, loads: &[u64]) -> Self {
        let busiest = loads.iter().copied().max();
        let shade = |link: usize| match (loads.get(link), busiest) {
            (Some(load), Some(busiest)) => ((load * 3).saturating_sub(1) / busiest.max(1)) as usize,
            _ => GAPS.len() - 1,
        };
        Self {
            names: network.nodes().iter().map(|node| clip(&harmless(&node.name), LONGEST_LABEL).into_owned()).collect(),
            places: layout::places(network),
            links: network
                .links()
                .iter()
                .enumerate()
                .map(|(index, link)| (link.a.index(), link.b.index(), shade(index)))
                .collect(),
            busiest,
        }
    }

    /// The mean of these nodes' places.
    pub fn middle_of(&self, nodes: &[NodeIx]) -> (f64, f64) {
        let mean = |axis: fn((f64, f64)) -> f64| {
            nodes.iter().map(|node| axis(self.places[node.index()])).sum::<f64>() / nodes.len().max(1) as f64
        };
        (mean(|place| place.0), mean(|place| place.1))
    }

    /// Each node's cell. A cell is twice as tall as it is wide; the map keeps its shape, within reason.
    fn cells(&self, area: Rect) -> Vec<(u16, u16)> {
        let extent = |axis: fn(&(f64, f64)) -> f64| {
            let (low, high) =
                self.places.iter().map(axis).fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at), high.max(at)));
            (low, (high - low).max(1e-9))
        };
        let ((left, width), (top, height)) = (extent(|place| place.0), extent(|place| place.1));
        let (columns, rows) = (f64::from(area.width - 5), f64::from(area.height - 1));
        let (across, down) = (columns / width, rows / height);
        let (across, down) = (across.min(down * 4.0), down.min(across));
        let cell = |&(x, y): &(f64, f64)| {
            (
                2.0 + (columns - across * width) / 2.0 + (x - left) * across,
                (rows - down * height) / 2.0 + (y - top) * down,
            )
        };
        self.places.iter().map(cell).map(|(x, y)| (area.x + x.round() as u16, area.y + y.round() as u16)).collect()
    }

    pub fn draw(&self, highlight: &Footprint, theme: &Theme, frame: &mut Frame, whole: Rect) {
        if self.names.is_empty() || whole.width < 12 || whole.height < 4 {
            let hint = if self.names.is_empty() { "No nodes yet. Press + to add one." } else { "" };
            return draw_hint(hint, frame, whole);
        }
        let area = Rect { height: whole.height - u16::from(self.busiest.is_some()), ..whole };
        let (cells, shades) = (
            self.cells(area),
            if self.busiest.is_some() { [theme.faint, theme.good, theme.warning] } else { [theme.faint; 3] },
        );
        let mut strokes = vec![Stroke::Plain; self.links.len()];
        highlight.outage.links.iter().for_each(|link| strokes[link.index()] = Stroke::Down);
        highlight.backup.iter().chain(&highlight.former).for_each(|link| strokes[link.index()] = Stroke::Alternative);
        highlight.links.iter().for_each(|link| strokes[link.index()] = Stroke::Selected);
        // In braille dots, from the bottom left.
        let dot = |(x, y): (u16, u16)| (f64::from(x - area.x) * 2.0 + 0.5, f64::from(area.bottom() - y) * 4.0 - 2.5);
        let paint = |context: &mut Context| {
            for stroke in [Stroke::Plain, Stroke::Down, Stroke::Alternative, Stroke::Selected] {
                for (&(a, b, shade), _) in self.links.iter().zip(&strokes).filter(|(_, own)| **own == stroke) {
                    let ((x, y), (far_x, far_y)) = (dot(cells[a]), dot(cells[b]));
                    let steps = (far_x - x).abs().max((far_y - y).abs()).max(1.0);
                    let (style, is_drawn): (Style, &dyn Fn(&usize) -> bool) = match stroke {
                        Stroke::Plain => (shades[shade], &|step| step.is_multiple_of(GAPS[shade])),
                        Stroke::Down => (theme.bad, &|step| step.is_multiple_of(GAPS[0])),
                        Stroke::Alternative => (theme.series[1], &|step| (step / DASH).is_multiple_of(2)),
                        Stroke::Selected => (theme.accent, &|_| true),
                    };
                    let along = (0..=steps as usize).filter(is_drawn).map(|step| step as f64 / steps);
                    let mut dots: Vec<(f64, f64)> =
                        along.map(|share| (x + (far_x - x) * share, y + (far_y - y) * share)).collect();
                    if stroke >= Stroke::Alternative {
                        let (right, up) = if (far_x - x).abs() > (far_y - y).abs() { (0.0, 1.0) } else { (1.0, 0.0) };
                        dots.extend(dots.clone().into_iter().map(|(x, y)| (x + right, y + up)));
                    }
                    context.draw(&Points { coords: &dots, color: style.fg.unwrap_or(Color::Reset) });
                }
            }
        };
        let bounds = |cells: u16, dots: f64| [0.0, f64::from(cells) * dots - 1.0];
        frame.render_widget(
            Canvas::default()
                .marker(Marker::Braille)
                .x_bounds(bounds(area.width, 2.0))
                .y_bounds(bounds(area.height, 4.0))
                .paint(paint),
            area,
        );
        let middle = |link: &LinkIx| {
            let (a, b) = (cells[self.links[link.index()].0], cells[self.links[link.index()].1]);
            (a.0.midpoint(b.0), a.1.midpoint(b.1))
        };
        let failed_nodes = highlight.outage.nodes.iter().map(|node| cells[node.index()]);
        let crosses: Vec<(u16, u16)> = highlight.outage.links.iter().map(middle).chain(failed_nodes).collect();
        self.draw_nodes((&cells, &crosses), &highlight.nodes.iter().copied().collect(), theme, frame, area);
        for (x, y) in crosses {
            frame.render_widget(Span::styled("X", theme.bad.patch(theme.selected)), Rect::new(x, y, 1, 1));
        }
        if let Some(busiest) = self.busiest {
            let line = Rect { y: area.bottom(), height: 1, ..area };
            let key = |(third, sample): (u64, &str)| {
                let most = busiest * third / 3;
                Span::styled(format!(" {sample} {}{most}", if most > 0 { "≤" } else { "" }), shades[third as usize - 1])
            };
            let loads = [Span::raw("waves")].into_iter().chain([(1, "⠂ ⠂"), (2, "⠂⠂⠂"), (3, "⠒⠒⠒")].map(key));
            let (loads, routes) = (Line::from_iter(loads), route_key(highlight, theme));
            // Where only one key fits, that of the routes matters more.
            if loads.width() + routes.width() < line.width.into() {
                frame.render_widget(loads.right_aligned(), line);
            }
            frame.render_widget(routes, line);
        }
    }

    /// A label takes the first free place around its node, and is left out if there is none. Selected nodes choose first.
    fn draw_nodes(
        &self,
        (cells, crosses): (&[Cell], &[Cell]),
        chosen: &HashSet<NodeIx>,
        theme: &Theme,
        frame: &mut Frame,
        area: Rect,
    ) {
        let mut taken: HashSet<(i32, i32)> = cells.iter().chain(crosses).map(|&(x, y)| (x.into(), y.into())).collect();
        let mut order: Vec<(bool, usize)> =
            (0..cells.len()).map(|node| (!chosen.contains(&NodeIx::new(node)), node)).collect();
        order.sort_unstable();
        for &(is_plain, node) in order.iter().rev() {
            let mark =
                if is_plain { Span::styled("○", theme.plain_heading()) } else { Span::styled("●", theme.accent) };
            frame.render_widget(mark, Rect::new(cells[node].0, cells[node].1, 1, 1));
        }
        for (is_plain, node) in order {
            let (name, x, y) = (&self.names[node], i32::from(cells[node].0), i32::from(cells[node].1));
            let width = name.width() as i32;
            let centred = (x - width / 2).min(i32::from(area.right()) - width).max(area.x.into());
            let spots = [
                (x + 1, y),
                (x - width, y),
                (centred, y - 1),
                (centred, y + 1),
                (x, y - 1),
                (x, y + 1),
                (x - width + 1, y - 1),
                (x - width + 1, y + 1),
            ];
            let is_inside = |left: i32, row: i32| {
                left >= area.x.into()
                    && left + width <= area.right().into()
                    && (area.y.into()..area.bottom().into()).contains(&row)
            };
            // A blank at each end keeps two labels from reading as one.
            let is_free = |left: i32, row: i32| {
                (left - 1..=left + width).all(|column| (column, row) == (x, y) || !taken.contains(&(column, row)))
            };
            if let Some((left, row)) = spots.into_iter().find(|&(left, row)| is_inside(left, row) && is_free(left, row))
            {
                taken.extend((left..left + width).map(|column| (column, row)));
                let style = if is_plain { theme.border_text() } else { theme.accent.patch(theme.selected) };
                frame.render_widget(
                    Span::styled(name.as_str(), style),
                    Rect::new(left as u16, row as u16, width as u16, 1),
                );
            }
        }
    }
}

/// The key to a service's two routes, and to what has failed.
fn route_key(Footprint { links, backup, former, outage, .. }: &Footprint, theme: &Theme) -> Line<'static> {
    let entries = [
        (!backup.is_empty(), " ⠶⠶⠶ working ", theme.accent),
        (!backup.is_empty(), " ⠶ ⠶ backup ", theme.series[1]),
        (!former.is_empty() && !links.is_empty(), " ⠶⠶⠶ new ", theme.accent),
        (!former.is_empty(), " ⠶ ⠶ former ", theme.series[1]),
        (!outage.failed.is_empty(), " X down ", theme.bad),
    ];
    entries.into_iter().filter(|entry| entry.0).map(|(_, text, style)| Span::styled(text, style)).collect()
}
