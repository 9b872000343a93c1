use crate::{Degrees, Frequency, SkyOffset};

/// Where a disk lies on the sky, and how it is turned.
///
/// The disk's frame has one axis along the major axis, towards the position angle, and one across it, towards the
/// position angle + 90°, which is the near side.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Orientation {
    /// The position angle of the major axis, east of north.
    pub pa: Degrees,
    /// The inclination: 0 is face-on.
    pub inclination: Degrees,
    /// The disk's centre, from the grid's origin.
    pub center: SkyOffset,
}

impl Orientation {
    /// A sky position as arcsec (along, across) from the disk's centre, not deprojected.
    pub fn to_disk(&self, position: SkyOffset) -> (f64, f64) {
        self.turn(position.east - self.center.east, position.north - self.center.north)
    }

    /// The inverse of [`Self::to_disk`].
    pub fn to_sky(&self, along: f64, across: f64) -> SkyOffset {
        let (east, north) = self.turn(along, across);
        SkyOffset::new(self.center.east + east, self.center.north + north)
    }

    /// A sky frequency as cycles per arcsec (along, across).
    pub fn frequency_to_disk(&self, frequency: Frequency) -> (f64, f64) {
        self.turn(frequency.east, frequency.north)
    }

    /// The inverse of [`Self::frequency_to_disk`].
    pub fn frequency_to_sky(&self, along: f64, across: f64) -> Frequency {
        let (east, north) = self.turn(along, across);
        Frequency { east, north }
    }

    // A reflection, and so its own inverse.
    fn turn(&self, x: f64, y: f64) -> (f64, f64) {
        let (sin, cos) = self.pa.radians().sin_cos();
        (x * sin + y * cos, x * cos - y * sin)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn the_major_axis_runs_east_of_north_with_the_near_side_a_quarter_turn_on() {
        let frame = Orientation { pa: Degrees(90.0), center: SkyOffset::new(1.0, 2.0), ..Default::default() };
        let (major, near) = (frame.to_sky(3.0, 0.0), frame.to_sky(0.0, 3.0));
        assert_abs_diff_eq!(major.distance(SkyOffset::new(4.0, 2.0)).0, 0.0, epsilon = 1e-12);
        assert_abs_diff_eq!(near.distance(SkyOffset::new(1.0, -1.0)).0, 0.0, epsilon = 1e-12);
        assert_abs_diff_eq!(frame.to_disk(near).1, 3.0, epsilon = 1e-12);
    }
}
