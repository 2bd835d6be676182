//! Screen 1: networks, demand sets and equipment lists, and what the selected one holds.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::{Span, Text};

use super::contents::{Contents, ContentsView, Row};
use super::{DrawContext, Screen, TALL, WIDE, wrapped_step};
use crate::analysis::{Footprint, Part};
use crate::audit::Figure;
use crate::console::action::Motion;
use crate::console::listing::Listing;
use crate::console::widgets::grid::{Grid, GridStyle, Rows};
use crate::console::widgets::pages::{Pages, PagesStyle};
use crate::console::widgets::{draw_hint, panel, take_top, title, wrap};
use crate::store::{Entry, Kind, Revision, RevisionId, entries_table};

/// From left to right, each with its title and what it says when it is empty.
const PANES: [(Kind, &str, &str); 3] = [
    (Kind::Network, "Networks", "Press i to import a network, or N to make one."),
    (Kind::Equipment, "Equipment", "Press i to import an equipment list."),
    (Kind::Demands, "Demand sets", "Press i to import demands, or a to generate some."),
];

pub struct CatalogueScreen {
    /// One for each kind of entry.
    lists: [Grid; 3],
    /// What the pages show.
    loaded: Option<(Entry, Contents)>,
    pages: Pages,
    /// The list that has the focus, or had it before the pages.
    kind: Kind,
    pub in_pages: bool,
    /// The marked demand sets, in the order of marking.
    marks: Vec<Revision>,
}

impl Default for CatalogueScreen {
    fn default() -> Self {
        let (lists, pages) = Default::default();
        Self { lists, loaded: None, pages, kind: Kind::Demands, in_pages: false, marks: Vec::new() }
    }
}

impl CatalogueScreen {
    pub fn update_listing(&mut self, listing: &Listing) {
        for kind in Kind::ALL {
            self.lists[kind as usize].set_rows(Rows::new(entries_table(kind, listing.entries(kind))));
        }
        self.show_marks(listing);
    }

    /// The marked demand sets, in the order of marking.
    pub fn marked<'a>(&self, listing: &'a Listing) -> Vec<&'a Entry> {
        self.marks.iter().filter_map(|mark| listing.entry_of(mark)).collect()
    }

    pub fn toggle_mark(&mut self, set: &Entry, listing: &Listing) {
        if self.marks.extract_if(.., |mark| mark.entry == set.revision.entry).count() == 0 {
            self.marks.push(set.revision.clone());
        }
        self.show_marks(listing);
    }

    pub fn unmark(&mut self, listing: &Listing) {
        self.marks.clear();
        self.show_marks(listing);
    }

    fn show_marks(&mut self, listing: &Listing) {
        let row_of = |mark: &Revision| listing.demands.iter().position(|set| set.revision.entry == mark.entry);
        self.lists[Kind::Demands as usize].marked_rows = self.marks.iter().filter_map(row_of).collect();
    }

    /// A new revision of the same entry keeps the cursor and the filter; another entry keeps only the page.
    pub fn show(&mut self, view: ContentsView) {
        let old = self.loaded.as_ref().map(|(old, _)| old);
        let page = if old.is_some_and(|old| old.kind == view.entry.kind) { self.pages.current() } else { 0 };
        if old.is_none_or(|old| old.revision.entry != view.entry.revision.entry) {
            self.pages = Pages::default();
        }
        self.pages.replace(view.pages);
        self.pages.turn_to(page);
        self.loaded = Some((view.entry, view.contents));
    }

    pub fn selected<'a>(&self, listing: &'a Listing) -> Option<&'a Entry> {
        self.selected_of(self.kind, listing)
    }

    /// The entry under the cursor of one list, whether or not that has the focus.
    pub fn selected_of<'a>(&self, kind: Kind, listing: &'a Listing) -> Option<&'a Entry> {
        listing.entries(kind).get(self.lists[kind as usize].selected()?)
    }

    /// What a revision holds, once it is loaded.
    pub fn contents(&self, revision: RevisionId) -> Option<&Contents> {
        self.loaded.as_ref().filter(|(entry, _)| entry.revision.id == revision).map(|(_, contents)| contents)
    }

    /// The row under the cursor of the pages or, if `blank`, a new one of their kind.
    pub fn row(&self, listing: &Listing, blank: bool) -> Option<Row> {
        let contents = self.contents(self.selected(listing)?.revision.id)?;
        contents.row(&self.pages.page()?.name, if blank { None } else { Some(self.pages.selected_row()?) })
    }

    /// Stays in the pages if they are this entry's already.
    pub fn select(&mut self, entry: &Entry) {
        self.in_pages &= self.loaded.as_ref().is_some_and(|(loaded, _)| loaded.revision.entry == entry.revision.entry);
        self.kind = entry.kind;
        self.list().select_key(&Figure::text(entry.name()));
    }

    /// What the map shows of the selected row.
    fn highlight(&self, contents: &Contents) -> Footprint {
        match self.pages.highlighted().filter(|_| self.in_pages) {
            Some(Part::Node(node)) => Footprint { nodes: vec![node], ..Footprint::default() },
            Some(Part::Link(link)) => Footprint { links: vec![link], ..Footprint::default() },
            _ => {
                self.pages.selected_row().filter(|_| self.in_pages).map(|row| contents.ends_of(row)).unwrap_or_default()
            }
        }
    }

    fn draw_pages(&self, highlight: &Footprint, context: DrawContext, frame: &mut Frame, area: Rect) {
        let view =
            PagesStyle { focused: self.in_pages, log_time: false, highlight, empty: "None yet. Press + to add one." };
        self.pages.draw(&view, context.theme, frame, area);
    }

    fn list(&mut self) -> &mut Grid {
        &mut self.lists[self.kind as usize]
    }
}

