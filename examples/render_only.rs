//! The forward model alone, with no files, settings or registry: a tilted ring, drawn as text.

use ravedisk_annuli::{Disk, Exact, Renderer};
use ravedisk_geometry::{Arcsec, Beam, Degrees, GeometryError, Grid, Orientation, Psf};

fn main() -> Result<(), GeometryError> {
    let orientation = Orientation { pa: Degrees(70.0), inclination: Degrees(65.0), ..Default::default() };
    let ring = |r: Arcsec| (-(r.0 - 2.5).powi(2) / 0.2).exp();
    let disk = Disk::from_functions(Arcsec(4.0), 80, ring, |r| Arcsec(0.05 * r.0), orientation);

    let grid = Grid::north_up((25, 37), Arcsec(0.2))?;
    let psf = Psf::gaussian(Beam::new(Arcsec(0.6), Arcsec(0.6), Degrees(0.0))?);
    let image = Exact.render(&disk, &grid, &psf, 0);

    let shades = ["  ", "..", "::", "++", "##"];
    let peak = image.fold(0.0, |peak, &value| value.max(peak));
    // Rows run northwards.
    for row in image.outer_iter().rev() {
        println!("{}", row.iter().map(|value| shades[(4.0 * value / peak).round() as usize]).collect::<String>());
    }
    println!("The image holds {:.4} of a flux of {:.4}", image.sum(), disk.flux());
    assert!((image.sum() / disk.flux() - 1.0).abs() < 1e-3);
    Ok(())
}
