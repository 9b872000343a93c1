//! What can be learnt of visibilities without a physical model: their noise, where the disk is, and what else is there.

use super::binning::Binning;
use super::calibration::Calibration;
use super::coverage;
use super::first_look::{FirstLook, MOST_BEAMS, field, for_image};
use super::imager::Imager;
use super::ring_search::best_ring;
use super::rows::{Rows, Values, size};
use super::source::LoneSource;
use super::weights::weight_scale;
use crate::image::{DiskOutline, Footprint, PreparedImage};
use ndarray::Array2;
use ravedisk_fit::{Constraint, FitError, FitOptions};
use ravedisk_geometry::{Complex64, Frequency, Observation, Orientation, Visibilities, Visibility, VisibilitySet};
use std::sync::Arc;

/// A set's noise cannot be measured on fewer rows than the first number, nor a disk on fewer than the second.
const FEWEST_ROWS_OF_SET: usize = 20;
const FEWEST_ROWS: usize = 100;
/// A fit takes the fourth power of the values, which must not overflow or vanish.
const AMPLITUDES: std::ops::Range<f64> = 1e-30..1e30;
/// Before any fit the noise is measured on cells that suit the whole field, with this many to each cycle. On so fine a
/// grid most of them hold little signal.
const FIRST_CELLS_PER_CYCLE: f64 = 4.0;
/// The most beams in a disk's radius. For a larger one the longest baselines are left out, to double the beam.
const LARGEST_DISK_BEAMS: f64 = 60.0;
/// A field is also searched with a doubled beam if it is this many times as wide as one image can be.
const WIDER_FIELD: f64 = 1.5;
/// If the beam then grows by less than this factor, there is nothing coarser to see.
const LEAST_GROWTH: f64 = 1.1;
/// With baselines up to q the beam is about this many times 1/q, or wider.
const BEAM_PER_SCALE: f64 = 0.75;
/// A footprint reaches this many beams beyond the disk, where a source may still be told from it only by a fit.
const MARGIN_BEAMS: f64 = 1.5;

/// The rows of every set, with the scales of their weights, and a first look at the sky.
#[derive(Clone)]
pub struct PreparedVisibilities {
    pub(super) sets: Vec<Rows>,
    /// The values, less the `sources`.
    pub(super) values: Values,
    pub(super) sources: Vec<LoneSource>,
    pub(super) imager: Arc<Imager>,
    pub(super) calibration: Calibration,
    cleaned: Observation,
    image: PreparedImage,
    peak: f64,
    longest: f64,
    is_blurred: bool,
}

impl PreparedVisibilities {
    /// Measure the noise and find the disk. No more than `most_sources` compact sources are taken off beside the star.
    pub fn new(visibilities: &Visibilities, options: &FitOptions, most_sources: usize) -> Result<Self, FitError> {
        check(visibilities, options)?;
        let (mut sets, values) = rows_up_to(visibilities, f64::INFINITY);
        let (center, radius) = field(&sets, options);
        let whole =
            Footprint { frame: Orientation { center, ..Default::default() }, radius, half_width: radius, rim: 0.0 };
        let scales = |(set, values): (&mut Rows, &Vec<Complex64>)| {
            set.weight_scale =
                weight_scale(set, (values, values), Binning::new(whole, FIRST_CELLS_PER_CYCLE, f64::INFINITY), 0.0);
            set.weight_scale
        };
        let scales: Vec<f64> = sets.iter_mut().zip(&values).map(scales).collect();
        let (longest, mut beam) = (coverage::longest(&sets), coverage::beam(&sets)?);
        let native = beam.fwhm().0;

        let look_at = |least_beam: f64| {
            let (mut sets, values) = rows_up_to(visibilities, BEAM_PER_SCALE / least_beam);
            sets.iter_mut().zip(&scales).for_each(|(set, scale)| set.weight_scale = *scale);
            Ok::<_, FitError>((FirstLook::new(&sets, values, coverage::beam(&sets)?, options, most_sources)?, sets))
        };
        let mut look = match options.r_max.map(|r_max| r_max.0 / LARGEST_DISK_BEAMS).filter(|least| *least > native) {
            Some(least_beam) => look_at(least_beam)?,
            None => (FirstLook::new(&sets, values, beam, options, most_sources)?, sets),
        };
        while options.r_max.is_none() {
            let (outline, fwhm) = (*look.0.image.outline(), beam.fwhm().0);
            let is_too_large = outline.extent > LARGEST_DISK_BEAMS * look.0.imager.beam.fwhm().0;
            if !is_too_large && radius < WIDER_FIELD * MOST_BEAMS * fwhm {
                break;
            }
            // Too few short baselines are no reason to refuse what the long ones show.
            let Ok(coarser) = look_at(2.0 * fwhm) else { break };
            beam = coarser.0.imager.beam;
            if beam.fwhm().0 < LEAST_GROWTH * fwhm {
                break;
            }
            let wider = coarser.0.image.outline();
            if is_too_large || (wider.is_clear() && (!outline.is_clear() || wider.extent > LARGEST_DISK_BEAMS * fwhm)) {
                look = coarser;
            }
        }

        let (FirstLook { imager, cleaned, image, sources, values, peak }, sets) = look;
        let mut per_file = options.per_file;
        per_file.star_flux &= options.star != Some(false) && !matches!(options.star_flux, Constraint::Fixed(_));
        let calibration = Calibration::new(&sets, per_file, imager.beam.fwhm().0, (image.outline().center, peak));
        let is_blurred = coverage::longest(&sets) < longest;
        Ok(Self {
            sets,
            values,
            sources,
            imager: Arc::new(imager),
            calibration,
            cleaned,
            image,
            peak,
            longest,
            is_blurred,
        })
    }

