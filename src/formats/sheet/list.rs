//! Tables with a row for each node, link or demand.

use std::collections::HashMap;

use super::dates::Dates;
use super::header::Header;
use super::kind::LOOKED_AT;
use super::numbers::DecimalMarks;
use super::risks::RiskReader;
use super::row_counts::RowCounts;
use super::{Cell, Cells, Column, Row, Sheet, TableKind, optional};
use crate::domain::{DemandSet, InputResult, Length, Link, Network, Node, Position, Rate, refuse};
use crate::formats::demand_builder::DemandBuilder;
use crate::formats::distances::Distances;
use crate::formats::fibre_pairs::{Direction, LinkEntry};
use crate::formats::names::Spellings;
use crate::formats::network_builder::NetworkBuilder;
use crate::formats::statements::column_option;
use crate::formats::{Warnings, listed};

/// The word that, in place of a length, keeps a link from getting the great-circle distance.
pub const NO_LENGTH: &str = "none";

pub struct List<'a> {
    pub(super) sheet: &'a Sheet,
    pub(super) header: Header,
    pub(super) marks: DecimalMarks,
    pub(super) dates: Dates,
    pub(super) rate_unit: Rate,
    pub(super) length_unit: Length,
    /// The last line above the entries.
    top: usize,
}

impl<'a> List<'a> {
    /// Goes through the rows once, to count them and to see how they write numbers and dates.
    pub fn of(sheet: &'a Sheet, warnings: &mut Warnings) -> InputResult<Self> {
        let (mut marks, mut dates) = (sheet.marks(), Dates::new(sheet.options.date_order));
        let (Some(kind), false) = (sheet.kind(), sheet.is_matrix()) else {
            return sheet
                .check_is_clear()
                .and_then(|()| refuse!("{}: a list is needed, and it is a matrix", sheet.name));
        };
        let list = sheet.with_top(|_, rows| {
            let (mut header, has_header) =
                (Header::parse(&sheet.start.headings, kind, sheet.options)?, sheet.start.shape.has_header());
            let has_units =
                rows.get(1).filter(|_| has_header).map_or(Ok(false), |&row| header.take_units(row, sheet.options))?;
            let top = rows[usize::from(has_units)].line - usize::from(!has_header);
            Ok(Self { sheet, header, marks, dates, rate_unit: Rate::gbps(1), length_unit: Length::km(1), top })
        })?;
        let (header, mut counts) = (&list.header, RowCounts::default());
        let units = sheet.first_pass(list.top, warnings, |row| {
            counts.totals += usize::from(list.is_total(row));
            if !list.is_entry(row) {
                return Ok(());
            }
            counts.note(header, row);
            let cell = |column| header.cell(row, column);
            let numeric = [Column::Km, Column::Rate, Column::Count, Column::Wavelengths, Column::X, Column::Y];
            let numeric = numeric.into_iter().chain(optional::MEASURES);
            numeric.filter_map(cell).for_each(|cell| marks.observe(cell));
            [Column::Start, Column::End].into_iter().filter_map(cell).for_each(|cell| dates.observe(cell.text));
            match kind {
                TableKind::Nodes => Network::check_size(counts.entries, 0),
                // Two rows may yet turn out to be one fibre pair.
                TableKind::Links => Network::check_size(0, counts.entries.div_ceil(2)),
                _ => DemandSet::check_size(counts.entries),
            }
        })?;
        if counts.entries == 0 {
            return sheet.with_top(|_, _| refuse!("there is nothing below the header; add some rows"));
        }
        sheet.warn_of_unused(&header.unused, warnings);
        list.warn_of_presumed_columns(kind, warnings)?;
        counts.report(sheet, warnings);
        let guesses = header.guesses.iter().map(String::as_str);
        guesses.chain(marks.assumption()).chain(dates.assumption()).for_each(|it| sheet.warn(it, warnings));
        let stated = header.rate_unit.or(header.find(Column::Rate).is_none().then_some(list.rate_unit));
        let rate_unit = sheet.rate_unit(stated, &units, warnings);
        let stated = header.length_unit.or(header.find(Column::Km).is_none().then_some(list.length_unit));
        let length_unit = sheet.length_unit(stated, &units, warnings);
        let list = Self { marks, dates, rate_unit, length_unit, ..list };
        optional::warn_of_doubts(&list, kind, warnings).map(|()| list)
    }

