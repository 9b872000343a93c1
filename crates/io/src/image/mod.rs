//! One plane of one HDU, and what its header says about it.

mod beam;
mod errors;
mod quality;
mod select;
mod spectral;

pub use errors::ErrorForm;
pub use select::Hdu;

use crate::error::{IoError, Result};
use crate::fits::{Axes, Contents, Dataset, Header, Source};
use crate::remarks::{Remarks, Sourced};
use crate::sky::is_wcs_key;
use ndarray::Array2;

pub(crate) struct Image {
    dataset: Dataset,
    pub(crate) hdu: usize,
    /// With the cards that it inherits from the primary header.
    pub(crate) header: Header,
    pub(crate) axes: Axes,
    /// Counted from 0.
    pub(crate) plane: usize,
}

/// The names of the HDU to fit, best first.
pub(crate) const SCIENCE: &[&str] = &["SCI", "SCIENCE", "IMAGE", "DATA", "SIGNAL"];

impl Image {
    /// The first plane of `hdu`, or else of the HDU with one of the `preferred` names, or else of the first image.
    pub(crate) fn open(source: &Source, hdu: Option<&Hdu>, preferred: &[&str], remarks: &mut Remarks) -> Result<Self> {
        let dataset = Dataset::open(source)?;
        let (hdu, axes) = select::image(&dataset.extensions, hdu, preferred, remarks)?;
        let (primary, own) = (&dataset.extensions[0], &dataset.extensions[hdu]);
        let mut header = own.header.clone();
        let is_read = |key: &str| is_wcs_key(key) || ["BUNIT", "BMAJ", "BMIN", "BPA", "BSCALE", "BZERO"].contains(&key);
        for key in header.conflicts(is_read) {
            remarks.warn(format!("{key} is given more than once, with different values. Check which is right."));
        }
        if hdu > 0 && (primary.contents == Contents::Nothing || primary.contents == own.contents) {
            // Half of one WCS and half of another would be neither.
            let has_wcs = header.keys().any(|key| key.starts_with("CD") && is_wcs_key(key));
            header.inherit(&primary.header, |key| !(has_wcs && is_wcs_key(key) || key.starts_with("EXT")));
        }
        Ok(Self { dataset, hdu, header, axes, plane: 0 })
    }

    /// Move to `plane`, counted from 1. A cube has no default.
    pub(crate) fn with_plane(self, plane: Option<usize>) -> Result<Self> {
        let planes = self.axes.planes();
        match plane {
            None if planes > 1 => {
                let axes = self.axes.describe(&self.header);
                Err(IoError::needs(format!("the image is a cube of {planes} planes ({axes})"), "--plane N, from 1"))
            }
            _ => Ok(Self { plane: self.plane_index(plane.unwrap_or(1), "--plane within that range")?, ..self }),
        }
    }

    /// The index of a plane that the user counted from 1.
    pub(crate) fn plane_index(&self, number: usize, flag: &'static str) -> Result<usize> {
        let planes = self.axes.planes();
        if (1..=planes).contains(&number) {
            Ok(number - 1)
        } else {
            Err(IoError::needs(format!("there is no plane {number}: the planes count from 1 to {planes}"), flag))
        }
    }

    pub(crate) fn pixels(&self) -> Result<Array2<f64>> {
        self.other_plane(self.plane)
    }

    pub(crate) fn other_plane(&self, plane: usize) -> Result<Array2<f64>> {
        self.dataset.plane(self.hdu, plane, self.axes.shape())
    }

    /// The standard deviations in this image's error extension, if it has one, and the form that it is read in.
    pub(crate) fn errors(&self, given: Option<ErrorForm>) -> Result<Option<(Sourced<Array2<f64>>, ErrorForm)>> {
        let Some((hdu, power)) = select::errors(&self.dataset.extensions, self.hdu) else { return Ok(None) };
        let form = given.or(ErrorForm::of_power(power)).unwrap_or(ErrorForm::Sigma);
        let mut errors = self.dataset.plane(hdu, self.plane, self.axes.shape())?;
        if form != ErrorForm::Sigma {
            errors.mapv_inplace(|value| value.powf(form.power()));
        }
        Ok(Some((Sourced::new(errors, select::label(&self.dataset.extensions, hdu)), form)))
    }

    /// Such as `HDU 1 (SCI)`.
    pub(crate) fn label(&self) -> String {
        select::label(&self.dataset.extensions, self.hdu)
    }

    pub(crate) fn object(&self) -> Option<Sourced<String>> {
        let named = |key| Some(Sourced::new(crate::error::one_line(self.header.text(key)?), key));
        ["OBJECT", "TARGNAME", "TARGET"].into_iter().find_map(named)
    }
}
