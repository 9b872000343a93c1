//! The terms that act on every ring, and the columns for their products with the rings and with the phase function.

use super::phase_basis::PhaseBasis;
use super::products::{FINER, Products};
use super::ring_changes::typical;
use super::ring_columns::{Column, RingColumns};
use super::scalar_terms::Stencil;
use super::terms::{KEPT_LENGTH, Terms};
use crate::least_squares::LeastSquares;
use ndarray::{Array1, Array2, ArrayView2, s};
use ravedisk_fit::FitError;
use ravedisk_geometry::Complex64;
use ravedisk_model::transform::DiskTransform;
use ravedisk_model::{Parameters, Quantity, SkyModel};

/// A product of the rings and the phase function has products of its own if it typically moves the data by this much.
const LARGE_PRODUCT: f64 = 0.2;

/// A term whose light the response may change.
pub(super) struct Light {
    term: usize,
    /// A typical value of that term, and the modes and the length in the whitened data that go with it.
    spread: f64,
    modes: Vec<Complex64>,
    length: f64,
}

/// What one of them changes.
#[derive(Clone, Copy)]
enum Factor {
    /// It is the weight of this function of the phase basis.
    Phase(usize),
    /// The response alone, as the centre and the PSF do.
    Response(Quantity, Stencil),
    /// The rings' own transforms.
    Transform(Quantity, Stencil),
}

pub(super) struct Factors<'a> {
    rings: RingColumns<'a>,
    origin: &'a Parameters,
    basis: Option<&'a PhaseBasis>,
    columns: &'a [Column],
    /// The number of the rings' columns, which come first.
    of_rings: usize,
    /// Each with the number of its column.
    each: Vec<(usize, Factor)>,
    /// The terms in the domain's draws, one draw a row, and the typical size of each.
    changes: Array2<f64>,
    spreads: Array1<f64>,
    /// The length of a factor's column over that of the whole disk.
    share: f64,
}

impl<'a> Factors<'a> {
    /// Those among the `terms` that have these `columns`, for a disk whose whitened `signal` is so long.
    pub(super) fn new(
        least_squares: &'a LeastSquares,
        terms: &'a Terms,
        basis: Option<&'a PhaseBasis>,
        columns: &'a [Column],
        signal: f64,
    ) -> Self {
        let own = &terms.coefficients;
        let factor = |column: usize| {
            // The phase basis comes first, less its first function.
            let function = columns[column].index - own.of_rings() + 1;
            let Some(scalar) = function.checked_sub(own.functions) else {
                return Some((column, Factor::Phase(function)));
            };
            let (quantity, stencil) = own.scalars.term(scalar).stencil()?;
            let kind = if quantity.changes_transform() { Factor::Transform } else { Factor::Response };
            Some((column, kind(quantity, stencil)))
        };
        let changes = terms.table(&own.domain.draws);
        Self {
            rings: RingColumns { least_squares, domain: &own.domain },
            origin: &own.origin,
            basis,
            columns,
            of_rings: terms.numbers().start,
            each: terms.numbers().filter_map(factor).collect(),
            spreads: typical(changes.view()),
            changes,
            share: KEPT_LENGTH / signal,
        }
    }

    /// The response to a point at the disk's centre.
    fn center(&self, at: &Parameters) -> Vec<Complex64> {
        self.rings.least_squares.likelihood.response(at.sky.geometry.center, &at.nuisances)
    }

    /// How that changes for a unit coefficient.
    fn response(&self, quantity: Quantity, stencil: Stencil) -> Vec<Complex64> {
        let [a, b, c] =
            stencil.map(|(value, _)| self.center(&self.rings.domain.slides.moved(self.origin, &[(quantity, value)])));
        (0..a.len()).map(|mode| a[mode] * stencil[0].1 + b[mode] * stencil[1].1 + c[mode] * stencil[2].1).collect()
    }

