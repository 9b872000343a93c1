//! What a header's PV cards and LONPOLE say about its projection.

use crate::fits::Header;

/// The projections whose reference point is their native pole.
const ZENITHAL: &str = "TAN SIN ARC STG ZEA AZP SZP ZPN AIR NCP TPV TNX ZPX";
/// The longitude axis has the parameters 0 to 4: a flag, the reference's native longitude and latitude, and the poles.
const LAST_OF_LONGITUDE: u32 = 4;
/// The standard's limit on m in PVi_m.
const LAST: u32 = 99;
/// LONPOLE where the plane's axes point east and north.
const UPRIGHT: f64 = 180.0;
/// In degrees. Headers round their angles.
const TOLERANCE: f64 = 1e-6;

#[derive(Debug, Clone, Default)]
pub(super) struct Parameters {
    code: String,
    /// Each m and PVi_m, of the longitude axis and of the latitude axis.
    pub(super) cards: [Vec<(u32, f64)>; 2],
    pub(super) lonpole: Option<f64>,
    pub(super) latpole: Option<f64>,
}

impl Parameters {
    /// `kind` is the longitude's CTYPE, and `world` are the longitude and latitude axes.
    pub(super) fn read(header: &Header, kind: &str, world: [usize; 2]) -> Self {
        let cards = world.map(|axis| {
            let value = |m| header.number(&format!("PV{axis}_{m}")).or(header.number(&format!("PV{axis:02}_{m:02}")));
            (0..=LAST).filter_map(|m| Some((m, value(m)?))).collect()
        });
        let code = kind.get(5..8).unwrap_or_default().to_owned();
        Self { code, cards, lonpole: header.number("LONPOLE"), latpole: header.number("LATPOLE") }
    }

    /// The angle in degrees by which the plane is turned from north, for a reference point at `latitude`.
    pub(super) fn turn(&self, latitude: f64) -> f64 {
        let default = self.of_longitude(1).unwrap_or(0.0) + if latitude == 90.0 { 0.0 } else { UPRIGHT };
        if self.is_zenithal() { self.pole().unwrap_or(default) - UPRIGHT } else { 0.0 }
    }

    /// Whether the reference point or the pole is moved in a way that no turn of the plane describes.
    pub(super) fn is_oblique(&self) -> bool {
        let differs = |m, usual: f64| self.of_longitude(m).is_some_and(|angle| (angle - usual).abs() > TOLERANCE);
        if self.is_zenithal() {
            return differs(2, 90.0);
        }
        let is_aslant = |pole: f64| pole.to_radians().sin().abs() > TOLERANCE.to_radians();
        // Parameter 0 puts the reference point back at the reference pixel.
        let is_displaced = !differs(0, 0.0) && !self.code.starts_with("CO") && differs(2, 0.0);
        differs(1, 0.0) || is_displaced || self.pole().is_some_and(is_aslant)
    }

    /// Whether the cards are the terms of a distortion, as SCAMP writes them even beside a plain TAN.
    pub(super) fn is_polynomial(&self) -> bool {
        let has_more_terms = self.cards[0].iter().any(|&(m, _)| m > LAST_OF_LONGITUDE);
        self.code == "TPV" || has_more_terms || self.code == "TAN" && self.shapes_latitude()
    }

    /// Whether this is a SIN projection onto a tilted plane, as for an east-west array.
    pub(super) fn is_slanted(&self) -> bool {
        self.code == "SIN" && self.shapes_latitude()
    }

    fn shapes_latitude(&self) -> bool {
        self.cards[1].iter().any(|&(_, value)| value != 0.0)
    }

    fn is_zenithal(&self) -> bool {
        ZENITHAL.split(' ').any(|code| code == self.code)
    }

    /// Parameter 3 wins over LONPOLE, as in wcslib.
    fn pole(&self) -> Option<f64> {
        self.of_longitude(3).or(self.lonpole)
    }

    fn of_longitude(&self, m: u32) -> Option<f64> {
        self.cards[0].iter().find(|card| card.0 == m).map(|card| card.1).filter(|_| !self.is_polynomial())
    }
}
