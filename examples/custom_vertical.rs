//! A new vertical distribution from its density alone: tested, simulated and fitted.

use ravedisk::prelude::*;

/// The profile of an isothermal sheet.
#[derive(Debug, Serialize, Deserialize)]
#[serde(crate = "ravedisk::serde")]
struct Sech2;

impl Plugin for Sech2 {
    fn summary(&self) -> &str {
        "sech² z; the height is the HWHM"
    }
}

#[typetag::serde(name = "sech2")]
impl VerticalDistribution for Sech2 {
    fn density(&self, z: f64) -> f64 {
        let rate = std::f64::consts::SQRT_2.acosh(); // Half the peak at z = 1.
        rate / 2.0 / (rate * z).cosh().powi(2)
    }
}

const MODEL: &str = r#"
    vertical = "sech2"
    geometry = { pa = 30, inc = 88 }
    radial = [{ shape = "gaussian", radius = 2.5, fwhm = 1, flux = 0.01 }]
    height = { law = "aspect-ratio", ratio = 0.1 }
    image = { size = 90, pixel-scale = 0.1, beam = 0.35 }
    noise = { kind = "natural", peak-snr = 60 }
"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let registry = Registry::builtin().with_vertical(Sech2)?;
    println!("{}", ravedisk::conformance::check_named(&registry, "sech2").into_result()?);

    let observation = DiskModel::from_toml(MODEL, ".".as_ref(), &registry)?.simulate()?;
    let settings = Settings::default().with("vertical", "sech2")?;
    let fit = ravedisk::fit_observation(&observation, &settings, &registry, &Quiet)?;
    let Estimate { value, lo, hi } = fit.result.derived.aspect_ratio.ok_or("no height was fitted")?;
    println!("HWHM / radius = {value:.4} ({lo:.4} to {hi:.4}); the truth is 0.1");
    assert!((value - 0.1).abs() < 0.01);
    Ok(())
}
