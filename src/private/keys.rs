//! Arrays that are declared item by item: with a name for the subscript, or by keys.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};
use std::{borrow::Borrow, fmt::Debug};

use super::{Fault, Lent, Number, Shown, cells::MAX_ITEMS};

/// What an array can be keyed by.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the key of an array",
    note = "a key is `Clone`, `Ord`, `Send` and `Sync`, and borrows nothing"
)]
pub trait Key: Clone + Ord + Send + Sync + 'static {}

#[diagnostic::do_not_recommend]
impl<K: Clone + Ord + Send + Sync + 'static> Key for K {}

/// The items of one axis, unless there are too many for any model.
pub fn axis<I: IntoIterator>(items: I) -> Result<std::iter::Enumerate<I::IntoIter>, Fault> {
    let items = items.into_iter();
    if items.size_hint().0 > MAX_ITEMS { Err(super::cells::too_large()) } else { Ok(items.enumerate()) }
}

impl<'a, T: ?Sized> Lent<'a, T>
where
    &'a T: IntoIterator,
{
    /// The items of a collection that stays where it is.
    pub fn each(self) -> &'a T {
        self.0
    }
}

impl<T: Clone> Lent<'_, &T> {
    /// What a reference refers to. `&str` is left as it is.
    pub fn owned(self) -> T {
        T::clone(self.0)
    }
}

impl Lent<'_, &str> {
    /// A key that outlives the text it was taken from. Types cannot tell a literal from borrowed text, and a
    /// literal must stay a `&str`, so each distinct text is interned for the rest of the program.
    pub fn lasting(self) -> &'static str {
        static TEXTS: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
        let mut texts = TEXTS.lock().unwrap_or_else(PoisonError::into_inner);
        texts.get(*self.0).copied().unwrap_or_else(|| {
            let text: &str = Box::leak(Box::from(*self.0));
            texts.insert(text);
            text
        })
    }
}

impl<T: Debug + ?Sized> Shown<'_, T> {
    pub fn text(self) -> String {
        format!("{:?}", self.0)
    }
}

/// A value that can be a key, or a part of one, of the type `K`.
#[diagnostic::on_unimplemented(message = "expected a key of type `{K}`, but found `{Self}`")]
pub trait IntoKey<K> {
    fn into_key(self) -> K;
}

impl<K> IntoKey<K> for K {
    fn into_key(self) -> K {
        self
    }
}

impl IntoKey<String> for &str {
    fn into_key(self) -> String {
        self.to_owned()
    }
}

/// Integer arithmetic as a key.
pub fn integer_key<K: TryFrom<i128>>(number: Number, array: &str) -> Result<K, Fault> {
    let value = number.exact()?;
    K::try_from(value).map_err(|_| missing_key(array, &value.to_string()))
}

/// A keyed array about to be subscripted. References to a key coerce to what `item` takes.
pub struct Keyed<'a, K, T>(pub &'a BTreeMap<K, T>);

impl<'a, K: Ord + Borrow<str>, T> Keyed<'a, K, T> {
    pub fn item(self, key: &str) -> Option<&'a T> {
        self.0.get(key)
    }
}

#[cold]
pub fn missing_key(array: &str, key: &str) -> Fault {
    Fault::invalid(format!("`{array}` has no key {key}"))
}

#[cold]
pub fn repeated_key(array: &str, key: &str) -> Fault {
    Fault::invalid(format!("the key {key} of `{array}` is repeated"))
}

/// The name of the item at these subscripts, and then at `key` if there is one.
pub fn item_name(array: &str, subscripts: &[usize], key: Option<&str>) -> String {
    let subscripts = subscripts.iter().map(usize::to_string).chain(key.map(str::to_owned));
    subscripts.fold(array.to_owned(), |name, subscript| format!("{name}[{subscript}]"))
}

pub mod fallbacks {
    use super::{Keyed, Lent, Shown};

    pub trait Cloned<T>: Sized {
        /// An iterator or a range, which is run over as a copy.
        fn each(self) -> T
        where
            T: Clone;

        fn owned(self) -> T
        where
            T: Clone;

        fn lasting(self) -> T
        where
            T: Clone,
        {
            self.owned()
        }
    }

    impl<T> Cloned<T> for Lent<'_, T> {
        fn each(self) -> T
        where
            T: Clone,
        {
            self.0.clone()
        }

        fn owned(self) -> T
        where
            T: Clone,
        {
            self.0.clone()
        }
    }

    pub trait Unprintable: Sized {
        fn text(self) -> String {
            "(which is not `Debug`)".to_owned()
        }
    }

    impl<T: ?Sized> Unprintable for Shown<'_, T> {}

    pub trait ByKey<'a, K, T> {
        fn item(self, key: &K) -> Option<&'a T>;
    }

    impl<'a, K: Ord, T> ByKey<'a, K, T> for Keyed<'a, K, T> {
        fn item(self, key: &K) -> Option<&'a T> {
            self.0.get(key)
        }
    }
}
