//! The thresholds of the fit's decisions, and the tuning of its algorithms. The priors are in `ravedisk_model`.
//!
//! Constants that matter to one algorithm alone stand at the top of its file, as do those of `ravedisk_data`.

use ravedisk_inference::Convergence;

#[derive(Debug, Clone, Default)]
pub(crate) struct Tuning {
    pub(crate) selection: Selection,
    pub(crate) search: Search,
    pub(crate) sampling: Sampling,
    pub(crate) reporting: Reporting,
}

/// What belongs in the model. Significances are in standard deviations.
#[derive(Debug, Clone)]
pub(crate) struct Selection {
    /// A disk. One of any size, shape and angle may be fitted to noise, which thus often reaches 3 or 4.
    pub(crate) detection_sigma: f64,
    /// A star or a source that has been fitted. Its place is no longer searched for, so less is asked than to find it.
    pub(crate) point_sigma: f64,
    /// The star's offset from the disk's centre. In two dimensions noise reaches this once in 500 times.
    pub(crate) star_offset_sigma: f64,
    /// A star this bright marks the centre better than the disk does.
    pub(crate) centering_star_sigma: f64,
    /// A source may be the star if it lies within this share of the half-light radius, as in a very eccentric ring…
    pub(crate) star_reach: f64,
    /// …and if the centre is dark, or has under this share of its flux.
    pub(crate) dark_center: f64,
    /// If a good fit pulls the centre this far across the major axis from a hidden star, that prior is dropped.
    pub(crate) center_pull_sigma: f64,
    /// Each source on the disk adds four parameters, and more than this are likelier to be the disk's own clumps.
    pub(crate) most_sources: usize,
    /// Sources beyond the disk are only measured and masked, so more are allowed.
    pub(crate) most_field_sources: usize,
    /// The disk ends where this share of its flux is enclosed…
    pub(crate) edge_share: f64,
    /// …and is cut off if that is within a beam, or this share of the radius, of the outer radius…
    pub(crate) edge_margin: f64,
    /// …which then grows by this factor, so that a few revisions can treble it.
    pub(crate) growth: f64,
}

impl Default for Selection {
    fn default() -> Self {
        Self {
            detection_sigma: 5.2,
            point_sigma: 3.0,
            star_offset_sigma: 3.5,
            centering_star_sigma: 10.0,
            star_reach: 0.3,
            dark_center: 0.2,
            center_pull_sigma: 2.5,
            most_sources: 12,
            most_field_sources: 30,
            edge_share: 0.97,
            edge_margin: 0.08,
            growth: 1.35,
        }
    }
}

/// How closely a mode is sought.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Effort {
    /// A round that raises ln p by less than this is the last.
    pub(crate) tolerance: f64,
    pub(crate) most_rounds: usize,
    /// Whether the start may be far off. The trust region then starts tight, and the hyperparameters are held.
    pub(crate) is_rough: bool,
}

/// The search for the posterior's modes. Windows are differences in the log evidence.
#[derive(Debug, Clone)]
pub(crate) struct Search {
    /// Enough to rank the starts.
    pub(crate) rough: Effort,
    /// Enough to compare modes, or for data whose noise has been raised to cover a misfit.
    pub(crate) quick: Effort,
    /// To within what one parameter changes by chance.
    pub(crate) full: Effort,
    /// The most times that the noise and the model are revised. Nearly all fits settle in three.
    pub(crate) most_revisions: usize,
    /// The noise is measured again if it or the fractional model error falls below this share of what it was,
    /// since the intervals would otherwise be too wide…
    pub(crate) closer_fraction: f64,
    /// …or if a restart lowers χ² by this much, which is more than a better descent to the same mode gives.
    pub(crate) closer_chi_squared: f64,
    /// A start is hopeless if its χ² is above the best one's by more than noise could do…
    pub(crate) hopeless_chi_squared: f64,
    /// …plus this share of the χ² that the best one explains, which a descent can still win back.
    pub(crate) hopeless_share: f64,
    /// The same share for a restart, which is held against a finished fit.
    pub(crate) hopeless_restart_share: f64,
    /// A rough fit within this window of the best is tried again, since its evidence is rough too.
    pub(crate) rough_window: f64,
    /// A finished fit within this window, or odds of 1 in 20, is sampled too.
    pub(crate) window: f64,
    /// The most modes that are kept beside the best. Each may need a run of its own.
    pub(crate) most_secondary: usize,
    /// Two tilts differ if they move the belt's minor axis by this many beams, which is one ring's spacing.
    pub(crate) distinct_tilt_beams: f64,
    /// Two modes are distinct if their tilts differ, or the logarithms of their fluxes by this much, which is more
    /// than two descents to one mode leave between them.
    pub(crate) distinct_flux: f64,
}

