//! What users read. These guard against change, and prove nothing.

use crate::sandbox::{BELT, QUICK, Sandbox, number};
use insta::assert_snapshot;

#[test]
fn help() {
    let sandbox = Sandbox::new();
    assert_snapshot!("help", sandbox.rave("--help").ok().stdout);
    assert_snapshot!("help_of_fit", sandbox.rave("fit --help").ok().stdout);
    assert_snapshot!("plugins", sandbox.rave("plugins").ok().stdout);
}

#[test]
fn wrong_usage() {
    let sandbox = Sandbox::new();
    let commands = [
        "fti x.fits",
        "fit",
        "fit x.fits --distnace 10",
        "fit x.fits --distance -3",
        "fit x.fits --inc 120",
        "fit x.fits --pa nan",
        "fit x.fits --beam 0.5,0.4",
        "fit x.fits --plane 0",
        "fit x.fits --threads 0",
        "fit x.fits --star --no-star",
        "fit x.fits --no-star --star-flux 1",
        "fit x.fits --luminosity 2",
        "fit x.fits --psf-rotation 30",
        "fit x.fits --annuli 100000000",
        "fit x.fits --method anuli",
        "fit x.fits --method annuli:fit=3",
        "fit x.fits --method annuli:fits=many",
        "fit x.fits --method annuli --solver nls",
        "fit x.fits --vertical gaussian:sigma=1",
        "fit x.fits --phase henyey-greenstein:g=2",
        "batch x.csv --shard 0/4",
        "batch x.csv --vertical lorenzian",
    ];
    let lines = commands.map(|arguments| format!("rave {arguments}\n{}\n", sandbox.rave(arguments).error(2)));
    assert_snapshot!(lines.join("\n"));
}

#[test]
fn bad_files() {
    let sandbox = Sandbox::new();
    let settings = ["distnace = 10", "inc = 120", "pa = nan", "format = 2", "psf = 3", "[vertical]\nshape = 1"];
    let settings = settings.map(|text| (text.to_owned(), "fit x.fits --config file"));
    let tables =
        ["image,distnace\nx.fits,1", "image,out\nx.fits,y", "image"].map(|text| (text.to_owned(), "batch file"));
    let edits = [
        ("fwhm", "fhwm"),
        ("\"gaussian\"", "\"gausian\""),
        ("fwhm = 1.0", "fwhm = -1.0"),
        (", flux = 0.01", ""),
        ("inc = 84", "inc = 100"),
        ("size = 64", "size = 1000000"),
        ("0.45, 0.4, 10", "45000, 40000, 10"),
        ("peak-snr = 80", "peak-snr = 80, rms = 1"),
    ];
    let error = |text: &str, arguments: &str| {
        sandbox.write("file", text);
        sandbox.rave(arguments).error(1)
    };
    let typed =
        settings.iter().chain(&tables).map(|(text, arguments)| format!("{text:?}\n{}\n", error(text, arguments)));
    let models = edits.iter().map(|(old, new)| {
        format!("{old:?} → {new:?}\n{}\n", error(&BELT.replace(old, new), "simulate file --out x.fits"))
    });
    assert_snapshot!(typed.chain(models).collect::<Vec<_>>().join("\n"));
}

#[test]
fn summary() {
    let stdout = Sandbox::with_belt().rave(&format!("fit belt.fits --distance 50 {QUICK}")).ok().stdout;
    let is_numeral = |character: char| character.is_ascii_digit() || "±+−.".contains(character);
    let words = |line: &str| line.split(is_numeral).flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    assert_snapshot!(stdout.lines().map(words).collect::<Vec<_>>().join("\n"));
}

/// Each method's profiles in tenths of the true peak and of the true height there.
#[test]
fn profiles() {
    const PEAK: f64 = 7.476e-4;
    const HEIGHT: f64 = 0.2;
    let sandbox = Sandbox::with_belt();
    let mut lines = Vec::new();
    for method in ravedisk::Registry::builtin().methods().names() {
        sandbox.rave(&format!("fit belt.fits --out out --no-plots --inc 84 --method {method}")).ok();
        let result = sandbox.result("out");
        for (profile, scale, radii) in [("radial", PEAK, &[1.5, 2.0, 2.5][..]), ("height", HEIGHT, &[2.0])] {
            let grid = result[profile]["r_arcsec"].as_array().unwrap();
            let at = |&radius: &f64| {
                let above = grid.partition_point(|r| r.as_f64().unwrap() < radius);
                let [r0, r1, v0, v1] =
                    [("r_arcsec", above - 1), ("r_arcsec", above), ("value", above - 1), ("value", above)]
                        .map(|(column, index)| number(&result, &format!("/{profile}/{column}/{index}")));
                format!("{radius}″ {:.1}", (v0 + (v1 - v0) * (radius - r0) / (r1 - r0)) / scale)
            };
            lines.push(format!("{method}, {profile}: {}", radii.iter().map(at).collect::<Vec<_>>().join(", ")));
        }
    }
    assert_snapshot!(lines.join("\n"));
}
