use super::sphere::{Position, Sphere};
use super::{Wcs, from_fits};
use crate::fits::Header;
use ravedisk_geometry::{Grid, Pixel, SkyOffset};

/// A polynomial shift of the pixels, in their offsets u, v from the reference pixel, as in the SIP convention.
#[derive(Debug, Clone, Default)]
pub(super) struct Distortion {
    /// The powers of u and v, and the coefficients along columns and along rows.
    terms: Vec<([i32; 2], [f64; 2])>,
}

impl Distortion {
    /// The SIP terms count only if the CTYPE, `kind`, says so: resampled images often keep stale ones.
    pub(super) fn sip(header: &Header, kind: &str) -> Self {
        let order = ["A_ORDER", "B_ORDER"].iter().filter_map(|key| header.count(key)).max();
        let Some(order) = order.filter(|_| kind.ends_with("-SIP")) else { return Self::default() };
        let order = order.min(9) as i32;
        let powers = (0..=order).flat_map(|p| (0..=order - p).map(move |q| [p, q]));
        let term =
            |[p, q]: [i32; 2]| ([p, q], ["A", "B"].map(|a| header.number(&format!("{a}_{p}_{q}")).unwrap_or(0.0)));
        Self { terms: powers.map(term).filter(|(_, coefficients)| *coefficients != [0.0; 2]).collect() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    pub(super) fn apply(&self, pixel: Pixel, reference: Pixel) -> Pixel {
        let (u, v) = (pixel.column - reference.column, pixel.row - reference.row);
        self.terms.iter().fold(pixel, |pixel, &([p, q], [a, b])| {
            let monomial = u.powi(p) * v.powi(q);
            Pixel { column: pixel.column + a * monomial, row: pixel.row + b * monomial }
        })
    }

    /// Add the terms to `header` as SIP cards.
    pub(super) fn write(&self, mut header: Header) -> Header {
        let Some(order) = self.terms.iter().map(|([p, q], _)| p + q).max() else { return header };
        for (index, name) in ["A", "B"].into_iter().enumerate() {
            header = header.with_number(&format!("{name}_ORDER"), order.max(2).into(), "");
            for ([p, q], coefficients) in &self.terms {
                header = header.with_number(&format!("{name}_{p}_{q}"), coefficients[index], "");
            }
        }
        header
    }
}

/// The terms of AMDXn beyond the linear ones: n, and the powers of x and y that it multiplies. AMDYn swaps x and y.
const PLATE_TERMS: &[(usize, &[[i32; 2]])] = &[
    (3, &[[0, 0]]),
    (4, &[[2, 0]]),
    (5, &[[1, 1]]),
    (6, &[[0, 2]]),
    (7, &[[2, 0], [0, 2]]),
    (8, &[[3, 0]]),
    (9, &[[2, 1]]),
    (10, &[[1, 2]]),
    (11, &[[0, 3]]),
    (12, &[[3, 0], [1, 2]]),
    (13, &[[5, 0], [3, 2], [3, 2], [1, 4]]),
];

/// The Digitized Sky Survey's polynomial, which wcslib prefers to the approximate CD matrix beside it.
pub(super) fn plate_solution(header: &Header, shape: (usize, usize)) -> Option<Wcs> {
    let number = |key: &str| header.number(key);
    let (width, height) = (number("XPIXELSZ")?, number("YPIXELSZ")?);
    let center =
        [number("PPO3")? / width - number("CNPIX1")? + 0.5, number("PPO6")? / height - number("CNPIX2")? + 0.5];
    // The plate's coordinates are in mm, and x runs against the columns.
    let (x, y) = (-width / 1000.0, height / 1000.0);
    let matrix = [[number("AMDX1")? * x, number("AMDX2")? * y], [number("AMDY2")? * x, number("AMDY1")? * y]];
    let at_zero = Grid::new(shape, matrix, Pixel::default()).ok()?;
    let mut terms = std::collections::BTreeMap::<_, [f64; 2]>::new();
    for &(index, monomials) in PLATE_TERMS {
        let (east, north) = (number(&format!("AMDX{index}"))?, number(&format!("AMDY{index}"))?);
        let both = |&[p, q]: &[i32; 2]| [([p, q], SkyOffset::new(east, 0.0)), ([q, p], SkyOffset::new(0.0, north))];
        for ([p, q], offset) in monomials.iter().flat_map(both) {
            let (shift, size) = (at_zero.to_pixel(offset), x.powi(p) * y.powi(q));
            let sum = terms.entry([p, q]).or_default();
            *sum = [sum[0] + shift.column * size, sum[1] + shift.row * size];
        }
    }
    let sexagesimal = |[whole, minutes, seconds]: [&str; 3]| {
        Some(number(whole)? + number(minutes)? / 60.0 + number(seconds)? / 3600.0)
    };
    let sign = if header.name("PLTDECSN") == "-" { -1.0 } else { 1.0 };
    let longitude = 15.0 * sexagesimal(["PLTRAH", "PLTRAM", "PLTRAS"])?;
    let latitude = sign * sexagesimal(["PLTDECD", "PLTDECM", "PLTDECS"])?;
    Some(Wcs {
        linear: Grid::new(shape, matrix, from_fits(center)).ok()?,
        distortion: Distortion { terms: terms.into_iter().collect() },
        sphere: Some(Sphere::tangent(Position { longitude, latitude })),
        source: "AMDX, AMDY".into(),
        is_oriented: true,
    })
}
