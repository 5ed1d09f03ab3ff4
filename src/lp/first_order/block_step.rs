//! The ascent steps within one block, by sequential minimal optimisation.
//!
//! A block's duals add up to the cost of its θ. So a step moves weight from the row that needs the least θ to the one
//! that needs the most. Only the difference of the two rows matters, which is small, and so the steps are long.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::layout::{BlockView, Chunk, WIDTH};

/// Further steps on one visit gain less than moving on to the next block.
const STEPS_PER_VISIT: usize = 2;

/// The columns of the block at hand, gathered.
pub(super) struct BlockStepper {
    unclipped: Vec<Chunk>,
    moved: Vec<Chunk>,
    zeros: Vec<Chunk>,
    /// Per row, the least θ that it allows at the point.
    needs: Vec<f64>,
}

/// A move of dual weight. Where the block's θ is shared, weight may also come from outside or go there.
struct Transfer {
    from: Option<usize>,
    to: Option<usize>,
    /// The rate at which the dual objective rises at first.
    slope: f64,
    limit: f64,
    /// What the move of a shared θ adds to the objective's curvature.
    theta_step: f64,
}

impl BlockStepper {
    pub fn new(max_width: usize) -> Self {
        let chunks = vec![[0.0; WIDTH]; max_width];
        Self { unclipped: chunks.clone(), moved: chunks.clone(), zeros: chunks, needs: Vec::new() }
    }

    /// The row that needs the most θ at the point.
    #[inline(always)]
    pub fn most_violated<S: Simd>(&mut self, simd: S, block: &BlockView<'_>, unclipped: &[f64]) -> usize {
        self.gather(simd, block, unclipped);
        self.neediest()
    }

    /// Improves the block's `duals`, and moves the point with them. Returns what the rows' slacks were worth before.
    ///
    /// A shared θ has a `theta_step`: how far a unit of dual weight moves it.
    #[inline(always)]
    pub fn visit<S: Simd>(
        &mut self,
        simd: S,
        block: &BlockView<'_>,
        duals: &mut [f64],
        unclipped: &mut [f64],
        scale: f64,
        theta_step: Option<f64>,
    ) -> f64 {
        self.gather(simd, block, unclipped);
        let most = self.needs[self.neediest()];
        let theta = if theta_step.is_some() { unclipped[block.theta].max(most) } else { most };
        let mut error: f64 = duals.iter().zip(&self.needs).map(|(dual, need)| dual * (theta - need)).sum();
        if theta_step.is_none() && error <= 0.0 {
            return 0.0;
        }
        self.moved[..block.columns.len()].fill([0.0; WIDTH]);
        if let Some(transfer) = theta_step.and_then(|step| self.towards_theta(duals, unclipped[block.theta], step)) {
            let amount = self.carry_out(simd, block, &transfer, duals, scale);
            if transfer.to.is_some() {
                unclipped[block.theta] += transfer.theta_step * amount;
                error += transfer.slope * amount;
            } else {
                unclipped[block.theta] -= transfer.theta_step * amount;
            }
            self.update_needs(simd, block);
        }
        // Between two rows, the first step is nearly exact.
        let steps = STEPS_PER_VISIT.min(duals.len() - 1);
        for step in 1..steps + 1 {
            let Some(transfer) = self.between_rows(duals) else { break };
            self.carry_out(simd, block, &transfer, duals, scale);
            if step < steps {
                self.update_needs(simd, block);
            }
        }
        for (&column, &moved) in block.columns.as_flattened().iter().zip(self.moved.as_flattened()) {
            unclipped[column as usize] += f64::from(moved);
        }
        error
    }

    #[inline(always)]
    fn gather<S: Simd>(&mut self, simd: S, block: &BlockView<'_>, unclipped: &[f64]) {
        for (chunk, columns) in self.unclipped.iter_mut().zip(block.columns) {
            *chunk = columns.map(|column| unclipped[column as usize] as f32);
        }
        self.needs.resize(block.rows.len(), 0.0);
        self.update_needs(simd, block);
    }

    #[inline(always)]
    fn update_needs<S: Simd>(&mut self, simd: S, block: &BlockView<'_>) {
        for (row, need) in self.needs.iter_mut().enumerate() {
            let mut activity = f32x8::splat(simd, 0.0);
            for (values, unclipped) in block.row(row).unwrap_or_default().iter().zip(&self.unclipped) {
                activity += load(simd, values) * clip(load(simd, unclipped));
            }
            *need = block.rows[row].lower - total(activity);
        }
    }

