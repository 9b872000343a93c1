//! How an interferometer observes a disk model.

mod coverage;
mod pixels;
mod transform;

use super::file::Interferometer;
use super::{DiskModel, sky_offset, within};
use crate::Error;
use rand::RngExt;
use rand_distr::StandardNormal;
use ravedisk_geometry::{Complex64, PrimaryBeam, SkyOffset, Visibility, VisibilitySet, random_stream};
use ravedisk_io::{SimulatedVisibilities, VisibilityOptions};
use std::path::Path;
use transform::Field;

const ARCSEC_PER_DEGREE: f64 = 3600.0;
/// The primary beam is interpolated to 10⁻³ over a band whose wavelengths differ by up to this factor.
const WIDEST_BAND: f64 = 1.3;

impl DiskModel {
    /// Observe the model with the array of its `[visibilities]`.
    ///
    /// ```
    /// use ravedisk::{DiskModel, Registry};
    ///
    /// let text = r#"
    ///     geometry = { pa = 0, inc = 0 }
    ///     star = { flux = 0.002 }
    ///     [visibilities]
    ///     antennas = [[0, 0], [40, 10], [-30, 90]]
    ///     latitude = -23
    ///     declination = -30
    ///     wavelength = 1300
    /// "#;
    /// let set = DiskModel::from_toml(text, ".".as_ref(), &Registry::builtin())?.simulate_visibilities()?;
    /// assert!(set.rows().iter().all(|row| (row.value() - 0.002).norm() < 1e-9));
    /// # Ok::<(), ravedisk::Error>(())
    /// ```
    pub fn simulate_visibilities(&self) -> Result<VisibilitySet, Error> {
        let table = self.interferometer();
        let file = self.measure(coverage::of_array(&table, &self.folder)?, false)?;
        let set = VisibilitySet::new("the simulation", &file.rows)?.with_phase_center(sky_offset(table.pointing));
        Ok(file.dish_m.into_iter().fold(set, VisibilitySet::with_dish))
    }

    /// The same rows, as they are written to a file.
    #[doc(hidden)]
    pub fn simulate_with_array(&self) -> Result<SimulatedVisibilities, Error> {
        self.measure(coverage::of_array(&self.interferometer(), &self.folder)?, false)
    }

    /// Observe the model on the baselines of a file, and give any warnings too.
    #[doc(hidden)]
    pub fn simulate_like(
        &self,
        path: &Path,
        options: &VisibilityOptions,
    ) -> Result<(SimulatedVisibilities, Vec<String>), Error> {
        let (file, mut warnings) = coverage::of_file(path, options)?;
        if file.dish_m.is_none() || file.rows.iter().any(|row| row.wavelength_um.is_none()) {
            warnings.push("No primary beam is applied. It needs --dish and --wavelength, if the file has none.".into());
        }
        Ok((self.measure(file, true)?, warnings))
    }

    fn interferometer(&self) -> Interferometer {
        self.file.visibilities.clone().unwrap_or_default()
    }

    /// Fill in the values and the weights. Unless the model sets a level, there is noise only if `has_weights`.
    fn measure(&self, mut file: SimulatedVisibilities, has_weights: bool) -> Result<SimulatedVisibilities, Error> {
        let (table, rows) = (self.interferometer(), &mut file.rows);
        if !table.pointing.iter().chain(&table.shift).all(|arcsec| arcsec.abs() <= ARCSEC_PER_DEGREE) {
            return Err(within("visibilities")("give `pointing` and `shift` in arcsec, within a degree,"));
        }
        let (pointing, shift) = (sky_offset(table.pointing), sky_offset(table.shift));
        let reference_um = mean_wavelength(rows)?;
        let field =
            Field { phase_center: pointing, dish_m: file.dish_m, averaging: PrimaryBeam::default(), reference_um };
        let (values, gain) = (self.transform(rows, &field)?, table.flux_scale.map_or(1.0, |scale| scale.0));
        for (row, value) in rows.iter_mut().zip(values) {
            *row = row.with_value(value * Complex64::from_polar(gain, row.frequency().phase(shift)));
        }

        let scale = weight_scale(&table, rows, has_weights).map_err(within("visibilities"))?;
        let stated = scale.unwrap_or(1.0) * table.weight_factor.map_or(1.0, |factor| factor.0);
        let mut random = random_stream(self.file.seed, "simulated visibilities", 0);
        for row in rows.iter_mut() {
            if let Some(scale) = scale {
                let noise = Complex64::new(random.sample(StandardNormal), random.sample(StandardNormal));
                *row = row.with_value(row.value() + noise / (scale * row.weight).sqrt());
            }
            row.weight *= stated;
        }
        if !rows.iter().all(|row| (row.re + row.im + row.baseline()).is_finite() && row.weight.is_normal()) {
            return Err(Error::Invalid("the visibilities or their weights overflow; give ordinary numbers".into()));
        }
        let phase_center_deg = file.phase_center_deg.map(|origin| position_at(origin, pointing));
        Ok(SimulatedVisibilities { phase_center_deg, object: table.object, ..file })
    }
}

/// The weighted mean, at which a fit gives its fluxes too.
fn mean_wavelength(rows: &[Visibility]) -> Result<Option<f64>, Error> {
    let wavelengths = || rows.iter().filter_map(|row| row.wavelength_um);
    let (short, long) = (wavelengths().fold(f64::INFINITY, f64::min), wavelengths().fold(0.0, f64::max));
    if long > WIDEST_BAND * short {
        let problem = format!("the wavelengths run from {short:.0} to {long:.0} µm; simulate each band on its own");
        return Err(Error::Invalid(problem));
    }
    let total: f64 = rows.iter().map(|row| row.weight).sum();
    Ok(rows.iter().map(|row| Some(row.wavelength_um? * (row.weight / total))).sum())
}

/// The factor that makes the rows' weights 1/σ², or `None` for no noise.
fn weight_scale(table: &Interferometer, rows: &[Visibility], has_weights: bool) -> Result<Option<f64>, &'static str> {
    let total = |term: fn(&Visibility) -> f64| rows.iter().map(|row| row.weight * term(row)).sum::<f64>();
    match (table.rms, table.snr) {
        (None, None) => Ok(has_weights.then_some(1.0)),
        (Some(rms), None) => Ok((rms.0 > 0.0).then(|| (rms.0 * rms.0 * total(|_| 1.0)).recip())),
        (None, Some(snr)) => {
            let power = Some(total(|row| row.value().norm_sqr())).filter(|&power| power > 0.0);
            Ok(Some(snr.0 * snr.0 / power.ok_or("there is no signal; give `rms` in place of `snr`")?))
        }
        _ => Err("give either `rms` or `snr`"),
    }
}

/// The right ascension and the declination whose direction cosines about `origin` are `offset`.
fn position_at(origin: [f64; 2], offset: SkyOffset) -> [f64; 2] {
    if offset == SkyOffset::default() {
        return origin;
    }
    let [east, north] = [offset.east, offset.north].map(|arcsec| (arcsec / ARCSEC_PER_DEGREE).to_radians());
    let (outwards, (sin, cos)) =
        ((1.0 - east * east - north * north).max(0.0).sqrt(), origin[1].to_radians().sin_cos());
    let (meridian, pole) = (outwards * cos - north * sin, outwards * sin + north * cos);
    [(origin[0] + east.atan2(meridian).to_degrees()).rem_euclid(360.0), pole.atan2(east.hypot(meridian)).to_degrees()]
}
