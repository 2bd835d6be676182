//! The models, and what sets them apart. Each answer is an exhaustive match, so that a new model must give its own.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::{InputError, InputResult, did_you_mean};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Model {
    Ports,
    Wavelengths,
    Layers,
    Scheduled,
    Equipment,
}

impl Model {
    pub const ALL: &[Self] = &[Self::Ports, Self::Wavelengths, Self::Layers, Self::Scheduled, Self::Equipment];
    /// The models whose pipes are lightpaths with an assigned wavelength.
    pub const LIGHTPATH: &[Self] = &[Self::Ports, Self::Wavelengths];

    pub fn name(self) -> &'static str {
        match self {
            Self::Ports => "ports",
            Self::Wavelengths => "wavelengths",
            Self::Layers => "layers",
            Self::Scheduled => "scheduled",
            Self::Equipment => "equipment",
        }
    }

    /// The keys of the rules that it can honour. Any other is refused, unless it has its default.
    pub(super) fn rules(self) -> &'static str {
        match self {
            Self::Ports | Self::Wavelengths => {
                "capacity wavelengths max_hops reach_km duplex continuity max_stretch detour_km grooming_nodes disjoint"
            }
            Self::Layers => "capacity wavelengths max_hops reach_km duplex layers",
            Self::Scheduled => "capacity wavelengths max_hops reach_km kappa rearrange",
            Self::Equipment => {
                "max_hops duplex max_stretch detour_km grooming_nodes disjoint transponders slots slot_price \
                 transit_price span_km loss_db_km noise_figure_db power_dbm margin_db"
            }
        }
    }

    pub fn honours(self, rule: &str) -> bool {
        rule == "model" || self.rules().split_whitespace().any(|own| own == rule)
    }

    /// Whether each pipe has a wavelength of its own. Where it has no slots either, a link's wavelengths are only counted.
    pub fn assigns_wavelengths(self) -> bool {
        match self {
            Self::Ports | Self::Wavelengths => true,
            Self::Layers | Self::Scheduled | Self::Equipment => false,
        }
    }

    /// Whether each pipe has a mode, and slots of the flexible grid.
    pub fn assigns_slots(self) -> bool {
        match self {
            Self::Equipment => true,
            Self::Ports | Self::Wavelengths | Self::Layers | Self::Scheduled => false,
        }
    }

    /// Whether backups can share their capacity.
    pub fn shares_backups(self) -> bool {
        match self {
            Self::Ports | Self::Equipment => true,
            Self::Wavelengths | Self::Layers | Self::Scheduled => false,
        }
    }

    /// Whether demands and pipes have a start and an end.
    pub fn has_time(self) -> bool {
        match self {
            Self::Scheduled => true,
            Self::Ports | Self::Wavelengths | Self::Layers | Self::Equipment => false,
        }
    }

    /// Whether pipes ride other pipes, and so hold a number of riders and not a rate.
    pub fn has_layers(self) -> bool {
        match self {
            Self::Layers => true,
            Self::Ports | Self::Wavelengths | Self::Scheduled | Self::Equipment => false,
        }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Model {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        let hint = || did_you_mean(text, Self::ALL.iter().map(|model| model.name()));
        let found = Self::ALL.iter().copied().find(|model| model.name() == text);
        found.ok_or_else(|| InputError(format!("there is no model \"{text}\"; {}", hint())))
    }
}
