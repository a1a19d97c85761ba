//! The bits of a page in words.

use super::content::Readings;
use serde::Deserialize;

/// Words for some bits of one cell.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Sign {
    /// Without one, the bits are the application's alarms.
    #[serde(default)]
    pub cell: Option<u16>,
    pub mask: u8,
    /// What the bits must be for the words to hold; all ones if it is left out.
    #[serde(default)]
    pub is: Option<u8>,
    /// `{}` stands for the bits as a number, and then the words always hold.
    pub says: String,
}

impl Sign {
    fn words(&self, byte: u8) -> Option<String> {
        let bits = byte & self.mask;
        match self.says.contains("{}") {
            true => {
                Some(self.says.replace("{}", &(bits >> self.mask.trailing_zeros()).to_string()))
            }
            false => (bits == self.is.unwrap_or(self.mask)).then(|| self.says.clone()),
        }
    }
}

/// Signs that belong together, such as the alarms.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Topic {
    pub name: String,
    pub signs: Vec<Sign>,
}

impl Topic {
    /// `None` if the block lacks the cell of its first sign.
    pub fn words(&self, readings: &Readings) -> Option<Vec<String>> {
        let byte = |sign: &Sign| sign.cell.map_or(readings.flags, |cell| readings.page.cell(cell));
        byte(self.signs.first()?)?;
        Some(self.signs.iter().filter_map(|sign| sign.words(byte(sign)?)).collect())
    }
}
