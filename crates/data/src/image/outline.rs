//! The nested ellipses that best describe a disk, found with no starting guess.
//!
//! The image's S/N is averaged in elliptical annuli, each of which then has a significance sₖ. The centre, the angle and
//! the axis ratio are those that maximise Σ max(sₖ² − 2, 0): first on a grid of shapes, and then by a pattern search.

use super::filled::FilledField;
use super::signal_map::SignalMap;
use ravedisk_fit::FitOptions;
use ravedisk_geometry::{Degrees, GeometryError, Observation, Orientation, SkyOffset};
use rayon::prelude::*;

/// Half the width of a map, in cells.
const MAP_CELLS: f64 = 64.0;
/// Pure noise rarely scores more than this.
const CLEAR_SCORE: f64 = 40.0;
/// What each ring's score is lowered by, so that empty rings add next to nothing.
const NOISE_SCORE: f64 = 2.0;
/// A faint, broad disk shows only when this many rings are taken together.
const WIDE_RINGS: usize = 3;
/// A centre away from the expected one must score more by this factor, and by this much.
const OTHER_CENTER_FACTOR: f64 = 1.1;
const OTHER_CENTER_SCORE: f64 = 15.0;
/// In a field that a disk fills, an outline must hold this share of the light.
const LEAST_HELD: f64 = 0.8;
const AXIS_RATIOS: [f64; 10] = [0.95, 0.82, 0.69, 0.57, 0.46, 0.36, 0.27, 0.19, 0.12, 0.06];

/// The outline of a disk's emission, as blurred by the beam.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct DiskOutline {
    /// The centre.
    pub center: SkyOffset,
    /// The position angle of the major axis.
    pub pa: Degrees,
    /// The minor axis over the major.
    pub axis_ratio: f64,
    /// The semi-major axis beyond which nothing is significant.
    pub extent: f64,
    /// The χ² that the ellipses explain, less what noise would.
    pub score: f64,
}

impl DiskOutline {
    /// Search on cells of `stride` pixels, and on ever wider ones for a disk that does not fit on those.
    pub(super) fn find(
        observation: &Observation,
        options: &FitOptions,
        mut stride: usize,
        sky_may_be_uneven: bool,
    ) -> Result<Self, GeometryError> {
        let (grid, filled) = (observation.grid(), FilledField::new(observation, stride, sky_may_be_uneven)?);
        let width = grid.shape().0.max(grid.shape().1) as f64;
        let radius = |stride: usize| MAP_CELLS * stride as f64 * grid.pixel_size().0;
        let map = |center, radius, stride| SignalMap::new(observation, center, radius, stride, sky_may_be_uneven);
        let mut anchor = options.offset.value().unwrap_or_default();
        if options.offset.value().is_none() && !observation.origin_is_known() {
            let wide = stride.max((width / 256.0) as usize);
            anchor = map(anchor, f64::MAX.sqrt(), wide)?.center_of_symmetry();
        }
        while options.r_max.is_some_and(|r_max| r_max.0 > radius(stride)) && MAP_CELLS * (stride as f64) < width {
            stride *= 2;
        }
        let mut best = Self::on(&map(anchor, radius(stride), stride)?, anchor, options);
        while options.r_max.is_none() && 2.2 * MAP_CELLS * (stride as f64) < width {
            let (covered, is_clear) = (radius(stride), best.is_clear());
            stride *= 2;
            let map = map(anchor, radius(stride), stride)?;
            if is_clear && best.extent < 0.8 * covered && Search::new(&map, options).extent(&best) < covered {
                break;
            }
            let wider = Self::on(&map, anchor, options);
            if wider.is_clear() && (!is_clear || wider.extent > 0.8 * covered) {
                best = wider;
            }
        }
        let misses = |field: &FilledField| field.share(|place| best.holds(place)) < LEAST_HELD;
        Ok(filled.filter(misses).map_or(best, |field| best.of_filled(&field, options)))
    }

    /// This outline with the shape of a filled `field`, but for what the `options` give.
    fn of_filled(self, field: &FilledField, options: &FitOptions) -> Self {
        let (frame, extent) = field.ellipse();
        Self {
            center: options.offset.value().unwrap_or(frame.center),
            pa: options.pa.value().unwrap_or(frame.pa),
            axis_ratio: frame.inclination.radians().cos().max(AXIS_RATIOS[AXIS_RATIOS.len() - 1]),
            extent,
            score: self.score.max(2.0 * CLEAR_SCORE),
        }
    }

