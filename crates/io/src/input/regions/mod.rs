//! DS9's region files.

mod coordinates;
mod physical;
mod shape;
mod syntax;

use crate::error::{IoError, Result, quoted};
use crate::fits::{Axes, Header};
use crate::limits;
use crate::remarks::Remarks;
use crate::sky::Wcs;
use coordinates::Coordinates;
use ndarray::Array2;
use ravedisk_geometry::Pixel;
use shape::Shape;

/// Marks that have no area.
const ANNOTATIONS: &[&str] = &["point", "line", "vector", "text", "ruler", "compass", "projection", "segment"];

/// The pixels of an image of `shape` (rows, columns) whose middles lie within DS9 `regions`.
///
/// `header` gives the WCS for regions on the sky. Excluded regions (`-circle`) are cut out of the others. If there
/// are no others, they are the mask.
///
/// ```
/// let mask = ravedisk_io::region_mask("image; circle(3,2,1.2)", (4, 5), &Default::default())?;
/// assert_eq!(mask.iter().filter(|&&masked| masked).count(), 5);
/// assert!(mask[[1, 2]]);
/// # Ok::<(), ravedisk_io::IoError>(())
/// ```
pub fn region_mask(regions: &str, shape: (usize, usize), header: &Header) -> Result<Array2<bool>> {
    limits::PIXELS.check((shape.0 as u64).saturating_mul(shape.1 as u64))?;
    let axes = Axes::new(&[shape.1, shape.0]);
    let wcs = axes.map(|axes| Wcs::read(header, &axes, None, &mut Remarks::default())).transpose()?.flatten();
    draw(regions, shape, header, wcs.as_ref())
}

pub(super) fn draw(text: &str, size: (usize, usize), header: &Header, wcs: Option<&Wcs>) -> Result<Array2<bool>> {
    let mut shapes = parse(text, header, wcs)?;
    shapes.sort_by_key(|(_, is_excluded)| *is_excluded);
    let Some(&(_, all_are_excluded)) = shapes.first() else {
        return Err(IoError::needs("there is no region here", "--mask a FITS image, or a DS9 file with a shape"));
    };
    limits::REGION_TESTS.check(shapes.iter().map(|(shape, _)| shape.cost(size)).fold(0, u64::saturating_add))?;
    let mut mask = Array2::from_elem(size, false);
    for (shape, is_excluded) in shapes {
        let (rows, columns) = shape.bounds(size);
        for (row, column) in rows.flat_map(|row| columns.clone().map(move |column| (row, column))) {
            if shape.contains(Pixel { column: column as f64, row: row as f64 }) {
                mask[[row, column]] = all_are_excluded || !is_excluded;
            }
        }
    }
    Ok(mask)
}

/// Each shape, and whether it is excluded.
fn parse(text: &str, header: &Header, wcs: Option<&Wcs>) -> Result<Vec<(Shape, bool)>> {
    if text.trim_start().starts_with("#CRTF") {
        return Err(IoError::invalid("these are CASA regions; export them in DS9's format"));
    }
    let mut coordinates = Coordinates::physical(header, wcs);
    let (mut shapes, mut includes) = (Vec::new(), true);
    for (number, line) in (1..).zip(text.lines()) {
        for command in syntax::commands(line) {
            let at_line = |problem| IoError::invalid(format!("line {number}, {}: {problem}", quoted(&command.text)));
            let words = command.words();
            let Some((&first, arguments)) = words.split_first() else { continue };
            let name = first.trim_start_matches(['+', '-']);
            if name == "global" {
                includes = command.include().unwrap_or(includes);
            } else if ANNOTATIONS.contains(&name) || arguments.first() == Some(&"point") {
                continue;
            } else if arguments.is_empty() {
                coordinates = Coordinates::named(name, header, wcs).map_err(at_line)?;
            } else {
                let is_included = command.include().unwrap_or(includes || first.starts_with('+'));
                let shape = Shape::parse(name, arguments, &coordinates).map_err(at_line)?;
                shapes.push((shape, first.starts_with('-') || !is_included));
            }
        }
    }
    Ok(shapes)
}
