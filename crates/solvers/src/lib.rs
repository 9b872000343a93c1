//! Linear algebra and inference that know nothing of disks.