    /// A bright field source is taken for the target only if there is no other.
    fn on(map: &SignalMap, anchor: SkyOffset, options: &FitOptions) -> Self {
        let mut cleared = map.clone();
        let without_sources = cleared.mask_field_sources(anchor).then(|| Search::new(&cleared, options).from(anchor));
        without_sources.filter(Self::is_clear).unwrap_or_else(|| Search::new(map, options).from(anchor))
    }

    /// Whether it is far more than noise would give.
    pub fn is_clear(&self) -> bool {
        self.score > CLEAR_SCORE
    }

    /// The thin disk that has this outline.
    pub fn frame(&self) -> Orientation {
        Orientation { pa: self.pa, inclination: Degrees::from_radians(self.axis_ratio.acos()), center: self.center }
    }

    /// Whether `place` lies within it.
    pub(super) fn holds(&self, place: SkyOffset) -> bool {
        self.radius(place) < self.extent
    }

    /// The semi-major axis of the ellipse through `place`.
    pub(super) fn radius(&self, place: SkyOffset) -> f64 {
        let (along, across) = self.frame().to_disk(place);
        along.hypot(across / self.axis_ratio)
    }
}

struct Search<'a> {
    map: &'a SignalMap,
    options: &'a FitOptions,
    /// Each valid cell's east, north and value.
    points: [Vec<f32>; 3],
    /// The width of a ring in arcsec, and their number.
    step: f64,
    rings: usize,
}

impl<'a> Search<'a> {
    fn new(map: &'a SignalMap, options: &'a FitOptions) -> Self {
        let mut points: [Vec<f32>; 3] = Default::default();
        for (index, &value) in map.values.indexed_iter().filter(|(_, value)| !value.is_nan()) {
            let place = map.cells.grid.offset(index);
            points.iter_mut().zip([place.east, place.north, value]).for_each(|(list, value)| list.push(value as f32));
        }
        let step = map.cells.resolution.max(2.0 * map.cells.grid.pixel_size().0);
        Self { map, options, points, step, rings: (1.2 * MAP_CELLS * map.cells.grid.pixel_size().0 / step) as usize }
    }

    fn from(&self, anchor: SkyOffset) -> DiskOutline {
        let mut best = self.about(anchor);
        // A mask on the origin is a coronagraph's, and marks the star.
        let is_marked = anchor == SkyOffset::default() && self.map.is_masked_at(anchor);
        if self.options.offset.value().is_none() && !is_marked {
            let symmetric = self.map.center_of_symmetry();
            if symmetric.distance(best.center).0 > self.step {
                let other = self.about(symmetric);
                let is_better =
                    self.whole_score(&other) > OTHER_CENTER_FACTOR * self.whole_score(&best) + OTHER_CENTER_SCORE;
                best = if is_better { other } else { best };
            }
        }
        DiskOutline { extent: self.extent(&best), ..best }
    }

    /// The best of a grid of shapes about `center`, refined.
    fn about(&self, center: SkyOffset) -> DiskOutline {
        let shapes = AXIS_RATIOS.into_par_iter().map(|axis_ratio| {
            let turns = if self.options.pa.value().is_some() { 1.0 } else { (50.0 * (1.0 - axis_ratio)).round() };
            let angle = |turn: i32| self.options.pa.value().unwrap_or(Degrees(180.0 * f64::from(turn) / turns));
            let outline =
                |turn| self.scored(DiskOutline { center, pa: angle(turn), axis_ratio, extent: 0.0, score: 0.0 });
            (1..turns as i32).map(outline).fold(outline(0), better)
        });
        let mut shapes: Vec<_> = shapes.collect();
        shapes.sort_by(|a, b| b.score.total_cmp(&a.score));
        let (first, second) = rayon::join(|| self.refined(shapes[0]), || self.refined(shapes[1]));
        better(first, second)
    }

    /// Climb along each free coordinate, in steps that halve.
    fn refined(&self, mut best: DiskOutline) -> DiskOutline {
        let (turn, shift) =
            (f64::from(self.options.pa.value().is_none()), f64::from(self.options.offset.value().is_none()));
        let moves =
            [[3.0 * turn, 0.0, 0.0, 0.0], [0.0, 0.06, 0.0, 0.0], [0.0, 0.0, shift, 0.0], [0.0, 0.0, 0.0, shift]];
        for size in [1.0, 1.0, 0.5, 0.5, 0.25, 0.12] {
            for direction in moves.iter().filter(|direction| direction.iter().any(|&part| part != 0.0)) {
                for sign in [size, -size, size, -size] {
                    let [pa, ratio, along, across] = direction.map(|part| sign * part);
                    let center = best.frame().to_sky(along * self.step / 2.0, across * self.step / 2.0);
                    let axis_ratio = (best.axis_ratio + ratio).clamp(0.03, 1.0);
                    best = better(
                        best,
                        self.scored(DiskOutline { center, pa: Degrees(best.pa.0 + pa), axis_ratio, ..best }),
                    );
                }
            }
        }
        best
    }

