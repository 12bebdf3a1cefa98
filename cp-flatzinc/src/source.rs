//! The text of a FlatZinc file, and messages about places in it.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

/// The largest file that is read. Places in it fit 32 bits.
const MAX_BYTES: u64 = 2 << 30;

/// An error or a warning, and the byte at which its cause starts.
#[derive(Debug)]
pub struct Message {
    pub offset: u32,
    pub text: String,
}

pub type Result<T, E = Message> = std::result::Result<T, E>;

impl Message {
    pub fn new(offset: u32, text: impl Into<String>) -> Self {
        Self { offset, text: text.into() }
    }
}

/// A file's bytes. They need not be UTF-8: comments and strings may be in any code page.
pub struct Source {
    name: String,
    bytes: Vec<u8>,
}

impl Source {
    /// Reads a file, or standard input for `-`.
    pub fn open(path: &Path) -> io::Result<Self> {
        let too_large =
            || io::Error::other(format!("it is larger than the limit of {} GiB", MAX_BYTES >> 30));
        let mut bytes = Vec::new();
        if path == Path::new("-") {
            io::stdin().take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
        } else {
            let file = File::open(path)?;
            let size = file.metadata()?.len();
            if size > MAX_BYTES {
                return Err(too_large());
            }
            bytes.reserve_exact(size as usize);
            file.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
        }
        if bytes.len() as u64 > MAX_BYTES {
            return Err(too_large());
        }
        Ok(Self::new(path.display().to_string(), bytes))
    }

    pub fn new(name: String, mut bytes: Vec<u8>) -> Self {
        match bytes[..] {
            [0xEF, 0xBB, 0xBF, ..] => drop(bytes.drain(..3)),
            [0xFF, 0xFE, ..] => bytes = from_utf16(&bytes[2..], u16::from_le_bytes),
            [0xFE, 0xFF, ..] => bytes = from_utf16(&bytes[2..], u16::from_be_bytes),
            _ => {}
        }
        Self { name, bytes }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The message as `file:line:column: severity: text`.
    pub fn describe(&self, severity: &str, message: &Message) -> String {
        let before = &self.bytes[..message.offset as usize];
        let ends_line = |&at: &usize| {
            before[at] == b'\n' || (before[at] == b'\r' && self.bytes.get(at + 1) != Some(&b'\n'))
        };
        let (line, start) =
            (0..before.len()).filter(ends_line).fold((1, 0), |(line, _), end| (line + 1, end + 1));
        let column = String::from_utf8_lossy(&before[start..]).chars().count() + 1;
        format!("{}:{line}:{column}: {severity}: {}", self.name, message.text)
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u8> {
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    char::decode_utf16(units)
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect::<String>()
        .into()
}
