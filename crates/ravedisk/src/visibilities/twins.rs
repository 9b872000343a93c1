//! The same data given twice would make every interval too narrow by √2.

use super::AveragedSet;
use crate::Error;

/// Two values that differ by less than this fraction are one, stored in single precision or as rounded text.
const ROUNDING: f64 = 1e-5;

/// Fail if two of the sets hold the same values, whatever their order, precision and weights.
pub(super) fn refuse(parts: &[AveragedSet]) -> Result<(), Error> {
    for (index, part) in parts.iter().enumerate() {
        if let Some(twin) = parts[..index].iter().find(|earlier| are_twins(earlier, part)) {
            return Err(Error::Invalid(format!(
                "{} and {} hold the same visibilities, which would count twice; give one of them",
                twin.set.name(),
                part.set.name()
            )));
        }
    }
    Ok(())
}

fn are_twins(first: &AveragedSet, second: &AveragedSet) -> bool {
    let is_same = |(a, b): (f64, f64)| (a - b).abs() <= ROUNDING * a.abs();
    let squares = |part: &AveragedSet| part.set.rows().iter().map(|row| row.re * row.re).sum::<f64>();
    // The real part is the same whichever way round a baseline is taken.
    let sorted = |part: &AveragedSet| {
        let mut values: Vec<_> = part.set.rows().iter().map(|row| row.re).collect();
        values.sort_by(f64::total_cmp);
        values
    };
    // Hardly any other pair passes the first two tests, so few are sorted.
    first.set.rows().len() == second.set.rows().len()
        && is_same((squares(first), squares(second)))
        && sorted(first).into_iter().zip(sorted(second)).all(is_same)
}
