//! Tables as plain text and as JSON.

use std::io::{self, Write};

use serde_json::{Map, Value};
use unicode_width::UnicodeWidthStr;

use crate::audit::{Figure, Table};
use crate::domain::text::harmless;

/// Aligned columns, with numbers to the right. Empty headings leave out the header line.
pub fn write_table(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let header = table.columns.iter().any(|column| !column.is_empty()).then(|| table.columns.clone());
    let rows = table.rows.iter().map(|row| row.iter().map(Figure::to_string).collect());
    let safe = |line: Vec<String>| line.iter().map(|cell| harmless(cell).into_owned()).collect();
    let lines: Vec<Vec<String>> = header.into_iter().chain(rows).map(safe).collect();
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
    Ok(())
}

/// A heading as a JSON key: `Add Gb/s` becomes `add_gbps`.
pub fn key(heading: &str) -> String {
    let plain = heading.to_lowercase().replace("gb/s", "gbps").replace('>', " to ").replace('#', "id");
    plain.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

pub fn object<'a>(figures: impl IntoIterator<Item = (&'a String, &'a Figure)>) -> Value {
    Value::Object(
        figures.into_iter().map(|(name, figure)| (key(name), serde_json::json!(figure))).collect::<Map<_, _>>(),
    )
}

/// An object per row.
pub fn objects(table: &Table) -> Value {
    table.rows.iter().map(|row| object(table.columns.iter().zip(row))).collect()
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
