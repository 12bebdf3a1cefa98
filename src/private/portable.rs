//! serde for the fields of a solution that have enums or keys in them, as the module of `#[serde(with)]`.
//!
//! An enum that has no serde impls of its own is written as the name of its variant. A map whose keys are not text
//! or integers is written as a list of pairs, since formats such as JSON allow no other keys.

use std::any::TypeId;
use std::collections::{BTreeMap, BTreeSet};
use std::marker::PhantomData;

use serde::de::{DeserializeOwned, Error};
pub use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Key, Route, Task, Tour, Value, number::for_each_integer};

pub trait Save {
    fn save<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error>;
}

pub trait Load<'de>: Sized {
    fn load<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error>;
}

pub fn serialize<S: Serializer>(field: &impl Save, serializer: S) -> Result<S::Ok, S::Error> {
    field.save(serializer)
}

pub fn deserialize<'de, T: Load<'de>, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::load(deserializer)
}

/// Leads serde's own impls for collections back to these traits.
struct Item<T>(T);

impl<T: Save> Serialize for Item<&T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.save(serializer)
    }
}

impl<'de, T: Load<'de>> Deserialize<'de> for Item<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::load(deserializer).map(Item)
    }
}

macro_rules! impl_as_they_are {
    ($($value:ty),*) => {$(
        impl Save for $value {
            fn save<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.serialize(serializer)
            }
        }

        impl<'de> Load<'de> for $value {
            fn load<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Self::deserialize(deserializer)
            }
        }
    )*};
}
impl_as_they_are!(i64, bool, BTreeSet<i64>, Task, Option<Task>, Route, Tour);

impl<T: Save> Save for Vec<T> {
    fn save<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter().map(Item))
    }
}

impl<'de, T: Load<'de>> Load<'de> for Vec<T> {
    fn load<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Vec::<Item<T>>::deserialize(deserializer)?.into_iter().map(|item| item.0).collect())
    }
}

fn is_plain_key<K: 'static>() -> bool {
    macro_rules! is_among {
        ($($key:ty),*) => { [$(TypeId::of::<$key>()),*].contains(&TypeId::of::<K>()) };
    }
    for_each_integer!(is_among) || is_among!(String, &str, char)
}

impl<K: Key + Serialize, T: Save> Save for BTreeMap<K, T> {
    fn save<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let entries = self.iter().map(|(key, value)| (key, Item(value)));
        if is_plain_key::<K>() { serializer.collect_map(entries) } else { serializer.collect_seq(entries) }
    }
}

impl<'de, K: Key + Deserialize<'de>, T: Load<'de>> Load<'de> for BTreeMap<K, T> {
    fn load<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let entries: Vec<(K, Item<T>)> = if is_plain_key::<K>() {
            BTreeMap::deserialize(deserializer)?.into_iter().collect()
        } else {
            Vec::deserialize(deserializer)?
        };
        Ok(entries.into_iter().map(|(key, item)| (key, item.0)).collect())
    }
}

/// Picks the enum's own impls if it has both, and else falls back to [`ByName`].
pub struct Format<E>(pub PhantomData<E>);

impl<E: Serialize + DeserializeOwned> Format<E> {
    pub fn save<S: Serializer>(self, variant: E, serializer: S) -> Result<S::Ok, S::Error> {
        variant.serialize(serializer)
    }

    pub fn load<'de, D: Deserializer<'de>>(self, deserializer: D) -> Result<E, D::Error> {
        E::deserialize(deserializer)
    }
}

pub trait ByName<E: Value>: Sized {
    fn save<S: Serializer>(self, variant: E, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(E::NAMES[variant.position()])
    }

    fn load<'de, D: Deserializer<'de>>(self, deserializer: D) -> Result<E, D::Error> {
        let name = String::deserialize(deserializer)?;
        let position = E::NAMES.iter().position(|known| *known == name);
        position.map(|position| E::VARIANTS[position]).ok_or_else(|| Error::unknown_variant(&name, E::NAMES))
    }
}

impl<E: Value> ByName<E> for Format<E> {}

#[doc(hidden)]
#[macro_export]
macro_rules! __portable_value {
    ($name:ident) => {
        #[allow(unused_imports)]
        use $crate::__private::portable::{self as __portable, ByName as _};

        impl __portable::Save for $name {
            fn save<__S: __portable::Serializer>(
                &self,
                serializer: __S,
            ) -> $crate::__private::Result<__S::Ok, __S::Error> {
                __portable::Format::<Self>(::core::marker::PhantomData).save(*self, serializer)
            }
        }

        impl<'de> __portable::Load<'de> for $name {
            fn load<__D: __portable::Deserializer<'de>>(
                deserializer: __D,
            ) -> $crate::__private::Result<Self, __D::Error> {
                __portable::Format::<Self>(::core::marker::PhantomData).load(deserializer)
            }
        }
    };
}
