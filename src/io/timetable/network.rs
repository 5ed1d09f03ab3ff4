//! Gives each walk, wait and ride a link, so that a shortest route is a quickest trip.
//!
//! Stations and places are closed stops. Each platform has a stop for boarding and one for alighting, and a change leads from
//! the second kind to the first. Each stretch has a chain of stops for riding. What a project makes possible is a candidate,
//! and what takes several projects is a row of candidates.

use std::collections::{BTreeMap, BTreeSet};

use super::day::Period;
use super::feed::Transfer;
use super::patterns::{Hop, Pattern, Service};
use super::proposals::Project;
use super::stations::Stations;
use super::stretches::{Stretch, stretches};
use super::walks::{self, Gates};
use crate::io::escape::quoted;
use crate::io::read::collector::{Checked, Collector};
use crate::model::directions::Stated;
use crate::model::geography::Metric;
use crate::model::phrases::listed;
use crate::model::timetable::{Corridor, Leg, Timetable};
use crate::model::{Link, Position};

/// Each set of the projects that add departures on one stretch has links of its own, so they must be few.
const MAX_PROJECTS_ON_STRETCH: usize = 6;

/// The two sides of a platform, and the two ends of a trip.
const BOARDING: usize = 0;
const ALIGHTING: usize = 1;

pub(super) struct Model<'a> {
    pub stations: &'a Stations,
    /// Per station that has service.
    pub stop_of: &'a [usize],
    pub service: &'a Service,
    pub projects: &'a [Project],
    pub period: Period,
    pub penalty: f64,
}

struct Builder<'a, 'o> {
    model: &'a Model<'a>,
    collector: &'a mut Collector<'o>,
    /// Per platform, its stops for boarding and for alighting, once they are needed.
    gates: Vec<[Option<usize>; 2]>,
    /// Per project, whether a link has its cost.
    is_paid: Vec<bool>,
    /// By their two stations.
    corridors: BTreeMap<[usize; 2], u32>,
}

impl Model<'_> {
    /// The `collector` has the stations, and after them the places of its trips.
    pub fn add_to(&self, collector: &mut Collector, date: String) -> Checked<()> {
        let real_stops = collector.builder.instance.stops.len();
        collector.builder.instance.stops.iter_mut().for_each(|stop| stop.pass_through = false);
        collector.builder.keep_directions();
        let (corridors, timetable) = self.corridors(date);
        let (gates, is_paid) = (vec![[None; 2]; self.stations.platforms.len()], vec![false; self.projects.len()]);
        let mut builder = Builder { model: self, collector, gates, is_paid, corridors };
        builder.add_rides()?;
        builder.add_walks(real_stops)?;
        // A project that only adds departures where nobody may board still has its cost.
        for project in (0..self.projects.len()).filter(|&project| !builder.is_paid[project]).collect::<Vec<_>>() {
            let ends = [builder.stop(0)?, builder.stop(0)?];
            builder.link(ends, 0.0, Some(project), None)?;
        }
        collector.builder.instance.timetable = Some(Box::new(timetable));
        Ok(())
    }

    fn corridors(&self, date: String) -> (BTreeMap<[usize; 2], u32>, Timetable) {
        let (mut place_of, mut corridors) = (BTreeMap::new(), Vec::new());
        let mut of_projects = vec![BTreeMap::new(); self.projects.len()];
        for pattern in &self.service.patterns {
            for (place, hop) in pattern.hops.iter().enumerate() {
                let Some(ends) = ends_of(pattern, place) else { continue };
                let index = *place_of.entry(ends).or_insert_with(|| {
                    let ends = ends.map(|station| self.stations.all[station].id.clone());
                    corridors.push(Corridor { ends, lines: Vec::new(), minutes: None });
                    corridors.len() as u32 - 1
                });
                let (corridor, line) = (&mut corridors[index as usize], &self.service.lines[pattern.line][0]);
                if pattern.project.is_none() {
                    corridor.minutes = Some(corridor.minutes.map_or(hop.ride, |least: f64| least.min(hop.ride)));
                    corridor.lines.extend((!corridor.lines.contains(line)).then(|| line.clone()));
                }
                let others = pattern.project.into_iter().chain(pattern.more_often.iter().map(|&(project, _)| project));
                for (project, share) in others.map(|project| (project, 0.0)).chain(hop.speed_ups.iter().copied()) {
                    let least = of_projects[project].entry(index).or_insert(f64::INFINITY);
                    *least = least.min(hop.ride * (1.0 - share));
                }
            }
        }
        let projects = self
            .projects
            .iter()
            .zip(of_projects)
            .map(|(project, own)| (project.name.clone(), own.into_iter().collect()));
        let (hours, transfer_penalty) = (self.period.to_string(), self.penalty);
        (place_of, Timetable { date, hours, transfer_penalty, corridors, projects: projects.collect() })
    }
}