    /// The outline of the one or two rings that best fit the rows themselves, if they are plainly seen.
    pub fn best_ring(&self, options: &FitOptions) -> Option<DiskOutline> {
        best_ring((&self.sets, &self.values), &self.imager, self.image.outline(), options)
    }

    /// The same visibilities, with this `outline` in place of the image's own.
    pub fn with_outline(self, outline: DiskOutline, options: &FitOptions) -> Result<Self, FitError> {
        Ok(Self { image: PreparedImage::about(&self.cleaned, &for_image(options), outline)?, ..self })
    }

    /// χ² of a `model` of all but the [`Self::sources`].
    pub fn chi_squared(&self, model: &Values) -> f64 {
        let rows =
            self.sets.iter().flat_map(Rows::weighted).zip(self.values.iter().flatten().zip(model.iter().flatten()));
        rows.map(|((_, weight), (value, model))| weight * (value - model).norm_sqr()).sum()
    }

    /// A cleaned image without the first [`Self::sources`], with the disk's outline.
    pub fn image(&self) -> &PreparedImage {
        &self.image
    }

    /// The rows of each set.
    pub fn sets(&self) -> &[Rows] {
        &self.sets
    }

    /// The sources that have been taken off the rows.
    pub fn sources(&self) -> &[LoneSource] {
        &self.sources
    }

    /// How the sets may differ.
    pub fn calibration(&self) -> &Calibration {
        &self.calibration
    }

    /// The beam's FWHM in arcsec.
    pub fn resolution(&self) -> f64 {
        self.imager.beam.fwhm().0
    }

    /// The finest scale that any row measures.
    pub fn finest_resolution(&self) -> f64 {
        self.resolution().min(self.longest.recip())
    }

    /// The dirty image's greatest value, in Jy/beam.
    pub fn peak(&self) -> f64 {
        self.peak
    }

    /// The standard deviation of a point source's flux at the disk's centre, in Jy.
    pub fn point_noise(&self) -> f64 {
        let weight = |set: &Rows| set.total_weight() * set.beam.response(self.image.outline().center).powi(2);
        self.sets.iter().map(weight).sum::<f64>().sqrt().recip()
    }

    /// The factor that makes each set's weights 1/σ².
    pub fn weight_scales(&self) -> impl Iterator<Item = f64> {
        self.sets.iter().map(|set| set.weight_scale)
    }

    /// The lowest frequency that is measured in the plane of a disk with this `frame`, in cycles per arcsec.
    pub fn lowest_frequency(&self, frame: Orientation) -> f64 {
        coverage::shortest(&self.sets, |frequency| in_plane(frame, frequency))
    }

    /// The largest scale on the sky that is measured, in arcsec.
    pub fn largest_scale(&self) -> f64 {
        /// The shortest baseline sees a tenth of a uniform disk that is this many of its fringes wide.
        const FRINGES: f64 = 1.1;
        FRINGES / coverage::shortest(&self.sets, size)
    }

