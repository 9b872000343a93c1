//! A case's disk model as the files that both binaries read.

use super::cases::{Case, USUAL_MODEL};
use super::edits::Picture;
use super::fit::Fit;
use crate::Outcome;
use ravedisk::geometry::{Arcsec, Grid, SkyOffset};
use ravedisk::io::{Header, fits_image};
use ravedisk::ndarray::{Array2, Axis, concatenate};
use ravedisk::{DiskModel, Registry};
use std::fs;
use std::path::Path;

/// The side of `psf.fits` in pixels, and of its pixels in arcsec.
const PSF_SIDE: usize = 31;
const PSF_PIXEL: Arcsec = Arcsec(0.125);
/// The core radius in arcsec and the index of its Moffat profile, whose wings no Gaussian beam has.
const PSF_CORE: f64 = 0.35;
const PSF_INDEX: f64 = 2.5;

/// The length of a line of a FITS header.
const CARD: usize = 80;

/// Write `image.fits`, and any `psf.fits` and `map.fits`, to a folder of the case's own under `inputs`.
pub(super) fn prepare(case: Case, inputs: &Path) -> Outcome<Fit> {
    let folder = inputs.join(case.name);
    write(&case, &folder).map_err(|error| format!("the inputs of {}: {error}", case.name))?;
    let arguments = ["image.fits"].into_iter().chain(case.flags.split_whitespace()).map(str::to_owned).collect();
    Ok(Fit { name: case.name.to_owned(), folder, arguments, signs: case.signs })
}

fn write(case: &Case, folder: &Path) -> Outcome {
    fs::create_dir_all(folder)?;
    let text = overlaid(USUAL_MODEL.iter().chain(&case.model));
    fs::write(folder.join("model.toml"), &text)?;
    if text.contains("psf.fits") {
        fs::write(folder.join("psf.fits"), psf_file()?)?;
    }
    let model = DiskModel::from_toml(&text, folder, &Registry::builtin())?;
    let observed = model.simulate()?;
    let (grid, psf, unit) = (*observed.grid(), observed.psf(), observed.unit());
    let signal = model.render(&grid, psf) / unit.flux_per_pixel;
    let mut picture = Picture { noise: &observed.image() - &signal, signal, grid, map: None, second_plane: None };
    case.edits.iter().for_each(|edit| edit(&mut picture));

    let header = Header::on_sky(&picture.grid, &unit.image).with_beam(psf.beam());
    if let Some(map) = &picture.map {
        fs::write(folder.join("map.fits"), fits_image(map.view(), &Header::on_sky(&grid, "")))?;
    }
    let image = picture.signal + picture.noise;
    let bytes = match picture.second_plane {
        Some(plane) => cube_file(&image, &plane, &header)?,
        None => fits_image(image.view(), &header),
    };
    Ok(fs::write(folder.join("image.fits"), bytes)?)
}

/// TOML of the last of the `lines` for each key.
fn overlaid<'a>(lines: impl Iterator<Item = &'a &'a str>) -> String {
    let by_key: std::collections::BTreeMap<_, _> = lines.map(|line| (line.split(' ').next(), *line)).collect();
    by_key.into_values().flat_map(|line| [line, "\n"]).collect()
}

fn psf_file() -> Outcome<Vec<u8>> {
    let grid = Grid::north_up((PSF_SIDE, PSF_SIDE), PSF_PIXEL)?;
    let radius = |index| grid.offset(index).distance(SkyOffset::default()).0;
    let moffat = |index| (1.0 + (radius(index) / PSF_CORE).powi(2)).powf(-PSF_INDEX);
    Ok(fits_image(Array2::from_shape_fn(grid.shape(), moffat).view(), &Header::on_sky(&grid, "Jy/pixel")))
}

/// The library writes no cubes, so two planes are written as one tall image, whose header is then corrected.
fn cube_file(first: &Array2<f64>, second: &Array2<f64>, header: &Header) -> Outcome<Vec<u8>> {
    let mut bytes = fits_image(concatenate(Axis(0), &[first.view(), second.view()])?.view(), header);
    // EXTEND follows NAXIS2, where NAXIS3 must go, and a file with no extensions can do without it.
    for (old, new, value) in [("NAXIS ", "NAXIS", 3), ("NAXIS2", "NAXIS2", first.nrows()), ("EXTEND", "NAXIS3", 2)] {
        let card = bytes.chunks_mut(CARD).find(|card| card.starts_with(old.as_bytes())).ok_or("a card is missing")?;
        card.copy_from_slice(format!("{:CARD$}", format!("{new:8}= {value:>20}")).as_bytes());
    }
    Ok(bytes)
}
