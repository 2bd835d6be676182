//! Tables as plain text, Markdown and CSV.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::Table;
use crate::audit::Figure;
use crate::domain::text::harmless;
use crate::formats::inert;

/// Aligned columns, with numbers to the right. Empty headings leave out the header line. Any legend follows.
pub fn write_table(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let headings = table.columns.iter().map(|column| column.heading.clone());
    let header = Some(headings.collect::<Vec<_>>()).filter(|all| all.iter().any(|heading| !heading.is_empty()));
    let safe = |line: Vec<String>| line.iter().map(|cell| harmless(cell).into_owned()).collect();
    let lines: Vec<Vec<String>> = header.into_iter().chain(table.spelt_rows()).map(safe).collect();
    let layout =
        |column: usize| (lines.iter().map(|line| line[column].width()).max().unwrap_or(0), table.is_numeric(column));
    let layouts: Vec<(usize, bool)> = (0..table.columns.len()).map(layout).collect();
    for line in &lines {
        let pad = |(cell, &(width, numeric)): (&String, &(usize, bool))| {
            let padding = " ".repeat(width - cell.width());
            if numeric { padding + cell } else { format!("{cell}{padding}") }
        };
        writeln!(out, "{}", line.iter().zip(&layouts).map(pad).collect::<Vec<_>>().join("  ").trim_end())?;
    }
    table.legend.iter().try_for_each(|legend| writeln!(out, "{}", harmless(legend)))
}

/// Users' text, made to stay text.
pub fn markdown_text(text: &str) -> String {
    harmless(text)
        .chars()
        .flat_map(|c| "\\`*_[]<>|&!~$".contains(c).then_some('\\').into_iter().chain([c]))
        .collect::<String>()
}

pub fn write_markdown(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let header = table.columns.iter().map(|column| markdown_text(&column.heading)).collect::<Vec<_>>();
    let rule = (0..table.columns.len())
        .map(|column| if table.is_numeric(column) { "---:" } else { "---" }.to_owned())
        .collect();
    let rows = table.spelt_rows().map(|row| row.iter().map(|cell| markdown_text(cell)).collect());
    [header, rule].into_iter().chain(rows).try_for_each(|cells| writeln!(out, "| {} |", cells.join(" | ")))?;
    table.legend.iter().try_for_each(|legend| writeln!(out, "\n{}", markdown_text(legend)))
}

/// Writes rows as CSV, in which no cell is a formula.
pub fn write_records(rows: impl IntoIterator<Item = Vec<String>>, out: &mut dyn Write) -> io::Result<()> {
    // The crate's own conversion would hide that a pipe was closed.
    let cause = |error: csv::Error| match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => error.into(),
    };
    let mut writer = csv::Writer::from_writer(out);
    rows.into_iter().try_for_each(|row| writer.write_record(row.into_iter().map(inert)).map_err(cause))?;
    writer.flush()
}

/// One figure to a row, so that tables of any shape go in one file: `table,row,column,value`.
pub fn write_csv(tables: &[(String, Table)], out: &mut dyn Write) -> io::Result<()> {
    let mut records = vec![["table", "row", "column", "value"].map(String::from).into()];
    for (name, table) in tables {
        for (number, row) in (1..).zip(&table.rows) {
            for (column, figure) in table.columns.iter().zip(row).filter(|(_, figure)| **figure != Figure::Missing) {
                let value = figure.number().map_or_else(|| figure.to_string(), |number| number.to_string());
                records.push(
                    [name, &format!("{number}"), &column.name, &value].map(|cell| harmless(cell).into_owned()).into(),
                );
            }
        }
    }
    write_records(records, out)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_and_control_characters_keep_the_columns_straight() {
        let mut table = Table::new(["Node", "Ports"]);
        table.push([Figure::text("東京\x1b"), Figure::Count(1200)]);
        table.push([Figure::text("Rome"), Figure::Count(2)]);
        let mut text = Vec::new();
        write_table(&table, &mut text).unwrap();
        assert_eq!(String::from_utf8(text).unwrap(), "Node   Ports\n東京\u{fffd}  1,200\nRome       2\n");
    }
}
