//! Cases for the method `annuli`. All but the first ask for few fits, since more would take no other path.

use super::*;
use crate::same::edits;
use crate::same::signs::Sign::*;

pub(super) fn all() -> Vec<Case> {
    vec![
        Case::new("annuli-told-nothing", &[Has("/height_by_inclination/2"), Has("/star_flux")])
            .model(&[EDGE_ON, BRIGHT, STAR])
            .flags("--method annuli"),
        Case::new("annuli-told-geometry", &[Has("/height"), Count("/height_by_inclination", 0), Has("/derived/dust_mass_earth")])
            .model(&[EDGE_ON, STAR])
            .flags(
                "--method annuli:fits=20 --pa 40 --inc 86 --offset 0,0 --star-flux 5e-4 \
                 --distance 40 --luminosity 2 --opacity 1.7 --wavelength 1300",
            ),
        Case::new("annuli-rings-nnls", &[Records("nnls"), Count("/sources", 1), Has("/background"), Lacks("/height")])
            .model(&[SOURCE_ON_RING])
            .edit(edits::background)
            .flags("--method annuli:fits=20 --solver nnls"),
        Case::new("annuli-sides-telesco", &[Records("telesco"), Count("/radial/sides", 2), Warns("two sides differ")])
            .model(&[EDGE_ON, BRIGHT])
            .edit(edits::lopsided)
            .flags("--method annuli:fits=20 --solver telesco --sides --inc 86+-1 --pa 40+-1 --offset 0,0+-0.05 --star-flux 1e-6+-1e-6"),
        Case::new("annuli-columns-inclined", &[Records("columns"), Warns("says little of the height"), Warns("was held at")])
            .edit(edits::attenuated)
            .flags(
                "--method annuli:fits=20 --reduction columns --height-annuli 3 --inc 60 --vertical two-component \
                 --primary-beam map.fits",
            ),
        Case::new("annuli-rings-face-on", &[Warns("fits no height"), Warns("narrower than half"), Warns("--r-max ends it")])
            .model(&["geometry = { pa = 40, inc = 10 }", FAINT])
            .flags("--method annuli:fits=20 --reduction rings --annuli 14 --height-annuli 2 --r-max 2.2 --no-star"),
        Case::new("annuli-by-hand", &[Warns("Even a flat disk"), Records("monte-carlo")]).model(&[EDGE_ON]).flags(
            "--method annuli:fits=20,smoothing=0,y_max=1.2,y_mid=0.25,faint_height=0.1,height_range=[1,2.6] \
             --pa 40 --inc 76 --offset 0,0 --renderer monte-carlo:points=1e5",
        ),
        Case::new("annuli-scattered", &[Between(PA, 215.0, 225.0), Warns("are unmasked enough")])
            .model(&["geometry = { pa = 220, inc = 60 }", FORWARD, WHITE_NOISE])
            .flags("--method annuli:fits=20 --phase henyey-greenstein:g=0.5 --mask-radius 0.8 --pa 40 --inc 60 --offset 0,0"),
        Case::new("annuli-no-disk", &[Lacks("/radial"), Between("/diagnostics/detection_sigma", 0.0, 5.0)])
            .model(&[NO_DISK, FIXED_NOISE, STAR])
            .flags("--method annuli"),
        Case::new("annuli-free-phase", &[Refuses("cannot fit it")]).flags("--method annuli --phase henyey-greenstein"),
        Case::new("annuli-compare", &[Refuses("gives no evidence")]).flags("--method annuli:fits=5 --vertical compare"),
    ]
}