/// The stations of a hop, in the order of their corridor; `None` if it stays within one.
fn ends_of(pattern: &Pattern, hop: usize) -> Option<[usize; 2]> {
    let [from, to] = [hop, hop + 1].map(|call| pattern.calls[call].station);
    (from != to).then_some([from.min(to), from.max(to)])
}

/// All sets of `items`, the empty one first.
fn subsets(items: &[usize]) -> impl Iterator<Item = Vec<usize>> {
    (0..1usize << items.len())
        .map(|bits| (0..items.len()).filter(|place| bits >> place & 1 == 1).map(|place| items[place]).collect())
}

impl Builder<'_, '_> {
    fn add_rides(&mut self) -> Checked<()> {
        let patterns = &self.model.service.patterns;
        let today = patterns.iter().take_while(|pattern| pattern.project.is_none()).count();
        let mut all = stretches(&patterns[..today]);
        all.extend(
            stretches(patterns)
                .into_iter()
                .filter(|stretch| stretch.members.iter().any(|&(pattern, _)| pattern >= today)),
        );
        // Passengers may also let the slower vehicles pass.
        let whole = |pattern: usize| Stretch { members: vec![(pattern, 0)], hops: patterns[pattern].hops.len() };
        let alone: BTreeSet<usize> =
            all.iter().filter(|stretch| stretch.members.len() == 1).map(|stretch| stretch.members[0].0).collect();
        all.extend((0..patterns.len()).filter(|pattern| !alone.contains(pattern)).map(whole));
        for Stretch { members, hops } in all {
            let own = || members.iter().map(|&(pattern, _)| &patterns[pattern]);
            let new_lines: BTreeSet<usize> = own().filter_map(|pattern| pattern.project).collect();
            let headways = own().flat_map(|pattern| &pattern.more_often).map(|&(project, _)| project);
            let projects: BTreeSet<usize> = headways.chain(new_lines.iter().copied()).collect();
            if projects.len() > MAX_PROJECTS_ON_STRETCH {
                let names: Vec<String> =
                    projects.iter().map(|&project| quoted(&self.model.projects[project].name)).collect();
                let station = &self.model.stations.all[patterns[members[0].0].calls[members[0].1].station];
                return Err(format!(
                    "{} all add departures from {}, and the limit is {MAX_PROJECTS_ON_STRETCH}; give some of them one name",
                    listed(&names),
                    quoted(station.label())
                ));
            }
            for built in subsets(&Vec::from_iter(new_lines.iter().copied()))
                .filter(|built| !built.is_empty() || new_lines.is_empty())
            {
                let members = members.iter().map(|&(pattern, start)| (&patterns[pattern], start));
                let members: Vec<_> = members
                    .filter(|(pattern, _)| pattern.project.is_none_or(|project| built.contains(&project)))
                    .collect();
                self.add_chain(&members, hops, &built)?;
            }
        }
        Ok(())
    }

