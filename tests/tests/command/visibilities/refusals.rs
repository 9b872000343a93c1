//! What cannot be fitted is refused in one line, and nothing is written.

use super::sky::{self, belt, observe};
use crate::sandbox::Sandbox;

#[test]
fn files_and_flags_that_do_not_go_together_are_refused() {
    let sandbox = Sandbox::with_belt();
    let [first, second] = [1, 2].map(|seed| observe(seed, 50, 1e-3, |uv| belt([0.0; 2], uv)));
    sandbox.write("uv.txt", sky::text(&first, 1.0));
    sandbox.write("copy.npy", sky::npy(&first));
    sandbox.write("flagged.txt", sky::text(&second, 0.0));
    sandbox.write("band6.uvfits", sky::uvfits(&[([0.0; 2], &first)], 1300.0));
    sandbox.write("band7.uvfits", sky::uvfits(&[([0.0; 2], &second)], 870.0));
    sandbox.write("elsewhere.uvfits", sky::uvfits(&[([0.0, 7200.0], &second)], 1300.0));
    let mosaic = sky::uvfits(&[([0.0; 2], &first), ([9.0, 0.0], &second)], 1300.0);
    sandbox.write("cut.uvfits", &mosaic[..4000]);
    sandbox.write("mosaic.uvfits", mosaic);
    let inputs = sandbox.list("");

    for (arguments, status, cause) in [
        ("band6.uvfits band7.uvfits", 1, "band7.uvfits is at 870 µm and band6.uvfits at 1300 µm"),
        ("band6.uvfits elsewhere.uvfits", 1, "2.00° apart"),
        ("uv.txt ./uv.txt", 2, "is given twice"),
        ("uv.txt copy.npy", 1, "hold the same visibilities"),
        ("uv.txt belt.fits", 2, "belt.fits does not hold visibilities"),
        ("uv.txt missing.npz", 1, "missing.npz"),
        ("uv.txt flagged.txt", 1, "flagged.txt: no visibility is usable"),
        ("cut.uvfits", 1, "cut short"),
        ("mosaic.uvfits", 1, "the file's fields are 1, 2"),
        ("mosaic.uvfits --field 1,5", 1, "the file's fields are 1, 2"),
        ("mosaic.uvfits --field all --phase-centers 0,0", 2, "4 numbers in all"),
        ("uv.txt --dish 12,7", 2, "--dish gives 2 diameters"),
        ("uv.txt --dish 1200", 2, "give a diameter in metres"),
        ("uv.txt --wavelength 1.3", 1, "such as 1300 for 1.3 mm"),
        ("uv.txt --per-file colour", 2, "any of offset, flux-scale and star"),
        ("uv.txt --write-visibilities some", 2, "give all or none"),
        ("uv.txt --beam 0.5", 2, "--beam is for an image"),
        ("uv.txt --mask-radius 1", 2, "--mask-radius is for an image"),
        ("uv.txt --method annuli", 2, "this method needs an image"),
        ("uv.txt --distance 40 --luminosity 2 --opacity 1.9", 1, "add --wavelength"),
    ] {
        let error = sandbox.rave(&format!("fit {arguments}")).error(status);
        assert!(error.contains(cause), "{arguments}: {error}");
    }
    assert_eq!(sandbox.list(""), inputs);
}

#[test]
fn a_measurement_set_is_to_be_saved_or_exported() {
    let sandbox = Sandbox::new();
    sandbox.write("disk.ms/table.dat", "");
    sandbox.write("disk.ms/ANTENNA/table.dat", "");
    for command in ["info disk.ms", "fit disk.ms"] {
        let error = sandbox.rave(command).error(1);
        let words = ["this is a Measurement Set", "python -m ravedisk.save", "save_visibilities", "exportuvfits(vis="];
        assert!(words.iter().all(|words| error.contains(words)), "{error}");
    }
}
