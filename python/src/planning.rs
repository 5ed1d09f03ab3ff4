//! Passenger assignment and line plans.

use std::path::PathBuf;

use gorg::planning::{self, AssignOptions, Assignment, FleetOptions, LinePlan, LinePool, PoolOptions, Report, Routing};
use gorg::plot;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{InputError, OrRaise};
use crate::instance::Instance;
use crate::keywords::{COUNT, FLAG, Keywords, NUMBER, PATH};
use crate::outcome::Outcome;
use crate::running::{OnCtrlC, run, run_with};

/// An assignment, with a line plan or without.
#[pyclass(frozen, module = "gorg._native")]
pub(crate) struct Plan {
    instance: Instance,
    assignment: Assignment,
    lines: Option<(LinePool, LinePlan)>,
    fleet: FleetOptions,
    /// No output may replace these.
    pool_files: Vec<PathBuf>,
}

/// How lines are found.
struct LineOptions {
    generator: PoolOptions,
    pool: Option<PathBuf>,
    pool_cost: Option<PathBuf>,
}

/// Routes the demand by `method`, or in a `design`, which comes with the notices of its solve. Plans lines if asked to.
#[pyfunction]
pub(crate) fn assign(
    py: Python<'_>,
    instance: &Instance,
    method: Option<&str>,
    design: Option<(Vec<usize>, Vec<String>)>,
    with_lines: bool,
    keywords: &Bound<'_, PyDict>,
    progress: Option<&Bound<'_, PyAny>>,
) -> PyResult<Plan> {
    let (design, notices) = design.unzip();
    let design = design.map(|links| instance.inner.design_of_shown(links)).transpose().or_raise()?;
    let routing = match (method, &design) {
        (None | Some("sps"), Some(design)) => Routing::Within(design),
        (None, None) => Routing::Today,
        (Some("sp"), None) => Routing::ShortestPaths,
        (Some("reward"), None) => Routing::Reward,
        (Some("reduction"), None) => Routing::Reduction,
        (Some(method), _) => {
            let choices = "'sps' with a design, a budget or a stretch, or else 'sp', 'reward' or 'reduction'";
            return Err(InputError::new_err(format!("method is '{method}'; give {choices}")));
        }
    };
    let mut keywords = Keywords::new(keywords);
    let limits = keywords.limits()?;
    let mut assign_options = assign_options(&mut keywords)?;
    let line_options = with_lines.then(|| line_options(&mut keywords)).transpose()?;
    let mut fleet = FleetOptions::default();
    if with_lines {
        (fleet.speed, fleet.period) = (keywords.take("speed", NUMBER)?, keywords.take("period", NUMBER)?);
    }
    keywords.finish()?;
    fleet.check().or_raise()?;
    let pool_files =
        line_options.iter().flat_map(|options| options.pool.iter().chain(&options.pool_cost)).cloned().collect();
    run_with(py, limits, progress, OnCtrlC::Return, |limits| {
        let (mut assignment, lines) = match line_options {
            Some(options) => {
                let given = options.given_pool(instance)?;
                let (assignment, pool, plan) = planning::assign_and_plan(
                    &instance.inner,
                    routing,
                    &assign_options,
                    given,
                    &options.generator,
                    limits,
                )?;
                (assignment, Some((pool, plan)))
            }
            None => {
                assign_options.time_limit = limits.time_limit;
                assign_options.interrupt = limits.interrupt.clone();
                (planning::assign(&instance.inner, routing, &assign_options)?, None)
            }
        };
        assignment.notices.splice(..0, notices.into_iter().flatten());
        Ok(Plan { instance: instance.clone(), assignment, lines, fleet, pool_files })
    })
}

fn assign_options(keywords: &mut Keywords<'_>) -> PyResult<AssignOptions> {
    let mut options = AssignOptions::default();
    options.capacity = keywords.take("capacity", NUMBER)?;
    keywords.set(&mut options.load_tolerance, "load_tolerance", NUMBER)?;
    options.scaling = keywords.take("scaling", NUMBER)?;
    keywords.set(&mut options.rounds, "rounds", COUNT)?;
    options.group_size = keywords.take("group_size", NUMBER)?;
    keywords.set(&mut options.drop_fractions, "drop_fractions", FLAG)?;
    Ok(options)
}

fn line_options(keywords: &mut Keywords<'_>) -> PyResult<LineOptions> {
    let mut generator = PoolOptions::default();
    keywords.set(&mut generator.costs.fixed, "fixed_cost", NUMBER)?;
    keywords.set(&mut generator.costs.per_link, "link_cost", NUMBER)?;
    keywords.set(&mut generator.costs.per_length, "length_cost", NUMBER)?;
    generator.max_frequency = keywords.take("max_frequency", COUNT)?;
    keywords.set(&mut generator.rounds, "pool_rounds", COUNT)?;
    keywords.set(&mut generator.preferred_share, "preferred_share", NUMBER)?;
    keywords.set(&mut generator.terminal_share, "terminal_share", NUMBER)?;
    keywords.set(&mut generator.min_links, "min_links", COUNT)?;
    keywords.set(&mut generator.leaf_distance, "leaf_distance", NUMBER)?;
    keywords.set(&mut generator.direct_share, "direct_share", NUMBER)?;
    keywords.set(&mut generator.count_links, "count_links", FLAG)?;
    keywords.set(&mut generator.single_links, "single_links", FLAG)?;
    keywords.set(&mut generator.all_links, "all_links", FLAG)?;
    match (keywords.take("pool", PATH)?, keywords.take("pool_cost", PATH)?) {
        (None, Some(_)) => Err(InputError::new_err("pool_cost gives the costs of a pool; give pool too")),
        (pool, pool_cost) => Ok(LineOptions { generator, pool, pool_cost }),
    }
}

impl LineOptions {
    fn given_pool(&self, instance: &Instance) -> gorg::Result<Option<LinePool>> {
        let Some(path) = &self.pool else { return Ok(None) };
        let pool = LinePool::read(&instance.inner, path, &self.generator.costs, &instance.read_options)?;
        match &self.pool_cost {
            Some(path) => pool.with_costs_from(path, &instance.read_options).map(Some),
            None => Ok(Some(pool)),
        }
    }
}

impl Plan {
    fn report(&self) -> gorg::Result<Report<'_>> {
        let report = Report::new(&self.instance.inner, &self.assignment)?.with_fleet(self.fleet)?;
        self.lines.as_ref().map_or(Ok(report), |(pool, plan)| report.with_plan(pool, plan))
    }
}

#[pymethods]
impl Plan {
    fn links(&self) -> Vec<usize> {
        self.assignment.network.links().collect()
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Ok(self.report()?.to_json()))
    }

    fn check_output(&self, path: PathBuf) -> PyResult<()> {
        let inputs = [&self.instance.inputs[..], &self.pool_files].concat();
        Report::check_output(path, self.lines.is_some(), &inputs).or_raise()
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        run(py, || self.report()?.write(path))
    }

    fn html(&self, py: Python<'_>) -> PyResult<String> {
        let network = Outcome::given(&self.instance, self.assignment.network.clone());
        network.with_summary(py, |summary| Ok(plot::plan_page(&self.report()?, summary)))
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        let (instance, assignment) = (&self.instance.inner, &self.assignment);
        run(py, || match &self.lines {
            Some((_, plan)) if plan.exists() => {
                plot::line_map(instance, &self.report()?.running_lines(), instance.title())
            }
            _ => plot::design_map(instance, &assignment.network, &assignment.loads(), instance.title()),
        })
    }
}
