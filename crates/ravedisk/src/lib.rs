//! Radial and vertical profiles of debris disks from one image.
