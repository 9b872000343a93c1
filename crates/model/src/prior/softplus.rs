/// Below this, three terms of the series give ln(1 + x) to rounding, and more quickly.
const SERIES_LIMIT: f64 = 1e-3;

/// ln(1 + eˣ) and its derivative, which is the logistic function.
pub(super) fn softplus(x: f64) -> (f64, f64) {
    let small = (-x.abs()).exp();
    let tail = if small < SERIES_LIMIT { small * (1.0 - small * (0.5 - small / 3.0)) } else { (1.0 + small).ln() };
    (x.max(0.0) + tail, if x > 0.0 { 1.0 } else { small } / (1.0 + small))
}
