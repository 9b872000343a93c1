//! The wavelength of a plane, on axes that are not linear.

use crate::support::*;

/// The wavelength in µm of a plane of a cube of four, which `table` follows.
fn wavelength(cards: &str, table: &[u8], plane: usize) -> Option<f64> {
    let planes =
        cube(&[24, 20, 4], plain_pixels().iter().cycle().take(4 * 480), &format!("{}; {cards}", plain_cards()));
    read_with(&[&planes, table].concat(), |options| options.plane = Some(plane)).unwrap().wavelength_um
}

fn table(cards: &str, values: [f32; 4], indices: [f64; 4]) -> Vec<u8> {
    let header = format!(
        "XTENSION='BINTABLE'; {}; PCOUNT=0; GCOUNT=1; TFIELDS=2; TTYPE1='index'; TFORM1='4D'; TTYPE2='values'; \
         TFORM2='4E'; EXTNAME='WCS-TAB'; {cards}",
        dimensions(8, &[48, 1])
    );
    hdu(&header, [indices.map(f64::to_be_bytes).concat(), values.map(f32::to_be_bytes).concat()].concat())
}

#[track_caller]
fn assert_near(found: Option<f64>, expected: f64) {
    assert!(found.is_some_and(|found| (found / expected - 1.0).abs() < 1e-9), "{found:?} and not {expected}");
}

#[test]
fn a_tabulated_axis_is_looked_up() {
    let axis = "CTYPE3='WAVE-TAB'; CUNIT3='um'; PS3_0='WCS-TAB'; PS3_1='values'";
    let (values, falling) = ([2.0, 3.0, 5.0, 9.0], [10.0, 6.0, 2.0, 0.0]);
    let tables = [table("TDIM2='(1,4)'", values, falling), table("EXTVER=2; TUNIT2='mm'", values, falling)].concat();
    let cases = [
        ("", 3, 5.0),
        ("CRVAL3=1; CRPIX3=1", 4, 9.0),
        ("CRVAL3=1; CRPIX3=1; CDELT3=0.5", 4, 4.0),
        ("CRVAL3=0.25", 4, 10.0),
        ("PS3_2='index'", 3, 4.5),
        ("PV3_1=2", 1, 2000.0),
    ];
    for (cards, plane, expected) in cases {
        assert_near(wavelength(&format!("{axis}; {cards}"), &tables, plane), expected);
    }
    let frequencies = axis.replace("WAVE", "FREQ").replace("'um'", "'GHz'");
    assert_near(wavelength(&frequencies, &tables, 1), 299_792.458 / 2.0);
    // CRVAL is an index, and never a wavelength.
    assert_eq!(wavelength(&format!("{axis}; CRVAL3=1; CRPIX3=1"), &[], 2), None);
    assert_eq!(wavelength(&format!("{axis}; CRVAL3=1"), &tables, 4), None);
    assert_eq!(wavelength(axis, &table("TDIM2='(2,2)'", values, falling), 1), None);
}

#[test]
fn an_axis_may_step_evenly_in_another_quantity() {
    let on = |kind: &str| wavelength(&format!("CTYPE3='{kind}'; CUNIT3='um'; CRVAL3=10; CRPIX3=1; CDELT3=1"), &[], 3);
    assert_near(on("WAVE"), 12.0);
    assert_near(on("WAVE-LOG"), 10.0 * 0.2_f64.exp());
    assert_near(on("WAVE-F2W"), 12.5);
    assert_eq!(on("WAVE-GRI"), None);
}
