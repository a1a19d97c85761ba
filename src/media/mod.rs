//! Files and signals: source text, 512-byte blocks and audio.

pub mod audio;
pub mod block;
pub mod command_file;
pub mod file;
pub mod packer;
pub mod records;
pub mod ron_file;
pub mod source;
pub mod tape;
pub mod text;
mod verbatim;
