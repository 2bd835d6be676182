//! The algorithms, and what they share: the registry, parameters, the budget and progress.

mod algorithm;
mod anneal;
mod base_chains;
#[cfg(test)]
mod base_tests;
mod bundle;
mod equipment;
mod grooming;
mod layers;
mod lightpath;
mod look_ahead;
mod lp;
mod monitor;
mod no_effect;
mod own_figure;
mod params;
mod progress;
#[cfg(test)]
mod progress_tests;
mod scheduled;
mod settings;
#[cfg(test)]
mod tests;

pub use algorithm::{Algorithm, Extra, Failure, Solved};
pub use look_ahead::look_ahead;
pub use monitor::{Budget, Checkpoint, Monitor, Rng};
pub use no_effect::{Allowance, Setting};
pub use own_figure::{OwnFigure, OwnValue};
pub(crate) use params::choice;
pub use params::{Choice, Param, Params};
pub use progress::{Partial, Point, Progress, Status};
pub use settings::Settings;

use crate::domain::{Cost, InputResult, Model, Problem, did_you_mean, refuse};

/// The algorithm of a plan that was made together with those of other periods. No search of one period would give it.
pub const LOOK_AHEAD: &str = "look-ahead";

/// A model's algorithms, with its default first.
pub fn algorithms_of(model: Model) -> impl Iterator<Item = &'static Algorithm> + Clone {
    let family = match model {
        Model::Ports | Model::Wavelengths => lightpath::ALGORITHMS,
        Model::Layers => layers::ALGORITHMS,
        Model::Scheduled => scheduled::ALGORITHMS,
        Model::Equipment => equipment::ALGORITHMS,
    };
    family.iter().filter(move |algorithm| algorithm.models.contains(&model))
}

/// The named algorithm of a model, or its default.
pub fn find(model: Model, name: Option<&str>) -> InputResult<&'static Algorithm> {
    let mut known = algorithms_of(model);
    let names: Vec<&str> = known.clone().map(|algorithm| algorithm.name).collect();
    match (known.find(|algorithm| name.is_none_or(|name| name == algorithm.name)), name) {
        (Some(algorithm), _) => Ok(algorithm),
        (None, Some(LOOK_AHEAD)) => refuse!(
            "{LOOK_AHEAD} plans several periods at once; use `series --look-ahead`, rerun the run that looked ahead, or \
             choose an algorithm for this period alone"
        ),
        (None, Some(name)) => refuse!("the {model} model has no algorithm \"{name}\"; {}", did_you_mean(name, names)),
        (None, None) => refuse!("no algorithm solves the {model} model; choose another model"),
    }
}

/// A lower bound that holds for every plan and takes no time to speak of.
pub fn instant_bound(problem: &Problem) -> Option<Cost> {
    match problem.rules().model {
        Model::Ports | Model::Wavelengths | Model::Equipment => Some(grooming::instant_bound(problem)),
        Model::Layers => layers::instant_bound(problem),
        Model::Scheduled => scheduled::instant_bound(problem),
    }
}
