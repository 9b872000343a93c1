//! Whether a disk's two sides differ, by a linear fit to the residuals of a symmetric model m.
//!
//! ```text
//! residual ≈ Σₖ aₖ m(x) wₖ(r) cos φ + b m(x) sin φ
//! ```
//!
//! φ counts from the major axis, and wₖ selects the inner, middle or outer third of the flux. The last term is left out
//! if a phase function can make one side the brighter. The χ² that these terms explain gives the significance.

use super::cell_map::CellMap;
use super::model_error::ModelError;
use super::prepared::PreparedImage;
use super::residuals::Residuals;
use crate::misfit::Asymmetry;
use crate::noise::Whitener;
use ndarray::{Array2, s};
use ravedisk_geometry::{Orientation, SkyOffset};
use ravedisk_solvers::LinearFit;

/// The test takes the cells where the disk is above this share of its peak.
const LEAST_BRIGHTNESS: f64 = 3e-3;
/// Sides cannot be compared if the data see one with less than this share of the other's weight.
const LEAST_SIDE: f64 = 0.05;
/// The middle third is at least this many beams wide, even in a ring that is narrower.
const LEAST_WIDTH_BEAMS: f64 = 0.5;
/// The disk's thirds are cut on ellipses no flatter than this.
const LEAST_FLATTENING: f64 = 0.3;
const THIRDS: usize = 3;

impl Residuals {
    /// The asymmetry that is left by a model whose `disk` has this `orientation`, and encloses a third and two thirds of
    /// its flux within the radii `thirds`. It is `None` if one side is hidden.
    pub fn asymmetry(
        &self,
        image: &PreparedImage,
        CellMap(disk): &CellMap,
        orientation: Orientation,
        thirds: [f64; 2],
    ) -> Option<Asymmetry> {
        let faintest = LEAST_BRIGHTNESS * disk.fold(0.0_f64, |peak, &value| peak.max(value));
        let used = Array2::from_shape_fn(disk.dim(), |cell| disk[cell] > faintest && image.is_valid(cell));
        // Noise that was raised to cover a lopsided disk would hide that it is lopsided.
        let (least, grid) = (self.model_error(image, ModelError::LEAST), &image.cells.grid);
        let whitener = Whitener::new(&image.noise, grid, &used, &least.inflation);
        let count = if image.has_near_side { THIRDS } else { THIRDS + 1 };
        let (mut rows, mut sides) = (Array2::zeros((count + 1, whitener.cells.len())), [0.0_f64; 2]);
        for (&cell, mut column) in whitener.cells.iter().zip(rows.columns_mut()) {
            let place = grid.offset(cell);
            let patterns = patterns(orientation, thirds, image.resolution(), place);
            (0..count).for_each(|which| column[which] = disk[cell] * patterns[which]);
            column[count] = self.values[cell];
            sides[usize::from(orientation.to_disk(place).0 > 0.0)] += (disk[cell] / image.noise.scale[cell]).powi(2);
        }
        if sides[0].min(sides[1]) <= LEAST_SIDE * sides[0].max(sides[1]) {
            return None;
        }
        whitener.apply(rows.view_mut());
        let fit = LinearFit::new(rows.slice(s![..count, ..]).to_owned())?;
        Some(Asymmetry::new(fit.explained(rows.row(count)), count))
    }
}

/// The three wₖ cos φ, and sin φ, at one place.
fn patterns(orientation: Orientation, thirds: [f64; 2], beam: f64, place: SkyOffset) -> [f64; THIRDS + 1] {
    let (along, across) = orientation.to_disk(place);
    let flattening = orientation.inclination.radians().cos().max(LEAST_FLATTENING);
    let radius = along.hypot(across / flattening).max(beam);
    // Soft edges, since whitening would give a sharp one all the weight.
    let edges = [thirds[0], thirds[1].max(thirds[0] + LEAST_WIDTH_BEAMS * beam)];
    let [inner, middle] = edges.map(|edge| 0.5 + 0.5 * ((edge - radius) / beam).tanh());
    [along * inner, along * (middle - inner), along * (1.0 - middle), across].map(|pattern| pattern / radius)
}
