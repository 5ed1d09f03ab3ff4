//! Writes a network with its loads and lines as a LinTim data set.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::assignment::Assignment;
use super::cost_model::PoolPlan;
use super::line::Line;
use super::loads::{Step, ends_of, has_directions, is_allowed, length_of};
use super::ranges::USUAL_MAX_FREQUENCY;
use super::tracks::Tracks;
use crate::io::escape::lintim;
use crate::io::{LOCAL_SETTINGS, check_new_files, check_replaceable, write_atomically};
use crate::model::{Design, Error, Instance, Result};

/// Above this many stops `OD.giv` leaves out its zeros, which LinTim reads the same.
const FULL_MATRIX_STOPS: usize = 1000;

/// Leaves a pool that LinTim generates some freedom on the busiest links.
const UPPER_OVER_LOWER_FREQUENCY: f64 = 1.75;

/// The first and the last lines of `Config.cnf`, by which a data set shows that gorg wrote it.
const CONFIG_HEAD: &str = "setting-name; setting-value\ninclude_if_exists; \"../../Global-Config.cnf\"\n";
const CONFIG_TAIL: &str = "ean_model_weight_drive; \"EDGE_LENGTH\"\n\
    ean_model_weight_wait; \"ZERO_COST\"\n\
    include_if_exists; \"State-Config.cnf\"\n\
    include_if_exists; \"Private-Config.cnf\"\n\
    include_if_exists; \"After-Config.cnf\"\n";

type NetworkWriter = fn(&DataSet<'_>, &mut dyn Write) -> io::Result<()>;
type LineWriter = fn(&DataSet<'_>, PoolPlan<'_>, &mut dyn Write) -> io::Result<()>;

const NETWORK_FILES: [(&str, NetworkWriter); 5] = [
    ("basis/Config.cnf", write_config),
    ("basis/Stop.giv", write_stops),
    ("basis/Edge.giv", write_edges),
    ("basis/OD.giv", write_demand),
    ("basis/Load.giv", write_loads),
];
const LINE_FILES: [(&str, LineWriter); 3] = [
    ("basis/Pool.giv", write_pool),
    ("basis/Pool-Cost.giv", write_pool_costs),
    ("line-planning/Line-Concept.lin", write_concept),
];

/// Refuses a `folder` in which a data set would change or hide one of `inputs`, replace one that gorg did not write, or
/// leave lines behind that are for other edges.
pub(super) fn check(folder: &Path, has_lines: bool, inputs: &[PathBuf]) -> Result<()> {
    let files = files(folder, has_lines);
    check_new_files(&files, inputs)?;
    // A folder with a `basis` is read as a data set.
    let is_inside = |input: &&PathBuf| {
        input.canonicalize().is_ok_and(|input| input.parent() == folder.canonicalize().ok().as_deref())
    };
    if let Some(input) = inputs.first().filter(is_inside) {
        return Err(Error::invalid(format!(
            "a data set in {} would hide the input {}; choose another folder",
            folder.display(),
            input.display()
        )));
    }
    let config = std::fs::read_to_string(&files[0]).unwrap_or_default();
    check_replaceable(&files, config.starts_with(CONFIG_HEAD) && config.ends_with(CONFIG_TAIL))?;
    match LINE_FILES.iter().map(|(name, _)| folder.join(name)).find(|file| !has_lines && file.exists()) {
        Some(file) => Err(Error::invalid(format!(
            "the lines of {} would not fit the new edges; choose another folder, or move that file away",
            file.display()
        ))),
        None => Ok(()),
    }
}

/// `Config.cnf` comes first.
fn files(folder: &Path, has_lines: bool) -> Vec<PathBuf> {
    let of_lines = LINE_FILES.iter().filter(|_| has_lines).map(|(name, _)| name);
    NETWORK_FILES.iter().map(|(name, _)| name).chain(of_lines).map(|name| folder.join(name)).collect()
}

/// Writes the assignment's network, and any further links that the pool uses, numbered from 1 as LinTim expects.
pub(super) fn write(
    folder: &Path,
    instance: &Instance,
    assignment: &Assignment,
    planned: Option<PoolPlan<'_>>,
) -> Result<()> {
    check(folder, planned.is_some(), &[])?;
    if instance.has_closed_stops() {
        tracing::warn!("LinTim has no closed stops, so its own routes on {} may pass through them", folder.display());
    }
    for file in files(folder, planned.is_some()) {
        let inner = file.parent().unwrap_or(folder);
        std::fs::create_dir_all(inner).map_err(|source| Error::Output { file: inner.into(), source })?;
    }
    let pool = planned.map_or(&[][..], |planned| planned.pool.lines());
    let tracks = Tracks::new(instance, pool);
    let links = Design::with_links(instance, assignment.network.links().chain(pool.iter().flat_map(Line::all_links)));
    let mut edges: Vec<Step> = links.links().flat_map(|link| [0, 1].map(|way| 2 * link as Step + way)).collect();
    edges.retain(|&step| is_allowed(instance, step) && tracks.step(tracks.of_step(step)) == step);
    let offered = planned.map_or(vec![[0; 2]; instance.links.len()], |planned| planned.offered(instance));
    let max_frequency = planned.and_then(|planned| planned.plan.max_frequency);
    let set = DataSet { instance, assignment, stop_ids: stop_ids(instance), tracks, edges, offered, max_frequency };
    for (name, writer) in NETWORK_FILES {
        write_atomically(&folder.join(name), |out| writer(&set, out))?;
    }
    let Some(planned) = planned else { return Ok(()) };
    LINE_FILES
        .iter()
        .try_for_each(|(name, writer)| write_atomically(&folder.join(name), |out| writer(&set, planned, out)))
}

struct DataSet<'a> {
    instance: &'a Instance,
    assignment: &'a Assignment,
    stop_ids: Vec<usize>,
    /// Each is an edge, so the data set is directed if they are steps.
    tracks: Tracks,
    /// In rising order; an edge's id is its place here, from 1.
    edges: Vec<Step>,
    /// The vehicles that the plan runs on each link of the instance, by direction.
    offered: Vec<[u64; 2]>,
    max_frequency: Option<u32>,
}

