use super::writers::{HERTZ, groups, mosaic, plain_uvfits, table};
use super::{ROWS, assert_rows, dropped, read, read_with};
use crate::support::{Scratch, assert_mentions, assert_refused, gzip, hdu};
use ravedisk_io::{IoError, VisibilityOptions, read_visibilities};

#[test]
fn miriads_form_is_read_with_what_its_header_says() {
    let file = plain_uvfits(&ROWS, "OBJECT='HD 61005'; TELESCOP='SMA'");
    for bytes in [gzip(&file), file] {
        let info = assert_rows(read(bytes), &ROWS);
        assert_eq!((info.object.as_deref(), info.telescope.as_deref()), (Some("HD 61005"), Some("SMA")));
        assert_eq!((info.phase_center_deg, info.dish_m), (Some([114.0, -32.0]), Some(6.0)));
        assert_eq!((info.wavelength_um, info.rms_jy, info.warnings.len()), (Some(1000.0), 0.25, 0));
        approx::assert_relative_eq!(info.baselines_lambda[..], [5e4, 5e5][..], max_relative = 1e-12);
    }
}

#[test]
fn stokes_i_is_the_weighted_mean_of_the_usable_parallel_hands() {
    let cross = [9.0, 9.0, 9.0];
    let group =
        |u: f64, first: [f64; 3], second: [f64; 3]| [&[u / HERTZ, 0.0][..], &first, &second, &cross, &cross].concat();
    let data = [
        group(1e4, [1.0, 2.0, 1.0], [5.0, -2.0, 3.0]),
        group(2e4, [f64::NAN, 7.0, -1.0], [5.0, 6.0, 3.0]),
        group(3e4, [1.0, 2.0, 4.0], [f64::NAN, 6.0, 3.0]),
        group(4e4, [1.0, 2.0, 0.0], [5.0, 6.0, -3.0]),
        group(5e4, [1.0, f64::NAN, 1.0], [5.0, 6.0, 0.0]),
        group(0.0, [1.0, 2.0, 1.0], [5.0, 6.0, 3.0]),
    ];
    let file = |cards| groups(&[("COMPLEX", 3), ("STOKES", 4), ("FREQ", 1)], &["UU", "VV"], cards, &data);
    for (cards, hands) in [("CRVAL3=-1", ["RR", "LL"]), ("CRVAL3=-6; CRPIX3=2", ["XX", "YY"])] {
        let expected = [[1e4, 0.0, 4.0, -1.0, 4.0], [2e4, 0.0, 5.0, 6.0, 3.0], [3e4, 0.0, 1.0, 2.0, 4.0]];
        let info = assert_rows(read(file(cards)), &expected);
        assert_eq!((dropped(&info), &info.read_from), ([1, 1, 1], &hands.map(String::from).to_vec()));
        assert_mentions(&info.notes, "At 2 points only one");
    }
    let of_i = [[1e4, 0.0, 1.0, 2.0, 1.0], [3e4, 0.0, 1.0, 2.0, 4.0]];
    assert_rows(read(file("CRVAL3=1; CDELT3=1")), &of_i);
    assert_refused(read(file("CRVAL3=2; CDELT3=1")), "none of I, RR, LL, XX and YY");
}

#[test]
fn each_channel_has_the_frequency_of_its_setup_window_and_field() {
    let gigahertz = [199.0, 200.0, 211.1, 210.1, 248.0, 250.0, 258.1, 260.1];
    let expected: Vec<_> = (0..8).map(|point| [gigahertz[point], 0.0, (point % 4) as f64, 0.0, 1.0]).collect();
    let info = assert_rows(read_with(mosaic().concat(), |options| options.field = Some(2)), &expected);
    assert_eq!((info.object.as_deref(), info.phase_center_deg), (Some("disk"), Some([243.5, -45.0])));
    approx::assert_relative_eq!(info.wavelength_range_um.unwrap()[1], HERTZ / 199e6, max_relative = 1e-12);
}

#[test]
fn fields_are_never_mixed() {
    assert_refused(read(mosaic().concat()), "fields are 1 ('quasar'), 2 ('disk'); give --field");
    assert_refused(read_with(mosaic().concat(), |options| options.field = Some(3)), "give --field");
    assert_refused(read_with(plain_uvfits(&ROWS, ""), |options| options.field = Some(3)), "no field 3");
}

