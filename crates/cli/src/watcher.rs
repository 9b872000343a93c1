use crate::signals;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use ravedisk::methods::Observer;
use std::io::{IsTerminal, stderr};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// Work that is over sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(700);

/// Shows progress, times the stages, and passes a request to stop on to the fit.
pub(crate) struct Watcher {
    start: Instant,
    on_terminal: bool,
    bar: OnceLock<ProgressBar>,
    stages: Mutex<Vec<(String, Instant)>>,
}

impl Watcher {
    /// From now on a signal asks the work to stop, so that it can tidy up.
    pub(crate) fn new() -> Self {
        signals::listen();
        let on_terminal = stderr().is_terminal();
        Self { start: Instant::now(), on_terminal, bar: OnceLock::new(), stages: Mutex::default() }
    }

    /// The seconds spent in each stage so far, in the order in which they first began, and then the total.
    pub(crate) fn timings(&self) -> Vec<(String, f64)> {
        let (stages, now) = (self.stages(), Instant::now());
        let mut timings: Vec<(String, f64)> = Vec::new();
        for (index, (stage, start)) in stages.iter().enumerate() {
            let seconds = (stages.get(index + 1).map_or(now, |next| next.1) - *start).as_secs_f64();
            match timings.iter_mut().find(|(name, _)| name == stage) {
                Some((_, total)) => *total += seconds,
                None => timings.push((stage.clone(), seconds)),
            }
        }
        timings.push(("total".into(), (now - self.start).as_secs_f64()));
        timings
    }

    /// Take the bar off the terminal, before anything else is printed.
    pub(crate) fn clear(&self) {
        if let Some(bar) = self.bar.get() {
            bar.finish_and_clear();
        }
    }

    fn stages(&self) -> MutexGuard<'_, Vec<(String, Instant)>> {
        self.stages.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Watcher {
    fn progress(&self, stage: &str, done: usize, total: usize) {
        let mut stages = self.stages();
        if stages.last().is_none_or(|(last, _)| last != stage) {
            stages.push((stage.to_owned(), Instant::now()));
        }
        if self.on_terminal && self.start.elapsed() > PATIENCE {
            let bar = self.bar.get_or_init(|| new_bar(self.start.elapsed()));
            bar.set_message(stage.to_owned());
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        }
    }

    fn is_cancelled(&self) -> bool {
        signals::should_stop()
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.clear();
    }
}

fn new_bar(elapsed: Duration) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg:20} {wide_bar} {pos}/{len} {elapsed}").expect("a valid template");
    ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr()).with_style(style).with_elapsed(elapsed)
}
