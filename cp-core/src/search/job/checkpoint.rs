//! The format of a checkpoint.
//!
//! The checkpoint itself is [`MAGIC`], a version, a [`Contents`] in the postcard format, and a CRC-32 of all that; the
//! two numbers have 32 bits, low byte first. It is replaced whole, by renaming. An enumeration also appends its
//! solutions to a second file: [`LOG_MAGIC`], then batches, each a length in 64 bits and a postcard list of solutions.
//! The checkpoint says how much of that file belongs to it, so whatever a killed run appended later is dropped.
//!
//! In version 2 the contents are followed by `Best::whole`. A checkpoint without that is written as version 1.

use std::fmt::Display;
use std::fs::{File, OpenOptions};
use std::io::{BufReader, Read, Seek, SeekFrom, Take, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::files::{Files, fault, name_taken, unreadable, unwritable};
use super::progress::Progress;
use super::question::Question;
use crate::model::Error;
use crate::platform::Stopwatch;

const MAGIC: &[u8] = b"Arcwise checkpoint\n";
const LOG_MAGIC: &[u8] = b"Arcwise solutions\n";
const LATEST_VERSION: u32 = 2;

/// However short the interval, so many times the last write's time pass before the next, which leaves the
/// coordinator nine tenths of its time.
const WRITES_APART: u32 = 10;

/// The part of the file of solutions that belongs to a checkpoint.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Extent {
    length: u64,
    checksum: u32,
}

type Contents<P> = (Question, P, Extent);

pub(super) struct Checkpoint {
    interval: Duration,
    question: Question,
    /// The file of solutions, and its path.
    log: Option<(File, PathBuf)>,
    extent: Extent,
    /// When the last write ended, and how long it took.
    written: (Stopwatch, Duration),
    /// Last, so that the lock outlasts the log.
    files: Files,
}

/// Reads the solutions that earlier runs have listed.
pub(super) struct Replay {
    path: PathBuf,
    reader: Take<BufReader<File>>,
    batch: std::vec::IntoIter<Vec<i64>>,
}

fn damaged(path: &Path, how: impl Display) -> Error {
    fault(path, format_args!("is damaged: {how}; restore a copy, or remove it to start afresh"))
}

fn read(mut file: File, path: &Path) -> Result<Contents<Progress>, Error> {
    let mut bytes = Vec::new();
    (&file).take(MAGIC.len() as u64).read_to_end(&mut bytes).map_err(unreadable(path))?;
    if !MAGIC.starts_with(&bytes) {
        return Err(fault(path, "is damaged at its start, or is some other file; it has been left as it is"));
    }
    file.read_to_end(&mut bytes).map_err(unreadable(path))?;
    let (checked, checksum) = bytes.split_last_chunk().ok_or_else(|| damaged(path, "it is cut short"))?;
    let parts = checked.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk);
    let (version, body) = parts.ok_or_else(|| damaged(path, "it is cut short"))?;
    if crc32fast::hash(checked) != u32::from_le_bytes(*checksum) {
        return Err(damaged(path, "its checksum is wrong"));
    }
    let parsed = match u32::from_le_bytes(*version) {
        1 => postcard::from_bytes(body).map(|contents| (contents, Vec::new())),
        2 => postcard::from_bytes(body),
        other => {
            return Err(fault(
                path,
                format_args!("has version {other}; this release reads 1 to {LATEST_VERSION}"),
            ));
        }
    };
    let (mut contents, whole): (Contents<Progress>, _) =
        parsed.map_err(|_| damaged(path, "its contents make no sense"))?;
    if let Some(best) = &mut contents.1.best {
        best.whole = whole;
    }
    Ok(contents)
}

impl Checkpoint {
    /// Reads the checkpoint if there is one, and writes it, so that a place that cannot be written shows at once.
    pub(super) fn open(
        path: &Path,
        interval: Duration,
        question: Question,
        fits: &dyn Fn(&Progress) -> bool,
    ) -> Result<(Self, Progress, Option<Replay>), Error> {
        let files = Files::take(path)?;
        let (stored, progress, extent) = match files.open()? {
            Some(file) => read(file, path)?,
            None => (question, Progress::new(0, None), Extent::default()),
        };
        if let Some(difference) = stored.difference(&question) {
            return Err(fault(path, format_args!("is of {difference}; choose another file, or remove it")));
        }
        if !fits(&progress) {
            return Err(damaged(path, "its contents do not fit the model"));
        }
        files.discard_draft(MAGIC)?;
        let written = (Stopwatch::start(), Duration::ZERO);
        let mut checkpoint = Self { interval, question, log: None, extent, written, files };
        let replay = question.lists_solutions().then(|| checkpoint.open_log()).transpose()?;
        checkpoint.write(&progress, &[])?;
        Ok((checkpoint, progress, replay))
    }

