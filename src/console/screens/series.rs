//! The page of a chain of plans.

use crate::analysis::series::Series;
use crate::console::widgets::chart::Chart;
use crate::console::widgets::pages::{Body, Page};
use crate::report::{self, Reader};

pub const SERIES_PAGE: &str = "Series";

pub fn series_page(series: &Series) -> Page {
    let table = |table| Page::table(SERIES_PAGE, table);
    let page = table(report::periods_table(series, Reader::Person).with_legend(report::discounted_summary(series)))
        .or("purchases", table(report::purchase_table(series)))
        .or("spend", table(report::spend_table(series)))
        .or("chart", Page::new(SERIES_PAGE, Body::Chart(Chart::of_spend(series))));
    match report::link_fill_table(series) {
        links if links.rows.is_empty() => page,
        links => page.or("links", table(links)),
    }
}
