//! What `gorg solve`, `gorg spanner` and `gorg evaluate` print and write about a design.

use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::{Value, json};

use super::output::{print, summary, try_all};
use crate::flags::OutputArgs;
use crate::io::escape::printable;
use crate::io::summary::Summary;
use crate::io::tabular::{Cell, Table};
use crate::io::{self, Object, SolutionFigures, SolutionFormat, check_output, extension, object, write_text};
use crate::model::numbers::readable;
use crate::model::{Appraisal, Design, Error, Instance, Options, Result, Solution, Work};
use crate::plot;

/// Longer lists would push the first sentences off the screen.
const MAX_INVESTMENTS_SHOWN: usize = 10;
const MAX_ALTERNATIVES_SHOWN: usize = 30;
const TRIPS_SHOWN: usize = 3;
/// The sentences of a summary say the same in other words.
const KEYS_SAID_IN_WORDS: [&str; 15] = [
    "title",
    "passengers_gaining",
    "instance",
    "objective_value",
    "price",
    "connect_all",
    "max_detour",
    "symmetric",
    "to_build_order",
    "passengers_served",
    "passengers_by_fallback",
    "average_detour",
    "current_routing_cost",
    "least_routing_cost",
    "passengers_without_route",
];
/// No sentence says these, and whoever asks for a symmetric design wants them.
const KEYS_OF_SYMMETRY: [&str; 3] = ["free_routing_cost", "price_of_symmetry", "price_is_proved"];
/// The command may take a fifth longer than its time limit, and gives this share of the limit to the appraisal.
const APPRAISAL_SHARE: f64 = 0.1;
/// Where that will not do, the search leaves it up to this share too.
const MAX_KEPT_SHARE: f64 = 0.15;

impl OutputArgs {
    /// Refuses, before any work, an output that could not be written or that is one of `inputs`.
    pub fn check(&self, instance: &Instance, inputs: &[PathBuf]) -> Result<()> {
        for path in &self.output {
            check_output(path, inputs)?;
            check_extension(path, instance, ".html, .json, .csv, .xlsx, .geojson, .gpkg or .svg")?;
        }
        let Some(path) = &self.pairs else { return Ok(()) };
        if extension(path) != "csv" || self.output.iter().any(|other| io::is_same_file(path, other)) {
            return Err(Error::invalid(format!(
                "cannot write the pairs to {}: name a .csv file of their own",
                path.display()
            )));
        }
        check_output(path, inputs)
    }

    /// `options` for a search whose design is then appraised.
    pub fn keeping_time(&self, instance: &Instance, options: Options) -> Options {
        if self.no_losses { options } else { keeping_time_to_appraise(instance, options) }
    }

    pub fn appraise(&self, instance: &Instance, design: &Design, limits: &Options) -> Result<Appraisal> {
        if self.no_losses {
            return instance.appraise_without_losses(design, limits);
        }
        instance.appraise(design, limits).inspect(|appraisal| warn_of_estimates([appraisal]))
    }

    /// Appraises `solution` within `limits`, and reports it. `extra` holds further keys.
    ///
    /// The time since `solved_at` counts among its seconds, since the user has waited for that too.
    pub fn report_solution(
        &self,
        instance: &Instance,
        solution: &Solution,
        limits: &Options,
        solved_at: Instant,
        extra: Object,
    ) -> Result<()> {
        let appraise = |design| self.appraise(instance, design, &appraisal_limits(limits));
        let appraisal = solution.design_to_appraise(instance).map(appraise).transpose()?;
        let appraisal = appraisal.as_ref();
        let needs_all_keys = self.json || !self.output.is_empty();
        let mut keys = if needs_all_keys {
            io::solution_json(instance, solution, appraisal)
        } else {
            let figures = object(json!(SolutionFigures::new(instance, solution)));
            let appraised = solution.design.iter().zip(appraisal);
            figures
                .into_iter()
                .chain(appraised.flat_map(|(design, known)| io::appraisal_json(instance, design, known)))
                .collect()
        };
        keys["seconds"] = json!(solution.seconds + solved_at.elapsed().as_secs_f64());
        keys.extend(extra);
        let design = solution.design.as_ref();
        self.report(
            instance,
            design.map(|design| Summary { instance, design, appraisal, solution: Some(solution) }),
            &keys,
        )
    }

