//! Where an export goes, in which format, and in how many files.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::{fmt, fs};

use super::grid::NamedGrid;
use super::price_list::price_grid;
use super::workbook::{MOST_ROWS, workbook};
use super::{Entries, Plans, gnpy, html};
use crate::domain::text::some_of;
use crate::domain::{InputResult, Located, PriceList, did_you_mean, refuse};
use crate::formats::Warnings;
use crate::formats::output::{Writer, check_spares, is_stream, write_stream, write_together};

/// The extensions of formats that are not written.
const UNSUPPORTED: [&str; 10] = ["pdf", "xls", "xlsm", "ods", "tsv", "md", "xml", "svg", "png", "docx"];

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// The plan file, which can be verified and built on anywhere
    Json,
    /// CSV tables, a file each
    Csv,
    /// An Excel workbook
    Xlsx,
    /// A report in one page, to read, print or send on
    Html,
    /// A folder with the topology, equipment and requests by which GNPy judges each segment
    Gnpy,
}

impl Format {
    /// Whether it is written as a folder of files.
    pub fn is_folder(self) -> bool {
        match self {
            Self::Json | Self::Csv | Self::Xlsx | Self::Html => false,
            Self::Gnpy => true,
        }
    }

    pub fn of_extension(file: &Path) -> InputResult<Option<Self>> {
        let extension = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if UNSUPPORTED.contains(&extension.as_str()) {
            refuse!(
                "{}: .{extension} files are not written; end the name in .json, .csv, .xlsx or .html",
                file.display()
            );
        }
        let named = clap::ValueEnum::from_str(if extension == "htm" { "html" } else { &extension }, true).ok();
        Ok(named.filter(|format: &Self| !format.is_folder()))
    }
}

/// Refuses a name whose extension promises another format than the one that is written.
pub fn check_extension(file: &Path, written: &str, advice: &str) -> InputResult<()> {
    let is_neutral = matches!(Format::of_extension(file), Ok(None));
    if !is_neutral && !file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(written)) {
        refuse!("{}: {advice}", file.display());
    }
    Ok(())
}

