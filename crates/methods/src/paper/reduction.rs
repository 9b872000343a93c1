use ravedisk_geometry::{Arcsec, Degrees};
use ravedisk_plugin::Plugin;
use serde::{Deserialize, Serialize};

/// How [`crate::Annuli`] reduces an image to one curve for its radial fit. The data and the model are reduced alike.
#[typetag::serde(tag = "name")]
pub trait Reduction: Plugin {
    /// The radius in whose bin the pixel at these offsets from the centre is summed, or `None` to leave it out.
    ///
    /// An annulus should be bright in the bin of its own radius.
    fn radius(&self, along: Arcsec, across: Arcsec, outline: &Outline) -> Option<Arcsec>;
}

/// What a [`Reduction`] is told of the disk's shape on the sky.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Outline {
    /// The inclination assumed.
    pub inclination: Degrees,
    /// The half-width of the strip about the major axis that holds the disk.
    pub y_max: Arcsec,
}

/// Sums across the major axis, as in the paper. It hardly depends on the inclination or the height.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Columns;

impl Plugin for Columns {
    fn summary(&self) -> &str {
        "sums across the major axis, as in the paper; chosen from 75°"
    }
}

#[typetag::serde(name = "columns")]
impl Reduction for Columns {
    fn radius(&self, along: Arcsec, across: Arcsec, outline: &Outline) -> Option<Arcsec> {
        (across.0.abs() < outline.y_max.0).then_some(Arcsec(along.0.abs()))
    }
}

/// Sums round ellipses of equal deprojected radius, which keeps the annuli of a tilted disk apart.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Rings;

impl Plugin for Rings {
    fn summary(&self) -> &str {
        "sums round ellipses of equal radius; chosen below 75°"
    }
}

#[typetag::serde(name = "rings")]
impl Reduction for Rings {
    fn radius(&self, along: Arcsec, across: Arcsec, outline: &Outline) -> Option<Arcsec> {
        // Edge-on, true ellipses would hold no pixels.
        const FLATTEST: f64 = 0.15;
        Some(Arcsec(along.0.hypot(across.0 / outline.inclination.radians().cos().abs().max(FLATTEST))))
    }
}
