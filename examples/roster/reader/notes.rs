//! Tells notes from people. A note under the names looks much like a person without wishes, and reading it as one
//! would give it shifts, so a row in doubt is an error.

use super::sheet::keyword;

/// What marks a row or a column as there for people to read.
const MARKS: &str = "note notes remark remarks comment comments total totals";

/// Words of footnotes and of headings of groups, which are in nobody's name.
const NOTE_WORDS: &str = "updated revised modified created printed approved signed checked confidential provisional \
                          draft version legend roster rota schedule week hours shift shifts team nurses seniors \
                          juniors students agency please by on for of at is are the";

/// Marks of footnotes, bullets and brackets. A name may start with other signs, as `'t Hart` does.
const NOTE_STARTS: &str = "*+-–—†‡§•·>~_^/.([";

/// The words of a name that are written in lower case.
const PARTICLES: &str = "al bin da de del della den der di dos du el la le ten ter van von y";

/// Whether a list of words has this one.
pub fn lists(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

/// Whether a cell says that it is a note or a total, as `Total shifts` and `Note: see overleaf` do.
pub fn is_marked(cell: &str) -> bool {
    let words = keyword(cell);
    words == "sum" || words.split(' ').next().is_some_and(|first| lists(MARKS, first))
}

/// Whether the wording of a cell is that of a note.
pub fn reads_as_note(cell: &str) -> bool {
    let is_year = |word: &str| word.parse().is_ok_and(|year: u32| (2000..2100).contains(&year));
    cell.contains([':', '=', '!', '?'])
        || cell.starts_with(|first| NOTE_STARTS.contains(first))
        || keyword(cell).split(' ').any(|word| lists(NOTE_WORDS, word) || is_year(word))
}

/// What comes before the number or the single letter that ends a name such as `P12` or `Nurse G`.
pub fn series(name: &str) -> Option<&str> {
    let (stem, last) = name.rsplit_once(' ').unwrap_or(("", name));
    let unnumbered = name.trim_end_matches(char::is_numeric);
    if unnumbered != name { Some(unnumbered) } else { (last.chars().count() == 1).then_some(stem) }
}

/// How a name is written. A note seldom matches the names around it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Style {
    has_several_words: bool,
    has_small_words: bool,
    is_in_capitals: bool,
    has_digits: bool,
}

impl Style {
    pub fn of(name: &str) -> Self {
        let is_small = |word: &str| word.starts_with(char::is_lowercase) && !lists(PARTICLES, word);
        Self {
            has_several_words: name.contains(' '),
            has_small_words: name.split(' ').any(is_small),
            is_in_capitals: name.matches(char::is_uppercase).count() > 3
                && !name.contains(char::is_lowercase),
            has_digits: name.contains(char::is_numeric),
        }
    }

    /// Whether it is that of a sentence: a capital first, and then words without.
    pub fn is_sentence(name: &str) -> bool {
        name.starts_with(char::is_uppercase) && Self::of(name).has_small_words
    }
}
