//! Where a checkpoint is on disk, and how one run comes to own and replace it.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::lock::{Lock, Refusal};
use crate::model::{Error, ErrorKind};

const DRAFT: &str = ".new";
const LOG: &str = ".solutions";
/// Not `.lock`, which a script around the program may lock itself.
const LOCK: &str = ".arcwise-lock";

/// The most symbolic links in a row, as on Linux.
const MAX_LINKS: usize = 40;

/// The files of a checkpoint. While this exists, no other run reads or writes them.
pub(super) struct Files {
    /// As the caller wrote it, for messages.
    pub(super) name: PathBuf,
    /// Absolute and without links, so that all names of a checkpoint share one lock, and a link stays a link.
    target: PathBuf,
    lock: Lock,
}

fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

pub(super) fn fault(path: &Path, what: impl Display) -> Error {
    Error::new(ErrorKind::Checkpoint, format!("the checkpoint {} {what}", path.display()))
}

pub(super) fn unreadable(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| fault(path, format_args!("cannot be read: {cause}"))
}

pub(super) fn unwritable(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| fault(path, format_args!("cannot be written: {cause}"))
}

pub(super) fn name_taken(path: &Path, needed: &Path) -> Error {
    fault(path, format_args!("needs the name {}, which another file has", needed.display()))
}

/// The file that a path leads to. Unlike `canonicalize`, it follows a link whose target does not exist yet.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            return Err(io::ErrorKind::IsADirectory.into());
        };
        // Some Windows volumes have no canonical paths. Any path to the folder reaches the same lock.
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.into());
        let file = folder.join(name);
        if !file.is_symlink() {
            return Ok(file);
        }
        path = folder.join(file.read_link()?);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

impl Files {
    /// Locks the checkpoint, which need not exist. No file but the lock is opened before that.
    pub(super) fn take(name: &Path) -> Result<Self, Error> {
        let target = resolve(name).map_err(unreadable(name))?;
        if fs::metadata(&target).is_ok_and(|found| !found.is_file()) {
            return Err(fault(name, "cannot be read: it is not a regular file"));
        }
        let path = beside(&target, LOCK);
        let lock = Lock::take(path.clone()).map_err(|refusal| match refusal {
            Refusal::InUse => fault(name, "is in use by another run"),
            Refusal::NameTaken => name_taken(name, &path),
            Refusal::Unwritable(cause) => {
                fault(name, format_args!("cannot be written: {}: {cause}", path.display()))
            }
            Refusal::Unsupported(cause) => fault(
                name,
                format_args!(
                    "cannot be locked: {cause}; two runs could destroy it, so keep it on a file system that has locks"
                ),
            ),
        })?;
        Ok(Self { name: name.into(), target, lock })
    }

    /// The checkpoint, if there is one. It must be closed before [`replace`](Self::replace), for the sake of Windows.
    pub(super) fn open(&self) -> Result<Option<File>, Error> {
        match File::open(&self.target) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
            opened => opened.map(Some).map_err(unreadable(&self.name)),
        }
    }

    /// The file of solutions. It is beside the target, unless the checkpoint alone was moved and replaced by a link.
    pub(super) fn log(&self, is_new: bool) -> PathBuf {
        let [usual, left_behind] = [&self.target, &self.name].map(|path| beside(path, LOG));
        if !is_new && !usual.exists() && left_behind.exists() { left_behind } else { usual }
    }

    /// Removes the draft that a killed run has left: a part of what starts with `magic`, or zeros after a power cut.
    pub(super) fn discard_draft(&self, magic: &[u8]) -> Result<(), Error> {
        let (path, mut start) = (beside(&self.target, DRAFT), Vec::new());
        let Ok(found) = fs::symlink_metadata(&path) else { return Ok(()) };
        if found.is_file() {
            let read =
                File::open(&path).and_then(|file| file.take(magic.len() as u64).read_to_end(&mut start));
            read.map_err(unreadable(&path))?;
            if magic.starts_with(&start) || start.iter().all(|&byte| byte == 0) {
                return fs::remove_file(&path).map_err(unwritable(&self.name));
            }
        }
        Err(name_taken(&self.name, &path))
    }

    /// Fails if the lock has been lost, after which nothing may be written.
    pub(super) fn confirm_lock(&self) -> Result<(), Error> {
        self.lock.confirm().map_err(unwritable(&self.name))
    }

    /// Replaces the checkpoint atomically. After an error the last one stands.
    pub(super) fn replace(&self, bytes: &[u8]) -> Result<(), Error> {
        let draft = beside(&self.target, DRAFT);
        let mut file = File::create_new(&draft).map_err(unwritable(&self.name))?;
        let written = file.write_all(bytes).and_then(|()| file.sync_all());
        drop(file);
        let replaced = written.and_then(|()| fs::rename(&draft, &self.target));
        replaced.inspect_err(|_| drop(fs::remove_file(&draft))).map_err(unwritable(&self.name))?;
        // Not every system can sync a folder. Without that, a power cut may bring back the checkpoint before.
        drop(self.target.parent().map(|folder| File::open(folder).and_then(|folder| folder.sync_all())));
        Ok(())
    }
}
