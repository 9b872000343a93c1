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

    /// Visit the groups a block at a time. A block is passed over, and not decoded, if it has none of a given `field`.
    pub(super) fn each_block(&self, field: Option<u32>, mut visit: impl FnMut(&Block) -> Result<()>) -> Result<()> {
        self.blocks(self.parameter_count + self.value_count).try_for_each(|(first, count)| {
            let stored = self.dataset.group_parameters(first, count * self.parameter_count)?;
            let is_wanted = |stored| Group { groups: self, stored, values: &[] }.is_of(field);
            if !stored.chunks(self.parameter_count).any(is_wanted) {
                return Ok(());
            }
            let values = self.dataset.group_values(first, count * self.value_count)?;
            visit(&Block { groups: self, stored, values })
        })
    }

    /// Where in a group's array the real part, the imaginary part and the weight of a sample lie. Places count from 0.
    fn places(&self, window: usize, channel: usize, polarisation: usize) -> [usize; PARTS] {
        let Self { parts, polarisations, channels, windows, .. } = self;
        let first = window * windows.stride + channel * channels.stride + polarisation * polarisations.stride;
        [first, first + parts.stride, first + 2 * parts.stride]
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

/// Some groups that follow each other.
pub(super) struct Block<'a> {
    groups: &'a Groups<'a>,
    stored: Vec<f64>,
    values: Vec<f64>,
}

impl Block<'_> {
    pub(super) fn groups(&self) -> impl Iterator<Item = Group<'_>> {
        let both = self.stored.chunks(self.groups.parameter_count).zip(self.values.chunks(self.groups.value_count));
        both.map(|(stored, values)| Group { groups: self.groups, stored, values })
    }

    /// Its numbers in the file's order: each group's parameters, and then its array.
    pub(super) fn numbers(&self) -> Vec<f64> {
        let mut numbers = Vec::with_capacity(self.stored.len() + self.values.len());
        for group in self.groups() {
            numbers.extend_from_slice(group.stored);
            numbers.extend_from_slice(group.values);
        }
        numbers
    }

    /// The same with every real and imaginary part at zero.
    pub(super) fn without_signal(&self) -> Vec<f64> {
        let Groups { parameter_count, value_count, parts, .. } = *self.groups;
        let signal: Vec<_> = (0..value_count).filter(|place| place / parts.stride % PARTS != PARTS - 1).collect();
        let mut numbers = self.numbers();
        for group in numbers.chunks_mut(parameter_count + value_count) {
            for place in &signal {
                group[parameter_count + place] = 0.0;
            }
        }
        numbers
    }

    /// Where among [`Self::numbers`] the real and the imaginary part of a sample lie.
    pub(super) fn places(&self, group: usize, window: usize, channel: usize, polarisation: usize) -> [usize; 2] {
        let start = group * (self.groups.parameter_count + self.groups.value_count) + self.groups.parameter_count;
        let [re, im, _] = self.groups.places(window, channel, polarisation);
        [start + re, start + im]
    }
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

    /// Whether it names this row of the SU table. With no `field`, every group is wanted.
    pub(super) fn is_of(&self, field: Option<u32>) -> bool {
        field.is_none() || field == self.groups.source.as_ref().map(|source| source.id(self.stored))
    }

    /// The channels in each of its windows.
    pub(super) fn channels(&self) -> usize {
        self.groups.channels.length
    }

    /// Its row of the FQ table.
    pub(super) fn setup(&self) -> Option<u32> {
        self.groups.setup.as_ref().map(|setup| setup.id(self.stored))
    }

    /// The real part, the imaginary part and the weight. Places count from 0.
    pub(super) fn sample(&self, window: usize, channel: usize, polarisation: usize) -> [f64; PARTS] {
        let [re, im, weight] = self.groups.places(window, channel, polarisation);
        [self.values[re], self.values[im], self.values[weight]]
    }
}
