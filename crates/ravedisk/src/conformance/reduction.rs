use super::recovery::{known_disk, recover};
use super::{Test, Verdict, require};
use ravedisk_geometry::{Arcsec, Degrees};
use ravedisk_methods::{Annuli, Outline, Reduction};
use std::sync::Arc;

pub(super) const TESTS: &[Test<dyn Reduction>] = &[("radii", radii), ("recovery", recovery)];

fn radii(reduction: &Arc<dyn Reduction>) -> Verdict {
    let mut outline = Outline::default();
    for inclination in [0.0, 60.0, 90.0] {
        (outline.inclination, outline.y_max) = (Degrees(inclination), Arcsec(2.0));
        for (along, across) in [(0.0, 0.0), (-3.0, 0.0), (0.0, -1.0), (2.0, 5.0)] {
            let radius = reduction.radius(Arcsec(along), Arcsec(across), &outline).unwrap_or_default().0;
            let problem = format!("at {inclination}°, the pixel at ({along}, {across}) has the radius {radius}");
            require(radius.is_finite() && radius >= 0.0, problem)?;
        }
    }
    Ok(())
}

/// At an inclination that suits columns and rings alike.
fn recovery(reduction: &Arc<dyn Reduction>) -> Verdict {
    let mut method = Annuli::default();
    method.reduction = Some(reduction.clone());
    recover(&method, &known_disk(70.0))
}