    #[inline(always)]
    fn neediest(&self) -> usize {
        (1..self.needs.len()).fold(0, |most, row| if self.needs[row] > self.needs[most] { row } else { most })
    }

    /// Of the rows with a dual, the one that needs least.
    #[inline(always)]
    fn slackest(&self, duals: &[f64]) -> Option<usize> {
        let with_dual = (0..duals.len()).filter(|&row| duals[row] > 0.0);
        with_dual.reduce(|least, row| if self.needs[row] < self.needs[least] { row } else { least })
    }

    #[inline(always)]
    fn between_rows(&self, duals: &[f64]) -> Option<Transfer> {
        let from = self.slackest(duals)?;
        let to = self.neediest();
        let slope = self.needs[to] - self.needs[from];
        (slope > 0.0).then_some(Transfer { from: Some(from), to: Some(to), slope, limit: duals[from], theta_step: 0.0 })
    }

    /// Raises the dual of the row that `theta` violates most, or lowers that of the slackest.
    #[inline(always)]
    fn towards_theta(&self, duals: &[f64], theta: f64, theta_step: f64) -> Option<Transfer> {
        let to = self.neediest();
        let raise =
            Transfer { from: None, to: Some(to), slope: self.needs[to] - theta, limit: f64::INFINITY, theta_step };
        let transfer = match self.slackest(duals) {
            Some(from) if theta - self.needs[from] >= raise.slope => {
                Transfer { from: Some(from), to: None, slope: theta - self.needs[from], limit: duals[from], theta_step }
            }
            _ => raise,
        };
        (transfer.slope > 0.0).then_some(transfer)
    }

    /// Moves the duals and the gathered columns, and returns the amount. The step's length follows the same rule as in
    /// [`super::sparse_step::step`].
    #[inline(always)]
    fn carry_out<S: Simd>(
        &mut self,
        simd: S,
        block: &BlockView<'_>,
        transfer: &Transfer,
        duals: &mut [f64],
        scale: f64,
    ) -> f64 {
        let width = block.columns.len();
        let coefficients = |row: Option<usize>| &row.and_then(|row| block.row(row)).unwrap_or(&self.zeros)[..width];
        let from = coefficients(transfer.from);
        let to = coefficients(transfer.to);
        let steps = &block.steps[..width];
        let unclipped = &mut self.unclipped[..width];
        let amount_at = |curvature: f64| {
            let curvature = scale * curvature + transfer.theta_step;
            if transfer.slope < transfer.limit * curvature { transfer.slope / curvature } else { transfer.limit }
        };

        let zero = f32x8::splat(simd, 0.0);
        let mut of_inner = zero;
        for at in 0..width {
            let difference = load(simd, &to[at]) - load(simd, &from[at]);
            let now = load(simd, &unclipped[at]);
            of_inner += clip(now).simd_eq(now).select(load(simd, &steps[at]) * difference * difference, zero);
        }
        let first_amount = amount_at(total(of_inner));
        let reach = (scale * first_amount) as f32;
        let mut of_moving = zero;
        for at in 0..width {
            let difference = load(simd, &to[at]) - load(simd, &from[at]);
            let rate = load(simd, &steps[at]) * difference;
            let now = load(simd, &unclipped[at]);
            of_moving += clip(now).simd_eq(clip(now + rate * reach)).select(zero, rate * difference);
        }
        let amount = first_amount.min(amount_at(total(of_moving)));

        let reach = (scale * amount) as f32;
        for (at, moved) in self.moved[..width].iter_mut().enumerate() {
            let shift = load(simd, &steps[at]) * (load(simd, &to[at]) - load(simd, &from[at])) * reach;
            unclipped[at] = (load(simd, &unclipped[at]) + shift).to_array();
            *moved = (load(simd, moved) + shift).to_array();
        }
        if let Some(from) = transfer.from {
            duals[from] -= amount;
        }
        if let Some(to) = transfer.to {
            duals[to] += amount;
        }
        amount
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, chunk: &Chunk) -> f32x8<S> {
    f32x8::load_array_ref(simd, chunk)
}

#[inline(always)]
fn clip<S: Simd>(values: f32x8<S>) -> f32x8<S> {
    values.max(0.0).min(1.0)
}

/// Sums in a fixed order, so that the instruction set changes no result.
#[inline(always)]
fn total<S: Simd>(values: f32x8<S>) -> f64 {
    let [a, b, c, d, e, f, g, h] = values.to_array();
    f64::from(((a + e) + (c + g)) + ((b + f) + (d + h)))
}
