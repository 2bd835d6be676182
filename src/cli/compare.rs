//! `compare`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;

use super::args::{Format, Output};
use super::plans::load;
use super::session::{Shell, warn};
use crate::analysis::Comparison;
use crate::domain::refuse;
use crate::domain::text::harmless;
use crate::formats::write_atomically;
use crate::report::export::{self, Content, Plans, Target};
use crate::report::{self, LabelledPlan, Reader};

#[derive(Args)]
pub struct Compare {
    /// Plan files, or numbers or names of stored plans
    #[arg(num_args = 2.., required = true, value_name = "PLAN")]
    plans: Vec<String>,
    /// Leave out the rows in which all plans agree
    #[arg(long)]
    differences: bool,
    /// List each work order site by site
    #[arg(long)]
    by_site: bool,
    /// [default: by the extension of --out, or else table]
    #[arg(long, value_enum, conflicts_with = "json")]
    format: Option<Format>,
    /// Write it to this file. One that ends in .html or .xlsx gets the report or the workbook of `export`
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
}

impl Compare {
    /// The file that it writes, and whatever it reads that may be a file.
    pub fn files(&self) -> Option<(&Path, Vec<&Path>)> {
        Some((self.out.as_deref()?, self.plans.iter().map(Path::new).filter(|plan| plan.exists()).collect()))
    }

    /// The format that is named or that the file implies, unless that is one of `export`'s own.
    fn format(&self) -> Result<Option<Format>> {
        let named = self.format.or(self.output.json.then_some(Format::Json));
        let (None, Some(file)) = (named, &self.out) else { return Ok(named.or(Some(Format::Table))) };
        if file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("md")) {
            return Ok(Some(Format::Markdown));
        }
        Ok(match export::Format::of_extension(file)? {
            Some(export::Format::Html | export::Format::Xlsx) => None,
            Some(export::Format::Json) => Some(Format::Json),
            Some(export::Format::Csv) => Some(Format::Csv),
            Some(export::Format::Gnpy) | None => Some(Format::Table),
        })
    }
}

pub fn compare(shell: &Shell, args: Compare, out: &mut dyn Write) -> Result<()> {
    let format = args.format()?;
    if args.by_site && format.is_none_or(|format| format == Format::Json) || args.differences && format.is_none() {
        refuse!("--by-site and --differences cannot change this format; leave them out, or choose another");
    }
    let mut plans = args.plans.iter().map(|plan| Ok(load(shell, plan)?.0)).collect::<Result<Vec<_>>>()?;
    let Some(format) = format else {
        let subject = plans.remove(plans.len() - 1);
        let target = Target::new(args.out.as_deref(), None, None, export::Format::Html)?;
        warn(&target.write(Content::Plans(&Plans::new(plans, subject)), &[], out)?.warnings);
        return Ok(());
    };
    let mut comparison = Comparison::of(&plans.iter().map(LabelledPlan::compared).collect::<Vec<_>>());
    if args.differences {
        comparison.keep_differences();
    }
    match &args.out {
        Some(file) => write_atomically(file, |out| write(&comparison, format, args.by_site, out))?,
        None => write(&comparison, format, args.by_site, out)?,
    }
    Ok(())
}

fn write(comparison: &Comparison, format: Format, by_site: bool, out: &mut dyn Write) -> io::Result<()> {
    let tables = |reader| report::comparison_tables(comparison, reader, by_site);
    match format {
        Format::Json => writeln!(out, "{}", report::json::pretty(&report::json::comparison(comparison))?),
        Format::Csv => report::write_csv(&tables(Reader::Program), out),
        Format::Table | Format::Markdown => {
            tables(Reader::Person).iter().enumerate().try_for_each(|(place, (name, table))| {
                write!(out, "{}", if place > 0 { "\n" } else { "" })?;
                if format == Format::Markdown {
                    writeln!(out, "## {}\n", report::markdown_text(name))?;
                    report::write_markdown(table, out)
                } else {
                    writeln!(out, "{}", harmless(name))?;
                    // The title says all that the heading of a lone column would.
                    let columns = if table.columns.len() == 1 { vec!["".into()] } else { table.columns.clone() };
                    report::write_table(&report::Table { columns, ..table.clone() }, out)
                }
            })
        }
    }
}
