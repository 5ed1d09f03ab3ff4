//! Suite files: cases (instances × budgets) × configurations × seeds.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

use crate::io::escape::{printable, quoted};
use crate::io::generate::Specification;
use crate::io::text::TextFile;
use crate::model::{Budget, Error, Method, Result, Solver};

/// The newest `format` of a suite that this release reads.
const FORMAT: u64 = 1;

/// A year, which keeps every deadline within what a clock can hold.
const MAX_TIME_LIMIT: f64 = 365.0 * 86_400.0;

/// Without this flag a seed would reach only the heuristics, and all seeds might take one path through the tree.
pub(super) const RENUMBER: &str = "--renumber";
/// With this flag a run also solves its root to convergence.
pub(super) const RELAX: &str = "--relax";
const MAX_SEEDS: u64 = 10_000;

#[derive(Clone, Debug)]
pub(crate) struct Suite {
    pub path: PathBuf,
    /// Seconds for each run.
    pub time_limit: f64,
    pub cases: Vec<Case>,
    pub configurations: Vec<Configuration>,
    /// The configuration that speed-ups are measured against.
    pub reference: usize,
    /// Whether the seeds were chosen, and are not just the default.
    pub names_seeds: bool,
    /// The line of a configuration with a key that means nothing here, and what to say of it. Such a suite cannot be run,
    /// though its records can be reported on.
    pub unknown_key: Option<(usize, String)>,
}

/// One problem, on which all configurations must agree.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Case {
    pub instance: String,
    pub budget: String,
    pub flags: Vec<String>,
}

/// One way to solve.
#[derive(Clone, Debug, Deserialize)]
#[serde(default)]
pub(crate) struct Configuration {
    pub name: String,
    pub method: Option<Method>,
    pub solver: Option<Solver>,
    pub presolve: bool,
    pub cuts: Option<String>,
    pub threads: usize,
    pub seeds: Vec<u64>,
    pub flags: Vec<String>,
}

impl Default for Configuration {
    fn default() -> Self {
        Self {
            name: String::new(),
            method: None,
            solver: None,
            presolve: false,
            cuts: None,
            threads: 1,
            seeds: vec![0],
            flags: Vec::new(),
        }
    }
}

impl Configuration {
    const KEYS: [&str; 8] = ["name", "method", "solver", "presolve", "cuts", "threads", "seeds", "flags"];

    pub fn method(&self) -> Method {
        self.method.unwrap_or(if self.solver.is_some() { Method::Milp2 } else { Method::BranchAndCut })
    }

    /// Whether it is a generic solver on a MILP model.
    pub fn is_rival(&self) -> bool {
        self.method() != Method::BranchAndCut
    }

    fn usual_name(&self) -> String {
        let words = [
            self.solver.map(|solver| solver.to_string()),
            (self.solver.is_none() || self.method.is_some()).then(|| self.method().to_string()),
            self.presolve.then(|| "presolved".to_owned()),
            self.cuts.clone(),
        ];
        Vec::from_iter(words.into_iter().flatten()).join(" ")
    }
}

/// One process to start. Case and configuration are indices into the suite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Run {
    pub case: usize,
    pub configuration: usize,
    pub seed: u64,
}

#[derive(Deserialize)]
struct SuiteFile {
    time_limit: Spanned<f64>,
    reference: Option<Spanned<String>>,
    seed_count: Option<Spanned<u64>>,
    cases: Vec<CaseGroup>,
    #[serde(default)]
    configurations: Vec<Spanned<Configuration>>,
}

#[derive(Deserialize)]
struct CaseGroup {
    instances: Vec<Spanned<String>>,
    budgets: Vec<Spanned<toml::Value>>,
    #[serde(default)]
    flags: Vec<String>,
}

