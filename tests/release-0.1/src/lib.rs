//! Frozen: every public item of release 0.1 (commit 000a1ed), used as a program outside the workspace could use it.
//!
//! **Never edit this crate.** If it stops compiling, a change has broken such a program, so mend the change. A later
//! release gets a crate of its own beside this one.
//!
//! Nothing here runs. Each file holds one crate to its promises:
//!
//! - A function is assigned to a pointer of its exact type, or if it is generic, called from one of its signature.
//! - A field is read at its type. A struct or an enum that cannot grow is also built or matched in full.
//! - A trait is implemented twice: with only its required methods, and with all of them.

// Compiling is the whole test. Signatures are spelt out, and a deprecated item is still a promised one.
#![allow(dead_code, deprecated, clippy::type_complexity, clippy::needless_maybe_sized)]

use std::panic::{RefUnwindSafe, UnwindSafe};

/// The type implements these traits.
macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: ?Sized + $($bounds)+>() {}
            check::<$type>();
        };
    };
}

/// The traits that a type has unasked, and can lose through a private field.
trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> AutoTraits for T {}

mod annuli;
mod cli;
mod facade;
mod geometry;
mod io;
mod methods;
mod plot;
mod plugin;
mod reexports;
mod scattering;
mod solvers;
mod vertical;
