use ravedisk_geometry::GeometryError;
use std::fmt;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

pub(crate) type Result<T, E = IoError> = std::result::Result<T, E>;

/// A file that cannot be read or written. It prints as one line: the file, the cause and the remedy.
#[derive(Debug)]
pub struct IoError {
    path: Option<PathBuf>,
    cause: Cause,
}

/// Why a file cannot be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The operating system refused.
    #[error(transparent)]
    System(#[from] std::io::Error),
    /// The contents cannot be used.
    #[error("{0}")]
    Invalid(String),
    /// The file leaves something open that an option settles.
    #[error("{problem}; give {flag}")]
    Needs {
        /// What is missing or ambiguous.
        problem: String,
        /// The command's flag that settles it.
        flag: &'static str,
    },
    /// The file is beyond a limit.
    #[error("{found} {what} exceed the limit of {limit}; {remedy}")]
    TooLarge {
        /// What was counted.
        what: &'static str,
        /// How many the file has, at least.
        found: u64,
        /// How many are allowed.
        limit: u64,
        /// What to do about it.
        remedy: &'static str,
    },
    /// Writing would replace an input, or a file that Rave has no record of writing.
    #[error("{0}, so it will not be replaced; choose another --out")]
    Occupied(&'static str),
    /// The values cannot describe an observation.
    #[error(transparent)]
    Geometry(#[from] GeometryError),
}

impl IoError {
    /// The file at fault, unless the input came from memory.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// What went wrong.
    pub fn cause(&self) -> &Cause {
        &self.cause
    }

    /// The operating system names only a cause.
    fn remedy(&self) -> &'static str {
        let Cause::System(error) = &self.cause else { return "" };
        match error.kind() {
            ErrorKind::NotFound if self.path().is_some_and(|path| path.to_string_lossy().ends_with(']')) => {
                "; leave out the brackets, and choose the image's HDU with --hdu"
            }
            ErrorKind::NotFound | ErrorKind::NotADirectory => "; check the path",
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "; free some space, or give --out on another disk",
            ErrorKind::FileTooLarge => "; raise the limit on a file's size, or give --out on another disk",
            ErrorKind::ReadOnlyFilesystem => "; give --out on another disk",
            ErrorKind::PermissionDenied => "; change its permissions, or choose another path",
            _ => "",
        }
    }

    /// The same error, met while a copy was made in the temporary folder, where `--out` is no remedy.
    pub(crate) fn in_temporary_folder(self) -> Self {
        let Cause::System(error) = &self.cause else { return self };
        match error.kind() {
            ErrorKind::StorageFull
            | ErrorKind::QuotaExceeded
            | ErrorKind::FileTooLarge
            | ErrorKind::ReadOnlyFilesystem => {
                Self::invalid(format!("the temporary folder cannot hold a copy: {error}; set TMPDIR to another"))
            }
            _ => self,
        }
    }

    pub(crate) fn invalid(problem: impl Into<String>) -> Self {
        Cause::Invalid(problem.into()).into()
    }

    pub(crate) fn needs(problem: impl Into<String>, flag: &'static str) -> Self {
        Cause::Needs { problem: problem.into(), flag }.into()
    }
}

impl<C: Into<Cause>> From<C> for IoError {
    fn from(cause: C) -> Self {
        Self { path: None, cause: cause.into() }
    }
}

impl fmt::Display for IoError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self.path.as_ref().map_or(String::new(), |path| format!("{}: ", path.display()));
        formatter.write_str(&one_line(&format!("{place}{}{}", self.cause, self.remedy())))
    }
}

impl std::error::Error for IoError {}

/// Do `work`, and blame `path` for any error that names no other file.
pub(crate) fn in_file<'a, T>(path: impl Into<Option<&'a Path>>, work: impl FnOnce() -> Result<T>) -> Result<T> {
    work().map_err(|error| IoError { path: error.path.or(path.into().map(Path::to_owned)), cause: error.cause })
}

/// `text` with nothing that could break a line or steer a terminal.
pub(crate) fn one_line(text: &str) -> String {
    text.replace(|character: char| character.is_control() || matches!(character, '\u{2028}' | '\u{2029}'), " ")
}

/// A piece of someone's file, short enough for a message.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let ellipsis = if text.chars().count() > LONGEST { "…" } else { "" };
    format!("'{}{ellipsis}'", text.chars().take(LONGEST).collect::<String>())
}
