use crate::sandbox::{BELT, QUICK, Sandbox, number};
use ravedisk::io::TextTable;

/// These columns of each row of the summary, with a space between them.
fn summary(sandbox: &Sandbox, columns: &[&str]) -> Vec<String> {
    let table = TextTable::read(&sandbox.path("out/summary.csv"), "name").unwrap();
    let cells =
        |row: &ravedisk::io::TextRow| columns.iter().filter_map(|name| row.get(name)).collect::<Vec<_>>().join(" ");
    table.rows().iter().map(cells).collect()
}

fn batch(sandbox: &Sandbox, flags: &str) -> crate::sandbox::Run {
    sandbox.rave(&format!("batch survey.csv --out out {QUICK} {flags}"))
}

#[test]
fn bad_rows_do_not_stop_the_others_and_cells_win_over_flags() {
    let sandbox = Sandbox::with_belt();
    sandbox.write("row.toml", "distance = 30");
    let table = "name,image,distance,config\na,belt.fits,10\nb,missing.fits\nc,belt.fits,-1\nd,belt.fits\ne,belt.fits,,row.toml\nf,,5";
    sandbox.write("survey.csv", table);
    let run = batch(&sandbox, "--distance 20");
    assert_eq!((run.status, run.stderr.matches("failed: ").count()), (Some(1), 3), "{run:#?}");
    assert_eq!(summary(&sandbox, &["name", "status"]), ["a ok", "b failed", "c failed", "d ok", "e ok", "f failed"]);
    let distances = ["a", "d", "e"].map(|name| number(&sandbox.result(&format!("out/{name}")), "/distance_pc"));
    assert_eq!(distances, [10.0, 20.0, 30.0]);
    assert!(summary(&sandbox, &["error"]).iter().any(|error| error.contains("missing.fits")));

    sandbox.rave(&format!("fit belt.fits --out alone --distance 10 {QUICK}")).ok();
    assert_eq!(sandbox.result("alone"), sandbox.result("out/a"));
}

#[test]
fn a_rerun_fits_only_what_changed() {
    let sandbox = Sandbox::with_belt();
    sandbox.simulate("other", BELT);
    let unchanged = |table: &str| {
        sandbox.write("survey.csv", table);
        let stdout = batch(&sandbox, "").ok().stdout;
        stdout.lines().take(2).map(|line| line.contains("unchanged")).collect::<Vec<_>>()
    };
    assert_eq!(unchanged("image,seed\nbelt.fits,1\nother.fits,1"), [false, false]);
    assert_eq!(unchanged("image,seed\nbelt.fits,1\nother.fits,1"), [true, true]);
    assert_eq!(unchanged("image,seed\nbelt.fits,2\nother.fits,1"), [false, true]);
    sandbox.rave("simulate other.toml --out other.fits --seed 9").ok();
    assert_eq!(unchanged("image,seed\nbelt.fits,2\nother.fits,1"), [true, false]);
    std::fs::remove_file(sandbox.path("out/belt/radial.ecsv")).unwrap();
    assert_eq!(unchanged("image,seed\nbelt.fits,2\nother.fits,1"), [false, true]);
    assert!(sandbox.path("out/belt/radial.ecsv").is_file());
}

#[test]
fn shards_share_the_rows_and_the_last_one_sums_up_all() {
    let sandbox = Sandbox::with_belt();
    sandbox.write("survey.csv", "image\nbelt.fits\nbelt.fits\nbelt.fits\n");
    batch(&sandbox, "--shard 1/2").ok();
    assert_eq!(summary(&sandbox, &["name"]), ["belt", "belt-3"]);
    assert!(!sandbox.path("out/belt-2").exists());
    batch(&sandbox, "--shard 2/2").ok();
    assert_eq!(summary(&sandbox, &["name"]), ["belt", "belt-2", "belt-3"]);
}

#[test]
fn a_spreadsheets_table_is_read_with_paths_beside_it() {
    let sandbox = Sandbox::with_belt();
    let table = "\u{feff}My survey\r\nName;Image;Distance;Beam;Offset;No Star\r\n\r\nA;../belt.fits;57,81;0,42;0,01 -0,02;yes\r\n";
    sandbox.write("tables/survey.csv", table);
    sandbox.rave(&format!("batch tables/survey.csv {QUICK}")).ok();
    let result = sandbox.result("survey-rave/A");
    let found =
        ["/distance_pc", "/beam/major_arcsec", "/geometry/offset_north_arcsec/value"].map(|at| number(&result, at));
    assert_eq!((found, result["star_flux"].is_null()), ([57.81, 0.42, -0.02], true));
}

#[test]
fn names_stay_text_and_stay_inside_the_folder() {
    let sandbox = Sandbox::with_belt();
    sandbox.write("survey.csv", "name,image\n../up,belt.fits\n=1+<b>,belt.fits\nSummary.csv,belt.fits\n");
    sandbox.rave(&format!("batch survey.csv --out out {}", QUICK.replace("--no-plots", ""))).ok();
    assert_eq!(sandbox.list("."), ["belt.fits", "belt.toml", "out", "survey.csv"]);
    assert!(!sandbox.read("out/summary.csv").contains("\n="));
    let gallery = sandbox.read("out/index.html");
    assert_eq!((gallery.matches("/thumbnail.svg").count(), gallery.contains("+<b>")), (3, false));
    for folder in summary(&sandbox, &["folder"]) {
        assert!(sandbox.path(&format!("out/{folder}/report.html")).is_file(), "{folder}");
    }
}

#[test]
fn each_command_replaces_only_its_own_results() {
    let sandbox = Sandbox::with_belt();
    sandbox.write("survey.csv", "image\nbelt.fits");
    let commands = ["inject belt.fits belt.toml --trials 2", "batch survey.csv", "fit belt.fits"];
    let run = |command: &str| {
        sandbox.rave(&format!("{command} --out out {QUICK}")).ok();
        sandbox.list("out")
    };
    let [.., all] = commands.map(run);
    for name in ["injection.ecsv", "summary.csv", "summary.ecsv", "index.html", "belt", "result.json"] {
        assert!(all.contains(&name.to_owned()), "{name}");
    }
    commands.into_iter().for_each(|command| assert_eq!(run(command), all, "{command}"));
}

#[test]
fn each_row_names_its_flux_unit_and_the_column_has_one_if_all_agree() {
    let sandbox = Sandbox::with_belt();
    for (unit, expected, is_shared) in [("mJy/beam", "Jy", true), ("COUNTS", "count", false)] {
        sandbox.write("survey.csv", format!("image,unit\nbelt.fits,\nbelt.fits,{unit}"));
        batch(&sandbox, "").ok();
        assert_eq!(summary(&sandbox, &["flux_unit"]), ["Jy", expected]);
        assert_eq!(sandbox.read("out/summary.ecsv").contains(r#""disk_flux", unit: "Jy""#), is_shared);
    }
}
