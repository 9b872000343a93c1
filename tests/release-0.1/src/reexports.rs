//! Frozen: every second path to an item in release 0.1. Never edit this file.

/// Both modules have these names, and mean the same items by them: two globs that disagree make a name ambiguous.
macro_rules! same_items {
    ($label:ident: $($first:ident)::+ = $($second:ident)::+, $names:tt) => {
        #[allow(unused_imports)]
        #[deny(ambiguous_glob_imports)]
        mod $label {
            mod first {
                use ::$($first)::+::$names;
            }
            mod second {
                use ::$($second)::+::$names;
            }
            mod both {
                pub(super) use ::$($first)::+::*;
                pub(super) use ::$($second)::+::*;
            }
            use both::$names;
        }
    };
}

same_items!(geometry: ravedisk::geometry = ravedisk_geometry, {
    Arcsec, Beam, Complex64, Degrees, Fft2, FluxUnit, Frequency, GeometryError, Grid, Noise, Observation, Orientation,
    Pixel, Psf, RandomStream, SkyOffset, fast_length, random_stream
});

same_items!(plugin: ravedisk::plugin = ravedisk_plugin, { Choice, Parameter, Plugin, PluginError, name_of });

same_items!(vertical: ravedisk::vertical = ravedisk_vertical, {
    Exponential, Gaussian, GeneralisedExponential, Lorentzian, Parameter, Plugin, PluginError, Table, TwoComponent,
    VerticalDistribution, cosine_transform
});

same_items!(scattering: ravedisk::scattering = ravedisk_scattering, {
    HenyeyGreenstein, HenyeyGreenstein2, HenyeyGreenstein3, Isotropic, Parameter, PhaseFunction, Plugin, PluginError,
    Spline, Table, observed_phase
});

same_items!(annuli: ravedisk::annuli = ravedisk_annuli, { Annulus, Disk, Exact, MonteCarlo, Renderer });

same_items!(solvers: ravedisk::solvers = ravedisk_solvers, {
    Inversion, LinearSolver, Nnls, SolverError, Telesco, dense
});

same_items!(solvers_dense: ravedisk::solvers::dense = ravedisk_solvers::dense, {
    Cholesky, gram, low_rank_factor, product, symmetric_eigen
});

same_items!(methods: ravedisk::methods = ravedisk_methods, {
    Annuli, Band, Columns, CompactSource, Constraint, Derived, Diagnostics, Draws, DustProperties, Estimate, Fit,
    FitError, FitOptions, FitResult, Gap, Geometry, HeightAtInclination, HeightModel, HeightProfile, Joint, Method,
    Observer, Outline, PhaseResult, Quiet, RESULT_FORMAT, RadialProfile, Reduction, Ring, Rings, StripFluxes,
    VerticalEvidence, compare_verticals
});

same_items!(io: ravedisk::io = ravedisk_io, {
    Cause, Hdu, Header, ImageInfo, Input, InputOptions, IoError, OutputFolder, Source, Table, TextRow, TextTable,
    draws_fits, fits_image, folder_name, height_table, inspect, nearest, normal_key, parse_curve, parse_result,
    parse_toml, radial_table, read_curve, read_image, read_observation, read_result, read_text, read_toml, region_mask,
    result_json, write_file, write_fits
});

same_items!(plot: ravedisk::plot = ravedisk_plot, {
    Chart, Color, FIGURE_NAMES, Figure, Format, GalleryEntry, Images, PlotError, Quantity, Series, figures, gallery,
    quantities, report, thumbnail, verdict
});

same_items!(num_complex_in_geometry: ravedisk_geometry = num_complex, { Complex64 });

same_items!(plugin_in_vertical: ravedisk_vertical = ravedisk_plugin, { Parameter, Plugin, PluginError });

same_items!(plugin_in_scattering: ravedisk_scattering = ravedisk_plugin, { Parameter, Plugin, PluginError });

same_items!(annuli_in_prelude: ravedisk::prelude = ravedisk_annuli, { Annulus, Disk, Renderer });

same_items!(geometry_in_prelude: ravedisk::prelude = ravedisk_geometry, {
    Arcsec, Beam, Degrees, Grid, Noise, Observation, Orientation, Psf, SkyOffset
});

same_items!(methods_in_prelude: ravedisk::prelude = ravedisk_methods, {
    Estimate, Fit, FitError, FitOptions, FitResult, Method, Observer, Quiet, Reduction
});

same_items!(plugin_in_prelude: ravedisk::prelude = ravedisk_plugin, { Choice, Parameter, Plugin, PluginError });

same_items!(scattering_in_prelude: ravedisk::prelude = ravedisk_scattering, { PhaseFunction });

same_items!(solvers_in_prelude: ravedisk::prelude = ravedisk_solvers, { LinearSolver });

same_items!(vertical_in_prelude: ravedisk::prelude = ravedisk_vertical, { VerticalDistribution });

same_items!(facade_in_prelude: ravedisk::prelude = ravedisk, { DiskModel, Registry, Settings });

same_items!(serde_in_prelude: ravedisk::prelude = serde, { Deserialize, Serialize });

same_items!(ndarray_in_facade: ravedisk::ndarray = ndarray, { Array2, ArrayView2 });

same_items!(serde_in_facade: ravedisk::serde = serde, { Deserialize, Serialize });

same_items!(typetag_in_facade: ravedisk::typetag = typetag, { serde });

same_items!(typetag_in_prelude: ravedisk::prelude::typetag = typetag, { serde });
