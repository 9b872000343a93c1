//! The columns of the rings. Each ring is drawn at the Chebyshev nodes of its height and of the inclination, which gives
//! the coefficients of its polynomial:
//!
//! ```text
//! W mₖ(h, i) ≈ Fₖ Σₚ Σₛ x(h)ᵖ y(i)ˢ aₖₚₛ
//! ```
//!
//! x and y are places in the domain, from −1 to 1.

use super::domain::SurrogateDomain;
use crate::least_squares::LeastSquares;
use ndarray::{Array1, Array2, Axis};
use ravedisk_fit::FitError;
use ravedisk_geometry::Complex64;
use ravedisk_model::SkyModel;
use ravedisk_model::transform::{DiskTransform, Harmonics};
use ravedisk_solvers::chebyshev::values_to_coefficients;
use ravedisk_solvers::dense;
use rayon::prelude::*;

/// About this many signals are whitened side by side.
const BATCH: usize = 16;
/// However dark a ring is, the data must stop it from brightening past their noise. So its first column is scaled up to
/// this length, by no more than this factor.
const LEAST_LENGTH: f64 = 2.0;
const LARGEST_BOOST: f64 = 1e6;

/// One column of a surrogate.
pub(super) struct Column {
    /// The number of its coefficient.
    pub(super) index: usize,
    /// A typical change of that coefficient.
    pub(super) scale: f64,
    /// The whitened stack that such a change adds.
    pub(super) values: Array1<f32>,
}

/// Makes the rings' columns about one sky.
pub(super) struct RingColumns<'a> {
    pub(super) least_squares: &'a LeastSquares,
    pub(super) origin: &'a SkyModel,
    pub(super) disk: &'a DiskTransform,
    /// The response to a point at the disk's centre.
    pub(super) center: &'a [Complex64],
    pub(super) domain: &'a SurrogateDomain,
    /// A column shorter than this is dropped.
    pub(super) negligible: f64,
}

impl RingColumns<'_> {
    /// Those under the function of the phase basis that has this number and these `harmonics`.
    pub(super) fn under(
        &self,
        function: usize,
        harmonics: impl Fn(&SkyModel) -> Result<Harmonics, FitError>,
    ) -> Result<Vec<Column>, FitError> {
        let Self { least_squares, origin, disk, center, domain, negligible } = *self;
        let (whole, likelihood) = (domain.order, &least_squares.likelihood);
        let order = if function == 0 { whole } else { whole.coarse() };
        // The numbering leaves room for the whole order.
        let number = |term: usize| function * whole.terms() + term / order.height * whole.height + term % order.height;
        let cosines = match order.inclination {
            1 => vec![origin.geometry.cos_inclination],
            count => domain.inclination_nodes(count).collect(),
        };
        let project = |cos_inclination: f64| {
            let mut tilted = origin.clone();
            tilted.geometry.cos_inclination = cos_inclination;
            Ok(likelihood.transform.project(tilted.geometry, harmonics(&tilted)?))
        };
        let projections = cosines.into_iter().map(project).collect::<Result<Vec<_>, FitError>>()?;
        let to_terms =
            ndarray::linalg::kron(&values_to_coefficients(order.inclination), &values_to_coefficients(order.height));
        let (rings, terms) = (origin.rings.count(), order.terms());

        let at_nodes = |group: &[usize]| {
            let (mut stacks, mut modes) = (Array2::zeros((group.len() * terms, least_squares.terms())), Vec::new());
            let mut rows = stacks.rows_mut().into_iter();
            for (&ring, projection) in group.iter().flat_map(|ring| projections.iter().map(move |own| (ring, own))) {
                let mut flat = projection.ring(origin.rings.radius(ring));
                flat.iter_mut().zip(center).for_each(|(mode, center)| *mode *= center * domain.fluxes[ring]);
                for (height, row) in domain.height_nodes(ring, order.height).zip(&mut rows) {
                    let thickness = projection.thickness(disk.characteristic(), height);
                    modes.clear();
                    modes.extend(flat.iter().zip(thickness).map(|(mode, thickness)| mode * thickness));
                    least_squares.project_into(&modes, row.into_slice().expect("rows are contiguous"));
                }
            }
            least_squares.whiten(&mut stacks);
            stacks
        };
        let columns = |group: &[usize]| {
            let mut columns = Vec::new();
            for (&ring, nodes) in group.iter().zip(at_nodes(group).axis_chunks_iter(Axis(0), terms)) {
                for (term, stack) in (0..terms).map(number).zip(dense::product(to_terms.view(), nodes).rows()) {
                    let length = stack.dot(&stack).sqrt();
                    let boost = if term == 0 { (LEAST_LENGTH / length).clamp(1.0, LARGEST_BOOST) } else { 1.0 };
                    if length * boost > negligible {
                        let values = stack.mapv(|value| (value * boost) as f32);
                        columns.push(Column { index: term * rings + ring, scale: domain.fluxes[ring] * boost, values });
                    }
                }
            }
            columns
        };
        let numbers: Vec<usize> = (0..rings).collect();
        Ok(numbers.par_chunks((BATCH / terms).max(1)).flat_map_iter(columns).collect())
    }
}
