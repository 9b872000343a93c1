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
use ndarray::{Array1, Array2, Array3, ArrayView1, ArrayView2, ArrayViewMut1, Axis, s};
use ravedisk_fit::FitError;
use ravedisk_geometry::Complex64;
use ravedisk_model::SkyModel;
use ravedisk_model::transform::{Characteristic, Harmonics, Projection, Ring, RingTransform};
use ravedisk_solvers::chebyshev::values_to_coefficients;
use ravedisk_solvers::dense;
use rayon::prelude::*;
use std::sync::Arc;

/// About this many signals are whitened side by side.
const BATCH: usize = 16;
/// About this many lists of modes are summed in one product.
const NODES_AT_A_TIME: usize = 64;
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

impl Column {
    /// One whose coefficient is made from the others'.
    pub(super) fn unnumbered(stack: ArrayView1<f64>) -> Self {
        Self { index: usize::MAX, scale: 1.0, values: stack.mapv(|value| value as f32) }
    }
}

/// Makes the rings' columns over one domain.
#[derive(Clone, Copy)]
pub(super) struct RingColumns<'a> {
    pub(super) least_squares: &'a LeastSquares,
    pub(super) domain: &'a SurrogateDomain,
}

/// The rings of one sky, as each node of the inclination shows them.
struct Nodes<'a> {
    domain: &'a SurrogateDomain,
    sky: &'a SkyModel,
    rings: Drawing<'a>,
    characteristic: Arc<Characteristic>,
    /// From the values at the nodes to the polynomial's coefficients.
    to_terms: Array2<f64>,
}

enum Drawing<'a> {
    /// Circles in one plane share a projection for each node.
    Circles(Vec<Projection<'a>>),
    Orbits(&'a RingTransform, Harmonics),
}

impl Nodes<'_> {
    /// Call `each` with the modes of one ring at every node in turn, for its greatest likely flux.
    fn visit(&self, ring: usize, mut each: impl FnMut(&[Complex64])) {
        let (domain, sky, mut modes) = (self.domain, self.sky, Vec::new());
        let (radius, flux, heights) =
            (sky.rings.radius(ring), domain.fluxes[ring], || domain.height_nodes(ring, domain.order.height));
        match &self.rings {
            Drawing::Circles(projections) => {
                for projection in projections {
                    let flat = projection.ring(radius);
                    for height in heights() {
                        let thickness = projection.thickness(&self.characteristic, height);
                        modes.clear();
                        modes.extend(flat.iter().zip(thickness).map(|(mode, thickness)| mode * (thickness * flux)));
                        each(&modes);
                    }
                }
            }
            Drawing::Orbits(transform, harmonics) => {
                let own = Ring { radius, flux: 1.0, height: 0.0, orbit: sky.orbit(radius) };
                let tilted = |cos: f64| own.inclined(cos.acos(), sky.geometry.cos_inclination.acos());
                let planes = match domain.order.inclination {
                    1 => vec![own],
                    count => domain.inclination_nodes(ring, count).map(tilted).collect(),
                };
                for own in planes.into_iter().flat_map(|own| heights().map(move |height| Ring { height, ..own })) {
                    modes = transform.of_rings(sky, &[own], harmonics, &self.characteristic);
                    modes.iter_mut().for_each(|mode| *mode *= flux);
                    each(&modes);
                }
            }
        }
    }
}

/// The harmonics of a phase function, around a ring of this sky.
pub(super) type HarmonicsOf<'a> = &'a (dyn Fn(&SkyModel) -> Result<Harmonics, FitError> + Sync);

