//! Checks that a column of projects holds names, since all links with one name are built together.

use std::collections::{BTreeSet, HashMap};

use super::collector::{Checked, Collector};
use super::lookalikes::folded;
use crate::io::escape::quoted;
use crate::io::table::columns::plain;
use crate::model::Link;
use crate::model::option_names::option_set_to;

const DENIALS: [&str; 6] = ["no", "false", "none", "nein", "-", "\u{2013}"];

/// Takes the links out of a project whose name only says that they have none. `heading` is that of the column.
pub(super) fn check(collector: &mut Collector, file: &str, heading: &str) -> Checked<()> {
    let links = &mut collector.builder.instance.links;
    let name = |link: &Link| link.project.as_ref().map(|name| name.trim_end_matches(".0").to_lowercase());
    let names: BTreeSet<String> = links.iter().filter_map(name).collect();
    let is_flag = |name: &String| {
        ["0", "1", "yes", "true", "x", "ja"].contains(&name.as_str()) || DENIALS.contains(&name.as_str())
    };
    let is_one_number = names.len() == 1 && names.contains("1");
    let marks_several = links.iter().filter(|link| link.is_in_project()).nth(1).is_some();
    if plain(heading) != "buildtogether"
        && marks_several
        && !is_one_number
        && names.iter().all(is_flag)
        && names.iter().any(|name| name != "0" && !DENIALS.contains(&name.as_str()))
    {
        return Err(format!(
            "the column {} says only yes or no, where it should name the projects whose links are built together; \
             write their names, or ignore it with {}",
            quoted(heading),
            option_set_to("columns", "project=")
        ));
    }
    // A column of whole numbers has 0 where nothing was entered. An existing link, which needs no project, shows that.
    let zero_is_none =
        names.len() == 1 || links.iter().any(|link| link.built && name(link).is_some_and(|name| name == "0"));
    let means_none = |name: String| DENIALS.contains(&name.as_str()) || (zero_is_none && name == "0");
    let mut first_denial = None;
    for link in links.iter_mut().filter(|link| name(link).is_some_and(means_none)) {
        first_denial = first_denial.or(link.project.take());
    }
    if let Some(name) = first_denial {
        collector.notice(format!("{file}: {} in the column {} was read as no project", quoted(&name), quoted(heading)));
    }
    notice_lookalikes(collector);
    Ok(())
}

/// A slip in spelling would let half of a corridor be built.
fn notice_lookalikes(collector: &mut Collector) {
    let mut first_spelling = HashMap::new();
    let mut names = collector.builder.instance.links.iter().filter_map(|link| link.project.as_deref());
    let twins = names.find_map(|name| {
        Some([*first_spelling.entry(folded(name)).or_insert(name), name]).filter(|[first, name]| first != name)
    });
    if let Some([first, second]) = twins.map(|names| names.map(quoted)) {
        collector.notice(format!("{first} and {second} look alike, but are read as two projects"));
    }
}
