use super::coordinates::{Coordinates, degrees};
use crate::sky::Matrix;
use ravedisk_geometry::Pixel;
use std::ops::Range;

/// A region in pixels.
pub(super) enum Shape {
    /// `to_unit` takes an offset from `center` to where the shape is the unit circle or the unit square.
    Centered {
        center: Pixel,
        to_unit: Matrix,
        unit_shape: UnitShape,
    },
    Polygon(Vec<Pixel>),
}

pub(super) enum UnitShape {
    Square,
    /// With the radius of its hole.
    Circle(f64),
}

impl Shape {
    pub(super) fn parse(name: &str, arguments: &[&str], coordinates: &Coordinates) -> Result<Self, String> {
        let size = |word: &str| coordinates.size(word);
        let angle = |words: &[&str]| words.first().map_or(Ok(0.0), |word| degrees(word, false));
        let (half_sides, angle, unit_shape) = match (name, arguments) {
            ("circle", &[_, _, radius]) => ([size(radius)?; 2], 0.0, UnitShape::Circle(0.0)),
            ("annulus", &[_, _, ref radii @ ..]) if radii.len() >= 2 => {
                // `n=4` only says into how many rings it is divided.
                let radii = radii.iter().filter(|word| !word.starts_with("n=")).map(|word| size(word));
                let radii = radii.collect::<Result<Vec<_>, _>>()?;
                let (inner, outer) = radii.iter().fold((f64::MAX, 0.0_f64), |(l, h), &r| (l.min(r), h.max(r)));
                if inner >= outer {
                    return Err("an annulus needs two different radii".into());
                }
                ([outer; 2], 0.0, UnitShape::Circle(inner / outer))
            }
            ("ellipse", &[_, _, a, b, ref rest @ ..]) if rest.len() < 2 => {
                ([size(a)?, size(b)?], angle(rest)?, UnitShape::Circle(0.0))
            }
            ("box", &[_, _, width, height, ref rest @ ..]) if rest.len() < 2 => {
                ([size(width)? / 2.0, size(height)? / 2.0], angle(rest)?, UnitShape::Square)
            }
            ("polygon", _) if arguments.len() >= 6 && arguments.len().is_multiple_of(2) => {
                let corners = arguments.chunks(2).map(|pair| coordinates.position(pair[0], pair[1]));
                return Ok(Self::Polygon(corners.collect::<Result<_, _>>()?));
            }
            ("circle" | "annulus" | "ellipse" | "box" | "polygon", _) => {
                return Err(format!("DS9's plain {name} does not take {} numbers", arguments.len()));
            }
            _ => return Err("a mask is made of DS9's circle, annulus, ellipse, box and polygon".into()),
        };
        let center = coordinates.position(arguments[0], arguments[1])?;
        let ([x, y], (sin, cos)) = (coordinates.plane(center)?, angle.to_radians().sin_cos());
        let to_unit = [
            [0, 1].map(|i| (x[i] * cos + y[i] * sin) / half_sides[0]),
            [0, 1].map(|i| (y[i] * cos - x[i] * sin) / half_sides[1]),
        ];
        Ok(Self::Centered { center, to_unit, unit_shape })
    }

    pub(super) fn contains(&self, pixel: Pixel) -> bool {
        match self {
            Self::Centered { center, to_unit, unit_shape } => {
                let [x, y] = to_unit.map(|[a, b]| a * (pixel.column - center.column) + b * (pixel.row - center.row));
                match unit_shape {
                    UnitShape::Square => x.abs() <= 1.0 && y.abs() <= 1.0,
                    UnitShape::Circle(hole) => (hole * hole..=1.0).contains(&(x * x + y * y)),
                }
            }
            Self::Polygon(corners) => {
                let crosses = |(from, to): &(&Pixel, &Pixel)| {
                    let along = (pixel.row - from.row) / (to.row - from.row);
                    (from.row > pixel.row) != (to.row > pixel.row)
                        && pixel.column < from.column + along * (to.column - from.column)
                };
                corners.iter().zip(corners.iter().cycle().skip(1)).filter(crosses).count() % 2 == 1
            }
        }
    }

    /// The rows and columns of an image of `size` that the shape may touch.
    pub(super) fn bounds(&self, size: (usize, usize)) -> (Range<usize>, Range<usize>) {
        let extremes = match self {
            Self::Polygon(corners) => corners.clone(),
            Self::Centered { center, to_unit: [[a, b], [c, d]], .. } => {
                let area = (a * d - b * c).abs();
                let (across, up) = ((d.abs() + b.abs()) / area, (c.abs() + a.abs()) / area);
                [-1.0, 1.0].map(|s| Pixel { column: center.column + s * across, row: center.row + s * up }).to_vec()
            }
        };
        let span = |coordinate: fn(&Pixel) -> f64, length: usize| {
            let (low, high) =
                extremes.iter().map(coordinate).fold((f64::MAX, f64::MIN), |(l, h), x| (l.min(x), h.max(x)));
            (low as usize).min(length)..((high + 2.0) as usize).min(length)
        };
        (span(|pixel| pixel.row, size.0), span(|pixel| pixel.column, size.1))
    }

    /// How many tests it takes to draw.
    pub(super) fn cost(&self, size: (usize, usize)) -> u64 {
        let (rows, columns) = self.bounds(size);
        let edges = if let Self::Polygon(corners) = self { corners.len() } else { 1 };
        (rows.len() * columns.len().max(1)) as u64 * edges as u64
    }
}
