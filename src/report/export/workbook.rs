//! Excel workbooks: a sheet per table.

use rust_xlsxwriter::{Format, FormatAlign, Workbook, Worksheet, XlsxError};
use unicode_width::UnicodeWidthStr;

use super::grid::{Cell, Grid, NamedGrid, NumberFormat};
use crate::domain::text::{counted, grouped};
use crate::domain::{InputResult, Located};
use crate::formats::{Warnings, inert};

/// The rows that an Excel sheet holds below its headings.
pub const MOST_ROWS: usize = 1_048_575;
/// The text that an Excel cell holds, in UTF-16 units.
const LONGEST_TEXT: usize = 32_767;
const WIDEST_COLUMN: usize = 60;

/// Shortens text that no cell can hold, and says whether it did.
fn cut(text: &mut String) -> bool {
    if text.encode_utf16().count() <= LONGEST_TEXT {
        return false;
    }
    let mut units = 0;
    text.retain(|letter| {
        units += letter.len_utf16();
        units < LONGEST_TEXT
    });
    text.push('…');
    true
}

/// Writes some rows of a table to a sheet, and returns how many cells were cut.
fn fill(sheet: &mut Worksheet, grid: &Grid, rows: std::ops::Range<usize>) -> Result<usize, XlsxError> {
    let numbers = [
        (NumberFormat::Plain, "General"),
        (NumberFormat::Grouped, "#,##0"),
        (NumberFormat::Rounded, "0.00"),
        (NumberFormat::Percent, "0.0%"),
    ];
    let numbers = numbers.map(|(shown, code)| (shown, Format::new().set_num_format(code)));
    // As text, a cell stays text when it is edited too.
    let as_text = Format::new().set_num_format("@");
    // A heading shares its cell with the filter's button.
    let mut widths: Vec<usize> = grid.columns.iter().map(|heading| heading.width() + 3).collect();
    let (last_row, mut cut_cells) = (rows.len() as u32, 0);
    for (row, place) in (1..).zip(rows) {
        for ((column, cell), width) in (0..=u16::MAX).zip((grid.row)(place)).zip(&mut widths) {
            let mut text = match cell {
                Cell::Empty => continue,
                // Reading would take the apostrophe off a name such as '=a, as it must in CSV.
                Cell::Text(text) if text.starts_with('\'') => inert(text),
                Cell::Text(text) => text,
                Cell::Number(digits, shown) => {
                    let number = digits.parse::<f64>().ok().filter(|number| number.to_string() == digits);
                    if let Some((number, (_, format))) = number.zip(numbers.iter().find(|(it, _)| *it == shown)) {
                        *width = (*width).max(digits.len().min(9) + 2);
                        sheet.write_number_with_format(row, column, number, format)?;
                        continue;
                    }
                    // No number of Excel's holds all its digits.
                    digits
                }
            };
            cut_cells += usize::from(cut(&mut text));
            *width = (*width).max(text.width());
            sheet.write_string_with_format(row, column, text, &as_text)?;
        }
    }
    let heading =
        as_text.set_bold().set_font_color(0xffffff).set_background_color(0x1d4e89).set_align(FormatAlign::Left);
    for ((column, mut text), width) in (0..=u16::MAX).zip(grid.columns.iter().cloned()).zip(widths) {
        cut_cells += usize::from(cut(&mut text));
        sheet.write_string_with_format(0, column, text, &heading)?;
        sheet.set_column_width(column, width.min(WIDEST_COLUMN) as f64 + 1.0)?;
    }
    sheet.set_freeze_panes(1, 0)?.autofilter(0, 0, last_row, grid.columns.len() as u16 - 1)?;
    sheet.set_repeat_rows(0, 0)?.set_print_fit_to_pages(1, 0);
    Ok(cut_cells)
}

/// The file's bytes. A table of more than `most_rows` goes on in further sheets.
pub fn workbook(tables: &[NamedGrid], most_rows: usize, warnings: &mut Warnings) -> InputResult<Vec<u8>> {
    let mut build = || {
        let mut book = Workbook::new();
        for (name, grid) in tables {
            let (grid, mut cut_cells) = (grid(), 0);
            let sheets = grid.height.div_ceil(most_rows).max(1);
            for part in 0..sheets {
                let title = if part == 0 { name.to_string() } else { format!("{name} {}", part + 1) };
                let rows = part * most_rows..grid.height.min((part + 1) * most_rows);
                cut_cells += fill(book.add_worksheet().set_name(title)?, &grid, rows)?;
            }
            if sheets > 1 {
                warnings.add(format!("{name} has more rows than a sheet holds, and takes {sheets} sheets"));
            }
            if cut_cells > 0 {
                let (cells, most) = (counted(cut_cells, "cell"), grouped(LONGEST_TEXT));
                warnings.add(format!("{name}: cut {cells} to Excel's {most} characters; CSV keeps them whole"));
            }
        }
        book.save_to_buffer()
    };
    build().map_err(|error| format!("{error}; export CSV instead")).at("cannot make the workbook")
}
