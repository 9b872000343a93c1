//! The baselines on which a model is observed: those of a file, or the tracks of an array as the Earth turns.

use crate::disk_model::checked::Wavelength;
use crate::disk_model::file::{Antennas, Interferometer, Wavelengths};
use crate::disk_model::within;
use crate::{Error, memory};
use ravedisk_geometry::{Complex64, Visibility};
use ravedisk_io::{AntennaList, SimulatedVisibilities, VisibilityOptions};
use std::f64::consts::PI;
use std::path::Path;

/// Every row is held in memory.
const MOST_ROWS: usize = 20_000_000;
const MICRONS_PER_METRE: f64 = 1e6;
const RADIANS_PER_HOUR: f64 = PI / 12.0;
const USUAL_HOUR_ANGLES: [f64; 2] = [-1.0, 1.0];
const USUAL_INTEGRATIONS: usize = 20;

/// The usable rows of a file, with their own weights.
pub(super) fn of_file(path: &Path, options: &VisibilityOptions) -> Result<(SimulatedVisibilities, Vec<String>), Error> {
    let info = ravedisk_io::inspect_visibilities(path, options)?;
    if info.points > MOST_ROWS as u64 {
        let problem = format!("{} visibilities are over the limit of {MOST_ROWS}; average the channels", info.points);
        return Err(Error::Invalid(problem).in_file(path));
    }
    drop(memory::to_simulate_visibilities(info.points as usize)?);
    let mut rows = Vec::with_capacity(info.points as usize);
    ravedisk_io::read_visibilities(path, options, |block| {
        rows.extend_from_slice(block);
        Ok::<(), Error>(())
    })?;
    let (phase_center_deg, dish_m) = (info.phase_center_deg, info.dish_m);
    Ok((SimulatedVisibilities { rows, phase_center_deg, dish_m, object: None }, info.warnings))
}

/// A row of weight 1 for each integration, each pair of antennas and each wavelength.
pub(super) fn of_array(table: &Interferometer, folder: &Path) -> Result<SimulatedVisibilities, Error> {
    let list = antennas(table, folder)?;
    let latitude = table.latitude.map(f64::from).or(list.latitude_deg);
    let latitude = latitude.ok_or_else(|| refuse("the site is not known; give its `latitude`"))?;
    let declination = table.declination.ok_or_else(|| refuse("give the source's `declination`"))?.0;
    let wavelengths = match &table.wavelength {
        Some(Wavelengths::One(microns)) => std::slice::from_ref(microns),
        Some(Wavelengths::Several(microns)) if !microns.is_empty() => microns,
        _ => return Err(refuse("give the `wavelength` in µm")),
    };
    let wavelengths = wavelengths.iter().map(|&microns| Wavelength::try_from(microns));
    let wavelengths: Vec<_> = wavelengths.collect::<Result<_, _>>().map_err(within("visibilities.wavelength"))?;
    let dish_m = table.dish.map(|metres| metres.0).or(list.diameters.first().copied());
    if table.dish.is_none() && list.diameters.iter().any(|&metres| Some(metres) != dish_m) {
        return Err(refuse("the antennas differ in diameter; simulate each size on its own, or give one `dish`"));
    }

    let (places, integrations) = (&list.positions, table.integrations.map_or(USUAL_INTEGRATIONS, usize::from));
    let pairs = places.len() * (places.len() - 1) / 2;
    let count = pairs.saturating_mul(integrations).saturating_mul(wavelengths.len());
    if count > MOST_ROWS {
        return Err(refuse(&format!("there would be over {MOST_ROWS} visibilities; give fewer `integrations`")));
    }
    drop(memory::to_simulate_visibilities(count)?);
    let ([first, last], mut rows) = (table.hour_angles.unwrap_or(USUAL_HOUR_ANGLES), Vec::with_capacity(count));
    for step in 0..integrations {
        let hours = first + (last - first) * (step as f64 + 0.5) / integrations as f64;
        let [east, north, source] = sky_axes(latitude, declination, hours);
        if source[2].is_nan() || source[2] <= 0.0 {
            let problem = format!("the source is below the horizon at an hour angle of {hours:.2} h");
            return Err(refuse(&format!("{problem}; change `declination` or `hour-angles`")));
        }
        let projected: Vec<_> = places.iter().map(|place| [dot(east, place), dot(north, place)]).collect();
        for (index, one) in projected.iter().enumerate() {
            let baselines = projected[index + 1..].iter().map(|other| [other[0] - one[0], other[1] - one[1]]);
            // On a shorter baseline one dish would shadow the other.
            for baseline in baselines.filter(|[u, v]| u.hypot(*v) > dish_m.unwrap_or(0.0)) {
                rows.extend(wavelengths.iter().map(|microns| row(baseline, microns.0)));
            }
        }
    }
    if rows.is_empty() {
        return Err(refuse("no two antennas are more than a dish apart; give their places in metres"));
    }
    let phase_center_deg = Some([table.right_ascension.map_or(0.0, f64::from), declination]);
    Ok(SimulatedVisibilities { rows, phase_center_deg, dish_m, object: None })
}

