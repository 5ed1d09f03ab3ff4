//! Turns the options into settings of the search, and their list of cuts into families.

use gorg_cuts::engine::ProblemData;
use gorg_cuts::{Extension, Family, Schedule};
use tracing::warn;

use crate::engine::search::{Role, Settings};
use crate::engine::techniques::Techniques;
use crate::model::option_names::option;
use crate::model::{Control, Error, Options, Result};

/// Stored suites and records may name these families, which no longer exist.
pub(crate) const REMOVED_FAMILIES: [&str; 2] = ["passage", "tour"];

pub(super) fn settings<'a>(options: &'a Options, control: &'a Control, role: Role) -> Result<Settings<'a>> {
    Ok(Settings {
        role,
        control,
        gap: options.gap,
        techniques: Techniques {
            families: select_families(options)?,
            grouping: options.grouping,
            without: &options.without,
            overrides: &options.strategy,
        },
        threads: options.thread_count(),
        seed: options.seed,
        node_limit: options.node_limit,
        work_limit: f64::INFINITY,
        objective_target: None,
        debug_solution: None,
        observer: None,
        certifier: None,
        progress: options.progress.clone().filter(|_| role != Role::Auxiliary),
        heuristic: options.heuristic.as_ref().filter(|_| role != Role::Auxiliary),
        branching: options.branching.as_ref().filter(|_| role != Role::Auxiliary),
    })
}

/// Names each family of the user's that does not say that it is valid on `data`.
pub(super) fn warn_of_families_left_out(options: &Options, data: &ProblemData) {
    for family in &options.families {
        let name = family.name();
        if !family.allows_closed_stops() && !data.is_closed.is_empty() {
            warn!(
                "the cut family '{name}' does not say that it allows closed stops, and runs only where presolve leaves none"
            );
        }
        for extension in Extension::ALL.iter().filter(|&&extension| data.has(extension) && !family.supports(extension))
        {
            warn!(
                "the cut family '{name}' does not say that it supports the extension '{extension}', and runs only where that plays no part"
            );
        }
    }
}

/// The built-in families and the user's, each on the schedule that `options.cuts` gives it.
///
/// A list that starts with a sign changes the default; any other starts from nothing.
pub(super) fn select_families(options: &Options) -> Result<Vec<Family>> {
    let families = all_families(&options.families)?;
    let list = options.cuts.as_deref().unwrap_or("default").trim();
    let defaults: Vec<Schedule> = families.iter().map(Family::schedule).collect();
    let mut schedules =
        if list.starts_with(['+', '-']) { defaults.clone() } else { vec![Schedule::Never; families.len()] };
    for item in list.split(',').map(str::trim) {
        match item {
            "default" => schedules.clone_from(&defaults),
            "all" => schedules = families.iter().map(switched_on).collect(),
            "none" => schedules.fill(Schedule::Never),
            _ if names_removed_family(item, &families) => {}
            _ => {
                let (index, schedule) = parse_item(item, &families)?;
                schedules[index] = schedule;
            }
        }
    }
    Ok(families.into_iter().zip(schedules).map(|(family, schedule)| family.scheduled(schedule)).collect())
}

/// Warns if `item` would switch one of the [`REMOVED_FAMILIES`] on.
fn names_removed_family(item: &str, families: &[Family]) -> bool {
    let name = item.trim_start_matches(['+', '-']).split(':').next().unwrap_or_default();
    let is_removed = REMOVED_FAMILIES.contains(&name) && find_family(name, families).is_err();
    if is_removed && !item.starts_with('-') {
        warn!("the cut family '{name}' no longer exists; take '{item}' out of {}", option("cuts"));
    }
    is_removed
}

/// The place of the family `name` among `families`.
pub(crate) fn find_family(name: &str, families: &[Family]) -> Result<usize> {
    families.iter().position(|family| family.name() == name).ok_or_else(|| {
        let names: Vec<&str> = families.iter().map(Family::name).collect();
        Error::invalid(format!("there is no family '{name}'; there are {}", names.join(", ")))
    })
}

fn all_families(own: &[Family]) -> Result<Vec<Family>> {
    let mut families = gorg_cuts::families();
    for family in own {
        let name = family.name();
        let is_plain = name.starts_with(|c: char| c.is_ascii_lowercase()) && !name.contains([',', ':', ' ']);
        let is_taken = ["default", "all", "none"].contains(&name) || families.iter().any(|other| other.name() == name);
        if is_taken || !is_plain {
            return Err(Error::invalid(format!(
                "a cut family cannot be named '{name}'; choose an unused lower-case word"
            )));
        }
        families.push(family.clone());
    }
    Ok(families)
}

/// The family's own schedule, or every node if it is off by default.
fn switched_on(family: &Family) -> Schedule {
    if family.schedule() == Schedule::Never { Schedule::Every(1) } else { family.schedule() }
}

/// The family that an item such as `-cover` or `partition:root` names, and its schedule.
fn parse_item(item: &str, families: &[Family]) -> Result<(usize, Schedule)> {
    let unsigned = item.strip_prefix(['+', '-']).unwrap_or(item);
    let (name, when) = unsigned.split_once(':').map_or((unsigned, None), |(name, when)| (name, Some(when)));
    let index = find_family(name, families)?;
    let schedule = match (item.starts_with('-'), when) {
        (true, None) => Some(Schedule::Never),
        (true, Some(_)) => None,
        (false, None) => Some(switched_on(&families[index])),
        (false, Some("root")) => Some(Schedule::Root),
        (false, Some(period)) => period.parse().ok().filter(|&period| period > 0).map(Schedule::Every),
    };
    let unclear = || format!("'{item}' in {} is unclear; write {name}:root, {name}:5 or -{name}", option("cuts"));
    Ok((index, schedule.ok_or_else(|| Error::invalid(unclear()))?))
}
