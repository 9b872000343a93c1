//! Random boundaries of annuli.

use super::Annuli;
use ndarray::{Array2, s};
use rand::{Rng, RngExt};
use std::ops::{Range, RangeInclusive};

/// Draws ways to split some cells into annuli. Every split whose widths are allowed is equally likely.
pub(super) struct Boundaries {
    cells: Vec<usize>,
    widths: RangeInclusive<usize>,
    /// In how many ways `[k, n]` k annuli can hold n cells. Counting them avoids a rejection that takes exponential time.
    ways: Array2<f64>,
}

impl Boundaries {
    /// Splits of `cells`, which rise and are not empty, into `annuli` annuli, or one for each cell if that is fewer.
    pub(super) fn new(cells: Vec<usize>, annuli: usize, settings: &Annuli) -> Self {
        let annuli = annuli.clamp(1, cells.len());
        let mean = cells.len() as f64 / annuli as f64;
        let least = (settings.narrowest * mean).ceil().min(mean.floor()).max(1.0) as usize;
        let most = (settings.widest * mean).floor().max(mean.ceil()) as usize;
        let mut ways = Array2::zeros((annuli + 1, cells.len() + 1));
        ways[[0, 0]] = 1.0;
        for count in 1..=annuli {
            for total in least..=cells.len() {
                ways[[count, total]] = ways.slice(s![count - 1, total.saturating_sub(most)..=total - least]).sum();
            }
        }
        Self { cells, widths: least..=most, ways }
    }

    /// The number of annuli.
    pub(super) fn annuli(&self) -> usize {
        self.ways.nrows() - 1
    }

    /// The mean number of cells in an annulus.
    pub(super) fn mean_width(&self) -> f64 {
        self.cells.len() as f64 / self.annuli() as f64
    }

    /// One split, from the inside out. An annulus also spans any cells that were left out between it and the next.
    pub(super) fn draw(&self, random: &mut impl Rng) -> Vec<Range<usize>> {
        let total = self.cells.len();
        let edge = |used: usize| self.cells.get(used).map_or(self.cells[total - 1] + 1, |&cell| cell);
        let mut used = 0;
        let mut next = |remaining: usize| {
            let start = edge(used);
            used += self.width(remaining, total - used, random.random());
            start..edge(used)
        };
        (1..=self.annuli()).rev().map(&mut next).collect()
    }

    /// The width at this `quantile` of the first of `annuli` that share `cells`.
    fn width(&self, annuli: usize, cells: usize, quantile: f64) -> usize {
        let (mut left, mut chosen) = (quantile * self.ways[[annuli, cells]], 0);
        for width in *self.widths.start()..=cells.min(*self.widths.end()) {
            let ways = self.ways[[annuli - 1, cells - width]];
            if ways > 0.0 && left >= 0.0 {
                chosen = width;
            }
            left -= ways;
        }
        chosen
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ravedisk_geometry::random_stream;
    use std::collections::HashMap;

    #[test]
    fn every_allowed_split_is_equally_likely() {
        let boundaries = Boundaries::new((0..12).collect(), 3, &Annuli::default());
        let mut counts = HashMap::new();
        for index in 0..14_000 {
            *counts.entry(boundaries.draw(&mut random_stream(0, "test", index))).or_insert(0) += 1;
        }
        // Three widths of 2 to 8 add up to 12 in 28 ways.
        assert_eq!(counts.len(), 28);
        assert!(counts.values().all(|count| (420..580).contains(count)), "{counts:?}");
    }

    #[test]
    fn a_hundred_annuli_tile_the_cells_within_their_limits() {
        let annuli =
            Boundaries::new((5..405).collect(), 100, &Annuli::default()).draw(&mut random_stream(0, "test", 0));
        assert_eq!((annuli.len(), annuli[0].start, annuli[99].end), (100, 5, 405));
        assert!(annuli.windows(2).all(|pair| pair[0].end == pair[1].start));
        assert!(annuli.iter().all(|annulus| (2..=8).contains(&annulus.len())));
    }
}