#[derive(Clone, Copy)]
pub enum Content<'a> {
    Plans(&'a Plans),
    Entries(Entries<'a>),
    Equipment(&'a PriceList),
}

/// What becomes of a file that is there already.
#[derive(Clone, Copy, PartialEq)]
pub enum Existing {
    Replace,
    /// It stays, and the export is refused.
    Keep,
}

impl Existing {
    pub fn check(self, file: &Path) -> InputResult<()> {
        if self == Self::Keep && file.is_file() {
            refuse!("{} is there already; choose another name, or set replace to yes", file.display());
        }
        Ok(())
    }
}

pub struct Target {
    /// The file to write, or else standard output.
    file: Option<PathBuf>,
    pub format: Format,
    /// The only table to write.
    table: Option<String>,
    existing: Existing,
}

#[derive(Debug)]
pub struct Exported {
    /// The files written, by their absolute paths.
    pub files: Vec<PathBuf>,
    pub warnings: Warnings,
}

impl fmt::Display for Exported {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Some((first, beside)) = self.files.split_first() else { return Ok(()) };
        let names: Vec<_> = beside.iter().filter_map(|file| Some(file.file_name()?.to_string_lossy())).collect();
        match names.len() {
            0 => write!(f, "Wrote {}.", first.display()),
            all => write!(f, "Wrote {}, and beside it {}.", first.display(), some_of(&names, all)),
        }
    }
}

impl Target {
    /// The format is the one named, or else that of the file's extension, or else the `usual` one.
    pub fn new(file: Option<&Path>, named: Option<Format>, table: Option<String>, usual: Format) -> InputResult<Self> {
        let implied = file.filter(|_| named.is_none()).map(Format::of_extension).transpose()?.flatten();
        let format = named.or(implied).unwrap_or(if table.is_some() { Format::Csv } else { usual });
        if table.is_some() && matches!(format, Format::Json | Format::Html | Format::Gnpy) {
            refuse!("--table picks a table for CSV or a workbook; leave it out, or choose one of those formats");
        }
        Ok(Self { file: file.map(Path::to_owned), format, table, existing: Existing::Replace })
    }

    pub fn with_existing(self, existing: Existing) -> Self {
        Self { existing, ..self }
    }

    /// Writes every file or none, and none over one that is `protected`. `out` is standard output.
    pub fn write(&self, content: Content, protected: &[&Path], out: &mut dyn Write) -> InputResult<Exported> {
        let mut warnings = Warnings::default();
        if let (Format::Gnpy, Content::Plans(plans)) = (self.format, content) {
            return self.write_gnpy(plans, protected);
        }
        let (main, beside) = self.writers(content, &mut warnings)?;
        let Some(file) = &self.file else {
            if let Err(error) = write_stream(out, io::stdout().is_terminal(), main) {
                refuse!("cannot write to standard output: {error}; name a file with --out");
            }
            return Ok(Exported { files: Vec::new(), warnings });
        };
        self.save([(file.clone(), main)].into_iter().chain(beside).collect(), protected, warnings)
    }

    /// The named file is a folder, which is made if it is new.
    fn write_gnpy(&self, plans: &Plans, protected: &[&Path]) -> InputResult<Exported> {
        let files = gnpy::files(plans.plan())?;
        let Some(folder) = &self.file else { refuse!("GNPy reads three files; name a folder for them with --out") };
        if !folder.is_dir() {
            let advice = |error| format!("cannot make this folder: {error}; choose another place");
            fs::create_dir(folder).map_err(advice).at(folder.display())?;
        }
        let mut warnings = Warnings::default();
        if !plans.plan().plan().is_complete() {
            warnings
                .add(format!("{} is incomplete, so these segments do not carry all the traffic", plans.subject.label));
        }
        let writer = |value: serde_json::Value| -> Writer { Box::new(move |out| writeln!(out, "{value:#}")) };
        self.save(files.map(|(name, value)| (folder.join(name), writer(value))).into(), protected, warnings)
    }

    fn save(&self, parts: Vec<(PathBuf, Writer)>, protected: &[&Path], warnings: Warnings) -> InputResult<Exported> {
        parts.iter().try_for_each(|(file, _)| check_spares(file, protected.iter().copied()))?;
        parts.iter().try_for_each(|(file, _)| self.existing.check(file))?;
        let files = parts.iter().map(|(file, _)| std::path::absolute(file).unwrap_or_else(|_| file.clone())).collect();
        write_together(parts)?;
        Ok(Exported { files, warnings })
    }

    /// What writes the named file, and the files beside it.
    fn writers<'a>(
        &self,
        content: Content<'a>,
        warnings: &mut Warnings,
    ) -> InputResult<(Writer<'a>, Vec<(PathBuf, Writer<'a>)>)> {
        let only: Writer = match (self.format, content) {
            (Format::Json, Content::Plans(plans)) => Box::new(|out| plans.write_json(out)),
            (Format::Html, Content::Plans(plans)) => {
                plans.caveats().into_iter().for_each(|caveat| warnings.add(caveat));
                Box::new(|out| out.write_all(html::report(plans).as_bytes()))
            }
            (Format::Json | Format::Html, Content::Entries(_) | Content::Equipment(_)) | (Format::Gnpy, _) => {
                refuse!(
                    "networks, demand sets and equipment lists are written as CSV or as a workbook; choose csv or xlsx"
                )
            }
            (Format::Xlsx, _) => {
                let bytes = workbook(&self.tables(content, warnings)?, MOST_ROWS, warnings)?;
                Box::new(move |out| out.write_all(&bytes))
            }
            (Format::Csv, _) => return Ok(self.csv_writers(self.tables(content, warnings)?, warnings)),
        };
        Ok((only, Vec::new()))
    }

    /// The tables to write, of which there is at least one.
    fn tables<'a>(&self, content: Content<'a>, warnings: &mut Warnings) -> InputResult<Vec<NamedGrid<'a>>> {
        let mut tables = match content {
            Content::Plans(plans) => {
                plans.caveats().into_iter().for_each(|caveat| warnings.add(caveat));
                let with_input = self.format == Format::Xlsx || self.table.is_some();
                plans.tables().into_iter().chain(plans.input().tables().into_iter().filter(|_| with_input)).collect()
            }
            Content::Entries(entries) => {
                if let Err(fault) = entries.check_round_trip() {
                    warnings.add(format!("this would not import again unchanged: {fault}"));
                }
                entries.tables()
            }
            Content::Equipment(list) => vec![("equipment", Box::new(move || price_grid(list)) as Box<dyn Fn() -> _>)],
        };
        let (names, wanted): (Vec<_>, _) = (tables.iter().map(|(name, _)| *name).collect(), self.table.as_deref());
        tables.retain(|(name, _)| wanted.is_none_or(|wanted| wanted == *name));
        if tables.is_empty() {
            let wanted = wanted.unwrap_or_default();
            refuse!("there is no table \"{wanted}\" here; {}", did_you_mean(wanted, names));
        }
        Ok(tables)
    }

    /// The first table goes to the named file, and each of the others to `FILE.TABLE.csv`.
    fn csv_writers<'a>(
        &self,
        mut tables: Vec<NamedGrid<'a>>,
        warnings: &mut Warnings,
    ) -> (Writer<'a>, Vec<(PathBuf, Writer<'a>)>) {
        let writer = |(_, grid): NamedGrid<'a>| -> Writer { Box::new(move |out| grid().write_csv(out)) };
        let first = tables.remove(0);
        let others: Vec<&str> = tables.iter().map(|(name, _)| *name).collect();
        let Some(file) = self.file.as_deref().filter(|file| !is_stream(file) && self.table.is_none()) else {
            if !others.is_empty() {
                warnings.add(format!("this is only the table {}; --table picks one of {}", first.0, others.join(", ")));
            }
            return (writer(first), Vec::new());
        };
        let beside = |name: &str| file.with_extension(format!("{name}.csv"));
        // Nobody must work from the order of an earlier export.
        for stale in Plans::table_names().filter(|name| !others.contains(name)).map(beside).filter(|it| it.exists()) {
            warnings.add(format!("{} is no part of this export, and was left as it is", stale.display()));
        }
        (writer(first), tables.into_iter().map(|table| (beside(table.0), writer(table))).collect())
    }
}
