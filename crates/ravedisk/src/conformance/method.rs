use super::recovery::{known_disk, observe, options_for, recover};
use super::{Test, Verdict, require};
use ravedisk_geometry::{Noise, random_stream};
use ravedisk_methods::{FitError, FitOptions, Method, Observer, Quiet};
use std::sync::Arc;

pub(super) const TESTS: &[Test<dyn Method>] = &[
    ("cancellation", cancellation),
    ("pure noise", pure_noise),
    ("recovery", |method| [90.0, 45.0].into_iter().try_for_each(|tilt| recover(&**method, &known_disk(tilt)))),
    ("seed", seed),
];

struct Impatient;

impl Observer for Impatient {
    fn is_cancelled(&self) -> bool {
        true
    }
}

fn cancellation(method: &Arc<dyn Method>) -> Verdict {
    let disk = known_disk(90.0);
    let outcome = method.fit(&observe(&disk)?, &options_for(&disk), &Impatient);
    require(matches!(outcome, Err(FitError::Cancelled)), "it did not stop when asked; call `observer.step`")
}

fn pure_noise(method: &Arc<dyn Method>) -> Verdict {
    let telescope = observe(&known_disk(90.0))?;
    let noise = Noise::natural(1.0).draw(telescope.grid(), telescope.psf(), &mut random_stream(0, "conformance", 2));
    let fit = method.fit(&telescope.with_image(noise)?, &FitOptions::default(), &Quiet)?;
    require(!fit.result.detected, "it found a disk")
}

fn seed(method: &Arc<dyn Method>) -> Verdict {
    let disk = known_disk(80.0);
    let (observation, options) = (observe(&disk)?, options_for(&disk));
    let fit_on = |threads| -> Verdict<_> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
        Ok(pool.install(|| method.fit(&observation, &options, &Quiet))?.result)
    };
    require(fit_on(1)? == fit_on(3)?, "one seed gave two results, on one thread and on three")
}
