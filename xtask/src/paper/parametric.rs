//! A Gaussian belt fitted to the abrupt case by MCMC: a wrong form gives errors that are too small.

use super::cases::{ABRUPT, PIXEL, SNR, STRIPS, found, orientation, truth};
use super::{Claim, Findings, percentages};
use crate::Outcome;
use rand::RngExt;
use ravedisk::annuli::{Disk, Exact, Renderer};
use ravedisk::geometry::{Arcsec, Noise, Observation, random_stream};
use ravedisk::ndarray::{Array1, Array2, ArrayView2, Axis, s};
use ravedisk::plot::{Chart, Color, Figure, Series};

const RINGS: usize = 80;
/// Columns two beams apart have independent noise.
const STRIDE: usize = (2.0 / PIXEL) as usize;

/// The belt's peak, radius and σ, and its height.
type Belt = [f64; 4];

fn radii() -> Array1<f64> {
    Array1::from_shape_fn(RINGS, |ring| (ring as f64 + 0.5) * ABRUPT.r_max / RINGS as f64)
}

fn profile([peak, radius, width, _]: &Belt) -> Array1<f64> {
    radii().mapv(|r| peak * (-((r - radius) / width).powi(2) / 2.0).exp())
}

/// The flux in the columns of a strip.
fn strip(image: ArrayView2<f64>, half_width: f64) -> Array1<f64> {
    let (middle, rows) = (image.nrows() / 2, (half_width / PIXEL).round() as usize);
    image.slice(s![middle - rows..middle + rows, ..;STRIDE]).sum_axis(Axis(0))
}

/// χ² of the full and midplane fluxes together.
fn misfit(observation: &Observation, noise: Noise) -> impl Fn(&Belt) -> f64 {
    let (grid, psf) = (observation.grid(), observation.psf());
    let flat = Disk::from_functions(Arcsec(ABRUPT.r_max), RINGS, |_| 1.0, |_| Arcsec(0.0), orientation(90.0));
    let rings = Exact.render_apart(&flat, grid, psf, 0).slice(s![.., .., ..;STRIDE]).sum_axis(Axis(1));
    let blank: Vec<_> = (0..20).map(|index| noise.draw(grid, psf, &mut random_stream(0, "blank", index))).collect();
    let strips = STRIPS.map(|half_width| {
        let sums: Array1<f64> = blank.iter().flat_map(|image| strip(image.view(), half_width)).collect();
        (half_width, strip(observation.image(), half_width), sums.std(0.0))
    });
    let beam_sigma = psf.fwhm().0 / (8.0 * std::f64::consts::LN_2).sqrt();
    move |belt| {
        let columns = profile(belt).dot(&rings);
        let terms = strips.iter().map(|(half_width, data, sigma)| {
            // Edge-on and at one height, a strip holds the same share of every column.
            let share = libm::erf(half_width / (2.0_f64.sqrt() * belt[3].hypot(beam_sigma)));
            ((data - &columns * share) / *sigma).pow2().sum()
        });
        terms.sum()
    }
}

/// Draws from the posterior under flat priors, by Metropolis's rule.
fn sample(misfit: impl Fn(&Belt) -> f64) -> Vec<Belt> {
    const STEP: f64 = 0.08;
    let (mut random, mut belt) = (random_stream(0, "metropolis", 0), [1.0, 8.0, 2.0, 1.0]);
    let mut current = misfit(&belt);
    let chain = (0..40_000).map(|_| {
        let proposal = belt.map(|value| value + random.random_range(-STEP..STEP));
        let proposed = misfit(&proposal);
        if random.random::<f64>().ln() < (current - proposed) / 2.0 {
            (belt, current) = (proposal, proposed);
        }
        belt
    });
    chain.skip(10_000).step_by(10).collect()
}

pub(super) fn gaussian_model() -> Outcome<Findings> {
    let (observation, noise) = ABRUPT.observe(90.0, SNR, 0)?;
    let profiles: Vec<_> = sample(misfit(&observation, noise)).iter().map(profile).collect();
    let profiles = Array2::from_shape_fn((profiles.len(), RINGS), |(draw, ring)| profiles[draw][ring]);
    let (mean, sigma) = (found(profiles.mean_axis(Axis(0)))?, profiles.std_axis(Axis(0), 0.0));
    let [r, lo, hi] = [radii(), &mean - 3.0 * &sigma, &mean + 3.0 * &sigma].map(|curve| curve.to_vec());

    let radial = found(ABRUPT.fit(&ABRUPT.method(), &observation, 90.0)?.radial)?;
    let covered = [ABRUPT.coverage(&r, &lo, &hi), ABRUPT.coverage(&radial.r_arcsec, &radial.lo, &radial.hi)];
    let peak = found(r.iter().zip(&mean).max_by(|a, b| a.1.total_cmp(b.1)))?.0;
    let claim = Claim {
        paper: "A Gaussian fitted to the abrupt case by MCMC misses the truth even at 3σ; the range of possible models does not",
        here: format!("The 3σ band and the range hold {} of the radii", percentages(&covered)),
        check: "Under 50% and over 60%, with the Gaussian's peak within a beam of 10",
        holds: covered[0] < 0.5 && covered[1] > 0.6 && (peak - 10.0).abs() < 1.0,
    };
    let chart = Chart::new("Radius (beams)", "Surface brightness")
        .title("Gaussian model")
        .with(Series::band(&r, &lo, &hi).label("3σ").color(Color::PURPLE))
        .with(truth(ABRUPT.r_max, ABRUPT.brightness));
    let charts = [chart, ABRUPT.radial_chart(&radial).title("Annuli")];
    let caption = "The abrupt case, fitted with a Gaussian belt and with annuli.";
    Ok(Findings { figure: Figure::from_charts("parametric", caption, &charts, 2), claims: vec![claim] })
}
