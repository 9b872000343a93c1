//! Cases for the method `joint`.

use super::*;
use crate::same::edits;
use crate::same::signs::Sign::*;

pub(super) fn geometry() -> Vec<Case> {
    const FILLED: &str = "radial = [{ shape = 'gaussian', radius = 0, fwhm = 4, flux = 0.01 }]";
    const THICK: &str = "height = { law = 'aspect-ratio', ratio = 0.25 }";
    vec![
        Case::new("face-on-two-rings", &[Between(INCLINATION, 0.0, 15.0), Count("/derived/gaps", 1)]).model(&[
            "geometry = { pa = 40, inc = 5 }",
            "radial = [{ shape = 'top-hat', inner = 0.7, outer = 3, flux = 0.01 }]",
            "gap = [{ radius = 1.9, fwhm = 0.7, depth = 0.9 }]",
        ]),
        Case::new("inclined-dust-mass", &[Between(INCLINATION, 58.0, 62.0), Has("/derived/dust_mass_earth")])
            .flags("--distance 40 --luminosity 2 --opacity 1.7 --wavelength 1300"),
        Case::new(
            "edge-on-thin",
            &[Has("/geometry/inclination_lower_bound_deg"), Has("/derived/aspect_ratio_upper_limit")],
        )
        .model(&["geometry = { pa = 179, inc = 90 }", "height = { law = 'aspect-ratio', ratio = 0.002 }"]),
        Case::new("edge-on-thick", &[Between(INCLINATION, 75.0, 90.0)]).model(&[
            "seed = 3",
            "geometry = { pa = 40, inc = 84 }",
            FILLED,
            THICK,
            "noise = { kind = 'natural', peak-snr = 10 }",
        ]),
        Case::new("faint-second-tilt", &[Warns("fit about equally well")])
            .model(&[
                "seed = 4",
                "geometry = { pa = 40, inc = 86 }",
                FILLED,
                THICK,
                "noise = { kind = 'natural', peak-snr = 6 }",
            ])
            .flags("--draws 100"),
        Case::new("fixed-geometry", &[Count("/geometry/fixed", 4), Is("/geometry/fixed/3", "star_flux")])
            .model(&[EDGE_ON, STAR])
            .flags("--pa 40 --inc 86 --offset 0,0 --star-flux 5e-4"),
        Case::new("prior-geometry", &[Count("/geometry/priors", 4), Warns("from the prior of --pa")])
            .model(&[STAR])
            .flags("--pa 46+-1 --inc 60+-2 --offset 0,0+-0.05 --star-flux 5e-4+-5e-5"),
        Case::new(
            "unknown-origin",
            &[Between("/geometry/offset_east_arcsec/value", 2.9, 3.1), Warns("There is no dust mass")],
        )
        .model(&[WIDE_FIELD, "geometry = { pa = 40, inc = 60, offset = [3, -2] }"])
        .edit(edits::unknown_origin)
        .flags("--inc 60 --distance 40 --luminosity 1e-4 --opacity 1.7 --wavelength 0.1"),
        Case::new("far-from-star", &[Warns("from where the star was expected"), Warns("barely resolved")]).model(&[
            "geometry = { pa = 40, inc = 30, offset = [1.5, -1] }",
            "radial = [{ shape = 'gaussian', radius = 0.25, fwhm = 0.2, flux = 0.01 }]",
        ]),
    ]
}

pub(super) fn extent() -> Vec<Case> {
    vec![
        Case::new("blurred", &[Warns("the image was blurred")])
            .model(&[
                EDGE_ON,
                "radial = [{ shape = 'gaussian', radius = 11, fwhm = 3, flux = 0.01 }]",
                "height = { law = 'aspect-ratio', ratio = 0.02 }",
                "image = { size = 256, pixel-scale = 0.125, beam = 0.18 }",
            ])
            .flags("--pa 40 --inc 86 --draws 100"),
        Case::new("r-max-grows", &[Between(R_MAX, 5.0, 9.0)]).model(&[
            WIDE_FIELD,
            "radial = [{ shape = 'gaussian', radius = 1.5, fwhm = 0.5, flux = 0.01 }, \
             { shape = 'power-law', inner = 1.5, outer = 7, index = -2, flux = 0.006 }]",
        ]),
        Case::new("r-max-given", &[Warns("--r-max ends it")]).flags("--r-max 2.2"),
        Case::new("runs-off-image", &[Warns("it runs off the image")]).model(&[EDGE_ON, RUNS_OFF]),
        Case::new("too-few-beams", &[Refuses("20 are needed")]).flags("--beam 2.5"),
    ]
}

