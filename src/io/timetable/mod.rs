//! Makes an ordinary instance of GTFS timetables and of proposals for them. `docs/timetables.md` describes the model.
//!
//! `feed` reads the files and `day` chooses the service. `stations` and `patterns` sum that up, and `proposals` adds to it.
//! The demand is read between the stations, and `network` then gives each walk, wait and ride a link.

mod day;
mod feed;
mod network;
mod patterns;
mod proposals;
mod stations;
mod stretches;
mod walks;

use self::day::{Period, choose_day};
use self::feed::Feed;
use self::patterns::Service;
use self::stations::Stations;
use super::read::collector::{Collector, Repeats};
use super::read::folder::Files;
use crate::model::option_names::option;
use crate::model::{Error, Instance, Link, Result};

/// In minutes, for each change of lines.
const TRANSFER_PENALTY: f64 = 5.0;

/// `read_demand` adds the trips between the stops that it is given.
pub(super) fn read(
    mut collector: Collector,
    files: &Files,
    read_demand: fn(&mut Collector, &Files) -> Result<()>,
) -> Result<Instance> {
    let options = collector.options;
    let penalty = options.transfer_penalty.unwrap_or(TRANSFER_PENALTY);
    if !(0.0..=1440.0).contains(&penalty) {
        return Err(Error::invalid(format!(
            "{} is {penalty}; give minutes from 0 to 1440",
            option("transfer_penalty")
        )));
    }
    let period = Period::of(options.hours.as_deref())?;
    let feeds: Vec<Feed> = files.feeds.iter().map(|path| Feed::read(&mut collector, path)).collect::<Result<_>>()?;
    let date = choose_day(&feeds, options.date.as_deref(), period)?;
    let mut stations = Stations::new(&feeds);
    let mut service = Service::new(&feeds, &stations, date, period);
    let (day, hours) = (date.strftime("%A %Y-%m-%d").to_string(), period.to_string());
    if options.date.is_none() || options.hours.is_none() {
        let choices = format!("{} and {}", option("date"), option("hours"));
        collector.notice(format!("the service is that of {day} from {hours}; {choices} choose another"));
    }
    if let Some(path) = &files.stops {
        proposals::read_stops(&mut collector, path, &mut stations)?;
    }
    let projects =
        files.proposals.as_ref().map(|path| proposals::read(&mut collector, path, &stations, &mut service, period));
    let projects = projects.transpose()?.unwrap_or_default();

    let served = service.patterns.iter().flat_map(|pattern| &pattern.calls).map(|call| call.station);
    let stop_of = stations.add_to(&mut collector, served.collect());
    // Places must lie near the lines.
    for hop in service.patterns.iter().flat_map(|pattern| pattern.calls.windows(2)) {
        let [from, to] = [0, 1].map(|end| stop_of[hop[end].station]);
        collector.builder.instance.links.push(Link { from, to, built: true, ..Link::of_length(0.0) });
    }
    collector.places_become_stops = true;
    read_demand(&mut collector, files)?;
    let instance = &mut collector.builder.instance;
    instance.links.clear();
    instance.resources.clone_from(&options.resources);
    instance.units.length = Some("minutes".to_owned());
    instance.period_minutes = Some(period.minutes());
    let model = network::Model {
        stations: &stations,
        stop_of: &stop_of,
        service: &service,
        projects: &projects,
        period,
        penalty,
    };
    model.add_to(&mut collector, date.to_string()).map_err(|reason| Error::in_file(&files.links, reason))?;
    collector.finish(Repeats::AddUp)
}