impl Default for Search {
    fn default() -> Self {
        Self {
            rough: Effort { tolerance: 8.0, most_rounds: 6, is_rough: true },
            quick: Effort { tolerance: 3.0, most_rounds: 5, is_rough: false },
            full: Effort { tolerance: 0.7, most_rounds: 12, is_rough: false },
            most_revisions: 6,
            closer_fraction: 0.65,
            closer_chi_squared: 20.0,
            hopeless_chi_squared: 30.0,
            hopeless_share: 0.1,
            hopeless_restart_share: 0.2,
            rough_window: 25.0,
            window: 3.0,
            most_secondary: 3,
            distinct_tilt_beams: 0.3,
            distinct_flux: 0.1,
        }
    }
}

/// When chains count as converged.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Mixed {
    pub(crate) r_hat: f64,
    pub(crate) effective_draws: f64,
}

/// Sampling.
#[derive(Debug, Clone)]
pub(crate) struct Sampling {
    /// Enough for R̂, and for two cores or four.
    pub(crate) chains: usize,
    /// Chains start this many standard deviations of Laplace's approximation from a mode. Its tails may be far off.
    pub(crate) start_spread: f64,
    /// The first surrogate covers this many draws of that approximation, and each later one as many more of the chains.
    pub(crate) spanned_draws: usize,
    /// The iterations of each stage of the warm-up, for most posteriors…
    pub(crate) warm_up: &'static [usize],
    /// …for the long, bent valley of the degeneracy between the profile and the phase function…
    pub(crate) along_valley: &'static [usize],
    /// …and for chains that have warmed up before, on another surrogate.
    pub(crate) after_rebuild: &'static [usize],
    /// In so many stages the chains are still spreading out from the mode.
    pub(crate) settling_stages: usize,
    /// The surrogate is built again at the end of those if the standard deviation of its error in ln L exceeds this…
    pub(crate) early_error: f64,
    /// …and after a later stage if it exceeds the next of these. Each rebuild costs more and gains less.
    pub(crate) surrogate_errors: [f64; 3],
    /// For a quick look, this takes the place of the first.
    pub(crate) quick_look_error: f64,
    /// Chains that have not converged start afresh on a new surrogate if the correction leaves under this share of the
    /// draws, or if the old one's error exceeds this, as it does when a chain is stuck where it fails…
    pub(crate) wasteful_below: f64,
    pub(crate) wasteful_error: f64,
    /// …but only so many times.
    pub(crate) most_restarts: usize,
    /// With so many draws for each effective one that is wanted, a fit is a quick look.
    pub(crate) quick_draws_per_effective: usize,
    /// The budget, for each effective draw that is wanted: the most draws, the most transitions, and the most
    /// elements of matrices to multiply by.
    pub(crate) most_draws_per_effective: f64,
    pub(crate) most_transitions_per_effective: f64,
    pub(crate) most_work_per_effective: f64,
    /// Once this share of the budget is spent, or so many transitions for each effective draw that is wanted…
    pub(crate) trial_share: f64,
    pub(crate) trial_transitions_per_effective: f64,
    /// …sampling stops if it would take this many times the budget.
    pub(crate) hopeless: f64,
    /// An evidence is integrated until its logarithm is known this well.
    pub(crate) evidence_error: f64,
    /// A candidate whose log evidence is this far below another's cannot win, and gets only so many effective draws.
    pub(crate) outclassed_by: f64,
    pub(crate) outclassed_effective_draws: usize,
    /// Each radial family that may win gets this many, and then the winner is sampled in full.
    pub(crate) contender_effective_draws: usize,
}

