//! The exact likelihood of an image.

use crate::disks::{belt, observe};
use ravedisk_fit::{FitOptions, Quiet};
use ravedisk_geometry::Arcsec;
use ravedisk_joint::Joint;
use ravedisk_model::{Parameters, Quantity, ThinRings};

#[test]
fn parameters_that_are_no_sky_are_refused_with_the_remedy() {
    let observation = observe(&belt(30.0, 60.0, 0.04), &[], 20.0);
    let prepared = Joint::default().prepare(&observation, &FitOptions::default(), Default::default(), &Quiet).unwrap();
    let (likelihood, best) = (prepared.likelihood().unwrap(), prepared.problem().best());
    let refusal = |spoil: &dyn Fn(&mut Parameters)| {
        let mut parameters = best.clone();
        spoil(&mut parameters);
        likelihood.log_likelihood(&parameters).unwrap_err().to_string()
    };
    assert!(likelihood.log_likelihood(best).unwrap().is_finite());
    assert!(refusal(&|all| all.sky.rings.height.truncate(3)).contains("one for each ring"));
    assert!(refusal(&|all| all.sky.rings.flux[2] = -1.0).contains("not negative"));
    assert!(refusal(&|all| all.sky.rings = ThinRings::default()).contains("at least one ring"));
    assert!(refusal(&|all| all[Quantity::CosInclination] = -0.2).contains("from 0 to 90°"));
    assert!(refusal(&|all| all[Quantity::Pa] = f64::NAN).contains("finite values"));
    assert!(refusal(&|all| all.sky.phase.push(0.3)).contains("1 phase values; give 0"));
    let wide = ThinRings::from_functions(Arcsec(50.0), 30, |_| 1.0, |_| Arcsec(0.1));
    assert!(refusal(&|all| all.sky.rings = wide.clone()).contains("raise r_max"));
}