impl DataSet<'_> {
    fn edge_id(&self, step: Step) -> usize {
        let edge = self.tracks.step(self.tracks.of_step(step));
        1 + self.edges.partition_point(|&other| other < edge)
    }

    /// A directed line runs only as it is listed, and so has its way back too.
    fn steps_of(&self, line: &Line) -> Vec<Step> {
        let mut steps = line.steps(self.instance);
        if self.tracks == Tracks::Links {
            steps.truncate(line.links.len());
        }
        steps
    }

    fn stops_by_id(&self) -> Vec<usize> {
        let mut stops: Vec<usize> = (0..self.stop_ids.len()).collect();
        stops.sort_by_key(|&stop| self.stop_ids[stop]);
        stops
    }
}

/// The user's ids if they are 1 to n in any order, and otherwise those numbers in the order of the stops.
fn stop_ids(instance: &Instance) -> Vec<usize> {
    let numbers = 1..=instance.stops.len();
    let number =
        |id: &str| id.parse().ok().filter(|number: &usize| numbers.contains(number) && number.to_string() == id);
    let kept: Option<Vec<usize>> = instance.stops.iter().map(|stop| number(&stop.id)).collect();
    kept.unwrap_or_else(|| numbers.collect())
}

/// The keys that LinTim's global configuration leaves to each data set, and those that make it route by length.
fn write_config(set: &DataSet<'_>, out: &mut dyn Write) -> io::Result<()> {
    let name = Some(lintim(&set.instance.name)).filter(|name| !name.is_empty()).unwrap_or_else(|| "network".to_owned());
    writeln!(out, "{CONFIG_HEAD}ptn_name; \"{name}\"\nptn_is_undirected; {}", set.tracks == Tracks::Links)?;
    for (key, usual) in LOCAL_SETTINGS {
        let given = set.instance.lintim_settings.iter().find(|setting| setting.0 == key);
        writeln!(out, "{key}; {}", given.map_or(usual, |setting| &setting.1))?;
    }
    write!(out, "gen_passengers_per_vehicle; {}\n{CONFIG_TAIL}", whole_capacity(set.assignment.capacity))
}

/// LinTim reads the capacity as a whole number. Rounding down crowds no vehicle.
fn whole_capacity(capacity: f64) -> i32 {
    let whole = (capacity as i32).max(1);
    if f64::from(whole) != capacity {
        tracing::warn!("LinTim needs a whole vehicle capacity, so Config.cnf has {whole}; Load.giv is for {capacity}");
    }
    whole
}

fn write_stops(set: &DataSet<'_>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# stop-id; short-name; long-name; x-coordinate; y-coordinate")?;
    set.stops_by_id().into_iter().try_for_each(|index| {
        let stop = &set.instance.stops[index];
        let (x, y) = stop.position.map_or((0.0, 0.0), |at| (at.x, at.y));
        let name = stop.name.as_ref().unwrap_or(&stop.id);
        writeln!(out, "{}; {}; {}; {x}; {y}", set.stop_ids[index], lintim(&stop.id), lintim(name))
    })
}

