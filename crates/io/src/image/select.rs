use crate::error::{IoError, Result, quoted};
use crate::fits::{Axes, Contents, Extension};
use crate::remarks::Remarks;
use std::fmt;

/// One HDU of a file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hdu {
    /// Its place, counted from 0.
    Index(usize),
    /// Its EXTNAME in any letter case, which may be followed by a comma and its EXTVER.
    Name(String),
}

impl std::str::FromStr for Hdu {
    type Err = std::convert::Infallible;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(text.trim().parse().map_or_else(|_| Self::Name(text.trim().to_owned()), Self::Index))
    }
}

impl fmt::Display for Hdu {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Index(index) => index.fmt(formatter),
            Self::Name(name) => name.fmt(formatter),
        }
    }
}

/// The names of error extensions, best first, and the power of each that is a standard deviation.
pub(super) const ERRORS: &[(&str, f64)] = &[
    ("ERR", 1.0),
    ("ERROR", 1.0),
    ("ERRORS", 1.0),
    ("SIGMA", 1.0),
    ("UNCERT", 1.0),
    ("UNCERTAINTY", 1.0),
    ("VAR", 0.5),
    ("VARIANCE", 0.5),
    ("IVAR", -0.5),
];

/// The names of other extensions that go with an image, and are not one to fit.
const AUXILIARY: &str = "DQ MASK BPM FLAG FLAGS QUALITY WHT WEIGHT CON CTX COVERAGE STDEV AREA PSF PB SAMP TIME EXP";

/// The HDU that is `wanted`, or else the best image.
pub(super) fn image(
    extensions: &[Extension],
    wanted: Option<&Hdu>,
    preferred: &[&str],
    remarks: &mut Remarks,
) -> Result<(usize, Axes)> {
    let images = extensions.iter().enumerate().filter_map(|(index, extension)| match &extension.contents {
        Contents::Array(lengths) => Some((index, Axes::new(lengths)?)),
        _ => None,
    });
    if let Some(wanted) = wanted {
        let problem =
            || format!("HDU {} is no image: the file holds {}", quoted(&wanted.to_string()), list(extensions));
        let found = images.into_iter().find(|(index, _)| is_named(extensions, *index, wanted));
        return found.ok_or_else(|| IoError::needs(problem(), "--hdu the number or name of an image"));
    }
    let rank = |index: usize| {
        let name = extensions[index].header.name("EXTNAME");
        let is_auxiliary = AUXILIARY.split(' ').chain(ERRORS.iter().map(|error| error.0)).any(|other| other == name);
        preferred.iter().position(|best| *best == name).unwrap_or(preferred.len() + usize::from(is_auxiliary))
    };
    let mut images: Vec<_> = images.collect();
    images.sort_by_cached_key(|(index, _)| rank(*index));
    let Some((best, axes)) = images.first() else {
        return Err(IoError::invalid(format!("there is no image: the file holds {}", list(extensions))));
    };
    let is_rival = |(index, other): &&(usize, Axes)| {
        rank(*index) <= preferred.len() && (rank(*index) == rank(*best) && other.shape() == axes.shape() || *index == 0)
    };
    if let Some((rival, _)) = images[1..].iter().find(is_rival) {
        let (best, rival) = (label(extensions, *best), label(extensions, *rival));
        remarks.warn(format!("The file holds several images: {best} is read, and not {rival}. Choose with --hdu."));
    }
    Ok((*best, axes.clone()))
}

/// The error extension of the image in `hdu`, and the power of it that is a standard deviation.
pub(super) fn errors(extensions: &[Extension], hdu: usize) -> Option<(usize, f64)> {
    let image = &extensions[hdu];
    let name = image.header.name("EXTNAME");
    // It follows its image, before the next image of the same name.
    let following = extensions.iter().enumerate().skip(hdu + 1);
    let candidates =
        following.filter(|(_, other)| other.contents == image.contents && version(other) == version(image));
    let candidates: Vec<_> = candidates.take_while(|(_, other)| other.header.name("EXTNAME") != name).collect();
    ERRORS.iter().find_map(|&(name, power)| {
        let (index, found) = candidates.iter().find(|(_, other)| other.header.name("EXTNAME") == name)?;
        // astropy's CCDData names the kind of its uncertainty.
        match found.header.name("UTYPE").as_str() {
            "VARIANCEUNCERTAINTY" => Some((*index, 0.5)),
            "INVERSEVARIANCE" => Some((*index, -0.5)),
            _ => Some((*index, power)),
        }
    })
}

pub(super) fn label(extensions: &[Extension], index: usize) -> String {
    extensions[index].header.text("EXTNAME").map_or(format!("HDU {index}"), |name| format!("HDU {index} ({name})"))
}

fn version(extension: &Extension) -> u64 {
    extension.header.count("EXTVER").unwrap_or(1)
}

fn is_named(extensions: &[Extension], index: usize, wanted: &Hdu) -> bool {
    match wanted {
        Hdu::Index(wanted) => index == *wanted,
        Hdu::Name(wanted) => {
            let wanted = wanted.to_ascii_uppercase().replace(", ", ",");
            let (name, version) = (extensions[index].header.name("EXTNAME"), version(&extensions[index]));
            wanted == name || wanted == format!("{name},{version}") || (wanted == "PRIMARY" && index == 0)
        }
    }
}

fn list(extensions: &[Extension]) -> String {
    const MOST: usize = 8;
    let describe = |(index, extension): (usize, &Extension)| {
        let contents = match &extension.contents {
            Contents::Nothing => "a header with no data".to_owned(),
            Contents::Table => "a table".to_owned(),
            Contents::Visibilities => "visibilities (random groups), which must be imaged first".to_owned(),
            Contents::Array(lengths) => {
                format!("an array of {}", lengths.iter().map(usize::to_string).collect::<Vec<_>>().join(" × "))
            }
        };
        format!("{contents} in {}", label(extensions, index))
    };
    let listed: Vec<_> = extensions.iter().enumerate().take(MOST).map(describe).collect();
    listed.join(", ") + if extensions.len() > MOST { ", and more" } else { "" }
}
