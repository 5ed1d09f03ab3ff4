//! Coordinate ascent on the dual of the LP with a proximal term.
//!
//! For given duals, the best point is the centre moved against the reduced costs, each column by its own step size, and
//! clipped to its bounds. So changing one dual changes only the columns of its row.

use fearless_simd::{Level, Simd, dispatch};

use super::block_step::BlockStepper;
use super::layout::{BlockRow, Layout};
use super::sparse_step::{self, Variable};
use crate::lp::matrix::Column;

/// A link's step is as if its price were at least this share of the mean, or one without a price would jump about.
const MIN_PRICE: f64 = 0.05;
/// The centre moves this many times the way to the point. Over-relaxation speeds up the proximal point method.
const RELAXATION: f64 = 1.3;
/// The rows on x alone tie all blocks together, and so are visited up to this often in a pass.
const MAX_LINK_VISITS: usize = 4;
/// One of their terms takes about as long as this many entries of the blocks.
const SPARSE_TERM_COST: usize = 2;
/// Mending the duals of a shared θ costs the bound about this share of its value times its reduced cost.
const SHARED_THETA_LOSS: f64 = 0.5;

/// A column that was fixed after the layout was made has its centre this far beyond its bound, so that clipping holds
/// it there.
const PINNED: f64 = 1e6;

/// How far the duals and the point are from optimal, in units of the objective.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Progress {
    /// About the bound that the duals give.
    pub bound: f64,
    /// What the rows' violations and slacks are worth: the error of the ascent.
    pub row_error: f64,
    /// What the columns' reduced costs are worth: the error that the proximal term makes.
    pub column_error: f64,
}

impl Progress {
    /// The Lagrangian at the point. It is no bound, but approaches the optimum sooner than either side does.
    pub fn estimate(&self) -> f64 {
        self.bound + self.column_error
    }

    /// About the objective of the point.
    pub fn objective(&self) -> f64 {
        self.estimate() + self.row_error
    }
}

/// In the order of the layout's rows.
#[derive(Clone, Default)]
pub(super) struct Duals {
    pub blocks: Vec<f64>,
    /// The link rows' and then the others'.
    pub sparse: Vec<f64>,
}

pub(super) struct Ascent {
    pub layout: Layout,
    variables: Vec<Variable>,
    /// Per column, and one for padding: its value before clipping.
    unclipped: Vec<f64>,
    /// Multiplies all step sizes.
    pub scale: f64,
    pub duals: Duals,
    stepper: BlockStepper,
    link_visits: usize,
    /// What the columns that are left out cost.
    fixed_cost: f64,
}

impl Ascent {
    /// Starts from the point `values`, and from `row_duals`, which are in the order of the LP's rows.
    pub fn new(columns: &[Column], layout: Layout, values: &[f64], row_duals: &[f64], scale: f64) -> Self {
        let variable = |(index, &Column { lower, upper, .. }): (usize, &Column)| {
            let is_pinned = lower == upper && layout.left_out[index].is_none();
            let centre = if is_pinned { PINNED.copysign(lower - 0.5) } else { values[index].clamp(lower, upper) };
            Variable { centre, step: 0.0, lower, upper }
        };
        let variables: Vec<Variable> = columns.iter().enumerate().map(variable).collect();
        let block_dual = |row: &BlockRow| row.origin.map_or(0.0, |(row, divisor)| row_duals[row].max(0.0) * divisor);
        let link_terms: usize = layout.link_rows.iter().map(|row| row.terms.len()).sum();
        let mut this = Self {
            unclipped: variables.iter().map(|variable| variable.centre).chain([0.0]).collect(),
            variables,
            scale,
            duals: Duals {
                blocks: layout.block_rows.iter().map(block_dual).collect(),
                sparse: layout.sparse_rows().map(|row| row_duals[row.origin]).collect(),
            },
            stepper: BlockStepper::new(layout.blocks.iter().map(|block| block.chunks.len()).max().unwrap_or(0)),
            link_visits: (layout.dense_size() / (1 + SPARSE_TERM_COST * link_terms)).clamp(1, MAX_LINK_VISITS),
            fixed_cost: columns
                .iter()
                .zip(&layout.left_out)
                .map(|(column, value)| column.cost * value.unwrap_or(0.0))
                .sum(),
            layout,
        };
        let from_sparse_rows = this.prices_of_sparse_rows(|price| price);
        let from_blocks = this.complete_block_duals(columns, &from_sparse_rows);
        this.choose_steps(columns, &from_blocks, &from_sparse_rows);
        for (index, variable) in this.variables.iter().enumerate() {
            let reduced_cost = columns[index].cost - from_blocks[index] - from_sparse_rows[index];
            this.unclipped[index] = variable.centre - scale * variable.step * reduced_cost;
        }
        this
    }

