//! A plane's own beam wins over the header's.

use crate::support::*;
use ravedisk_io::Input;

/// The last of `planes`, in a file whose header has [`BEAM`] and whose table has a round beam of each width.
fn last_plane(planes: usize, widths: &[f64]) -> Input {
    let pixels = plain_pixels();
    let cards = format!("{}; CTYPE3='FREQ'", plain_cards());
    let names = (1..).zip(["BMAJ", "BMIN", "BPA", "CHAN", "POL"]);
    let columns: String = names.map(|(n, name)| format!("TTYPE{n}='{name}'; TFORM{n}='1D'; ")).collect();
    let size = dimensions(8, &[40, widths.len()]);
    let rows = (0..).zip(widths).flat_map(|(channel, &width)| [width, width, 0.0, f64::from(channel), 0.0]);
    let table = format!("XTENSION='BINTABLE'; {size}; PCOUNT=0; GCOUNT=1; TFIELDS=5; {columns}EXTNAME='BEAMS'");
    let file = [
        cube(&[24, 20, planes], pixels.iter().cycle().take(planes * pixels.len()), &cards),
        hdu(&table, rows.flat_map(f64::to_be_bytes)),
    ];
    read_with(&file.concat(), |options| options.plane = Some(planes)).unwrap()
}

#[test]
fn the_table_wins_without_casambm() {
    let input = last_plane(3, &[0.6, 0.5, 0.4]);
    assert_eq!(input.observation.psf().beam().major.0, 0.4);
    assert_eq!(input.guesses["beam"].source, "row 3 of the BEAMS table");
    assert_mentions(&input.notes, "this plane's own");
}

#[test]
fn the_header_serves_where_the_table_has_no_beam_for_the_plane() {
    assert_clean(&last_plane(1, &[0.6, 0.5, 0.4]));
    let flagged = last_plane(3, &[0.6, 0.5, 0.0]);
    assert_eq!(flagged.guesses["beam"].value, "0.720000,0.360000,30.000");
    assert_mentions(&flagged.warnings, "this one's is missing");
}
