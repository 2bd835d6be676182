//! A heatmap with a cursor: the traffic between nodes, or the wavelengths of links.

use std::collections::HashMap;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::{ROWS_MEASURED, draw_hint, row_label};
use crate::analysis::Part;
use crate::audit::{Audited, Figure};
use crate::console::action::Motion;
use crate::console::theme::Theme;
use crate::domain::text::harmless;
use crate::domain::{DemandSet, Rate};

const SHADES: [&str; 4] = ["░", "▒", "▓", "█"];
const LONGEST_LABEL: usize = 22;

/// The shade of a share above 0.
pub(super) fn shade(share: f64) -> &'static str {
    SHADES[((share * 4.0).ceil() as usize).clamp(1, 4) - 1]
}

#[derive(Clone, Copy)]
enum Cell {
    Traffic(Rate),
    Lit { pipe: usize, id: u64, fill: f64 },
    Reserved,
}

pub struct Heatmap {
    rows: Vec<String>,
    /// How many wavelengths make the columns. Without any, the columns are the nodes of the rows.
    wavelengths: Option<usize>,
    cells: HashMap<(usize, usize), Cell>,
    largest: Rate,
    cursor: (usize, usize),
}

impl Heatmap {
    pub fn of_traffic(demands: &DemandSet) -> Self {
        let (mut rows, mut places, mut traffic) = (Vec::new(), HashMap::new(), HashMap::new());
        for row in demands.rows() {
            let [from, to] = [&row.source, &row.target].map(|name| {
                *places.entry(name).or_insert_with(|| {
                    rows.push(name.clone());
                    rows.len() - 1
                })
            });
            *traffic.entry((from, to)).or_insert(0) += row.rate.bps() * u64::from(row.count);
        }
        let largest = Rate::from_bps(traffic.values().copied().max().unwrap_or(0));
        let cells = traffic.into_iter().map(|(pair, bps)| (pair, Cell::Traffic(Rate::from_bps(bps)))).collect();
        Self { rows, wavelengths: None, cells, largest, cursor: (0, 1) }
    }

    /// A row per link or, where the directions are apart, per direction.
    pub fn of_wavelengths(plan: &Audited) -> Self {
        let (network, per_link) = (plan.problem().network(), if plan.problem().rules().duplex { 1 } else { 2 });
        let (mut rows, mut cells) = (Vec::new(), HashMap::new());
        for link in network.link_indices() {
            for name in network.spell_fibres(link, plan.problem().rules().duplex) {
                let reserved = network[link].reserved.iter();
                cells.extend(reserved.map(|wavelength| ((rows.len(), wavelength as usize), Cell::Reserved)));
                rows.push(name);
            }
        }
        for (place, (pipe, traced)) in plan.pipes().enumerate() {
            let cell = Cell::Lit { pipe: place, id: pipe.id.0, fill: traced.fill() };
            for &(link, tail) in &traced.fibres {
                let row = link.index() * per_link + usize::from(tail == Some(network[link].b));
                cells.extend(pipe.wavelength.map(|wavelength| ((row, wavelength as usize), cell)));
            }
        }
        let columns = cells.keys().map(|&(_, wavelength)| wavelength + 1).max();
        Self { rows, wavelengths: columns.or(Some(1)), cells, largest: Rate::ZERO, cursor: (0, 0) }
    }

    fn width(&self) -> usize {
        self.wavelengths.unwrap_or(self.rows.len())
    }

    pub fn selected(&self) -> Option<Part> {
        if let Cell::Lit { pipe, .. } = self.cells.get(&self.cursor)? { Some(Part::Pipe(*pipe)) } else { None }
    }

    pub fn go(&mut self, motion: Motion) {
        let (down, across) = match motion {
            Motion::Up => (-1, 0),
            Motion::Down => (1, 0),
            Motion::Left => (0, -1),
            Motion::Right => (0, 1),
            Motion::PageUp => (-10, 0),
            Motion::PageDown => (10, 0),
            Motion::Top => (isize::MIN, 0),
            Motion::Bottom => (isize::MAX, 0),
        };
        let moved = |at: usize, by: isize, count: usize| at.saturating_add_signed(by).min(count.saturating_sub(1));
        self.cursor = (moved(self.cursor.0, down, self.rows.len()), moved(self.cursor.1, across, self.width()));
    }

