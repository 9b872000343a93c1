use crate::sandbox::{QUICK, Sandbox, number, repository};
use ravedisk::Settings;

#[test]
fn settings_of_format_1_are_still_read() {
    let folder = repository().join("tests/formats");
    let settings = Settings::read(&folder.join("settings-1.toml")).unwrap();
    let text = |name| settings.get(name).unwrap().to_str().unwrap();
    assert_eq!((text("inc"), text("star"), text("beam")), ("88.5+-0.3", "false", "[0.5, 0.4, -20]"));
    assert_eq!(text("method"), r#"annuli:fits=50,solver={"name":"telesco","sweeps":200}"#);
    assert_eq!(settings.get("psf").unwrap(), folder.join("psf.fits"));
    assert_eq!(Settings::from_toml(&settings.to_toml(), "elsewhere".as_ref()).unwrap(), settings);
}

#[test]
fn flags_win_over_a_config_as_people_type_it() {
    let sandbox = Sandbox::with_belt();
    let config =
        "\u{feff}Image = '../belt.fits'\r\nPA = 10\r\nR_Max = 3.5\r\nNo-Star = true\r\nDistance = 9\r\nfits = 1";
    sandbox.write("configs/fit.toml", config);
    sandbox.rave(&format!("fit --config configs/fit.toml --out out --pa -320 --distance auto {QUICK}")).ok();
    let result = sandbox.result("out");
    assert_eq!(number(&result, "/geometry/pa_deg/value"), 40.0);
    assert_eq!(number(&result, "/geometry/r_max_arcsec"), 3.5);
    assert!(result["star_flux"].is_null() && result["distance_pc"].is_null());
    assert!(sandbox.read("out/settings.toml").contains("fits = 5\n"));
}

#[test]
fn no_number_may_be_nan_or_infinite() {
    use ravedisk::SettingForm::{List, Number};
    for setting in Settings::list().iter().filter(|setting| [Number, List].contains(&setting.form)) {
        for bad in ["nan", "inf", "1e999", "nan,nan", "1+-nan"] {
            assert!(Settings::default().set(&setting.name, bad).unwrap_err().is_usage(), "{} {bad}", setting.name);
        }
    }
    let nested = "method = { name = 'annuli', y_max = nan }";
    assert!(Settings::from_toml(nested, ".".as_ref()).is_err());
}

#[test]
fn the_largest_seed_survives_being_saved() {
    let settings = Settings::default().with("seed", u64::MAX.to_string()).unwrap();
    assert_eq!(Settings::from_toml(&settings.to_toml(), ".".as_ref()).unwrap(), settings);
}
