//! The spectrum of each fibre, with a cursor that steps from one lightpath or gap to the next.

use std::ops::Range;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};
use ratatui::text::{Line, Span, Text};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::heatmap::shade;
use super::{ROWS_MEASURED, draw_hint, flow, row_label, wrap};
use crate::analysis::{Block, FibreSpectrum, Part, spectrum};
use crate::audit::Audited;
use crate::console::action::Motion;
use crate::console::theme::Theme;
use crate::domain::text::{counted, harmless};
use crate::domain::{Frequency, ModeIx};
use crate::report::charts::{spectrum_ticks, spell_block, spell_slots};

const LONGEST_LABEL: usize = 24;
/// The columns that a frequency takes on the ruler.
const TICK_WIDTH: u32 = 7;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Zoom {
    /// The whole band fits the width, and each column is shaded by how much of it is taken.
    Band,
    /// A column is a slot.
    Slots,
}

#[derive(Clone)]
pub struct SpectrumChart {
    zoom: Zoom,
    fibres: Vec<FibreSpectrum>,
    /// Per pipe, its mode. Colours go by a mode's rank among those in use.
    modes: Vec<Option<ModeIx>>,
    modes_in_use: Vec<(ModeIx, String)>,
    /// Per fibre and block, what it is in words.
    captions: Vec<Vec<String>>,
    /// A fibre and a slot.
    cursor: (usize, u32),
}

impl SpectrumChart {
    pub fn of(plan: &Audited) -> Self {
        let (fibres, list) = (spectrum(plan), &plan.problem().rules().transponders);
        let modes: Vec<_> = plan.plan().pipes.iter().map(|pipe| pipe.mode).collect();
        let in_use = list.modes().filter(|&(index, ..)| modes.contains(&Some(index)));
        let modes_in_use = in_use.map(|(index, _, mode)| (index, harmless(&mode.name).into_owned())).collect();
        let captions = fibres.iter().map(|it| it.blocks.iter().map(|block| spell_block(plan, block)).collect());
        Self { zoom: Zoom::Band, captions: captions.collect(), fibres, modes, modes_in_use, cursor: (0, 0) }
    }

    pub fn zoomed(&self, zoom: Zoom) -> Self {
        Self { zoom, ..self.clone() }
    }

    /// The slots of the block or the gap that holds a slot of a fibre, and the block's place.
    fn extent_at(&self, (row, slot): (usize, u32)) -> (Range<u32>, Option<usize>) {
        let fibre = &self.fibres[row];
        let next = fibre.blocks.partition_point(|block| block.slots.end <= slot);
        let gap_start = next.checked_sub(1).map_or(0, |before| fibre.blocks[before].slots.end);
        match fibre.blocks.get(next) {
            Some(block) if block.slots.contains(&slot) => (block.slots.clone(), Some(next)),
            Some(block) => (gap_start..block.slots.start, None),
            None => (gap_start..fibre.band.unwrap_or(u32::MAX), None),
        }
    }

    pub fn selected(&self) -> Option<Part> {
        let fibre = self.fibres.get(self.cursor.0)?;
        let pipe = self.extent_at(self.cursor).1.and_then(|place| fibre.blocks[place].pipe);
        Some(pipe.map_or(Part::Link(fibre.link), Part::Pipe))
    }

    pub fn go(&mut self, motion: Motion) {
        let Some(last) = self.fibres.len().checked_sub(1) else { return };
        let ((row, slot), (extent, _)) = (self.cursor, self.extent_at(self.cursor));
        let (row, slot) = match motion {
            Motion::Up => (row.saturating_sub(1), slot),
            Motion::Down => (row + 1, slot),
            Motion::PageUp => (row.saturating_sub(10), slot),
            Motion::PageDown => (row + 10, slot),
            Motion::Top => (0, slot),
            Motion::Bottom => (last, slot),
            Motion::Left => (row, self.extent_at((row, extent.start.saturating_sub(1))).0.start),
            Motion::Right => {
                (row, if extent.end < self.fibres[row].band.unwrap_or(u32::MAX) { extent.end } else { slot })
            }
        };
        let row = row.min(last);
        self.cursor = (row, slot.min(self.fibres[row].band.map_or(u32::MAX, |band| band - 1)));
    }

    fn caption(&self) -> String {
        let (extent, block) = self.extent_at(self.cursor);
        match block {
            Some(place) => self.captions[self.cursor.0][place].clone(),
            None if extent.end == u32::MAX => format!("Free from slot {} up", extent.start),
            None => format!("{} free: {}", counted(extent.len(), "slot"), spell_slots(&extent)),
        }
    }

    /// A block's letters, one for each slot, the letter for its remaining slots, and their style.
    fn appearance(&self, block: &Block, theme: &Theme) -> (Vec<char>, char, Style) {
        let mode = block.pipe.and_then(|pipe| self.modes[pipe]);
        let Some(rank) = self.modes_in_use.iter().position(|(used, _)| Some(*used) == mode) else {
            return (Vec::new(), 'x', theme.bad);
        };
        let name = self.modes_in_use[rank].1.chars().map(|letter| if letter.width() == Some(1) { letter } else { '?' });
        let style = theme.series[rank % theme.series.len()].add_modifier(Modifier::REVERSED);
        (['│'].into_iter().chain(name).collect(), '─', style)
    }

