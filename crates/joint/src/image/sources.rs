//! The compact sources of an image that are plain before any fit.

use crate::config::Config;
use crate::revision::sources::seen_in;
use ravedisk_data::image::{ImageData, Peak, PreparedImage};
use ravedisk_fit::CompactSource;
use ravedisk_geometry::SkyOffset;
use ravedisk_model::GaussianSource;

/// A source within this many beams of the footprint's edge counts as beyond it, as its wings would wrap round.
const EDGE_BEAMS: f64 = 1.5;

/// The sources that are plain before any fit: those on the disk, and those in the field beyond it.
pub(super) fn plain_sources(
    config: &Config,
    image: &PreparedImage,
    data: &ImageData,
) -> (Vec<GaussianSource>, Vec<Peak>) {
    let selection = &config.tuning.selection;
    let is_well_within = data.footprint().shrunk(EDGE_BEAMS * image.resolution()).test();
    let plain = if config.settings.sources { image.plain_sources() } else { Vec::new() };
    let (near, mut far): (Vec<_>, Vec<_>) = plain.into_iter().partition(|peak| is_well_within(peak.place));
    far.truncate(selection.most_field_sources);
    (seen_in(data.footprint(), near).take(selection.most_sources).collect(), far)
}

/// The point source that has these measured values.
pub(super) fn as_point(source: &CompactSource) -> GaussianSource {
    GaussianSource::point(source.flux.value, SkyOffset::new(source.east_arcsec.value, source.north_arcsec.value))
}
