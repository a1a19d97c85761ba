//! The files of a mission's steps. They are read before the flight, and travel in its snapshots.

use crate::load;
use ipsemu_base::block::BLOCK_LEN;
use ipsemu_base::command_file;
use ipsemu_base::error::{Error, Result};
use ipsemu_base::file::{self, Opened};
use ipsemu_base::packer::LONGEST_ENTRY;
use ipsemu_base::source::Source;
use ipsemu_description::image::Image;
use ipsemu_description::mission::{Mission, Step};
use ipsemu_radio::telemetry::{Log, ReportedPage};
use std::collections::BTreeMap;

const LIMIT: file::Limit = file::Limit { kind: "a mission's file", ..file::IMAGE };
const MOST_BYTES: usize = 16 << 20;
const DATA_PER_D_BLOCK: usize = 500;
const D_HEADER_LEN: usize = 8;

/// A file as its step needs it.
pub enum Item {
    Commands(Source),
    Image(Vec<u8>),
    /// In the order of their time.
    Pages(Vec<ReportedPage>),
}

pub struct Cargo {
    /// By the names that the mission gives them.
    pub(super) files: BTreeMap<String, Vec<u8>>,
    /// By the numbers of their steps.
    items: BTreeMap<usize, Item>,
}

impl Cargo {
    pub fn gather(mission: &Mission, mut open: impl FnMut(&str) -> Result<Opened>) -> Result<Self> {
        let (mut files, mut items, mut total) = (BTreeMap::new(), BTreeMap::new(), 0);
        for (index, step) in mission.steps().enumerate() {
            let Some(name) = step.file() else { continue };
            let bytes = open(name)?.read_whole(LIMIT)?;
            total += bytes.len();
            if total > MOST_BYTES {
                let cause = "the mission's files have more than 16 MiB together";
                return Err(Error::too_large(&mission.places[index], cause));
            }
            items.insert(index, item(step, name.rsplit('/').next().unwrap_or(name), &bytes)?);
            files.insert(name.to_owned(), bytes);
        }
        Ok(Self { files, items })
    }

    pub fn item(&self, step: usize) -> Option<&Item> {
        self.items.get(&step)
    }

    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.items.values().filter_map(|item| match item {
            Item::Commands(source) => Some(source),
            _ => None,
        })
    }
}

fn item(step: &Step, name: &str, bytes: &[u8]) -> Result<Item> {
    let opened = || Opened::of_bytes(name, bytes.to_vec());
    file::refuse_blank(name, bytes)?;
    Ok(match step {
        Step::Uplink(_) => Item::Commands(command_file::read(opened()?)?),
        Step::Upload(_) => Item::Commands(Source::from_commands(name, &d_blocks(bytes))),
        Step::Boot(_) => match load::recognise(opened()?)? {
            load::Recognised::Image(Image { bytes, .. }) => Item::Image(bytes),
            _ => return Err(Error::usage(name, "this is no image that could be booted")),
        },
        Step::Sensors(_) => {
            let log = Log::read(opened()?)?;
            let events = log.events().into_iter().map(|event| event.0);
            let mut pages =
                Vec::from_iter(events.chain(log.readings().map(|found| &found.page)).cloned());
            if pages.is_empty() {
                return Err(Error::malformed(name, "this holds no good Q or Y block"));
            }
            pages.sort_by_key(|page| page.stamp);
            Item::Pages(pages)
        }
        _ => Item::Commands(Source::from_bytes(name, bytes)?),
    })
}

/// Commands in the form in which AO-40 took files. The station adds each one's CRC.
fn d_blocks(bytes: &[u8]) -> Vec<u8> {
    let count = bytes.len().div_ceil(DATA_PER_D_BLOCK) as u16;
    let block = |(data, index): (&[u8], u16)| {
        let mut block = [&b"D UP"[..], &count.to_le_bytes(), &index.to_le_bytes(), data].concat();
        block.resize(BLOCK_LEN - 4, 0);
        block.iter_mut().enumerate().skip(D_HEADER_LEN).for_each(|(at, byte)| *byte ^= at as u8);
        block.extend((data.len() as u16).to_le_bytes());
        debug_assert_eq!(block.len(), LONGEST_ENTRY);
        block
    };
    bytes.chunks(DATA_PER_D_BLOCK).zip(0..).flat_map(block).collect()
}
