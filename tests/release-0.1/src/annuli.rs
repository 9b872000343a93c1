//! Frozen: `ravedisk-annuli` as release 0.1 has it. Never edit this file.

use crate::AutoTraits;
use ndarray::{Array2, Array3};
use ravedisk_annuli::{Annulus, Disk, Exact, MonteCarlo, Renderer};
use ravedisk_geometry::{Arcsec, Grid, Orientation, Psf};
use ravedisk_plugin::Plugin;
use ravedisk_scattering::PhaseFunction;
use ravedisk_vertical::VerticalDistribution;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fmt::Debug;
use std::sync::Arc;

implements!(Annulus: Debug + Clone + Copy + PartialEq + AutoTraits);
fn annulus(it: &Annulus) {
    let _: Arcsec = it.inner;
    let _: Arcsec = it.outer;
    let _: f64 = it.flux;
    let _: Arcsec = it.height;
    let _ = |inner, outer, flux, height| Annulus { inner, outer, flux, height };
}

implements!(Disk: Debug + Clone + Send + Sync + Unpin);
fn disk(it: &Disk) {
    let _: Vec<Annulus> = it.annuli;
    let _: Orientation = it.orientation;
    let _: &Arc<dyn VerticalDistribution> = &it.vertical;
    let _: &Arc<dyn PhaseFunction> = &it.phase;
    let _: bool = it.polarized;
    let _: fn(Vec<Annulus>, Orientation) -> Disk = Disk::new;
    let _: fn(&[f64], &[f64], &[f64], Orientation) -> Disk = Disk::from_samples;
    let _: fn(&Disk) -> f64 = Disk::flux;
}

fn disk_from_functions(
    r_max: Arcsec,
    count: usize,
    brightness: impl Fn(Arcsec) -> f64,
    height: impl Fn(Arcsec) -> Arcsec,
    orientation: Orientation,
) -> Disk {
    Disk::from_functions(r_max, count, brightness, height, orientation)
}

implements!(Exact: Debug + Clone + Copy + Default + Serialize + DeserializeOwned + Plugin + Renderer + AutoTraits);
fn exact() {
    let _: Exact = Exact;
}

implements!(MonteCarlo: Debug + Clone + Copy + Serialize + DeserializeOwned + Default + Plugin + Renderer + AutoTraits);
fn monte_carlo() {
    let _: fn(usize) -> MonteCarlo = MonteCarlo::new;
}

implements!(dyn Renderer: Plugin + Serialize);
implements!(Box<dyn Renderer>: DeserializeOwned);
fn renderer<T: Renderer + ?Sized>() {
    let _: fn(&T, &Disk, &Grid, &Psf, u64) -> Array2<f64> = T::render;
    let _: fn(&T, &Disk, &Grid, &Psf, u64) -> Array3<f64> = T::render_apart;
}

/// An implementation from outside, with only the required methods.
#[derive(Debug, Serialize, Deserialize)]
struct LeastRenderer;

impl Plugin for LeastRenderer {
    fn summary(&self) -> &str {
        unimplemented!()
    }
}

#[typetag::serde]
impl Renderer for LeastRenderer {
    fn render(&self, _: &Disk, _: &Grid, _: &Psf, _: u64) -> Array2<f64> {
        unimplemented!()
    }
}

/// An implementation from outside, with every method.
#[derive(Debug, Serialize, Deserialize)]
struct FullRenderer;

impl Plugin for FullRenderer {
    fn summary(&self) -> &str {
        unimplemented!()
    }
}

#[typetag::serde]
impl Renderer for FullRenderer {
    fn render(&self, _: &Disk, _: &Grid, _: &Psf, _: u64) -> Array2<f64> {
        unimplemented!()
    }
    fn render_apart(&self, _: &Disk, _: &Grid, _: &Psf, _: u64) -> Array3<f64> {
        unimplemented!()
    }
}
