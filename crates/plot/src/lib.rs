//! Figures and the report of a fit.
