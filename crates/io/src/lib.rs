//! FITS images, units, regions, tables and stored results.
