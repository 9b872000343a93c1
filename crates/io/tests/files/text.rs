use crate::support::*;
use ravedisk_io::{TextTable, parse_curve, parse_toml, read_curve, read_text};

#[test]
fn every_encoding_gives_the_same_text() {
    let (scratch, typed) = (Scratch::new(), "name\r\n“Véga” 5 µm\r\n");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{typed}");
    let files = [
        typed.replace("\r\n", "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(typed, u16::to_le_bytes),
        marked.into_bytes(),
        b"name\r\n\x93V\xe9ga\x94 5\xa0\xb5m\r\n".to_vec(),
    ];
    for bytes in files {
        assert_eq!(read_text(&scratch.file("text", bytes)).unwrap(), "name\n“Véga” 5 µm\n");
    }
    assert_refused(read_text(&scratch.file("survey.xlsx", b"PK\x03\x04\x14\0\x06\0")), "save it as CSV");
    assert_refused(read_text(&scratch.file("huge", vec![b'a'; 16_000_001])), "exceed the limit");
}

#[test]
fn toml_is_read_as_it_is_typed() {
    let typed = "R-Max = −3\nMethod = “joint”\nStar = TRUE # yes\nname = \"“β”\"\n[[Radial]]\nINNER_index = 1";
    let clean = "r_max = -3\nmethod = 'joint'\nstar = true\nname = '“β”'\nradial = [{ inner_index = 1 }]";
    assert_eq!(parse_toml(typed).unwrap(), clean.parse().unwrap());
    assert_refused(parse_toml("pa = 1\nPA = 2"), "'PA' is given twice");
    assert_refused(parse_toml("\ninc = 88,5"), "line 2, 'inc = 88,5'");
    assert_refused(parse_toml("inc = 88,5"), "write a decimal point");
    assert_refused(parse_toml("psf = \"C:\\data\\psf.fits\""), "single quotes");
}

#[test]
fn every_dialect_gives_the_same_table() {
    let dialects = [
        "image,r_max,beam\na b.fits,57.812,\"0.5,0.4,-30\"\nc.fits,,0.5",
        "Survey, by image\n\n IMAGE , R max , Beam\n\na b.fits, 57.812, \"0.5, 0.4, -30\"\n# later\n,,\nc.fits,,.5,,\n",
        "sep=;\r\nImage;R-Max;Beam\r\na b.fits;57,812;0,5 0,4 −30\r\n;;\r\nc.fits;;0,5\r\n",
        "# image\t--r-max\tbeam\na b.fits\t57,8120\t0.5x0.4,-30\nc.fits\t\t5E-1\n",
        ",image,r_max,beam\n0,a b.fits,57.812,\"[0.5, 0.4, -30]\"\n,image,r_max,beam\n1,c.fits,,\"0,5\"",
    ];
    for text in dialects {
        let table = TextTable::parse(text, "image").unwrap();
        assert_eq!(table.columns(), ["image", "r_max", "beam"]);
        let [first, second] = table.rows() else { panic!("{table:?}") };
        assert_eq!((first.get("image"), second.get("r_max"), &second.problem), (Some("a b.fits"), None, &None));
        assert_eq!(text.lines().position(|line| line.contains("c.fits")), Some(second.line - 1));
        assert_eq!(table.numbers(first.get("r_max").unwrap(), &[1]).unwrap(), [57.812]);
        assert_eq!(table.numbers(first.get("beam").unwrap(), &[1, 3]).unwrap(), [0.5, 0.4, -30.0]);
        assert_eq!(table.numbers(second.get("beam").unwrap(), &[1, 3]).unwrap(), [0.5]);
        assert_eq!(table.decimal("88,5+-0,3").unwrap(), "88.5+-0.3");
    }
}

#[test]
fn a_table_is_never_guessed_at() {
    assert_refused(TextTable::parse("file,pa\na.fits,3", "image"), "no column named image");
    assert_refused(TextTable::parse("image,PA,pa", "image"), "names 'pa' twice");
    let table = TextTable::parse("image,distance\na.fits,57,81\nb.fits,9\n\"c.fits,9\nd.fits,9", "image").unwrap();
    let problems: Vec<_> = table.rows().iter().map(|row| row.problem.clone().unwrap_or_default()).collect();
    assert!(problems[0].contains("line 2 has '81' under no column") && problems[1].is_empty());
    assert!(problems[2].contains("quotes are closed"));
    for cell in ["1,234", "1.234,5", "1,234.5", "1,234,567"] {
        assert_refused(table.numbers(cell, &[1]), "ambiguous");
    }
    assert_refused(table.numbers("NaN", &[1]), "is not a number");
    assert_refused(table.numbers("(5)", &[1]), "is not a number");
}

#[test]
fn a_curve_is_two_columns_in_any_dialect() {
    let dialects = [
        "0,2.5\n90.5,-0.125",
        "Phase function of 2024\nangle, value\n\n0, 2.5 # forwards\n90.5, -0.125\n,\n",
        "Angle;Value;\r\n0;2,5;\r\n90,5;-0,125;\r\n",
        "  0.0e0   2,5\n 90,5  −0,125",
        "\"0\",\"2,5\"\n\"90,5\",-0.125",
        "```\nHD 16743\n0\t2.5\tchecked\n90.5\t-1.25E-01\n```",
    ];
    for text in dialects {
        assert_eq!(parse_curve(text).unwrap(), (vec![0.0, 90.5], vec![2.5, -0.125]), "{text}");
    }
    assert_refused(parse_curve("0,2,5\n90,1,0"), "line 1: '0,2,5' is not two numbers");
    assert_refused(parse_curve("x,y\n,3\n1,1\n2,1"), "line 2");
    assert_refused(parse_curve("0,nan\n1,1\n2,1"), "line 1");
    assert_refused(parse_curve("0,1\n1,1\n2,"), "line 3");
    assert_refused(parse_curve("angle,value\n0,1"), "fewer than two rows");
}

#[test]
fn a_bad_first_row_is_not_taken_for_a_header() {
    let rows =
        ["0,#DIV/0!", "#N/A,3", "0,", "0", "0,about 3", "about 0,3", "zero,3", "\"\",\"3\"", "a,3\nb,2", "0,\n-,-"];
    for (row, delimiter) in rows.into_iter().flat_map(|row| [",", ";", "\t", " "].map(|delimiter| (row, delimiter))) {
        let table = format!("{row}\n45,2\n90,1").replace(',', delimiter);
        assert_refused(parse_curve(&table), "line 1");
        assert_refused(parse_curve(&format!("angle{delimiter}value\n{table}")), "line 2");
    }
    assert_refused(parse_curve("0,3\n#REF!,2\n90,1"), "line 2");
}

#[test]
fn a_header_says_which_column_is_which() {
    let scratch = Scratch::new();
    let read = |header: &str, names| read_curve(&scratch.file("table", format!("{header}\n1,2\n3,4")), names);
    let (layer, phase) = (["z", "density"], ["angle_deg", "value"]);
    for header in ["density,z", "# Density Z", "\"rho(z)\",\"Height [au]\"", "density,z\n1/m3,au", "y,x"] {
        assert_eq!(read(header, layer).unwrap(), (vec![2.0, 4.0], vec![1.0, 3.0]), "{header}");
    }
    for header in ["", "z,density", "a,b", "# Density profile", "Density against z", "Density, z\nz,n"] {
        assert_eq!(read(header, layer).unwrap(), (vec![1.0, 3.0], vec![2.0, 4.0]), "{header}");
    }
    assert_eq!(read("Brightness,Scattering angle (deg)", phase).unwrap().0, [2.0, 4.0]);
    assert_refused(read("value,phi", phase), "name them angle_deg and value");
}
