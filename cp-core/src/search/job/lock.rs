//! Mutual exclusion between processes, by an advisory lock on an empty file.
//!
//! The file is a separate one because a lock belongs to an inode, and each write of a checkpoint replaces its inode.
//! The system releases the lock when its process dies, so a file that a killed run has left behind is harmless.
//!
//! Invariant: a process holds the lock only if it has locked the file that the path names, and only the holder
//! removes that file. A process that opened the file before its removal finds that it has lost its name, and starts again.

use std::fs::{self, File, Metadata, OpenOptions, TryLockError};
use std::io;
use std::path::PathBuf;

/// Each new attempt means that another run has ended meanwhile, or that the file system has no stable inode numbers.
const MAX_ATTEMPTS: usize = 100;

/// Whether [`is_same_file`] can tell two files apart. Where it cannot, the file is never removed.
const HAS_INODES: bool = cfg!(unix);

pub(super) struct Lock {
    path: PathBuf,
    file: File,
    /// The same file. Where locks belong to the process, as POSIX record locks do, closing it would release the lock.
    _reopened: File,
}

/// Why a lock was not taken.
pub(super) enum Refusal {
    InUse,
    /// The path names a file that is no lock.
    NameTaken,
    Unwritable(io::Error),
    Unsupported(io::Error),
}

#[cfg(unix)]
fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

#[cfg(not(unix))]
fn is_same_file(_: &Metadata, _: &Metadata) -> bool {
    true
}

/// NFS reports a file that another machine has removed as stale.
fn is_gone(cause: &io::Error) -> bool {
    matches!(cause.kind(), io::ErrorKind::NotFound | io::ErrorKind::StaleNetworkFileHandle)
}

impl Lock {
    /// Takes the lock without waiting.
    pub(super) fn take(path: PathBuf) -> Result<Self, Refusal> {
        if fs::symlink_metadata(&path).is_ok_and(|found| !found.is_file() || found.len() > 0) {
            return Err(Refusal::NameTaken);
        }
        for _ in 0..MAX_ATTEMPTS {
            // NFS grants an exclusive lock only on a file that is open for writing.
            let opened = OpenOptions::new().read(true).write(true).create(true).truncate(false).open(&path);
            let file = opened.map_err(Refusal::Unwritable)?;
            match file.try_lock() {
                Ok(()) => {}
                Err(TryLockError::WouldBlock) => return Err(Refusal::InUse),
                Err(TryLockError::Error(cause)) if is_gone(&cause) => continue,
                Err(TryLockError::Error(cause)) => return Err(Refusal::Unsupported(cause)),
            }
            // An NFS client asks the server when it opens a file, but may answer `stat` from its cache.
            let reopened = File::open(&path)
                .and_then(|named| Ok(is_same_file(&named.metadata()?, &file.metadata()?).then_some(named)));
            match reopened {
                Ok(Some(named)) => return Ok(Self { path, file, _reopened: named }),
                Err(cause) if !is_gone(&cause) => return Err(Refusal::Unwritable(cause)),
                Ok(None) | Err(_) => {}
            }
        }
        Err(Refusal::Unsupported(io::Error::other("a file does not keep its inode number")))
    }

    /// Fails if someone has removed the file, after which another run could take the lock.
    pub(super) fn confirm(&self) -> io::Result<()> {
        match fs::metadata(&self.path).and_then(|named| Ok(is_same_file(&named, &self.file.metadata()?))) {
            Ok(true) => Ok(()),
            Err(cause) if !is_gone(&cause) => Err(cause),
            Ok(false) | Err(_) => {
                Err(io::Error::other(format!("its lock {} has been removed", self.path.display())))
            }
        }
    }
}

/// The file is removed while it is still locked.
impl Drop for Lock {
    fn drop(&mut self) {
        if HAS_INODES && self.confirm().is_ok() {
            drop(fs::remove_file(&self.path));
        }
    }
}
