//! Reads the projects: new lines, shorter headways and quicker rides.

use std::collections::HashMap;
use std::path::Path;

use super::day::Period;
use super::patterns::{Call, Hop, Pattern, Service};
use super::stations::{Platform, Stations};
use crate::io::escape::quoted;
use crate::io::read::collector::{Checked, Collector};
use crate::io::read::purpose::Purpose;
use crate::io::table::columns::{
    COST, HEADWAY, LAT, LINE, LINE_MINUTES, LINE_STOPS, LON, NAME, PROJECT, SPEED_UP, STOP_ID, resource_column,
};
use crate::io::table::{Cells, Table, TableRow, number_in_text};
use crate::model::geography::Metric;
use crate::model::{Position, Result};

/// A ride between two stops of a speed-up takes part in it, unless it is so many times longer than the way along them.
const DETOUR: f64 = 2.0;

pub(super) struct Project {
    pub name: String,
    pub cost: f64,
    /// For each of the options' resources.
    pub resources: Vec<f64>,
}

/// A row of the table.
struct Proposal {
    line_of_file: usize,
    project: usize,
    line: Option<String>,
    platforms: Vec<usize>,
    minutes: Vec<f64>,
    headway: Option<f64>,
    speed_up: Option<f64>,
}

pub(super) fn read_stops(collector: &mut Collector, path: &Path, stations: &mut Stations) -> Result<()> {
    let (file, options) = (collector.open_table(path, Purpose::Stops)?, collector.options);
    let mut table = Table::with_header(&file, &[&STOP_ID, &LON, &LAT], &options.columns)?;
    let ([id, lon, lat], name) =
        (table.columns([&STOP_ID, &LON, &LAT], &options.columns)?, table.column(&NAME, &options.columns)?);
    table.expect_numbers([lon, lat], options.decimal);
    table.for_each_row(|row| {
        let (id, position) =
            (row.id(id, "stop id")?, Position { x: row.number(lon, "longitude")?, y: row.number(lat, "latitude")? });
        if stations.has_id(id) {
            return Err(row.error(format!("there is a stop {} already; give the new one an id of its own", quoted(id))));
        }
        let is_near = |other: &Platform| Metric::Degrees.short_distance(other.position, position) < 500_000.0;
        if !(position.is_on_earth() && stations.platforms.iter().any(is_near)) {
            return Err(
                row.error(format!("the stop {} is far from all others; check the order of lon and lat", quoted(id)))
            );
        }
        stations.add(None, id, row.optional_text(name, "name")?, position);
        Ok(())
    })
}

pub(super) fn read(
    collector: &mut Collector,
    path: &Path,
    stations: &Stations,
    service: &mut Service,
    period: Period,
) -> Result<Vec<Project>> {
    let (file, options) = (collector.open_table(path, Purpose::Proposals)?, collector.options);
    let mut table = Table::with_header(&file, &[&PROJECT, &COST], &options.columns)?;
    let [name, cost] = table.columns([&PROJECT, &COST], &options.columns)?;
    let [line, stops, minutes, headway, speed_up] =
        [&LINE, &LINE_STOPS, &LINE_MINUTES, &HEADWAY, &SPEED_UP].map(|role| table.column(role, &[]));
    let columns = [line?, stops?, minutes?, headway?, speed_up?];
    let resource = |name: &String| {
        let (role, named) = resource_column(name);
        table.columns([role], &named).map(|[column]| column)
    };
    let resources: Vec<usize> = options.resources.iter().map(resource).collect::<Result<_>>()?;
    let is_used =
        |column| [name, cost].contains(&column) || columns.contains(&Some(column)) || resources.contains(&column);
    collector.notice_unused(&file.name(), &table.header, is_used);
    table.expect_numbers([cost].into_iter().chain(columns[3]).chain(resources.clone()), options.decimal);

    let (mut projects, mut proposals) = (Vec::<Project>::new(), Vec::new());
    let mut has_cost = Vec::new();
    table.for_each_row(|row| {
        let name = row.text(name, "project")?;
        let place = projects.iter().position(|project| project.name == name).unwrap_or_else(|| {
            projects.push(Project { name: name.to_owned(), cost: 0.0, resources: vec![0.0; resources.len()] });
            has_cost.push((row.line, false));
            projects.len() - 1
        });
        if row.has(cost) {
            (projects[place].cost, has_cost[place].1) = (projects[place].cost + row.amount(cost, "cost")?, true);
        }
        for (sum, &column) in
            projects[place].resources.iter_mut().zip(&resources).filter(|(_, column)| row.has(**column))
        {
            *sum += row.signed_amount(column, "resource")?;
        }
        proposals.push(Proposal::of(row, place, columns, stations)?);
        Ok(())
    })?;
    // The other rows may be about the new lines.
    proposals.sort_by_key(|proposal| proposal.minutes.is_empty());
    let mut has_effect = vec![false; projects.len()];
    for proposal in &proposals {
        let applied = proposal.apply(service, stations, &projects[proposal.project].name, period);
        has_effect[proposal.project] |= applied.map_err(|reason| file.error_at(proposal.line_of_file, reason))?;
    }
    for ((project, (line, has_cost)), has_effect) in projects.iter().zip(has_cost).zip(has_effect) {
        if !(has_cost && has_effect) {
            let fault = if has_cost {
                "changes nothing; give it a line, a headway or a speed_up"
            } else {
                "has no cost; fill it in"
            };
            return Err(file.error_at(line, format!("the project {} {fault}", quoted(&project.name))));
        }
    }
    Ok(projects)
}

