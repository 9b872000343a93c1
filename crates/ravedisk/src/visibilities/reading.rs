//! Each file is averaged as it is read, and the sets are then checked against each other.

use super::origin::Origin;
use super::{VisibilityInput, pointings, remarks, twins};
use crate::settings::Fields;
use crate::{Error, Settings, memory};
use ravedisk_geometry::{Averager, Visibilities, Visibility, VisibilitySet};
use ravedisk_io::{VisibilityInfo, VisibilityOptions};
use ravedisk_methods::{FitError, Guess, Observer};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// However many sets share the memory, each may keep this many rows.
const FEWEST_ROWS: usize = 1 << 15;

/// What stands for one file among those of a fit.
#[derive(Debug, Clone)]
pub enum VisibilitySource {
    /// A file that is still to be read.
    File(PathBuf),
    /// Arrays, or the fields of a Measurement Set. The settings `wavelength`, `uv-unit` and `field` are for whoever
    /// reads them to apply.
    Memory(Vec<AveragedSet>),
}

/// A set, with what its file says about it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AveragedSet {
    /// The rows, and their name.
    pub set: VisibilitySet,
    /// The right ascension and the declination of the phase centre.
    pub phase_center_deg: Option<[f64; 2]>,
    /// The antennas' diameter in metres. The setting `dish` wins over it.
    pub dish_m: Option<f64>,
    /// The source's name.
    pub object: Option<String>,
    /// What was chosen, each a sentence.
    pub notes: Vec<String>,
    /// What had to be assumed, each a sentence.
    pub warnings: Vec<String>,
    /// The choices, under the name of the setting that overrides each.
    pub guesses: BTreeMap<String, Guess>,
    /// The phase centre's equinox, unless it is J2000.
    pub(super) equinox: Option<f64>,
    pub(super) origin: Option<Origin>,
}

impl AveragedSet {
    /// A set of which nothing else is known.
    pub fn new(set: VisibilitySet) -> Self {
        let (notes, warnings, guesses, equinox, origin) = Default::default();
        Self { set, phase_center_deg: None, dish_m: None, object: None, notes, warnings, guesses, equinox, origin }
    }

    /// The rows that the [`Averager`] of each of so many `sets` may keep.
    pub fn most_rows(sets: usize) -> usize {
        (Averager::USUAL_ROWS / sets.max(1)).max(FEWEST_ROWS)
    }

    /// The usable rows of its file, which is read again. A set with no file gives the rows that it holds.
    #[doc(hidden)]
    pub fn every_row(&self, observer: &dyn Observer) -> Result<Vec<Visibility>, Error> {
        let Some(origin) = &self.origin else { return Ok(self.set.rows().to_vec()) };
        origin.check_unchanged()?;
        let _memory = memory::to_write_visibilities(self.set.points() as usize)?;
        let mut rows = Vec::new();
        ravedisk_io::read_visibilities(&origin.path, &origin.options, |block| {
            rows.extend_from_slice(block);
            if observer.is_cancelled() { Err(Error::from(FitError::Cancelled)) } else { Ok(()) }
        })?;
        Ok(rows)
    }

    fn read(mut origin: Origin, name: &str, observer: &dyn Observer) -> Result<Self, Error> {
        let _memory = memory::to_read_visibilities(origin.most_rows)?;
        let mut averager = Averager::new(origin.most_rows);
        let info = ravedisk_io::read_visibilities(&origin.path, &origin.options, |block| {
            averager.push(block);
            if observer.is_cancelled() { Err(Error::from(FitError::Cancelled)) } else { Ok(()) }
        })?;
        origin.is_uvfits = info.format == "UVFITS";
        let VisibilityInfo { phase_center_deg, equinox, dish_m, object, notes, warnings, mut guesses, sources, .. } =
            info;
        if let Some((metres, source)) = dish_m.zip(sources.get("dish_m")) {
            let guess = guesses.entry("dish".into()).or_default();
            (guess.value, guess.source) = (metres.to_string(), source.clone());
        }
        let (set, origin) = (averager.finish(name)?, Some(origin));
        Ok(Self { set, phase_center_deg, dish_m, object, notes, warnings, guesses, equinox, origin })
    }
}