impl Suite {
    /// Reads a suite, and checks all that can be checked without solving.
    pub fn read(path: &Path) -> Result<Self> {
        let file = TextFile::open(path, None)?;
        let error_at = |offset: usize, message: String| file.error_at(file.line_of(offset), message);
        let syntax =
            |error: toml::de::Error| error_at(error.span().map_or(0, |span| span.start), error.message().into());
        let keys: toml::Table = toml::from_str(&file.text).map_err(syntax)?;
        if let Some(format) = keys.get("format").filter(|format| format.as_integer() != Some(FORMAT as i64)) {
            return Err(file.error(format!("the suite has format {format}, and this gorg reads format {FORMAT}")));
        }
        warn_of_unknown_keys(path, &keys);
        let listed: SuiteFile = toml::from_str(&file.text).map_err(syntax)?;
        let time_limit = checked_limit(*listed.time_limit.get_ref());
        let mut suite = Self {
            path: path.to_owned(),
            time_limit: time_limit.map_err(|error| error_at(listed.time_limit.span().start, error.to_string()))?,
            cases: Vec::new(),
            configurations: Vec::new(),
            reference: 0,
            names_seeds: tables(&keys, "configurations").any(|table| table.contains_key("seeds")),
            unknown_key: None,
        };
        for group in &listed.cases {
            for instance in &group.instances {
                let checked = suite.check_instance(instance.get_ref());
                checked.map_err(|error| error_at(instance.span().start, error.to_string()))?;
                for budget in &group.budgets {
                    let text = budget.get_ref().as_str().map_or_else(|| budget.get_ref().to_string(), str::to_owned);
                    text.parse::<Budget>().map_err(|error| error_at(budget.span().start, error.to_string()))?;
                    let instance = instance.get_ref().clone();
                    let flags = group.flags.clone();
                    suite.cases.push(Case { instance, budget: text, flags });
                }
            }
        }
        let mut seen = HashSet::new();
        suite.cases.retain(|case| seen.insert(case.clone()));
        if suite.cases.is_empty() {
            return Err(file.error("the suite has no case; give [[cases]] with instances and budgets"));
        }
        for (configuration, table) in listed.configurations.into_iter().zip(tables(&keys, "configurations")) {
            let offset = configuration.span().start;
            if let Some(key) = table.keys().find(|key| !Configuration::KEYS.contains(&key.as_str())) {
                let message =
                    format!("a configuration has no key {}, only {}", quoted(key), Configuration::KEYS.join(", "));
                suite.unknown_key.get_or_insert((file.line_of(offset), message));
            }
            suite.add(configuration.into_inner()).map_err(|error| error_at(offset, error.to_string()))?;
        }
        if suite.configurations.is_empty() {
            suite.add(Configuration::default())?;
        }
        if let Some(count) = listed.seed_count {
            suite.set_seed_count(*count.get_ref()).map_err(|error| error_at(count.span().start, error.to_string()))?;
        }
        if let Some(name) = listed.reference {
            suite.reference =
                suite.find(name.get_ref()).map_err(|error| error_at(name.span().start, error.to_string()))?;
        }
        Ok(suite)
    }

    /// Where runs start, so that paths in the suite are relative to its file.
    pub fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    pub fn name(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    fn check_instance(&self, name: &str) -> Result<()> {
        let path = self.folder().join(name);
        match Specification::named(Path::new(name)) {
            _ if path.exists() => Ok(()),
            Some(specification) => specification.map(drop),
            None => Err(Error::invalid(format!("there is no {}; paths start at the suite's folder", path.display()))),
        }
    }

    pub fn add(&mut self, mut configuration: Configuration) -> Result<()> {
        if configuration.name.is_empty() {
            configuration.name = configuration.usual_name();
        }
        configuration.seeds.sort_unstable();
        configuration.seeds.dedup();
        let reason = if self.find(&configuration.name).is_ok() {
            "is there twice; give each its own name"
        } else if configuration.seeds.is_empty() || configuration.threads == 0 {
            "needs at least one seed and one thread"
        } else {
            self.configurations.push(configuration);
            return Ok(());
        };
        Err(Error::invalid(format!("the configuration {} {reason}", quoted(&configuration.name))))
    }

    fn find(&self, name: &str) -> Result<usize> {
        self.configurations.iter().position(|configuration| configuration.name == name).ok_or_else(|| {
            let names: Vec<String> = self.configurations.iter().map(|known| quoted(&known.name)).collect();
            Error::invalid(format!("there is no configuration {}, only {}", quoted(name), names.join(", ")))
        })
    }

    pub fn set_time_limit(&mut self, seconds: f64) -> Result<()> {
        checked_limit(seconds).map(|seconds| self.time_limit = seconds)
    }

    pub fn with_first_seed_only(&self) -> Self {
        let mut suite = self.clone();
        suite.configurations.iter_mut().for_each(|configuration| configuration.seeds.truncate(1));
        suite
    }

    /// Gives every configuration the seeds from 0 to `count` − 1.
    pub fn set_seed_count(&mut self, count: u64) -> Result<()> {
        if !(1..=MAX_SEEDS).contains(&count) {
            return Err(Error::invalid(format!("{count} seeds were asked for; give 1 to {MAX_SEEDS}")));
        }
        self.configurations.iter_mut().for_each(|configuration| configuration.seeds = (0..count).collect());
        self.names_seeds = true;
        Ok(())
    }

    /// Case by case and seed by seed, so that a drift in the machine's speed meets all configurations alike.
    pub fn runs(&self) -> impl Iterator<Item = Run> + '_ {
        let rounds = self.configurations.iter().map(|configuration| configuration.seeds.len()).max().unwrap_or(0);
        let round = move |(case, round): (usize, usize)| {
            let all = self.configurations.iter().enumerate();
            all.filter_map(move |(configuration, own)| Some(Run { case, configuration, seed: *own.seeds.get(round)? }))
        };
        (0..self.cases.len()).flat_map(move |case| (0..rounds).map(move |round| (case, round))).flat_map(round)
    }

