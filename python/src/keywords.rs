//! Turns Python's keyword arguments into options.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use gorg::checkpoint::{LongRunOptions, Task};
use gorg::io::{Decimal, DemandNeed, LengthFrom, ReadOptions};
use gorg::{Design, Instance, Method, Options, Rule};
use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::errors::{InputError, OrRaise};
use crate::family::{callback, family};

pub(crate) const NUMBER: &str = "a number";
pub(crate) const COUNT: &str = "a whole number that is not negative";
pub(crate) const FLAG: &str = "True or False";
pub(crate) const PATH: &str = "a path";
const TEXT: &str = "a string";

/// The keywords of one call. Each is taken once, and those that are left are an error.
pub(crate) struct Keywords<'py> {
    given: Bound<'py, PyDict>,
    known: Vec<&'static str>,
}

impl<'py> Keywords<'py> {
    pub fn new(given: &Bound<'py, PyDict>) -> Self {
        Self { given: given.clone(), known: Vec::new() }
    }

    /// The value of `key`, unless it is missing or `None`. `expected` says what it must be.
    pub fn take<T: FromPyObjectOwned<'py>>(&mut self, key: &'static str, expected: &str) -> PyResult<Option<T>> {
        self.known.push(key);
        let Some(value) = self.given.get_item(key)?.filter(|value| !value.is_none()) else { return Ok(None) };
        let refuse = |_| InputError::new_err(format!("{key} is {value:?}; give {expected}"));
        value.extract().map(Some).map_err(refuse)
    }

    /// Replaces `field` if `key` is given.
    pub fn set<T: FromPyObjectOwned<'py>>(&mut self, field: &mut T, key: &'static str, expected: &str) -> PyResult<()> {
        if let Some(value) = self.take(key, expected)? {
            *field = value;
        }
        Ok(())
    }

    fn parsed<T: FromStr<Err = gorg::Error>>(&mut self, key: &'static str) -> PyResult<Option<T>> {
        self.take::<String>(key, TEXT)?.map(|text| text.parse().or_raise()).transpose()
    }

    fn one_of<T: Copy>(&mut self, key: &'static str, choices: [(&str, T); 2]) -> PyResult<Option<T>> {
        let [(first, _), (second, _)] = choices;
        let choose = |text: String| {
            let found = choices.iter().find(|choice| choice.0 == text).map(|choice| choice.1);
            found.ok_or_else(|| InputError::new_err(format!("{key} is '{text}'; give '{first}' or '{second}'")))
        };
        self.take(key, TEXT)?.map(choose).transpose()
    }

    /// One name or several. Ids are often numbers, so any value stands for its text.
    fn texts(&mut self, key: &'static str) -> PyResult<Vec<String>> {
        let Some(value) = self.take::<Bound<'py, PyAny>>(key, TEXT)? else { return Ok(Vec::new()) };
        match value.try_iter() {
            Ok(items) if !value.is_instance_of::<PyString>() => {
                items.map(|item| Ok(item?.str()?.to_string())).collect()
            }
            _ => Ok(vec![value.str()?.to_string()]),
        }
    }

    fn seconds(&mut self, key: &'static str) -> PyResult<Option<Duration>> {
        let duration = |seconds: f64| {
            let refuse = |_| InputError::new_err(format!("{key} is {seconds}; give seconds that are not negative"));
            Duration::try_from_secs_f64(seconds).map_err(refuse)
        };
        self.take(key, NUMBER)?.filter(|&seconds| seconds != f64::INFINITY).map(duration).transpose()
    }

    fn design(&mut self, key: &'static str, instance: &Instance) -> PyResult<Option<Design>> {
        let links: Option<Vec<usize>> = self.take(key, "a design")?;
        links.map(|links| instance.design_of_shown(links).or_raise()).transpose()
    }

    /// Refuses a keyword that nothing has taken.
    pub fn finish(self) -> PyResult<()> {
        let given: Vec<String> = self.given.keys().extract()?;
        match given.iter().find(|key| !self.known.contains(&key.as_str())) {
            Some(key) => {
                Err(PyTypeError::new_err(format!("there is no option '{key}' here, only {}", self.known.join(", "))))
            }
            None => Ok(()),
        }
    }

    pub fn read_options(&mut self) -> PyResult<ReadOptions> {
        let mut options = ReadOptions::default();
        let has_demand = self.take("with_demand", FLAG)?.unwrap_or(true);
        options.demand_need = if has_demand { DemandNeed::Optional } else { DemandNeed::Unused };
        options.demand_file = self.take("demand_file", PATH)?;
        let columns: Option<BTreeMap<String, String>> = self.take("columns", "a dict of role and header")?;
        for (role, header) in columns.unwrap_or_default() {
            options.columns.push(format!("{role}={header}").parse().or_raise()?);
        }
        options.decimal = self.one_of("decimal", [("point", Decimal::Point), ("comma", Decimal::Comma)])?;
        options.encoding = self.parsed("encoding")?;
        let length_from = self.one_of("length_from", [("length", LengthFrom::Length), ("time", LengthFrom::Time)])?;
        options.length_from = length_from.unwrap_or_default();
        self.set(&mut options.through_zones, "through_zones", FLAG)?;
        self.set(&mut options.lon_lat, "lon_lat", FLAG)?;
        self.set(&mut options.directed, "directed", FLAG)?;
        self.set(&mut options.two_way, "two_way", FLAG)?;
        options.fallback = self.parsed("fallback")?;
        options.crs = self.take("crs", TEXT)?;
        options.layer = self.take("layer", TEXT)?;
        options.allowed_use = self.take("use", TEXT)?;
        self.set(&mut options.drop_unreachable, "drop_unreachable", FLAG)?;
        options.date = self.take("date", TEXT)?;
        options.hours = self.take("hours", TEXT)?;
        options.transfer_penalty = self.take("transfer_penalty", NUMBER)?;
        options.proposals = self.take("proposals", PATH)?;
        options.gravity = Some(self.texts("gravity")?.join(",")).filter(|columns| !columns.is_empty());
        options.title = self.take("title", TEXT)?;
        options.units = self.parsed("units")?.unwrap_or_default();
        options.resources = self.texts("resources")?;
        options.keep_links = self.texts("keep_links")?;
        Ok(options)
    }

    pub fn limits(&mut self) -> PyResult<Options> {
        let mut options = Options::default();
        options.time_limit = self.seconds("time_limit")?;
        self.set(&mut options.gap, "gap", NUMBER)?;
        options.node_limit = self.take("node_limit", COUNT)?;
        options.memory_limit = match self.take("memory_limit", "a number of bytes, or a string such as '8G'")? {
            Some(Size::Text(text)) => Some(
                gorg::parse_bytes(&text)
                    .map_err(|remedy| InputError::new_err(format!("memory_limit is '{text}'; {remedy}")))?,
            ),
            Some(Size::Bytes(bytes)) => Some(bytes),
            None => None,
        };
        options.threads = self.take("threads", COUNT)?;
        self.set(&mut options.seed, "seed", COUNT)?;
        Ok(options)
    }

    pub fn conditions(&mut self, options: &mut Options) -> PyResult<()> {
        self.set(&mut options.connect_all, "connect_all", FLAG)?;
        options.max_detour = self.take("max_detour", NUMBER)?;
        self.set(&mut options.symmetric, "symmetric", FLAG)?;
        self.price_and_rules(options)
    }

    pub fn price_and_rules(&mut self, options: &mut Options) -> PyResult<()> {
        options.price = self.take("price", NUMBER)?;
        options.rules.extend(self.texts("require")?.iter().map(Rule::require));
        options.rules.extend(self.texts("forbid")?.iter().map(Rule::forbid));
        for text in self.texts("rule")? {
            options.rules.push(text.parse().or_raise()?);
        }
        let limits: Option<BTreeMap<String, f64>> = self.take("limit", "a dict of column and amount")?;
        options.rules.extend(limits.into_iter().flatten().map(|(resource, amount)| Rule::limit(resource, amount)));
        Ok(())
    }

    pub fn model(&mut self, options: &mut Options) -> PyResult<()> {
        options.method = self.parsed("method")?.unwrap_or(options.method);
        options.cuts = self.take("cuts", TEXT)?;
        self.set(&mut options.presolve, "presolve", FLAG)
    }

    pub fn engine(&mut self, options: &mut Options) -> PyResult<()> {
        options.cuts = self.take("cuts", TEXT)?;
        options.grouping = self.parsed("grouping")?.unwrap_or_default();
        let without: Vec<String> = self.take("without", "a list of names of techniques")?.unwrap_or_default();
        options.without = without.iter().map(|name| name.parse().or_raise()).collect::<PyResult<_>>()?;
        let families: Vec<Bound<'py, PyAny>> = self.take("families", "a list of families")?.unwrap_or_default();
        options.families = families.iter().map(family).collect::<PyResult<_>>()?;
        options.heuristic = self.take("heuristic", "a function")?.map(callback);
        options.branching = self.take("branching", "a function")?.map(callback);
        Ok(())
    }

    /// The method, and the designs to start from and to audit against.
    pub fn search(&mut self, options: &mut Options, instance: &Instance) -> PyResult<()> {
        options.solver = self.parsed("solver")?;
        options.method = self.parsed("method")?.or(options.solver.map(|_| Method::Milp2)).unwrap_or_default();
        self.set(&mut options.presolve, "presolve", FLAG)?;
        if options.solver.is_some() && std::env::var_os("GORG_PYTHON").is_none() {
            options.python = self.given.py().import("sys")?.getattr("executable")?.extract()?;
        }
        options.start = self.design("start", instance)?;
        options.audit = self.design("audit", instance)?;
        Ok(())
    }

    /// `None` for an ordinary solve.
    pub fn long_run(&mut self) -> PyResult<Option<LongRunOptions>> {
        let mut files = LongRunOptions::default();
        files.checkpoint = self.take::<PathBuf>("checkpoint", PATH)?;
        files.checkpoint_every = self.seconds("checkpoint_every")?;
        files.resume = self.take("resume", PATH)?;
        files.share = self.take("share", PATH)?;
        files.task = match (self.take("split", COUNT)?, self.parsed("shard")?) {
            (Some(_), Some(_)) => return Err(InputError::new_err("give split or shard, not both")),
            (split, shard) => split.map(Task::Split).or(shard.map(Task::Shard)).unwrap_or_default(),
        };
        let has_file = [&files.checkpoint, &files.resume, &files.share].iter().any(|file| file.is_some());
        Ok((has_file || files.checkpoint_every.is_some() || files.task != Task::Solve).then_some(files))
    }
}

#[derive(FromPyObject)]
enum Size {
    Bytes(u64),
    Text(String),
}
