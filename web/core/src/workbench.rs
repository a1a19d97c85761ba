//! The user's files, and all the work on them that needs no machine on show.

use crate::shelf::Shelf;
use crate::{Answer, comparing, from_json, kinds, telemetry, to_json, worded};
use ipsemu_base::block::{self, BLOCK_LEN};
use ipsemu_base::error::{Error, Result};
use ipsemu_base::signal::{Emission, Signal};
use ipsemu_radio::audio::WavRecorder;
use ipsemu_radio::tape;
use ipsemu_session::load::UserFiles;
use ipsemu_session::zip::Zip;
use std::io::{Cursor, Read};
use wasm_bindgen::prelude::wasm_bindgen;

/// Their sound takes 60 MiB.
const MOST_BLOCKS_AS_SOUND: usize = 50;

#[wasm_bindgen]
extern "C" {
    /// Hears how far a long piece of work has got.
    #[wasm_bindgen(typescript_type = "{ tell(text: string): void }")]
    pub type Listener;

    #[wasm_bindgen(method)]
    pub fn tell(this: &Listener, text: &str);
}

#[wasm_bindgen]
#[derive(Default)]
pub struct Workbench(Shelf);

#[wasm_bindgen]
impl Workbench {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// With no bytes, the file is removed.
    pub fn put(&self, name: &str, bytes: Option<Vec<u8>>) -> Answer<()> {
        self.0.mirror(name, bytes).map_err(worded)
    }

    pub fn read(&self, name: &str) -> Option<Vec<u8>> {
        self.0.exactly(name)
    }

    /// The names of the files that were written or deleted here since the last call.
    pub fn take_changes(&self) -> Vec<String> {
        self.0.take_changes()
    }

    pub fn identify(&self, name: &str) -> String {
        to_json(&kinds::identify(name, &self.0))
    }

    pub fn compare(&self, request: &str, listener: &Listener) -> Answer<String> {
        let result = from_json(request).and_then(|it| comparing::run(it, &self.0, listener));
        result.map(|result| result.to_string()).map_err(worded)
    }

    pub fn telemetry(&self, request: &str) -> Answer<String> {
        let result = from_json(request).and_then(|request| telemetry::run(request, &self.0));
        result.map(|result| result.to_string()).map_err(worded)
    }

    /// Puts the members of a zip file into `folder`.
    pub fn unpack(&self, name: &str, folder: &str) -> Answer<()> {
        self.unpack_into(name, folder).map_err(worded)
    }

    /// A text or blocks as the sound of a cassette.
    pub fn sound_of(&self, name: &str) -> Answer<Vec<u8>> {
        self.wav(name).map_err(worded)
    }
}

impl Workbench {
    pub fn shelf(&self) -> Shelf {
        self.0.clone()
    }

    fn unpack_into(&self, name: &str, folder: &str) -> Result<()> {
        let mut zip = Zip::of(self.0.open(name)?)?;
        for member in zip.members() {
            let mut bytes = Vec::new();
            zip.open(&member)?.read_to_end(&mut bytes).map_err(|cause| Error::io(name, cause))?;
            self.0.write(&format!("{folder}/{member}"), &bytes)?;
        }
        Ok(())
    }

    fn wav(&self, name: &str) -> Result<Vec<u8>> {
        let (blocks, _) = tape::read(self.0.open_unwrapped(name)?)?;
        if !(1..=MOST_BLOCKS_AS_SOUND * BLOCK_LEN).contains(&blocks.len()) {
            let cause = format!("the page makes sound of 1 to {MOST_BLOCKS_AS_SOUND} blocks");
            return Err(Error::too_large(name, cause));
        }
        let mut file = Cursor::new(Vec::new());
        let written = WavRecorder::new(&mut file, Signal::Cassette).and_then(|mut recorder| {
            for data in blocks.chunks(BLOCK_LEN) {
                recorder.push(&block::frame(data), Emission::Data)?;
            }
            recorder.finish()
        });
        written.map_err(|cause| Error::io(name, cause))?;
        Ok(file.into_inner())
    }
}