    /// What the cursor is on, and the key to the shades.
    fn caption(&self) -> (String, String) {
        let (row, column) = self.cursor;
        let place = match self.wavelengths {
            None => format!("{} > {}", self.rows[row], self.rows[column]),
            Some(_) => format!("{}, wave {column}", self.rows[row]),
        };
        let holds = match self.cells.get(&self.cursor) {
            None => if self.wavelengths.is_some() { "dark" } else { "nothing" }.into(),
            Some(Cell::Traffic(rate)) => format!("{} Gb/s", Figure::Rate(*rate)),
            Some(Cell::Lit { id, fill, .. }) => format!("lightpath {id}, {} full", Figure::Share(*fill)),
            Some(Cell::Reserved) => "reserved".into(),
        };
        let most =
            if self.wavelengths.is_some() { "full".into() } else { format!("{} Gb/s", Figure::Rate(self.largest)) };
        (format!("{place}: {holds}"), format!("{} up to {most}", SHADES.concat()))
    }

    pub fn draw(&self, focused: bool, theme: &Theme, frame: &mut Frame, area: Rect) {
        if self.rows.is_empty() || area.height < 3 {
            return draw_hint("", frame, area);
        }
        // Nodes are numbered from 1 down the side, so that the columns need only their numbers.
        let label = |row: usize| {
            if self.wavelengths.is_none() {
                format!("{:>3} {}", row + 1, self.rows[row])
            } else {
                self.rows[row].clone()
            }
        };
        let (height, first_number) = (usize::from(area.height - 2), usize::from(self.wavelengths.is_none()));
        let window =
            |at: usize, room: usize, count: usize| at.saturating_sub(room / 2).min(count.saturating_sub(room))..count;
        let margin =
            (0..self.rows.len().min(ROWS_MEASURED)).map(|row| label(row).width()).max().unwrap_or(0).min(LONGEST_LABEL)
                + 2;
        let room = usize::from(area.width).saturating_sub(margin);
        let size = (room / self.width()).clamp(1, 3);
        let columns = window(self.cursor.1, room / size, self.width()).take(room / size);
        let mut header = " ".repeat(margin);
        let is_numbered = |column: usize| size == 3 && column < 99 || (column + first_number).is_multiple_of(5);
        for (place, column) in columns.clone().enumerate().filter(|&(_, column)| is_numbered(column)) {
            header = format!("{header:<0$}{1}", margin + place * size, column + first_number);
        }
        frame.render_widget(Line::styled(header, theme.heading), Rect { height: 1, ..area });
        for (line, row) in area.rows().skip(1).zip(window(self.cursor.0, height, self.rows.len()).take(height)) {
            let name = row_label(&label(row), row == self.cursor.0, margin);
            let cell = |column: usize| {
                let (glyph, style) = match self.cells.get(&(row, column)) {
                    _ if focused && (row, column) == self.cursor => ("+", theme.selected),
                    None => return Span::styled(format!("{:<size$}", "·"), theme.faint),
                    Some(Cell::Reserved) => ("x", theme.bad),
                    Some(Cell::Lit { fill, .. }) => (shade(*fill), theme.series[0]),
                    Some(Cell::Traffic(rate)) => (shade(rate.as_gbps() / self.largest.as_gbps()), theme.series[0]),
                };
                Span::styled(format!("{:<size$}", glyph.repeat(size.min(2))), style)
            };
            frame.render_widget(Line::from_iter([name].into_iter().chain(columns.clone().map(cell))), line);
        }
        let ((caption, key), bottom) = (self.caption(), Rect { y: area.bottom() - 1, height: 1, ..area });
        // A long caption sends the key to the border below.
        let is_beside = caption.width() + key.width() + 3 < area.width.into();
        let line = Rect { y: bottom.y + u16::from(!is_beside), ..bottom };
        frame.render_widget(Line::from(Span::styled(format!(" {key} "), theme.border_text())).right_aligned(), line);
        frame.render_widget(Span::styled(format!(" {}", harmless(&caption)), theme.heading), bottom);
    }
}
