//! Takes orders, and hands queued runs to detached workers. There is no daemon: whoever adds or ends a run does this.

use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Arc;

use anyhow::Result;

use super::lease::{self, Lease};
use crate::catalog::{Catalog, Loaded, NewRun, RevisionId, Run, RunId, RunStatus};
use crate::domain::{DemandSet, Network, Problem};
use crate::formats::check_writable;
use crate::formats::config::Config;
use crate::solve::Settings;

enum Inputs {
    Loaded(Box<(Loaded<Network>, Loaded<DemandSet>)>),
    Stored(RevisionId, RevisionId),
}

/// A run that has been checked, and is not yet stored.
pub struct Order {
    pub problem: Arc<Problem>,
    inputs: Inputs,
    settings: Settings,
    out: Option<PathBuf>,
}

pub(super) fn user() -> String {
    let named =
        ["USER", "LOGNAME"].into_iter().find_map(|name| std::env::var(name).ok().filter(|user| !user.is_empty()));
    named.unwrap_or_else(|| match rustix::process::getuid() {
        uid if uid.is_root() => "root".into(),
        uid => format!("uid {}", uid.as_raw()),
    })
}

impl Order {
    pub fn new(network: Loaded<Network>, demands: Loaded<DemandSet>, settings: Settings) -> Result<Self> {
        let problem = Problem::new(network.value.clone(), demands.value.clone(), settings.rules.clone())?.into();
        Self::checked(problem, Inputs::Loaded(Box::new((network, demands))), settings)
    }

    /// On the very revisions of an earlier run.
    pub fn repeat(catalog: &Catalog, run: &Run, settings: Settings) -> Result<Self> {
        let problem = catalog.problem(&Run { settings: settings.clone(), ..run.clone() })?;
        Self::checked(problem, Inputs::Stored(run.network.id, run.demands.id), settings)
    }

    fn checked(problem: Arc<Problem>, inputs: Inputs, mut settings: Settings) -> Result<Self> {
        (_, settings.parameters) = settings.prepare(&problem)?;
        Ok(Self { problem, inputs, settings, out: None })
    }

    /// Asks for the plan file to be written when the run ends.
    pub fn with_out(self, out: Option<PathBuf>) -> Result<Self> {
        out.as_deref().map(check_writable).transpose()?;
        Ok(Self { out: out.map(std::path::absolute).transpose()?, ..self })
    }

    pub fn enqueue(&self, catalog: &Catalog) -> Result<RunId> {
        catalog.write(|| {
            let (network, demands) = match &self.inputs {
                Inputs::Stored(network, demands) => (*network, *demands),
                Inputs::Loaded(loaded) => {
                    let (network, demands) = (catalog.keep_network(&loaded.0)?, &loaded.1);
                    let stored = demands
                        .home
                        .clone()
                        .or_else(|filing| catalog.store_demands(&filing, Some(&network), &demands.value))?;
                    (network.revision.id, stored.revision.id)
                }
            };
            catalog.enqueue(&NewRun {
                network,
                demands,
                settings: self.settings.clone(),
                owner: user(),
                out: self.out.clone(),
            })
        })
    }

    /// Stores the run as running in this process, past the queue.
    pub fn claim(&self, catalog: &Catalog) -> Result<Lease> {
        catalog.write(|| Lease::take(catalog, self.enqueue(catalog)?))
    }
}

/// How workers behave. Each passes it on to the next, so that none depends on a config file that may have changed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pool {
    pub workers: usize,
    pub checkpoint_seconds: f64,
}

impl Pool {
    pub fn of(config: &Config) -> Self {
        Self { workers: config.workers(), checkpoint_seconds: config.checkpoint_seconds }
    }

    /// Notices dead workers, and starts queued runs while there is room. Says whether anything changed.
    pub fn dispatch(self, catalog: &Catalog) -> Result<bool> {
        let mut changed = lease::mark_interrupted(catalog)?;
        let next = || -> Result<Option<RunId>> {
            let has_room = catalog.runs_that_are(RunStatus::Running)?.len() < self.workers;
            Ok(if has_room { catalog.runs_that_are(RunStatus::Queued)?.first().copied() } else { None })
        };
        // Looking first keeps an idle console from taking the write lock.
        while next()?.is_some() {
            let Some(lease) = catalog.write(|| next()?.map(|id| Lease::take(catalog, id)).transpose())? else { break };
            changed = true;
            if let Err(error) = self.spawn(catalog, &lease) {
                let reason = format!("cannot start a worker: {error}; rerun it");
                catalog.advance(lease.id, RunStatus::Running, RunStatus::Failed, Some(&reason))?;
            }
        }
        Ok(changed)
    }

    /// The worker's standard error is the locked log, so the lease passes to it without a gap.
    fn spawn(self, catalog: &Catalog, lease: &Lease) -> std::io::Result<()> {
        // After an upgrade the program's old path is gone, but Linux still knows the file.
        let program =
            std::env::current_exe().ok().filter(|path| path.exists()).unwrap_or_else(|| "/proc/self/exe".into());
        let mut command = Command::new(program);
        command.arg("--db").arg(catalog.path()).arg("worker").arg(lease.id.0.to_string());
        command.args([self.workers.to_string(), self.checkpoint_seconds.to_string()]);
        command.current_dir("/").stdin(Stdio::null()).stdout(Stdio::null()).stderr(lease.log.try_clone()?);
        // SAFETY: setsid is a plain system call, which is allowed between fork and exec.
        unsafe { command.pre_exec(|| Ok(rustix::process::setsid().map(drop)?)) };
        let mut worker = command.spawn()?;
        // Unless it is waited for, it would linger as a zombie under a long-lived console.
        std::thread::spawn(move || worker.wait());
        Ok(())
    }
}
