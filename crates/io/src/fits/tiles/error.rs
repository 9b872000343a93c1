use crate::error::IoError;

pub(super) fn undecodable() -> IoError {
    IoError::invalid("a compressed tile cannot be decoded; save or download the file again")
}

pub(super) fn unsupported(what: &str) -> IoError {
    IoError::invalid(format!("{what} cannot be read; save the image uncompressed"))
}
