//! Which links carry the passengers, by GMNS's column `allowed_uses`.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::collector::Checked;
use crate::io::escape::quoted;
use crate::io::table::{Cells, is_missing};
use crate::model::option_names::option;

/// For each use or group, the groups that include it. All are in lower case.
pub(crate) type Groups = HashMap<String, Vec<String>>;

/// The names in a list of uses.
pub(crate) fn uses_in(text: &str) -> impl Iterator<Item = String> {
    text.split([',', ';', '|']).map(str::trim).filter(|name| !name.is_empty()).map(str::to_lowercase)
}

pub(super) struct Uses {
    column: usize,
    /// The values of that column which do not allow the use that was asked for.
    refusing: HashSet<String>,
    /// A notice without its count, if there are any.
    consequence: String,
    left_out: usize,
}

impl Uses {
    /// `values` are the distinct ones of `column`. Without a `wanted` use, it is an error if no one use may take every link.
    pub fn new(column: usize, values: HashSet<String>, groups: &Groups, wanted: Option<&str>) -> Checked<Self> {
        // `None` is GMNS's word for a closed link, unless it only fills an empty column.
        let is_filled = values.iter().any(|value| !is_missing(value));
        let names_uses = |value: &&String| !is_missing(value) || (is_filled && *value == "None");
        let all_is_a_group = groups.values().flatten().any(|group| group == "all");
        let mut lists: Vec<(&String, Vec<String>)> =
            values.iter().filter(names_uses).map(|value| (value, uses_in(value).collect())).collect();
        lists.retain(|(_, list)| !list.is_empty() && (all_is_a_group || !list.iter().any(|name| name == "all")));
        let refusing = |name: &str| -> HashSet<String> {
            let names = with_groups(name, groups);
            let refuses = |list: &[String]| !list.iter().any(|name| names.contains(name));
            lists.iter().filter(|(_, list)| refuses(list)).map(|(value, _)| (*value).clone()).collect()
        };
        let seen: BTreeSet<&String> = lists.iter().flat_map(|(_, list)| list).filter(|name| *name != "none").collect();
        let listed = seen.iter().take(20).map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
        let Some(wanted) = wanted.map(|name| name.trim().to_lowercase()) else {
            // A use that takes every link is on the first list, or in a group.
            let mut candidates = lists.iter().take(1).flat_map(|(_, list)| list).chain(groups.keys());
            return if lists.is_empty() || candidates.any(|name| name != "none" && refusing(name).is_empty()) {
                Ok(Self { column, refusing: HashSet::new(), consequence: String::new(), left_out: 0 })
            } else {
                Err(format!(
                    "no one use may take every link; say with {} who travels, as one of {listed}",
                    option("allowed_use")
                ))
            };
        };
        let (refusing, name) = (refusing(&wanted), quoted(&wanted));
        let consequence = if refusing.len() == lists.len() {
            format!("were left out, since no link names the use {name}, only {listed}")
        } else {
            format!("do not allow {name}, and were left out")
        };
        Ok(Self { column, refusing, consequence, left_out: 0 })
    }

    pub fn admits(&mut self, row: &impl Cells) -> bool {
        let is_refused = self.refusing.contains(&*row.content(self.column));
        self.left_out += usize::from(is_refused);
        !is_refused
    }

    /// What has become of the links that were not admitted, if there were any.
    pub fn report(&self) -> Option<String> {
        (self.left_out > 0).then(|| format!("{} link(s) {}", self.left_out, self.consequence))
    }
}

/// `name`, and each group that includes it or such a group.
fn with_groups(name: &str, groups: &Groups) -> HashSet<String> {
    let (mut found, mut open) = (HashSet::new(), vec![name]);
    while let Some(name) = open.pop() {
        if found.insert(name.to_owned()) {
            open.extend(groups.get(name).into_iter().flatten().map(String::as_str));
        }
    }
    found
}
