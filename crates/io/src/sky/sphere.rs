use super::DEGREE;
use super::parameters::Parameters;
use crate::fits::Header;
use ravedisk_geometry::SkyOffset;

/// Longitude and latitude, in degrees.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Position {
    pub(crate) longitude: f64,
    pub(crate) latitude: f64,
}

type Vector = [f64; 3];

impl Position {
    /// The orthographic offset of `other`, which is exact for neighbours.
    pub(super) fn offset_to(self, other: Self) -> SkyOffset {
        let [_, east, north] = self.components_of(other);
        SkyOffset::new(east.to_degrees() * DEGREE, north.to_degrees() * DEGREE)
    }

    /// The unit vectors outwards, east and north.
    fn basis(self) -> [Vector; 3] {
        let (sin_lon, cos_lon) = self.longitude.to_radians().sin_cos();
        let (sin_lat, cos_lat) = self.latitude.to_radians().sin_cos();
        [
            [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat],
            [-sin_lon, cos_lon, 0.0],
            [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
        ]
    }

    fn components_of(self, other: Self) -> Vector {
        let [direction, _, _] = other.basis();
        self.basis().map(|axis| axis.iter().zip(direction).map(|(a, b)| a * b).sum())
    }
}

/// A zenithal projection: its code, the radius in the plane of an angle from the reference, and the inverse.
type Projection = (&'static str, fn(f64) -> f64, fn(f64) -> f64);

const PROJECTIONS: &[Projection] = &[
    ("TAN", f64::tan, f64::atan),
    ("SIN", f64::sin, f64::asin),
    ("ARC", |angle| angle, |radius| radius),
    ("STG", |angle| 2.0 * (angle / 2.0).tan(), |radius| 2.0 * (radius / 2.0).atan()),
    ("ZEA", |angle| 2.0 * (angle / 2.0).sin(), |radius| 2.0 * (radius / 2.0).asin()),
];

/// The map from the plane of projection to the celestial sphere.
#[derive(Debug, Clone)]
pub(super) struct Sphere {
    /// The CTYPE of the longitude and of the latitude.
    pub(super) kinds: [String; 2],
    /// Whether the latitude is the first axis.
    pub(super) is_swapped: bool,
    pub(super) reference: Position,
    pub(super) parameters: Parameters,
    /// How far the plane's axes are turned from east and north, in degrees.
    pub(super) turn: f64,
}

impl Sphere {
    /// `world` are the longitude and latitude axes, and `units` the arcsec in their units.
    pub(super) fn read(header: &Header, world: [usize; 2], units: [f64; 2]) -> Option<Self> {
        let kinds = world.map(|axis| header.name(&format!("CTYPE{axis}")));
        let value = |index: usize| header.number(&format!("CRVAL{}", world[index])).unwrap_or(0.0) * units[index];
        let reference = Position { longitude: value(0) / DEGREE, latitude: value(1) / DEGREE };
        let parameters = Parameters::read(header, &kinds[0], world);
        let turn = parameters.turn(reference.latitude);
        let is_celestial = kinds[0].get(4..5) == Some("-") && reference.latitude.abs() <= 90.0;
        is_celestial.then_some(Self { kinds, is_swapped: world[0] > world[1], reference, parameters, turn })
    }

    pub(super) fn tangent(reference: Position) -> Self {
        let kinds = ["RA---TAN".into(), "DEC--TAN".into()];
        Self { kinds, is_swapped: false, reference, parameters: Parameters::default(), turn: 0.0 }
    }

    pub(super) fn is_equatorial(&self) -> bool {
        self.kinds[0].starts_with("RA")
    }

    /// Any other projection is taken as TAN, which is true near its reference point.
    pub(super) fn is_exact(&self) -> bool {
        self.projection().is_some()
    }

    pub(super) fn position(&self, in_plane: SkyOffset) -> Option<Position> {
        let (_, _, to_angle) = self.projection().unwrap_or(&PROJECTIONS[0]);
        let SkyOffset { east, north } = self.turned(in_plane, 1.0);
        let (sin, cos) = to_angle((east.hypot(north) / DEGREE).to_radians()).sin_cos();
        let (eastwards, northwards) = east.atan2(north).sin_cos();
        let [outwards, east, north] = self.reference.basis();
        let [x, y, z] = [0, 1, 2].map(|i| cos * outwards[i] + sin * (eastwards * east[i] + northwards * north[i]));
        let position = Position { longitude: y.atan2(x).to_degrees(), latitude: z.atan2(x.hypot(y)).to_degrees() };
        position.latitude.is_finite().then_some(position)
    }

    /// `None` on the far side of the sky.
    pub(super) fn project(&self, position: Position) -> Option<SkyOffset> {
        let (_, to_radius, _) = self.projection().unwrap_or(&PROJECTIONS[0]);
        let [outwards, east, north] = self.reference.components_of(position);
        let radius = to_radius(east.hypot(north).atan2(outwards)).to_degrees() * DEGREE;
        let (sin, cos) = east.atan2(north).sin_cos();
        (outwards > 0.0).then(|| self.turned(SkyOffset::new(radius * sin, radius * cos), -1.0))
    }

    fn projection(&self) -> Option<&'static Projection> {
        PROJECTIONS.iter().find(|projection| self.kinds[0].get(5..8) == Some(projection.0))
    }

    /// From the plane's axes to east and north. A `sense` of −1 turns back.
    fn turned(&self, offset: SkyOffset, sense: f64) -> SkyOffset {
        let (sin, cos) = (sense * self.turn).to_radians().sin_cos();
        SkyOffset::new(offset.east * cos + offset.north * sin, offset.north * cos - offset.east * sin)
    }
}
