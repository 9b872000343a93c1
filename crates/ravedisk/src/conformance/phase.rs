use super::recovery::{known_disk, recover_by_builtin_methods};
use super::settings::across_ranges;
use super::{Test, Verdict, require, require_close};
use ravedisk_scattering::PhaseFunction;
use std::f64::consts::PI;
use std::sync::Arc;

pub(super) const TESTS: &[Test<dyn PhaseFunction>] = &[
    ("values", |phase| across_ranges(phase, values)),
    ("normalisation", |phase| across_ranges(phase, normalisation)),
    ("penalties", penalties),
    ("recovery", recovery),
];

fn values(phase: &Arc<dyn PhaseFunction>) -> Verdict {
    (0..=180).try_for_each(|angle| {
        let value = phase.value(f64::from(angle).to_radians().cos());
        require(value.is_finite() && value >= 0.0, format!("the value at {angle}° is {value}"))?;
        require(!phase.is_isotropic() || value == 1.0, format!("it claims to be isotropic, but is {value} at {angle}°"))
    })
}

fn normalisation(phase: &Arc<dyn PhaseFunction>) -> Verdict {
    const STEPS: u32 = 10_000;
    if phase.is_empirical() {
        return require_close("an empirical form's value at 90°", phase.value(0.0), 1.0, 1e-6);
    }
    let step = PI / f64::from(STEPS);
    let angles = (0..STEPS).map(|index| (f64::from(index) + 0.5) * step);
    let mean = angles.map(|angle| phase.value(angle.cos()) * angle.sin() * step / 2.0).sum();
    require_close("the mean over the sphere", mean, 1.0, 1e-3)
}

fn penalties(phase: &Arc<dyn PhaseFunction>) -> Verdict {
    let count = phase.penalties().len();
    across_ranges(phase, |variant| {
        let terms = variant.penalties();
        require(terms.len() == count, format!("there are {} penalties, and otherwise {count}", terms.len()))?;
        require(terms.iter().all(|term| term.is_finite()), "a penalty is not finite")
    })
}

fn recovery(phase: &Arc<dyn PhaseFunction>) -> Verdict {
    let mut disk = known_disk(60.0);
    disk.phase = phase.clone();
    recover_by_builtin_methods(&disk)
}
