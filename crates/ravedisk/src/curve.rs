/// The curve through the points (`xs`, `ys`) at `x`: straight between them, and level beyond them. `xs` rises.
pub(crate) fn interpolate<T: Copy + Into<f64>>(xs: &[T], ys: &[T], x: f64) -> f64 {
    let above = xs.partition_point(|&point| point.into() < x);
    let (left, right) = (above.saturating_sub(1), above.min(xs.len().saturating_sub(1)));
    let (Some(&low), Some(&high)) = (ys.get(left), ys.get(right)) else { return 0.0 };
    let share = if left == right { 0.0 } else { (x - xs[left].into()) / (xs[right].into() - xs[left].into()) };
    low.into() * (1.0 - share) + high.into() * share
}