    fn open_log(&mut self) -> Result<Replay, Error> {
        let is_new = self.extent.length == 0;
        let path = self.files.log(is_new);
        let opened = OpenOptions::new().read(true).write(true).create(is_new).truncate(false).open(&path);
        let mut log =
            if is_new { opened.map_err(unwritable(&path)) } else { opened.map_err(unreadable(&path)) }?;
        let (mut hasher, mut start, mut length) = (crc32fast::Hasher::new(), Vec::new(), 0);
        (&log).take(LOG_MAGIC.len() as u64).read_to_end(&mut start).map_err(unreadable(&path))?;
        if is_new && !LOG_MAGIC.starts_with(&start) {
            return Err(name_taken(&self.files.name, &path));
        }
        log.rewind().map_err(unreadable(&path))?;
        let (mut owned, mut buffer) = ((&log).take(self.extent.length), vec![0; 1 << 16]);
        while let read @ 1.. = owned.read(&mut buffer).map_err(unreadable(&path))? {
            hasher.update(&buffer[..read]);
            length += read as u64;
        }
        if (length, hasher.finalize()) != (self.extent.length, self.extent.checksum) {
            return Err(damaged(
                &self.files.name,
                format_args!("{} is cut short or changed", path.display()),
            ));
        }
        log.set_len(length).map_err(unwritable(&path))?;
        self.log = Some((log, path.clone()));
        if is_new {
            self.append(LOG_MAGIC)?;
        }
        let mut reader = File::open(&path).map_err(unreadable(&path))?;
        reader.seek(SeekFrom::Start(LOG_MAGIC.len() as u64)).map_err(unreadable(&path))?;
        let reader = BufReader::new(reader).take(self.extent.length.saturating_sub(LOG_MAGIC.len() as u64));
        Ok(Replay { path, reader, batch: Vec::new().into_iter() })
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let Some((log, path)) = &mut self.log else { return Ok(()) };
        log.write_all(bytes).and_then(|()| log.sync_data()).map_err(unwritable(path))?;
        let mut hasher = crc32fast::Hasher::new_with_initial(self.extent.checksum);
        hasher.update(bytes);
        self.extent = Extent { length: self.extent.length + bytes.len() as u64, checksum: hasher.finalize() };
        Ok(())
    }

    /// Whether it is time for the next. Solutions that wait for it do not wait for the interval.
    pub(super) fn is_due(&self, has_solutions: bool) -> bool {
        let pause = if has_solutions { Duration::ZERO } else { self.interval };
        self.written.0.elapsed() >= pause.max(WRITES_APART * self.written.1)
    }

    /// Stores the progress, which counts the solutions listed so far and these. After an error the last checkpoint stands.
    pub(super) fn write(&mut self, progress: &Progress, solutions: &[Vec<i64>]) -> Result<(), Error> {
        let started = Stopwatch::start();
        self.files.confirm_lock()?;
        if !solutions.is_empty() {
            let batch = postcard::to_stdvec(solutions).expect("solutions are plain data");
            self.append(&[&(batch.len() as u64).to_le_bytes()[..], &batch].concat())?;
        }
        let contents: Contents<&Progress> = (self.question, progress, self.extent);
        let (version, body) = match progress.best.as_ref().filter(|best| !best.whole.is_empty()) {
            Some(best) => (LATEST_VERSION, postcard::to_stdvec(&(contents, &best.whole))),
            None => (1, postcard::to_stdvec(&contents)),
        };
        let mut bytes = [MAGIC, &version.to_le_bytes(), &body.expect("a checkpoint is plain data")].concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        self.files.replace(&bytes)?;
        self.written = (Stopwatch::start(), started.elapsed());
        Ok(())
    }

    /// The error for a stored solution that the search cannot confirm.
    pub(super) fn wrong_solution(&self) -> Error {
        fault(
            &self.files.name,
            "holds a solution that this model rules out; has a propagator of your own changed?",
        )
    }
}

impl Replay {
    /// The values of the next solution, by position.
    pub(super) fn next(&mut self) -> Result<Option<Vec<i64>>, Error> {
        while self.batch.len() == 0 && self.reader.limit() > 0 {
            let (mut length, mut batch) = ([0; 8], Vec::new());
            self.reader.read_exact(&mut length).map_err(unreadable(&self.path))?;
            (&mut self.reader)
                .take(u64::from_le_bytes(length))
                .read_to_end(&mut batch)
                .map_err(unreadable(&self.path))?;
            let batch: Vec<Vec<i64>> = postcard::from_bytes(&batch)
                .map_err(|_| damaged(&self.path, "its contents make no sense"))?;
            self.batch = batch.into_iter();
        }
        Ok(self.batch.next())
    }
}
