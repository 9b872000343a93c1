use super::{InputOptions, choose_beam, choose_unit, origin, read_observation};
use crate::error::{Result, in_file, one_line};
use crate::fits::Source;
use crate::image::{Image, SCIENCE};
use crate::remarks::{Remarks, Sourced};
use crate::sky::Wcs;
use crate::unit::{Sampling, flux_unit};
use ravedisk_geometry::{Beam, Grid, Pixel, SkyOffset};
use serde::Serialize;
use std::collections::BTreeMap;
use std::fmt;

/// What is read from an image. It prints as a table for people, and serialises for programs.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ImageInfo {
    /// The HDU, counted from 0.
    pub hdu: usize,
    /// Rows and columns.
    pub shape: (usize, usize),
    /// How many planes the HDU has.
    pub planes: usize,
    /// The plane that is described, counted from 1.
    pub plane: usize,
    /// How many of its pixels are neither NaN nor infinite.
    pub finite_pixels: usize,
    /// Their sum, in the image's own unit.
    pub sum: f64,
    /// The geometric mean of a pixel's two sides, at the reference pixel.
    pub pixel_arcsec: Option<f64>,
    /// The position angle of the image's y axis, east of north.
    pub up_pa_deg: Option<f64>,
    /// Whether east is clockwise from north, as in a mirror.
    pub mirrored: Option<bool>,
    /// The pixel x, y, counted from 1, from which offsets count.
    pub center: [f64; 2],
    /// The image's unit.
    pub unit: Option<String>,
    /// The unit in which a fit would give fluxes.
    pub flux_unit: String,
    /// The beam.
    pub beam: Option<Beam>,
    /// The source's name.
    pub object: Option<String>,
    /// The wavelength in µm.
    pub wavelength_um: Option<f64>,
    /// For each field that has a value, the keywords or the flag that gave it.
    pub sources: BTreeMap<&'static str, String>,
    /// What was chosen, in sentences.
    pub notes: Vec<String>,
    /// What had to be assumed, and what a fit would lack, in sentences.
    pub warnings: Vec<String>,
}

/// Describe an image. It needs no beam and no scale, and of a cube it takes the first plane by default.
pub fn inspect(source: impl Into<Source>, options: &InputOptions) -> Result<ImageInfo> {
    let source = source.into();
    in_file(source.path(), || {
        let mut remarks = Remarks::default();
        let image = Image::open(&source, options.hdu.as_ref(), SCIENCE, &mut remarks)?;
        let image = image.with_plane(options.plane.or(Some(1)))?;
        let wcs = Wcs::read(&image.header, &image.axes, options.pixel_scale, &mut remarks)?;
        let (center, _) = origin::choose(&image, wcs.as_ref(), options.center, &mut remarks)?;
        let mut info = ImageInfo::of_pixels(&image)?;
        if let Some(wcs) = &wcs {
            wcs.check(center.value, &mut remarks);
            info.pixel_arcsec = info.record("pixel_arcsec", Some(Sourced::new(wcs.pixel_size().0, &wcs.source)));
            (info.up_pa_deg, info.mirrored) = wcs.is_oriented.then(|| orientation(&wcs.grid_at(center.value))).unzip();
        }
        info.center = [center.value.column + 1.0, center.value.row + 1.0];
        info.sources.insert("center", center.source);
        info.beam = info.record("beam", choose_beam(&image, options, &mut remarks)?);
        info.unit = info.record("unit", choose_unit(&image, options));
        info.object = info.record("object", image.object());
        info.wavelength_um = info.record("wavelength_um", image.wavelength());
        let sampling = Sampling { pixel_area: 1.0, beam_area: 1.0, wavelength_um: info.wavelength_um };
        info.flux_unit = flux_unit(info.unit.as_deref(), &sampling, &mut remarks).flux;
        let lacks = [
            (info.planes > 1 && options.plane.is_none(), "--plane"),
            (wcs.is_none(), "--pixel-scale"),
            (info.beam.is_none() && options.psf.is_none(), "--beam or --psf"),
        ];
        let has_files = [&options.psf, &options.primary_beam, &options.error_map].iter().any(|file| file.is_some());
        if has_files && !lacks.iter().any(|lack| lack.0) {
            // What is chosen about the other files shows only when they are read as a fit reads them.
            match read_observation(source.clone(), options) {
                Ok(input) => (remarks.notes, remarks.warnings) = (input.notes, input.warnings),
                Err(error) => remarks.warn(format!("A fit would stop: {error}.")),
            }
        }
        for (_, flag) in lacks.into_iter().filter(|lack| lack.0) {
            remarks.warn(format!("A fit needs {flag}."));
        }
        Ok(ImageInfo { notes: remarks.notes, warnings: remarks.warnings, ..info })
    })
}

