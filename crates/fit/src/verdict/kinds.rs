//! Every kind of warning, from the gravest. A warning is a sentence, whoever wrote it and however old its result, so its
//! kind is told by a phrase. Tests hold those to the code, and `docs/trust.md` to this table. No code may change.

use super::Grade::{self, Caution, Note, Unusable};

/// One kind of warning.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct WarningKind {
    /// Its stable name.
    pub code: &'static str,
    /// What it usually does to the verdict.
    pub grade: Grade,
    /// Each warning of this kind has one of these.
    pub phrases: &'static [&'static str],
    /// What it means, in Markdown.
    pub meaning: &'static str,
    /// What to do.
    pub remedy: &'static str,
}

const fn kind(
    code: &'static str,
    grade: Grade,
    phrases: &'static [&'static str],
    meaning: &'static str,
    remedy: &'static str,
) -> WarningKind {
    WarningKind { code, grade, phrases, meaning, remedy }
}

/// The last takes whatever the others do not.
#[rustfmt::skip]
pub const WARNING_KINDS: &[WarningKind] = &[
    kind("psf-saturated", Unusable, &["The PSF looks saturated"], "The PSF's core is clipped or masked, so widths, heights and fluxes are wrong", "Give `--psf` a fainter star or a model"),
    kind("misfit", Caution, &["The residuals on the disk are", "The residuals have "], "The model, the PSF or the noise is wrong, which no interval fully allows for. It is unusable if the residuals are over 3 times the noise, or if most of that noise is far smoother than the beam and so holds a part of them", "Look at `residual.fits`. Try `--shape compare`, `--vertical compare`, `--sky smooth`, a better PSF, a phase function or a mask"),
    kind("not-converged", Caution, &["The sampler has not converged"], "The chains ran out of [budget](joint.md#convergence), so the ends of the intervals are rough. It is unusable if R̂ is over 1.2", "Give the `--budget` that the warning names, or a prior on the inclination"),
    kind("no-disk", Caution, &["No disk is detected"], "There is no profile. If the image is said to hold more than noise, the fit may have failed", "Check `rave info`. If the disk is faint but known, give its `--pa`, `--inc` and `--r-max`"),
    kind("far-from-star", Caution, &["from where the star was expected"], "A background galaxy may have been taken for the disk", "Give `--offset 0,0`, or mask it"),
    kind("unresolved", Caution, &["The disk is barely resolved"], "The profile is mostly the prior", "Quote only the disk's flux and the star's, summed"),
    kind("no-noise", Caution, &["no measurable noise"], "The intervals rest on an assumed noise", "Give `--rms`"),
    kind("wrong-family", Caution, &["The free profile fits far better"], "The radial family is the wrong one, so its errors are too small", "Use `--radial compare`, or quote the free profile"),
    kind("shape", Caution, &["The residuals look like "], "The disk is eccentric or warped, which biases the inclination and the height of circles", "Give the `--shape` that the warning names"),
    kind("star-off-centre", Caution, &["from the disk's centre. Radii"], "The ring may be eccentric. Radii count from its own centre", "Try `--shape eccentric`"),
    kind("sides-differ", Caution, &["sides differ by"], "The disk is eccentric or clumpy, or a source lies on it", "Mask the source, or try `--shape eccentric` or `--sides`"),
    kind("psf-pulled", Caution, &["The fit pulls the PSF"], "The PSF is further off than its prior allows, or is making up for a misfit", "Give a better `--psf`, or a larger `--psf-error`"),
    kind("psf-doubtful", Caution, &["The PSF is oversampled", "The PSF is undersampled", "The PSF has no scale", "so the PSF is not turned", "the PSF has no WCS", "pixels wide. Check --beam"], "The PSF may not be the one that blurred the image", "Give the flag that the warning names"),
    kind("prior-pulled", Caution, &["from the prior of"], "The data and a prior disagree, and the result suits neither", "Check the prior, or leave it out"),
    kind("star-misplaced", Caution, &["from the place that --star-offset"], "The place that was given is probably wrong", "Correct it, or leave it out"),
    kind("still-bright", Caution, &["The disk is still bright", "The main belt does not ", "are unmasked enough to fit"], "A mask, the image's edge or `--r-max` cuts the disk off", "Widen `--r-max` or shrink the mask, or read the flux as a lower limit"),
    kind("missing-scales", Caution, &["The image lacks scales", "in a negative bowl", "lack the short baselines"], "The array cannot see the disk whole, so the flux and any smooth halo rest on the prior", "Add a more compact array, or compare with a single-dish flux"),
    kind("primary-beam", Caution, &["is not known, and was left out"], "The primary beam is not known, so the outer disk reads too faint", "Give `--dish` and `--wavelength`"),
    kind("files-disagree", Caution, &["than astrometry", "times the files' mean"], "One file's sky or flux is further off than its [prior](visibilities.md#several-files) allows", "Correct it for the star's proper motion, or check its calibration"),
    kind("sky-or-disk", Caution, &["The fitted sky rises"], "That light may be the disk's own skirt", "Read the flux as uncertain by the share that is given, or give `--sky none`"),
    kind("inclination-wrong", Caution, &["Even a flat disk at"], "No height fits at the inclination that was given", "Check `--inc`"),
    kind("flaring", Caution, &["The flaring index of"], "The height is making up for a misfit, such as an eccentricity or a wrong PSF", "Quote only the aspect ratio. Compare with `--height-model constant-aspect`"),
    kind("backward-scattering", Caution, &["scatters backwards"], "The side that was taken as near is the fainter one", "Turn the position angle by 180°"),
    kind("approximation", Caution, &["The posterior is too wide"], "The correction to the exact likelihood wasted most of the draws", "Hold what is known, such as the inclination or the phase function"),
    kind("divergences", Caution, &["The sampler diverged"], "It may have missed a tail of the posterior", "Compare with `--sampler nuts`"),
    kind("annuli-too-fine", Caution, &["a typical bin has an S/N", "annuli are narrower than"], "The profile may oscillate", "Give fewer with `--annuli`"),
    kind("source-on-disk", Note, &["A compact source lies on the disk"], "It was fitted as a background object, but may be a clump", "Compare with `--no-sources`"),
    kind("two-inclinations", Note, &["fit about equally well"], "A thin, tilted disk looks like a thick, edge-on one. The intervals hold both", "Give `--inc`, if it is known from elsewhere"),
    kind("tie", Note, &["The data cannot tell these"], "Several candidates of a comparison fit alike", "Quote the range of their numbers"),
    kind("glare", Note, &["outshines the disk"], "Near the star, dust and a wrong PSF cannot be told apart", "Quote nothing of the profile within that radius"),
    kind("phase-trade", Note, &["trade against each other"], "Over 80°, dust near the star can stand in for forward scattering. The intervals are [too narrow](accuracy.md) if dust does reach the mask", "Quote each with its interval. Give `--inc` if it is known"),
    kind("phase-unmeasured", Note, &["phase function is not measured", "its near side is not known"], "Too few scattering angles are seen, or the disk may be exactly edge-on", "Quote only the profiles, and the position angle modulo 180°"),
    kind("unseen-flux", Note, &["is inferred from symmetry"], "Part of the flux is off the image or masked", "Say so beside the flux"),
    kind("resolution", Note, &["the image was blurred to", "the longest baselines were left out", "less than two annuli"], "The fit has less resolution than the data", "Give a smaller `--r-max`, or use `--method joint`"),
    kind("sky-level", Note, &["The sky around the disk is"], "It differs from what `--sky` or the kind of image implies", "Check `--sky` and `--interferometer`"),
    kind("pixels-ignored", Note, &["Stray pixels", "which are masked. To fit", "are masked. To fit them", "Some visibilities are dropped"], "Some data were left out", "Give the flag that the warning names, if they are good"),
    kind("not-computed", Note, &["There is no dust mass", "There is no stirring", "says little of the height", "this method fits no height", "shape was held at"], "A number could not be given", "Add what the warning names"),
    kind("setting-unused", Note, &["was ignored", "is ignored", "drew only the saved model"], "A setting or a keyword has no effect here", "Leave it out"),
    kind("header", Note, &["The header has ", "so the header's is used", "is given more than once", "holds several images", "The reference pixel", "put the star at", "disagree, and", "has no BUNIT", "There is no BUNIT", "The unit ", "could be mJy", "position angles count from", "--beam replaces", "--wavelength replaces", "has a distortion", "is assumed. For its", "is stated in", "which flags are bad", "has another WCS", "are taken as metres"], "Something about the file was missing or ambiguous, and was assumed", "Give the flag that the warning names, if that is wrong"),
    kind("other", Caution, &[], "Any other warning, such as one from a method of your own", "Do as it says"),
];