impl Default for Sampling {
    fn default() -> Self {
        Self {
            chains: 4,
            start_spread: 0.1,
            spanned_draws: 400,
            warm_up: &[15, 25, 60],
            along_valley: &[15, 25, 80, 120, 160],
            after_rebuild: &[20, 20, 50],
            settling_stages: 2,
            early_error: 8.0,
            quick_look_error: 0.8,
            surrogate_errors: [0.35, 2.0, 4.0],
            wasteful_below: 0.5,
            wasteful_error: 1.2,
            most_restarts: 1,
            quick_draws_per_effective: 4,
            most_draws_per_effective: 10.0,
            most_transitions_per_effective: 200.0,
            most_work_per_effective: 1.2e9,
            trial_share: 0.25,
            trial_transitions_per_effective: 20.0,
            hopeless: 2.0,
            evidence_error: 0.25,
            outclassed_by: 25.0,
            outclassed_effective_draws: 50,
            contender_effective_draws: 80,
        }
    }
}

/// What a result shows, and what it warns of.
#[derive(Debug, Clone)]
pub(crate) struct Reporting {
    /// Short of this, the intervals are called rough. It is what Vehtari et al. (2021) ask for.
    pub(crate) converged: Mixed,
    /// A correction that leaves less than this share of the draws may be missing a part of the posterior.
    pub(crate) least_efficiency: f64,
    /// If more than this share of the transitions diverge, the chains may be missing a part of the posterior.
    pub(crate) most_divergent: f64,
    /// Convergence is judged on the profiles where the disk has this share of its peak.
    pub(crate) judged_share: f64,
    /// A quantity is consistent with zero if its 2.5th percentile is below this share of its median. For a Gaussian
    /// error on its square, that is a detection of under 2.3σ.
    pub(crate) unresolved_share: f64,
    /// A ring's width is unresolved if it may be under this share of the beam or of the radial resolution, where the
    /// smoothness of the prior sets it…
    pub(crate) narrowest_share: f64,
    /// …or under this many spacings of the thin rings, which is how wide a line between two of them is drawn.
    pub(crate) narrowest_rings: f64,
    /// A height is quoted where the disk has this share of its typical brightness…
    pub(crate) bright_share: f64,
    /// …or is this significant, and has the smaller share below which a ring is only the prior's tail.
    pub(crate) faint_sigma: f64,
    pub(crate) faint_share: f64,
    /// A disk whose half-light radius is under this many beams cannot be told from its star.
    pub(crate) resolved_beams: f64,
    /// Above this inclination in degrees, the profile and a fitted phase function are correlated enough to warn of.
    pub(crate) steep_deg: f64,
    /// Below this inclination in degrees, the near side's brightness fixes only the product of g and sin i.
    pub(crate) face_on_deg: f64,
    /// An interval that lies this many standard deviations of a prior from its mean contradicts it.
    pub(crate) prior_sigma: f64,
    /// A star with no disk is said to be seen from this significance.
    pub(crate) lone_star_sigma: f64,
    /// A family is called wrong if the free profile's log evidence is this much greater, by Laplace's approximation.
    pub(crate) wrong_family: f64,
    /// Residuals look like a shape from this χ². Noise reaches it once in 3000 times with two degrees of freedom.
    pub(crate) shape_chi_squared: f64,
}

impl Default for Reporting {
    fn default() -> Self {
        Self {
            converged: Mixed::with(400.0),
            least_efficiency: 0.25,
            most_divergent: 0.05,
            judged_share: 0.25,
            unresolved_share: 0.4,
            narrowest_share: 0.5,
            narrowest_rings: 1.5,
            bright_share: 0.05,
            faint_sigma: 3.0,
            faint_share: 1e-3,
            resolved_beams: 0.75,
            steep_deg: 80.0,
            face_on_deg: 15.0,
            prior_sigma: 3.0,
            lone_star_sigma: 4.0,
            wrong_family: 5.0,
            shape_chi_squared: 16.0,
        }
    }
}

impl Mixed {
    /// So many `effective_draws`, and the R̂ that goes with them: 1.01 for 400.
    pub(crate) fn with(effective_draws: f64) -> Self {
        Self { r_hat: 1.0 + 4.0 / effective_draws, effective_draws }
    }

    pub(crate) fn is_met_by(self, convergence: Convergence) -> bool {
        convergence.r_hat <= self.r_hat && convergence.effective_draws() >= self.effective_draws
    }

    /// About how many times as long the chains must be. R̂ − 1 falls in proportion to their length.
    pub(crate) fn shortfall(self, convergence: Convergence) -> f64 {
        ((convergence.r_hat - 1.0) / (self.r_hat - 1.0)).max(self.effective_draws / convergence.effective_draws())
    }
}