/// The items of a cell. Semicolons set apart those that have spaces.
fn items(cell: &str) -> impl Iterator<Item = &str> {
    let has_marks = cell.contains([';', '|']);
    let is_gap = move |sign: char| if has_marks { sign == ';' || sign == '|' } else { sign.is_whitespace() };
    cell.split(is_gap).map(str::trim).filter(|item| !item.is_empty())
}

impl Proposal {
    fn of(row: &TableRow<'_>, project: usize, columns: [Option<usize>; 5], stations: &Stations) -> Result<Self> {
        let [line, stops, minutes, _, speed_up] =
            columns.map(|column| row.filled(column).map(|column| row.cell(column)));
        let number = |text: &str, what| {
            number_in_text(text.trim(), what, None, || &[], None).map_err(|reason| row.error(reason))
        };
        let platform = |text| {
            stations
                .find(text)
                .map_err(|reason| row.error(format!("{reason}; a new stop goes into proposed-stops.csv")))
        };
        let duration = |minutes: f64, what: &str| match minutes {
            0.0..=1440.0 if minutes > 0.0 => Ok(minutes),
            _ => Err(row.error(format!("the {what} is {minutes}; give minutes above 0, and up to a day"))),
        };
        let share = |text: &str| {
            let (value, is_percent) = (number(text.trim_end_matches('%'), "speed_up")?, text.ends_with('%'));
            // A spreadsheet stores 30 % as 0.3.
            let share = if is_percent || value >= 1.0 { value / 100.0 } else { value };
            let refusal = || {
                row.error(format!(
                    "the speed_up is {}; give the share of the time that is saved, such as 30%",
                    quoted(text)
                ))
            };
            Some(share).filter(|&share| 0.0 < share && share < 1.0).ok_or_else(refusal)
        };
        Ok(Self {
            line_of_file: row.line,
            project,
            line: line.map(str::to_owned),
            platforms: items(stops.unwrap_or_default()).map(platform).collect::<Result<_>>()?,
            minutes: items(minutes.unwrap_or_default())
                .map(|text| duration(number(text, "time")?, "time"))
                .collect::<Result<_>>()?,
            headway: row
                .filled(columns[3])
                .map(|column| duration(row.number(column, "headway")?, "headway"))
                .transpose()?,
            speed_up: speed_up.map(share).transpose()?,
        })
    }

    /// Says whether the row is more than a cost.
    fn apply(&self, service: &mut Service, stations: &Stations, project: &str, period: Period) -> Checked<bool> {
        let (stops, times) = (self.platforms.len(), self.minutes.len());
        match (self.line.is_some(), self.headway, self.speed_up) {
            (_, Some(headway), None) if times > 0 && stops == times + 1 => {
                self.add_line(service, stations, self.line.as_deref().unwrap_or(project), period.minutes() / headway)
            }
            _ if times > 0 || (stops > 0 && self.speed_up.is_none()) => {
                return Err(format!(
                    "the row has {stops} stop(s) and {times} time(s); a new line needs a time between each two stops, a headway and no speed_up"
                ));
            }
            (false, None, None) => return Ok(false),
            (false, Some(_), _) => return Err("the row has a headway and no line; name one".to_owned()),
            (true, None, None) => {
                return Err("the row changes nothing on its line; give a headway or a speed_up".to_owned());
            }
            (has_line, ..) if stops == 1 || (stops == 0 && !has_line) => {
                return Err("a speed_up needs at least two stops, or a line; name them".to_owned());
            }
            (_, headway, speed_up) => {
                let lines = self.lines(service)?;
                headway.map_or(Ok(()), |headway| self.shorten_headway(service, &lines, headway, period))?;
                speed_up.map_or(Ok(()), |share| self.speed_up(service, stations, &lines, share))?;
            }
        }
        Ok(true)
    }

