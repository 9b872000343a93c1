//! Which column of a table is which.

use crate::error::{IoError, Result, one_line, quoted};
use crate::remarks::Remarks;
use crate::unit::{SPEED_OF_LIGHT, hertz_in, metres_in};
use crate::visibilities::info::VisibilityInfo;
use crate::visibilities::options::{MICRONS, UvUnit};
use ravedisk_geometry::Visibility;

pub(crate) const NAME_THEM: &str = "name the columns in a line above them, such as # u v Re Im weight";
/// A note lists no more of the columns that are not read.
const MOST_LISTED: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    U,
    V,
    Re,
    Im,
    /// The real and the imaginary part in one array.
    Complex,
    Weight,
    Wavelength,
    Frequency,
    Flag,
}

/// The names of each role, in small letters and with nothing but letters and digits.
const NAMES: [(Role, &[&str]); 9] = [
    (Role::U, &["u", "uu", "uobs"]),
    (Role::V, &["v", "vv", "vobs"]),
    (Role::Re, &["re", "real", "rev", "vre", "vreal", "realv", "visre", "visreal"]),
    (Role::Im, &["im", "imag", "imaginary", "imv", "vim", "vimag", "imagv", "visim", "visimag"]),
    (Role::Complex, &["vis", "visobs", "visibility", "visibilities"]),
    (Role::Weight, &["weight", "weights", "wgt", "wgts", "wt", "wgtobs"]),
    (Role::Wavelength, &["lambda", "λ", "lam", "lams", "wavelength", "wavelengths", "wle"]),
    (Role::Frequency, &["freq", "freqs", "frequency", "nu", "freqobs"]),
    (Role::Flag, &["flag", "flags", "flagged"]),
];

/// A column's heading, such as `Re(V) [Jy]`, or an array's name.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) role: Option<Role>,
    pub(crate) unit: Option<String>,
}

impl Name {
    pub(crate) fn new(text: &str) -> Self {
        let text = one_line(text.trim());
        let mut pieces = text.split(['(', ')', '[', ']']).map(str::trim);
        let word = pieces.next().unwrap_or_default();
        // The V of Re(V) is no unit.
        let bracketed = pieces.find(|piece| !piece.is_empty() && !piece.eq_ignore_ascii_case("v"));
        let (role, suffix) = match (role_of(word), word.split_once(['_', '/', ' '])) {
            (None, Some((stem, suffix))) if is_unit(suffix) => (role_of(stem), Some(suffix)),
            (role, _) => (role, None),
        };
        let unit = bracketed.or(suffix).map(str::to_owned);
        Self { text, role, unit }
    }
}

fn role_of(word: &str) -> Option<Role> {
    let key: String = word.to_lowercase().chars().filter(|letter| letter.is_alphanumeric()).collect();
    NAMES.iter().find(|(_, names)| names.contains(&key.as_str())).map(|(role, _)| *role)
}

/// Whether the end of a name such as `u_m` is its unit. That of `re_model` is not.
fn is_unit(suffix: &str) -> bool {
    suffix.parse::<UvUnit>().is_ok()
        || suffix.to_lowercase().ends_with("jy")
        || metres_in(suffix).or(hertz_in(suffix)).is_some()
}

/// The columns of a table, among which are all that a visibility needs.
#[derive(Debug, Clone)]
pub(crate) struct Columns {
    pub(crate) names: Vec<Name>,
    /// Whether the file gives the names, or they are taken from the columns' order.
    pub(crate) are_named: bool,
    /// The metres or the hertz in one unit of the column of wavelengths or frequencies.
    spectral_scale: f64,
}

impl Columns {
    /// u, v, Re, Im and weight, and if there are six, the wavelength.
    pub(crate) fn in_usual_order(count: usize) -> Self {
        let names = ["u", "v", "Re", "Im", "weight", "lambda[m]"].into_iter().take(count).map(Name::new).collect();
        Self { names, are_named: false, spectral_scale: 1.0 }
    }

