//! Visibilities that are known in closed form, and writers for them that share no code with Rave.

use rand::RngExt;
use rand_distr::StandardNormal;
use ravedisk::geometry::{Complex64, Visibility, random_stream};
use ravedisk::io::{IoError, VisibilityInfo, VisibilityOptions};
use std::f64::consts::{PI, TAU};
use std::path::Path;

pub(super) const ARCSEC: f64 = PI / 648_000.0;
/// The speed of light in µm/s.
const LIGHT: f64 = 299_792_458e6;

/// The belt's flux in Jy, its angles in degrees, and its centre in arcsec east and north.
pub(super) const FLUX: f64 = 0.01;
pub(super) const PA: f64 = 40.0;
pub(super) const INCLINATION: f64 = 55.0;
pub(super) const CENTER: [f64; 2] = [0.3, -0.2];
/// Its brightness is one Gaussian of the radius less another of the same peak. These are their σ, in arcsec.
const WIDTHS: [f64; 2] = [0.9, 0.7];

/// The radius at which the two Gaussians fall equally fast.
pub(super) fn peak_radius() -> f64 {
    let [wide, narrow] = WIDTHS.map(|sigma| sigma * sigma);
    (2.0 * (wide / narrow).ln() / (1.0 / narrow - 1.0 / wide)).sqrt()
}

/// A point source of 1 Jy, so many arcsec east and north of the phase centre.
pub(super) fn point([east, north]: [f64; 2], [u, v]: [f64; 2]) -> Complex64 {
    Complex64::cis(TAU * ARCSEC * (u * east + v * north))
}

/// A flat belt, seen about a phase centre that lies at `pointing`.
pub(super) fn belt(pointing: [f64; 2], [u, v]: [f64; 2]) -> Complex64 {
    let (sin, cos) = PA.to_radians().sin_cos();
    let cycles = ARCSEC * (u * sin + v * cos).hypot((u * cos - v * sin) * INCLINATION.to_radians().cos());
    let [wide, narrow] = WIDTHS.map(|sigma| sigma * sigma * (-2.0 * (PI * sigma * cycles).powi(2)).exp());
    let amplitude = FLUX * (wide - narrow) / (WIDTHS[0].powi(2) - WIDTHS[1].powi(2));
    amplitude * point([CENTER[0] - pointing[0], CENTER[1] - pointing[1]], [u, v])
}

/// So many rows of a `sky`, on baselines from 8 to 250 kλ, with Gaussian noise of `sigma` Jy and weights to match.
pub(super) fn observe(seed: u64, count: usize, sigma: f64, sky: impl Fn([f64; 2]) -> Complex64) -> Vec<Visibility> {
    let mut random = random_stream(seed, "visibilities", 0);
    let row = |_| {
        let baseline = Complex64::from_polar(random.random_range(8e3..2.5e5), random.random_range(0.0..TAU));
        let noise = Complex64::new(random.sample(StandardNormal), random.sample(StandardNormal));
        let uv = [baseline.re, baseline.im];
        Visibility::new(uv, sky(uv) + sigma * noise, sigma.powi(-2))
    };
    (0..count).map(row).collect()
}

/// frank's five columns, with the weights times `factor`.
pub(super) fn text(rows: &[Visibility], factor: f64) -> String {
    rows.iter().map(|row| format!("{} {} {} {} {}\n", row.u, row.v, row.re, row.im, row.weight * factor)).collect()
}

/// The same as an array of shape (N, 5).
pub(super) fn npy(rows: &[Visibility]) -> Vec<u8> {
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({}, 5), }}\n", rows.len());
    let mut bytes = [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat();
    for row in rows {
        bytes.extend_from_slice([row.u, row.v, row.re, row.im, row.weight].map(f64::to_le_bytes).as_flattened());
    }
    bytes
}

/// One field of a UVFITS file: its phase centre in arcsec east and north of RA 150°, Dec −60°, and its rows.
pub(super) type Field<'a> = ([f64; 2], &'a [Visibility]);

/// UVFITS of one channel of Stokes I, from the SMA. The rows of its `fields` alternate.
pub(super) fn uvfits(fields: &[Field], wavelength_um: f64) -> Vec<u8> {
    let hertz = LIGHT / wavelength_um;
    let (mut groups, mut sources) = (Vec::new(), Vec::new());
    for index in 0..fields[0].1.len() {
        for (id, (_, rows)) in (1..).zip(fields) {
            let row = rows[index];
            groups.extend([row.u / hertz, row.v / hertz, f64::from(id), row.re, row.im, row.weight]);
        }
    }
    for (id, ([east, north], _)) in (1..).zip(fields) {
        sources.extend([f64::from(id), 150.0 + 2.0 * east / 3600.0, -60.0 + north / 3600.0]);
    }
    let primary = format!(
        "SIMPLE=T;BITPIX=-64;NAXIS=4;NAXIS1=0;NAXIS2=3;NAXIS3=1;NAXIS4=1;GROUPS=T;PCOUNT=3;GCOUNT={};\
         CTYPE2='COMPLEX';CTYPE3='STOKES';CRVAL3=1;CTYPE4='FREQ';CRVAL4={hertz:.3};\
         PTYPE1='UU';PTYPE2='VV';PTYPE3='SOURCE';BUNIT='JY';TELESCOP='SMA'",
        groups.len() / 6
    );
    let table = format!(
        "XTENSION='BINTABLE';BITPIX=8;NAXIS=2;NAXIS1=24;NAXIS2={};PCOUNT=0;GCOUNT=1;TFIELDS=3;EXTNAME='AIPS SU';\
         TTYPE1='ID. NO.';TFORM1='1D';TTYPE2='RAEPO';TFORM2='1D';TTYPE3='DECEPO';TFORM3='1D'",
        fields.len()
    );
    [hdu(&primary, &groups), hdu(&table, &sources)].concat()
}

fn hdu(cards: &str, numbers: &[f64]) -> Vec<u8> {
    const BLOCK: usize = 2880;
    let card = |(key, value)| format!("{key:<8}= {value:>20}{:50}", "");
    let mut bytes: Vec<u8> =
        cards.split(';').filter_map(|card| card.split_once('=')).map(card).collect::<String>().into();
    bytes.extend(b"END");
    bytes.resize(bytes.len().next_multiple_of(BLOCK), b' ');
    bytes.extend(numbers.iter().flat_map(|number| number.to_be_bytes()));
    bytes.resize(bytes.len().next_multiple_of(BLOCK), 0);
    bytes
}

/// The usable rows of a file, or of one `field` of it.
pub(super) fn read(path: &Path, field: Option<u32>) -> (Vec<Visibility>, VisibilityInfo) {
    let (mut options, mut rows) = (VisibilityOptions::default(), Vec::new());
    options.field = field;
    let info = ravedisk::io::read_visibilities(path, &options, |block| {
        rows.extend_from_slice(block);
        Ok::<(), IoError>(())
    });
    (rows, info.unwrap())
}
