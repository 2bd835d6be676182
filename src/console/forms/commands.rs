//! The shell commands that do what forms and runs do.

use super::context::Context;
use crate::analysis::Terms;
use crate::config::command;
use crate::console::message::{Request, SeriesRequest, StudyRequest};
use crate::solve::Settings;
use crate::store::{BaseRun, Run, RunId};
use crate::studies::list;

impl Context<'_> {
    /// The shell command that makes a run again.
    pub fn command_of(&self, run: &Run) -> String {
        if let Some(series) = self.look_ahead_command(run) {
            return series;
        }
        let named = self.live_reference(&run.network).zip(self.live_reference(&run.demands));
        let Some((network, demands)) = named.filter(|_| run.look_ahead.is_none()) else {
            let db = self.db.iter().filter_map(|db| Some(format!(" --db {}", shlex::try_quote(db).ok()?)));
            return format!("waveloom rerun {}{}", run.id.0, db.collect::<String>());
        };
        let inputs = [("network".into(), network), ("demands".into(), demands)].into_iter();
        let inputs = inputs.chain(run.base.into_iter().flat_map(BaseRun::options)).collect();
        self.command("solve", inputs, self.equipment_of(run).as_deref(), &run.settings)
    }

    /// The shell command that does what a request does, if it starts runs.
    pub(super) fn command_for(&self, request: &Request) -> Option<String> {
        let named = |network: &String, demands: &String| {
            vec![("network".to_owned(), network.clone()), ("demands".to_owned(), demands.clone())]
        };
        let or_that_of =
            |list: &Option<String>, run| list.clone().or_else(|| self.equipment_of(self.listing.run(run)?));
        let start =
            |plan: &Option<RunId>| Vec::from_iter(plan.map(|plan| ("start-from".to_owned(), plan.0.to_string())));
        let (inputs, equipment, settings) = match request {
            Request::Start { network, demands, equipment, settings } => {
                (named(network, demands), equipment.clone(), settings)
            }
            Request::Series(series) => return self.series_command(series),
            Request::Build { base, network, demands, equipment, settings, start_from } => (
                [named(network, demands), base.options().into(), start(start_from)].concat(),
                or_that_of(equipment, base.plan),
                settings,
            ),
            Request::Rerun { run, network, demands, settings, max_moves, equipment, start_from } => {
                let run = self.listing.run(*run)?;
                let base = run.base.map(|base| BaseRun { max_moves: max_moves.unwrap_or(base.max_moves), ..base });
                let or_own = |other: &Option<String>, own| other.clone().or_else(|| self.live_reference(own));
                let mut inputs = named(&or_own(network, &run.network)?, &or_own(demands, &run.demands)?);
                inputs.extend(base.into_iter().flat_map(BaseRun::options).chain(start(start_from)));
                (inputs, or_that_of(equipment, run.id), settings)
            }
            Request::Study(StudyRequest::Sweep { file, grid, base, backend }) => {
                let base = base.map(|plan| ("base".to_owned(), plan.0.to_string()));
                let backend = backend.map(|backend| ("backend".to_owned(), backend.name().to_owned()));
                return self
                    .sweep_command(file.as_deref(), grid.options().into_iter().chain(base).chain(backend).collect());
            }
            _ => return None,
        };
        Some(self.command("solve", inputs, equipment.as_deref(), settings))
    }

    /// The shell command for a series, if there is one.
    fn series_command(&self, request: &SeriesRequest) -> Option<String> {
        // The command line has no series of one forecast, and grows only the forecast that it plans first.
        if request.forecasts.len() + usize::from(request.growth.is_some()) < 2 {
            return None;
        }
        let mut options = vec![("network", request.network.clone()), ("demands", list::spell(&request.forecasts, ','))];
        if let Some((percent, periods)) = request.growth {
            options.extend([("growth", percent.to_string()), ("periods", periods.to_string())]);
        }
        options.extend(request.base.map(|plan| ("base", plan.to_string())));
        options.push(("max-moves", request.max_moves.to_string()));
        if let Some(Terms { discount, price_fall, .. }) = request.look_ahead {
            options.extend([("discount", discount.to_string()), ("price-fall", price_fall.to_string())]);
        }
        let options = options.into_iter().map(|(name, value)| (name.to_owned(), value)).collect();
        let list = request.equipment.clone().or_else(|| self.equipment_of(self.listing.run(request.list_of?)?));
        let verb = if request.look_ahead.is_some() { "series --look-ahead" } else { "series" };
        Some(self.command(verb, options, list.as_deref(), &request.settings))
    }

    /// The shell command that makes a run that looked ahead again, while its inputs have names.
    fn look_ahead_command(&self, run: &Run) -> Option<String> {
        let earlier = run.look_ahead.as_ref()?;
        let request = SeriesRequest {
            base: run.base.map(|base| base.plan),
            network: self.live_reference(&run.network)?,
            forecasts: earlier.forecasts.iter().map(|set| self.live_reference(set)).collect::<Option<_>>()?,
            growth: None,
            max_moves: earlier.terms.max_moves,
            look_ahead: Some(earlier.terms),
            equipment: None,
            list_of: Some(run.id),
            settings: run.settings.clone(),
        };
        self.series_command(&request)
    }

    /// The shell command for a run on these inputs.
    fn command(
        &self,
        verb: &str,
        mut inputs: Vec<(String, String)>,
        equipment: Option<&str>,
        settings: &Settings,
    ) -> String {
        // What an earlier revision holds is not at hand, and so the command spells it out.
        let equipment = equipment.filter(|_| settings.rules.model.assigns_slots());
        let list =
            equipment.map(|name| self.listing.price_list(name).and_then(|it| it.complete().ok()).unwrap_or_default());
        inputs.extend(equipment.map(|name| ("equipment".into(), name.into())));
        inputs.extend(self.db.clone().map(|db| ("db".into(), db)));
        // To a shell, the # of a run's number would start a comment.
        inputs.iter_mut().filter(|(option, _)| option == "base").for_each(|(_, run)| *run = run.replace('#', ""));
        command::planning(verb, inputs, list.as_ref(), settings, self.config)
    }

    /// The shell command for a study.
    fn sweep_command(&self, file: Option<&str>, options: Vec<(String, String)>) -> Option<String> {
        let options = options.into_iter().chain(self.db.clone().map(|db| ("db".into(), db)));
        // Joined by =, a value that starts with a dash is not taken for an option.
        let words = options.flat_map(|(name, value)| match value.starts_with('-') {
            true => vec![format!("--{name}={value}")],
            false => vec![format!("--{name}"), value],
        });
        let words: Vec<String> = file.map(str::to_owned).into_iter().chain(words).collect();
        Some(format!("waveloom sweep {}", shlex::try_join(words.iter().map(String::as_str)).ok()?))
    }
}
