//! The facade's errors as Python's exceptions.

use pyo3::{PyErr, import_exception};
use ravedisk::{Error, io::Cause};

import_exception!(ravedisk._errors, SettingError);
import_exception!(ravedisk._errors, InputError);
import_exception!(ravedisk._errors, FitError);

pub(crate) fn to_python(error: impl Into<Error>) -> PyErr {
    let error = error.into();
    let message = with_keywords(&error.to_string());
    let mut root = &error;
    while let Error::InFile { error, .. } = root {
        root = error;
    }
    match root {
        Error::Io(error) => match error.cause() {
            Cause::System(error) => std::io::Error::new(error.kind(), message).into(),
            Cause::Occupied(_) => std::io::Error::new(std::io::ErrorKind::AlreadyExists, message).into(),
            _ => InputError::new_err(message),
        },
        Error::Fit(_) => FitError::new_err(message),
        Error::Setting { .. } | Error::Usage(_) | Error::Plugin(_) => SettingError::new_err(message),
        _ => InputError::new_err(message),
    }
}

/// A message with each of the command's flags, such as `--pixel-scale`, spelt as its keyword.
fn with_keywords(message: &str) -> String {
    let respell = |word: &str| match word.strip_prefix("--") {
        Some(flag) if !flag.starts_with("help") => flag.replace('-', "_"),
        _ => word.to_owned(),
    };
    message.split(' ').map(respell).collect::<Vec<_>>().join(" ")
}
