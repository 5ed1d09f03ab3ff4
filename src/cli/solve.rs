//! `gorg solve`.

use std::path::Path;
use std::time::Instant;

use serde_json::json;
use tracing::info;

use super::exit::Exit;
use crate::flags::SolveArgs;
use crate::io::{DemandNeed, check_output, is_same_file, object};
use crate::model::{Budget, Error, Options, Result};
use crate::solve::checkpoint::LongRunResult;
use crate::solve::{alternatives, certificate, price_of_symmetry, relax, solve};

pub(super) fn run(args: SolveArgs) -> Result<Exit> {
    let read = || args.instance.load_for(DemandNeed::Required, &args.conditions.rules()).map(|read| args.ordered(read));
    let instance = args.limits.watch_memory(read)?;
    let mut inputs = args.instance.inputs();
    inputs.extend(args.start.iter().chain(&args.audit).cloned());
    args.output.check(&instance, &[&inputs, args.long_run.input()].concat())?;
    let options = args.options(&instance, Path::new(""), args.limits.options()?)?;
    let options = args.output.keeping_time(&instance, options);
    let budget = args.budget();
    if let Some(path) = &args.certificate {
        check_output(path, &inputs)?;
        if args.output.files().any(|output| is_same_file(path, output)) {
            return Err(Error::invalid(format!("{} cannot be both the certificate and the result", path.display())));
        }
    }
    let long_run = args.long_run.open(&inputs, &Vec::from_iter(args.output.files().cloned()))?;

    let first = if args.alternatives { options.for_step(0.5) } else { options.clone() };
    let LongRunResult { mut solution, ready_for_parts, part_result, saved } = match long_run {
        Some(run) => run.solve(&instance, budget, &first)?,
        None => {
            let solution = match &args.certificate {
                Some(path) => certificate::solve(&instance, budget, &first, path)?,
                None => solve(&instance, budget, &first)?,
            };
            LongRunResult { solution, ready_for_parts: None, part_result: None, saved: Ok(()) }
        }
    };
    let solved_at = Instant::now();
    if options.audit.is_some() {
        info!("the audit found no step that wrongly excludes the design");
    }
    if args.alternatives {
        solution.alternatives = alternatives(&instance, &solution, &options)?;
    }
    let reported = match part_result {
        Some(keys) => args.output.report_part(&instance, &solution, &keys),
        None => {
            let has_price = options.symmetric && ready_for_parts.is_none();
            let price = if has_price { price_of_symmetry(&instance, &solution, &options)? } else { None };
            let mut extra = object(json!(price));
            extra.extend(ready_for_parts.map(|ready| ("ready_for_parts".to_owned(), json!(ready))));
            if args.relax && solution.design.is_some() {
                let root = relax(
                    &instance,
                    solution.budget.map_or(budget, Budget::Amount),
                    &Options { started: None, ..options.clone() },
                )?;
                extra.insert("relaxation_bound".to_owned(), json!(root.lower_bound));
            }
            args.output.report_solution(&instance, &solution, &options, solved_at, extra)
        }
    };
    reported.and(saved)?;
    Ok(Exit::of(&solution))
}