fn orientation(grid: &Grid) -> (f64, bool) {
    let SkyOffset { east, north } = grid.to_sky(Pixel { row: grid.origin().row + 1.0, ..grid.origin() });
    let [[a, b], [c, d]] = grid.matrix();
    (east.atan2(north).to_degrees() + 0.0, a * d > b * c)
}

impl ImageInfo {
    fn of_pixels(image: &Image) -> Result<Self> {
        let pixels = image.pixels()?;
        let finite = || pixels.iter().filter(|value| value.is_finite());
        let planes = image.axes.planes();
        let mut sources = BTreeMap::from([("shape", one_line(&image.label()))]);
        sources.extend((planes > 1).then(|| ("planes", one_line(&image.axes.describe(&image.header)))));
        let (hdu, shape, plane) = (image.hdu, pixels.dim(), image.plane + 1);
        let (finite_pixels, sum) = (finite().count(), finite().sum::<f64>() + 0.0);
        Ok(Self { hdu, shape, planes, plane, finite_pixels, sum, sources, ..Default::default() })
    }

    fn record<T>(&mut self, field: &'static str, found: Option<Sourced<T>>) -> Option<T> {
        let Sourced { value, source } = found?;
        self.sources.insert(field, source);
        Some(value)
    }
}

impl fmt::Display for ImageInfo {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let east = if self.mirrored == Some(true) { "clockwise" } else { "anticlockwise" };
        let beam = |beam: Beam| format!("{:.4}″ × {:.4}″ at {:.1}°", beam.major.0, beam.minor.0, beam.pa.0);
        let rows = [
            ("Object", "object", self.object.clone()),
            ("Size", "shape", Some(format!("{} × {} pixels (x, y)", self.shape.1, self.shape.0))),
            ("Plane", "planes", Some(format!("{} of {}", self.plane, self.planes))),
            ("Pixels", "", Some(format!("{} finite, sum {:.6e}", self.finite_pixels, self.sum))),
            ("Scale", "pixel_arcsec", self.pixel_arcsec.map(|size| format!("{size:.6}″ per pixel"))),
            ("Up", "", self.up_pa_deg.map(|pa| format!("PA {pa:.2}°, east {east} from north"))),
            ("Centre", "center", Some(format!("{:.2},{:.2}", self.center[0], self.center[1]))),
            ("Unit", "unit", self.unit.as_ref().map(|unit| format!("{unit}, fluxes in {}", self.flux_unit))),
            ("Beam", "beam", self.beam.map(beam)),
            ("Wavelength", "wavelength_um", self.wavelength_um.map(|microns| format!("{microns:.3} µm"))),
        ];
        let lines = rows.into_iter().map(|(label, field, value)| {
            let source = self.sources.get(field).map_or(String::new(), |source| format!("from {source}"));
            format!("{label:<11} {:<36} {source}", value.as_deref().unwrap_or("none")).trim_end().to_owned()
        });
        let notes = self.notes.iter().map(|note| format!("note: {note}"));
        let warnings = self.warnings.iter().map(|warning| format!("warning: {warning}"));
        formatter.write_str(&lines.chain(notes).chain(warnings).collect::<Vec<_>>().join("\n"))
    }
}
