//! What the settings have to do with visibilities, which can be read but not yet fitted.

use crate::{Error, Settings};
use ravedisk_io::VisibilityOptions;

impl Settings {
    /// How these settings read visibilities.
    #[doc(hidden)]
    pub fn visibility_options(&self) -> VisibilityOptions {
        let mut options = VisibilityOptions::default();
        options.wavelength_um = self.wavelength();
        options
    }

    /// An error if the file to fit holds visibilities.
    #[doc(hidden)]
    pub fn refuse_visibilities(&self) -> Result<(), Error> {
        Ok(self.path("image").map_or(Ok(()), |path| ravedisk_io::refuse_visibilities(&path))?)
    }
}