    /// Reports one part of a split search. Its `keys` end in their checksum, so none may be added.
    pub fn report_part(&self, instance: &Instance, solution: &Solution, keys: &Object) -> Result<()> {
        let design = solution.design.as_ref();
        self.report(
            instance,
            design.map(|design| Summary { instance, design, appraisal: None, solution: Some(solution) }),
            keys,
        )
    }

    /// Writes each output, and prints `keys` as JSON or the design in words.
    pub fn report(&self, instance: &Instance, design: Option<Summary<'_>>, keys: &Object) -> Result<()> {
        let pairs = self.pairs.iter().map(|path| match design {
            Some(design) => design.write_pairs(path),
            None => {
                io::warn_of_no_design(path);
                Ok(())
            }
        });
        let written = try_all(self.output.iter().map(|path| write(path, instance, design, keys)).chain(pairs));
        let text = match design {
            _ if self.json => io::json_text(keys),
            Some(design) => self.in_words(design, keys),
            None => summary(keys),
        };
        written.and(print(text))
    }

    /// A design that was given is there to be measured, and so shows its figures without being asked.
    fn in_words(&self, design: Summary<'_>, keys: &Object) -> String {
        let is_detailed = self.statistics || design.solution.is_none();
        let is_shown = |key: &str| {
            if is_detailed { !KEYS_SAID_IN_WORDS.contains(&key) } else { KEYS_OF_SYMMETRY.contains(&key) }
        };
        let figures = keys.iter().filter(|(key, value)| !value.is_array() && !value.is_object() && is_shown(key));
        let figures: Object = figures.map(|(key, value)| (key.clone(), value.clone())).collect();
        let search = design.solution.filter(|_| self.statistics);
        let parts = [
            Some(
                design
                    .instance
                    .title
                    .iter()
                    .cloned()
                    .chain(design.sentences())
                    .map(|line| printable(&line).into_owned() + "\n")
                    .collect(),
            ),
            list_to_build(design, ""),
            design
                .rejected_sentence()
                .filter(|_| design.solution.is_some())
                .map(|sentence| printable(&sentence).into_owned() + "\n"),
            alternatives(design),
            design.mean_trip_table().map(|table| table.text()),
            detours(design),
            (!figures.is_empty()).then(|| summary(&figures)),
            search.and_then(|search| work_table("Cut family", "in LP", &search.cut_families)),
            search.and_then(|search| work_table("Heuristic", "new best", &search.heuristics)),
            search.and_then(|search| strategy_table(&search.strategies)),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join("\n")
    }
}

/// Refuses a name that asks for no kind of file that a design of `instance` can be written to. `choices` end the
/// message.
pub(super) fn check_extension(path: &Path, instance: &Instance, choices: &str) -> Result<()> {
    match extension(path).as_str() {
        "html" | "svg" => Ok(()),
        "json" | "csv" | "xlsx" | "geojson" | "gpkg" => SolutionFormat::of(path, instance).map(drop),
        _ => Err(Error::invalid(format!("cannot write {}: end the name in {choices}", path.display()))),
    }
}

/// `options` under which the search leaves time to work out what the items of its design are worth.
pub(super) fn keeping_time_to_appraise(instance: &Instance, options: Options) -> Options {
    let limit = options.time_limit.unwrap_or_default();
    let missing = instance.time_to_appraise().saturating_sub(limit.mul_f64(APPRAISAL_SHARE));
    // Under a short limit the search needs all its time to find a good design.
    let most = limit.mul_f64(MAX_KEPT_SHARE).saturating_sub(Appraisal::MIN_TIME_FOR_LOSSES);
    Options { kept_time: missing.min(most), ..options }
}

/// `limits` with the time that is allowed for what follows the search.
pub(super) fn appraisal_limits(limits: &Options) -> Options {
    let time_limit = limits.time_limit.map(|limit| limit.saturating_add(limit.mul_f64(APPRAISAL_SHARE)));
    Options { time_limit, ..limits.clone() }
}

pub(super) fn warn_of_estimates<'a>(appraisals: impl IntoIterator<Item = &'a Appraisal>) {
    if let Some(notice) = appraisals.into_iter().find_map(Appraisal::notice) {
        tracing::warn!("notice: {notice}");
    }
}

