//! Writes a model as free MPS or in CPLEX's LP format.
//!
//! HiGHS's own writer takes a path and reports no failed write, so it could not replace a file atomically.

use std::io::{self, Write};
use std::ops::RangeInclusive;

use crate::lp::Mip;
use crate::model::numbers::exact;

/// A line of an LP file is broken once it is this long, since some readers stop at 255 letters.
const LINE_WIDTH: usize = 90;

/// A model whose rows have one side or are equations, and whose columns are binary, or continuous from 0 upwards.
pub(super) struct ModelFile<'a> {
    pub mip: &'a Mip,
    pub columns: &'a [String],
    pub rows: &'a [String],
    pub objective: &'static str,
    pub comments: Vec<String>,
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

    pub fn write_mps(&self, out: &mut dyn Write) -> io::Result<()> {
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

    pub fn write_lp(&self, out: &mut dyn Write) -> io::Result<()> {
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
