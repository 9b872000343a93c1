use crate::{Arcsec, Frequency, GeometryError, SkyOffset};

/// A position in an array, counted from 0 at the middle of the first pixel. FITS and the command count from 1.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Pixel {
    /// Along the first FITS axis.
    pub column: f64,
    /// Along the second FITS axis.
    pub row: f64,
}

/// A rectangle of pixels and its linear map to the sky. Arrays on it are indexed `[row, column]`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Grid {
    shape: (usize, usize),
    matrix: [[f64; 2]; 2],
    origin: Pixel,
}

impl Grid {
    /// A grid of `shape` (rows, columns), whose offsets count from `origin`.
    ///
    /// `matrix` is the FITS CD matrix in arcsec: `[[east per column, east per row], [north per column, north per row]]`.
    pub fn new(shape: (usize, usize), matrix: [[f64; 2]; 2], origin: Pixel) -> Result<Self, GeometryError> {
        let grid = Self { shape, matrix, origin };
        if shape.0 == 0 || shape.1 == 0 {
            Err(GeometryError::EmptyGrid(shape.0, shape.1))
        } else if !grid.determinant().is_normal() || !(origin.column + origin.row).is_finite() {
            Err(GeometryError::PixelMatrix(matrix))
        } else {
            Ok(grid)
        }
    }

    /// Square pixels with north up, east left and the origin in the middle.
    pub fn north_up(shape: (usize, usize), pixel: Arcsec) -> Result<Self, GeometryError> {
        let middle = Pixel { column: (shape.1 as f64 - 1.0) / 2.0, row: (shape.0 as f64 - 1.0) / 2.0 };
        Self::new(shape, [[-pixel.0, 0.0], [0.0, pixel.0]], middle)
    }

    /// Rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    /// The matrix given to [`Self::new`].
    pub fn matrix(&self) -> [[f64; 2]; 2] {
        self.matrix
    }

    /// The pixel from which offsets count.
    pub fn origin(&self) -> Pixel {
        self.origin
    }

    /// The same pixels, with offsets counted from `origin`.
    pub fn with_origin(self, origin: Pixel) -> Self {
        Self { origin, ..self }
    }

    /// A crop or a padding: `shape` pixels that start at this grid's (row, column) `corner`. Offsets stay as they are.
    pub fn window(&self, corner: (isize, isize), shape: (usize, usize)) -> Self {
        let origin = Pixel { column: self.origin.column - corner.1 as f64, row: self.origin.row - corner.0 as f64 };
        Self { shape, origin, ..*self }
    }

    /// A pixel's area in arcsec².
    pub fn pixel_area(&self) -> f64 {
        self.determinant().abs()
    }

    /// The side of a square pixel of the same area.
    pub fn pixel_size(&self) -> Arcsec {
        Arcsec(self.pixel_area().sqrt())
    }

    /// Where a position in the array lies on the sky.
    pub fn to_sky(&self, pixel: Pixel) -> SkyOffset {
        let (x, y) = (pixel.column - self.origin.column, pixel.row - self.origin.row);
        let [[a, b], [c, d]] = self.matrix;
        SkyOffset::new(a * x + b * y, c * x + d * y)
    }

    /// Where the middle of the pixel at (row, column) lies on the sky.
    pub fn offset(&self, (row, column): (usize, usize)) -> SkyOffset {
        self.to_sky(Pixel { column: column as f64, row: row as f64 })
    }

    /// The inverse of [`Self::to_sky`].
    pub fn to_pixel(&self, offset: SkyOffset) -> Pixel {
        let [[a, b], [c, d]] = self.matrix;
        Pixel {
            column: self.origin.column + (d * offset.east - b * offset.north) / self.determinant(),
            row: self.origin.row + (a * offset.north - c * offset.east) / self.determinant(),
        }
    }

    /// The shape of the half spectrum of an image on this grid: see [`crate::Fft2`].
    pub fn spectrum_shape(&self) -> (usize, usize) {
        (self.shape.0, self.shape.1 / 2 + 1)
    }

    /// The sky frequency of the element (row, column) of the half spectrum.
    pub fn frequency(&self, (row, column): (usize, usize)) -> Frequency {
        let rows = self.shape.0 as f64;
        let per_row = if 2 * row > self.shape.0 { row as f64 / rows - 1.0 } else { row as f64 / rows };
        let per_column = column as f64 / self.shape.1 as f64;
        let [[a, b], [c, d]] = self.matrix;
        Frequency {
            east: (d * per_column - c * per_row) / self.determinant(),
            north: (a * per_row - b * per_column) / self.determinant(),
        }
    }

    /// A sky frequency in cycles (per column, per row).
    pub fn cycles_per_pixel(&self, frequency: Frequency) -> (f64, f64) {
        let [[a, b], [c, d]] = self.matrix;
        (a * frequency.east + c * frequency.north, b * frequency.east + d * frequency.north)
    }

    /// `offset` as seen from the first pixel, which is where an FFT's phases count from.
    pub fn from_first_pixel(&self, offset: SkyOffset) -> SkyOffset {
        let first = self.offset((0, 0));
        SkyOffset::new(offset.east - first.east, offset.north - first.north)
    }

    pub(crate) fn check_shape(&self, what: &'static str, found: (usize, usize)) -> Result<(), GeometryError> {
        if found == self.shape { Ok(()) } else { Err(GeometryError::Shape { what, found, expected: self.shape }) }
    }

    fn determinant(&self) -> f64 {
        self.matrix[0][0] * self.matrix[1][1] - self.matrix[0][1] * self.matrix[1][0]
    }
}
