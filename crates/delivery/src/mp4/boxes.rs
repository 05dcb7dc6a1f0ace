//! Finds and makes boxes in memory.

use wavepair_formats::{Error, Result};

use crate::bytes::{Fields, check_limit, printable};

pub type Name = [u8; 4];

const MAX_CHILDREN: usize = 100_000;

/// Reads a box's header, and gives its name and the size of its body. `available` includes the header.
pub fn header(fields: &mut Fields, available: u64) -> Result<(Name, u64)> {
    let (size, name) = (fields.u32()?, fields.array()?);
    let body = match size {
        0 => available.checked_sub(8),
        1 => fields.u64()?.checked_sub(16),
        _ => u64::from(size).checked_sub(8),
    };
    Ok((name, body.ok_or_else(|| Error::damaged("a box is smaller than its header"))?))
}

pub fn children(body: &[u8]) -> Result<Vec<(Name, &[u8])>> {
    let (mut fields, mut found) = (Fields(body), Vec::new());
    // QuickTime may end a list with four zeros.
    while fields.0.len() >= 8 {
        check_limit(found.len() as u64, MAX_CHILDREN, "boxes in a box")?;
        let available = fields.0.len() as u64;
        let (name, size) = header(&mut fields, available)?;
        found.push((name, fields.take(size.try_into().unwrap_or(usize::MAX))?));
    }
    Ok(found)
}

/// The bodies of all children with this name.
pub fn all<'a>(body: &'a [u8], name: &Name) -> Result<Vec<&'a [u8]>> {
    Ok(children(body)?.into_iter().filter(|child| child.0 == *name).map(|child| child.1).collect())
}

pub fn find<'a>(mut body: &'a [u8], path: &[&Name]) -> Result<Option<Fields<'a>>> {
    for name in path {
        let Some(&child) = all(body, name)?.first() else { return Ok(None) };
        body = child;
    }
    Ok(Some(Fields(body)))
}

pub fn need<'a>(body: &'a [u8], path: &[&Name]) -> Result<Fields<'a>> {
    let missing = || Error::damaged(format_args!("a `{}` box is missing", printable(path[path.len() - 1])));
    find(body, path)?.ok_or_else(missing)
}

pub fn make(name: &Name, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&(body.len() as u32 + 8).to_be_bytes(), name, &body[..]].concat()
}

pub fn words(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

/// The first word of a box whose times have 64 bits.
pub const VERSION_1: [u8; 4] = [1, 0, 0, 0];

/// A box that counts its rows.
pub fn table(name: &Name, version: [u8; 4], rows: impl ExactSizeIterator<Item = Vec<u8>>) -> Vec<u8> {
    make(name, &[&version, &(rows.len() as u32).to_be_bytes(), &rows.flatten().collect::<Vec<u8>>()])
}

pub fn chunk_offsets(offsets: &[u64]) -> Vec<u8> {
    table(b"co64", [0; 4], offsets.iter().map(|offset| offset.to_be_bytes().to_vec()))
}
