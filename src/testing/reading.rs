//! Input files for tests, and what is read from them.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::domain::{DemandRow, DemandSet, InputResult, NamedLink, Network};
use crate::formats::{Document, InputOptions, Warnings, read_demands, read_network};

/// One of `tests/files`.
pub fn sample(name: &str) -> String {
    String::from_utf8(sample_bytes(name)).unwrap()
}

pub fn sample_bytes(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/files/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// A workbook from titles and CSV. Numbers and times are stored as such, and a title in brackets is hidden.
pub fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut book = Workbook::new();
    for (title, text) in sheets {
        let sheet = book.add_worksheet().set_name(title.trim_matches(['(', ')'])).unwrap();
        sheet.set_hidden(title.starts_with('('));
        let rows = (0..).zip(text.lines());
        for (row, (column, cell)) in rows.flat_map(|(row, line)| (0..).zip(line.split(';')).map(move |it| (row, it))) {
            let format = Format::new().set_num_format(if cell.contains('-') { "dd/mm/yy hh:mm" } else { "hh:mm" });
            match (
                cell.parse::<f64>(),
                (cell.contains(':') && cell.starts_with(char::is_numeric))
                    .then(|| ExcelDateTime::parse_from_str(cell).ok())
                    .flatten(),
            ) {
                (Ok(number), _) if number.is_finite() => sheet.write(row, column, number),
                (_, Some(time)) => sheet.write_datetime_with_format(row, column, time, &format),
                _ => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    book.save_to_buffer().unwrap()
}

/// A workbook of one worksheet with these rows, in XML. Its shared strings are `strings`; style 1 is a timestamp.
pub fn workbook(rows: &[u8], strings: &str) -> Vec<u8> {
    let link = |kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!("<Relationships><Relationship Id='r1' Type='{kind}' Target='{target}'/></Relationships>").into_bytes()
    };
    zipped([
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/sheet1.xml")),
        ("xl/workbook.xml", "<workbook><sheets><sheet name='one' r:id='r1'/></sheets></workbook>".into()),
        ("xl/styles.xml", "<styleSheet><cellXfs><xf/><xf numFmtId='22'/></cellXfs></styleSheet>".into()),
        ("xl/sharedStrings.xml", format!("<sst>{strings}</sst>").into()),
        ("xl/worksheets/sheet1.xml", [b"<worksheet><sheetData>", rows, b"</sheetData></worksheet>"].concat()),
    ])
}

/// An OpenDocument workbook with this XML in its spreadsheet. The style `hidden` hides a table.
pub fn open_document(tables: &[u8]) -> Vec<u8> {
    let start = "<office:document-content><office:automatic-styles><style:style style:name='hidden'>\
                 <style:table-properties table:display='false'/></style:style></office:automatic-styles><office:body>";
    let content = [start.as_bytes(), tables, b"</office:body></office:document-content>"].concat();
    zipped([("mimetype", "application/vnd.oasis.opendocument.spreadsheet".into()), ("content.xml", content)])
}

pub fn zipped<'a>(parts: impl IntoIterator<Item = (&'a str, Vec<u8>)>) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(&content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[derive(Debug, PartialEq)]
pub struct Reading {
    pub network: Option<Network>,
    pub demands: Option<DemandSet>,
    /// One on each line.
    pub warnings: String,
}

/// Reads files as one import, calling each `name`.
pub fn read_files(name: &str, files: &[impl AsRef<[u8]>], options: InputOptions) -> InputResult<Reading> {
    read_named(&Vec::from_iter(files.iter().map(|file| (name, file))), options)
}

/// Reads named files as one import. `options` are names and values in turn, as in `as links unit 10G`.
pub fn import(files: &[(&str, impl AsRef<[u8]>)], options: &str) -> InputResult<Reading> {
    let (words, mut parsed) = (Vec::from_iter(options.split_whitespace()), InputOptions::default());
    words.chunks(2).try_for_each(|pair| parsed.set(pair[0], pair[1]))?;
    read_named(files, parsed)
}

fn read_named(files: &[(&str, impl AsRef<[u8]>)], mut options: InputOptions) -> InputResult<Reading> {
    options.purpose.is_one_of_several = files.len() > 1;
    let warnings = &mut Warnings::default();
    let documents =
        files.iter().map(|(name, bytes)| Document::of_bytes(name, bytes.as_ref().into(), options, warnings));
    let documents = documents.collect::<InputResult<Vec<_>>>()?;
    warnings.check_choices(options)?;
    let network = read_network(&documents, warnings)?;
    let demands = read_demands(&documents, network.as_ref(), options, warnings)?;
    Ok(Reading { network, demands, warnings: warnings.iter().collect::<Vec<_>>().join("\n") })
}

impl Reading {
    /// Each link as `ID A B KM`.
    pub fn links(&self) -> Vec<String> {
        let describe = |NamedLink { id, ends: [a, b], km, .. }| {
            format!("{id} {a} {b} {}", km.map_or_else(|| "?".into(), |km| km.to_string()))
        };
        self.network.iter().flat_map(Network::named_links).map(describe).collect()
    }

    /// Each demand as `ID SOURCE TARGET COUNTxRATE`.
    pub fn rows(&self) -> Vec<String> {
        let describe = |row: &DemandRow| format!("{} {} {} {}x{}", row.id, row.source, row.target, row.count, row.rate);
        self.demands.iter().flat_map(DemandSet::rows).map(describe).collect()
    }

    #[track_caller]
    pub fn warns(&self, expected: &[&str]) {
        for words in expected {
            assert!(self.warnings.contains(words), "\"{words}\" is not among:\n{}", self.warnings);
        }
    }
}
