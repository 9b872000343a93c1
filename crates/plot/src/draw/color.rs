/// A colour. The named ones are Okabe and Ito's, which colour-blind readers can tell apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Color([u8; 3]);

impl Color {
    /// The first choice, and the default.
    pub const BLUE: Self = Self([0x00, 0x72, 0xb2]);
    /// The second choice.
    pub const ORANGE: Self = Self([0xd5, 0x5e, 0x00]);
    /// The third choice.
    pub const GREEN: Self = Self([0x00, 0x9e, 0x73]);
    /// The fourth choice.
    pub const PURPLE: Self = Self([0xcc, 0x79, 0xa7]);
    /// For data, or the truth.
    pub const BLACK: Self = Self([0x00; 3]);
    /// For guides.
    pub const GREY: Self = Self([0x80; 3]);
    pub(crate) const WHITE: Self = Self([0xff; 3]);
    pub(crate) const MASKED: Self = Self([0xa8; 3]);

    /// One of an ordered family of colours, for a `position` from 0 to 1.
    pub fn ramp(position: f64) -> Self {
        // The palest part is left out, as it is lost on white.
        Self::along(colorous::VIRIDIS, 0.85 * position)
    }

    pub(crate) fn along(gradient: colorous::Gradient, position: f64) -> Self {
        Self(gradient.eval_continuous(position).as_array())
    }

    pub(crate) fn rgb(self) -> [u8; 3] {
        self.0
    }
}

impl std::fmt::Display for Color {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let [red, green, blue] = self.0;
        write!(formatter, "#{red:02x}{green:02x}{blue:02x}")
    }
}
