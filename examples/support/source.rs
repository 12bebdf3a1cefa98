//! Files as people save them: with any line ending, with a byte-order mark, or in UTF-16.

use super::cli::Result;

/// The text of a file.
pub struct Source {
    /// What errors call it.
    pub name: String,
    /// Its lines end in `\n`. Bytes of another encoding have become U+FFFD, which is harmless in a comment.
    pub text: String,
}

impl Source {
    /// The file at `path`, or without one the sample, given by its name and text.
    pub fn open(path: Option<&String>, (name, sample): (&str, &str)) -> Result<Self> {
        let (name, text) = match path {
            None => (name, sample.to_owned()),
            Some(path) => {
                let bytes = std::fs::read(path).map_err(|error| format!("cannot read {path}: {error}"))?;
                (path.as_str(), decode(&bytes))
            }
        };
        if text.contains('\0') {
            return Err(format!("{name} is not text in UTF-8; save it as that").into());
        }
        // Files joined with `cat` have byte-order marks inside, and old ones end in Ctrl-Z.
        let text = text.replace(['\u{feff}', '\u{1a}'], "");
        let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        Ok(Self { name: name.to_owned(), text })
    }
}

fn decode(bytes: &[u8]) -> String {
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = rest.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    }
}
