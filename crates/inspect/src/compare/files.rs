//! Each machine of a comparison sees the folder as it was at the start, with only its own changes.
//! Those of the first machine also reach the real folder.

use ipsemu_board::peripherals::files::Files;
use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// By name. `None` is a file that is not there.
pub type Changes = BTreeMap<String, Option<Vec<u8>>>;

#[derive(Default)]
struct Shared {
    /// The files that the first machine has changed, as they were.
    originals: Changes,
    /// What the real folder has refused the first machine, it refuses the others too.
    refusals: BTreeMap<String, (ErrorKind, String)>,
}

pub struct OwnFiles {
    real: Arc<dyn Files>,
    shared: Arc<Mutex<Shared>>,
    is_first: bool,
    changes: Mutex<Changes>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn key(name: &str) -> String {
    name.to_ascii_uppercase().replace('\\', "/")
}

impl OwnFiles {
    /// As many views of `real` as are wanted.
    pub fn views(real: Arc<dyn Files>) -> impl Iterator<Item = Arc<Self>> {
        let shared = Arc::<Mutex<Shared>>::default();
        (0..).map(move |index| {
            let (real, shared) = (real.clone(), shared.clone());
            Arc::new(Self { real, shared, is_first: index == 0, changes: Mutex::default() })
        })
    }

    pub(super) fn changes(&self) -> Changes {
        locked(&self.changes).clone()
    }

    /// `None` if the real folder has the answer.
    fn remembered(&self, name: &str) -> Option<Option<Vec<u8>>> {
        let own = locked(&self.changes).get(&key(name)).cloned();
        own.or_else(|| locked(&self.shared).originals.get(&key(name)).cloned())
    }

    /// Gives each name its new contents, if the real folder allows `action`.
    fn change(
        &self,
        files: &[(&str, Option<&[u8]>)],
        action: impl FnOnce(&dyn Files) -> io::Result<()>,
    ) -> io::Result<()> {
        let (mut shared, request) = (locked(&self.shared), key(files[0].0));
        if self.is_first {
            for (name, _) in files {
                shared.originals.entry(key(name)).or_insert_with(|| self.real.read(name).ok());
            }
            match action(&*self.real) {
                Ok(()) => shared.refusals.remove(&request),
                Err(cause) => {
                    shared.refusals.insert(request.clone(), (cause.kind(), cause.to_string()))
                }
            };
        }
        if let Some((kind, cause)) = shared.refusals.get(&request) {
            return Err(io::Error::new(*kind, cause.clone()));
        }
        let changes = files.iter().map(|(name, bytes)| (key(name), bytes.map(<[u8]>::to_vec)));
        locked(&self.changes).extend(changes);
        Ok(())
    }
}

impl Files for OwnFiles {
    fn has(&self, name: &str) -> bool {
        self.remembered(name).map_or_else(|| self.real.has(name), |bytes| bytes.is_some())
    }

    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        match self.remembered(name) {
            Some(bytes) => bytes.ok_or(ErrorKind::NotFound.into()),
            None => self.real.read(name),
        }
    }

    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        self.change(&[(name, Some(bytes))], |real| real.write(name, bytes))
    }

    fn delete(&self, name: &str) -> io::Result<()> {
        self.has(name).then_some(()).ok_or(ErrorKind::NotFound)?;
        self.change(&[(name, None)], |real| real.delete(name))
    }

    fn rename(&self, old: &str, new: &str) -> io::Result<()> {
        if self.has(new) {
            return Err(ErrorKind::AlreadyExists.into());
        }
        let bytes = self.read(old)?;
        self.change(&[(old, None), (new, Some(&bytes))], |real| real.rename(old, new))
    }
}