    /// Says how columns without a header were read, and how a column of figures can become the lengths.
    fn warn_of_presumed_columns(&self, kind: TableKind, warnings: &mut Warnings) -> InputResult<()> {
        let (sheet, headings) = (self.sheet, &self.sheet.start.headings);
        let presumed = headings.iter().filter(|heading| !heading.is_stated && !sheet.start.shape.has_header());
        let presumed: Vec<_> = presumed.filter_map(|heading| Some(heading.meanings.first()?.0.name())).collect();
        if !presumed.is_empty() {
            let (columns, kind) = (presumed.join(", "), kind.name());
            let remedy = "--as and --column say otherwise";
            sheet.warn(
                &format!("it has no header, so took it as {kind} with the columns {columns}; {remedy}"),
                warnings,
            );
        }
        if kind != TableKind::Links {
            return Ok(());
        }
        sheet.with_top(|_, rows| {
            let entries = || rows.iter().filter(|row| row.line > self.top);
            let has_figures = |place| entries().filter_map(|row| row.get(place)).any(|cell| cell.is_figure());
            let spare = headings.iter().filter(|it| it.is_unknown()).take(LOOKED_AT).find(|it| has_figures(it.place));
            if let Some(spare) = spare.filter(|_| self.header.find(Column::Km).is_none()) {
                let option = column_option(Column::Km, &spare.text);
                sheet.warn(&format!("it has no column of lengths; name one, as in {option}"), warnings);
            }
            // The first link of a list without a header may be from A to B.
            let is_node = |name: &str| entries().any(|row| row.cells().any(|cell| cell.text == name));
            if headings.len() == 2
                && headings.iter().any(|it| it.text != it.name && it.text.len() == 1 && is_node(&it.text))
            {
                sheet.warn("took its first row as the header; if that is a link, put a,b above it", warnings);
            }
            Ok(())
        })
    }

    /// Whether a row holds totals. A node may be called Total, but then its row is complete.
    fn is_total(&self, row: Row) -> bool {
        let mut ends = [Column::Source, Column::Target].into_iter().filter(|&end| self.header.find(end).is_some());
        // Beside a merged end, the word takes the place of the other.
        let is_subtotal =
            row.inherits() && ends.clone().all(|end| self.header.own_cell(row, end).is_none_or(Cell::says_total));
        (is_subtotal || ends.any(|end| self.header.cell(row, end).is_none())) && row.own_cells().any(Cell::says_total)
    }

    fn is_entry(&self, row: Row) -> bool {
        let is_header = self.sheet.start.shape.has_header() && self.header.is_repeated_by(row);
        !(is_header || self.is_total(row) || self.header.is_continued_by(row))
    }

    pub fn has(&self, column: Column) -> bool {
        self.header.find(column).is_some()
    }

    pub fn each_row(&self, mut read: impl FnMut(Cells) -> InputResult<()>) -> InputResult<()> {
        self.sheet.scan(self.top, |row| if self.is_entry(row) { read(Cells::new(self, row)?) } else { Ok(()) })
    }

    /// The ids of nodes that have a name too, by which other tables may call them.
    pub fn aliases(&self) -> InputResult<Vec<(String, String)>> {
        let mut aliases = Vec::new();
        self.each_row(|cells| {
            let both = cells.text(Column::Id).zip(cells.text(Column::Name));
            aliases.extend(both.map(|(id, name)| (id.to_owned(), name.to_owned())));
            Ok(())
        })?;
        Ok(aliases)
    }

    pub fn add_nodes(&self, network: &mut Network, warnings: &mut Warnings) -> InputResult<()> {
        let mut unplaced = Vec::new();
        self.each_row(|cells| {
            let name = cells.text(Column::Name).or(cells.text(Column::Id)).unwrap_or_default().to_owned();
            let position = match (cells.point(Column::Lon, Column::Lat)?, cells.point(Column::X, Column::Y)?) {
                (Some((lon, lat)), _) if Position::on_globe(lon, lat).is_none() => {
                    refuse!("longitude {lon}, latitude {lat} is not on Earth; for a drawing, call the columns x and y")
                }
                (Some((lon, lat)), _) => Position::on_globe(lon, lat),
                (None, drawn) => drawn.map(|(x, y)| Position::Drawing { x, y }),
            };
            unplaced.extend(position.is_none().then(|| name.clone()));
            network.add_node(Node { name, position }).map(drop)
        })?;
        if !unplaced.is_empty() {
            self.sheet.warn(&format!("there are no coordinates for {}", listed(&unplaced)), warnings);
        }
        Ok(())
    }

