//! Files and signals: images, source text, 512-byte blocks and audio.

pub mod audio;
pub mod block;
