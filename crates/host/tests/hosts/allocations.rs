//! Counts calls to the C allocator, which sees into loaded libraries where a Rust allocator cannot.
//! It works with glibc. Elsewhere the count stays 0.

use std::cell::Cell;

pub const ARE_COUNTED: bool = cfg!(all(target_os = "linux", target_env = "gnu"));

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

/// How often `work` allocated or freed on this thread.
pub fn count(work: impl FnOnce()) -> usize {
    let before = CALLS.get();
    work();
    CALLS.get() - before
}

/// The bytes that the whole process has allocated and not freed.
pub fn heap_bytes() -> usize {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        #[repr(C)]
        struct Info([usize; 10]);
        unsafe extern "C" {
            safe fn mallinfo2() -> Info;
        }
        let [_, _, _, _, mapped, _, _, in_arenas, ..] = mallinfo2().0;
        mapped + in_arenas
    }
    #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
    0
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod glibc {
    use std::ffi::{c_int, c_void};

    use super::CALLS;

    macro_rules! counted {
        ($($name:ident = $real:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name($($argument: $type),*) -> $result {
                unsafe extern "C" {
                    fn $real($($argument: $type),*) -> $result;
                }
                CALLS.set(CALLS.get() + 1);
                unsafe { $real($($argument),*) }
            }
        )*};
    }

    counted! {
        malloc = __libc_malloc(size: usize) -> *mut c_void;
        calloc = __libc_calloc(count: usize, size: usize) -> *mut c_void;
        realloc = __libc_realloc(old: *mut c_void, size: usize) -> *mut c_void;
        memalign = __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
        free = __libc_free(old: *mut c_void) -> ();
    }

    #[unsafe(no_mangle)]
    unsafe extern "C" fn posix_memalign(answer: *mut *mut c_void, alignment: usize, size: usize) -> c_int {
        const OUT_OF_MEMORY: c_int = 12;
        unsafe {
            *answer = memalign(alignment, size);
            if (*answer).is_null() { OUT_OF_MEMORY } else { 0 }
        }
    }
}
