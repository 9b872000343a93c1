use crate::*;
use approx::assert_abs_diff_eq;
use rand::SeedableRng;
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::f64::consts::PI;

/// Another distribution's density, with the defaults for all else.
#[derive(Debug, Serialize, Deserialize)]
struct DensityOnly(Box<dyn VerticalDistribution>);

impl Plugin for DensityOnly {
    fn summary(&self) -> &str {
        "only a density"
    }
}

#[typetag::serde(name = "density-only")]
impl VerticalDistribution for DensityOnly {
    fn density(&self, z: f64) -> f64 {
        self.0.density(z)
    }
}

fn top_hat() -> Table {
    Table::new(vec![1.0, 7.0], vec![3.0, 3.0]).unwrap()
}

fn varied() -> Vec<DensityOnly> {
    let all: [Box<dyn VerticalDistribution>; 9] = [
        Box::new(Gaussian),
        Box::new(Lorentzian),
        Box::new(Exponential),
        Box::new(GeneralisedExponential::new(0.5)),
        Box::new(GeneralisedExponential::new(5.0)),
        Box::new(TwoComponent::default()),
        Box::new(TwoComponent::new(0.95, 15.0)),
        Box::new(Table::default()),
        Box::new(top_hat()),
    ];
    all.into_iter().map(DensityOnly).collect()
}

fn transform(distribution: &dyn VerticalDistribution, step: f64) -> Vec<f64> {
    let mut values = vec![0.0; 3000];
    distribution.characteristic(step, &mut values);
    values
}

#[test]
fn the_default_transform_matches_closed_forms_at_every_scale() {
    for numerical in varied() {
        for step in [0.0, 1e-6, 1e-3, 0.03, -0.7] {
            let pairs = transform(&numerical, step).into_iter().zip(transform(&*numerical.0, step));
            let worst = pairs.map(|(found, exact)| (found - exact).abs()).max_by(f64::total_cmp).unwrap();
            assert!(worst < 2e-5, "{numerical:?} is off by {worst} with a step of {step}");
        }
    }
}

#[test]
fn the_default_widths_match_closed_forms_and_every_density_is_normalised() {
    for numerical in varied() {
        let mut area = [0.0];
        cosine_transform(|z| numerical.density(z), 1.0, &mut area);
        assert_abs_diff_eq!(area[0], 1.0, epsilon = 1e-5);
        assert_abs_diff_eq!(numerical.hwhm(), numerical.0.hwhm(), epsilon = 1e-6);
        let (found, exact) = (numerical.standard_deviation(), numerical.0.standard_deviation());
        assert_eq!(found.is_some(), exact.is_some(), "{numerical:?}");
        assert_abs_diff_eq!(found.unwrap_or(1.0) / exact.unwrap_or(1.0), 1.0, epsilon = 1e-5);
    }
}

#[test]
fn the_default_sampler_fills_heavy_tails_on_both_sides() {
    let mut draws = vec![0.0; 200_000];
    DensityOnly(Box::new(Lorentzian)).sample(&mut rand_chacha::ChaCha8Rng::seed_from_u64(1), &mut draws);
    for z in [-300.0_f64, -10.0, -1.0, 0.0, 0.3, 10.0, 300.0] {
        let (expected, count) = (0.5 + z.atan() / PI, draws.len() as f64);
        let found = draws.iter().filter(|&&draw| draw < z).count() as f64 / count;
        assert_abs_diff_eq!(found, expected, epsilon = 4.0 * (expected * (1.0 - expected) / count).sqrt());
    }
}

#[test]
fn a_flat_table_in_any_unit_is_a_top_hat_of_unit_half_width() {
    assert_abs_diff_eq!(top_hat().density(-0.99), 0.5, epsilon = 1e-5);
    assert_eq!(top_hat().density(1.01), 0.0);
    assert_abs_diff_eq!(transform(&top_hat(), 2.5)[3], 7.5_f64.sin() / 7.5, epsilon = 1e-5);
    assert_abs_diff_eq!(top_hat().standard_deviation().unwrap(), 3.0_f64.sqrt().recip(), epsilon = 1e-5);
}

#[test]
fn bad_settings_are_refused_with_their_cause() {
    for (settings, cause) in [
        (json!({"name": "table", "z": [0, 1, 2]}), "3 values of z and 2 of density"),
        (json!({"name": "table", "z": [-1, 1]}), "z = -1"),
        (json!({"name": "table", "z": [1, 1]}), "z rises"),
        (json!({"name": "table", "density": [1, -2]}), "density of -2"),
        (json!({"name": "table", "density": [0, 0]}), "all zero"),
        (json!({"name": "two-component", "ratio": 0.5}), "ratio = 0.5 is out of range"),
        (json!({"name": "generalised-exponential", "power": 2}), "unknown field `power`"),
    ] {
        let error = match serde_json::from_value::<Box<dyn VerticalDistribution>>(settings) {
            Ok(distribution) => distribution.check().unwrap_err().to_string(),
            Err(error) => error.to_string(),
        };
        assert!(error.contains(cause), "{error}");
    }
}