    /// The value of a column at the present duals.
    pub fn value(&self, column: usize) -> f64 {
        self.variables[column].clip(self.unclipped[column])
    }

    /// The entries that one pass goes through: in blocks, and in sparse rows.
    pub fn entries_per_pass(&self) -> [usize; 2] {
        let terms = |rows: &[super::layout::SparseRow]| rows.iter().map(|row| row.terms.len()).sum::<usize>();
        [self.layout.dense_size(), self.link_visits * terms(&self.layout.link_rows) + terms(&self.layout.theta_rows)]
    }

    /// Takes a step for every row.
    pub fn pass(&mut self) -> Progress {
        let row_error = dispatch!(Level::new(), simd => self.visit_rows(simd));
        let of_blocks = self.layout.block_rows.iter().zip(&self.duals.blocks).map(|(row, dual)| row.lower * dual);
        let of_sparse_rows = self.layout.sparse_rows().zip(&self.duals.sparse).map(|(row, &dual)| row.side_times(dual));
        let mut progress = Progress {
            bound: self.fixed_cost + of_blocks.chain(of_sparse_rows).sum::<f64>(),
            row_error,
            column_error: 0.0,
        };
        for (variable, &unclipped) in self.variables.iter().zip(&self.unclipped) {
            if variable.step > 0.0 {
                let reduced_cost = (variable.centre - unclipped) / (self.scale * variable.step);
                let term = reduced_cost * variable.clip(unclipped);
                let is_link = variable.upper.is_finite();
                let least_term = if is_link {
                    (reduced_cost * variable.lower).min(reduced_cost * variable.upper)
                } else {
                    term - SHARED_THETA_LOSS * term.abs()
                };
                progress.bound += least_term;
                progress.column_error += term - least_term;
            }
        }
        progress
    }

    /// The proximal step: the centre moves to the point, and the steps take a new scale.
    pub fn move_centre(&mut self, scale: f64) {
        for (variable, unclipped) in self.variables.iter_mut().zip(&mut self.unclipped) {
            let shift = (*unclipped - variable.centre) * scale / self.scale;
            if variable.lower < variable.upper {
                variable.centre += RELAXATION * (variable.clip(*unclipped) - variable.centre);
            }
            *unclipped = variable.centre + shift;
        }
        self.scale = scale;
    }

    #[inline(always)]
    fn visit_rows<S: Simd>(&mut self, simd: S) -> f64 {
        let Self { layout, variables, unclipped, duals, stepper, .. } = self;
        let scale = self.scale;
        let (link_duals, theta_duals) = duals.sparse.split_at_mut(layout.link_rows.len());
        let mut error = 0.0;
        let mut link_error = 0.0;
        for visit in 0..self.link_visits {
            let part = |count: usize| visit * count / self.link_visits..(visit + 1) * count / self.link_visits;
            for block in &layout.blocks[part(layout.blocks.len())] {
                let theta_step = block.is_shared.then(|| scale * variables[block.theta].step);
                let duals = &mut duals.blocks[block.rows.clone()];
                error += stepper.visit(simd, &layout.view(block), duals, unclipped, scale, theta_step);
            }
            for row in part(layout.theta_rows.len()) {
                error += sparse_step::step(&layout.theta_rows[row], &mut theta_duals[row], variables, unclipped, scale);
            }
            link_error = 0.0;
            // Backwards, so that the point leaves the pass within the budget, whose row is among the first.
            for (row, dual) in layout.link_rows.iter().zip(&mut *link_duals).rev() {
                link_error += sparse_step::step(row, dual, variables, unclipped, scale);
            }
        }
        error + link_error
    }

