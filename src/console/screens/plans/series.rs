//! The page of a chain of plans.

use crate::analysis::series::Series;
use crate::console::widgets::chart::Chart;
use crate::console::widgets::pages::{Body, Page};
use crate::report::{self, Reader};

pub const SERIES_PAGE: &str = "Series";

pub fn series_page(series: &Series) -> Page {
    let table = |table| Page::table(SERIES_PAGE, table);
    let page = table(report::periods_table(series, Reader::Person).with_legend(report::discounted_summary(series)))
        .named_view("periods")
        .with_view("purchases", table(report::purchase_table(series)))
        .with_view("spend", table(report::spend_table(series)))
        .with_view("chart", Page::new(SERIES_PAGE, Body::Chart(Chart::of_spend(series))));
    match report::link_fill_table(series) {
        links if links.rows.is_empty() => page,
        links => page.with_view("links", table(links)),
    }
}
