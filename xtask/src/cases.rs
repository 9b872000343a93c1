//! `cargo xtask cases`
//!
//! The last bits of an image differ between CPUs, so images are compared by their numbers rather than their bytes.

use crate::{Outcome, root};
use rand::RngExt;
use ravedisk::geometry::random_stream;
use ravedisk::io::{InputOptions, IoError, VisibilityOptions, read_observation, read_visibilities, write_file};
use ravedisk::ndarray::{Array2, ArrayView2, Axis};
use ravedisk::{DiskModel, Registry};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

const EXAMPLE: &str = "data/example.fits";
const EXAMPLE_VISIBILITIES: &str = "data/example.npz";
const MODELS: &str = "data/cases";
const FINGERPRINTS: &str = "data/cases/fingerprints.json";
const IMAGES: &str = "target/cases";

/// How much an image may differ, relative to its norm.
const TOLERANCE: f64 = 1e-5;

/// An image's projections on a few fixed random patterns. Any change to the image changes them by about its own norm.
type Fingerprint = [f64; 4];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Change nothing in data/, and fail if a model no longer gives what is recorded there
    #[arg(long)]
    check: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Outcome {
    fs::create_dir_all(root().join(IMAGES))?;
    let example = simulate(&root().join(EXAMPLE).with_extension("toml"), "example")?;
    let mut cases = BTreeMap::new();
    for entry in fs::read_dir(root().join(MODELS))? {
        let model = entry?.path();
        if let Some(name) = model.file_name().and_then(|name| name.to_str()?.strip_suffix(".toml")) {
            cases.insert(name.to_owned(), simulate(&model, name)?);
        }
    }
    let visibilities = simulate_visibilities()?;
    println!("Made {} images and a set of visibilities in {IMAGES}", cases.len() + 1);
    if arguments.check {
        return check(&example, &visibilities, &cases);
    }
    fs::copy(visibilities, root().join(EXAMPLE_VISIBILITIES))?;
    fs::copy(root().join(IMAGES).join("example.fits"), root().join(EXAMPLE))?;
    let prints: BTreeMap<_, _> = cases.iter().map(|(name, image)| (name, fingerprint(image.view()))).collect();
    Ok(fs::write(root().join(FINGERPRINTS), serde_json::to_string_pretty(&prints)? + "\n")?)
}

fn check(example: &Array2<f64>, visibilities: &Path, cases: &BTreeMap<String, Array2<f64>>) -> Outcome {
    let mut recorded: BTreeMap<String, Fingerprint> = serde_json::from_slice(&fs::read(root().join(FINGERPRINTS))?)?;
    let mut stale = Vec::new();
    if !matches(example.view(), fingerprint(read(&root().join(EXAMPLE))?.view())) {
        stale.push(EXAMPLE.to_owned());
    }
    if !same_visibilities(visibilities, &root().join(EXAMPLE_VISIBILITIES))? {
        stale.push(EXAMPLE_VISIBILITIES.to_owned());
    }
    for (name, image) in cases {
        if !recorded.remove(name).is_some_and(|print| matches(image.view(), print)) {
            stale.push(name.clone());
        }
    }
    stale.extend(recorded.into_keys());
    if stale.is_empty() {
        return Ok(());
    }
    Err(format!("not as recorded: {}; if that is meant, run `cargo xtask cases`", stale.join(", ")).into())
}

/// Write a model's image, and read it back as a fit would.
fn simulate(model: &Path, name: &str) -> Outcome<Array2<f64>> {
    let path = root().join(IMAGES).join(name).with_extension("fits");
    write_file(&path, DiskModel::read(model, &Registry::builtin())?.simulate_fits()?)?;
    read(&path)
}

fn read(path: &Path) -> Outcome<Array2<f64>> {
    Ok(read_observation(path.to_owned(), &InputOptions::default())?.observation.image().to_owned())
}

/// Write the example's visibilities, and say where.
fn simulate_visibilities() -> Outcome<PathBuf> {
    let model = DiskModel::read(&root().join(EXAMPLE).with_extension("toml"), &Registry::builtin())?;
    let path = root().join(IMAGES).join("example.npz");
    model.simulate_with_array()?.write(&path)?;
    Ok(path)
}

/// Whether two files have the same labels, and each of their columns matches as an image would.
fn same_visibilities(made: &Path, recorded: &Path) -> Outcome<bool> {
    let read = |path| {
        let mut rows = Vec::new();
        let info = read_visibilities(path, &VisibilityOptions::default(), |block| {
            rows.extend(block.iter().map(|row| [row.u, row.v, row.re, row.im, row.weight]));
            Ok::<(), IoError>(())
        })?;
        Ok::<_, IoError>((Array2::from(rows), (info.wavelength_um, info.dish_m, info.phase_center_deg, info.object)))
    };
    let ((made, labels), (recorded, recorded_labels)) = (read(made)?, read(recorded)?);
    let mut columns = made.axis_chunks_iter(Axis(1), 1).zip(recorded.axis_chunks_iter(Axis(1), 1));
    Ok(labels == recorded_labels && columns.all(|(made, recorded)| matches(made, fingerprint(recorded))))
}

fn fingerprint(image: ArrayView2<f64>) -> Fingerprint {
    [0, 1, 2, 3].map(|pattern| {
        let mut random = random_stream(0, "fingerprint", pattern);
        image.iter().map(|&value| if random.random() { value } else { -value }).sum()
    })
}

fn matches(image: ArrayView2<f64>, recorded: Fingerprint) -> bool {
    let norm = image.iter().map(|value| value * value).sum::<f64>().sqrt();
    fingerprint(image).iter().zip(recorded).all(|(found, recorded)| (found - recorded).abs() <= TOLERANCE * norm)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fingerprint_forgives_rounding_but_not_a_changed_pixel_or_a_flip() {
        let image = Array2::from_shape_fn((50, 60), |(row, column)| (row as f64 * 0.3 + column as f64).sin());
        let recorded = fingerprint(image.view());
        assert!(matches(image.mapv(|value| f64::from(value as f32)).view(), recorded));
        assert!(!matches(image.slice(ravedisk::ndarray::s![..;-1, ..]), recorded));
        let mut changed = image;
        changed[[7, 9]] += 0.01;
        assert!(!matches(changed.view(), recorded));
    }
}
