//! The inner loops: Σₘ pₘ (−i)ᵐ Jₘ(2π q r) cos mψ for one ring, and its sum over a disk's rings.

use super::attenuation::{Attenuation, PrimaryBeams};
use super::harmonics::{Block, Harmonics, LANES, MOST_HARMONICS, complex_sum, multiple_angles};
use super::tables::{Bessel, Characteristic, STEPS_PER_UNIT};
use crate::geometry::DiskGeometry;
use crate::rings::ThinRings;
use ravedisk_geometry::{Complex64, Frequency};
use rayon::prelude::*;
use std::f64::consts::TAU;

pub(super) const MODES_PER_TASK: usize = 256;
/// A ring with less than this share of the disk's flux is left out of the sum.
const LEAST_FLUX_SHARE: f64 = 1e-6;

/// A list of frequencies as the rings of one geometry meet them.
#[derive(Debug)]
pub struct Projection<'a> {
    bessel: &'a Bessel,
    /// 2π q and 2π w of each frequency, in table steps per arcsec.
    radial: Vec<f32>,
    vertical: Vec<f32>,
    /// Empty for isotropic dust.
    harmonics: Vec<Block>,
    /// cos mψ for each frequency.
    directions: Vec<Block>,
    attenuation: Option<Attenuation<'a>>,
}

/// The sum over a disk's rings, before its harmonics are weighted.
#[derive(Debug)]
pub(super) enum RingSums {
    Whole(Vec<Complex64>),
    ByOrder { blocks: usize, terms: Vec<Block> },
}

impl<'a> Projection<'a> {
    pub(super) fn new(
        frequencies: &[Frequency],
        bessel: &'a Bessel,
        geometry: DiskGeometry,
        Harmonics(harmonics): Harmonics,
        beams: Option<&'a PrimaryBeams>,
    ) -> Self {
        let (scale, sin_inclination) = (TAU * STEPS_PER_UNIT, geometry.sin_inclination());
        let (mut radial, mut vertical, mut directions) = (Vec::new(), Vec::new(), Vec::new());
        for frequency in geometry.deproject(frequencies) {
            radial.push((scale * frequency.in_plane) as f32);
            vertical.push((scale * frequency.across * sin_inclination) as f32);
            let mut cosines = multiple_angles(frequency.cos_direction);
            let block = |_| std::array::from_fn(|_| cosines.next().unwrap_or_default() as f32);
            directions.extend(harmonics.iter().map(block));
        }
        let attenuation = beams.map(|beams| Attenuation::new(beams, frequencies, geometry));
        Self { bessel, radial, vertical, harmonics, directions, attenuation }
    }

    /// The transform of a flat ring of unit flux.
    ///
    /// # Panics
    /// If it may scatter light or is under a primary beam, and lies beyond the transform's outer radius.
    pub fn ring(&self, radius: f64) -> Vec<Complex64> {
        if let Some(attenuation) = &self.attenuation {
            return attenuation.ring(self.bessel, &self.radial, radius as f32);
        }
        let (radius, blocks) = (radius as f32, self.harmonics.len());
        if blocks == 0 {
            return self.radial.iter().map(|radial| f64::from(self.bessel.zeroth.at(radial * radius)).into()).collect();
        }
        let mut modes = vec![Complex64::ZERO; self.radial.len()];
        let slots = modes.iter_mut();
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for ((mode, radial), directions) in slots.zip(&self.radial).zip(self.directions.chunks_exact(blocks)) {
                    let mut sum = [0.0; LANES];
                    let (below, above, share) = self.bessel.orders_around(radial * radius);
                    for block in 0..blocks {
                        let (below, above, direction, harmonic) =
                            (below[block], above[block], directions[block], self.harmonics[block]);
                        for lane in 0..LANES {
                            sum[lane] +=
                                (below[lane] + share * (above[lane] - below[lane])) * direction[lane] * harmonic[lane];
                        }
                    }
                    *mode = complex_sum(sum);
                }
            },
        );
        modes
    }

    /// The factor that a scale height of `height` puts on each mode.
    pub fn thickness(&self, characteristic: &Characteristic, height: f64) -> impl Iterator<Item = f64> {
        self.vertical.iter().map(move |vertical| f64::from(characteristic.0.at(vertical * height as f32)))
    }

    /// The sum over `rings` that scatter light, scaled to unit flux.
    pub(super) fn sum(&self, rings: &ThinRings, Characteristic(table): &Characteristic) -> RingSums {
        let total = rings.total_flux();
        let bright = (0..rings.count()).filter(|&ring| rings.flux[ring].abs() > LEAST_FLUX_SHARE * total);
        let rings: Vec<[f32; 3]> = bright
            .map(|ring| [rings.flux[ring] / total, rings.radius(ring), rings.height[ring]].map(|value| value as f32))
            .collect();
        let blocks = self.harmonics.len();
        let mut terms = self.directions.clone();
        let tasks = self.radial.par_chunks(MODES_PER_TASK).zip(self.vertical.par_chunks(MODES_PER_TASK));
        tasks.zip(terms.par_chunks_mut(MODES_PER_TASK * blocks)).for_each(|((radial, vertical), terms)| {
            let slots = terms.chunks_exact_mut(blocks);
            pulp::Arch::new().dispatch(
                #[inline(always)]
                || {
                    for ((radial, vertical), terms) in radial.iter().zip(vertical).zip(slots) {
                        let mut sums = [[0.0; LANES]; MOST_HARMONICS / LANES];
                        for [flux, radius, height] in &rings {
                            let weight = flux * table.at(vertical * height);
                            let (below, above, share) = self.bessel.orders_around(radial * radius);
                            for block in 0..blocks {
                                let (below, above, sums) = (below[block], above[block], &mut sums[block]);
                                for lane in 0..LANES {
                                    sums[lane] += weight * (below[lane] + share * (above[lane] - below[lane]));
                                }
                            }
                        }
                        terms
                            .as_flattened_mut()
                            .iter_mut()
                            .zip(sums.as_flattened())
                            .for_each(|(term, sum)| *term *= sum);
                    }
                },
            );
        });
        RingSums::ByOrder { blocks, terms }
    }
}

impl RingSums {
    /// The transform of the disk with unit flux and these harmonics.
    pub(super) fn weighted(&self, Harmonics(harmonics): &Harmonics) -> Vec<Complex64> {
        let weigh = |terms: &[Block]| {
            let add = |sum: Block, (term, harmonic): (&Block, &Block)| {
                std::array::from_fn(|lane| sum[lane] + term[lane] * harmonic[lane])
            };
            complex_sum(terms.iter().zip(harmonics).fold([0.0; LANES], add))
        };
        match self {
            Self::Whole(sums) => sums.clone(),
            Self::ByOrder { blocks, terms } => terms.chunks_exact(*blocks).map(weigh).collect(),
        }
    }
}
