//! What no PSF of a family can describe of a bright star. Four errors add in quadrature:
//!
//! - speckle, in proportion to the star's light;
//! - the noise of the PSF's own image, out to its edge;
//! - the wings beyond that edge, whose shape is not known;
//! - a ripple along the star's row and column, from what the PSF passes at the pixels' limit. That is either aliased or
//!   cut, which a model cannot know.

use crate::cells::{Cells, smooth};
use ndarray::Array2;
use ravedisk_geometry::{Psf, PsfFamily};
use ravedisk_inference::statistics::arg_max;

/// The noise in a PSF's image is part of the model, so a compact disk that blurs it would fit a bare star better. With
/// this margin on that noise, there is too little to gain.
const PSF_NOISE_MARGIN: f64 = 4.0;
/// A square frame's sides lie at this share of its mean edge. Wings fall at least as that power of the radius beyond.
const NEAR_EDGE: f64 = 0.85;
const TAIL_FALL: i32 = 3;
/// The ripple is as wide as the beam, which would be 2 here. It is taken as wider, since the star lies between cells.
const RIPPLE_NARROWING: f64 = 1.5;

/// The standard deviation in each of the `cells`, on which the `star` has this light.
pub(super) fn star_error(star: &Array2<f64>, psfs: &PsfFamily, cells: &Cells) -> Array2<f64> {
    let (grid, brightest, per_beam) = (&cells.grid, arg_max(star.iter().copied()), cells.per_beam());
    let middle = (brightest / star.ncols(), brightest % star.ncols());
    let flux = star.iter().filter(|value| !value.is_nan()).sum::<f64>() * grid.pixel_area();
    let (own_noise, edge) = (psfs.own_noise(grid.pixel_area()), psfs.edge());
    let ripple = star[middle] * passed_at_limit(psfs.given(), cells) * per_beam;
    let light = smooth(star, 1);
    Array2::from_shape_fn(star.dim(), |cell| {
        // An error that is the same across a beam weighs as much as this one in each of its cells.
        let speckle = psfs.speckle() * per_beam * light[cell].max(0.0);
        let radius = grid.offset(cell).distance(grid.offset(middle)).0;
        let of_image = own_noise.filter(|(_, reach)| radius < reach.0).map_or(0.0, |(noise, _)| flux * noise);
        let beyond = edge.filter(|(_, edge)| radius > NEAR_EDGE * edge.0);
        let of_tail =
            beyond.map_or(0.0, |(level, edge)| flux * level * per_beam * (edge.0 / radius).min(1.0).powi(TAIL_FALL));
        let [down, across] = [cell.0.abs_diff(middle.0), cell.1.abs_diff(middle.1)].map(|steps| steps as f64);
        let of_ripple =
            ripple / down.max(across).max(1.0) * 0.5_f64.powf((RIPPLE_NARROWING * down.min(across) / per_beam).powi(2));
        speckle.hypot(PSF_NOISE_MARGIN * of_image).hypot(of_tail).hypot(of_ripple.max(0.0))
    })
}

/// The most that the PSF and the cells pass of a wave that is two pixels long.
pub(super) fn passed_at_limit(psf: &Psf, cells: &Cells) -> f64 {
    let limits = [(1, 0), (0, 1)].map(|index| cells.pixels.window((0, 0), (2, 2)).frequency(index));
    limits.map(|limit| psf.transfer(limit).norm() * cells.transfer(limit).abs()).into_iter().fold(0.0, f64::max)
}
