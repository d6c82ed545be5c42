//! Bytes that C is given to keep.

use std::ffi::c_char;

/// JSON text or a `.pxb` file. A NUL follows its `length` bytes. Any thread may read it.
#[repr(C)]
pub struct PolyexprBuffer {
    pub data: *const c_char,
    pub length: usize,
}

impl PolyexprBuffer {
    pub(crate) fn new(bytes: impl Into<Vec<u8>>) -> Box<Self> {
        let mut bytes = bytes.into();
        bytes.push(0);
        Box::new(Self { length: bytes.len() - 1, data: Box::into_raw(bytes.into_boxed_slice()).cast() })
    }
}

impl Drop for PolyexprBuffer {
    fn drop(&mut self) {
        let bytes = std::ptr::slice_from_raw_parts_mut(self.data.cast_mut().cast::<u8>(), self.length + 1);
        // SAFETY: `new` made it from a box of this length, and C only reads the fields.
        drop(unsafe { Box::from_raw(bytes) });
    }
}

/// Frees a buffer, with its bytes.
#[unsafe(no_mangle)]
pub extern "C" fn polyexpr_buffer_free(buffer: Option<Box<PolyexprBuffer>>) {
    drop(buffer);
}