    /// The slots of one fibre that are in view. The block or gap under the cursor starts with `>`, and is not reversed.
    fn cells(&self, row: usize, view: Range<u32>, focused: bool, theme: &Theme) -> Vec<Span<'static>> {
        let (fibre, mut spans, mut at) = (&self.fibres[row], Vec::new(), view.start);
        while at < view.end.min(fibre.band.unwrap_or(u32::MAX)) {
            let (extent, block) = self.extent_at((row, at));
            let (letters, filler, mut style) =
                block.map_or((Vec::new(), '·', theme.faint), |place| self.appearance(&fibre.blocks[place], theme));
            let is_chosen = focused && row == self.cursor.0 && extent.contains(&self.cursor.1);
            if is_chosen {
                style = theme.heading.add_modifier(Modifier::UNDERLINED);
            }
            let letter = |slot: u32| match is_chosen && slot == at {
                true => '>',
                false => letters.get((slot - extent.start) as usize).copied().unwrap_or(filler),
            };
            spans.push(Span::styled((at..extent.end.min(view.end)).map(letter).collect::<String>(), style));
            at = extent.end;
        }
        spans
    }

    /// The whole of one fibre, with so many slots to a column. The cursor is a `+`.
    fn shades(&self, row: usize, (columns, scale): (u32, u32), focused: bool, theme: &Theme) -> Vec<Span<'static>> {
        let fibre = &self.fibres[row];
        let starts = (0..fibre.band.unwrap_or(u32::MAX)).step_by(scale as usize).take(columns as usize);
        let cell = |start: u32| {
            let end = start.saturating_add(scale).min(fibre.band.unwrap_or(u32::MAX));
            let from = &fibre.blocks[fibre.blocks.partition_point(|block| block.slots.end <= start)..];
            let within = from.iter().take_while(|block| block.slots.start < end);
            let overlap = |block: &Block| block.slots.end.min(end) - block.slots.start.max(start);
            let taken: u32 = within.clone().map(overlap).sum();
            match within.max_by_key(|block| overlap(block)) {
                _ if focused && row == self.cursor.0 && (start..end).contains(&self.cursor.1) => {
                    Span::styled("+", theme.selected)
                }
                None => Span::styled("·", theme.faint),
                Some(Block { pipe: None, .. }) => Span::styled("x", theme.bad),
                Some(block) => Span::styled(
                    shade(f64::from(taken) / f64::from(end - start)),
                    self.appearance(block, theme).2.not_reversed(),
                ),
            }
        };
        starts.map(cell).collect()
    }

    /// The colour of each mode, in up to three lines.
    fn key(&self, theme: &Theme, width: u16) -> Vec<Line<'static>> {
        let coloured = self.modes_in_use.iter().zip(theme.series.iter().cycle());
        let mut lines = flow(coloured.map(|((_, name), &style)| Span::styled(format!(" █ {name} "), style)), width);
        lines.truncate(3);
        lines
    }

    pub fn draw(&self, focused: bool, theme: &Theme, frame: &mut Frame, area: Rect) {
        if self.fibres.is_empty() || area.height < 3 || area.width < 30 {
            return draw_hint("", frame, area);
        }
        // Only colours need a key, and only a tall pane has lines for it.
        let has_key = self.zoom == Zoom::Band && theme.series[0] != theme.series[1] && area.height >= 12;
        let mut foot = if has_key { self.key(theme, area.width) } else { Vec::new() };
        // The lines that the longest caption takes are kept for all, so that the chart stays put.
        let longest =
            self.captions.iter().take(ROWS_MEASURED).flatten().map(|caption| caption.len()).max().unwrap_or(0);
        let mut caption = wrap(&self.caption(), area.width - 1);
        caption.resize(1 + usize::from(longest >= area.width.into() && area.height >= 8), String::new());
        foot.extend(caption.into_iter().map(|line| Line::styled(format!(" {line}"), theme.heading)));
        let height = usize::from(area.height - 1) - foot.len();
        let first = self.cursor.0.saturating_sub(height / 2).min(self.fibres.len().saturating_sub(height));
        let usage = |fibre: &FibreSpectrum| match fibre.band {
            Some(band) => format!("{}/{band}", fibre.taken()),
            None => fibre.taken().to_string(),
        };
        let widest = |text: &dyn Fn(&FibreSpectrum) -> usize| {
            self.fibres.iter().take(ROWS_MEASURED).map(text).max().unwrap_or(0)
        };
        let margin = widest(&|fibre| fibre.name.width()).min(LONGEST_LABEL).min(usize::from(area.width / 4)) + 2;
        let counts = widest(&|fibre| usage(fibre).len()).max("Slots".len()) + 1;
        let room = usize::from(area.width).saturating_sub(margin + counts) as u32;
        let (start, scale) = match self.zoom {
            Zoom::Band => (0, self.fibres.iter().map(FibreSpectrum::end).fold(1, u32::max).div_ceil(room.max(1))),
            Zoom::Slots => {
                // The view turns by half its width at a time, so that it stays put for most steps.
                let step = (room / 2).max(1);
                ((self.cursor.1 / step).saturating_sub(u32::from(self.cursor.1 % step < step / 2)) * step, 1)
            }
        };
        let view = start..start.saturating_add(room.saturating_mul(scale));

        let mut ruler = format!("{:>1$} ", "THz", margin - 1);
        for slot in spectrum_ticks(view.clone(), scale.saturating_mul(TICK_WIDTH)) {
            let column = margin + ((slot - start) / scale) as usize;
            if (view.end - slot) / scale >= TICK_WIDTH - 1 {
                ruler = format!("{ruler:<column$}│{:.1}", Frequency::of_slot(slot).as_thz());
            }
        }
        frame.render_widget(Line::styled(ruler, theme.heading), Rect { height: 1, ..area });
        frame.render_widget(
            Line::from(Span::styled("Slots", theme.heading)).right_aligned(),
            Rect { height: 1, ..area },
        );
        for (line, row) in area.rows().skip(1).take(height).zip(first..self.fibres.len()) {
            let name = row_label(&self.fibres[row].name, row == self.cursor.0, margin);
            let cells = match self.zoom {
                Zoom::Band => self.shades(row, (room, scale), focused, theme),
                Zoom::Slots => self.cells(row, view.clone(), focused, theme),
            };
            frame.render_widget(Line::from_iter([name].into_iter().chain(cells)), line);
            frame.render_widget(Line::from(usage(&self.fibres[row])).right_aligned(), line);
        }
        let lines = foot.len() as u16;
        frame.render_widget(Text::from(foot), Rect { y: area.bottom() - lines, height: lines, ..area });
    }
}

