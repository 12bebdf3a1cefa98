//! Subproblems through serde. Version 1 has two fields and later versions have three, so a format that does not name
//! its fields tells from the digest whether a version follows.

use std::fmt;

use serde::de::{self, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Subproblem;

impl Serialize for Subproblem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let has_version = self.version != 1;
        let mut fields = serializer.serialize_struct("Subproblem", 2 + usize::from(has_version))?;
        fields.serialize_field("model", &self.model)?;
        fields.serialize_field("ranges", &self.ranges)?;
        if has_version {
            fields.serialize_field("version", &self.version)?;
        }
        fields.end()
    }
}

impl<'de> Deserialize<'de> for Subproblem {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct("Subproblem", &["model", "ranges", "version"], Reader)
    }
}

#[derive(Deserialize)]
#[serde(field_identifier, rename_all = "lowercase")]
enum Field {
    Model,
    Ranges,
    Version,
    #[serde(other)]
    Other,
}

struct Reader;

impl<'de> Visitor<'de> for Reader {
    type Value = Subproblem;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a subproblem")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Subproblem, A::Error> {
        let model: String = fields.next_element()?.ok_or_else(|| de::Error::missing_field("model"))?;
        let ranges = fields.next_element()?.ok_or_else(|| de::Error::missing_field("ranges"))?;
        let version = if model.contains('-') { fields.next_element()? } else { Some(1) };
        Ok(Subproblem { model, ranges, version: version.ok_or_else(|| de::Error::missing_field("version"))? })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Subproblem, A::Error> {
        let (mut model, mut ranges, mut version) = (None, None, 1);
        while let Some(field) = fields.next_key()? {
            match field {
                Field::Model => model = Some(fields.next_value()?),
                Field::Ranges => ranges = Some(fields.next_value()?),
                Field::Version => version = fields.next_value()?,
                Field::Other => _ = fields.next_value::<IgnoredAny>()?,
            }
        }
        Ok(Subproblem {
            model: model.ok_or_else(|| de::Error::missing_field("model"))?,
            ranges: ranges.ok_or_else(|| de::Error::missing_field("ranges"))?,
            version,
        })
    }
}
