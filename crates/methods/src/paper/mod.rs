//! The method of Han, Wyatt & Matrà (2022).

mod reduction;
mod settings;

pub use reduction::{Columns, Outline, Reduction, Rings};
pub use settings::Annuli;

use crate::{Fit, FitError, FitOptions, Method, Observer};
use ravedisk_geometry::Observation;
use ravedisk_plugin::Plugin;

#[typetag::serde(name = "annuli")]
impl Method for Annuli {
    fn fit(&self, _: &Observation, _: &FitOptions, _: &dyn Observer) -> Result<Fit, FitError> {
        self.check()?;
        Err(FitError::Unfit("the method annuli cannot fit yet; use --method joint".into()))
    }
}