impl Settings {
    /// Read the files of visibilities that the setting `image` names. Rows are averaged if there are very many.
    pub fn read_visibilities(&self, observer: &dyn Observer) -> Result<VisibilityInput, Error> {
        self.image()?;
        self.gather_visibilities(self.files().into_iter().map(VisibilitySource::File).collect(), observer)
    }

    /// The same for `sources`, in place of the setting `image`.
    #[doc(hidden)]
    pub fn gather_visibilities(
        &self,
        sources: Vec<VisibilitySource>,
        observer: &dyn Observer,
    ) -> Result<VisibilityInput, Error> {
        let paths: Vec<_> = sources.iter().filter_map(VisibilitySource::path).map(Path::to_owned).collect();
        check_files(&paths)?;
        self.refuse_those_of_images()?;
        let dishes = self.dish_of_each(sources.len())?;
        let fields_of = |source: &VisibilitySource| match source {
            VisibilitySource::File(path) => self.fields_of(path),
            VisibilitySource::Memory(sets) => Ok(vec![None; sets.len()]),
        };
        let fields = sources.iter().map(fields_of).collect::<Result<Vec<_>, _>>()?;
        let total = fields.iter().map(Vec::len).sum();

        let mut parts = Vec::new();
        for ((source, fields), dish_m) in sources.into_iter().zip(fields).zip(dishes) {
            match source {
                VisibilitySource::Memory(sets) => {
                    parts.extend(sets.into_iter().map(|set| AveragedSet { dish_m: dish_m.or(set.dish_m), ..set }));
                }
                VisibilitySource::File(path) => {
                    for &field in &fields {
                        observer.step("reading", parts.len(), total)?;
                        let mut options = self.visibility_options();
                        (options.field, options.dish_m) = (field, dish_m);
                        let name = set_name(&path, &paths, field.filter(|_| fields.len() > 1));
                        let most_rows = AveragedSet::most_rows(total);
                        let origin = Origin::new(&path, set_name(&path, &paths, None), options, most_rows);
                        parts.push(AveragedSet::read(origin, &name, observer)?);
                    }
                }
            }
        }
        self.combine(&parts)
    }

    fn combine(&self, parts: &[AveragedSet]) -> Result<VisibilityInput, Error> {
        twins::refuse(parts)?;
        let mut notes = remarks::merge(parts, |part| &part.notes);
        let mut warnings = remarks::merge(parts, |part| &part.warnings);
        let centers = pointings::place(parts, self.phase_centers(), &mut notes, &mut warnings)?;
        let sets = parts.iter().zip(centers).map(|(part, center)| {
            part.dish_m.into_iter().fold(part.set.clone().with_phase_center(center), VisibilitySet::with_dish)
        });
        let visibilities = Visibilities::new(sets.collect())?;
        let lacking = parts.iter().filter(|part| part.set.wavelength_um().is_none());
        let lacking = lacking.map(|part| part.set.name()).collect::<Vec<_>>().join(", ");
        if !lacking.is_empty() && parts.len() > 1 {
            notes.push(format!("No wavelength is stated in {lacking}, so the files are taken to be of one band."));
        }
        if !lacking.is_empty() && self.dish().is_some() {
            warnings.push(format!("--dish was ignored for {lacking}, because a primary beam needs --wavelength too."));
        }
        if parts.len() == 1 && self.per_file().is_some() {
            warnings.push("--per-file was ignored, because there is only one file.".into());
        }
        Ok(VisibilityInput {
            visibilities,
            notes,
            warnings,
            guesses: remarks::merge_guesses(parts),
            object: parts.iter().find_map(|part| part.object.clone()),
            phase_center_deg: pointings::origin(parts, self.phase_centers().is_some()),
            parts: parts.to_vec(),
        })
    }

