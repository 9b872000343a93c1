//! Random groups. Each is one baseline at one time: a few parameters, and an array over polarisations and frequencies.

use crate::error::{IoError, Result, quoted};
use crate::fits::{Contents, Dataset, Header};
use crate::limits;

/// About so many values are decoded at a time, which take 4 MB.
const BLOCK_VALUES: usize = 1 << 19;
/// The real part, the imaginary part and the weight.
const PARTS: usize = 3;
/// A parameter's number must fit in a keyword after PTYPE.
const MOST_PARAMETERS: u64 = 999;

/// An axis of a group's array. One that the file lacks has a length of 1 and no number.
#[derive(Debug, Clone, Copy)]
pub(super) struct Axis {
    /// As in keywords.
    pub(super) number: Option<usize>,
    pub(super) length: usize,
    stride: usize,
}

/// A quantity that is the sum of the parameters of its name, each with its place, PSCAL and PZERO. Writers split one in
/// two for precision.
struct Parameter(Vec<(usize, f64, f64)>);

impl Parameter {
    /// A name may have a projection after it, as in `UU---SIN`.
    fn find(header: &Header, count: usize, name: &str) -> Option<Self> {
        let is_named = |number: &usize| header.name(&format!("PTYPE{number}")).split('-').next() == Some(name);
        let term = |number: usize| {
            let card = |stem: &str| header.number(&format!("{stem}{number}"));
            (number - 1, card("PSCAL").unwrap_or(1.0), card("PZERO").unwrap_or(0.0))
        };
        let terms: Vec<_> = (1..=count).filter(is_named).map(term).collect();
        (!terms.is_empty()).then_some(Self(terms))
    }

    fn value(&self, stored: &[f64]) -> f64 {
        self.0.iter().map(|&(place, scale, zero)| stored[place] * scale + zero).sum()
    }

    /// The value as the number of a table's row.
    fn id(&self, stored: &[f64]) -> u32 {
        self.value(stored).round() as u32
    }
}

pub(super) struct Groups<'a> {
    dataset: &'a Dataset,
    count: usize,
    /// The parameters and the array's values in one group.
    parameter_count: usize,
    value_count: usize,
    parts: Axis,
    pub(super) polarisations: Axis,
    pub(super) channels: Axis,
    /// The spectral windows, which AIPS calls IFs.
    pub(super) windows: Axis,
    baseline: [Parameter; 2],
    source: Option<Parameter>,
    setup: Option<Parameter>,
}

impl<'a> Groups<'a> {
    pub(super) fn new(dataset: &'a Dataset) -> Result<Self> {
        let header = dataset.primary();
        let lacks = |what: &str| IoError::invalid(format!("this UVFITS file has no {what}; export it again"));
        let count = header.count("GCOUNT").filter(|_| dataset.extensions[0].contents == Contents::Visibilities);
        let count = count.ok_or_else(|| lacks("GCOUNT"))? as usize;
        let parameter_count = header.count("PCOUNT").filter(|&count| count <= MOST_PARAMETERS);
        let parameter_count = parameter_count.ok_or_else(|| lacks("sound PCOUNT"))? as usize;

        let mut axes = [Axis { number: None, length: 1, stride: 0 }; 4];
        let mut value_count = 1;
        for number in 2..=header.count("NAXIS").unwrap_or(0) as usize {
            let length = header.count(&format!("NAXIS{number}")).filter(|&length| length > 0);
            let length = length.ok_or_else(|| lacks("data"))?;
            limits::GROUP_VALUES.check(length.saturating_mul(value_count as u64))?;
            let axis = Axis { number: Some(number), length: length as usize, stride: value_count };
            let kind = kind(header, number);
            match ["COMPLEX", "STOKES", "FREQ", "IF"].iter().position(|known| *known == kind) {
                Some(place) if axes[place].number.is_none() => axes[place] = axis,
                _ if length == 1 => {}
                _ => return Err(lacks(&format!("known meaning for axis {number}, {}", quoted(&kind)))),
            }
            value_count *= axis.length;
        }
        let [parts, polarisations, channels, windows] = axes;
        if parts.length != PARTS {
            return Err(lacks("COMPLEX axis of real part, imaginary part and weight"));
        }
        let find = |name| Parameter::find(header, parameter_count, name);
        let baseline = find("UU").zip(find("VV")).ok_or_else(|| lacks("parameters UU and VV"))?.into();
        let (source, setup) = (find("SOURCE"), find("FREQSEL"));
        Ok(Self {
            dataset,
            count,
            parameter_count,
            value_count,
            parts,
            polarisations,
            channels,
            windows,
            baseline,
            source,
            setup,
        })
    }