impl<'a> RingColumns<'a> {
    fn nodes(self, sky: &'a SkyModel, harmonics: HarmonicsOf) -> Result<Nodes<'a>, FitError> {
        let (order, transform) = (self.domain.order, &self.least_squares.likelihood.transform);
        let cosines = match order.inclination {
            1 => vec![sky.geometry.cos_inclination],
            count => self.domain.inclination_nodes(0, count).collect(),
        };
        let project = |cos_inclination: f64| {
            let mut tilted = sky.clone();
            tilted.geometry.cos_inclination = cos_inclination;
            Ok(transform.project(tilted.geometry, harmonics(&tilted)?))
        };
        Ok(Nodes {
            domain: self.domain,
            sky,
            rings: match sky.shape.is_circular() {
                true => Drawing::Circles(cosines.into_iter().map(project).collect::<Result<_, FitError>>()?),
                false => Drawing::Orbits(transform, harmonics(sky)?),
            },
            characteristic: transform.characteristic(sky)?,
            to_terms: ndarray::linalg::kron(
                &values_to_coefficients(order.inclination),
                &values_to_coefficients(order.height),
            ),
        })
    }

    /// All that are not negligible, about `sky`. `center` is the response to a point at the disk's centre.
    pub(super) fn all(self, sky: &'a SkyModel, center: &[Complex64]) -> Result<Vec<Column>, FitError> {
        let (least_squares, domain) = (self.least_squares, self.domain);
        let nodes = self.nodes(sky, &|sky| least_squares.likelihood.transform.harmonics(sky))?;
        let (rings, terms) = (sky.rings.count(), domain.order.terms());
        let columns = |group: &[usize]| {
            let mut stacks = Array2::zeros((group.len() * terms, least_squares.terms()));
            let mut rows = stacks.rows_mut().into_iter();
            for &ring in group {
                nodes.visit(ring, |modes| self.project(modes, center, rows.next().expect("a row for each node")));
            }
            least_squares.whiten(&mut stacks);
            let mut columns = Vec::new();
            for (&ring, at_nodes) in group.iter().zip(stacks.axis_chunks_iter(Axis(0), terms)) {
                let mut of_dark = 1.0;
                for (term, stack) in dense::product(nodes.to_terms.view(), at_nodes).rows().into_iter().enumerate() {
                    let length = stack.dot(&stack).sqrt();
                    let boost = if term == 0 { (LEAST_LENGTH / length).clamp(1.0, LARGEST_BOOST) } else { of_dark };
                    if term == 0 {
                        of_dark = (domain.fidelity.dark_length / length).clamp(1.0, LARGEST_BOOST);
                    }
                    if length * boost > domain.fidelity.negligible {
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

    /// The modes that sums of these `columns` would have in another `sky` and under other `harmonics`, without the
    /// response. Each row of `shares` gives one sum.
    pub(super) fn modes(
        self,
        (columns, shares): (&[Column], ArrayView2<f64>),
        sky: &'a SkyModel,
        harmonics: HarmonicsOf,
    ) -> Result<Vec<Vec<Complex64>>, FitError> {
        let (nodes, rings, terms) = (self.nodes(sky, harmonics)?, sky.rings.count(), self.domain.order.terms());
        let (length, mut of_nodes) =
            (self.least_squares.likelihood.data.frequencies().len(), Array3::zeros((rings, terms, shares.nrows())));
        for (column, shares) in columns.iter().zip(shares.columns()) {
            let (ring, term) = (column.index % rings, column.index / rings);
            for (mut own, of_node) in
                of_nodes.index_axis_mut(Axis(0), ring).outer_iter_mut().zip(nodes.to_terms.row(term))
            {
                own.scaled_add(of_node * column.scale / self.domain.fluxes[ring], &shares);
            }
        }
        // The real and the imaginary part of each mode stand side by side.
        let of_nodes =
            of_nodes.into_shape_with_order((rings * terms, shares.nrows())).expect("it is in the standard layout");
        let group = (NODES_AT_A_TIME / terms).max(1);
        let of_half = |half: usize| {
            let (mut sums, mut parts) =
                (Array2::zeros((shares.nrows(), 2 * length)), Array2::zeros((group * terms, 2 * length)));
            for first in (half * group..rings).step_by(2 * group) {
                let (end, mut rows) = (rings.min(first + group), parts.rows_mut().into_iter());
                for ring in first..end {
                    nodes.visit(ring, |modes| {
                        let row = rows.next().and_then(ArrayViewMut1::into_slice).expect("a row for each node");
                        row.as_chunks_mut().0.iter_mut().zip(modes).for_each(|(pair, mode)| *pair = [mode.re, mode.im]);
                    });
                }
                let shares = of_nodes.slice(s![first * terms..end * terms, ..]);
                dense::add_product(&mut sums, shares.t(), parts.slice(s![..shares.nrows(), ..]));
            }
            sums
        };
        let (even, odd) = rayon::join(|| of_half(0), || of_half(1));
        let of_row =
            |row: ArrayView1<f64>| (0..length).map(|mode| Complex64::new(row[2 * mode], row[2 * mode + 1])).collect();
        Ok((even + odd).outer_iter().map(of_row).collect())
    }

    /// The whitened stack of each list of `modes` under the response at the `center`, one a row.
    pub(super) fn stacks(self, modes: &[Vec<Complex64>], center: &[Complex64]) -> Array2<f64> {
        let of_batch = |batch: &[Vec<Complex64>]| {
            let mut stacks = Array2::zeros((batch.len(), self.least_squares.terms()));
            batch.iter().zip(stacks.rows_mut()).for_each(|(modes, row)| self.project(modes, center, row));
            self.least_squares.whiten(&mut stacks);
            stacks.into_raw_vec_and_offset().0
        };
        let values = modes.par_chunks(BATCH).map(of_batch).collect::<Vec<_>>().concat();
        Array2::from_shape_vec((modes.len(), self.least_squares.terms()), values).expect("a stack for each")
    }

    fn project(self, modes: &[Complex64], center: &[Complex64], stack: ArrayViewMut1<f64>) {
        let seen: Vec<Complex64> = modes.iter().zip(center).map(|(mode, center)| mode * center).collect();
        self.least_squares.project_into(&seen, stack.into_slice().expect("rows are contiguous"));
    }
}
