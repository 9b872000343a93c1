use crate::fits::Header;
use crate::sky::Matrix;

const IDENTITY: Matrix = [[1.0, 0.0], [0.0, 1.0]];

/// IRAF's map from the pixels before any cropping, binning or rotation to the image's own.
#[derive(Clone, Copy)]
pub(super) struct Physical {
    /// LTMi_j is how far the image's axis j moves for a step along the physical axis i.
    steps: Matrix,
    shift: [f64; 2],
}

impl Physical {
    pub(super) fn read(header: &Header) -> Result<Self, String> {
        let given = [1, 2].map(|i| [1, 2].map(|j| header.number(&format!("LTM{i}_{j}"))));
        let shift = ["LTV1", "LTV2"].map(|key| header.number(key).unwrap_or(0.0));
        let mut steps = given.map(|row| row.map(|step| step.unwrap_or(0.0)));
        let refusal = |problem| format!("the header's LTM matrix {problem}; save the regions in image coordinates");
        if steps[0][1] == 0.0 && steps[1][0] == 0.0 {
            steps = [0, 1].map(|i| if steps[i][i] == 0.0 { IDENTITY[i] } else { steps[i] });
        } else if given[0][0].is_none() || given[1][1].is_none() {
            return Err(refusal("lacks LTM1_1 or LTM2_2, which IRAF takes as 0 and DS9 as 1"));
        }
        let is_regular = (steps[0][0] * steps[1][1] - steps[0][1] * steps[1][0]).is_normal();
        is_regular.then_some(Self { steps, shift }).ok_or_else(|| refusal("has no inverse"))
    }

    pub(super) fn to_image(self, [x, y]: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|j| x * self.steps[0][j] + y * self.steps[1][j] + self.shift[j])
    }

    /// The sides of a physical pixel, in the image's pixels.
    pub(super) fn sides(self) -> [f64; 2] {
        self.steps.map(|[x, y]| x.hypot(y))
    }
}
