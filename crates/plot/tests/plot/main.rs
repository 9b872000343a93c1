//! The figures and pages, read back as a viewer would see them.

mod charts;
mod pages;
mod sky;

use ravedisk_fit::FitResult;
use ravedisk_plot::{Figure, Format};
use serde_json::{Value, json};

/// A ring at 3 arcsec, with every part of a result filled in.
fn full_result() -> Value {
    let r: Vec<f64> = (0..=60).map(|step| f64::from(step) / 10.0).collect();
    let of = |f: &dyn Fn(f64) -> f64| r.iter().map(|&r| f(r)).collect::<Vec<_>>();
    let ring = |peak: f64| of(&|r| peak * (-2.0 * (r - 3.0).powi(2)).exp());
    let band = |peak: f64, width| json!({"value": ring(peak), "lo": ring(peak - peak * width), "hi": ring(peak + peak * width)});
    let estimate = |value: f64, error: f64| json!({"value": value, "lo": value - error, "hi": value + error});
    let trial = |inclination: f64, ratio: f64| {
        let [value, lo, hi] = [1.0, 0.9, 1.1].map(|factor| of(&|r| factor * ratio * r));
        json!({"inclination_deg": inclination, "r_arcsec": r, "value": value, "lo": lo, "hi": hi,
               "mean_arcsec": estimate(3.0 * ratio, 0.02)})
    };
    json!({
        "method": "joint", "detected": true, "distance_pc": 50.0, "flux_unit": "Jy", "image_unit": "Jy/beam",
        "beam": {"major_arcsec": 0.9, "minor_arcsec": 0.3, "pa_deg": 45.0},
        "geometry": {"pa_deg": estimate(30.0, 0.0), "inclination_deg": estimate(85.0, 0.52), "fixed": ["pa_deg"]},
        "radial": {"unit": "Jy/arcsec2", "r_arcsec": r, "value": ring(2e-4), "lo": ring(1.8e-4), "hi": ring(2.2e-4),
                   "band_95": band(2e-4, 0.2), "sides": [band(1.7e-4, 0.1), band(2.3e-4, 0.1)],
                   "surface_density": band(4e-7, 0.1), "surface_density_unit": "Mearth/au2"},
        "height": {"distribution": "gaussian", "measure": "σ", "hwhm_per_height": 1.177, "r_arcsec": r,
                   "value": of(&|r| 0.05 * r), "lo": of(&|r| 0.04 * r), "hi": of(&|r| 0.06 * r),
                   "upper_limit": r.iter().map(|&r| r < 2.0).collect::<Vec<_>>(), "limit_95": of(&|r| 0.1 + 0.05 * r)},
        "height_by_inclination": [trial(80.0, 0.02), trial(85.0, 0.05), trial(90.0, 0.06)],
        "disk_flux": estimate(4.72e-3, 1.3e-4),
        "derived": {"peak_radius_arcsec": estimate(3.0, 0.05), "aspect_ratio": estimate(0.05, 0.01),
                    "aspect_ratio_hwhm": estimate(0.0589, 0.0118)},
        "phase": {"name": "spline", "angle_deg": of(&|r| 15.0 + 25.0 * r), "curve": band(1.5, 0.1)},
        "noise": {"rms": 1e-5, "correlated_share": 0.0, "beam_power": 0.0},
        "strips": {"x_arcsec": of(&|r| r - 3.0), "full_half_width_arcsec": 1.5, "midplane_half_width_arcsec": 0.2,
                   "full_data": ring(1e-3), "full_model": ring(1.1e-3), "midplane_data": ring(4e-4), "midplane_model": ring(4.1e-4)},
        "visibilities": {
            "wavelength_um": 1300.0, "spectral_index": estimate(2.6, 0.4), "largest_scale_arcsec": 12.0,
            "files": [{"name": "<a>.uvfits", "points": 6750, "weight_scale": 0.54, "flux_scale": estimate(1.02, 0.03)},
                      {"name": "b.npz", "points": 120, "weight_scale": 1.0, "star_flux": estimate(4e-5, 1e-5)}],
            "profile": {"baseline_lambda": of(&|r| 1e4 + 1e5 * r), "real": ring(4e-3), "imaginary": ring(0.0),
                        "error": of(&|r| if r < 5.9 { 1e-4 } else { 1.0 }), "model_real": ring(3.9e-3),
                        "model_imaginary": ring(0.0)}},
        "warnings": ["The two sides differ."]
    })
}

fn parse(result: Value) -> FitResult {
    serde_json::from_value(result).unwrap()
}

/// A figure's PNG, decoded.
struct Picture {
    width: usize,
    pixels: Vec<u8>,
}

impl Picture {
    fn of(figure: &Figure) -> Self {
        let png = std::io::Cursor::new(figure.encode(Format::Png).unwrap());
        let mut reader = png::Decoder::new(png).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        Self { width: reader.next_frame(&mut pixels).unwrap().width as usize, pixels }
    }

    /// The positions, in points from the top left, of the pixels whose colour is `wanted`.
    fn find(&self, wanted: impl Fn([u8; 3]) -> bool) -> Vec<(f64, f64)> {
        let found = self.pixels.as_chunks().0.iter().enumerate().filter(|(_, color)| wanted(**color));
        let points = |pixels: usize| (pixels as f64 + 0.5) * 72.0 / 300.0;
        found.map(|(index, _)| (points(index % self.width), points(index / self.width))).collect()
    }
}

fn centroid(points: &[(f64, f64)]) -> (f64, f64) {
    let count = points.len() as f64;
    points.iter().fold((0.0, 0.0), |(x, y), point| (x + point.0 / count, y + point.1 / count))
}

/// Each line of text in a figure, as an XML parser reads it, with its place.
fn texts(figure: &Figure) -> Vec<(String, (f64, f64))> {
    let document = resvg::usvg::roxmltree::Document::parse(figure.svg()).unwrap();
    let read = |node: resvg::usvg::roxmltree::Node| {
        let [x, y] = ["x", "y"].map(|name| node.attribute(name).unwrap().parse().unwrap());
        (node.text().unwrap_or_default().to_owned(), (x, y))
    };
    document.descendants().filter(|node| node.has_tag_name("text")).map(read).collect()
}

/// Everywhere that a figure says `wanted`.
fn places(figure: &Figure, wanted: &str) -> Vec<(f64, f64)> {
    texts(figure).into_iter().filter(|(text, _)| text == wanted).map(|(_, place)| place).collect()
}
