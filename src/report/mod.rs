//! Figures become tables and chart series here, and those become text, JSON, CSV, workbooks and HTML.
//!
//! Nothing reads a table or a heading to learn a figure.

pub mod charts;
mod comparison;
mod decimals;
mod details;
mod equipment_tables;
pub mod export;
mod failure_tables;
pub mod json;
mod labelled_plan;
mod labels;
pub mod layout;
mod legends;
mod link_table;
mod own_figures;
mod plan_headings;
mod plan_tables;
mod series_tables;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod work_order;

pub use comparison::{
    CHANGE, Section, comparison_notes, comparison_tables, cost_and_unserved, totals_side_by_side, work_summary,
};
pub use decimals::Decimals;
pub use details::{details, outcome_details};
pub use equipment_tables::{bill_table, noise_table, segment_table, type_table};
pub use failure_tables::{
    downtime_method, failure_table, service_table, single_points, what_if_json, what_if_summary, what_if_table,
};
pub use labelled_plan::LabelledPlan;
pub use labels::{Label, Showing, slug};
pub use legends::{pipe_noun, pipes_title, port_kinds, total_heading};
pub use link_table::link_table;
pub use own_figures::{own_figures_json, own_figures_table};
pub use plan_tables::*;
pub use series_tables::*;
pub(crate) use table::table;
pub use table::{Column, Reader, Table};
pub use text::{markdown_text, write_csv, write_markdown, write_table};
pub use work_order::{Step, Subject, step_table, steps, work_table, works_table};
