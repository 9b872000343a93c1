//! Whether a disk's two sides differ, by a score test on the residuals of a symmetric model m.
//!
//! ```text
//! residual ≈ Σₖ aₖ m(x) wₖ(r) cos φ + b m(x) sin φ
//! ```
//!
//! φ counts from the major axis, and wₖ selects the inner, middle or outer third of the flux. The last term is left out
//! if a phase function can make one side the brighter. The χ² that these terms explain gives the significance.

use super::cell_map::CellMap;
use super::footprint::Footprint;
use super::model_error::ModelError;
use super::prepared::PreparedImage;
use super::residuals::Residuals;
use crate::noise::Whitener;
use ndarray::{Array2, s};
use ravedisk_geometry::{Orientation, SkyOffset};
use ravedisk_inference::statistics::excess_sigma;
use ravedisk_solvers::LinearFit;

/// The sides differ from this significance, which a symmetric disk reaches once in 4,000 times.
const LEAST_SIGMA: f64 = 3.5;
/// The disk's thirds are cut on ellipses no flatter than this.
const LEAST_FLATTENING: f64 = 0.3;
const THIRDS: usize = 3;

/// How much a disk's two sides differ.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Asymmetry {
    /// The significance of the difference, in standard deviations.
    pub sigma: f64,
    /// Whether noise cannot explain that.
    pub is_significant: bool,
}

impl Residuals {
    /// The asymmetry that is left within `footprint` by a model whose `disk` has this `orientation`, and encloses a third
    /// and two thirds of its flux within the radii `thirds`.
    pub fn asymmetry(
        &self,
        image: &PreparedImage,
        footprint: Footprint,
        disk: &CellMap,
        orientation: Orientation,
        thirds: [f64; 2],
    ) -> Asymmetry {
        // Noise that was raised to cover a lopsided disk would hide that it is lopsided.
        let (least, grid) = (self.model_error(image, ModelError::LEAST), &image.cells.grid);
        let whitener = Whitener::new(&image.noise, grid, &image.valid_within(footprint), &least.inflation);
        let count = if image.has_near_side { THIRDS } else { THIRDS + 1 };
        let mut rows = Array2::zeros((count + 1, whitener.cells.len()));
        for (&cell, mut column) in whitener.cells.iter().zip(rows.columns_mut()) {
            let patterns = patterns(orientation, thirds, image.resolution(), grid.offset(cell));
            (0..count).for_each(|which| column[which] = disk.0[cell] * patterns[which]);
            column[count] = self.values[cell];
        }
        whitener.apply(rows.view_mut());
        let fit = LinearFit::new(rows.slice(s![..count, ..]).to_owned());
        let sigma = excess_sigma(fit.map_or(0.0, |fit| fit.explained(rows.row(count))), count as f64).max(0.0);
        Asymmetry { sigma, is_significant: sigma >= LEAST_SIGMA }
    }
}

/// The three wₖ cos φ, and sin φ, at one place.
fn patterns(orientation: Orientation, thirds: [f64; 2], beam: f64, place: SkyOffset) -> [f64; THIRDS + 1] {
    let (along, across) = orientation.to_disk(place);
    let flattening = orientation.inclination.radians().cos().max(LEAST_FLATTENING);
    let radius = along.hypot(across / flattening).max(beam);
    // Soft edges, since whitening would give a sharp one all the weight.
    let [inner, middle] = thirds.map(|edge| 0.5 + 0.5 * ((edge - radius) / beam).tanh());
    [along * inner, along * (middle - inner), along * (1.0 - middle), across].map(|pattern| pattern / radius)
}
