//! The AUX words of the DOS and Windows engines. Every COM port's number reaches the one line.

use super::serial::{BUFFER_LEN, SerialLine};
use crate::AddressSpace;
use ipsemu_base::ips::primitives::*;

/// Arguments and results run from the bottom of the stack to the top. `None` for any other word.
pub fn call(
    line: &mut SerialLine,
    index: u16,
    arguments: &[u32],
    memory: &mut AddressSpace,
) -> Option<Vec<u32>> {
    let result = match (index, arguments) {
        (AUX_PUT, &[byte, _]) => {
            line.send(byte as u8);
            None
        }
        (AUX_GET, _) => Some(line.receive().unwrap_or(0).into()),
        (AUX_IN_COUNT, _) => Some(line.waiting()),
        (AUX_OUT_COUNT, _) => Some(line.outgoing.len()),
        (AUX_READ, &[count, address, _]) => {
            let count = line.waiting().min(count as usize);
            let fits = memory.store_in_ram(address, &line.incoming.make_contiguous()[..count]);
            Some(line.incoming.drain(..if fits { count } else { 0 }).len())
        }
        (AUX_WRITE, &[count, address, _]) => {
            let bytes = memory.load(address, BUFFER_LEN.min(count as usize));
            Some(bytes.into_iter().take_while(|&byte| line.send(byte)).count())
        }
        (AUX_CLEAR, _) => {
            line.incoming.clear();
            None
        }
        _ => return None,
    };
    Some(result.map(|result| result as u32).into_iter().collect())
}
