use super::writers::{HERTZ, lines};
use super::{ROWS, assert_rows, dropped, read, read_with};
use crate::support::{assert_mentions, assert_refused, gzip};
use ravedisk_io::UvUnit;

const UVPLOT: &str = "# Extracted from disk.ms.\n# wavelength[m] = 0.001\n";
const IN_METRES: &str = "# Columns:\tu[m]\tv[m]\tRe(V)[Jy]\tIm(V)[Jy]\tweight\n";

fn in_wavelengths() -> String {
    lines(&ROWS, 1.0, " ", "")
}

fn in_metres() -> String {
    lines(&ROWS, 1e-3, "\t", "")
}

#[test]
fn each_tools_table_is_read() {
    let arks = lines(&ROWS, 1.0, "\t", "\t0.001");
    let with_w = in_metres().lines().map(|line| line.replacen('\t', " ", 1).replacen('\t', " 7 ", 1) + "\n").collect();
    let tables: [(String, String, _); 8] = [
        (String::new(), in_wavelengths(), None),
        ("# A sample. u [lambda]\tv[lambda]\tRe(V)  [Jy]\tIm(V) [Jy]\tweight [Jy^-2]\n".into(), in_wavelengths(), None),
        (format!("{UVPLOT}# Columns: u[lambda] v[lambda] Re Im weight lambda[m]\n"), arks.clone(), Some(1000.0)),
        (format!("{UVPLOT}# Columns: u[m] v[m] Re Im weight lambda[m]\n"), arks.clone(), Some(1000.0)),
        (format!("{UVPLOT}#\n"), arks, Some(1000.0)),
        (format!("{UVPLOT}{IN_METRES}"), in_metres(), Some(1000.0)),
        (format!("{UVPLOT}# Columns: u[m] v[m] w[m] Re(V)[Jy] Im(V)[Jy] weight\n"), with_w, Some(1000.0)),
        ("u_m,v_m,re,im,w,freq (GHz)\n".into(), lines(&ROWS, 1e-3, ",", &format!(",{}", HERTZ / 1e9)), Some(1000.0)),
    ];
    for (header, rows, wavelength) in tables {
        let text = header + &rows;
        for bytes in [gzip(text.as_bytes()), text.clone().into()] {
            let info = assert_rows(read(bytes), &ROWS);
            assert_eq!((info.wavelength_um.map(f64::round), info.warnings.len()), (wavelength, 0), "{text}");
        }
    }
}

#[test]
fn csv_is_read_as_programs_and_spreadsheets_save_it() {
    let indexed: String = lines(&ROWS, 1.0, ",", "").lines().map(|line| format!("0,{line}\n")).collect();
    let reversed = ROWS.map(|[u, v, re, im, weight]| [weight, im, re, v, u]);
    let forms = [
        format!(",u,v,Re,Im,weights\n{indexed}"),
        format!("\u{feff}AS 209\n\nU;V;Real;Imag;Weight\n{};;;;\n", lines(&ROWS, 1.0, ";", "").replace('.', ",")),
        format!("\"u\",\"v\",\"Re\",\"Im\",\"weight\",\"array name\"\n{}", lines(&ROWS, 1.0, ", ", ",\"12 m\"")),
        format!("weight Im Re v u\n{}", lines(&reversed, 1.0, " ", " # a remark")),
        format!("# u [kλ], v [kλ], Re, Im, weight\n# The u and v are averaged.\n{}", lines(&ROWS, 1e-3, " ", "")),
    ];
    for (form, end) in forms.iter().flat_map(|form| ["\n", "\r\n", "\r"].map(|end| (form, end))) {
        assert_rows(read(form.replace('\n', end)), &ROWS);
    }
}

#[test]
fn metres_need_a_wavelength() {
    let galario = format!("# Columns [units] are: u [m], v [m], Re [Jy], Im [Jy], weights\n{}", in_metres());
    assert_refused(read(&galario), "give --wavelength MICRON");
    let at = |text: &str, microns| read_with(text, |options| options.wavelength_um = Some(microns));
    assert_eq!(assert_rows(at(&galario, 1000.0), &ROWS).guesses["uv-unit"].value, "m");
    assert_refused(at(&galario, 1.0), "--wavelength in µm");
    assert_mentions(&assert_rows(at(&in_metres(), 1000.0), &ROWS).warnings, "--uv-unit klambda");
    let replaced = assert_rows(at(&format!("# wavelength[mm] = 3\n{galario}"), 1000.0), &ROWS);
    assert_mentions(&replaced.warnings, "replaces the file's 3000.0 µm");
}

