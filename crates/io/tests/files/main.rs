//! Files that the tests write themselves, byte by byte, read back against what they were made from.

mod choices;
mod clusters;
mod correction;
mod error_maps;
mod folders;
mod forms;
mod gzipped;
mod masks;
mod origins;
mod plane_beams;
mod poles;
mod psf;
mod psf_faults;
mod quality;
mod refusals;
mod regions;
mod results;
mod spectra;
mod support;
mod telescopes;
mod text;
mod tiles;
mod visibilities;
