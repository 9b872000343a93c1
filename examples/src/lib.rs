//! Short programs that extend or reuse Rave.
