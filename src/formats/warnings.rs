//! What readers have to tell, beside what they read.

use super::InputOptions;
use crate::domain::{InputResult, did_you_mean, refuse};

/// What readers assumed or dropped, and the parts of files that there were to choose from.
#[derive(Debug, Clone, Default, PartialEq, serde::Serialize)]
#[serde(transparent)]
pub struct Warnings {
    said: Vec<String>,
    #[serde(skip)]
    pub(super) worksheets: Vec<String>,
    #[serde(skip)]
    pub(super) layers: Vec<String>,
}

impl Warnings {
    pub fn add(&mut self, warning: String) {
        if !self.said.contains(&warning) {
            self.said.push(warning);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.said.iter().map(String::as_str)
    }

    /// Refuses a worksheet or a layer that no file had. It is for when all the files of a command are open.
    pub fn check_choices(&self, options: InputOptions) -> InputResult<()> {
        for (choice, parts, option, noun) in [
            (options.sheet, &self.worksheets, "--sheet", "worksheet"),
            (options.layer, &self.layers, "--layer", "Net2Plan layer"),
        ] {
            let Some(choice) = choice else { continue };
            if parts.is_empty() {
                refuse!("no file has a {noun}; leave out {option}");
            }
            if let Some(name) = choice.missing_from(parts) {
                refuse!("{option}: there is no {noun} \"{name}\" to read; {}", did_you_mean(name, parts));
            }
        }
        Ok(())
    }
}
