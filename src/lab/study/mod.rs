//! The experiments of the paper's section 6, with their figures and a verdict on each claim.

mod data;
mod experiments;
mod figures;
mod page;
mod scope;
mod verdicts;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::json;

use data::Data;
use experiments::Runner;
pub(crate) use scope::Scope;
use verdicts::Verdict;

use crate::io::{self, Object, object, write_text};
use crate::model::{Error, Options, Result};

/// What a study has measured so far.
pub(crate) struct Study {
    scope: Scope,
    time_limit: Duration,
    threads: usize,
    data: Data,
    seconds: f64,
    complete: bool,
}

/// The files that a study writes into `folder`.
pub(crate) fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    Ok(Study::new(Scope::QUICK, &Options::default()).outputs()?.into_iter().map(|file| folder.join(file.0)).collect())
}

/// Runs the experiments under `limits`, which hold for each solve. The files are rewritten after every experiment,
/// so an interrupt or a failure loses none of what was measured.
pub(crate) fn run(scope: Scope, limits: &Options, folders: &[PathBuf]) -> Result<Study> {
    let started = Instant::now();
    let mut study = Study::new(scope, limits);
    let runner = Runner { scope, limits: Options { time_limit: Some(study.time_limit), ..limits.clone() } };
    let solves = runner.solve_count();
    let minutes = solves as f64 * study.time_limit.as_secs_f64() / 60.0;
    tracing::info!("{solves} solves; if each reaches its limit, they take {minutes:.0} minutes");
    for folder in folders {
        std::fs::create_dir_all(folder).map_err(|source| Error::Output { file: folder.into(), source })?;
    }
    // The slowest comes last.
    let experiments = [Runner::trade_off, Runner::line_plans, Runner::structure, Runner::runtimes];
    for (done, experiment) in (1..).zip(experiments) {
        let outcome = experiment(&runner, &mut study.data);
        let interrupted = limits.interrupt.is_raised();
        study.seconds = started.elapsed().as_secs_f64();
        study.complete = done == experiments.len() && outcome.is_ok() && !interrupted;
        for (name, text) in study.outputs()? {
            folders.iter().try_for_each(|folder| write_text(&folder.join(&name), &text))?;
        }
        if interrupted {
            break;
        }
        outcome?;
    }
    Ok(study)
}

impl Study {
    fn new(scope: Scope, limits: &Options) -> Self {
        let time_limit = limits.time_limit.unwrap_or(scope.usual_time_limit);
        Self { scope, time_limit, threads: limits.thread_count(), data: Data::default(), seconds: 0.0, complete: false }
    }

    fn verdicts(&self) -> Vec<Verdict> {
        verdicts::all(&self.data)
    }

    /// How the figures came about.
    fn method(&self) -> String {
        let sizes = if self.scope.name == Scope::QUICK.name {
            "Quick run on small orb-webs, not the paper's"
        } else {
            "The paper's"
        };
        format!(
            "{}{sizes} sizes; gorg {}, HiGHS {}; {} s per solve; {} thread(s), and one for Figure 3; {:.0} s in all.",
            if self.complete { "" } else { "INCOMPLETE: the run has not finished. " },
            env!("CARGO_PKG_VERSION"),
            crate::lp::highs_version(),
            self.time_limit.as_secs_f64(),
            self.threads,
            self.seconds
        )
    }

    /// The method and the table of verdicts.
    pub fn markdown(&self) -> String {
        page::markdown(&self.method(), &self.verdicts())
    }

    pub fn json(&self) -> Object {
        object(json!({
            "format": io::FORMAT,
            "scope": self.scope.name,
            "complete": self.complete,
            "time_limit": self.time_limit.as_secs_f64(),
            "seconds": self.seconds,
            "verdicts": self.verdicts(),
        }))
    }

    /// Each file's name and text. The names do not depend on the data, so no file of an earlier run stays behind.
    fn outputs(&self) -> Result<Vec<(String, String)>> {
        let figures = figures::all(&self.data)?;
        let verdicts = self.verdicts();
        let mut files = vec![
            ("index.html".to_owned(), page::html(&self.method(), &verdicts, &figures)),
            ("verdicts.md".to_owned(), self.markdown()),
            ("verdicts.csv".to_owned(), data::csv(&verdicts)?),
        ];
        for figure in figures {
            files.push((format!("{}.csv", figure.name), figure.csv));
            files.extend(figure.panels.into_iter().map(|(suffix, svg)| (format!("{}{suffix}.svg", figure.name), svg)));
        }
        Ok(files)
    }
}
