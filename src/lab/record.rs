//! Records of runs, one JSON object a line. A file is only ever appended to.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::machine::Machine;
use super::suite::{Run, Suite};
use crate::io::Object;
use crate::io::text::TextFile;
use crate::model::{Error, Result, Solution, Solver, Status};

/// The `format` of the records that this release writes, and the newest that it reads.
const FORMAT: u64 = 1;

/// How every record begins.
const OPENING: &str = "{\"format\":";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub format: u64,
    pub instance: String,
    /// The budget as the suite states it.
    pub budget_label: String,
    pub configuration: String,
    pub seed: u64,
    /// `None` for gorg's own search, and for the HiGHS that is built in.
    pub solver: Option<Solver>,
    #[serde(flatten)]
    pub outcome: Outcome,
    /// With the configuration's name, these say which run it was.
    pub arguments: Vec<String>,
    /// Seconds since 1970.
    #[serde(default)]
    pub finished: u64,
    #[serde(default)]
    pub machine: Machine,
}

/// What `gorg solve --json` printed, under its keys, and what the process used.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Outcome {
    /// A [`Status`], or `failed`. As text, so that a status of a later release still reads.
    pub status: String,
    pub error: Option<String>,
    pub budget: Option<f64>,
    pub routing_cost: Option<f64>,
    /// Earlier releases wrote none.
    pub objective_value: Option<f64>,
    pub building_cost: Option<f64>,
    pub lower_bound: Option<f64>,
    pub root_bound: Option<f64>,
    /// That of the root at convergence, which only the runs of an ablation have.
    pub relaxation_bound: Option<f64>,
    pub gap: Option<f64>,
    pub nodes: Option<u64>,
    pub seconds: Option<f64>,
    pub primal_dual_integral: Option<f64>,
    pub instance_digest: Option<String>,
    pub question: Option<Object>,
    pub settings: Option<Object>,
    #[serde(default)]
    pub wall_seconds: f64,
    #[serde(default)]
    pub cpu_seconds: f64,
    #[serde(default)]
    pub peak_memory_bytes: u64,
}

impl Outcome {
    pub fn failure(error: String) -> Self {
        Self { status: "failed".to_owned(), error: Some(error), ..Self::default() }
    }

    /// That of a solve within this process, which has no CPU time and no memory of its own.
    pub fn of(solution: &Solution) -> Self {
        let finite = |value: f64| Some(value).filter(|value| value.is_finite());
        Self {
            status: solution.status.to_string(),
            budget: solution.budget,
            routing_cost: finite(solution.routing_cost),
            objective_value: finite(solution.value()),
            building_cost: finite(solution.building_cost),
            lower_bound: finite(solution.lower_bound),
            root_bound: solution.root_bound,
            gap: finite(solution.gap()),
            nodes: Some(solution.nodes),
            seconds: Some(solution.seconds),
            primal_dual_integral: Some(solution.primal_dual_integral()),
            wall_seconds: solution.seconds,
            ..Self::default()
        }
    }

    /// What the lower bound refers to.
    pub fn value(&self) -> Option<f64> {
        self.objective_value.or(self.routing_cost)
    }

    pub fn is(&self, status: Status) -> bool {
        self.status == status.to_string()
    }
}

impl Record {
    pub fn new(suite: &Suite, run: &Run, outcome: Outcome, machine: Machine) -> Self {
        Self {
            format: FORMAT,
            instance: suite.cases[run.case].instance.clone(),
            budget_label: suite.cases[run.case].budget.clone(),
            configuration: suite.configurations[run.configuration].name.clone(),
            seed: run.seed,
            solver: suite.configurations[run.configuration].solver,
            outcome,
            arguments: suite.arguments(run),
            finished: SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_secs()),
            machine,
        }
    }

    pub fn has_failed(&self) -> bool {
        self.outcome.error.is_some()
    }

    pub fn is_solved(&self) -> bool {
        self.outcome.is(Status::Optimal) || self.outcome.is(Status::Infeasible)
    }

    /// The solver's own time, or the process's if it gave none.
    pub fn seconds(&self) -> f64 {
        self.outcome.seconds.unwrap_or(self.outcome.wall_seconds)
    }
}

/// The files among `paths`, and the `.jsonl` files of the folders among them.
pub(crate) fn record_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if path.is_dir() {
            let listing = std::fs::read_dir(path).map_err(|error| Error::in_file(path, error.to_string()))?;
            let mut found: Vec<PathBuf> = listing.flatten().map(|entry| entry.path()).collect();
            found.retain(|file| file.extension().is_some_and(|extension| extension == "jsonl"));
            found.sort();
            files.extend(found);
        } else {
            files.push(path.clone());
        }
    }
    Ok(files)
}

/// The records of files and folders.
pub(crate) fn read_records(paths: &[PathBuf]) -> Result<Vec<Record>> {
    Ok(record_files(paths)?.iter().map(|file| read(file)).collect::<Result<Vec<_>>>()?.concat())
}

/// The records of a file. A line that a kill cut short is passed over, so its run is made again.
pub(super) fn read(path: &Path) -> Result<Vec<Record>> {
    let file = TextFile::open(path, None)?;
    let mut records = Vec::new();
    for (number, line) in file.lines().map(|(number, line)| (number, line.trim())).filter(|line| !line.1.is_empty()) {
        let refuse = |error: serde_json::Error| file.error_at(number, format!("this is no benchmark record: {error}"));
        let value = serde_json::from_str::<serde_json::Value>(line);
        if value.is_err() && (line.starts_with(OPENING) || OPENING.starts_with(line)) {
            tracing::debug!("{}, line {number}: passing over an incomplete record", path.display());
            continue;
        }
        let value = value.map_err(refuse)?;
        if let Some(format) = value["format"].as_u64().filter(|&format| format > FORMAT) {
            let message = format!("the record has format {format}, and this gorg reads up to {FORMAT}; update gorg");
            return Err(file.error_at(number, message));
        }
        records.push(serde_json::from_value(value).map_err(refuse)?);
    }
    Ok(records)
}

/// A record file that this process alone appends to.
pub(super) struct RecordFile {
    path: PathBuf,
    file: File,
}

impl RecordFile {
    pub fn open(path: &Path) -> Result<Self> {
        let refuse = |reason: String| Error::invalid(format!("cannot write {}: {reason}", path.display()));
        let opened = (path.parent().map_or(Ok(()), std::fs::create_dir_all))
            .and_then(|()| File::options().read(true).append(true).create(true).open(path));
        let mut file = opened.map_err(|error| refuse(error.to_string()))?;
        // A file system without locks, as some clusters have, is no reason to stop.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(refuse("another benchmark is writing it".to_owned()));
        }
        let mut opening = [1; 4];
        if file.read(&mut opening).is_ok() && opening.contains(&0) {
            return Err(refuse("it is not UTF-8; give it another name that ends in .jsonl".to_owned()));
        }
        Ok(Self { path: path.to_owned(), file })
    }

    pub fn append(&mut self, record: &Record) -> Result<()> {
        self.write(record).map_err(|source| Error::Output { file: self.path.clone(), source })
    }

    fn write(&mut self, record: &Record) -> io::Result<()> {
        let mut last = [b'\n'];
        if self.file.metadata()?.len() > 0 {
            self.file.seek(io::SeekFrom::End(-1))?;
            self.file.read_exact(&mut last)?;
        }
        let fresh_line = if last == [b'\n'] { "" } else { "\n" };
        self.file.write_all(format!("{fresh_line}{}\n", serde_json::to_string(record)?).as_bytes())?;
        self.file.sync_data()
    }
}