    /// The `members` run together for so many `hops`, if the projects `built` are.
    fn add_chain(&mut self, members: &[(&Pattern, usize)], hops: usize, built: &[usize]) -> Checked<()> {
        let (first, start) = members[0];
        let hops_at = |place: usize| members.iter().map(move |&(pattern, start)| &pattern.hops[start + place]);
        let platforms_at = |place: usize| {
            BTreeSet::from_iter(members.iter().map(|&(pattern, start)| pattern.platforms[start + place]))
        };
        let mut here = self.stop(first.platforms[start])?;
        for place in 0..hops {
            let hops: Vec<&Hop> = hops_at(place).collect();
            if place > 0 && hops.iter().any(|hop| hop.dwell > 0.0) {
                let leaving = self.stop(first.platforms[start + place])?;
                // Standing is quicker only within a speed-up, and not at its first stop.
                let before: Vec<&Hop> = hops_at(place - 1).collect();
                self.add_ride([here, leaving], &hops, |hop| hop.dwell, Some(&before), Leg::Ride(None))?;
                here = leaving;
            }
            for platform in platforms_at(place).into_iter().filter(|_| first.calls[start + place].may_board) {
                self.add_boarding(platform, here, members, place, built)?;
            }
            let next = self.stop(first.platforms[start + place + 1])?;
            let corridor = ends_of(first, start + place).map(|ends| self.corridors[&ends]);
            self.add_ride([here, next], &hops, |hop| hop.ride, None, Leg::Ride(corridor))?;
            for platform in platforms_at(place + 1).into_iter().filter(|_| first.calls[start + place + 1].may_alight) {
                let gate = self.gate(platform, ALIGHTING)?;
                self.link([next, gate], 0.0, None, None)?;
            }
            here = next;
        }
        Ok(())
    }

    /// A link of the mean `time` of `hops`, and a quicker one for each project that speeds them up, and those `before` too.
    fn add_ride(
        &mut self,
        ends: [usize; 2],
        hops: &[&Hop],
        time: fn(&Hop) -> f64,
        before: Option<&[&Hop]>,
        leg: Leg,
    ) -> Checked<()> {
        let saved = |hop: &Hop, project| {
            hop.speed_ups.iter().filter(|&&(own, _)| Some(own) == project).map(|&(_, share)| share).fold(0.0, f64::max)
        };
        let mean = |project: Option<usize>| {
            let share = |member: usize| {
                saved(hops[member], project).min(before.map_or(1.0, |before| saved(before[member], project)))
            };
            let sum: f64 =
                (0..hops.len()).map(|member| hops[member].weight * time(hops[member]) * (1.0 - share(member))).sum();
            sum / hops.iter().map(|hop| hop.weight).sum::<f64>()
        };
        self.link(ends, mean(None), None, Some(leg))?;
        let projects =
            BTreeSet::from_iter(hops.iter().flat_map(|hop| &hop.speed_ups).map(|&(project, _)| Some(project)));
        projects
            .into_iter()
            .filter(|&project| mean(project) < mean(None))
            .try_for_each(|project| self.link(ends, mean(project), project, Some(leg)))
    }

    /// The wait for the `members` at that `place` of their stretch, under each set of the projects that shorten it.
    fn add_boarding(
        &mut self,
        platform: usize,
        vehicle: usize,
        members: &[(&Pattern, usize)],
        place: usize,
        built: &[usize],
    ) -> Checked<()> {
        let others = members.iter().flat_map(|(pattern, _)| &pattern.more_often).map(|&(project, _)| project);
        let others = Vec::from_iter(BTreeSet::from_iter(others.filter(|project| !built.contains(project))));
        for more in subsets(&others) {
            let projects = [built, &more].concat();
            let departures = |&(pattern, start): &(&Pattern, usize)| {
                let factors = pattern.more_often.iter().filter(|(project, _)| projects.contains(project));
                pattern.hops[start + place].departures * factors.map(|&(_, factor)| factor).fold(1.0, f64::max)
            };
            let wait = self.model.period.minutes() / members.iter().map(departures).sum::<f64>() / 2.0;
            if !wait.is_finite() {
                continue;
            }
            let mut from = self.gate(platform, BOARDING)?;
            for &project in projects.iter().skip(1) {
                let between = self.stop(platform)?;
                self.link([std::mem::replace(&mut from, between), between], 0.0, Some(project), None)?;
            }
            self.link([from, vehicle], wait, projects.first().copied(), Some(Leg::Wait))?;
        }
        Ok(())
    }