    /// A keyword of an axis, such as its CRVAL.
    pub(super) fn card(&self, stem: &str, axis: Axis) -> Option<f64> {
        self.dataset.primary().number(&format!("{stem}{}", axis.number?))
    }

    /// The CRVAL of an axis of length 1, such as RA.
    pub(super) fn coordinate(&self, name: &str) -> Option<f64> {
        let header = self.dataset.primary();
        let number = (2..=header.count("NAXIS")? as usize).find(|&number| kind(header, number) == name)?;
        header.number(&format!("CRVAL{number}"))
    }

    /// Whether each group names a row of the FQ table.
    pub(super) fn has_setups(&self) -> bool {
        self.setup.is_some()
    }

    /// Visit each group's row of the SU table, if the groups name one. Their arrays are not decoded.
    pub(super) fn each_source(&self, mut visit: impl FnMut(u32) -> Result<()>) -> Result<()> {
        let Some(source) = &self.source else { return Ok(()) };
        self.blocks(self.parameter_count).try_for_each(|(first, count)| {
            let stored = self.dataset.group_parameters(first, count * self.parameter_count)?;
            stored.chunks(self.parameter_count).try_for_each(|stored| visit(source.id(stored)))
        })
    }

    pub(super) fn each(&self, mut visit: impl FnMut(Group) -> Result<()>) -> Result<()> {
        self.blocks(self.parameter_count + self.value_count).try_for_each(|(first, count)| {
            let stored = self.dataset.group_parameters(first, count * self.parameter_count)?;
            let values = self.dataset.group_values(first, count * self.value_count)?;
            let mut both = stored.chunks(self.parameter_count).zip(values.chunks(self.value_count));
            both.try_for_each(|(stored, values)| visit(Group { groups: self, stored, values }))
        })
    }

    /// The first group of each block and the number in it, when `width` values of each are decoded.
    fn blocks(&self, width: usize) -> impl Iterator<Item = (usize, usize)> {
        let step = BLOCK_VALUES.div_ceil(width);
        (0..self.count).step_by(step).map(move |first| (first, step.min(self.count - first)))
    }
}

/// An axis's CTYPE, without the projection of `RA---SIN` or the frame of `FREQ-LSR`.
fn kind(header: &Header, number: usize) -> String {
    header.name(&format!("CTYPE{number}")).split('-').next().unwrap_or_default().to_owned()
}

pub(super) struct Group<'a> {
    groups: &'a Groups<'a>,
    stored: &'a [f64],
    values: &'a [f64],
}

impl Group<'_> {
    /// u and v in seconds.
    pub(super) fn baseline(&self) -> [f64; 2] {
        self.groups.baseline.each_ref().map(|parameter| parameter.value(self.stored))
    }

    /// Its row of the SU table.
    pub(super) fn source(&self) -> Option<u32> {
        self.groups.source.as_ref().map(|source| source.id(self.stored))
    }

    /// Its row of the FQ table.
    pub(super) fn setup(&self) -> Option<u32> {
        self.groups.setup.as_ref().map(|setup| setup.id(self.stored))
    }

    /// The real part, the imaginary part and the weight. Places count from 0.
    pub(super) fn sample(&self, window: usize, channel: usize, polarisation: usize) -> [f64; PARTS] {
        let Groups { parts, polarisations, channels, windows, .. } = self.groups;
        let first = window * windows.stride + channel * channels.stride + polarisation * polarisations.stride;
        std::array::from_fn(|part| self.values[first + part * parts.stride])
    }
}
