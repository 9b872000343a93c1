//! Any number of visibilities, averaged on a grid of (u, v) as they arrive so that they take a bounded memory.
//!
//! Each cell becomes one row, at the weighted mean of its baselines. If those scatter by s along each axis, the row sees
//! the sky dimmed by exp(−2π² s² θ²), which the set's primary beam then includes.

use super::row::{ARCSEC, Visibility};
use super::set::VisibilitySet;
use crate::GeometryError;
use rustc_hash::FxHashMap;

/// The first grid has this many cells along the longest baseline so far. It is then made coarser as need be.
const FIRST_CELLS: f64 = 8192.0;
/// A grid can always be made to hold this few.
const FEWEST_ROWS: usize = 16;
/// The cells of so many rows are fetched from memory at a time.
const FETCHED_ROWS: usize = 64;

/// Makes a [`VisibilitySet`] from blocks of rows. It keeps them as they are until they are too many.
#[derive(Debug, Clone)]
pub struct Averager {
    most_rows: usize,
    rows: Vec<Visibility>,
    grid: Option<UvGrid>,
    points: u64,
}

impl Averager {
    /// So many rows keep a field of about a hundred beams in radius, and take 100 MB.
    pub const USUAL_ROWS: usize = 1 << 19;

    /// For a set of at most `most_rows` rows.
    pub fn new(most_rows: usize) -> Self {
        Self { most_rows: most_rows.max(FEWEST_ROWS), rows: Vec::new(), grid: None, points: 0 }
    }

    /// Take more rows. Any with no baseline, no positive weight or a number that is not finite is passed over.
    pub fn push(&mut self, rows: &[Visibility]) {
        for rows in rows.chunks(FETCHED_ROWS) {
            self.grid.iter().for_each(|grid| grid.fetch(rows));
            self.take(rows);
        }
    }

    fn take(&mut self, rows: &[Visibility]) {
        for row in rows.iter().filter(|row| row.is_usable()) {
            self.points += 1;
            match &mut self.grid {
                Some(grid) => grid.add(Cell::of(row)),
                None => self.rows.push(*row),
            }
            if self.rows.len() > self.most_rows {
                let longest = self.rows.iter().map(Visibility::baseline).fold(0.0, f64::max);
                let rows = std::mem::take(&mut self.rows);
                self.grid = Some(UvGrid::new(longest / FIRST_CELLS, rows.iter().map(Cell::of)));
            }
            while let Some(full) = self.grid.take_if(|grid| grid.cells.len() > self.most_rows) {
                self.grid = Some(UvGrid::new(2.0 * full.side, full.cells.into_iter()));
            }
        }
    }

    /// The set, under a `name` by which warnings can call it. Fails if no row was usable.
    pub fn finish(self, name: &str) -> Result<VisibilitySet, GeometryError> {
        let (rows, smearing) = self.grid.map_or((self.rows, 0.0), UvGrid::finish);
        VisibilitySet::of_rows(name, rows, self.points, smearing)
    }
}

impl VisibilitySet {
    /// The usable `rows`, under a `name` by which warnings can call them. An [`Averager`] takes rows a block at a time.
    pub fn new(name: &str, rows: &[Visibility]) -> Result<Self, GeometryError> {
        let mut averager = Averager::new(Averager::USUAL_ROWS);
        averager.push(rows);
        averager.finish(name)
    }

    /// The same set, averaged on cells of `side` cycles per arcsec.
    #[doc(hidden)]
    pub fn averaged(&self, side: f64) -> Self {
        let (rows, smearing) = UvGrid::new(side / ARCSEC, self.rows.iter().map(Cell::of)).finish();
        let mut set = self.clone();
        (set.rows, set.smearing) = (rows.into(), self.smearing + smearing);
        set
    }
}

/// The weighted mean of some rows, on the half of the plane where v is not negative.
#[derive(Debug, Clone, Copy)]
struct Cell {
    mean: Visibility,
    /// The weighted sum of the squared distances of their baselines from the mean's.
    scatter: f64,
}

impl Cell {
    fn of(row: &Visibility) -> Self {
        let mirrored = Visibility { u: -row.u, v: -row.v, im: -row.im, ..*row };
        Self { mean: if (row.v, row.u) < (0.0, 0.0) { mirrored } else { *row }, scatter: 0.0 }
    }