/// An instance has no driving times, so the length, rounded up, stands in for both bounds.
fn write_edges(set: &DataSet<'_>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# edge-id; left-stop-id; right-stop-id; length; lower-bound; upper-bound")?;
    (1..).zip(&set.edges).try_for_each(|(id, &edge): (usize, _)| {
        let [left, right] = ends_of(set.instance, edge).map(|stop| set.stop_ids[stop]);
        let length = length_of(set.instance, edge);
        let time = length.ceil() as i32;
        writeln!(out, "{id}; {left}; {right}; {length}; {time}; {time}")
    })
}

/// Each direction as it was given, so that the data set reads back to the same routing cost and the same loads.
fn write_demand(set: &DataSet<'_>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# left-stop-id; right-stop-id; customers")?;
    let mut entries = Vec::new();
    for pair in &set.instance.demand {
        let from = set.stop_ids[pair.from];
        let to = set.stop_ids[pair.to];
        entries.extend([((from, to), pair.forward), ((to, from), pair.amount - pair.forward)]);
    }
    entries.retain(|entry| entry.1 > 0.0);
    entries.sort_by_key(|entry| entry.0);
    if !has_directions(set.instance) && !entries.is_empty() {
        tracing::info!(
            "the demand has no directions: keep Load.giv, as LinTim would count only a link's busier direction"
        );
    }
    let count = set.stop_ids.len();
    let mut row = |(from, to): (usize, usize), amount: f64| writeln!(out, "{from}; {to}; {amount}");
    if count > FULL_MATRIX_STOPS {
        return entries.into_iter().try_for_each(|(pair, amount)| row(pair, amount));
    }
    let mut entries = entries.into_iter().peekable();
    let mut pairs = (1..=count).flat_map(|from| (1..=count).map(move |to| (from, to)));
    pairs.try_for_each(|pair| row(pair, entries.next_if(|entry| entry.0 == pair).map_or(0.0, |entry| entry.1)))
}

/// LinTim needs an upper frequency. Without a stated one its default is raised wherever it would leave no plan.
fn write_loads(set: &DataSet<'_>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# edge-id; load; lower-frequency; upper-frequency")?;
    (1..).zip(&set.edges).try_for_each(|(id, &edge): (usize, _)| {
        let (link, way) = (edge as usize / 2, edge as usize % 2);
        let traffic = &set.assignment.links[link];
        let (load, lower) = match traffic.by_direction.filter(|_| set.tracks == Tracks::Steps) {
            Some(loads) => (loads[way], traffic.lower_frequency_by_direction[way]),
            None => (traffic.load, traffic.lower_frequency),
        };
        let ample = ((lower as f64 * UPPER_OVER_LOWER_FREQUENCY) as u64)
            .max(USUAL_MAX_FREQUENCY.into())
            .max(set.offered[link][way]);
        let upper = set.max_frequency.map_or(ample, u64::from).min(i32::MAX as u64);
        writeln!(out, "{id}; {load}; {lower}; {upper}")
    })
}

fn write_line_rows(
    set: &DataSet<'_>,
    planned: PoolPlan<'_>,
    out: &mut dyn Write,
    ending: impl Fn(usize) -> String,
) -> io::Result<()> {
    planned.pool.lines.iter().enumerate().try_for_each(|(index, line)| {
        let ending = ending(index);
        let mut rows = (1..).zip(set.steps_of(line));
        rows.try_for_each(|(order, step): (usize, _)| {
            writeln!(out, "{}; {order}; {}{ending}", index + 1, set.edge_id(step))
        })
    })
}

fn write_pool(set: &DataSet<'_>, planned: PoolPlan<'_>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# line-id; edge-order; edge-id")?;
    write_line_rows(set, planned, out, |_| String::new())
}

fn write_pool_costs(set: &DataSet<'_>, planned: PoolPlan<'_>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# line-id; length; cost")?;
    (1..).zip(&planned.pool.lines).try_for_each(|(id, line): (usize, _)| {
        let length: f64 = set.steps_of(line).into_iter().map(|step| length_of(set.instance, step)).sum();
        writeln!(out, "{id}; {length}; {}", line.cost)
    })
}

fn write_concept(set: &DataSet<'_>, planned: PoolPlan<'_>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# line-id; edge-order; edge-id; frequency")?;
    write_line_rows(set, planned, out, |line| format!("; {}", planned.plan.frequencies[line]))
}
