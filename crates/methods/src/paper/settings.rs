use super::Reduction;
use ravedisk_plugin::{Parameter, Plugin, PluginError};
use ravedisk_solvers::{Inversion, LinearSolver};
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Value, json};
use std::sync::Arc;

/// The most annuli that a fit may have.
pub(super) const MOST_ANNULI: usize = 100;

/// The method of Han, Wyatt & Matrà (2022): the median of many fits with annuli of random widths.
///
/// Lengths are in arcsec. A setting that is `None` is chosen from the image.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Annuli {
    /// The number of annuli of the radial fit.
    pub annuli: Option<usize>,
    /// The number of annuli of the height fit, which 0 skips. By default it is skipped below 75°.
    pub height_annuli: Option<usize>,
    /// The number of sets of boundaries, in the first fit and again in the second.
    pub fits: usize,
    /// What finds the annuli's brightnesses.
    #[serde(deserialize_with = "by_name_or_table")]
    pub solver: Arc<dyn LinearSolver>,
    /// How the radial fit reduces the image: by default in columns from 75°, and in rings below.
    #[serde(deserialize_with = "by_name_or_table")]
    pub reduction: Option<Arc<dyn Reduction>>,
    /// Whether to fit the radial profile of each side as well.
    pub sides: bool,
    /// The least width of an annulus, over the mean.
    pub narrowest: f64,
    /// The greatest width of an annulus, over the mean.
    pub widest: f64,
    /// The S/N that a typical bin must keep, when the number of annuli is chosen.
    pub bin_snr: f64,
    /// The Savitzky–Golay window, in mean widths of an annulus. 0 turns it off.
    pub smoothing: f64,
    /// The half-width of the strip that holds the disk.
    pub y_max: Option<f64>,
    /// The half-width of the midplane strip.
    pub y_mid: Option<f64>,
    /// The share of a bin's misfit that one step of the height iteration corrects.
    pub q: f64,
    /// Radii whose brightness is within so many σ of zero are left out of the height fit.
    pub faint_sigma: f64,
    /// The height assumed wherever none is fitted.
    pub faint_height: Option<f64>,
    /// The radii between which the height is fitted, in place of `faint_sigma`.
    pub height_range: Option<[f64; 2]>,
    /// How many inclinations are tried, when none is given.
    pub inclinations: usize,
}

impl Default for Annuli {
    fn default() -> Self {
        Self {
            annuli: None,
            height_annuli: None,
            fits: 100,
            solver: Arc::new(Inversion),
            reduction: None,
            sides: false,
            narrowest: 0.3,
            widest: 2.0,
            bin_snr: 20.0,
            smoothing: 1.5,
            y_max: None,
            y_mid: None,
            q: 0.3,
            faint_sigma: 3.0,
            faint_height: None,
            height_range: None,
            inclinations: 7,
        }
    }
}

impl Plugin for Annuli {
    fn summary(&self) -> &str {
        "the paper's method: the median of many fits with annuli of random widths"
    }

    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::new("fits", self.fits as f64, 1.0..=10_000.0, "sets of boundaries in each of the two fits"),
            Parameter::new("narrowest", self.narrowest, 0.0..=1.0, "the least width of an annulus, over the mean"),
            Parameter::new("widest", self.widest, 1.0..=10.0, "the greatest width of an annulus, over the mean"),
            Parameter::new("bin_snr", self.bin_snr, 1.0..=1000.0, "the S/N of a bin that sets the number of annuli"),
            Parameter::new("smoothing", self.smoothing, 0.0..=5.0, "the smoothing window, in widths of an annulus"),
            Parameter::new("q", self.q, 0.01..=1.0, "the step of the height iteration"),
            Parameter::new("faint_sigma", self.faint_sigma, 0.0..=100.0, "the significance that a height needs"),
            Parameter::new("inclinations", self.inclinations as f64, 3.0..=50.0, "how many inclinations are tried"),
        ]
    }

    fn check(&self) -> Result<(), PluginError> {
        const WIDEST_FIELD: f64 = 1e5;
        let most = MOST_ANNULI as f64;
        let [inner, outer] = self.height_range.map_or([None; 2], |range| range.map(Some));
        let optional = [
            ("annuli", self.annuli.map(|count| count as f64), 1.0..=most),
            ("height_annuli", self.height_annuli.map(|count| count as f64), 0.0..=most),
            ("y_max", self.y_max, 1e-4..=WIDEST_FIELD),
            ("y_mid", self.y_mid, 1e-4..=self.y_max.unwrap_or(WIDEST_FIELD)),
            ("faint_height", self.faint_height, 0.0..=WIDEST_FIELD),
            ("the end of height_range", outer, 1e-4..=WIDEST_FIELD),
            ("the start of height_range", inner, 0.0..=outer.unwrap_or(WIDEST_FIELD)),
        ];
        let given =
            optional.into_iter().filter_map(|(name, value, range)| Some(Parameter::new(name, value?, range, "")));
        given.chain(self.parameters()).try_for_each(|parameter| parameter.check())?;
        self.solver.check()?;
        self.reduction.as_ref().map_or(Ok(()), |reduction| reduction.check())
    }
}

/// Reads a plug-in from its table, or from its bare name.
fn by_name_or_table<'de, D: Deserializer<'de>, T: DeserializeOwned>(deserializer: D) -> Result<T, D::Error> {
    let table = match Value::deserialize(deserializer)? {
        Value::String(name) => json!({ "name": name }),
        table => table,
    };
    serde_json::from_value(table).map_err(D::Error::custom)
}

#[cfg(test)]
mod tests {
    use super::*;
    use ravedisk_fit::Method;

    fn read(settings: Value) -> Box<dyn Method> {
        serde_json::from_value(settings).unwrap()
    }

    #[test]
    fn plug_ins_are_read_by_name_and_survive_a_round_trip() {
        let saved = json!(read(json!({"name": "annuli", "solver": "telesco", "reduction": "rings", "annuli": 7})));
        assert_eq!(saved["solver"]["name"], "telesco");
        assert_eq!(saved["reduction"]["name"], "rings");
        assert_eq!(json!(read(saved.clone())), saved);
        assert!(read(json!(&Annuli::default() as &dyn Method)).check().is_ok());
    }

    #[test]
    fn settings_out_of_range_are_named() {
        for (key, value) in [("annuli", json!(100_000_000)), ("q", json!(0)), ("height_range", json!([3, 2]))] {
            let error = read(json!({"name": "annuli", key: value})).check().unwrap_err();
            assert!(error.to_string().contains(key), "{error}");
        }
    }
}
