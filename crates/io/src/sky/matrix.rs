//! The three ways to write a scale and a rotation, and which counts when a header has several.

use super::{Matrix, is_close};
use crate::fits::Header;
use crate::remarks::{Remarks, Sourced};

/// The matrix from the `pixel` axes to the `world` axes (longitude, latitude), in the header's units.
///
/// PC comes before CD, and CD before CROTA, as in wcslib.
pub(super) fn read(
    header: &Header,
    world: [usize; 2],
    pixel: [usize; 2],
    remarks: &mut Remarks,
) -> Option<Sourced<Matrix>> {
    let steps = world.map(|axis| header.number(&format!("CDELT{axis}")));
    let identity = world.map(|i| pixel.map(|j| f64::from(i == j)));
    let cd = elements(header, "CD", world, pixel, [[0.0; 2]; 2]);
    let pc = elements(header, "PC", world, pixel, identity)
        .map(|pc| [0, 1].map(|row| pc[row].map(|element| element * steps[row].unwrap_or(1.0))));
    let angle = header.number(&format!("CROTA{}", world[1]));
    // A header that gives one CDELT alone means square pixels, with east to the left.
    let both_steps = match steps {
        [Some(longitude), latitude] => Some((longitude, latitude.unwrap_or(longitude.abs()))),
        [None, latitude] => latitude.map(|latitude| (-latitude.abs(), latitude)),
    };
    let rotated = both_steps.map(|(longitude, latitude)| {
        let (sin, cos) = angle.unwrap_or(0.0).to_radians().sin_cos();
        let matrix = [[longitude * cos, -latitude * sin], [longitude * sin, latitude * cos]];
        if world == pixel { matrix } else { matrix.map(|[first, second]| [second, first]) }
    });
    let has_angle = angle.is_some_and(|angle| angle != 0.0);
    // A unit PC with a unit CDELT is what a program writes when it knows nothing.
    let is_placeholder = |matrix: &Matrix| is_close(*matrix, identity, 1e-12) && cd.is_some();
    let forms = [(pc, "PC × CDELT"), (cd, "CD"), (rotated, if has_angle { "CDELT with CROTA" } else { "CDELT" })];
    let mut forms = forms.into_iter().filter_map(|(matrix, name)| {
        matrix.filter(|matrix| area(*matrix).is_normal() && !is_placeholder(matrix)).map(|matrix| (matrix, name))
    });
    let (matrix, source) = forms.next()?;
    for (other, name) in forms {
        let agrees = match name {
            // Beside a matrix, CDELT gives no rotation, and beside PC it need not give the scale.
            "CDELT" => source != "CD" || (area(other) / area(matrix) - 1.0).abs() < 0.02,
            _ => is_close(other, matrix, 0.01),
        };
        if !agrees {
            remarks.warn(format!(
                "{source} and {name} disagree, and {source} is used. If its scale is wrong, give --pixel-scale."
            ));
        }
    }
    if source == "CDELT" && header.number(&format!("CROTA{}", world[0])).is_some_and(|angle| angle != 0.0) {
        remarks.warn(format!("CROTA{} is ignored: the standard takes the rotation from CROTA{}.", world[0], world[1]));
    }
    Some(Sourced::new(matrix, source))
}

/// A matrix in any of its spellings, if the header has one of its elements.
fn elements(header: &Header, name: &str, world: [usize; 2], pixel: [usize; 2], default: Matrix) -> Option<Matrix> {
    let found = world.map(|i| {
        pixel.map(|j| {
            let keys = [format!("{name}{i}_{j}"), format!("{name}{i:02}_{j:02}"), format!("{name}{i:03}{j:03}")];
            keys.iter().find_map(|key| header.number(key))
        })
    });
    let matrix = [0, 1].map(|row| [0, 1].map(|column| found[row][column].unwrap_or(default[row][column])));
    found.as_flattened().iter().any(Option::is_some).then_some(matrix)
}

fn area([[a, b], [c, d]]: Matrix) -> f64 {
    (a * d - b * c).abs()
}