    /// Per line, whether the row is about it.
    fn lines(&self, service: &Service) -> Checked<Vec<bool>> {
        let Some(wanted) = &self.line else { return Ok(vec![true; service.lines.len()]) };
        let is_meant = |names: &Vec<String>| names.iter().any(|name| name.to_lowercase() == wanted.to_lowercase());
        let lines: Vec<bool> = service.lines.iter().map(is_meant).collect();
        if service.patterns.iter().any(|pattern| lines[pattern.line]) {
            return Ok(lines);
        }
        let mut running: Vec<&str> =
            service.patterns.iter().map(|pattern| service.lines[pattern.line][0].as_str()).collect();
        running
            .sort_by(|a, b| strsim::jaro_winkler(b, wanted).total_cmp(&strsim::jaro_winkler(a, wanted)).then(a.cmp(b)));
        running.dedup();
        let nearest: Vec<String> = running.into_iter().take(8).map(quoted).collect();
        Err(format!(
            "no line {} runs in the chosen hours; give the id or a name of one that does, such as {}",
            quoted(wanted),
            nearest.join(", ")
        ))
    }

    fn add_line(&self, service: &mut Service, stations: &Stations, name: &str, departures: f64) {
        let (mut platforms, mut minutes) = (self.platforms.clone(), self.minutes.clone());
        for _ in 0..2 {
            let call = |&platform: &usize| Call {
                station: stations.platforms[platform].station,
                may_board: true,
                may_alight: true,
            };
            let hop = |&ride: &f64| Hop { departures, ride, weight: departures, ..Hop::default() };
            service.patterns.push(Pattern {
                line: service.lines.len(),
                project: Some(self.project),
                calls: platforms.iter().map(call).collect(),
                platforms: platforms.clone(),
                hops: minutes.iter().map(hop).collect(),
                more_often: Vec::new(),
            });
            platforms.reverse();
            minutes.reverse();
        }
        service.lines.push(vec![name.to_owned()]);
    }

    /// The headway is that of the line's busiest hop in each direction. Its branches keep their shares.
    fn shorten_headway(&self, service: &mut Service, lines: &[bool], headway: f64, period: Period) -> Checked<()> {
        let mut own: Vec<&mut Pattern> = service.patterns.iter_mut().filter(|pattern| lines[pattern.line]).collect();
        let ends = |pattern: &Pattern| {
            pattern.calls.windows(2).map(|hop| [hop[0].station, hop[1].station]).collect::<Vec<_>>()
        };
        let mut departures: HashMap<[usize; 2], f64> = HashMap::new();
        for pattern in &own {
            ends(pattern)
                .into_iter()
                .zip(&pattern.hops)
                .for_each(|(ends, hop)| *departures.entry(ends).or_default() += hop.departures);
        }
        let mut longest: f64 = 0.0;
        for pattern in &mut own {
            let today = period.minutes() / ends(pattern).iter().map(|ends| departures[ends]).fold(0.0, f64::max);
            pattern.more_often.extend((headway < today).then_some((self.project, today / headway)));
            longest = longest.max(today);
        }
        match headway < longest {
            true => Ok(()),
            false => Err(format!(
                "the line runs every {longest:.1} minutes already; give a shorter headway than that, and not {headway}"
            )),
        }
    }

    fn speed_up(&self, service: &mut Service, stations: &Stations, lines: &[bool], share: f64) -> Checked<()> {
        let metres = |platforms: &[usize]| {
            let hop = |ends: &[usize]| {
                Metric::Degrees
                    .short_distance(stations.platforms[ends[0]].position, stations.platforms[ends[1]].position)
            };
            platforms.windows(2).map(hop).sum::<f64>()
        };
        let place = |call: &Call| {
            self.platforms.iter().position(|&platform| stations.platforms[platform].station == call.station)
        };
        let mut has_effect = false;
        for pattern in service.patterns.iter_mut().filter(|pattern| lines[pattern.line]) {
            let visits: Vec<(usize, usize)> =
                pattern.calls.iter().enumerate().filter_map(|(index, call)| Some((index, place(call)?))).collect();
            // A line that leaves for a loop, and comes back to another of the stops, does not run between the two.
            let runs_along = |ends: &&[(usize, usize)]| {
                let (low, high) = (ends[0].1.min(ends[1].1), ends[0].1.max(ends[1].1));
                low < high
                    && (ends[0].0 + 1 == ends[1].0
                        || metres(&pattern.platforms[ends[0].0..=ends[1].0])
                            <= DETOUR * metres(&self.platforms[low..=high]))
            };
            let hops: Vec<usize> = match self.platforms.is_empty() {
                true => (0..pattern.hops.len()).collect(),
                false => visits.windows(2).filter(runs_along).flat_map(|ends| ends[0].0..ends[1].0).collect(),
            };
            has_effect |= !hops.is_empty();
            hops.into_iter().for_each(|hop| pattern.hops[hop].speed_ups.push((self.project, share)));
        }
        has_effect
            .then_some(())
            .ok_or_else(|| "no line runs between these stops in the chosen hours; list them along one".to_owned())
    }
}