    /// Their products with the change of the rings, about an origin that leaves this `residual`. Also returns the large
    /// ones of the phase function.
    pub(super) fn with_rings(&self, residual: &Array1<f64>) -> Result<(Products, Vec<Column>, Vec<Light>), FitError> {
        let (rings, origin, domain) = (self.rings, self.origin, self.rings.domain);
        let own_phase = |sky: &SkyModel| rings.least_squares.likelihood.transform.harmonics(sky);
        let (columns, center, mut at_origin) = (&self.columns[..self.of_rings], self.center(origin), Vec::new());
        // A number and its square come one after the other, and share their stencil's values.
        let mut last: Option<(Quantity, Vec<Array2<f64>>)> = None;
        let mut large = Vec::new();
        let mut redraw = |factor: usize, templates: ArrayView2<f64>| {
            let ((column, factor), count) = (self.each[factor], templates.nrows());
            if !matches!(factor, Factor::Phase(_)) && at_origin.len() < count {
                let more = templates.slice(s![at_origin.len().., ..]);
                at_origin.extend(rings.modes((columns, more), &origin.sky, &own_phase)?);
            }
            let mut stacks = Array2::zeros((count, rings.least_squares.terms()));
            match (factor, self.basis) {
                (Factor::Phase(function), Some(basis)) => {
                    let harmonics = |sky: &SkyModel| Ok(basis.harmonics(function, sky));
                    let modes = rings.modes((columns, templates), &origin.sky, &harmonics)?;
                    stacks = rings.stacks(&modes, &center);
                    let scale = self.columns[column].scale * self.spreads[column];
                    for (pattern, (modes, stack)) in modes.into_iter().zip(stacks.outer_iter()).enumerate() {
                        let length = scale * stack.dot(&stack).sqrt();
                        large.extend((length > LARGE_PRODUCT).then(|| (column, pattern, scaled(modes, scale), length)));
                    }
                }
                (Factor::Phase(_), None) => {}
                (Factor::Response(quantity, stencil), _) => {
                    stacks = rings.stacks(&at_origin[..count], &self.response(quantity, stencil));
                }
                (Factor::Transform(quantity, stencil), _) => {
                    if !last.as_ref().is_some_and(|(own, drawn)| *own == quantity && drawn[0].nrows() >= count) {
                        let mut drawn = vec![rings.stacks(&at_origin[..count], &center)];
                        for &(value, _) in &stencil[1..] {
                            let moved = domain.slides.moved(origin, &[(quantity, value)]);
                            let modes = rings.modes((columns, templates), &moved.sky, &own_phase)?;
                            drawn.push(rings.stacks(&modes, &self.center(&moved)));
                        }
                        last = Some((quantity, drawn));
                    }
                    for ((_, share), drawn) in stencil.into_iter().zip(last.iter().flat_map(|own| &own.1)) {
                        stacks.scaled_add(share, &drawn.slice(s![..count, ..]));
                    }
                }
            }
            Ok(stacks * self.columns[column].scale)
        };
        let candidates: Vec<_> = self.each.iter().map(|&(column, _)| (column, self.share)).collect();
        let negligible = (domain.fidelity.negligible, domain.fidelity.negligible_product);
        let (products, of_products) = Products::new(
            (columns, residual),
            (self.changes.view(), &self.spreads),
            &candidates,
            negligible,
            &mut redraw,
        )?;
        let light = |(column, pattern, modes, length)| {
            Some(Light { term: self.columns.len() + products.position(column, pattern)?, spread: 1.0, modes, length })
        };
        let lights = large.into_iter().filter_map(light).collect();
        Ok((products, of_products, lights))
    }

    /// The light of each function of the phase basis. `disk` is the transform at the origin.
    pub(super) fn of_phase(&self, disk: &DiskTransform) -> Vec<Light> {
        let (Some(basis), sky) = (self.basis, &self.origin.sky) else { return Vec::new() };
        let of_function = |&(column, factor): &(usize, Factor)| match factor {
            Factor::Phase(function) => Some((column, basis.harmonics(function, sky))),
            _ => None,
        };
        let (terms, harmonics): (Vec<_>, Vec<_>) = self.each.iter().filter_map(of_function).unzip();
        let light = |(term, modes): (usize, Vec<Complex64>)| {
            let spread = self.spreads[term];
            let modes = scaled(modes, sky.rings.total_flux() * self.columns[term].scale * spread);
            Light { term, spread, modes, length: KEPT_LENGTH * spread }
        };
        let modes = self.rings.least_squares.likelihood.transform.under_phases(sky, disk, &harmonics);
        terms.into_iter().zip(modes).map(light).collect()
    }

    /// The products of those that change the response with these `lights`, as pairs of terms with a factor.
    pub(super) fn with_lights(&self, mut lights: Vec<Light>) -> (Vec<(usize, usize, f64)>, Vec<Column>) {
        lights.sort_by(|a, b| b.length.total_cmp(&a.length));
        let modes: Vec<_> = lights.iter_mut().map(|light| std::mem::take(&mut light.modes)).collect();
        let (mut pairs, mut columns, negligible) =
            (Vec::new(), Vec::new(), self.rings.domain.fidelity.negligible_product);
        for &(column, factor) in &self.each {
            let Factor::Response(quantity, stencil) = factor else { continue };
            let spread = self.spreads[column];
            let count = lights.partition_point(|light| FINER * self.share * spread * light.length > negligible);
            let stacks = self.rings.stacks(&modes[..count], &self.response(quantity, stencil))
                * (self.columns[column].scale * spread);
            for (light, stack) in
                lights.iter().zip(stacks.outer_iter()).filter(|(_, stack)| stack.dot(stack).sqrt() > negligible)
            {
                pairs.push((light.term, column, (light.spread * spread).recip()));
                columns.push(Column::unnumbered(stack));
            }
        }
        (pairs, columns)
    }
}

fn scaled(mut modes: Vec<Complex64>, factor: f64) -> Vec<Complex64> {
    modes.iter_mut().for_each(|mode| *mode *= factor);
    modes
}
