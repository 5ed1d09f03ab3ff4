//! What OpenStreetMap's tags say of a street, as columns or in GDAL's column `other_tags`.

use std::borrow::Cow;

use crate::io::table::Cells;
use crate::io::table::columns::plain;

/// One key, with the columns in which it may be.
#[derive(Clone, Copy)]
pub(crate) struct Tag {
    key: &'static str,
    own: Option<usize>,
    other_tags: Option<usize>,
}

impl Tag {
    pub fn find(header: &[String], key: &'static str) -> Self {
        Self::in_column(header, key, header.iter().position(|heading| plain(heading) == key))
    }

    pub fn in_column(header: &[String], key: &'static str, own: Option<usize>) -> Self {
        Self { key, own, other_tags: header.iter().position(|heading| heading == "other_tags") }
    }

    pub fn may_be_given(&self) -> bool {
        self.own.is_some() || self.other_tags.is_some()
    }

    /// Empty if `row` lacks the tag.
    pub fn of<'r>(&self, row: &'r impl Cells) -> Cow<'r, str> {
        match (row.filled(self.own), row.filled(self.other_tags)) {
            (Some(column), _) => row.content(column),
            (None, Some(column)) => {
                let (text, start) = (row.content(column), format!("\"{}\"=>\"", self.key));
                let value = text.split_once(&start).and_then(|(_, rest)| rest.split('"').next());
                value.unwrap_or_default().to_owned().into()
            }
            (None, None) => "".into(),
        }
    }

    /// Any value but a denial names a kind, as `viaduct` does. A passage through a building is on the ground.
    fn applies_to(&self, row: &impl Cells) -> bool {
        !["", "no", "n", "f", "false", "0", "0.0", "building_passage"].contains(&self.of(row).to_lowercase().as_str())
    }
}

pub(crate) struct OsmTags {
    highway: Tag,
    junction: Tag,
    bridge: Tag,
    tunnel: Tag,
    layer: Tag,
}

impl OsmTags {
    pub fn find(header: &[String]) -> Self {
        let [highway, fclass, junction, bridge, tunnel, layer] =
            ["highway", "fclass", "junction", "bridge", "tunnel", "layer"].map(|key| Tag::find(header, key));
        // Geofabrik's name for it.
        let highway = if fclass.own.is_some() && highway.own.is_none() { fclass } else { highway };
        Self { highway, junction, bridge, tunnel, layer }
    }

    pub fn used(&self) -> impl Iterator<Item = usize> {
        [self.highway, self.junction, self.bridge, self.tunnel, self.layer]
            .into_iter()
            .flat_map(|tag| [tag.own, tag.other_tags])
            .flatten()
    }

    /// Whether the street is one-way without a tag that says so.
    pub fn imply_one_way(&self, row: &impl Cells) -> bool {
        self.highway.of(row) == "motorway" || ["roundabout", "circular"].contains(&&*self.junction.of(row))
    }

    /// Whether nobody gets onto the street from beside it.
    pub fn deny_access(&self, row: &impl Cells) -> bool {
        self.highway.of(row).contains("motorway") || self.tunnel.applies_to(row)
    }

    /// 0 is the ground. A column `layer` that holds no such number names where the line came from.
    pub fn level(&self, row: &impl Cells) -> i8 {
        match self.layer.of(row).trim_end_matches(".0").parse() {
            Ok(layer) if layer != 0 => layer,
            _ => i8::from(self.bridge.applies_to(row)) - i8::from(self.tunnel.applies_to(row)),
        }
    }
}
