//! KISS, the framing of packet radio, which many satellite decoders write.

use super::Unpacked;
use ipsemu_base::block::FEC_FRAME_LEN;

const END: u8 = 0xC0;
const ESCAPE: u8 = 0xDB;
const ESCAPED_END: u8 = 0xDC;
const ESCAPED_ESCAPE: u8 = 0xDD;
/// The low bits of a frame's first byte, which are 0 for data. Others mark a time, for instance.
const COMMAND: u8 = 0x0F;

fn unescaped(frame: &[u8]) -> Vec<u8> {
    let mut rest = frame.iter().copied();
    let next = || match rest.next()? {
        ESCAPE => rest.next().map(|byte| match byte {
            ESCAPED_END => END,
            ESCAPED_ESCAPE => ESCAPE,
            other => other,
        }),
        byte => Some(byte),
    };
    std::iter::from_fn(next).collect()
}

pub fn unpack(bytes: &[u8]) -> Option<Unpacked> {
    let mut unpacked = Unpacked::default();
    for frame in bytes.strip_prefix(&[END])?.split(|&byte| byte == END) {
        match unescaped(frame).split_first() {
            Some((kind, _)) if kind & COMMAND != 0 => {}
            Some((_, data)) if data.len() >= FEC_FRAME_LEN => unpacked.push_frame(data),
            Some((_, data)) => unpacked.stray_bytes += data.len(),
            None => {}
        }
    }
    unpacked.has_loose_end = !bytes.ends_with(&[END]);
    // A row of blocks may begin with this byte by chance, and then most frames are nonsense.
    let good = unpacked.contents.iter().filter(|pair| pair.0.is_telemetry()).count();
    (good > 0 && good * 2048 > bytes.len()).then_some(unpacked)
}
