use super::header::Header;

/// An array's axes: two of the image, and others that count its planes. They are numbered from 1, as in keywords.
#[derive(Debug, Clone)]
pub(crate) struct Axes {
    lengths: Vec<usize>,
    /// The axes along columns and along rows.
    pub(crate) image: [usize; 2],
}

impl Axes {
    /// `None` if the array has fewer than two axes. Axes of length 1 may come before the image's.
    pub(crate) fn new(lengths: &[usize]) -> Option<Self> {
        let mut long = (1..=lengths.len()).filter(|axis| lengths[axis - 1] > 1);
        let image = long.next().zip(long.next()).map_or([1, 2], Into::into);
        (lengths.len() >= 2).then(|| Self { lengths: lengths.to_vec(), image })
    }

    /// Rows and columns.
    pub(crate) fn shape(&self) -> (usize, usize) {
        (self.length(self.image[1]), self.length(self.image[0]))
    }

    pub(crate) fn planes(&self) -> usize {
        self.others().map(|axis| self.length(axis)).fold(1, usize::saturating_mul)
    }

    /// An axis that only the header mentions has length 1.
    pub(crate) fn length(&self, axis: usize) -> usize {
        self.lengths.get(axis - 1).copied().unwrap_or(1)
    }

    /// How many planes lie between neighbours along `axis`.
    pub(crate) fn stride(&self, axis: usize) -> usize {
        self.others().filter(|&other| other < axis).map(|other| self.length(other)).fold(1, usize::saturating_mul)
    }

    /// Where `plane` lies along `axis`, from 0.
    pub(crate) fn index(&self, axis: usize, plane: usize) -> usize {
        plane / self.stride(axis) % self.length(axis)
    }

    /// The axis, other than the image's, whose CTYPE starts with one of `kinds`.
    pub(crate) fn find(&self, header: &Header, kinds: &[&str]) -> Option<usize> {
        let is_wanted = |axis: &usize| kinds.iter().any(|kind| header.name(&format!("CTYPE{axis}")).starts_with(kind));
        (1..=self.lengths.len().max(4)).filter(|axis| !self.image.contains(axis)).find(is_wanted)
    }

    /// The axes that count planes, the fastest first, such as `4 STOKES × 10 FREQ`.
    pub(crate) fn describe(&self, header: &Header) -> String {
        let describe = |axis| match header.text(&format!("CTYPE{axis}")) {
            Some(kind) => format!("{} {kind}", self.length(axis)),
            None => format!("{} along axis {axis}", self.length(axis)),
        };
        self.others().filter(|&axis| self.length(axis) > 1).map(describe).collect::<Vec<_>>().join(" × ")
    }

    fn others(&self) -> impl Iterator<Item = usize> {
        (1..=self.lengths.len()).filter(|axis| !self.image.contains(axis))
    }
}
