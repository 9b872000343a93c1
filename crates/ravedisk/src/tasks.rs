//! Many fits at once.

use crate::{Error, Settings};
use ravedisk_methods::Observer;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

/// Passes on the wish to stop, but not the progress of one fit among many.
struct Muted<'a>(&'a dyn Observer);

impl Observer for Muted<'_> {
    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}

/// Do `work` on each of `tasks`, on the threads that `settings` allow, and return the outcomes in order.
///
/// Each worker has a pool of its own. In a shared pool, a fit that waits would start another, and memory would grow
/// with the number of tasks.
pub(crate) fn run_tasks<T: Send, R: Send>(
    stage: &str,
    tasks: Vec<T>,
    settings: &Settings,
    observer: &dyn Observer,
    work: impl Fn(T, &dyn Observer) -> R + Sync,
) -> Result<Vec<R>, Error> {
    let (total, done) = (tasks.len(), AtomicUsize::new(0));
    let threads = settings.threads().unwrap_or_else(rayon::current_num_threads);
    let workers = threads.min(total).max(1);
    let share = Settings::default().with("threads", (threads / workers).to_string())?;
    let queue = Mutex::new(tasks.into_iter().enumerate());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next().filter(|_| !observer.is_cancelled());
    let drain = || {
        let outcomes = std::iter::from_fn(next).map(|(index, task)| (index, work(task, &Muted(observer))));
        let counted = outcomes.inspect(|_| observer.progress(stage, done.fetch_add(1, Ordering::Relaxed) + 1, total));
        counted.collect::<Vec<_>>()
    };
    observer.step(stage, 0, total)?;
    let outcomes = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..workers).map(|_| scope.spawn(|| share.on_threads(drain))).collect();
        let joined =
            workers.into_iter().map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        joined.collect::<Result<Vec<_>, _>>()
    })?;
    observer.step(stage, total, total)?;
    let mut outcomes: Vec<_> = outcomes.into_iter().flatten().collect();
    outcomes.sort_by_key(|(index, _)| *index);
    Ok(outcomes.into_iter().map(|(_, outcome)| outcome).collect())
}
