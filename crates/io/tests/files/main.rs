//! Files that the tests write themselves, byte by byte, read back against what they were made from.

mod choices;
mod correction;
mod error_maps;
mod clusters;
mod folders;
mod forms;
mod gzipped;
mod masks;
mod poles;
mod origins;
mod plane_beams;
mod psf;
mod quality;
mod psf_faults;
mod refusals;
mod regions;
mod results;
mod spectra;
mod support;
mod text;
mod tiles;
