//! Settings of the system's allocator that suit a fit.

pub(crate) fn tune() {
    keep_freed_memory();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    spare_address_space();
}

/// Once it has freed a large block, glibc keeps smaller ones for reuse, which saves a fit a tenth of its time in page
/// faults. The block is never touched, so it costs nothing with any other allocator.
fn keep_freed_memory() {
    const LARGE_BLOCK: usize = 16 << 20;
    // A limit on memory may not allow even this.
    let mut block = Vec::<u8>::new();
    block.try_reserve_exact(LARGE_BLOCK).ok();
    drop(std::hint::black_box(block));
}

/// glibc sets 64 MB of addresses aside for each thread. Under `ulimit -v` that would use up what a fit was promised.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
fn spare_address_space() {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: `limit` may be written, and `mallopt` takes only numbers.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_AS, &mut limit) == 0 && limit.rlim_cur != libc::RLIM_INFINITY {
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}
