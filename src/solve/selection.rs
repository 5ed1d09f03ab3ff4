//! Turns the options into settings of the search, and `--cuts` into a list of families.

use gorg_cuts::{Family, Schedule};

use crate::search::{Control, Settings};
use crate::{Error, Options, Result};

pub(crate) fn settings<'a>(options: &'a Options, control: &'a Control) -> Result<Settings<'a>> {
    Ok(Settings {
        control,
        gap: options.gap,
        families: select_families(options)?,
        without: &options.without,
        threads: options.thread_count(),
        seed: options.seed,
        node_limit: options.node_limit,
        effort_limit: f64::INFINITY,
        good_enough: None,
        is_verbose: false,
        is_nested: false,
        teaches: false,
        audited: None,
        observer: None,
    })
}

/// The built-in families and the user's, each on the schedule that `options.cuts` gives it.
///
/// A list that starts with a sign changes the default; any other starts from nothing.
pub(crate) fn select_families(options: &Options) -> Result<Vec<Family>> {
    let mut families = gorg_cuts::families();
    for family in &options.families {
        let name = family.name();
        let is_plain = name.starts_with(|c: char| c.is_ascii_lowercase()) && !name.contains([',', ':', ' ']);
        if !is_plain || ["default", "all", "none"].contains(&name) || families.iter().any(|other| other.name() == name)
        {
            return Err(Error::invalid(format!(
                "a cut family cannot be named '{name}'; choose an unused lower-case word"
            )));
        }
        families.push(family.clone());
    }
    let list = options.cuts.as_deref().unwrap_or("default").trim();
    let defaults: Vec<Schedule> = families.iter().map(Family::schedule).collect();
    let usual = |index: usize| if defaults[index] == Schedule::Never { Schedule::Every(1) } else { defaults[index] };
    let mut schedules =
        if list.starts_with(['+', '-']) { defaults.clone() } else { vec![Schedule::Never; families.len()] };
    for item in list.split(',').map(str::trim) {
        match item {
            "default" => schedules.clone_from(&defaults),
            "all" => schedules = (0..families.len()).map(usual).collect(),
            "none" => schedules.fill(Schedule::Never),
            _ => {
                let unsigned = item.strip_prefix(['+', '-']).unwrap_or(item);
                let (name, schedule) =
                    unsigned.split_once(':').map_or((unsigned, None), |(name, when)| (name, Some(when)));
                let index =
                    families.iter().position(|family| family.name() == name).ok_or_else(|| unknown(name, &families))?;
                schedules[index] = match schedule {
                    None if item.starts_with('-') => Schedule::Never,
                    None => usual(index),
                    Some(when) => parse_schedule(when).filter(|_| !item.starts_with('-')).ok_or_else(|| {
                        Error::invalid(format!("'{item}' in --cuts is unclear; write {name}:root, {name}:5 or -{name}"))
                    })?,
                };
            }
        }
    }
    Ok(families.into_iter().zip(schedules).map(|(family, schedule)| family.scheduled(schedule)).collect())
}

fn parse_schedule(text: &str) -> Option<Schedule> {
    if text == "root" {
        Some(Schedule::Root)
    } else {
        text.parse().ok().filter(|&period| period > 0).map(Schedule::Every)
    }
}

pub(crate) fn unknown(name: &str, families: &[Family]) -> Error {
    let names: Vec<&str> = families.iter().map(Family::name).collect();
    Error::invalid(format!("there is no cut family '{name}'; there are {}", names.join(", ")))
}
