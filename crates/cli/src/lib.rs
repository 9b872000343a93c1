//! The rave command.
