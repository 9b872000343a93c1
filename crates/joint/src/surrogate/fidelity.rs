//! How closely a surrogate follows the exact likelihood. A closer one takes longer to build and to evaluate.

#[derive(Debug, Clone, Copy)]
pub(crate) struct Fidelity {
    /// The domain reaches this share of the draws' span beyond each end, since a long run goes further than a short one.
    pub(super) room: f64,
    /// The power of their own ratio by which the ends of a ring's heights move out.
    pub(super) height_stretch: f64,
    /// The fewest and the most terms of the polynomial in the height.
    pub(super) height_terms: [usize; 2],
    /// The terms in the inclination if it hardly varies.
    pub(super) inclination_terms: f64,
    /// A dark ring's height and tilt are followed as if it were bright enough to move the whitened data by this much.
    pub(super) dark_length: f64,
    /// A column is dropped when it, or what the others leave of it, can move the whitened data by less than this.
    pub(super) negligible: f64,
    /// The same for a product.
    pub(super) negligible_product: f64,
}

impl Fidelity {
    /// For a descent or a quick look, or to find where a posterior lies.
    pub(crate) const ROUGH: Self = Self {
        room: 0.0,
        height_stretch: 0.0,
        height_terms: [3, 4],
        inclination_terms: 2.4,
        dark_length: 0.0,
        negligible: 0.03,
        negligible_product: 0.03,
    };

    /// For a posterior that Laplace's approximation describes well.
    pub(crate) const USUAL: Self =
        Self { height_stretch: 0.1, height_terms: [3, 5], inclination_terms: 2.8, dark_length: 0.4, ..Self::ROUGH };

    /// For one on which another has failed. Many small columns add up, so it keeps smaller ones.
    pub(crate) const CLOSE: Self = Self {
        room: 0.25,
        height_stretch: 0.3,
        height_terms: [4, 5],
        inclination_terms: 3.4,
        dark_length: 0.4,
        negligible: 0.012,
        negligible_product: 0.007,
    };
}