    fn add_walks(&mut self, real_stops: usize) -> Checked<()> {
        let Model { stations, service, stop_of, penalty, .. } = *self.model;
        let open = [true, false].map(|for_boarding| Gates::new(stations, &service.patterns, for_boarding));
        let mut own_platforms = vec![Vec::new(); real_stops];
        for (index, platform) in stations.platforms.iter().enumerate() {
            own_platforms.get_mut(stop_of[platform.station]).into_iter().for_each(|own| own.push(index));
        }
        let mut listed: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        stations.transfers.keys().for_each(|&[from, to]| listed.entry(from).or_default().push(to));
        for from in (0..stations.platforms.len()).filter(|&platform| open[ALIGHTING].has(platform)) {
            let (at, own) =
                (stations.platforms[from].position, &own_platforms[stop_of[stations.platforms[from].station]]);
            let near = open[BOARDING].near(at, walks::BETWEEN_STATIONS, false).into_iter();
            let targets =
                BTreeSet::from_iter(near.chain(own.iter().chain(listed.get(&from).into_iter().flatten()).copied()));
            for to in targets.into_iter().filter(|&to| open[BOARDING].has(to)) {
                let walk = match stations.transfers.get(&[from, to]) {
                    Some(Transfer::Impossible) => continue,
                    Some(&Transfer::Takes(minutes)) => minutes,
                    _ => walks::minutes(at, stations.platforms[to].position),
                };
                let ends = [self.gate(from, ALIGHTING)?, self.gate(to, BOARDING)?];
                self.link(ends, penalty + walk, None, Some(Leg::Change))?;
            }
        }

        let stops = &self.collector.builder.instance.stops[..real_stops];
        let positions: Vec<Position> = stops.iter().flat_map(|stop| stop.position).collect();
        let pairs: BTreeSet<[usize; 2]> =
            self.collector.trips().filter(|trip| trip.2 > 0.0).map(|(from, to, _)| [from, to]).collect();
        let reach =
            |stop: usize| if own_platforms[stop].is_empty() { walks::FROM_PLACES } else { walks::BETWEEN_STATIONS };
        for side in [BOARDING, ALIGHTING] {
            for stop in BTreeSet::from_iter(pairs.iter().map(|pair| pair[side])) {
                let own = &own_platforms[stop];
                let near = open[side].near(positions[stop], reach(stop), own.is_empty());
                for platform in
                    BTreeSet::from_iter(own.iter().copied().filter(|&platform| open[side].has(platform)).chain(near))
                {
                    // The trips of a station begin and end on its platforms.
                    let walk = if own.contains(&platform) {
                        0.0
                    } else {
                        walks::minutes(positions[stop], stations.platforms[platform].position)
                    };
                    let gate = self.gate(platform, side)?;
                    self.link(if side == BOARDING { [stop, gate] } else { [gate, stop] }, walk, None, Some(Leg::Walk))?;
                }
            }
        }
        for [from, to] in pairs.into_iter().filter(|[from, to]| from != to) {
            let metres = Metric::Degrees.short_distance(positions[from], positions[to]);
            // Between two places, walking all the way may be no longer than the walks to and from the stops.
            let [one, other] =
                [from, to].map(|stop| if own_platforms[stop].is_empty() { reach(stop) } else { reach(stop) / 2.0 });
            if metres <= one + other {
                self.link([from, to], walks::minutes(positions[from], positions[to]), None, Some(Leg::Walk))?;
            }
        }
        Ok(())
    }

    fn gate(&mut self, platform: usize, side: usize) -> Checked<usize> {
        let stop = self.gates[platform][side].map_or_else(|| self.stop(platform), Ok)?;
        Ok(*self.gates[platform][side].insert(stop))
    }

    /// Adds a stop at `platform`, which no result shows.
    fn stop(&mut self, platform: usize) -> Checked<usize> {
        let (stations, count) = (self.model.stations, self.collector.builder.instance.stops.len());
        let platform = &stations.platforms[platform];
        self.collector.new_stop(format!("{} #{count}", stations.all[platform.station].id), platform.position)
    }

    /// The first link of a project has all its cost.
    fn link(&mut self, [from, to]: [usize; 2], length: f64, project: Option<usize>, leg: Option<Leg>) -> Checked<()> {
        let mut link = Link { from, to, leg, cost: 0.0, built: project.is_none(), ..Link::of_length(length) };
        link.resources = vec![0.0; self.collector.options.resources.len()];
        if let Some(index) = project {
            let project = &self.model.projects[index];
            link.project = Some(project.name.clone());
            if !std::mem::replace(&mut self.is_paid[index], true) {
                (link.cost, link.resources) = (project.cost, project.resources.clone());
            }
        }
        self.collector.row(link, Stated::OneWay)
    }
}