    /// The first ring is left out of the score, as it may hold only the star.
    fn scored(&self, outline: DiskOutline) -> DiskOutline {
        let rings = self.ring_sums(&outline, 0.0);
        let score = |width: usize| -> f64 { rings[1..].chunks(width).map(|group| self.explained(group)).sum() };
        DiskOutline { score: score(1).max(score(WIDE_RINGS)), ..outline }
    }

    /// The χ² that one level in these `rings` explains, less what noise would.
    fn explained(&self, rings: &[[f32; 2]]) -> f64 {
        let [sum, count] = totals(rings);
        // A sliver counts for its share of a patch. A thin shape could otherwise cut a blob into many.
        (sum.max(0.0).powi(2) / (count * self.map.patch).max(1.0) - NOISE_SCORE).max(0.0)
    }

    /// The score with the first ring too, by which centres are compared. A compact source has no other.
    fn whole_score(&self, outline: &DiskOutline) -> f64 {
        outline.score + self.explained(&self.ring_sums(&DiskOutline { axis_ratio: 1.0, ..*outline }, 0.0)[..1])
    }

    /// The sum and the number of the values in each ring. Only cells with |across| < |along| / `wedge` count.
    fn ring_sums(&self, outline: &DiskOutline, wedge: f32) -> Vec<[f32; 2]> {
        let (sin, cos) = (outline.pa.radians().sin() as f32, outline.pa.radians().cos() as f32);
        let (east0, north0) = (outline.center.east as f32, outline.center.north as f32);
        let (per_ring, stretch, last) = (1.0 / self.step as f32, 1.0 / outline.axis_ratio as f32, self.rings as f32);
        let [east, north, values] = &self.points;
        let ring_of = |(east, north): (&f32, &f32)| {
            let (east, north) = (east - east0, north - north0);
            let (along, across) = (east * sin + north * cos, (east * cos - north * sin) * stretch);
            if wedge * across.abs() > along.abs() { last } else { (along * along + across * across).sqrt() * per_ring }
        };
        let mut sums = vec![[0.0; 2]; self.rings];
        let radii: Vec<f32> = east.iter().zip(north).map(ring_of).collect();
        for (&radius, value) in radii.iter().zip(values).filter(|(radius, _)| **radius < last) {
            let ring = &mut sums[radius as usize];
            *ring = [ring[0] + value, ring[1] + 1.0];
        }
        sums
    }

    fn significance(&self, rings: &[[f32; 2]]) -> f64 {
        let [sum, count] = totals(rings);
        sum / (count * self.map.patch.min(count)).sqrt().max(1.0)
    }

    fn extent(&self, outline: &DiskOutline) -> f64 {
        // Above a thin outline lies the disk's thickness, not its outer part.
        let rings = self.ring_sums(outline, if outline.axis_ratio < 0.35 { 1.0 } else { 0.0 });
        let sigma = |first: usize, width: usize| self.significance(&rings[first..rings.len().min(first + width)]);
        let strongest = (0..rings.len()).map(|ring| sigma(ring, 2)).fold(0.0, f64::max);
        let mut edge = 0;
        for ring in 0..rings.len() {
            let own = sigma(ring, 1).max(sigma(ring, 2).min(sigma(ring.saturating_sub(1), 2)));
            let is_attached = ring <= edge + 1 && (own > 2.5 || sigma(ring, 4).min(sigma(ring, 8)) > 3.0);
            if is_attached || own > 5.0_f64.min(0.8 * strongest) {
                edge = ring + 1;
            }
        }
        edge.max(2) as f64 * self.step
    }
}

/// The sum and the number of the values in all of these `rings`.
fn totals(rings: &[[f32; 2]]) -> [f64; 2] {
    [0, 1].map(|part| rings.iter().map(|ring| f64::from(ring[part])).sum())
}

fn better(first: DiskOutline, second: DiskOutline) -> DiskOutline {
    if second.score > first.score { second } else { first }
}
