//! Images of pure noise, for tests.

use super::model::{Leftovers, NoiseModel};
use crate::cells::Cells;
use ndarray::Array2;
use ravedisk_geometry::{Arcsec, Beam, Degrees, FluxUnit, Grid, Noise, Observation, Psf, SkyOffset, random_stream};

pub(super) fn observe(noise: Noise, seed: u64) -> (Observation, Cells) {
    let grid = Grid::north_up((300, 300), Arcsec(0.1)).unwrap();
    let psf = Psf::gaussian(Beam::new(Arcsec(0.6), Arcsec(0.45), Degrees(40.0)).unwrap());
    let image = noise.draw(&grid, &psf, &mut random_stream(seed, "noise", 0));
    let observation = Observation::new(image, grid, psf, FluxUnit::jy_per_pixel()).unwrap();
    let cells = Cells::new(&observation, SkyOffset::default(), 20.0, 2, false).unwrap();
    (observation, cells)
}

pub(super) fn measure(observation: &Observation, cells: &Cells) -> NoiseModel {
    let nowhere = Array2::from_elem(cells.grid.shape(), false);
    let (residual, light) = (&cells.average(observation.image()), &Array2::zeros(nowhere.dim()));
    NoiseModel::measure(
        observation,
        cells,
        &Leftovers { residual, light, disk: &nowhere, sky_may_be_uneven: false },
        None,
    )
}
