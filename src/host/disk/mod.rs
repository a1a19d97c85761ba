//! Every file that a user names is opened and written here, and never at the cost of another.

mod draft;
mod guest_folder;
mod kind;
pub mod ledger;
mod links;
mod loading;
mod opening;
mod writing;

pub use draft::Draft;
pub use guest_folder::guest_folder;
pub use kind::FileKind;
pub use loading::{DiskFiles, find_machine, folder_beside, image, read_machine, source};
pub use opening::{has_extension, open, open_exactly, open_if_pipe, open_to_update};
pub use writing::{add, claim, write, write_as};