    /// What the user should know of how the visibilities were prepared.
    pub fn warning(&self) -> Option<String> {
        self.is_blurred.then(|| {
            format!(
                "The disk is too large or too faint for the full resolution, so the longest baselines were left out, for a \
                 beam of {:.3}″; give an --r-max of under {LARGEST_DISK_BEAMS} beams to keep them.",
                self.resolution()
            )
        })
    }

    /// The patch of sky that holds a disk which ends at `r_max` and reaches `semi_minor` from its major axis.
    pub fn footprint(&self, frame: Orientation, r_max: f64, semi_minor: f64) -> Footprint {
        let margin = MARGIN_BEAMS * self.resolution();
        Footprint { frame, radius: r_max + margin, half_width: semi_minor + margin, rim: 0.0 }
    }

    /// Put the sources that lie within `footprint` back on the rows, and return them.
    pub fn restore_sources(&mut self, footprint: Footprint) -> Vec<LoneSource> {
        let is_within = footprint.test();
        let restored: Vec<_> = self.sources.extract_if(.., |source| is_within(source.place)).collect();
        restored.iter().for_each(|source| source.add_to(&self.sets, &mut self.values, 1.0));
        restored
    }

    /// The first cleaned image, which has the pixels, the beam and the unit of the dirty ones.
    pub fn cleaned(&self) -> &Observation {
        &self.cleaned
    }

    /// The dirty image of the data with its noise, and the image of a `model` of all but the [`Self::sources`].
    pub fn dirty_images(&self, mut model: Values) -> Result<(Observation, f64, Array2<f64>), FitError> {
        let mut values = self.values.clone();
        for source in &self.sources {
            source.add_to(&self.sets, &mut values, 1.0);
            source.add_to(&self.sets, &mut model, 1.0);
        }
        let (data, model) =
            rayon::join(|| self.imager.image(&self.sets, &values), || self.imager.image(&self.sets, &model));
        Ok((self.imager.observation(data.values)?, data.noise, model.values))
    }
}

/// The length of a frequency in the plane of a disk with this `frame`.
pub(super) fn in_plane(frame: Orientation, frequency: Frequency) -> f64 {
    let (along, across) = frame.frequency_to_disk(frequency);
    along.hypot(across * frame.inclination.radians().cos())
}

/// The rows of each set up to the `highest` frequency, and their values.
fn rows_up_to(visibilities: &Visibilities, highest: f64) -> (Vec<Rows>, Values) {
    let reference = visibilities.wavelength_um();
    let of_set = |set: &VisibilitySet| {
        let kept = || set.rows().iter().filter(|row| size(row.frequency()) <= highest);
        let rows = Rows::new(kept(), set.primary_beam(), reference);
        let values = kept().zip(rows.shift(set.phase_center())).map(|(row, shift)| row.value() * shift).collect();
        (rows, values)
    };
    visibilities.sets().iter().map(of_set).unzip()
}

fn check(visibilities: &Visibilities, options: &FitOptions) -> Result<(), FitError> {
    let sets = visibilities.sets();
    for set in sets {
        let (name, count) = (set.name(), set.rows().len());
        let least = if sets.len() == 1 { FEWEST_ROWS } else { FEWEST_ROWS_OF_SET };
        if count < least {
            let cause = format!("{name} has {count} visibilities, and {least} are needed to measure their noise");
            return Err(FitError::Unfit(format!("{cause}; give more of them, or average them less")));
        }
        let peak = set.rows().iter().map(|row: &Visibility| row.re.abs().max(row.im.abs())).fold(0.0, f64::max);
        if !AMPLITUDES.contains(&peak) {
            let cause = format!("the visibilities of {name} reach {peak:.1e}, which is no flux in Jy");
            return Err(FitError::Unfit(format!("{cause}; check that the file holds calibrated data")));
        }
    }
    if options.is_directional() {
        let (flag, value) =
            if options.polarized { ("--polarized", "true".to_owned()) } else { ("--phase", options.phase.name()) };
        let remedy = "visibilities are fitted as thermal emission in Stokes I; leave it out".to_owned();
        return Err(FitError::Setting { flag, value, remedy });
    }
    let is_unseen =
        |place: &ravedisk_geometry::SkyOffset| !sets.iter().any(|set| set.primary_beam().response(*place) > 0.01);
    if let Some(place) = options.offset.value().filter(is_unseen) {
        let remedy =
            "that lies outside the primary beam; give arcsec east and north of the first phase centre".to_owned();
        return Err(FitError::Setting { flag: "--offset", value: format!("{},{}", place.east, place.north), remedy });
    }
    Ok(())
}
