//! Requests to stop. The work ends at its next step, so that files are never left half in place.

use std::sync::atomic::{AtomicU8, Ordering};

/// Shells give a command that a signal ended this status, plus the signal's number.
const SIGNALLED_STATUS: u8 = 128;
const CTRL_C: u8 = 2;
const NONE: u8 = 0;

static RECEIVED: AtomicU8 = AtomicU8::new(NONE);

/// From now on Ctrl-C, SIGTERM and SIGHUP ask the work to stop. Ctrl-C after any of them ends the process.
pub(crate) fn listen() {
    // This fails only if the host program has a handler of its own, which should then stay.
    ctrlc::set_handler(|| {
        if RECEIVED.swap(CTRL_C, Ordering::Relaxed) != NONE {
            std::process::exit(status().into());
        }
    })
    .ok();
    #[cfg(unix)]
    [libc::SIGTERM, libc::SIGHUP].into_iter().for_each(listen_for);
}

pub(crate) fn should_stop() -> bool {
    RECEIVED.load(Ordering::Relaxed) != NONE
}

/// The exit status of work that was stopped.
pub(crate) fn status() -> u8 {
    SIGNALLED_STATUS + if should_stop() { RECEIVED.load(Ordering::Relaxed) } else { CTRL_C }
}

/// ctrlc can catch these too, but cannot tell them apart, and would undo `nohup`.
#[cfg(unix)]
#[allow(unsafe_code)]
fn listen_for(signal: libc::c_int) {
    extern "C" fn record(signal: libc::c_int) {
        RECEIVED.store(signal as u8, Ordering::Relaxed);
    }
    // SAFETY: all zeros is a valid `sigaction`, which the first call only fills in. The handler only sets an atomic.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        if libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_DFL {
            libc::signal(signal, record as extern "C" fn(libc::c_int) as libc::sighandler_t);
        }
    }
}
