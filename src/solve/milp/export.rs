//! Writes a model as free MPS or in CPLEX's LP format, for other solvers.
//!
//! HiGHS's own writer takes a path and reports no failed write, so it could not replace a file atomically.

use std::fmt;
use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::Path;

use super::formulation::Formulation;
use super::names::ascii;
use super::size::{BYTES_TO_EXPORT, Size};
use crate::io::write_atomically;
use crate::lp::Mip;
use crate::model::numbers::exact;
use crate::model::option_names::option;
use crate::model::{Budget, Error, Instance, Method, Options, Result};
use crate::solve::budget::budget_amount;

/// A line of an LP file is broken once it is this long, since some readers stop at 255 letters.
const LINE_WIDTH: usize = 90;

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

/// Writes one of the paper's models for another solver, as `.mps` or `.lp`. Its optimum is that of a solve.
///
/// [`Options::method`] chooses the model, and [`Options::cuts`] its inequalities. The conditions of `options` apply.
pub fn export(instance: &Instance, budget: Budget, options: &Options, path: impl AsRef<Path>) -> Result<ExportedModel> {
    let path = path.as_ref();
    let format = FileFormat::of(path)?;
    if options.method == Method::BranchAndCut {
        return Err(Error::invalid(format!(
            "the branch-and-cut has no model to write; set {} to milp1 or milp2",
            option("method")
        )));
    }
    let budget = budget_amount(instance, budget, options)?;
    let formulation = Formulation::new(instance, budget, options)?;
    if let Some(reason) = formulation.evident_infeasibility() {
        tracing::warn!("the model is infeasible: {reason}");
    }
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
    comments.extend(
        (1..).zip(&options.rules).map(|(number, rule)| format!("rule_{number} is {}", ascii(&rule.to_string()))),
    );
    comments.extend(formulation.names.legend());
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

/// A model whose rows have one side or are equations, and whose columns are binary, or continuous from 0 upwards.
struct ModelFile<'a> {
    mip: &'a Mip,
    columns: &'a [String],
    rows: &'a [String],
    objective: &'static str,
    comments: Vec<String>,
}

/// A row's sense as each format writes it, and its right side.
struct Sense {
    letter: char,
    sign: &'static str,
    side: f64,
}

impl Sense {
    fn of(range: RangeInclusive<f64>) -> Self {
        match range.into_inner() {
            (lower, upper) if lower == upper => Self { letter: 'E', sign: "=", side: lower },
            (lower, f64::INFINITY) => Self { letter: 'G', sign: ">=", side: lower },
            (_, upper) => Self { letter: 'L', sign: "<=", side: upper },
        }
    }
}

impl ModelFile<'_> {
    /// Each integer column's name, and its value if that is fixed.
    fn binaries(&self) -> impl Iterator<Item = (&String, Option<f64>)> {
        let integers = self.columns.iter().zip(&self.mip.columns).filter(|(_, column)| column.integer);
        integers.map(|(name, column)| (name, (column.lower == column.upper).then_some(column.lower)))
    }

    fn write_mps(&self, out: &mut dyn Write) -> io::Result<()> {
        self.comments.iter().try_for_each(|comment| writeln!(out, "* {comment}"))?;
        writeln!(out, "NAME gorg\nROWS\n N  {}", self.objective)?;
        let mut by_column = vec![Vec::new(); self.columns.len()];
        for (row, name) in self.rows.iter().enumerate() {
            writeln!(out, " {}  {name}", Sense::of(self.mip.rows.range(row)).letter)?;
            for (column, value) in self.mip.rows.entries(row) {
                by_column[column].push((name, value));
            }
        }
        writeln!(out, "COLUMNS")?;
        for integer in [true, false] {
            if integer {
                writeln!(out, "    MARKER  'MARKER'  'INTORG'")?;
            }
            for (index, column) in self.mip.columns.iter().enumerate().filter(|(_, column)| column.integer == integer) {
                let name = &self.columns[index];
                writeln!(out, "    {name}  {}  {}", self.objective, exact(column.cost))?;
                by_column[index]
                    .iter()
                    .try_for_each(|&(row, value)| writeln!(out, "    {name}  {row}  {}", exact(value)))?;
            }
            if integer {
                writeln!(out, "    MARKER  'MARKER'  'INTEND'")?;
            }
        }
        writeln!(out, "RHS")?;
        for (row, name) in self.rows.iter().enumerate() {
            let side = Sense::of(self.mip.rows.range(row)).side;
            if side != 0.0 {
                writeln!(out, "    RHS  {name}  {}", exact(side))?;
            }
        }
        writeln!(out, "BOUNDS")?;
        self.binaries().try_for_each(|(name, fixed)| match fixed {
            Some(value) => writeln!(out, " FX BOUND  {name}  {value}"),
            None => writeln!(out, " UP BOUND  {name}  1"),
        })?;
        writeln!(out, "ENDATA")
    }

    fn write_lp(&self, out: &mut dyn Write) -> io::Result<()> {
        self.comments.iter().try_for_each(|comment| writeln!(out, "\\ {comment}"))?;
        writeln!(out, "Minimize")?;
        // Naming every column here declares it, also one that no row holds.
        self.write_sum(out, self.objective, self.mip.columns.iter().map(|column| column.cost).enumerate())?;
        writeln!(out, "\nSubject To")?;
        for (row, name) in self.rows.iter().enumerate() {
            let filler = self.mip.rows.entries(row).next().is_none().then_some((0, 0.0));
            self.write_sum(out, name, self.mip.rows.entries(row).chain(filler))?;
            let Sense { sign, side, .. } = Sense::of(self.mip.rows.range(row));
            writeln!(out, " {sign} {}", exact(side))?;
        }
        writeln!(out, "Bounds")?;
        self.binaries().try_for_each(|(name, fixed)| match fixed {
            Some(value) => writeln!(out, " {name} = {value}"),
            None => writeln!(out, " 0 <= {name} <= 1"),
        })?;
        // Not under `Binaries`, which in some readers undoes a fixing.
        writeln!(out, "Generals")?;
        self.binaries().try_for_each(|(name, _)| writeln!(out, " {name}"))?;
        writeln!(out, "End")
    }

    fn write_sum(&self, out: &mut dyn Write, name: &str, terms: impl Iterator<Item = (usize, f64)>) -> io::Result<()> {
        write!(out, " {name}:")?;
        let mut width = name.len();
        for (column, value) in terms {
            let sign = if value < 0.0 { '-' } else { '+' };
            let column = &self.columns[column];
            let term = match value.abs() {
                1.0 => format!(" {sign} {column}"),
                size => format!(" {sign} {} {column}", exact(size)),
            };
            width += term.len();
            if width > LINE_WIDTH {
                write!(out, "\n  ")?;
                width = term.len();
            }
            out.write_all(term.as_bytes())?;
        }
        Ok(())
    }
}
