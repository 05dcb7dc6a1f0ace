//! Packs several Opus streams into one packet, and takes them apart (RFC 6716, appendix B).

use opus_pure::Repacketizer;
use wavepair_formats::{Error, Result};

use super::damaged;
use crate::bytes::Fields;

/// How long a packet lasts, at 48 kHz.
pub fn packet_frames(packet: &[u8]) -> Result<usize> {
    opus_pure::packet::samples_48k(packet).map_err(damaged)
}

/// Every packet but the last says its own length.
pub fn join(packets: &[Vec<u8>]) -> Result<Vec<u8>> {
    let mut joined = Vec::new();
    for (index, packet) in packets.iter().enumerate() {
        if index + 1 == packets.len() {
            joined.extend(packet);
        } else {
            let mut frames = Repacketizer::new();
            joined.extend(frames.cat(packet).and_then(|()| frames.out_self_delimited()).map_err(damaged)?);
        }
    }
    Ok(joined)
}

/// Takes a self-delimited packet from the front of `rest`, less its extra length field.
pub fn take_delimited(rest: &mut &[u8]) -> Result<Vec<u8>> {
    split(rest).map_err(|_| Error::damaged("an Opus packet is shorter than its streams"))
}

fn split(rest: &mut &[u8]) -> Result<Vec<u8>> {
    let mut fields = Fields(rest);
    // The bytes that the usual header accounts for, and how many frames the extra field describes.
    let (mut known, mut frames) = (0, 1);
    match fields.u8()? & 3 {
        0 => {}
        1 => frames = 2,
        2 => known = frame_length(&mut fields)?,
        _ => {
            let flags = fields.u8()?;
            let mut padded = flags & 0x40 != 0;
            while padded {
                let byte = fields.u8()?;
                known += usize::from(byte.min(254));
                padded = byte == 255;
            }
            frames = usize::from(flags & 0x3F);
            while flags & 0x80 != 0 && frames > 1 {
                known += frame_length(&mut fields)?;
                frames -= 1;
            }
        }
    }
    let header = &rest[..rest.len() - fields.0.len()];
    let length = frame_length(&mut fields)?;
    let packet = [header, fields.take(known + frames * length)?].concat();
    *rest = fields.0;
    Ok(packet)
}

fn frame_length(fields: &mut Fields) -> Result<usize> {
    let first = usize::from(fields.u8()?);
    Ok(if first < 252 { first } else { first + 4 * usize::from(fields.u8()?) })
}

#[test]
fn every_frame_code_survives_being_joined() {
    let codes = [
        [&[0xFC][..], &[7; 300]].concat(),
        vec![0xFD, 1, 2, 3, 4],
        vec![0xFE, 1, 9, 8, 8],
        vec![0xFF, 3, 1, 2, 3],
        vec![0xFF, 0x83, 1, 2, 9, 8, 8, 7, 7, 7],
        vec![0xFC, 5],
    ];
    let joined = join(&codes).unwrap();
    let mut rest = &joined[..];
    for code in &codes[..5] {
        assert_eq!(&take_delimited(&mut rest).unwrap(), code);
    }
    assert_eq!(rest, codes[5]);
}
