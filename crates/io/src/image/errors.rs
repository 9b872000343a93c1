//! Finds the errors in a file, and the form that they have.

use super::{Image, SCIENCE, select};
use crate::error::{IoError, Result};
use crate::fits::{Contents, Header};
use crate::remarks::Sourced;
use crate::unit::relative_power;

/// What the numbers of an error map are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorForm {
    /// Standard deviations.
    Sigma,
    /// Their squares.
    Variance,
    /// Inverse variances.
    Weight,
}

use ErrorForm::{Sigma, Variance, Weight};

/// Names beyond those of an image's own error extension. They are trusted only in a file that is given for its errors,
/// since a weight may be no more than an exposure time.
const MORE_NAMES: &[(&str, ErrorForm)] = &[
    ("STDEV", Sigma),
    ("RMS", Sigma),
    ("NOISE", Sigma),
    ("UNC", Sigma),
    ("STAT", Variance),
    ("INVVAR", Weight),
    ("WHT", Weight),
    ("WEIGHT", Weight),
    ("WEIGHTS", Weight),
];

impl ErrorForm {
    const ALL: [Self; 3] = [Sigma, Variance, Weight];

    /// The power of the map that is a standard deviation.
    pub(crate) fn power(self) -> f64 {
        match self {
            Sigma => 1.0,
            Variance => 0.5,
            Weight => -0.5,
        }
    }

    /// As `--error-form` takes it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Sigma => "sigma",
            Variance => "variance",
            Weight => "weight",
        }
    }

    pub(super) fn of_power(power: f64) -> Option<Self> {
        Self::ALL.into_iter().find(|form| form.power() == power)
    }

    /// The form of a map of this name, in capitals.
    fn of_name(name: &str) -> Option<Self> {
        names().find(|known| known.0 == name).map(|known| known.1)
    }
}

impl std::str::FromStr for ErrorForm {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|form| form.name().eq_ignore_ascii_case(text.trim()));
        found.ok_or_else(|| "give sigma, variance or weight, which is one over the variance".into())
    }
}

/// Every name of an error map, best first.
fn names() -> impl Iterator<Item = (&'static str, ErrorForm)> {
    let own = select::ERRORS.iter().filter_map(|&(name, power)| Some((name, ErrorForm::of_power(power)?)));
    own.chain(MORE_NAMES.iter().copied())
}

impl Image {
    /// The HDU of this file that holds the errors of `science`: one with the name of an error map, or else this one.
    pub(crate) fn error_hdu(&self, science: &Self) -> Result<usize> {
        let extensions = &self.dataset.extensions;
        let is_image = |&hdu: &usize| matches!(&extensions[hdu].contents, Contents::Array(axes) if axes.len() > 1);
        let images: Vec<_> = (0..extensions.len()).filter(is_image).collect();
        let name = |hdu: usize| extensions[hdu].header.name("EXTNAME");
        let version = |header: &Header| header.count("EXTVER").unwrap_or(1);
        let named = images.iter().filter_map(|&hdu| {
            let rank = names().position(|known| known.0 == name(hdu))?;
            // Of several images with their errors, each is followed by its own, and shares its version.
            Some((version(&extensions[hdu].header) != version(&science.header), rank, hdu < science.hdu, hdu))
        });
        match named.min() {
            Some((.., hdu)) => Ok(hdu),
            None if images.len() > 1 && SCIENCE.contains(&name(self.hdu).as_str()) => {
                let problem = format!("{} is a science image, and no HDU is named as its errors", self.label());
                Err(IoError::needs(problem, "--error-map a file with an ERR, VAR or WHT extension, or the map alone"))
            }
            None => Ok(self.hdu),
        }
    }

    /// The form of this error map, by its header or else by the `words` of its file's name. `unit` is the image's.
    pub(crate) fn error_form(&self, unit: Option<&str>, words: &[String]) -> Sourced<ErrorForm> {
        let own = &self.dataset.extensions[self.hdu].header;
        let by_type = match own.name("UTYPE").as_str() {
            "STDDEVUNCERTAINTY" => Some(Sigma),
            "VARIANCEUNCERTAINTY" => Some(Variance),
            "INVERSEVARIANCE" => Some(Weight),
            _ => None,
        };
        // The image's own unit says nothing, as its header is often copied to a variance.
        let by_unit = match own.text("BUNIT").zip(unit).and_then(|(own, unit)| relative_power(own, unit)) {
            Some(2) => Some(Variance),
            Some(-2) => Some(Weight),
            _ => None,
        };
        let by_file = words.iter().rev().find_map(|word| ErrorForm::of_name(&word.to_ascii_uppercase()));
        let evidence = [
            (by_type, "UTYPE"),
            (by_unit, "BUNIT"),
            (ErrorForm::of_name(&own.name("EXTNAME")), "EXTNAME"),
            (by_file, "the file's name"),
        ];
        let found = evidence.into_iter().find_map(|(form, source)| Some(Sourced::new(form?, source)));
        found.unwrap_or_else(|| Sourced::new(Sigma, "the default"))
    }
}
