use crate::support::*;
use ravedisk_io::{Table, height_table, parse_result, radial_table, result_json};

/// Every later release must read this.
const FORMAT_1: &str = include_str!("result-format-1.json");

#[test]
fn a_result_of_format_1_is_read_and_written_again() {
    let result = parse_result(FORMAT_1).unwrap();
    assert_eq!((result.geometry.pa_deg.unwrap().lo, result.beam.unwrap().minor.0, result.noise.rms), (39.5, 0.4, 1e-5));
    assert_eq!(result.height.as_ref().unwrap().value, [None, Some(0.25)]);
    assert_eq!(parse_result(&result_json(&result)).unwrap(), result);
}

#[test]
fn nan_is_written_as_null_and_the_result_is_still_read() {
    let mut result = parse_result(FORMAT_1).unwrap();
    result.radial.as_mut().unwrap().hi[1] = f64::INFINITY;
    result.diagnostics.r_hat = Some(f64::NAN);
    let read = parse_result(&result_json(&result)).unwrap();
    assert!(read.radial.unwrap().hi[1].is_nan() && read.diagnostics.r_hat.is_none());
}

#[test]
fn other_files_are_not_taken_for_results() {
    assert_refused(parse_result(&FORMAT_1.replace("\"format\": 1", "\"format\": 2")), "update Rave");
    for text in ["{}", "[1]", "{\"format\": 1}", &FORMAT_1[..200], &FORMAT_1.replace("39.5", "\"x\"")] {
        assert_refused(parse_result(text), "not a result of Rave's");
    }
}

#[test]
fn profiles_become_tables_with_their_units() {
    let result = parse_result(FORMAT_1).unwrap();
    let radial = radial_table(&result).unwrap().to_ecsv();
    assert!(radial.contains("{name: \"value\", unit: \"Jy arcsec-2\", datatype: float64"));
    assert!(radial.ends_with("r_arcsec r_au value lo hi\n1.0 10.0 0.0 0.0 1e-6\n2.0 20.0 0.002 0.001 0.003\n"));
    let height = height_table(&result).unwrap().to_csv();
    assert_eq!(height.lines().nth(1), Some("1.0,10.0,,,,,,,,,,False,"));
    assert_eq!(height.lines().nth(2), Some("2.0,20.0,0.25,0.125,0.5,0.5,0.25,1.0,2.5,1.25,5.0,True,0.75"));
}

#[test]
fn text_in_a_table_stays_text() {
    let names = ["=A1", " +1", "@x", "-2", "a;=b", "two\nlines, \"quoted\"", "# no comment"];
    let table = Table::default().texts("name", "a\"\nb", names).numbers("x", "ADU per coadd", "Flux", [-1.0, f64::NAN]);
    let expected = "name,x\n'=A1,-1.0\n' +1,\n'@x,\n'-2,\n\"a;'=b\",\n\"two lines, \"\"quoted\"\"\",\n# no comment,\n";
    assert_eq!(table.to_csv(), expected);
    let ecsv = table.to_ecsv();
    assert!(ecsv.contains("datatype: float64, description: \"Flux, in ADU per coadd\""));
    assert_eq!(ecsv.lines().filter(|line| !line.starts_with('#')).count(), 1 + names.len());
}
