//! A whole session in a file. `docs/snapshots.md` gives the format.

use super::{Link, Operator, Session};
use crate::description::Description;
use crate::devices::files::Folder;
use crate::error::{Error, Result};
use crate::machine::{Machine, State};
use crate::media::file;
use crc::{CRC_32_ISO_HDLC, Crc};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const MAGIC: &[u8; 16] = b"ipsemu snapshot\0";
const VERSION: u32 = 1;
const CHECKSUM: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
const COMPRESSION_LEVEL: u8 = 6;

#[derive(Serialize, Deserialize)]
struct Contents {
    description: String,
    machine: State,
    operator: Operator,
}

pub fn is_snapshot(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

pub fn encode(session: &Session) -> Result<Vec<u8>> {
    let contents = Contents {
        description: session.machine.description().text.clone(),
        machine: session.machine.state().clone(),
        operator: session.operator.clone(),
    };
    let json = serde_json::to_vec(&contents).map_err(Error::new)?;
    if json.len() > file::SNAPSHOT.bytes {
        return Err(Error::new(
            "the machine's tape, input and open files are too large for a snapshot",
        ));
    }
    let body = miniz_oxide::deflate::compress_to_vec(&json, COMPRESSION_LEVEL);
    Ok([&MAGIC[..], &VERSION.to_le_bytes(), &CHECKSUM.checksum(&body).to_le_bytes(), &body]
        .concat())
}

pub fn decode(name: &str, bytes: &[u8], folder: Folder) -> Result<Session> {
    let refuse = |cause: &dyn std::fmt::Display| Error::at(name, cause);
    let rest = bytes.strip_prefix(MAGIC).ok_or_else(|| refuse(&"this is no ipsemu snapshot"))?;
    let header = rest
        .split_first_chunk()
        .and_then(|(version, rest)| Some((version, rest.split_first_chunk()?)));
    let (&version, (&checksum, body)) = header.ok_or_else(|| refuse(&"the snapshot is cut off"))?;
    let version = u32::from_le_bytes(version);
    if version != VERSION {
        return Err(refuse(&format!(
            "this is snapshot format {version}, and this release reads format {VERSION}"
        )));
    }
    if CHECKSUM.checksum(body) != u32::from_le_bytes(checksum) {
        return Err(refuse(&"the snapshot is damaged or cut off: its checksum is wrong"));
    }
    let json = miniz_oxide::inflate::decompress_to_vec_with_limit(body, file::SNAPSHOT.bytes)
        .map_err(|_| refuse(&"the snapshot does not unpack within the limit of 64 MiB"))?;
    let contents: Contents = serde_json::from_slice(&json).map_err(|cause| refuse(&cause))?;
    let description =
        Arc::new(Description::parse(&format!("{name} (its description)"), &contents.description)?);
    if description.is_spacecraft() != matches!(contents.operator.link, Link::Radio(_)) {
        return Err(refuse(&"its operator does not belong to its machine"));
    }
    let mut machine =
        Machine::resume(description, contents.machine).map_err(|cause| refuse(&cause))?;
    machine.devices_mut().files.folder = folder;
    Ok(Session { machine, operator: contents.operator })
}
