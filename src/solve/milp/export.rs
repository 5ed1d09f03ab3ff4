//! Writes a model for other solvers.

use std::fmt;
use std::path::Path;

use super::formulation::Formulation;
use super::model_file::ModelFile;
use super::names::ascii;
use super::presolved::Reduced;
use super::size::{BYTES_TO_EXPORT, Size};
use crate::io::write_atomically;
use crate::lp::Mip;
use crate::model::numbers::exact;
use crate::model::option_names::option;
use crate::model::{Budget, Error, Instance, Method, Options, Result};
use crate::solve::budget::budget_amount;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileFormat {
    Mps,
    Lp,
}

impl FileFormat {
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "mps" => Ok(Self::Mps),
            "lp" => Ok(Self::Lp),
            _ => Err(Error::invalid(format!("cannot write {}: end the name in .mps or .lp", path.display()))),
        }
    }
}

/// What [`export`] has written. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExportedModel {
    /// The model and its inequalities, in words.
    pub title: String,
    /// The number of variables.
    pub columns: u64,
    /// The number of constraints.
    pub rows: u64,
    /// The number of coefficients in them.
    pub nonzeros: u64,
}

impl fmt::Display for ExportedModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.title, Size { columns: self.columns, rows: self.rows, entries: self.nonzeros })
    }
}

/// Writes a MILP model for another solver, as `.mps` or `.lp`. Its optimum is that of a solve.
///
/// [`Options::method`] chooses the model, and [`Options::cuts`] its inequalities. With [`Options::presolve`] it has only what
/// gorg's presolve leaves. The conditions of `options` apply.
pub fn export(instance: &Instance, budget: Budget, options: &Options, path: impl AsRef<Path>) -> Result<ExportedModel> {
    let path = path.as_ref();
    let format = FileFormat::of(path)?;
    if options.method == Method::BranchAndCut {
        return Err(Error::invalid(format!(
            "the branch-and-cut has no model to write; set {} to milp1, milp2 or milp3",
            option("method")
        )));
    }
    let budget = budget_amount(instance, budget, options)?;
    let formulation = Formulation::new(instance, budget, options)?;
    if let Some(reason) = formulation.evident_infeasibility(budget) {
        tracing::warn!("the model is infeasible: {reason}");
    }
    let stop_legend: Vec<String> = formulation.names.legend().collect();
    let reduced = Reduced::new(instance, budget, options, &|| options.interrupt.is_raised())?;
    let formulation = formulation.after(reduced.as_ref());
    formulation.check_size(BYTES_TO_EXPORT)?;
    let mip = formulation.build(Mip::named(), None);
    let Some(names) = &mip.names else { unreachable!("the model was made to keep names") };
    let mut comments = vec![
        format!("Written by gorg {}: {}", env!("CARGO_PKG_VERSION"), formulation.title()),
        format!(
            "Instance \"{}\", budget {}",
            ascii(instance.name()),
            if budget.is_finite() { exact(budget) } else { Budget::Unlimited.to_string() }
        ),
        "x_U_V is 1 where the link between the stops U and V is built".to_owned(),
    ];
    let rules =
        (1..).zip(&options.rules).map(|(number, rule)| format!("rule_{number} is {}", ascii(&rule.to_string())));
    comments.extend(rules.filter(|_| reduced.is_none()));
    comments.extend(stop_legend);
    if let Some(reduced) = &reduced {
        comments.push("Of the candidate links without a column, only these are built:".to_owned());
        comments.extend(reduced.legend(instance));
    }
    let file = ModelFile {
        mip: &mip,
        columns: &names.columns,
        rows: &names.rows,
        objective: if options.price.is_some() { "total_cost" } else { "routing_cost" },
        comments,
    };
    write_atomically(path, |out| if format == FileFormat::Mps { file.write_mps(out) } else { file.write_lp(out) })?;
    let Size { columns, rows, entries } = Size::of(&mip);
    Ok(ExportedModel { title: formulation.title(), columns, rows, nonzeros: entries })
}
