//! The celestial WCS, after Greisen & Calabretta (2002) and Calabretta & Greisen (2002).

mod distortion;
mod matrix;
mod parameters;
mod sphere;
mod write;

pub(crate) use sphere::Position;

use crate::error::{IoError, Result};
use crate::fits::{Axes, Header};
use crate::remarks::{Remarks, Sourced};
use crate::unit::arcsec_in;
use distortion::Distortion;
use ravedisk_geometry::{Arcsec, Grid, Pixel, SkyOffset};
use sphere::Sphere;

pub(crate) type Matrix = [[f64; 2]; 2];

/// In arcsec.
const DEGREE: f64 = 3600.0;

/// The map from an image's pixels to the sky.
#[derive(Debug, Clone)]
pub(crate) struct Wcs {
    /// From pixels to the plane of projection. Its origin is the reference pixel.
    linear: Grid,
    distortion: Distortion,
    sphere: Option<Sphere>,
    /// The keywords that gave the scale.
    pub(crate) source: String,
    /// Whether the header says where north is.
    pub(crate) is_oriented: bool,
}

impl Wcs {
    /// `None` if neither the header nor `pixel_scale` gives a scale. `pixel_scale` keeps the header's rotation.
    pub(crate) fn read(
        header: &Header,
        axes: &Axes,
        pixel_scale: Option<Arcsec>,
        remarks: &mut Remarks,
    ) -> Result<Option<Self>> {
        let found = distortion::plate_solution(header, axes.shape())
            .or_else(|| Self::standard(header, axes, pixel_scale.is_some(), remarks));
        if found.as_ref().and_then(|wcs| wcs.sphere.as_ref()).is_some_and(|sphere| sphere.parameters.is_oblique()) {
            let problem = "LONPOLE or the PV cards make the projection oblique; reproject the image to TAN";
            return Err(IoError::invalid(problem));
        }
        let Some(scale) = pixel_scale else {
            return Ok(found.or_else(|| Self::north_up(header, axes, scale_keyword(header)?)));
        };
        let mut wcs = match found {
            _ if !(1e-9..1e6).contains(&scale.0) => {
                return Err(IoError::invalid(format!(
                    "a pixel scale of {}″ is impossible; give it in arcsec",
                    scale.0
                )));
            }
            Some(wcs) => wcs,
            None => return Ok(Self::north_up(header, axes, Sourced::new([scale.0; 2], "--pixel-scale"))),
        };
        let matrix = scaled(wcs.linear.matrix(), scale.0 / wcs.pixel_size().0);
        wcs.linear = Grid::new(axes.shape(), matrix, wcs.linear.origin())?;
        Ok(Some(Self { source: "--pixel-scale".into(), ..wcs }))
    }

    /// The geometric mean of the reference pixel's sides.
    pub(crate) fn pixel_size(&self) -> Arcsec {
        Arcsec(sides(self.linear.matrix()).map(f64::sqrt).iter().product())
    }

    /// The image's grid, with the scale and the north that hold at `origin`.
    pub(crate) fn grid_at(&self, origin: Pixel) -> Grid {
        let plain = self.linear.with_origin(origin);
        let Some(local) = self.local_matrix(origin) else { return plain };
        // Near the reference pixel, the header's own numbers are more exact than a finite difference.
        if is_close(local, plain.matrix(), 1e-6) {
            return plain;
        }
        Grid::new(plain.shape(), local, origin).unwrap_or(plain)
    }

    /// Warn of whatever makes [`Self::grid_at`] a poor map of the image around `origin`.
    pub(crate) fn check(&self, origin: Pixel, remarks: &mut Remarks) {
        if !self.is_oriented {
            remarks.warn("The header has no WCS that says where north is, so north is taken as up and east as left.");
        }
        let Some(sphere) = &self.sphere else { return };
        if !sphere.is_equatorial() {
            remarks
                .warn(format!("The axes are {}, so position angles count from that north.", sphere.kinds.join(", ")));
        }
        let is_exact = sphere.is_exact() && !sphere.parameters.is_slanted();
        if !is_exact && self.linear.to_sky(origin).distance(SkyOffset::default()).0 > 0.2 * DEGREE {
            let kind = &sphere.kinds[0];
            remarks.warn(format!("{kind} is taken as flat, far from its reference point. Reproject the image to TAN."));
        }
        if sphere.parameters.is_polynomial() {
            remarks.warn("The distortion in the PV cards is ignored. If it matters at the disk, resample the image.");
        }
        if !self.distortion.is_empty() {
            remarks.note("The WCS has a distortion. Its scale and rotation at the centre serve for the whole image.");
        }
    }

