use rand::{Rng, RngExt};

/// No function is followed beyond this. A Lorentzian has under 10⁻¹² of its area there.
pub(crate) const FARTHEST: f64 = (1_u64 << 40) as f64;

/// The share of the area by which one chord may miss the curve.
const TOLERANCE: f64 = 2e-6;

/// An even function as straight lines between corners. It has an exact transform and an exact sampler, so that
/// neither suffers from cusps, steps or tails.
#[derive(Debug, Clone)]
pub(crate) struct Polyline {
    /// `z` rises from 0, and the last value is 0.
    corners: Vec<Corner>,
}

#[derive(Debug, Clone, Copy)]
struct Corner {
    z: f64,
    value: f64,
}

impl Polyline {
    /// The lines through `points` (z, value), whose `z` rises from 0. The function drops to zero after the last.
    pub(crate) fn through(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::closed(points.into_iter().map(|(z, value)| Corner { z, value }).collect())
    }

    /// Follow `function`, with more corners where it bends.
    pub(crate) fn trace(function: impl Fn(f64) -> f64) -> Self {
        let ladder = (-16..).map(|rung| (f64::from(rung) / 4.0).exp2()).take_while(|&z| z <= FARTHEST);
        let mut coarse: Vec<_> = [0.0].into_iter().chain(ladder).map(|z| Corner { z, value: function(z) }).collect();
        let tolerance = TOLERANCE * areas(&coarse).sum::<f64>();
        let last = coarse.iter().rposition(|corner| corner.z * corner.value > 1e-3 * tolerance).unwrap_or(0);
        coarse.truncate(last + 2);
        let mut corners = vec![coarse[0]];
        for pair in coarse.windows(2) {
            refine(&function, [pair[0], pair[1]], tolerance, &mut corners);
        }
        Self::closed(corners)
    }

    fn closed(mut corners: Vec<Corner>) -> Self {
        let end = corners.last().map_or(0.0, |last| last.z * (1.0 + 1e-6));
        corners.push(Corner { z: end, value: 0.0 });
        Self { corners }
    }

    /// The integral over both signs of `z`.
    pub(crate) fn area(&self) -> f64 {
        2.0 * areas(&self.corners).sum::<f64>()
    }

    pub(crate) fn normalised(mut self) -> Self {
        let area = self.area();
        self.corners.iter_mut().for_each(|corner| corner.value /= area);
        self
    }

    /// The same shape with `z` counted in `unit`s.
    pub(crate) fn in_units_of(mut self, unit: f64) -> Self {
        self.corners.iter_mut().for_each(|corner| corner.z /= unit);
        self
    }

    pub(crate) fn value(&self, z: f64) -> f64 {
        let next = self.corners.partition_point(|corner| corner.z <= z.abs()).max(1);
        let before = self.corners[next - 1];
        self.corners.get(next).map_or(0.0, |&after| before.value + slope(before, after) * (z.abs() - before.z))
    }

    /// The outermost `z` at which `function`, whose polyline this is, has half its peak.
    pub(crate) fn half_width(&self, function: impl Fn(f64) -> f64) -> f64 {
        let values: Vec<f64> = self.corners.iter().map(|corner| function(corner.z)).collect();
        let half = values.iter().fold(0.0_f64, |peak, &value| peak.max(value)) / 2.0;
        let last = values[..values.len() - 1].iter().rposition(|&value| value >= half).unwrap_or(0);
        let (mut inside, mut outside) = (self.corners[last].z, self.corners[last + 1].z);
        for _ in 0..50 {
            let middle = (inside + outside) / 2.0;
            *(if function(middle) >= half { &mut inside } else { &mut outside }) = middle;
        }
        inside
    }