    pub(crate) fn named(mut names: Vec<Name>) -> Result<Self> {
        let find = |names: &[Name], role| names.iter().position(|name| name.role == Some(role));
        // A w is the baseline's third coordinate, unless it stands where only a weight would.
        if let (None, Some(im)) = (find(&names, Role::Weight), find(&names, Role::Im))
            && let Some(next) = names.get_mut(im + 1).filter(|name| name.text.eq_ignore_ascii_case("w"))
        {
            next.role = Some(Role::Weight);
        }
        // One of the two is enough.
        if let (Some(_), Some(frequency)) = (find(&names, Role::Wavelength), find(&names, Role::Frequency)) {
            names[frequency].role = None;
        }
        let mut columns = Self { names, are_named: true, spectral_scale: 1.0 };
        columns.check_roles()?;
        for name in &columns.names {
            let Some(unit) = name.unit.as_deref() else { continue };
            let refuse = |wanted| IoError::invalid(format!("{} is not in {wanted}; convert it", quoted(&name.text)));
            match name.role {
                Some(Role::Wavelength) => columns.spectral_scale = metres_in(unit).ok_or_else(|| refuse("metres"))?,
                Some(Role::Frequency) => columns.spectral_scale = hertz_in(unit).ok_or_else(|| refuse("Hz"))?,
                // The weights might be in either unit, so the flux is not converted for the user.
                Some(Role::Re | Role::Im | Role::Complex) if !is_jansky(unit) => return Err(refuse("Jy")),
                Some(Role::Weight) if unit.to_lowercase().contains("mjy") => return Err(refuse("1/Jy²")),
                _ => {}
            }
        }
        Ok(columns)
    }

    fn check_roles(&self) -> Result<()> {
        use Role::{Complex, Flag, Frequency, Im, Re, U, V, Wavelength, Weight};
        let needs: [(&str, &[Role], usize); 7] = [
            ("u", &[U], 1),
            ("v", &[V], 1),
            ("real part", &[Re, Complex], 1),
            ("imaginary part", &[Im, Complex], 1),
            ("weight", &[Weight], 1),
            ("wavelength", &[Wavelength, Frequency], 0),
            ("flag", &[Flag], 0),
        ];
        for (what, roles, least) in needs {
            let count = self.names.iter().filter(|name| name.role.is_some_and(|role| roles.contains(&role))).count();
            if !(least..=1).contains(&count) {
                let (how_many, all) = (if count == 0 { "no" } else { "more than one" }, listed(self.names.iter()));
                let remedy = "give one each of u, v, Re, Im and weight, or in an .npz u, v, V and weights";
                return Err(IoError::invalid(format!("there is {how_many} {what} among the names ({all}); {remedy}")));
            }
        }
        Ok(())
    }

    /// The columns that are read, each with its place.
    pub(crate) fn used(&self) -> impl Iterator<Item = (usize, Role)> {
        self.names.iter().enumerate().filter_map(|(place, name)| Some((place, name.role?)))
    }

    fn find(&self, role: Role) -> Option<&Name> {
        self.names.iter().find(|name| name.role == Some(role))
    }

    /// The units in the names of u and of v.
    pub(crate) fn uv_labels(&self) -> [Option<String>; 2] {
        [Role::U, Role::V].map(|role| self.find(role)?.unit.clone())
    }

    /// The column that gives each row's wavelength.
    pub(crate) fn wavelength_name(&self) -> Option<&str> {
        self.find(Role::Wavelength).or(self.find(Role::Frequency)).map(|name| name.text.as_str())
    }

    /// The row whose cells `cell` gives, by their places, as a real and an imaginary part.
    pub(crate) fn row(&self, mut cell: impl FnMut(usize) -> Result<[f64; 2]>) -> Result<Visibility> {
        let (mut row, mut is_flagged) = (Visibility::default(), false);
        for (place, role) in self.used() {
            let [value, imaginary] = cell(place)?;
            match role {
                Role::U => row.u = value,
                Role::V => row.v = value,
                Role::Re => row.re = value,
                Role::Im => row.im = value,
                Role::Complex => (row.re, row.im) = (value, imaginary),
                Role::Weight => row.weight = value,
                Role::Wavelength => row.wavelength_um = Some(value * self.spectral_scale * MICRONS),
                Role::Frequency => row.wavelength_um = Some(SPEED_OF_LIGHT / (value * self.spectral_scale) * MICRONS),
                Role::Flag => is_flagged = value != 0.0,
            }
        }
        row.weight = if is_flagged { 0.0 } else { row.weight };
        Ok(row)
    }

    pub(super) fn describe(&self, info: &mut VisibilityInfo, remarks: &mut Remarks) {
        info.read_from = self.used().map(|(place, _)| self.names[place].text.clone()).collect();
        let source = if self.are_named { "their names" } else { "their order, since they have no names" };
        info.sources.insert("read_from", source.into());
        let unused = listed(self.names.iter().filter(|name| name.role.is_none() && !name.text.is_empty()));
        if !unused.is_empty() {
            remarks.note(format!("These are not read: {unused}."));
        }
    }
}

fn is_jansky(unit: &str) -> bool {
    ["jy", "jansky", "janskys"].contains(&unit.to_lowercase().as_str())
}

fn listed<'a>(mut names: impl Iterator<Item = &'a Name>) -> String {
    let first: Vec<_> = names.by_ref().take(MOST_LISTED).map(|name| quoted(&name.text)).collect();
    first.join(", ") + if names.next().is_some() { ", and more" } else { "" }
}