    pub fn runs_of(&self, case: usize, configuration: usize) -> impl Iterator<Item = Run> + '_ {
        self.configurations[configuration].seeds.iter().map(move |&seed| Run { case, configuration, seed })
    }

    /// The arguments of `gorg`. Records are matched to runs by these, so their form must stay as it is.
    pub fn arguments(&self, run: &Run) -> Vec<String> {
        let case = &self.cases[run.case];
        let configuration = &self.configurations[run.configuration];
        let mut arguments = vec![
            "solve".to_owned(),
            format!("--budget={}", case.budget),
            format!("--method={}", configuration.method()),
            format!("--threads={}", configuration.threads),
            format!("--seed={}", run.seed),
            format!("--time-limit={}", self.time_limit),
        ];
        if let Some(cuts) = &configuration.cuts {
            arguments.push(format!("--cuts={cuts}"));
        }
        arguments.extend(configuration.solver.map(|solver| format!("--solver={solver}")));
        arguments.extend(configuration.presolve.then(|| "--presolve".to_owned()));
        arguments.extend((run.seed != 0).then(|| RENUMBER.to_owned()));
        arguments.extend(case.flags.iter().chain(&configuration.flags).cloned());
        arguments.extend(["--json", "--quiet", "--", &case.instance].map(str::to_owned));
        arguments
    }

    pub fn title(&self, run: &Run) -> String {
        let configuration = &self.configurations[run.configuration];
        let seed = if configuration.seeds.len() > 1 { format!(", seed {}", run.seed) } else { String::new() };
        format!("{}, {}{seed}", self.cases[run.case].title(), printable(&configuration.name))
    }
}

impl Case {
    pub fn title(&self) -> String {
        printable(format!("{} at {} {}", self.instance, self.budget, self.flags.join(" ")).trim_end()).into_owned()
    }
}

fn checked_limit(seconds: f64) -> Result<f64> {
    if seconds > 0.0 && seconds <= MAX_TIME_LIMIT {
        return Ok(seconds);
    }
    Err(Error::invalid(format!("the time limit is {seconds}; give a positive number of seconds, up to a year")))
}

/// The tables of the list `key`.
fn tables<'a>(suite: &'a toml::Table, key: &str) -> impl Iterator<Item = &'a toml::Table> {
    suite.get(key).and_then(toml::Value::as_array).into_iter().flatten().flat_map(toml::Value::as_table)
}

/// A key from a later release does no harm, but a misspelt one would change the experiment unnoticed.
fn warn_of_unknown_keys(path: &Path, suite: &toml::Table) {
    let warn = |table: &toml::Table, known: &[&str]| {
        for key in table.keys().filter(|key| !known.contains(&key.as_str())) {
            tracing::warn!("{}: ignoring the key {}; here there are {}", path.display(), quoted(key), known.join(", "));
        }
    };
    warn(suite, &["format", "time_limit", "reference", "seed_count", "cases", "configurations"]);
    for table in tables(suite, "cases") {
        warn(table, &["instances", "budgets", "flags"]);
    }
}