    /// Describe each field of `file` that these settings would read.
    #[doc(hidden)]
    pub fn inspect_visibilities(&self, file: &Path) -> Result<Vec<VisibilityInfo>, Error> {
        let files = self.files();
        let dishes = self.dish_of_each(files.len())?;
        let dish_m = files.iter().zip(dishes).find_map(|(named, dish_m)| dish_m.filter(|_| named == file));
        let inspect = |field| {
            let mut options = self.visibility_options();
            (options.field, options.dish_m) = (field, dish_m.or(options.dish_m));
            Ok(ravedisk_io::inspect_visibilities(file, &options)?)
        };
        self.fields_of(file)?.into_iter().map(inspect).collect()
    }

    /// How these settings read a file of visibilities. A list of fields or of dishes is left out.
    #[doc(hidden)]
    pub fn visibility_options(&self) -> VisibilityOptions {
        let mut options = VisibilityOptions::default();
        (options.wavelength_um, options.uv_unit) = (self.wavelength(), self.uv_unit());
        if let Some(Fields::Listed(ids)) = self.field() {
            options.field = ids.first().copied().filter(|_| ids.len() == 1);
        }
        options.dish_m = self.dish().filter(|dishes| dishes.len() == 1).map(|dishes| dishes[0]);
        options
    }

    /// Whether the setting `image` is for [`Self::read_visibilities`], which reads it or says what is wrong with it.
    #[doc(hidden)]
    pub fn names_visibilities(&self) -> bool {
        let files = self.files();
        files.len() > 1 || files.iter().any(|file| ravedisk_io::holds_visibilities(file))
    }

    /// The fields to read from a file, each as a set of its own. `None` is the only one that it has.
    fn fields_of(&self, path: &Path) -> Result<Vec<Option<u32>>, Error> {
        let ids = match self.field() {
            None => Vec::new(),
            Some(Fields::Listed(ids)) if ids.len() == 1 => ids,
            Some(wanted) => match (wanted, ravedisk_io::visibility_fields(path)?) {
                // The reader says what it makes of a field in a file that has none.
                (Fields::Listed(ids), present) if present.is_empty() => ids[..1].to_vec(),
                (Fields::Listed(ids), _) | (Fields::All, ids) => ids,
            },
        };
        Ok(if ids.is_empty() { vec![None] } else { ids.into_iter().map(Some).collect() })
    }

    fn dish_of_each(&self, files: usize) -> Result<Vec<Option<f64>>, Error> {
        match self.dish().unwrap_or_default()[..] {
            [] => Ok(vec![None; files]),
            [only] => Ok(vec![Some(only); files]),
            ref each if each.len() == files => Ok(each.iter().copied().map(Some).collect()),
            ref each => Err(Error::Usage(format!(
                "--dish gives {} diameters; give one, or as many as there are files, which is {files}",
                each.len()
            ))),
        }
    }
}

impl VisibilitySource {
    fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Memory(_) => None,
        }
    }
}

/// Find what is wrong with any of the files before the first is read, which may take long.
fn check_files(paths: &[PathBuf]) -> Result<(), Error> {
    for (index, path) in paths.iter().enumerate() {
        if path.is_file() && !ravedisk_io::holds_visibilities(path) {
            return Err(Error::Usage(format!(
                "{} does not hold visibilities, and only those are fitted together; fit an image on its own, or many \
                 with `rave batch`",
                path.display()
            )));
        }
        ravedisk_io::check_visibilities(path)?;
        if paths[..index].iter().any(|earlier| earlier.canonicalize().ok() == path.canonicalize().ok()) {
            return Err(Error::Usage(format!(
                "{} is given twice, and would count twice; give it once",
                path.display()
            )));
        }
    }
    Ok(())
}

/// The file's name, with as many of its folders as tell it from `all` the others.
fn set_name(path: &Path, all: &[PathBuf], field: Option<u32>) -> String {
    let mut endings = path.ancestors().skip(1).filter_map(|folder| path.strip_prefix(folder).ok());
    let ending = endings.find(|ending| all.iter().filter(|other| other.ends_with(ending)).count() == 1);
    let name = ending.unwrap_or(path).to_string_lossy().replace(char::is_control, " ");
    field.map_or_else(|| name.clone(), |id| format!("{name} field {id}"))
}