fn antennas(table: &Interferometer, folder: &Path) -> Result<AntennaList, Error> {
    match &table.antennas {
        Some(Antennas::File(path)) => Ok(AntennaList::read(&folder.join(path))?),
        Some(Antennas::Places(places)) if places.len() > 1 && places.iter().flatten().all(|x| x.is_finite()) => {
            let positions = places.iter().map(|&[east, north]| [east, north, 0.0]).collect();
            Ok(AntennaList { positions, ..AntennaList::default() })
        }
        Some(Antennas::Places(_)) => Err(refuse("give two or more `antennas`, each as [east, north] in metres")),
        None => Err(Error::Invalid(
            "the model has no `antennas` under [visibilities]; add them, or give --like FILE".into(),
        )),
    }
}

fn refuse(problem: &str) -> Error {
    within("visibilities")(problem)
}

fn row(baseline_m: [f64; 2], wavelength_um: f64) -> Visibility {
    let mut row = Visibility::new(baseline_m.map(|m| m * MICRONS_PER_METRE / wavelength_um), Complex64::ZERO, 1.0);
    row.wavelength_um = Some(wavelength_um);
    row
}

/// The directions of u, of v and of the source, each as (east, north, up) at the site.
fn sky_axes(latitude_deg: f64, declination_deg: f64, hour_angle_hours: f64) -> [[f64; 3]; 3] {
    let (sin_lat, cos_lat) = latitude_deg.to_radians().sin_cos();
    let (sin_dec, cos_dec) = declination_deg.to_radians().sin_cos();
    let (sin_hour, cos_hour) = (hour_angle_hours * RADIANS_PER_HOUR).sin_cos();
    // From components towards the equator on the meridian, the east and the celestial pole.
    let local = |[meridian, east, pole]: [f64; 3]| {
        [east, pole * cos_lat - meridian * sin_lat, pole * sin_lat + meridian * cos_lat]
    };
    [
        local([sin_hour, cos_hour, 0.0]),
        local([-sin_dec * cos_hour, sin_dec * sin_hour, cos_dec]),
        local([cos_dec * cos_hour, -cos_dec * sin_hour, sin_dec]),
    ]
}

fn dot(axis: [f64; 3], place: &[f64; 3]) -> f64 {
    axis.iter().zip(place).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_near(found: [f64; 3], expected: [f64; 3]) {
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5), "{found:?} for {expected:?}");
    }

    #[test]
    fn a_source_passes_overhead_and_sets_in_the_west() {
        let overhead = sky_axes(-23.0, -23.0, 0.0);
        overhead
            .into_iter()
            .zip([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])
            .for_each(|(a, b)| assert_near(a, b));
        assert_near(sky_axes(-23.0, 0.0, 6.0)[2], [-1.0, 0.0, 0.0]);
    }

    #[test]
    fn u_and_v_point_where_the_source_moves_as_its_coordinates_grow() {
        let ([east, north, source], step) = (sky_axes(34.0, 50.0, 2.5), 1e-6_f64);
        let moved = |to: [f64; 3]| [0, 1, 2].map(|axis| (to[axis] - source[axis]) / step);
        assert_near(north, moved(sky_axes(34.0, 50.0 + step.to_degrees(), 2.5)[2]));
        // A larger right ascension is a smaller hour angle.
        assert_near(east, moved(sky_axes(34.0, 50.0, 2.5 - step / 50_f64.to_radians().cos() / RADIANS_PER_HOUR)[2]));
    }
}
