/// A value that cannot describe an observation.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GeometryError {
    /// The pixels have no area, or their size is not a number.
    #[error("the pixel matrix {0:?} (arcsec) is singular or not finite; give the scale with --pixel-scale")]
    PixelMatrix([[f64; 2]; 2]),
    /// The image has no rows or no columns.
    #[error("an image of {0} × {1} pixels is empty")]
    EmptyGrid(usize, usize),
    /// The beam's widths are not positive numbers.
    #[error("a beam of {major}″ × {minor}″ at {pa}° is not valid; give positive widths with --beam MAJ,MIN,PA")]
    Beam {
        /// The major FWHM in arcsec.
        major: f64,
        /// The minor FWHM in arcsec.
        minor: f64,
        /// The position angle in degrees.
        pa: f64,
    },
    /// The PSF image holds no positive flux.
    #[error("the PSF sums to {0}; give --psf an image of a point source, or use --beam")]
    PsfFlux(f64),
    /// An array does not match its grid.
    #[error("the {what} has {found:?} pixels (rows, columns), but the image has {expected:?}; regrid it to match")]
    Shape {
        /// Which array.
        what: &'static str,
        /// Its shape.
        found: (usize, usize),
        /// The grid's shape.
        expected: (usize, usize),
    },
    /// Every pixel is NaN or masked.
    #[error("every pixel is NaN or masked; check --hdu, --plane, --mask and --mask-radius")]
    NoValidPixels,
    /// Every pixel has the same value.
    #[error("every pixel is {0}; choose another image with --hdu or --plane")]
    Constant(f64),
    /// Visibilities cannot be fitted, in a sentence that names the cause and the remedy.
    #[error("{0}")]
    Visibilities(String),
}