fn write(path: &Path, instance: &Instance, design: Option<Summary<'_>>, keys: &Object) -> Result<()> {
    match (extension(path).as_str(), design) {
        ("html", Some(design)) => write_text(path, &plot::design_page(design)),
        ("svg", Some(Summary { design, appraisal, .. })) => {
            let loads = appraisal.map_or(vec![0.0; instance.links.len()], |appraisal| appraisal.loads.clone());
            write_text(path, &plot::design_map(instance, design, &loads, instance.title())?)
        }
        ("html" | "svg", None) => {
            io::warn_of_no_design(path);
            Ok(())
        }
        _ => io::write_solution(path, instance, design, keys),
    }
}

/// `when` follows the words "To build".
pub(super) fn list_to_build(design: Summary<'_>, when: &str) -> Option<String> {
    let count = design.appraisal.map(|appraisal| appraisal.rows().len()).filter(|&count| count > 0)?;
    let table = design.investment_table(MAX_INVESTMENTS_SHOWN);
    let rest = match count.saturating_sub(MAX_INVESTMENTS_SHOWN) {
        0 => String::new(),
        rest => format!("and {rest} more; -o report.html or -o design.csv lists them all\n"),
    };
    Some(format!("To build{when}, {}:\n{}{rest}", design.order_of_investments(), table.text()))
}

fn alternatives(design: Summary<'_>) -> Option<String> {
    let count = Some(design.alternatives().len()).filter(|&count| count > 0)?;
    let rest = match count.saturating_sub(MAX_ALTERNATIVES_SHOWN) {
        0 => String::new(),
        rest => format!("and {rest} more; -o report.html or -o plan.xlsx lists them all\n"),
    };
    Some(design.alternative_table().first(MAX_ALTERNATIVES_SHOWN).text() + &rest)
}

fn detours(design: Summary<'_>) -> Option<String> {
    let classes = design.detour_table()?.text();
    Some(format!("Detours, compared with building everything:\n{classes}\n{}", design.trip_table(TRIPS_SHOWN).text()))
}

/// One column for each run; a restart begins another.
fn strategy_table(strategies: &[Object]) -> Option<String> {
    let names: Vec<&String> = strategies.first()?.keys().collect();
    let mut table = Table::of_columns(&names, &[("Strategy", &|name| Cell::Text(name.replace('_', " ")))]);
    for (run, strategy) in (1..).zip(strategies) {
        let cell = |value: &Value| match value {
            Value::Bool(true) => Cell::Text("yes".to_owned()),
            Value::Bool(false) | Value::Null => Cell::Text("no".to_owned()),
            _ => Cell::Text(value.as_f64().map_or_else(|| value.to_string(), readable)),
        };
        table.push_column(&format!("run {run}"), strategy.values().map(cell));
    }
    Some(table.text())
}

/// `None` if none of `all` ran.
fn work_table(title: &str, last_column: &str, all: &[Work]) -> Option<String> {
    let ran: Vec<&Work> = all.iter().filter(|work| work.calls > 0).collect();
    let table = Table::of_columns(
        &ran,
        &[
            (title, &|work| work.name.as_str().into()),
            ("seconds", &|work| Cell::decimals(work.seconds, 3)),
            ("calls", &|work| Cell::figure(work.calls as f64)),
            ("found", &|work| Cell::figure(work.found as f64)),
            (last_column, &|work| Cell::figure(work.used as f64)),
        ],
    );
    (!ran.is_empty()).then(|| table.text())
}
