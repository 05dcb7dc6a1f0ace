//! Reads the fields of binary headers without passing their ends.

use std::fmt::Display;
use std::io::{self, Read, Seek, SeekFrom};

use wavepair_formats::{Error, Result};

/// What is left of a header. Numbers are big-endian.
#[derive(Clone, Copy)]
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(|| Error::damaged("a header is cut short"))
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = self.take(N)?;
        Ok(std::array::from_fn(|index| bytes[index]))
    }

    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_be_bytes)
    }

    pub fn u16(&mut self) -> Result<u16> {
        self.array().map(u16::from_be_bytes)
    }

    pub fn i16(&mut self) -> Result<i16> {
        self.array().map(i16::from_be_bytes)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_be_bytes)
    }

    pub fn u64(&mut self) -> Result<u64> {
        self.array().map(u64::from_be_bytes)
    }

    /// Eight bytes if `wide`, else four.
    pub fn u32_or_u64(&mut self, wide: bool) -> Result<u64> {
        if wide { self.u64() } else { self.u32().map(u64::from) }
    }

    /// IAMF's number: seven bits to a byte, lowest first, in at most eight bytes and 32 bits.
    pub fn leb128(&mut self) -> Result<usize> {
        let mut value = 0u64;
        for shift in (0..56).step_by(7) {
            let byte = self.u8()?;
            value |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 && value <= u32::MAX.into() {
                return Ok(value as usize);
            }
        }
        Err(Error::damaged("a number is too long"))
    }

    /// Bytes that follow their count.
    pub fn counted(&mut self) -> Result<&'a [u8]> {
        let count = self.leb128()?;
        self.take(count)
    }

    /// Text that ends in a zero.
    pub fn text(&mut self) -> Result<&'a [u8]> {
        let text = self.take(self.0.iter().position(|&byte| byte == 0).unwrap_or(self.0.len()))?;
        self.u8().map(|_| text)
    }
}

pub fn leb128(mut value: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

/// Refuses more than `limit` of `what`.
pub fn check_limit(count: u64, limit: usize, what: impl Display) -> Result<usize> {
    if count <= limit as u64 {
        return Ok(count as usize);
    }
    let cause = format!("the file is damaged or too large: it passes the limit of {limit} {what}");
    Err(Error::new(cause, "Copy or export it again"))
}

pub fn truncated(detail: impl Display) -> Error {
    Error::new(format!("the file is truncated: {detail}"), "Copy or export it again")
}

/// A name from a file, made safe to print.
pub fn printable(name: &[u8]) -> String {
    String::from_utf8_lossy(name).chars().take(80).flat_map(char::escape_debug).collect()
}

/// Holds a parser that gathers whole items to a limit on their size.
pub struct Budget<R> {
    pub source: R,
    /// How much may still be read. The owner tops it up before each item.
    pub bytes_left: usize,
}

impl<R: Read> Read for Budget<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.bytes_left == 0 {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        let count = self.source.read(buffer)?;
        self.bytes_left = self.bytes_left.saturating_sub(count);
        Ok(count)
    }
}

impl<R: Seek> Seek for Budget<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.source.seek(to)
    }
}
