//! One observation gives one fit, however it was saved.

use crate::sandbox::{Sandbox, assert_near, number};
use ravedisk::io::{Header, InputOptions, fits_image, read_image};
use ravedisk::ndarray::{Array2, Axis, s};

const BEAM: &str = "BMAJ = 1.25E-4\nBMIN = 1.111111E-4\nCTYPE1 = 'RA---SIN'\nCTYPE2 = 'DEC--SIN'";

/// The belt's pixels, and where they lie on the sky.
#[derive(Clone)]
struct Saved {
    pixels: Array2<f64>,
    /// For the row and the column: the reference pixel from 0, and a step's offset east and north in arcsec.
    axes: [(f64, [f64; 2]); 2],
    bpa: f64,
    unit: &'static str,
}

impl Saved {
    fn belt(sandbox: &Sandbox) -> Self {
        let (pixels, grid) = read_image(sandbox.path("belt.fits"), &InputOptions::default()).unwrap();
        let axes = [(grid.origin().row, [0.0, 0.125]), (grid.origin().column, [-0.125, 0.0])];
        Self { pixels, axes, bpa: 10.0, unit: "Jy/beam" }
    }

    fn mirrored(mut self, axis: usize) -> Self {
        self.pixels.invert_axis(Axis(axis));
        let (reference, step) = self.axes[axis];
        self.axes[axis] = (self.pixels.len_of(Axis(axis)) as f64 - 1.0 - reference, step.map(|offset| -offset));
        self
    }

    fn transposed(self) -> Self {
        Self { pixels: self.pixels.reversed_axes(), axes: [self.axes[1], self.axes[0]], ..self }
    }

    /// The same picture of a sky that is turned east of north.
    fn turned(self, degrees: f64) -> Self {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let axes = self.axes.map(|(reference, [e, n])| (reference, [e * cos + n * sin, n * cos - e * sin]));
        Self { axes, bpa: self.bpa + degrees, ..self }
    }

    fn cropped(mut self, columns: usize) -> Self {
        self.axes[1].0 -= columns as f64;
        Self { pixels: self.pixels.slice_move(s![.., columns..]), ..self }
    }

    /// In a corner of a larger frame of `fill`.
    fn padded(self, fill: f64) -> Self {
        let mut pixels = Array2::from_elem((75, 90), fill);
        pixels.slice_mut(s![..64, ..64]).assign(&self.pixels);
        Self { pixels, ..self }
    }

    fn times(self, factor: f64, unit: &'static str) -> Self {
        Self { pixels: self.pixels * factor, unit, ..self }
    }

    fn fit(&self, sandbox: &Sandbox, flags: &str) -> serde_json::Value {
        let mut header = Header::parse(BEAM).with_number("BPA", self.bpa, "").with_text("BUNIT", self.unit);
        for (axis, (reference, step)) in [2, 1].into_iter().zip(self.axes) {
            header = header.with_number(&format!("CRPIX{axis}"), reference + 1.0, "");
            header = header.with_number(&format!("CD1_{axis}"), step[0] / 3600.0, "");
            header = header.with_number(&format!("CD2_{axis}"), step[1] / 3600.0, "");
        }
        sandbox.write("saved.fits", fits_image(self.pixels.view(), &header));
        sandbox.rave(&format!("fit saved.fits --out out --no-plots {flags}")).ok();
        sandbox.result("out")
    }
}

/// Each form's fit is the clean file's, to within the error bars or 1%.
fn assert_forms_agree(flags: &str) {
    let sandbox = Sandbox::with_belt();
    let belt = || Saved::belt(&sandbox);
    let clean = belt().fit(&sandbox, flags);
    let mut lost = belt().padded(f64::NAN);
    lost.axes[0].0 = -40.0;
    let forms = [
        ("mirrored", belt().mirrored(1).times(1e-20, "Jy/beam"), 0.0, 1e-20),
        ("rotated", belt().transposed().mirrored(0).times(1e9, "mJy/beam"), 0.0, 1e6),
        ("turned and cropped", belt().cropped(3).turned(71.0), 71.0, 1.0),
        ("padded with zeros", belt().padded(0.0), 0.0, 1.0),
        ("far from its reference pixel", lost, 0.0, 1.0),
    ];
    for (name, form, turn, factor) in forms {
        println!("{name}");
        let result = form.fit(&sandbox, flags);
        let quantities = [
            ("/geometry/pa_deg", turn, 1.0),
            ("/disk_flux", 0.0, factor),
            ("/derived/peak_radius_arcsec", 0.0, 1.0),
            ("/derived/aspect_ratio", 0.0, 1.0),
        ];
        for (quantity, shift, factor) in quantities {
            let [value, lo, hi] = ["value", "lo", "hi"].map(|part| number(&clean, &format!("{quantity}/{part}")));
            let found = (number(&result, &format!("{quantity}/value")) - shift) / factor;
            assert_near(found, value, ((hi - lo) / 2.0).max(0.01 * value));
        }
    }
}

#[test]
fn every_form_gives_the_same_fit_by_annuli() {
    assert_forms_agree("--method annuli --inc 84 --r-max 3.5 --annuli 7 --height-annuli 2");
}

#[test]
fn every_form_gives_the_same_joint_fit() {
    assert_forms_agree("--method joint");
}

#[test]
fn both_methods_ignore_what_is_masked() {
    let sandbox = Sandbox::with_belt();
    sandbox.write("spot.reg", "image\nbox(23,42,3,3)");
    let mut spoiled = Saved::belt(&sandbox);
    spoiled.pixels.slice_mut(s![40..43, 21..24]).fill(1.0);
    for method in ["annuli --inc 84 --height-annuli 2", "joint"] {
        let result = spoiled.fit(&sandbox, &format!("--mask spot.reg --method {method}"));
        assert_near(number(&result, "/disk_flux/value"), 0.01, 0.0005);
    }
}
