//! An equipment list in its clean form, which imports again unchanged. What it lacks is left empty, to be filled in.

use super::entries::{Column, grid, name};
use super::grid::{Cell, Grid};
use crate::domain::{Length, PriceList, PriceRow};
use crate::formats::NO_LENGTH;

pub fn price_grid(list: &PriceList) -> Grid<'_> {
    let columns: [Column<PriceRow>; 10] = [
        ("type", |row| name(&row.type_name)),
        ("mode", |row| name(&row.mode)),
        ("rate", |row| Cell::number(Some(row.rate.in_gbps()))),
        ("slots", |row| Cell::number(Some(row.slots))),
        (
            "reach_km",
            |row| if row.reach_km == Some(Length::ZERO) { name(NO_LENGTH) } else { Cell::number(row.reach_km) },
        ),
        ("osnr_db", |row| Cell::number(row.osnr_db)),
        ("gbaud", |row| Cell::number(row.gbaud)),
        ("price", |row| Cell::number(row.price)),
        ("regenerator_price", |row| Cell::number(row.regenerator_price)),
        ("watts", |row| Cell::number(row.watts)),
    ];
    grid(list.rows().into(), &columns, columns.len())
}