    /// Welford's update, which loses no digits.
    fn add(&mut self, Self { mean: other, scatter }: Self) {
        let own = &mut self.mean;
        let share = other.weight / (own.weight + other.weight);
        self.scatter += scatter + share * own.weight * ((other.u - own.u).powi(2) + (other.v - own.v).powi(2));
        let mix = |own: f64, other: f64| own + share * (other - own);
        (own.u, own.v, own.re, own.im) =
            (mix(own.u, other.u), mix(own.v, other.v), mix(own.re, other.re), mix(own.im, other.im));
        own.wavelength_um = own.wavelength_um.zip(other.wavelength_um).map(|(own, other)| mix(own, other));
        own.weight += other.weight;
    }
}

/// Cells are listed in the order in which they were met, so no sum depends on a hash.
#[derive(Debug, Clone)]
struct UvGrid {
    side: f64,
    places: FxHashMap<[i32; 2], u32>,
    cells: Vec<Cell>,
}

impl UvGrid {
    fn new(side: f64, cells: impl Iterator<Item = Cell>) -> Self {
        let mut grid = Self { side, places: FxHashMap::default(), cells: Vec::new() };
        cells.for_each(|cell| grid.add(cell));
        grid
    }

    fn key(&self, Cell { mean, .. }: Cell) -> [i32; 2] {
        // The library's floor is a call, and slow.
        let floor = |cells: f64| (cells as i32).saturating_sub(i32::from(f64::from(cells as i32) > cells));
        [floor(mean.u / self.side), floor(mean.v / self.side)]
    }

    /// Bring the cells of these `rows` into the cache. In loops this short the processor waits for many at once.
    fn fetch(&self, rows: &[Visibility]) {
        let keys: Vec<_> = rows.iter().map(|row| self.key(Cell::of(row))).collect();
        let places: Vec<_> = keys.iter().filter_map(|key| self.places.get(key)).collect();
        let ends = |cell: &Cell| cell.mean.u + cell.mean.weight + cell.scatter;
        std::hint::black_box(places.into_iter().map(|&place| ends(&self.cells[place as usize])).sum::<f64>());
    }

    fn add(&mut self, cell: Cell) {
        let place = *self.places.entry(self.key(cell)).or_insert(self.cells.len() as u32);
        match self.cells.get_mut(place as usize) {
            Some(own) => own.add(cell),
            None => self.cells.push(cell),
        }
    }

    fn finish(self) -> (Vec<Visibility>, f64) {
        let total = |part: fn(&Cell) -> f64| self.cells.iter().map(part).sum::<f64>();
        let smearing = total(|cell| cell.scatter) / total(|cell| cell.mean.weight) / 2.0 * ARCSEC * ARCSEC;
        (self.cells.iter().map(|cell| cell.mean).collect(), smearing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Complex64, SkyOffset, random_stream};
    use rand::RngExt;

    #[test]
    fn an_averaged_point_source_is_dimmed_as_the_primary_beam_says() {
        let (place, mut random) = (SkyOffset::new(3.0, -2.0), random_stream(0, "baselines", 0));
        let row = |_| {
            let row = Visibility::new([0; 2].map(|_| random.random_range(-2e5..2e5)), Complex64::ZERO, 2.0);
            row.with_value(Complex64::cis(row.frequency().phase(place)))
        };
        let (rows, mut averager) = ((0..40_000).map(row).collect::<Vec<_>>(), Averager::new(1000));
        rows.chunks(777).for_each(|block| averager.push(block));
        averager.push(&[Visibility::default(), Visibility::new([1.0, 1.0], f64::NAN.into(), 1.0)]);
        let set = averager.finish("point").unwrap();

        let seen = |row: &Visibility| row.weight * (row.value() / Complex64::cis(row.frequency().phase(place))).re;
        let (flux, expected) =
            (set.rows().iter().map(seen).sum::<f64>() / 80_000.0, set.primary_beam().response(place));
        assert!(set.rows().len() <= 1000 && set.points() == 40_000);
        assert!(expected < 0.97 && (flux - expected).abs() < 2e-3, "{flux} for {expected}");
    }

    #[test]
    fn a_few_rows_are_kept_as_they_are() {
        let rows = [[1.0, -2.0], [1.0, -2.0], [5.0, 3.0]].map(|uv| Visibility::new(uv, Complex64::new(0.5, 0.2), 3.0));
        assert_eq!(VisibilitySet::new("few", &rows).unwrap().rows(), rows);
        assert!(VisibilitySet::new("none", &[]).is_err());
    }
}