pub(super) fn heights() -> Vec<Case> {
    vec![
        Case::new("vertical-compare", &[Has("/vertical_comparison/2"), Warns("cannot tell these vertical")])
            .model(&[EDGE_ON, "noise = { kind = 'natural', peak-snr = 12 }"])
            .flags("--vertical compare --inc 86 --draws 100"),
        Case::new("vertical-lorentzian", &[Is("/height/distribution", "lorentzian")])
            .model(&[EDGE_ON, "vertical = 'lorentzian'"])
            .flags("--vertical lorentzian"),
        Case::new("vertical-fitted", &[Between("/height/parameters/exponent/hi", 0.5, 1.4)])
            .model(&[EDGE_ON, BRIGHT, "vertical = 'exponential'"])
            .flags("--vertical generalised-exponential"),
        Case::new("height-power-law", &[Between("/derived/flaring/value", 1.2, 2.5), Records("power-law")])
            .model(&[EDGE_ON, BRIGHT, "height = { law = 'power-law', height = 0.2, radius = 2, index = 1.8 }"])
            .flags("--height-model power-law"),
        Case::new("height-constant-aspect", &[Records("constant-aspect"), Records("monte-carlo")])
            .model(&[EDGE_ON])
            .flags("--height-model constant-aspect --renderer monte-carlo:points=1e5 --seed 7"),
    ]
}

pub(super) fn points() -> Vec<Case> {
    vec![
        Case::new("noise-only", &[Warns("consistent with noise")])
            .model(&[NO_DISK, FIXED_NOISE])
            .flags("--vertical compare"),
        Case::new("bare-star", &[Warns("only an unresolved source")]).model(&[NO_DISK, FIXED_NOISE, STAR]),
        Case::new("bright-star", &[Between("/star_flux/value", 0.019, 0.021), TRUE_FLUX])
            .model(&[FIXED_NOISE, "star = { flux = 0.02 }"]),
        Case::new("off-centre-star", &[Warns("The star lies")])
            .model(&["star = { flux = 3e-4, offset = [0.3, 0.35] }"]),
        Case::new("source-on-ring", &[Count("/sources", 1), Warns("A compact source lies on the disk")])
            .model(&[SOURCE_ON_RING]),
        // It shows only once the disk is subtracted.
        Case::new("faint-source-on-ring", &[Count("/sources", 1)])
            .model(&[BRIGHT, "source = [{ flux = 5e-5, offset = [1.29, 1.53] }]"])
            .flags("--draws 100"),
        Case::new("field-source", &[Count("/sources", 1), Between("/sources/0/east_arcsec/value", 4.9, 5.1)])
            .model(&[WIDE_FIELD, "source = [{ flux = 3e-4, offset = [5, -4] }]"]),
    ]
}

