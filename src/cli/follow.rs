//! Waits for queued runs, with a progress bar.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};

use super::session::Shell;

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
