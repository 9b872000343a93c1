use std::f64::consts::PI;

/// Powers of the joule, metre, second, kelvin, arcsec, beam, pixel, count and Earth mass.
pub(super) type Dimension = [i32; 9];

const fn base(index: usize, power: i32) -> Dimension {
    let mut dimension = [0; 9];
    dimension[index] = power;
    dimension
}

pub(super) const LENGTH: Dimension = base(1, 1);
pub(super) const FREQUENCY: Dimension = base(2, -1);
pub(super) const TEMPERATURE: Dimension = base(3, 1);
pub(super) const ANGLE: Dimension = base(4, 1);
pub(super) const SOLID_ANGLE: Dimension = base(4, 2);
pub(super) const BEAM: Dimension = base(5, 1);
pub(super) const PIXEL: Dimension = base(6, 1);
pub(super) const FLUX_DENSITY: Dimension = [1, -2, 0, 0, 0, 0, 0, 0, 0];
const ENERGY: Dimension = base(0, 1);
const POWER: Dimension = [1, 0, -1, 0, 0, 0, 0, 0, 0];
const TIME: Dimension = base(2, 1);
const COUNT: Dimension = base(7, 1);
const MASS: Dimension = base(8, 1);

/// In W m⁻² Hz⁻¹.
pub(super) const JANSKY: f64 = 1e-26;
/// In arcsec.
pub(super) const RADIAN: f64 = 180.0 * 3600.0 / PI;

/// The standard spelling and then the others, the size, and the dimension. The first six take a prefix.
const UNITS: &[(&str, f64, Dimension)] = &[
    ("Jy jansky janskys janskies", JANSKY, FLUX_DENSITY),
    ("K kelvin", 1.0, TEMPERATURE),
    ("W watt watts", 1.0, POWER),
    ("m meter meters metre metres", 1.0, LENGTH),
    ("Hz hertz", 1.0, FREQUENCY),
    ("s sec second seconds", 1.0, TIME),
    ("um micron microns", 1e-6, LENGTH),
    ("Angstrom angstroms aa å", 1e-10, LENGTH),
    ("AU", 1.495_978_707e11, LENGTH),
    ("J", 1.0, ENERGY),
    ("earthMass mearth m_earth", 1.0, MASS),
    ("erg ergs", 1e-7, ENERGY),
    ("arcsec arcsecs arcsecond arcseconds asec", 1.0, ANGLE),
    ("mas milliarcsec milliarcsecond milliarcseconds", 1e-3, ANGLE),
    ("arcmin arcmins arcminute arcminutes", 60.0, ANGLE),
    ("deg degree degrees", 3600.0, ANGLE),
    ("rad radian radians", RADIAN, ANGLE),
    ("sr ster sterad steradian", RADIAN * RADIAN, SOLID_ANGLE),
    ("beam bm b", 1.0, BEAM),
    ("pixel pixels pix px", 1.0, PIXEL),
    ("count counts ct cts", 1.0, COUNT),
    ("adu adus", 1.0, COUNT),
    ("DN", 1.0, COUNT),
    ("electron electrons e", 1.0, COUNT),
    ("photon photons ph", 1.0, COUNT),
];
const PREFIXED: usize = 6;

const PREFIXES: &[(&str, f64)] = &[
    ("m milli", 1e-3),
    ("M mega", 1e6),
    ("u µ μ mu micro", 1e-6),
    ("n nano", 1e-9),
    ("c centi", 1e-2),
    ("k kilo", 1e3),
    ("G giga", 1e9),
];

/// A unit that is known.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Symbol {
    pub(super) spelling: String,
    pub(super) size: f64,
    pub(super) dimension: Dimension,
}

impl Symbol {
    /// Letter case is ignored, except that M is mega in `MJy` and `MHz`, and milli where all letters are of one case.
    pub(super) fn find(word: &str) -> Option<Self> {
        let lower = word.to_lowercase();
        let has = |spellings: &str, word: &str| spellings.split(' ').any(|known| known.eq_ignore_ascii_case(word));
        let first = |spellings: &'static str| spellings.split(' ').next().unwrap_or_default();
        if let Some(&(spellings, size, dimension)) = UNITS.iter().find(|unit| has(unit.0, &lower)) {
            return Some(Self { spelling: first(spellings).to_owned(), size, dimension });
        }
        let is_mega = lower == "mhz" || (word.starts_with('M') && word.chars().any(char::is_lowercase));
        lower.char_indices().skip(1).take(5).find_map(|(split, _)| {
            let (prefix, rest) = lower.split_at(split);
            let prefix = if prefix == "m" && is_mega { "mega" } else { prefix };
            let &(prefixes, factor) = PREFIXES.iter().find(|known| has(known.0, prefix))?;
            let &(spellings, size, dimension) = UNITS[..PREFIXED].iter().find(|unit| has(unit.0, rest))?;
            Some(Self { spelling: format!("{}{}", first(prefixes), first(spellings)), size: factor * size, dimension })
        })
    }
}
