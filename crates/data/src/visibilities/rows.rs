//! One set's visibilities as a fit wants them: in cycles per arcsec, and with phases that count from the origin.

use ravedisk_geometry::{Complex64, Frequency, PrimaryBeam, SkyOffset, Visibility};

/// A value for each row of each set.
pub type Values = Vec<Vec<Complex64>>;

/// Where and how well one set measures the sky.
#[derive(Debug, Clone, Default)]
pub struct Rows {
    /// Each row's spatial frequency.
    pub frequencies: Vec<Frequency>,
    /// How the sky is dimmed.
    pub beam: PrimaryBeam,
    /// The gain under which lone sources are drawn.
    pub source_gain: Own,
    /// Each row's ln(ν / ν₀), where fluxes are given at ν₀.
    pub(super) log_ratios: Vec<f64>,
    /// The weights as they were given.
    pub(super) weights: Vec<f64>,
    /// The factor that makes them 1/σ².
    pub(super) weight_scale: f64,
}

/// What one set has of its own. Whatever is not fitted is `None`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Own {
    /// δ.
    pub offset: Option<SkyOffset>,
    /// g.
    pub flux_scale: Option<f64>,
    /// ΔF.
    pub star_excess: Option<f64>,
    /// α, which all sets share.
    pub spectral_index: Option<f64>,
}

impl Rows {
    /// Those of `rows`, for fluxes that are given at the wavelength `reference_um`.
    pub fn new<'a>(
        rows: impl IntoIterator<Item = &'a Visibility>,
        beam: PrimaryBeam,
        reference_um: Option<f64>,
    ) -> Self {
        let mut new = Self { beam, weight_scale: 1.0, ..Self::default() };
        for row in rows {
            new.frequencies.push(row.frequency());
            new.log_ratios
                .push(reference_um.zip(row.wavelength_um).map_or(0.0, |(reference, own)| (reference / own).ln()));
            new.weights.push(row.weight);
        }
        new
    }

    /// The factor that moves the sky by `offset`, at each row.
    pub fn shift(&self, offset: SkyOffset) -> impl Iterator<Item = Complex64> {
        self.frequencies.iter().map(move |frequency| frequency.wave(offset))
    }

    /// Each row's frequency and its 1/σ².
    pub(super) fn weighted(&self) -> impl Iterator<Item = (Frequency, f64)> + Clone {
        self.frequencies.iter().zip(&self.weights).map(|(&frequency, weight)| (frequency, weight * self.weight_scale))
    }

    /// 1/σ² of a point source's flux where the dishes point.
    pub(super) fn total_weight(&self) -> f64 {
        self.weights.iter().sum::<f64>() * self.weight_scale
    }
}

/// The length of a frequency, in cycles per arcsec.
pub(super) fn size(frequency: Frequency) -> f64 {
    (frequency.east * frequency.east + frequency.north * frequency.north).sqrt()
}

/// `values` less `others`.
pub(super) fn difference(values: &Values, others: &Values) -> Values {
    values
        .iter()
        .zip(others)
        .map(|(own, other)| own.iter().zip(other).map(|(own, other)| own - other).collect())
        .collect()
}