    /// Per column, the sum over its rows of a `part` of dual times coefficient.
    fn prices_of_sparse_rows(&self, part: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut prices = vec![0.0; self.unclipped.len()];
        for (row, &dual) in self.layout.sparse_rows().zip(&self.duals.sparse).filter(|&(_, &dual)| dual != 0.0) {
            for &(column, coefficient) in &row.terms {
                prices[column as usize] += part(dual * f64::from(coefficient));
            }
        }
        prices
    }

    /// Makes each block's duals add up to what the sparse rows leave of its θ's cost. Returns the blocks' prices.
    fn complete_block_duals(&mut self, columns: &[Column], from_sparse_rows: &[f64]) -> Vec<f64> {
        let mut prices = vec![0.0; self.unclipped.len()];
        for block in &self.layout.blocks {
            let view = self.layout.view(block);
            let duals = &mut self.duals.blocks[block.rows.clone()];
            let total = (columns[block.theta].cost - from_sparse_rows[block.theta]).max(0.0);
            let sum: f64 = duals.iter().sum();
            if sum > total {
                duals.iter_mut().for_each(|dual| *dual *= total / sum);
            } else if sum > 0.0 {
                duals[duals.len() - 1] = total - sum;
            } else {
                duals[dispatch!(Level::new(), simd => self.stepper.most_violated(simd, &view, &self.unclipped))] =
                    total;
            }
            prices[block.theta] = total;
            for (row, &dual) in duals.iter().enumerate().filter(|&(_, &dual)| dual > 0.0) {
                let values = view.row(row).unwrap_or_default().as_flattened();
                for (&column, &value) in view.columns.as_flattened().iter().zip(values) {
                    prices[column as usize] += dual * f64::from(value);
                }
            }
        }
        prices
    }

    /// A column's step is the reciprocal of its price, so that it moves by its reduced cost relative to that.
    fn choose_steps(&mut self, columns: &[Column], from_blocks: &[f64], from_sparse_rows: &[f64]) {
        // The rows that push a column up and those that push it down may cancel, as they do for an arc.
        let upwards = self.prices_of_sparse_rows(|price| price.max(0.0));
        let Layout { blocks, block_columns, block_values, first_theta, left_out, .. } = &mut self.layout;
        let free: Vec<usize> = (0..*first_theta).filter(|&link| left_out[link].is_none()).collect();
        let price = |link: usize| {
            (from_blocks[link].abs() + upwards[link]).max(columns[link].cost + upwards[link] - from_sparse_rows[link])
        };
        let mean = free.iter().map(|&link| price(link)).sum::<f64>() / free.len() as f64;
        let floor = if mean > 0.0 { MIN_PRICE * mean } else { 1.0 };
        for link in free {
            self.variables[link].step = 1.0 / (price(link) + floor);
        }
        for block in blocks {
            let steps = block_values[block.first_value..].as_flattened_mut();
            for (step, &column) in steps.iter_mut().zip(block_columns[block.chunks.clone()].as_flattened()) {
                *step = self.variables.get(column as usize).map_or(0.0, |variable| variable.step as f32);
            }
            if block.is_shared {
                // It needs no bounds, since the block's last row keeps it from being negative.
                let variable = &mut self.variables[block.theta];
                variable.step = 1.0 / columns[block.theta].cost;
                variable.lower = f64::NEG_INFINITY;
                variable.upper = f64::INFINITY;
            }
        }
    }
}
