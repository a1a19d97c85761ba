//! A whole session in a file. `docs/guide/snapshots.md` gives the format.

mod format1;

use crate::guest::Guest;
use crate::machine::Machine;
use crate::operator::{Session, StoredOperator};
use crc::{CRC_32_ISO_HDLC, Crc};
use ipsemu_base::error::{Error, ErrorKind, Result};
use ipsemu_base::file::{self, SNAPSHOT_MAGIC};
use ipsemu_base::ron_file::RonFile;
use ipsemu_description::machine_file;
use ipsemu_description::system::Finding;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::sync::Arc;

const VERSION: u32 = 2;
const CHECKSUM: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
const COMPRESSION_LEVEL: u8 = 6;

/// The form of `machine` depends on the version.
#[derive(Serialize, Deserialize)]
struct StoredSession<M> {
    description: String,
    /// Format 1 has none.
    system: Option<String>,
    /// What was found out about a system that has no name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    finding: Option<Finding>,
    machine: M,
    operator: StoredOperator,
}

pub fn read(file: file::Opened) -> Result<Session> {
    let name = file.name.clone();
    decode(&name, &file.read_whole(file::SNAPSHOT)?)
}

pub fn encode(session: &Session) -> Result<Vec<u8>> {
    let contents = StoredSession {
        description: session.machine().description().text.clone(),
        system: Some(session.guest().system().name.clone()),
        finding: session.guest().system().finding.clone(),
        machine: session.machine().save(),
        operator: session.save_operator(),
    };
    let json =
        serde_json::to_vec(&contents).map_err(|cause| ErrorKind::Malformed.because(cause))?;
    if json.len() > file::SNAPSHOT.bytes {
        return Err(ErrorKind::TooLarge
            .because("the machine's tape, input and open files are too large for a snapshot"));
    }
    let body = miniz_oxide::deflate::compress_to_vec(&json, COMPRESSION_LEVEL);
    Ok([
        &SNAPSHOT_MAGIC[..],
        &VERSION.to_le_bytes(),
        &CHECKSUM.checksum(&body).to_le_bytes(),
        &body,
    ]
    .concat())
}

pub fn decode(name: &str, bytes: &[u8]) -> Result<Session> {
    let refuse = |cause: &dyn std::fmt::Display| Error::malformed(name, cause);
    let rest =
        bytes.strip_prefix(SNAPSHOT_MAGIC).ok_or_else(|| refuse(&"this is no ipsemu snapshot"))?;
    let header = rest
        .split_first_chunk()
        .and_then(|(version, rest)| Some((version, rest.split_first_chunk()?)));
    let (&version, (&checksum, body)) = header.ok_or_else(|| refuse(&"the snapshot is cut off"))?;
    let version = u32::from_le_bytes(version);
    if !(1..=VERSION).contains(&version) {
        return Err(Error::unsupported(
            name,
            format!(
                "this is snapshot format {version}, and this release reads formats 1 to {VERSION}"
            ),
        ));
    }
    if CHECKSUM.checksum(body) != u32::from_le_bytes(checksum) {
        return Err(refuse(&"the snapshot is damaged or cut off: its checksum is wrong"));
    }
    let json = miniz_oxide::inflate::decompress_to_vec_with_limit(body, file::SNAPSHOT.bytes)
        .map_err(|_| refuse(&"the snapshot does not unpack within the limit of 64 MiB"))?;
    let contents = serde_json::from_slice(&json).map_err(|cause| refuse(&cause))?;
    resume(version, contents).map_err(|error| error.within(name))
}

fn resume(version: u32, stored: StoredSession<Value>) -> Result<Session> {
    let description = RonFile::new("its description", &stored.description);
    let description = Arc::new(machine_file::parse(&description)?);
    let machine = match version {
        1 => format1::machine(stored.machine, &description),
        _ => serde_json::from_value(stored.machine),
    };
    let system = match &stored.system {
        _ if stored.finding.is_some() => stored.finding.map(Finding::system),
        Some(name) => description.systems().find(|system| system.name == *name),
        None => (description.quoted_system())
            .or_else(|| description.usual_system().filter(|usual| !usual.any_wiring))
            .or_else(|| description.systems().find(|system| !system.any_wiring)),
    };
    let system =
        system.ok_or(ErrorKind::Malformed.because("its machine does not run its system"))?;
    let machine = Machine::resume(
        description,
        machine.map_err(|cause| ErrorKind::Malformed.because(cause))?,
    )?;
    Session::resume(Guest::new(machine, system), stored.operator)
}
