//! The system's allocator, with a failure that ends the run in good order. Rust's own response is to abort.

use std::alloc::{GlobalAlloc, Layout, System};

use super::watchdog;

struct Watched;

#[global_allocator]
static ALLOCATOR: Watched = Watched;

fn checked(block: *mut u8, bytes: usize) -> *mut u8 {
    if block.is_null() { watchdog::out_of_memory(bytes) } else { block }
}

// SAFETY: each call goes to `System` unchanged, and `out_of_memory` neither returns nor unwinds.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        checked(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        checked(unsafe { System.realloc(block, layout, size) }, size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
