//! The disk's place on the sky.

use super::tally::{Tally, is_unresolved};
use crate::config::Config;
use ravedisk_fit::{Constraint, Geometry};
use ravedisk_model::SkyModel;
use ravedisk_model::derived::LIMIT_LEVEL;

const HALF_TURN: f64 = 180.0;

pub(super) fn describe(geometry: &mut Geometry, config: &Config, best: &SkyModel, tally: &mut Tally) {
    let options = &config.options;
    let period = if options.has_near_side() { 2.0 * HALF_TURN } else { HALF_TURN };
    let near = |angle: f64, middle: f64| middle + (angle - middle + period / 2.0).rem_euclid(period) - period / 2.0;
    let median =
        tally.sorted(|draw| near(draw.sky.geometry.pa.to_degrees(), best.geometry.pa.to_degrees())).quantile(0.5);
    geometry.pa_deg = match options.pa {
        Constraint::Fixed(given) => {
            tally.add("pa_deg", |_| (given.0 + HALF_TURN * ((median - given.0) / HALF_TURN).round()).rem_euclid(period))
        }
        _ => tally.add("pa_deg", |draw| near(draw.sky.geometry.pa.to_degrees(), median.rem_euclid(period))),
    };
    geometry.inclination_deg = match options.inclination {
        Constraint::Fixed(given) => tally.add("inclination_deg", |_| given.0),
        _ => tally.add("inclination_deg", |draw| draw.sky.geometry.orientation().inclination.0),
    };
    let cosines = tally.sorted(|draw| draw.sky.geometry.cos_inclination);
    geometry.inclination_lower_bound_deg =
        is_unresolved(&cosines, &config.tuning.reporting).then(|| cosines.quantile(LIMIT_LEVEL).acos().to_degrees());
    geometry.offset_east_arcsec = tally.add("offset_east_arcsec", |draw| draw.sky.geometry.center.east);
    geometry.offset_north_arcsec = tally.add("offset_north_arcsec", |draw| draw.sky.geometry.center.north);
    geometry.r_max_arcsec = Some(best.rings.r_max());
}