#[test]
fn falling_channels_are_read_whichever_card_has_the_sign() {
    let data = [vec![1e-9, 0.0, 1.0, 0.0, 1.0, 2.0, 0.0, 1.0]];
    let file = groups(&[("COMPLEX", 3), ("STOKES", 1), ("FREQ", 2)], &["UU", "VV"], "CRVAL4=2E11; CDELT4=-1E9", &data);
    let columns = [("FRQSEL", 1), ("IF FREQ", 1), ("CH WIDTH", 1), ("SIDEBAND", 1)];
    let setup = |width, sideband| table("FQ", &columns, &[&[1.0, 0.0, width, sideband]], &[]);
    for (table, is_doubted) in
        [(vec![], false), (setup(-1e9, -1.0), false), (setup(1e9, -1.0), false), (setup(1e9, 1.0), true)]
    {
        let expected = [[200.0, 0.0, 1.0, 0.0, 1.0], [199.0, 0.0, 2.0, 0.0, 1.0]];
        let info = assert_rows(read([&file[..], &table].concat()), &expected);
        assert_eq!(info.warnings.iter().any(|warning| warning.contains("SIDEBAND")), is_doubted);
    }
}

#[test]
fn parameters_are_scaled_and_summed_and_axes_may_come_in_any_order() {
    let axes = [("FREQ", 2), ("STOKES", 1), ("COMPLEX", 3)];
    let cards = "CRVAL2=1E11; CDELT2=1E11; PSCAL1=1E-9; PSCAL2=1E-9; PZERO2=1E-9; BSCALE=2";
    let data = [vec![3.0, 4.0, 5e-10, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0]];
    let file = groups(&axes, &["UU---SIN", "VV--", "UU"], cards, &data);
    assert_rows(read(file), &[[350.0, 500.0, 2.0, 6.0, 10.0], [700.0, 1000.0, 4.0, 8.0, 12.0]]);
}

#[test]
fn the_dish_is_the_files_own_or_is_said_to_be_a_guess() {
    let with = |diameters: &[&[f64]]| {
        let antennas = table("AN", &[("DIAMETER", 1)], diameters, &[]);
        read([plain_uvfits(&ROWS, "TELESCOP='ALMA'"), antennas].concat()).unwrap().1
    };
    let [own, unknown, mixed] = [with(&[&[7.0], &[7.0]]), with(&[&[0.0]]), with(&[&[7.0], &[12.0]])];
    assert_eq!([own.dish_m, unknown.dish_m, mixed.dish_m], [Some(7.0), Some(12.0), None]);
    assert!(own.warnings.is_empty());
    assert_mentions(&unknown.warnings, "12 m is assumed");
    assert_mentions(&mixed.warnings, "dishes differ");
}

#[test]
fn what_would_be_misread_is_refused() {
    let good = plain_uvfits(&ROWS, "");
    let shaped = |axes: &[_]| groups(axes, &["UU", "VV"], "", &[vec![1e-7; 8]]);
    let cases = [
        (mosaic()[0].clone(), "FQ table of frequencies is missing"),
        ([good.clone(), table("FG", &[("ANTS", 1)], &[&[1.0]], &[])].concat(), "AIPS's SPLIT"),
        (plain_uvfits(&ROWS, "PSCAL1=3E8; PSCAL2=3E8"), "too large for seconds"),
        (plain_uvfits(&ROWS, "CRVAL4=230"), "correct the FREQ axis"),
        (plain_uvfits(&ROWS, "BUNIT='K'"), "calibrate the data to Jy"),
        (plain_uvfits(&[[1e4, 1e4, 1.0, 1.0, -1.0]], ""), "no visibility is usable (1 flagged"),
        (plain_uvfits(&[], ""), "has no rows"),
        (shaped(&[("COMPLEX", 2), ("STOKES", 3), ("FREQ", 1)]), "no COMPLEX axis"),
        (shaped(&[("COMPLEX", 3), ("STOKES", 1), ("FREQ", 1), ("RA", 2)]), "axis 5, 'RA'"),
        (good[..2900].to_vec(), "cut short"),
        (hdu("SIMPLE=T; BITPIX=8; NAXIS=2; NAXIS1=777777701; NAXIS2=0", []), "AIPS's FITTP"),
    ];
    for (bytes, words) in cases {
        assert_refused(read_with(bytes, |options| options.field = Some(1)), words);
    }
}

#[test]
fn a_long_file_comes_in_order_in_small_blocks_and_the_sink_can_stop_it() {
    let rows: Vec<_> = (1..=250_000).map(|count| [1e4, 0.0, count.into(), 0.0, 1.0]).collect();
    let (scratch, options) = (Scratch::new(), VisibilityOptions::default());
    let path = scratch.file("long", plain_uvfits(&rows, ""));
    let mut count = 0.0;
    let in_order = read_visibilities(&path, &options, |block| {
        assert!(block.len() <= 10_000);
        for row in block {
            count += 1.0;
            assert_eq!(row.re, count);
        }
        Ok::<(), IoError>(())
    });
    assert_eq!((in_order.unwrap().points, count), (250_000, 250_000.0));

    let mut calls = 0;
    let stopped = read_visibilities(&path, &options, |_| {
        calls += 1;
        Err::<(), Box<dyn std::error::Error>>("enough".into())
    });
    assert_eq!((stopped.unwrap_err().to_string().as_str(), calls), ("enough", 1));
}
