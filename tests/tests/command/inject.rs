use crate::sandbox::{BELT, QUICK, Sandbox};
use ravedisk::prelude::*;

#[test]
fn a_planted_disk_comes_back_in_place_of_the_images_own() {
    let sandbox = Sandbox::with_belt();
    let registry = Registry::builtin();
    let planted = BELT.replace("pa = 40", "pa = 300").replace("flux = 0.01", "flux = 0.02");
    let model = DiskModel::from_toml(&planted, ".".as_ref(), &registry).unwrap();
    let text = "image = 'belt.fits'\nout = 'out'\nmethod = 'annuli:fits=10'\ninc = 84\nheight-annuli = 2";
    let settings = Settings::from_toml(text, &sandbox.path("")).unwrap();
    let injection = ravedisk::inject(&model, 4, &settings, &registry, &Quiet).unwrap();

    assert_eq!((injection.trials, injection.detections), (4, 4));
    let of = |quantity| injection.recoveries.iter().find(|recovery| recovery.quantity == quantity);
    let (pa, flux) = (of("pa_deg").unwrap(), of("disk_flux").unwrap());
    assert!(pa.truth == 300.0 && pa.bias.abs() < 0.5, "{pa:?}");
    assert!(flux.bias.abs() < 0.001 && flux.scatter > 0.0, "{flux:?}");
    assert!(of("inclination_deg").is_none() && of("radial").is_some() && of("height").is_some());
    assert!(sandbox.read("out/injection.ecsv").contains("disk_flux"));
}

#[test]
fn flags_may_stand_between_the_data_and_the_model() {
    let sandbox = Sandbox::with_belt();
    sandbox.rave(&format!("inject belt.fits --trials 2 {QUICK} belt.toml")).ok();
    assert!(sandbox.rave("inject belt.fits").error(2).contains("DISK.toml"));
}
