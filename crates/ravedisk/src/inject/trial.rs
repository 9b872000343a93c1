use crate::Error;
use ravedisk_methods::{FitResult, Observer};

/// A planted disk, which can be fitted in any number of draws of the noise.
pub(super) trait Trial: Sync {
    /// Fit it in the draw with this index.
    fn fit(&self, index: u64, observer: &dyn Observer) -> Result<FitResult, Error>;
}
