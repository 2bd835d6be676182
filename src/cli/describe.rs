//! `algorithms` and `recipes`: the registries in words.

use std::io::Write;

use anyhow::Result;

use crate::domain::Model;
use crate::generate;
use crate::solve::{Param, algorithms_of};

pub fn algorithms(out: &mut dyn Write) -> Result<()> {
    for &model in Model::ALL {
        for (rank, algorithm) in algorithms_of(model).enumerate() {
            let name = format!("{model}: {}{}", algorithm.name, if rank == 0 { " (the default)" } else { "" });
            let options: String = algorithm.uses.iter().map(|allowance| format!(", {}", allowance.option())).collect();
            describe(&name, &format!("{}\n  It uses --time{options}.", algorithm.summary), algorithm.params, out)?;
        }
    }
    Ok(())
}

pub fn recipes(out: &mut dyn Write) -> Result<()> {
    generate::recipes().try_for_each(|recipe| describe(recipe.name, recipe.summary, recipe.params, out))
}

fn describe(name: &str, summary: &str, params: &[Param], out: &mut dyn Write) -> Result<()> {
    writeln!(out, "{name}\n  {summary}")?;
    for param in params {
        writeln!(out, "  {}={}  ({})\n      {}", param.name, param.default_value(), param.range(), param.help)?;
    }
    Ok(writeln!(out)?)
}