    /// The cosine transform at q = 0, `step`, 2 `step`, …
    ///
    /// A corner at z where the slope changes by c adds 2c (1 − cos qz) / q².
    pub(crate) fn transform(&self, step: f64, out: &mut [f64]) {
        out.fill(self.area());
        if step == 0.0 {
            return;
        }
        let slopes: Vec<f64> = self.corners.windows(2).map(|pair| slope(pair[0], pair[1])).chain([0.0]).collect();
        let mut waves = vec![Waves::default(); slopes.len().div_ceil(LANES)];
        for (index, (corner, pair)) in self.corners[1..].iter().zip(slopes.windows(2)).enumerate() {
            waves[index / LANES].start(index % LANES, pair[1] - pair[0], step * corner.z);
        }
        for (k, value) in out.iter_mut().enumerate().skip(1) {
            let mut sums = [0.0; LANES];
            waves.iter_mut().for_each(|waves| waves.advance(&mut sums));
            *value = 2.0 * sums.iter().sum::<f64>() / (k as f64 * step).powi(2);
        }
    }

    /// Fill `out` with draws, by inverting the cumulative area.
    pub(crate) fn sample(&self, random: &mut dyn Rng, out: &mut [f64]) {
        let mut cumulative = vec![0.0];
        areas(&self.corners).for_each(|area| cumulative.push(cumulative[cumulative.len() - 1] + area));
        let total = cumulative.pop().unwrap_or_default();
        out.fill_with(|| {
            let signed = total * (2.0 * random.random::<f64>() - 1.0);
            let index = cumulative.partition_point(|&area| area <= signed.abs()).max(1) - 1;
            let (start, rest) = (self.corners[index], signed.abs() - cumulative[index]);
            let squared = start.value.powi(2) + 2.0 * slope(start, self.corners[index + 1]) * rest;
            let mean_value = (start.value + squared.max(0.0).sqrt()) / 2.0;
            (start.z + rest / mean_value.max(f64::MIN_POSITIVE)).copysign(signed)
        });
    }
}

fn slope(from: Corner, to: Corner) -> f64 {
    (to.value - from.value) / (to.z - from.z)
}

fn areas(corners: &[Corner]) -> impl Iterator<Item = f64> {
    corners.windows(2).map(|pair| (pair[1].z - pair[0].z) * (pair[0].value + pair[1].value) / 2.0)
}

/// Append the corners after `start`, up to and with `end`.
fn refine(function: &impl Fn(f64) -> f64, [start, end]: [Corner; 2], tolerance: f64, corners: &mut Vec<Corner>) {
    let z = (start.z + end.z) / 2.0;
    let middle = Corner { z, value: function(z) };
    let (width, bulge) = (end.z - start.z, middle.value - (start.value + end.value) / 2.0);
    if bulge.abs() * width > tolerance && width > 1e-9 * end.z.max(1.0) {
        refine(function, [start, middle], tolerance, corners);
        refine(function, [middle, end], tolerance, corners);
    } else {
        // A third more bulge gives the two lines the area of the parabola through the three points.
        corners.extend([Corner { z, value: (middle.value + bulge / 3.0).max(0.0) }, end]);
    }
}

const LANES: usize = 8;

/// The sequences c (1 − cos kθ) of several corners, by Reinsch's recurrence, which is stable for small θ.
#[derive(Clone, Default)]
struct Waves {
    amplitude: [f64; LANES],
    stiffness: [f64; LANES],
    value: [f64; LANES],
    change: [f64; LANES],
}

impl Waves {
    fn start(&mut self, lane: usize, amplitude: f64, angle: f64) {
        self.amplitude[lane] = amplitude;
        self.stiffness[lane] = 4.0 * (angle / 2.0).sin().powi(2);
        self.change[lane] = amplitude * self.stiffness[lane] / 2.0;
    }

    /// Step k on by one, and add the new values to `sums`.
    fn advance(&mut self, sums: &mut [f64; LANES]) {
        for (lane, sum) in sums.iter_mut().enumerate() {
            self.value[lane] += self.change[lane];
            self.change[lane] += self.stiffness[lane] * (self.amplitude[lane] - self.value[lane]);
            *sum += self.value[lane];
        }
    }
}
