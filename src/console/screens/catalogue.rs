//! Screen 1: networks and demand sets, and what the selected one holds.

use anyhow::Result;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::Text;

use super::{Pane, stepped};
use crate::audit::{Figure, Table};
use crate::catalog::{Catalog, Entry, Kind, RevisionId, entries_table};
use crate::console::message::Listing;
use crate::console::state::State;
use crate::console::widgets::grid::{Grid, Look, Rows};
use crate::console::widgets::{panel, title, wrap};
use crate::domain::{DemandSet, Network};

pub struct CatalogueScreen {
    networks: Grid,
    demands: Grid,
    contents: Grid,
    /// What `contents` shows.
    loaded: Option<RevisionId>,
    side: Kind,
    in_contents: bool,
}

impl Default for CatalogueScreen {
    fn default() -> Self {
        let (networks, demands, contents) = Default::default();
        Self { networks, demands, contents, loaded: None, side: Kind::Demands, in_contents: false }
    }
}

impl CatalogueScreen {
    pub fn relist(&mut self, listing: &Listing) {
        self.networks.set_rows(Rows::new(entries_table(Kind::Network, &listing.networks)));
        self.demands.set_rows(Rows::new(entries_table(Kind::Demands, &listing.demands)));
    }

    pub fn show_contents(&mut self, revision: RevisionId, rows: Rows) {
        if self.loaded.replace(revision) != Some(revision) {
            self.contents = Grid::new(rows);
        }
    }

    pub fn selected<'a>(&self, listing: &'a Listing) -> Option<&'a Entry> {
        match self.side {
            Kind::Network => listing.networks.get(self.networks.selected()?),
            Kind::Demands => listing.demands.get(self.demands.selected()?),
        }
    }

    pub fn selected_link(&self) -> Option<String> {
        self.contents.selected_key().filter(|_| self.side == Kind::Network).map(ToString::to_string)
    }

    pub fn select(&mut self, entry: &Entry) {
        (self.side, self.in_contents) = (entry.kind, false);
        self.list().select_key(&Figure::text(entry.name()));
    }

    fn list(&mut self) -> &mut Grid {
        if self.side == Kind::Network { &mut self.networks } else { &mut self.demands }
    }
}

impl Pane for CatalogueScreen {
    fn grid(&mut self) -> Option<&mut Grid> {
        Some(if self.in_contents { &mut self.contents } else { self.list() })
    }

    fn cycle(&mut self, step: isize) {
        if !self.close() {
            self.side = [Kind::Network, Kind::Demands][stepped(usize::from(self.side == Kind::Demands), step, 2)];
        }
    }

    fn open(&mut self) {
        self.in_contents = true;
    }

    fn close(&mut self) -> bool {
        std::mem::take(&mut self.in_contents)
    }
}

pub fn contents(catalog: &Catalog, entry: &Entry) -> Result<Rows> {
    let table = match entry.kind {
        Kind::Network => links_table(&catalog.network(entry.revision.id)?),
        Kind::Demands => demands_table(&catalog.demands(entry.revision.id)?),
    };
    Ok(Rows::new(table.without_empty_columns()))
}

fn optional(text: Option<String>) -> Figure {
    text.map_or(Figure::Missing, Figure::Text)
}

fn limit(limit: Option<u32>) -> Figure {
    limit.map_or(Figure::Missing, |limit| Figure::Count(limit.into()))
}

fn links_table(network: &Network) -> Table {
    let mut table = Table::new(["Link", "A", "B", "km", "Wavelengths", "Reserved"]);
    for link in network.links() {
        let names = [&link.id, &network[link.a].name, &network[link.b].name].map(Figure::text);
        table.push(names.into_iter().chain([
            link.km.map_or(Figure::Missing, Figure::Length),
            limit(link.wavelengths),
            optional((!link.reserved.is_empty()).then(|| link.reserved.to_string())),
        ]));
    }
    table
}

fn demands_table(demands: &DemandSet) -> Table {
    let mut table = Table::new(["Source", "Target", "Rate", "Count", "Hops", "Backup", "Start", "End", "Route", "Id"]);

    for row in demands.rows() {
        table.push([
            Figure::text(&row.source),
            Figure::text(&row.target),
            Figure::text(row.rate),
            Figure::Count(row.count.into()),
            limit(row.max_hops),
            optional(row.protected.then(|| "yes".into())),
            optional(row.start.map(|start| demands.spell_time(start))),
            optional(row.end.map(|end| demands.spell_time(end))),
            optional((!row.route.is_empty()).then(|| row.route.join(">"))),
            Figure::text(&row.id),
        ]);
    }
    table
}

pub fn draw(state: &State, frame: &mut Frame, area: Rect) {
    let (screen, theme) = (&state.catalogue, &state.theme);
    let wanted = screen.networks.height().max(screen.demands.height()).max(3) + 2;
    let height = wanted.min(if screen.in_contents { area.height / 4 } else { area.height / 2 + 1 }).max(4);
    let [lists, below] = Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]).areas(area);
    let [left, right] = Layout::horizontal([Constraint::Percentage(39), Constraint::Fill(1)]).areas(lists);
    for (kind, grid, name, empty, area) in [
        (Kind::Network, &screen.networks, "Networks", "Press i to import a network.", left),
        (Kind::Demands, &screen.demands, "Demand sets", "Press i to import demands, or a to generate some.", right),
    ] {
        let focused = screen.side == kind && !screen.in_contents;
        let inside = panel(title(name, focused, theme), focused, theme, frame, area);
        grid.draw(&Look { focused, marks: &[], empty }, theme, frame, inside);
    }

    let Some(entry) = screen.selected(&state.listing) else { return };
    let inside = panel(
        title(&format!("{}: {}", entry.revision, entry.size), screen.in_contents, theme),
        screen.in_contents,
        theme,
        frame,
        below,
    );
    let note = wrap(&entry.note, inside.width - 4);
    let [above, rows] =
        Layout::vertical([Constraint::Length(note.len().min(3) as u16), Constraint::Fill(1)]).areas(inside);
    frame.render_widget(Text::from_iter(note), above.inner(Margin::new(2, 0)));
    if screen.loaded == Some(entry.revision.id) {
        screen.contents.draw(&Look { focused: screen.in_contents, marks: &[], empty: "" }, theme, frame, rows);
    }
}
