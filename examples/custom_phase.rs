//! A new phase function with a parameter, which the joint method fits along with the disk.

use ravedisk::prelude::*;

/// The phase function of Cornette & Shanks (1992), which becomes Rayleigh's as `g` goes to 0.
#[derive(Debug, Serialize, Deserialize)]
#[serde(crate = "ravedisk::serde")]
struct CornetteShanks {
    g: f64,
}

impl Plugin for CornetteShanks {
    fn summary(&self) -> &str {
        "Henyey–Greenstein with Rayleigh's back-scattering"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::new("g", self.g, 0.0..=0.9, "the strength of the forward peak")]
    }
}

#[typetag::serde(name = "cornette-shanks")]
impl PhaseFunction for CornetteShanks {
    fn value(&self, cos_angle: f64) -> f64 {
        let g = self.g;
        let mean_of_one = 1.5 * (1.0 - g * g) / (2.0 + g * g);
        mean_of_one * (1.0 + cos_angle * cos_angle) / (1.0 + g * g - 2.0 * g * cos_angle).powf(1.5)
    }
}

const MODEL: &str = r#"
    phase = "cornette-shanks:g=0.45"
    geometry = { pa = 200, inc = 65 }
    radial = [{ shape = "gaussian", radius = 1, fwhm = 0.3, flux = 0.01 }]
    height = { law = "aspect-ratio", ratio = 0.05 }
    image = { size = 90, pixel-scale = 0.04, beam = 0.12 }
    noise = { kind = "white", peak-snr = 60 }
"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let registry = Registry::builtin().with_phase(CornetteShanks { g: 0.2 })?;
    println!("{}", ravedisk::conformance::check_named(&registry, "cornette-shanks").into_result()?);

    let observation = DiskModel::from_toml(MODEL, ".".as_ref(), &registry)?.simulate()?;
    let settings = Settings::default().with("phase", "cornette-shanks")?;
    let fit = ravedisk::fit_observation(&observation, &settings, &registry, &Quiet)?;
    let Estimate { value, lo, hi } = fit.result.phase.ok_or("no phase function was fitted")?.parameters["g"];
    println!("g = {value:.3} ({lo:.3} to {hi:.3}); the truth is 0.45");
    assert!((value - 0.45).abs() < 0.03);
    Ok(())
}
