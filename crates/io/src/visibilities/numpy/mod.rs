//! numpy's `.npy` and `.npz`.

mod array;
mod labels;
mod npy;
mod npz;
mod write;

pub use labels::Labels;
pub use write::ModelArchives;

pub(super) use array::{MAGIC, pickled};
pub(super) use npy::Npy;
pub(super) use npz::Npz;