#[test]
fn a_unit_in_doubt_is_asked_for() {
    // From 3000 to 30 000 is a compact array in wavelengths, or the widest in metres.
    let compact = lines(&ROWS, 0.06, " ", "");
    let labelled = |unit: &str, rows: String| format!("{UVPLOT}# u[{unit}] v[{unit}] Re Im weight\n{rows}");
    let doubtful = [
        (in_metres(), UvUnit::Kilowavelengths, 1.0),
        (format!("{UVPLOT}{compact}"), UvUnit::Wavelengths, 0.06),
        (labelled("m", compact), UvUnit::Wavelengths, 0.06),
        (labelled("m", in_wavelengths()), UvUnit::Wavelengths, 1.0),
        (labelled("lambda", in_metres()), UvUnit::Metres, 1.0),
        (labelled("ns", in_metres()), UvUnit::Metres, 1.0),
    ];
    for (text, unit, scale) in doubtful {
        assert_refused(read(&text), "give --uv-unit");
        let expected = ROWS.map(|[u, v, re, im, weight]| [u * scale, v * scale, re, im, weight]);
        assert_rows(read_with(&text, |options| options.uv_unit = Some(unit)), &expected);
    }
}

#[test]
fn the_unit_is_judged_on_every_usable_row() {
    let short = "30 40 1 0 1\n".repeat(20_000);
    assert_eq!(read(format!("{short}3e5 4e5 1 0 1\n")).unwrap().1.baselines_lambda, [50.0, 5e5]);
    assert_refused(read(format!("{short}3e5 4e5 1 0 0\n")), "give --uv-unit");
    assert_refused(read(format!("{UVPLOT}{short}3e5 4e5 1 0 1\n")), "suggest different units");
    assert_refused(read(format!("{UVPLOT}{IN_METRES}{short}3e5 4e5 1 0 1\n")), "unlikely in that unit");
}

#[test]
fn joined_tables_keep_their_own_wavelengths() {
    let second = format!("# wavelength[m] = 0.002\n{IN_METRES}{}", lines(&ROWS, 2e-3, " ", ""));
    let info = assert_rows(read(format!("{UVPLOT}{IN_METRES}{}{second}", in_metres())), &[ROWS, ROWS].concat());
    assert_eq!(info.wavelength_range_um, Some([1000.0, 2000.0]));
    assert_refused(
        read(format!("{}{IN_METRES}{}", in_wavelengths(), in_metres())),
        "line 4: the columns are named anew",
    );
}

#[test]
fn unusable_rows_are_dropped_and_counted() {
    let bad = "1e5,0,1,0,0,0\n1e5,0,1,0,-1,0\n1e5,0,1,0,1,True\n1e5,0,,0,1,0\nnan,0,1,0,1,0\n0,0,1,0,1,0\n";
    let info = assert_rows(read(format!("u,v,re,im,weight,flag\n{bad}{}", lines(&ROWS, 1.0, ",", ",False"))), &ROWS);
    assert_eq!(dropped(&info), [3, 2, 1]);
    assert_mentions(&info.notes, "3 flagged or with no positive weight, 2 with a NaN or an infinity, 1 at zero");
    assert_mentions(&assert_rows(read(in_wavelengths().trim_end()), &ROWS).warnings, "may be cut short");
}

#[test]
fn what_would_be_misread_is_refused() {
    let (good, six) = (in_wavelengths(), lines(&ROWS, 1.0, " ", " 1.3"));
    let cases = [
        (six.clone(), "6 columns with no names"),
        (format!("# Columns: u v Re Im weight\n{six}"), "does not name the 6 columns"),
        (format!("# u v w Re Im weight\n{good}"), "does not name the 5 columns"),
        (format!("# u v Re Im weight lambda\n{six}"), "name the unit as in lambda[mm]"),
        (format!("# u v amp phase weight\n{good}"), "no real part"),
        (format!("# y x Re Im weight\n{good}"), "no u among"),
        (format!("a,b,c,d,e\n{}", lines(&ROWS, 1.0, ",", "")), "no u among"),
        (format!("u v Re Im weight\nm m mJy mJy\n{good}"), "line 2: 'm m mJy mJy' is not a row"),
        (format!("# u v Re Im sigma\n{good}"), "no weight"),
        (format!("# u v Re Im weight wgt\n{six}"), "more than one weight"),
        (format!("# u v Re[mJy] Im[mJy] weight\n{good}"), "'Re[mJy]' is not in Jy"),
        (format!("# u[m] v[lambda] Re Im weight\n{good}"), "different units"),
        ("1e5 0 1 1 -1\n1e5 0 1 1 1\n".into(), "may not be the weight"),
        (format!("{good}1e5 2e5 0.1"), "line 4: '1e5 2e5 0.1' has 3 columns"),
        (format!("{good}1e5 2e5 one 0 1\n"), "line 4: 'one' is not a number"),
        (format!("{good}12,345 2e5 1 0 1\n"), "'12,345' is ambiguous"),
        ("0 0 1 0 1\n".into(), "no visibility is usable (1 at zero baseline)"),
        (IN_METRES.into(), "no row of numbers"),
    ];
    for (text, words) in cases {
        assert_refused(read(text), words);
    }
}