    /// Where the nodes are listed, a link to any other is a typing error.
    pub(in crate::formats) fn add_links(
        &self,
        builder: &mut NetworkBuilder,
        spellings: &mut Spellings,
        nodes_are_listed: bool,
        warnings: &mut Warnings,
    ) -> InputResult<()> {
        let (mut entries, mut risks) = (Vec::new(), RiskReader::of(self)?);
        self.each_row(|cells| {
            let mut end = |column| {
                let written = cells.required(column)?;
                let corrected = spellings.correct(written, &builder.network);
                let name = corrected.as_deref().unwrap_or(written);
                if !nodes_are_listed && builder.network.find_node(name).is_none() {
                    spellings.learn(name);
                    return builder.network.ensure_node(name);
                }
                builder.network.node(name)
            };
            let (a, b) = (end(Column::Source)?, end(Column::Target)?);
            let has_no_length = cells.text(Column::Km).is_some_and(|km| km.eq_ignore_ascii_case(NO_LENGTH));
            let link = Link {
                id: cells.text(Column::Id).unwrap_or_default().to_owned(),
                km: if has_no_length { None } else { cells.length()? },
                wavelengths: cells.whole(Column::Wavelengths)?,
                slots: cells.slots()?,
                reserved: cells.parsed(Column::Reserved)?,
                risks: risks.read(cells)?,
                loss_db_km: cells.loss()?,
                span_km: cells.span()?,
                ..Link::new(String::new(), a, b, None)
            };
            let direction = if cells.two_way()? == Some(true) { Direction::Both } else { Direction::Unstated };
            entries.push(LinkEntry { line: cells.line(), link, direction, has_no_length });
            Ok(())
        })?;
        let (sheet, mirrored) = (self.sheet, self.sheet.options.mirrored);
        match sheet.start.shape.has_header() {
            true => builder.add_rows(&sheet.name, entries, mirrored, |line| sheet.place(line), warnings)?,
            false => builder.add_edges(&sheet.name, entries, mirrored, warnings)?,
        }
        risks.report(self, warnings);
        spellings.report(&sheet.name, warnings);
        Ok(())
    }

    pub(super) fn distances(&self) -> InputResult<Distances> {
        let (mut distances, mut places) = (Distances { has_names: true, ..Distances::default() }, HashMap::new());
        self.each_row(|cells| {
            let ends = [cells.required(Column::Source)?, cells.required(Column::Target)?].map(|name| {
                *places.entry(name.to_owned()).or_insert_with(|| {
                    distances.nodes.push(name.to_owned());
                    distances.nodes.len() - 1
                })
            });
            let km = cells.length()?.filter(|&km| km > Length::ZERO && ends[0] != ends[1]);
            distances.lengths.extend(km.map(|km| (ends, Some(km))));
            Network::check_size(distances.nodes.len(), 0)
        })?;
        Ok(distances)
    }

    pub(super) fn add_demands(&self, builder: &mut DemandBuilder, warnings: &mut Warnings) -> InputResult<()> {
        let mut incomplete = 0;
        self.each_row(|cells| {
            let is_missing = |column| cells.text(column).is_none_or(|text| matches!(text, "—" | "None"));
            if self.header.is_netbox && [Column::Source, Column::Target, Column::Rate].into_iter().any(is_missing) {
                incomplete += 1;
                return Ok(());
            }
            match self.header.is_netbox || !self.sheet.start.shape.has_header() {
                true => builder.add_unless_local(cells.demand()?),
                false => builder.add(cells.demand()?),
            }
        })?;
        self.sheet.warn_of_rows("dropped", incomplete, "of circuits that lack a side or a commit rate", warnings);
        Ok(())
    }
}
