use crate::polyline::Polyline;
use crate::{Plugin, PluginError, VerticalDistribution};
use rand::Rng;
use serde::{Deserialize, Serialize};

/// Straight lines through tabulated densities, and zero beyond them.
///
/// Only the shape counts: it is normalised, and scaled so that its height is its HWHM.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "Columns", into = "Columns")]
pub struct Table {
    columns: Columns,
    polyline: Polyline,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Columns {
    z: Vec<f64>,
    density: Vec<f64>,
}

impl Table {
    /// The `density` at distances `z` from the midplane, which rise. Both are in any unit.
    pub fn new(z: Vec<f64>, density: Vec<f64>) -> Result<Self, PluginError> {
        Columns { z, density }.try_into()
    }

    fn from_valid(columns: Columns) -> Self {
        let midplane = (columns.z[0] > 0.0).then_some((0.0, columns.density[0]));
        let rows = columns.z.iter().copied().zip(columns.density.iter().copied());
        let polyline = Polyline::through(midplane.into_iter().chain(rows));
        let hwhm = polyline.half_width(|z| polyline.value(z));
        Self { columns, polyline: polyline.in_units_of(hwhm).normalised() }
    }
}

impl Columns {
    fn fault(&self) -> Option<String> {
        let Self { z, density } = self;
        if z.len() != density.len() || z.len() < 2 {
            Some(format!("has {} values of z and {} of density; give two or more rows of both", z.len(), density.len()))
        } else if let Some(bad) = z.iter().find(|z| !(0.0..1e100).contains(*z)) {
            Some(format!("has z = {bad}; give one side of the midplane, from z = 0 up"))
        } else if let Some(pair) = z.windows(2).find(|pair| pair[1] <= pair[0] * (1.0 + 1e-9)) {
            Some(format!("has z = {} after {}; sort the rows so that z rises", pair[1], pair[0]))
        } else if let Some(bad) = density.iter().find(|density| !(0.0..1e100).contains(*density)) {
            Some(format!("has a density of {bad}; give finite values of 0 or more"))
        } else {
            density.iter().all(|density| !density.is_normal()).then(|| "is all zero; give a positive density".into())
        }
    }
}

/// A triangle.
impl Default for Columns {
    fn default() -> Self {
        Self { z: vec![0.0, 2.0], density: vec![1.0, 0.0] }
    }
}

/// A triangle.
impl Default for Table {
    fn default() -> Self {
        Self::from_valid(Columns::default())
    }
}

impl TryFrom<Columns> for Table {
    type Error = PluginError;

    fn try_from(columns: Columns) -> Result<Self, PluginError> {
        match columns.fault() {
            Some(fault) => Err(PluginError::Invalid(format!("the vertical table {fault}"))),
            None => Ok(Self::from_valid(columns)),
        }
    }
}

impl From<Table> for Columns {
    fn from(table: Table) -> Self {
        table.columns
    }
}

impl Plugin for Table {
    fn summary(&self) -> &str {
        "a table of z and density; the height is the HWHM"
    }
}

#[typetag::serde(name = "table")]
impl VerticalDistribution for Table {
    fn density(&self, z: f64) -> f64 {
        self.polyline.value(z)
    }

    fn characteristic(&self, step: f64, out: &mut [f64]) {
        self.polyline.transform(step, out);
    }

    fn sample(&self, random: &mut dyn Rng, out: &mut [f64]) {
        self.polyline.sample(random, out);
    }

    fn hwhm(&self) -> f64 {
        1.0
    }
}