    /// Right ascension and declination, if the axes are those.
    pub(crate) fn is_equatorial(&self) -> bool {
        self.sphere.as_ref().is_some_and(Sphere::is_equatorial)
    }

    pub(crate) fn is_galactic(&self) -> bool {
        self.sphere.as_ref().is_some_and(|sphere| sphere.kinds[0].starts_with("GLON"))
    }

    pub(crate) fn position(&self, pixel: Pixel) -> Option<Position> {
        self.sphere.as_ref()?.position(self.to_plane(pixel))
    }

    pub(crate) fn pixel(&self, position: Position) -> Option<Pixel> {
        let undistorted = self.linear.to_pixel(self.sphere.as_ref()?.project(position)?);
        let steps = if self.distortion.is_empty() { 0 } else { 30 };
        let pixel = (0..steps).fold(undistorted, |guess, _| {
            let reached = self.distortion.apply(guess, self.linear.origin());
            Pixel {
                column: guess.column + undistorted.column - reached.column,
                row: guess.row + undistorted.row - reached.row,
            }
        });
        (pixel.column + pixel.row).is_finite().then_some(pixel)
    }

    fn to_plane(&self, pixel: Pixel) -> SkyOffset {
        self.linear.to_sky(self.distortion.apply(pixel, self.linear.origin()))
    }

    fn local_matrix(&self, at: Pixel) -> Option<Matrix> {
        self.sphere.as_ref().filter(|sphere| sphere.is_exact() || sphere.turn % 360.0 != 0.0)?;
        let center = self.position(at)?;
        let step = |column: f64, row: f64| {
            Some(center.offset_to(self.position(Pixel { column: at.column + column, row: at.row + row })?))
        };
        let (right, left, up, down) = (step(0.5, 0.0)?, step(-0.5, 0.0)?, step(0.0, 0.5)?, step(0.0, -0.5)?);
        Some([[right.east - left.east, up.east - down.east], [right.north - left.north, up.north - down.north]])
    }

    /// The WCS of the standard's keywords. With `any_unit`, the scale is about to be replaced.
    fn standard(header: &Header, axes: &Axes, any_unit: bool, remarks: &mut Remarks) -> Option<Self> {
        let kinds = axes.image.map(|axis| header.name(&format!("CTYPE{axis}")));
        let is_swapped = is_longitude(&kinds[1]) && is_latitude(&kinds[0]);
        let is_named = is_swapped || is_longitude(&kinds[0]) && is_latitude(&kinds[1]);
        let world = if is_swapped { [axes.image[1], axes.image[0]] } else { axes.image };
        let Sourced { value: mut matrix, source } = matrix::read(header, world, axes.image, remarks)?;
        let units = world.map(|axis| header.text(&format!("CUNIT{axis}")));
        let sizes = units.map(|unit| unit.or(units[0]).or(units[1]).map_or(Some(DEGREE), arcsec_in));
        let sizes = sizes[0].zip(sizes[1]).or(any_unit.then_some((DEGREE, DEGREE)))?;
        matrix = [matrix[0].map(|element| element * sizes.0), matrix[1].map(|element| element * sizes.1)];
        let sphere = Sphere::read(header, world, sizes.into()).filter(|_| is_named);
        // With CRVAL but no CRPIX, the standard puts the reference at pixel 0.
        let default = if sphere.is_some() { Pixel { column: -1.0, row: -1.0 } } else { middle(axes.shape()) };
        let linear = Grid::new(axes.shape(), matrix, reference_pixel(header, axes).unwrap_or(default)).ok()?;
        // CDELT = 1 stands for no scale, and with no unit a CDELT of 0.05 is more likely arcsec than degrees.
        let largest = if units != [None; 2] {
            0.999 * DEGREE
        } else if is_named {
            0.1 * DEGREE
        } else {
            30.0
        };
        let is_placeholder = matrix == [[DEGREE, 0.0], [0.0, DEGREE]];
        if is_placeholder || !(1e-9..largest).contains(&linear.pixel_size().0) && !any_unit {
            return None;
        }
        // Unnamed axes that both grow are offsets on the picture, not on the sky.
        if !is_named && matrix[0][0] * matrix[1][1] > matrix[0][1] * matrix[1][0] {
            return Self::north_up(header, axes, Sourced::new(sides(matrix), source));
        }
        if units == [None; 2] && linear.pixel_size().0 > 30.0 && !any_unit {
            let size = linear.pixel_size().0;
            remarks.warn(format!("With no CUNIT, {source} is in degrees: a pixel is {size:.0}″. Check --pixel-scale."));
        }
        Some(Self { linear, distortion: Distortion::sip(header, &kinds[0]), sphere, source, is_oriented: true })
    }

