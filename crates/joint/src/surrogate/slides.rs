//! The variables for the disk's centre, or its focus, in which its image is closest to a parabola.
//!
//! A steep disk can slide far along its major axis, and hardly at all across it. So those two directions take the places of
//! east and north. And a larger eccentricity about a fixed focus moves the whole ring, which the data forbid. So the column
//! of such a freedom moves the focus too and leaves the light in place, and the centre's columns take only what is left.

use ravedisk_geometry::SkyOffset;
use ravedisk_model::prior::FreeParameter;
use ravedisk_model::{Gradient, Parameters, Quantity, SkyModel};

const AXES: [Quantity; 2] = [Quantity::East, Quantity::North];

#[derive(Debug, Clone)]
pub(super) struct Slides {
    /// The directions that stand in for east and north.
    axes: [SkyOffset; 2],
    /// How far the focus moves with each freedom.
    of_shape: Vec<(Quantity, SkyOffset)>,
}

impl Default for Slides {
    /// East and north themselves.
    fn default() -> Self {
        Self { axes: [SkyOffset::new(1.0, 0.0), SkyOffset::new(0.0, 1.0)], of_shape: Vec::new() }
    }
}

impl Slides {
    /// About `sky`, if its centre is among the `free` numbers.
    pub(super) fn new(sky: &SkyModel, free: &[FreeParameter]) -> Self {
        if !free.iter().any(|own| own.quantity == Quantity::East) {
            return Self::default();
        }
        let (sin, cos) = sky.geometry.pa.sin_cos();
        let slides = (0..sky.shape.values.len()).map(|index| (Quantity::Shape(index), sky.slide(index)));
        let of_shape = slides.filter(|own| own.1 != SkyOffset::default()).collect();
        Self { axes: [SkyOffset::new(cos, -sin), SkyOffset::new(sin, cos)], of_shape }
    }

    /// How far the change of shape from `origin` moves the focus.
    fn slid(&self, at: &Parameters, origin: &Parameters) -> SkyOffset {
        self.of_shape.iter().fold(SkyOffset::default(), |sum, &(own, slide)| along(sum, slide, at[own] - origin[own]))
    }

    /// How far the variable for a `quantity` has moved from `origin`.
    pub(super) fn change(&self, quantity: Quantity, at: &Parameters, origin: &Parameters) -> f64 {
        let Some(axis) = AXES.iter().position(|own| *own == quantity) else { return at[quantity] - origin[quantity] };
        let rest = along(along(at.sky.geometry.center, origin.sky.geometry.center, -1.0), self.slid(at, origin), -1.0);
        dot(self.axes[axis], rest)
    }

    /// `origin` with these `values` of the variables, each of which counts from its quantity's own value there.
    pub(super) fn moved(&self, origin: &Parameters, values: &[(Quantity, f64)]) -> Parameters {
        let mut moved = origin.clone();
        values.iter().for_each(|&(quantity, value)| moved[quantity] = value);
        let [first, second] = AXES.map(|axis| moved[axis] - origin[axis]);
        let start = along(origin.sky.geometry.center, self.slid(&moved, origin), 1.0);
        moved.sky.geometry.center = along(along(start, self.axes[0], first), self.axes[1], second);
        moved
    }

    /// Turn a `gradient` with respect to the variables into one with respect to the parameters.
    pub(super) fn backward(&self, gradient: &mut Gradient) {
        let [first, second] = AXES.map(|axis| gradient[axis]);
        let by_center = along(along(SkyOffset::default(), self.axes[0], first), self.axes[1], second);
        (gradient[Quantity::East], gradient[Quantity::North]) = (by_center.east, by_center.north);
        self.of_shape.iter().for_each(|&(own, slide)| gradient[own] -= dot(slide, by_center));
    }
}

fn along(from: SkyOffset, direction: SkyOffset, length: f64) -> SkyOffset {
    SkyOffset::new(from.east + length * direction.east, from.north + length * direction.north)
}

fn dot(a: SkyOffset, b: SkyOffset) -> f64 {
    a.east * b.east + a.north * b.north
}
