use crate::remarks::Sourced;
use ravedisk_fit::Guess;
use serde::Serialize;
use std::collections::BTreeMap;
use std::fmt;

/// What is read from a file of visibilities. It prints as a table for people, and serialises for programs.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct VisibilityInfo {
    /// `UVFITS`, `text`, `npz` or `npy`.
    pub format: &'static str,
    /// The columns, arrays or polarisations that were read.
    pub read_from: Vec<String>,
    /// The usable Stokes I visibilities. Each channel counts as one.
    pub points: u64,
    /// Those that were left out.
    pub dropped: DroppedVisibilities,
    /// The shortest and the longest usable baseline, in wavelengths.
    pub baselines_lambda: [f64; 2],
    /// The unit in which the file gives u and v.
    pub uv_unit: &'static str,
    /// The mean wavelength of the points, in µm.
    pub wavelength_um: Option<f64>,
    /// Their shortest and longest wavelength, in µm.
    pub wavelength_range_um: Option<[f64; 2]>,
    /// The noise of a point source's flux if the weights are right, 1/√Σw, in Jy.
    pub rms_jy: f64,
    /// The right ascension and the declination of the phase centre, at the file's own equinox.
    pub phase_center_deg: Option<[f64; 2]>,
    /// That equinox, unless it is J2000.
    pub equinox: Option<f64>,
    /// The array's name.
    pub telescope: Option<String>,
    /// The antennas' diameter, in metres.
    pub dish_m: Option<f64>,
    /// The source's name.
    pub object: Option<String>,
    /// For each field that the file states, the keywords, the evidence or the flag that gave it.
    pub sources: BTreeMap<&'static str, String>,
    /// The choices, under the name of the flag that overrides each.
    pub guesses: BTreeMap<String, Guess>,
    /// What was chosen, in sentences.
    pub notes: Vec<String>,
    /// What had to be assumed and may be wrong, in sentences.
    pub warnings: Vec<String>,
}

/// How many visibilities were left out. Each is counted under the first reason that applies.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DroppedVisibilities {
    /// With a flag, or with a weight that is not positive.
    pub flagged: u64,
    /// With a number that is NaN or infinite.
    pub not_finite: u64,
    /// At u = v = 0, as autocorrelations are.
    pub zero_baseline: u64,
}

impl VisibilityInfo {
    /// Keep the source of a field's value, and give the value.
    pub(super) fn record<T>(&mut self, field: &'static str, found: Option<Sourced<T>>) -> Option<T> {
        found.map(|found| {
            self.sources.insert(field, found.source);
            found.value
        })
    }
}

impl fmt::Display for VisibilityInfo {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [shortest, longest] = self.baselines_lambda;
        let wavelength = self.wavelength_um.zip(self.wavelength_range_um).map(|(mean, [least, most])| {
            let [least, most] = [least, most].map(|microns| format!("{microns:.1}"));
            if least == most { format!("{mean:.1} µm") } else { format!("{mean:.1} µm ({least} to {most})") }
        });
        let centre = self.phase_center_deg.map(|[ra, dec]| format!("RA {ra:.6}°, Dec {dec:.6}°"));
        let rows = [
            ("Object", "object", self.object.clone()),
            ("Format", "", Some(format!("visibilities, {}", self.format))),
            ("Read", "read_from", Some(self.read_from.join(", "))),
            ("Points", "", Some(format!("{} of Stokes I", self.points))),
            ("Baselines", "", Some(format!("{shortest:.0} to {longest:.0} λ"))),
            ("Unit of uv", "uv_unit", Some(self.uv_unit.to_owned())),
            ("Wavelength", "wavelength_um", wavelength),
            ("Noise", "", Some(format!("{:.3e} Jy, if the weights are right", self.rms_jy))),
            ("Centre", "phase_center_deg", centre),
            ("Telescope", "telescope", self.telescope.clone()),
            ("Dish", "dish_m", self.dish_m.map(|metres| format!("{metres:.1} m"))),
        ];
        let mut lines = Vec::new();
        for (label, field, value) in rows {
            let line = format!("{label:<11} {}", value.as_deref().unwrap_or("none"));
            lines.push(self.sources.get(field).map_or(line.clone(), |source| format!("{line:<48} from {source}")));
        }
        for (label, sentences) in [("note", &self.notes), ("warning", &self.warnings)] {
            lines.extend(sentences.iter().map(|sentence| format!("{label}: {sentence}")));
        }
        formatter.write_str(&lines.join("\n"))
    }
}