    fn north_up(header: &Header, axes: &Axes, sides: Sourced<[f64; 2]>) -> Option<Self> {
        let reference = reference_pixel(header, axes).unwrap_or(middle(axes.shape()));
        let linear = Grid::new(axes.shape(), [[-sides.value[0], 0.0], [0.0, sides.value[1]]], reference).ok()?;
        Some(Self { linear, distortion: Distortion::default(), sphere: None, source: sides.source, is_oriented: false })
    }
}

/// CRPIX, counted from 0.
pub(crate) fn reference_pixel(header: &Header, axes: &Axes) -> Option<Pixel> {
    let [x, y] = axes.image.map(|axis| header.number(&format!("CRPIX{axis}")));
    Some(from_fits([x?, y?]))
}

/// The pixel that FITS, DS9 and the command call x, y.
pub(crate) fn from_fits([x, y]: [f64; 2]) -> Pixel {
    Pixel { column: x - 1.0, row: y - 1.0 }
}

pub(crate) fn middle((rows, columns): (usize, usize)) -> Pixel {
    Pixel { column: (columns as f64 - 1.0) / 2.0, row: (rows as f64 - 1.0) / 2.0 }
}

pub(crate) fn is_wcs_key(key: &str) -> bool {
    let stem = key.trim_end_matches(|character: char| character.is_ascii_digit() || character == '_');
    let is_numbered = ["CTYPE", "CUNIT", "CRPIX", "CRVAL", "CDELT", "CROTA", "CD", "PC", "PV"].contains(&stem);
    stem != key && is_numbered || key == "LONPOLE"
}

pub(crate) fn scaled(matrix: Matrix, factor: f64) -> Matrix {
    matrix.map(|row| row.map(|element| element * factor))
}

fn sides(matrix: Matrix) -> [f64; 2] {
    [0, 1].map(|column| matrix[0][column].hypot(matrix[1][column]))
}

/// Whether no element differs by more than `tolerance` times the largest.
fn is_close(one: Matrix, other: Matrix, tolerance: f64) -> bool {
    let (one, other) = (one.as_flattened(), other.as_flattened());
    let largest = one.iter().fold(0.0_f64, |largest, element| largest.max(element.abs()));
    one.iter().zip(other).all(|(one, other)| (one - other).abs() <= tolerance * largest)
}

fn is_longitude(kind: &str) -> bool {
    kind == "RA"
        || kind == "EAST"
        || kind.starts_with("RA-")
        || kind.starts_with("RA ")
        || kind.get(1..4) == Some("LON")
}

fn is_latitude(kind: &str) -> bool {
    kind == "NORTH" || kind.starts_with("DEC") || kind.get(1..4) == Some("LAT")
}

/// The scale that an instrument or a PSF simulator writes in place of a WCS: in arcsec, unless its comment differs.
fn scale_keyword(header: &Header) -> Option<Sourced<[f64; 2]>> {
    ["PIXSCALE", "PIXELSCL", "PIXSCAL", "PXSCALE", "SECPIX", "ESO INS PIXSCALE"].into_iter().find_map(|key| {
        let size = header.number(key)? * header.comment_words(key).find_map(arcsec_in).unwrap_or(1.0);
        (1e-9..DEGREE).contains(&size).then(|| Sourced::new([size; 2], key))
    })
}