impl Screen for CatalogueScreen {
    fn grid(&mut self) -> Option<&mut Grid> {
        if self.in_pages { self.pages.grid() } else { Some(self.list()) }
    }

    fn go(&mut self, motion: Motion) {
        if self.in_pages { self.pages.go(motion) } else { self.list().go(motion) }
    }

    fn panes(&self) -> Vec<String> {
        PANES.iter().map(|(_, name, _)| (*name).into()).chain(self.pages.names()).collect()
    }

    fn focus(&mut self, pane: usize) {
        self.in_pages = pane >= PANES.len();
        match PANES.get(pane) {
            Some((kind, ..)) => self.kind = *kind,
            None => self.pages.turn_to(pane - PANES.len()),
        }
    }

    fn draw_focused(&self, context: DrawContext, frame: &mut Frame, area: Rect) {
        let (theme, entry) = (context.theme, self.selected(context.listing).filter(|_| self.in_pages));
        if let Some(contents) = entry.and_then(|entry| self.contents(entry.revision.id)) {
            return self.draw_pages(&self.highlight(contents), context, frame, area);
        }
        for (kind, name, empty) in PANES.into_iter().filter(|(kind, ..)| *kind == self.kind) {
            let inside = panel(title(name, true, theme), true, theme, frame, area);
            self.lists[kind as usize].draw(&GridStyle { focused: true, marks: &[], empty }, theme, frame, inside);
        }
    }

    fn cycle(&mut self, step: isize) {
        match self.in_pages {
            true => self.pages.turn_to(wrapped_step(self.pages.current(), step, self.pages.count())),
            false => {
                let place = PANES.iter().position(|(kind, ..)| *kind == self.kind).unwrap_or(0);
                self.kind = PANES[wrapped_step(place, step, PANES.len())].0;
            }
        }
    }

    fn open(&mut self) {
        self.in_pages = self.list().selected().is_some();
    }

    fn close(&mut self) -> bool {
        std::mem::take(&mut self.in_pages)
    }
}

pub fn draw(screen: &CatalogueScreen, context: DrawContext, frame: &mut Frame, area: Rect) {
    let theme = context.theme;
    let wanted = screen.lists.iter().map(Grid::height).fold(3, u16::max) + 2;
    let height = wanted.min(if screen.in_pages && area.height < TALL { 4 } else { area.height * 2 / 5 + 1 });
    let [lists, mut below] = Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]).areas(area);
    draw_lists(screen, context, frame, lists);

    let Some(entry) = screen.selected(context.listing) else { return };
    let Some(contents) = screen.contents(entry.revision.id) else { return draw_hint("Loading…", frame, below) };
    let about = wrap(&format!("{}: {}. {}", entry.revision, entry.size, entry.note), below.width - 2);
    let lines = about.len().min(if screen.in_pages { 1 } else { 3 }) as u16;
    frame.render_widget(Text::from_iter(about), take_top(&mut below, lines).inner(Margin::new(1, 0)));
    let highlight = screen.highlight(contents);
    if let Some(map) = contents.map.as_ref().filter(|_| area.width >= WIDE && !screen.pages.shows_map()) {
        let side;
        [below, side] = Layout::horizontal([Constraint::Fill(1), Constraint::Percentage(45)]).areas(below);
        let inside = panel(title("Map", false, theme), false, theme, frame, side);
        map.draw(&highlight, theme, frame, inside);
    }
    screen.draw_pages(&highlight, context, frame, below);
}

/// On a narrow screen, networks and equipment lists take turns in one pane.
fn draw_lists(screen: &CatalogueScreen, DrawContext { theme, .. }: DrawContext, frame: &mut Frame, area: Rect) {
    let shares = match (area.width >= WIDE, screen.kind) {
        (true, _) => [28, 26],
        (false, Kind::Equipment) => [0, 45],
        (false, _) => [37, 0],
    };
    let areas: [Rect; 3] =
        Layout::horizontal(shares.map(Constraint::Percentage).into_iter().chain([Constraint::Fill(1)])).areas(area);
    for (place, ((kind, name, empty), area)) in
        PANES.into_iter().zip(areas).enumerate().filter(|(_, (_, area))| area.width > 0)
    {
        let focused = screen.kind == kind && !screen.in_pages;
        let own = title(name, focused, theme);
        let tab = |other: usize| match other == place {
            true => Span::styled(format!("[{name}]"), own.style),
            false => Span::raw(format!(" {} ", PANES[other].1)),
        };
        let titles = if place < 2 && shares.contains(&0) { vec![tab(0), tab(1)] } else { vec![own.clone()] };
        let inside = panel(titles, focused, theme, frame, area);
        screen.lists[kind as usize].draw(&GridStyle { focused, marks: &[], empty }, theme, frame, inside);
    }
}
