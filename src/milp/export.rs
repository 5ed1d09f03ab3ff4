//! Writes a model as free MPS or in CPLEX's LP format, for other solvers.
//!
//! HiGHS's own writer takes a path and reports no failed write, so it could not replace a file atomically.

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::Path;

use super::model::Formulation;
use super::names::ascii;
use super::size::{BYTES_TO_EXPORT, Size};
use crate::io::write_atomically;
use crate::lp::mip::Mip;
use crate::{Error, Instance, Options, Result};

const OBJECTIVE: &str = "routing_cost";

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

/// Writes the model that `options` ask for, and says what it is. Its optimum is the routing cost.
pub(crate) fn export(instance: &Instance, budget: f64, options: &Options, path: &Path) -> Result<String> {
    let (format, formulation) = (FileFormat::of(path)?, Formulation::new(instance, budget, options)?);
    if let Some(reason) = formulation.evident_infeasibility() {
        tracing::warn!("the model is infeasible: {reason}");
    }
    formulation.check_size(BYTES_TO_EXPORT)?;
    let mip = formulation.build(Mip::named(), None);
    let Some((columns, rows)) = &mip.names else { unreachable!("the model was made to keep names") };
    let mut comments = vec![
        format!("Written by gorg {}: {}", env!("CARGO_PKG_VERSION"), formulation.title()),
        format!("Instance \"{}\", budget {}", ascii(instance.name()), Number(budget)),
        "x_U_V is 1 where the link between the stops U and V is built".to_owned(),
    ];
    comments.extend(formulation.names.legend());
    let file = ModelFile { mip: &mip, columns, rows, comments };
    write_atomically(path, |out| if format == FileFormat::Mps { file.write_mps(out) } else { file.write_lp(out) })?;
    Ok(format!("{}: {}", formulation.title(), Size::of(&mip)))
}

/// A model whose rows have one side or are equations, and whose columns are binary, or continuous from 0 upwards.
struct ModelFile<'a> {
    mip: &'a Mip,
    columns: &'a [String],
    rows: &'a [String],
    comments: Vec<String>,
}

/// A row's sense in MPS and in LP, and its right side.
fn sense(range: &RangeInclusive<f64>) -> (char, &'static str, Number) {
    match (*range.start(), *range.end()) {
        (lower, upper) if lower == upper => ('E', "=", Number(lower)),
        (lower, f64::INFINITY) => ('G', ">=", Number(lower)),
        (_, upper) => ('L', "<=", Number(upper)),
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
        writeln!(out, "NAME gorg\nROWS\n N  {OBJECTIVE}")?;
        let mut by_column = vec![Vec::new(); self.columns.len()];
        for (row, name) in self.rows.iter().enumerate() {
            writeln!(out, " {}  {name}", sense(&self.mip.row_ranges[row]).0)?;
            self.mip.row(row).for_each(|(column, value)| by_column[column].push((name, value)));
        }
        writeln!(out, "COLUMNS")?;
        for integer in [true, false] {
            if integer {
                writeln!(out, "    MARKER  'MARKER'  'INTORG'")?;
            }
            for (index, column) in self.mip.columns.iter().enumerate().filter(|(_, column)| column.integer == integer) {
                let name = &self.columns[index];
                writeln!(out, "    {name}  {OBJECTIVE}  {}", Number(column.cost))?;
                by_column[index]
                    .iter()
                    .try_for_each(|&(row, value)| writeln!(out, "    {name}  {row}  {}", Number(value)))?;
            }
            if integer {
                writeln!(out, "    MARKER  'MARKER'  'INTEND'")?;
            }
        }
        writeln!(out, "RHS")?;
        let mut sides = self.rows.iter().zip(&self.mip.row_ranges).map(|(name, range)| (name, sense(range).2));
        sides.try_for_each(
            |(name, side)| if side.0 == 0.0 { Ok(()) } else { writeln!(out, "    RHS  {name}  {side}") },
        )?;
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
        self.write_sum(out, OBJECTIVE, self.mip.columns.iter().map(|column| column.cost).enumerate())?;
        writeln!(out, "\nSubject To")?;
        for (row, name) in self.rows.iter().enumerate() {
            let filler = self.mip.row(row).next().is_none().then_some((0, 0.0));
            self.write_sum(out, name, self.mip.row(row).chain(filler))?;
            let (_, sign, side) = sense(&self.mip.row_ranges[row]);
            writeln!(out, " {sign} {side}")?;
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
            let (sign, column) = (if value < 0.0 { '-' } else { '+' }, &self.columns[column]);
            let term = match value.abs() {
                1.0 => format!(" {sign} {column}"),
                size => format!(" {sign} {} {column}", Number(size)),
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

/// Prints the fewest digits that read back exactly.
struct Number(f64);

impl std::fmt::Display for Number {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.0 == 0.0 || (1e-4..1e15).contains(&self.0.abs()) {
            write!(f, "{}", self.0)
        } else {
            write!(f, "{:e}", self.0)
        }
    }
}
