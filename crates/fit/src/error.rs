use ravedisk_geometry::GeometryError;
use ravedisk_plugin::PluginError;

/// Why a fit could not be made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FitError {
    /// The observer asked to stop.
    #[error("the fit was cancelled")]
    Cancelled,
    /// A setting does not suit this image or method.
    #[error("{flag} {value}: {remedy}")]
    Setting {
        /// The flag, such as `--r-max`.
        flag: &'static str,
        /// Its value.
        value: String,
        /// What is wrong, and what to give instead.
        remedy: String,
    },
    /// The image cannot be fitted, in a sentence that names the cause and the remedy.
    #[error("{0}")]
    Unfit(String),
    /// A plug-in refused its settings.
    #[error(transparent)]
    Plugin(#[from] PluginError),
    /// An array or a grid is not valid.
    #[error(transparent)]
    Geometry(#[from] GeometryError),
}
