//! The settings of the C library's allocator.

/// Call it before any thread starts.
pub fn configure() {
    #[cfg(target_env = "gnu")]
    for (option, value) in [
        // Each thread's own arena would take 64 MiB of the address space, at a time that the memory estimate cannot know.
        (libc::M_ARENA_MAX, 1),
        // What an iteration frees is kept for the next one, since the system clears each page that it hands out.
        (libc::M_MMAP_THRESHOLD, 32 << 20),
        (libc::M_TRIM_THRESHOLD, 1 << 30),
    ] {
        // SAFETY: it takes no pointer.
        unsafe { libc::mallopt(option, value) };
    }
}