#[cfg(test)]
mod tests {
    use ratatui::Terminal;
    use ratatui::backend::TestBackend;

    use super::*;
    use crate::console::theme::to_ascii;
    use crate::testing::equipment::{Example, verified};

    fn screen(chart: &SpectrumChart, (width, height): (u16, u16)) -> String {
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        let draw = |frame: &mut Frame| {
            chart.draw(true, &Theme::monochrome(), frame, frame.area());
            to_ascii(frame.buffer_mut());
        };
        let cells = terminal.draw(draw).unwrap().buffer.content.clone();
        let lines = cells.chunks(width.max(1).into()).map(|line| line.iter().map(|it| it.symbol()).collect::<String>());
        lines.map(|line| line.trim_end().to_owned() + "\n").collect()
    }

    #[test]
    fn it_reads_in_plain_letters_and_steps_from_block_to_gap() {
        let example = Example { rules: "slots=24", reserved: "s16-19", ..Example::default() };
        let mut chart = SpectrumChart::of(&verified(&example)).zoomed(Zoom::Slots);
        chart.go(Motion::Down);
        assert_eq!(chart.caption(), "7 slots free: slots 0-6, 191.325 to 191.4125 THz");
        chart.go(Motion::Right);
        assert_eq!(chart.selected(), Some(Part::Pipe(0)));
        insta::assert_snapshot!(screen(&chart, (72, 5)), @r"
            THz       |191.4  |191.5  |191.6  |191.7  |191.8  |191.9       Slots
         L1 A-B |400G--.........xxxx....                                    7/24
        >L2 B-C .......>400G--..........                                    7/24
         L3 C-D |100....................                                    4/24
         Lightpath 1, A to C, 400G at 191.45625 THz, slots 7-13, 100.0% full
        ");
    }

    #[test]
    fn the_whole_band_fits_the_width() {
        let chart = SpectrumChart::of(&verified(&Example { reserved: "s340-383", ..Example::default() }));
        insta::assert_snapshot!(screen(&chart, (62, 5)), @r"
            THz  |191.5    |192.5    |193.5    |194.5    |195.5  Slots
        >L1 A-B +.........................................xxxxxx 7/384
         L2 B-C ,%.............................................. 7/384
         L3 C-D :............................................... 4/384
         Lightpath 1, A to C, 400G at 191.36875 THz, slots 0-6, 100.0%
        ");
    }

    #[test]
    fn no_size_and_no_motion_loses_the_cursor() {
        for (rules, zoom) in
            ["slots=14", "slots=0", "duplex=false"].into_iter().flat_map(|it| [(it, Zoom::Band), (it, Zoom::Slots)])
        {
            let mut chart = SpectrumChart::of(&verified(&Example { rules, ..Example::default() })).zoomed(zoom);
            use Motion::*;
            for motion in [Left, Right, Right, Right, Down, Right, Right, Bottom, Right, Left, PageDown, Top, Up] {
                chart.go(motion);
                for size in [(0, 0), (1, 1), (30, 3), (31, 9), (200, 4)] {
                    let cursors = screen(&chart, size).lines().filter(|line| line.starts_with('>')).count();
                    assert_eq!(cursors, usize::from(size.0 >= 30), "{rules} {size:?}");
                }
            }
        }
    }
}
