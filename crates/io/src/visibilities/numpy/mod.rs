//! numpy's `.npy` and `.npz`.

mod array;
mod labels;
mod npy;
mod npz;

pub(super) use array::{MAGIC, pickled};
pub(super) use npy::Npy;
pub(super) use npz::Npz;
