//! Follows runs from the shell: progress bars, and Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::session::Shell;
use crate::audit::Figure;
use crate::domain::text::{duration, grouped};
use crate::solve::{Partial, Progress};
use crate::store::Run;

/// Moves the queue on until none of `total` runs is active. Ctrl-C stops them, and they keep their best plans.
pub fn follow(
    shell: &Shell,
    interrupt: &AtomicBool,
    total: u64,
    active: impl Fn() -> Result<u64>,
    stop: impl Fn(),
) -> Result<()> {
    let style = ProgressStyle::with_template("{bar:20} {human_pos} of {human_len} runs have ended")?;
    let look = |bar: &ProgressBar| {
        let active = active()?;
        bar.set_position(total.saturating_sub(active));
        Ok(active > 0)
    };
    follow_with(shell, interrupt, ProgressBar::new(total).with_style(style), look, stop)
}

/// The same for as long as `look`, which brings the bar up to date, finds a run active.
pub fn follow_with(
    shell: &Shell,
    interrupt: &AtomicBool,
    bar: ProgressBar,
    look: impl Fn(&ProgressBar) -> Result<bool>,
    stop: impl Fn(),
) -> Result<()> {
    loop {
        if interrupt.load(Ordering::Relaxed) {
            stop();
        }
        shell.pool().dispatch(shell.catalog()?)?;
        let looked = Instant::now();
        if !look(&bar)? {
            bar.finish_and_clear();
            return Ok(());
        }
        // Looking at thousands of runs must not take their processor.
        std::thread::sleep((looked.elapsed() * 20).clamp(Duration::from_millis(50), Duration::from_millis(500)));
    }
}

/// The first signal stops the run and keeps its best plan; a second ends the process at once.
pub fn interrupt_flag() -> Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, flag.clone())?;
        signal_hook::flag::register(signal, flag.clone())?;
    }
    Ok(flag)
}

/// The bar of one run. It draws only on a terminal.
pub fn progress_bar() -> Result<ProgressBar> {
    Ok(ProgressBar::new(1000).with_style(ProgressStyle::with_template("{prefix} {bar:20} {wide_msg}")?))
}

pub fn show_progress(bar: &ProgressBar, run: &Run, progress: &Progress) {
    let [best, bound] = [progress.best, progress.bound].map(|cost| cost.map(|cost| run.shown(cost)));
    let figures = match progress.status.partial.filter(|_| best.is_none()) {
        Some(Partial { cost, placed, requests }) => {
            format!("{} of {} placed  cost so far {}", grouped(placed), grouped(requests), grouped(cost))
        }
        None => format!("best {}  bound {}  gap {}", Figure::from(best), Figure::from(bound), Figure::gap(best, bound)),
    };
    bar.set_prefix(run.label());
    bar.set_message(format!("{:>5}  {figures}  {}", duration(progress.seconds), progress.status.phase));
    bar.set_position((run.share_done(progress) * 1000.0) as u64);
}