pub(super) fn noise() -> Vec<Case> {
    vec![
        Case::new("background", &[Warns("a constant background was fitted")]).edit(edits::background),
        Case::new("mask", &[Warns("under a mask")]).edit(edits::mask).flags("--mask map.fits"),
        Case::new("hot-pixels", &[Warns("Stray pixels")]).edit(edits::hot_pixels),
        Case::new("primary-beam", &[TRUE_FLUX]).edit(edits::attenuated).flags("--primary-beam map.fits"),
        Case::new("primary-beam-corrected", &[Records("map.fits"), TRUE_FLUX])
            .model(&[WIDE_FIELD])
            .edit(edits::corrected)
            .flags("--primary-beam map.fits"),
        Case::new("error-map", &[Records("map.fits"), TRUE_FLUX]).edit(edits::error_map).flags("--error-map map.fits"),
        Case::new("psf-file", &[TRUE_FLUX, Between("/noise/correlated_share", 0.0, 0.2)])
            .model(&[WHITE_NOISE, STAR, "image = { size = 72, pixel-scale = 0.125, psf = 'psf.fits' }"])
            .flags("--psf psf.fits"),
        Case::new("missing-large-scales", &[Warns("lacks scales larger than")])
            .model(&[WIDE_FIELD, EDGE_ON])
            .edit(edits::missing_large_scales),
        Case::new("excess-large-scales", &[Has("/background"), Lacks("/star_flux")])
            .model(&[WIDE_FIELD])
            .edit(edits::excess_large_scales)
            .flags("--background --no-star --no-sources"),
        Case::new("lopsided", &[Warns("the intervals are widened"), Warns("two sides differ")])
            .model(&[BRIGHT])
            .edit(edits::lopsided),
        Case::new("rms-given", &[Between("/noise/rms", 2e-5, 2e-5)]).model(&[FIXED_NOISE]).flags("--rms 2e-5"),
        Case::new("undersampled", &[Warns("pixels wide"), TRUE_FLUX])
            .model(&[WHITE_NOISE, "image = { size = 48, pixel-scale = 0.3, beam = 0.28 }"]),
        Case::new("no-noise-per-pixel", &[Warns("no measurable noise"), Between("/noise/correlated_share", 0.0, 0.0)])
            .model(&["image = { size = 72, pixel-scale = 0.125, beam = 0.4, unit = 'Jy/pixel' }"])
            .edit(edits::no_noise)
            .flags("--draws 100"),
        Case::new("no-noise", &[Warns("no measurable noise")]).edit(edits::no_noise).flags("--draws 100"),
    ]
}

pub(super) fn scattered_light() -> Vec<Case> {
    const FAINT_WHITE: &str = "noise = { kind = 'white', peak-snr = 10 }";
    const G: &str = "/phase/parameters/g/value";
    vec![
        Case::new("scattered-steep", &[Warns("trade against each other"), Lacks("/star_flux")])
            .model(&["geometry = { pa = 220, inc = 84 }", FORWARD, WHITE_NOISE])
            .edit(edits::speckles)
            .flags("--phase henyey-greenstein --mask-radius 0.5 --draws 200"),
        // The draws scatter backwards, so the disk is turned and sampled again.
        Case::new("scattered-edge-on", &[Warns("its near side is not known")])
            .model(&["geometry = { pa = 40, inc = 89 }", "phase = 'henyey-greenstein:g=0.3'", FAINT_WHITE])
            .flags("--phase henyey-greenstein --draws 100"),
        Case::new("scattered-fixed-tilt", &[Warns("trade against each other"), Count("/geometry/fixed", 1)])
            .model(&[EDGE_ON, FORWARD, WHITE_NOISE])
            .flags("--phase henyey-greenstein --inc 86 --draws 100"),
        // The disk scatters evenly, so the start takes the wrong side as near, and the search turns it.
        Case::new("scattered-backward-start", &[Between(G, 0.0, 0.05), Between(PA, 215.0, 225.0)])
            .model(&[FAINT_WHITE])
            .flags("--phase henyey-greenstein --draws 100"),
        Case::new("scattered-spline", &[Is("/phase/name", "spline"), Has("/phase/parameters/ln_45")])
            .model(&[FORWARD, WHITE_NOISE])
            .flags("--phase spline --draws 200"),
        Case::new("scattered-polarised", &[Between(G, 0.45, 0.55), Records("noise-plane")])
            .model(&[FORWARD, WHITE_NOISE, "polarized = true"])
            .edit(edits::noise_plane)
            .flags("--phase henyey-greenstein --polarized --plane 1 --noise-plane 2"),
        // The position angle that is given puts the bright side far, so the start is half a turn from it.
        Case::new("scattered-far-side-given", &[Between(PA, 215.0, 225.0), Between(G, 0.45, 0.55)])
            .model(&["geometry = { pa = 220, inc = 60 }", FORWARD, WHITE_NOISE])
            .flags("--phase henyey-greenstein --pa 40+-2"),
        Case::new(
            "scattered-fixed-g",
            &[Between(G, 0.5, 0.5), Between("/geometry/offset_east_arcsec/value", 0.2, 0.4)],
        )
        .model(&["geometry = { pa = 40, inc = 60, offset = [0.3, -0.25] }", FORWARD, WHITE_NOISE])
        .flags("--phase henyey-greenstein:g=0.5 --mask-radius 0.5 --distance 40"),
    ]
}
