use crate::{ErrorForm, Hdu, Source};
use ravedisk_geometry::{Arcsec, Beam, Degrees};

/// How to read an image. Each field is a flag of the command. Pixels and planes count from 1.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct InputOptions {
    /// Which HDU. By default, the science image.
    pub hdu: Option<Hdu>,
    /// Which plane of a cube, through all its higher axes in file order.
    pub plane: Option<usize>,
    /// The image's unit, in place of BUNIT.
    pub unit: Option<String>,
    /// The side of a pixel. The header's rotation is kept.
    pub pixel_scale: Option<Arcsec>,
    /// The pixel x, y near the star, from which offsets count.
    pub center: Option<[f64; 2]>,
    /// The beam, in place of the header's. Beside a PSF, it only sets the area of a unit per beam.
    pub beam: Option<Beam>,
    /// An image of a point source.
    pub psf: Option<Source>,
    /// The side of the PSF's pixels.
    pub psf_pixel_scale: Option<Arcsec>,
    /// Turn the PSF from north through east by this, in place of what the headers' roll angles give.
    pub psf_rotation: Option<Degrees>,
    /// The pixel x, y of the PSF's centre.
    pub psf_center: Option<[f64; 2]>,
    /// Whether the image is an interferometer's or a direct one. By default its header and its noise tell.
    pub interferometer: Option<bool>,
    /// Pixels to ignore: an image that is not zero there, or a file of DS9 regions.
    pub mask: Option<Source>,
    /// Ignore the pixels within this distance of the centre.
    pub mask_radius: Option<Arcsec>,
    /// Take regions of exact zeros, or of a fill value such as −999, as data rather than as masked.
    pub keep_zeros: bool,
    /// Take the pixels that the file's MASK or DQ extension flags as data rather than as masked.
    pub keep_flagged: bool,
    /// The telescope's response across the field.
    pub primary_beam: Option<Source>,
    /// Whether the image is already divided by that. By default its name, its noise and its history tell.
    pub pb_corrected: Option<bool>,
    /// A file with each pixel's error, in place of the image's error extension.
    pub error_map: Option<Source>,
    /// What the errors are, in place of what their header or name says.
    pub error_form: Option<ErrorForm>,
    /// Ignore the file's error extension.
    pub no_error_map: bool,
    /// A plane of the same cube that has the image's noise and no signal.
    pub noise_plane: Option<usize>,
    /// The image is Qφ, so that the Uφ plane of a Stokes cube shows its noise.
    pub polarized: bool,
}
