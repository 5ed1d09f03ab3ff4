//! The LP as the first-order method holds it: without fixed columns, in single precision, and block by block.

use std::ops::Range;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64Mcg;

use crate::lp::epigraph::split_terms;
use crate::lp::matrix::{Column, LpRow};

pub(super) const WIDTH: usize = 8;
pub(super) type Chunk = [f32; WIDTH];

/// The rows that bound one θ from below and have no other, each divided by its coefficient on that θ.
///
/// They have most of their columns in common, and so are stored as one dense matrix over all of those.
#[derive(Debug)]
pub(super) struct Block {
    pub theta: usize,
    /// Whether a sparse row has this θ too. It is then a variable like x; otherwise it is eliminated.
    pub is_shared: bool,
    /// Into [`Layout::block_rows`]. The last is θ ≥ 0.
    pub rows: Range<usize>,
    /// Into [`Layout::block_columns`].
    pub chunks: Range<usize>,
    /// Into [`Layout::block_values`]: first the columns' step sizes, and then row after row.
    pub first_value: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct BlockRow {
    /// Its number in the LP, and the coefficient that it was divided by. θ ≥ 0 has none.
    pub origin: Option<(usize, f64)>,
    pub lower: f64,
}

/// Any other row.
#[derive(Debug)]
pub(super) struct SparseRow {
    pub origin: usize,
    pub lower: f64,
    pub upper: f64,
    pub terms: Vec<(u32, f32)>,
    /// What the columns that are left out add to it. The two sides are without that.
    fixed_part: f64,
}

#[derive(Debug, Default)]
pub(super) struct Layout {
    pub first_theta: usize,
    /// Per column, its value if it was fixed when the layout was made, and so is left out.
    pub left_out: Vec<Option<f64>>,
    /// In random order, since neighbouring blocks would undo each other's steps.
    pub blocks: Vec<Block>,
    pub block_rows: Vec<BlockRow>,
    /// Padded with the number after the last column.
    pub block_columns: Vec<[u32; WIDTH]>,
    pub block_values: Vec<Chunk>,
    /// The rows on x alone, and those that have a θ.
    pub link_rows: Vec<SparseRow>,
    pub theta_rows: Vec<SparseRow>,
}

impl Layout {
    /// The columns from `first_theta` on are the θ.
    pub fn new(columns: &[Column], rows: &[LpRow], first_theta: usize) -> Self {
        let left_out = columns.iter().map(|column| is_fixed(column).then_some(column.lower)).collect();
        let mut layout = Self { first_theta, left_out, ..Self::default() };
        let mut rows_of = vec![Vec::new(); columns.len() - first_theta];
        let mut is_shared = vec![false; rows_of.len()];
        for (index, row) in rows.iter().enumerate() {
            let (_, thetas) = split_terms(row, first_theta);
            match *thetas {
                [(theta, coefficient)] if coefficient > 0.0 && row.upper == f64::INFINITY => {
                    rows_of[theta as usize - first_theta].push((index, coefficient));
                }
                [] => layout.link_rows.push(sparse_row(columns, row, index)),
                _ => {
                    for &(theta, _) in thetas {
                        is_shared[theta as usize - first_theta] = true;
                    }
                    layout.theta_rows.push(sparse_row(columns, row, index));
                }
            }
        }
        let mut order: Vec<usize> = (0..rows_of.len()).filter(|&at| is_shared[at] || !rows_of[at].is_empty()).collect();
        order.shuffle(&mut Pcg64Mcg::seed_from_u64(rows.len() as u64));
        let mut builder = BlockBuilder { columns, rows, place: vec![None; first_theta], support: Vec::new() };
        for at in order {
            builder.add(&mut layout, first_theta + at, &rows_of[at], is_shared[at]);
        }
        layout
    }

    /// The same layout after bounds have changed, unless a column that it leaves out is no longer fixed as it was.
    pub fn for_new_bounds(mut self, columns: &[Column], rows: &[LpRow]) -> Option<Self> {
        for row in &mut self.link_rows {
            row.lower = rows[row.origin].lower - row.fixed_part;
            row.upper = rows[row.origin].upper - row.fixed_part;
        }
        let holds = |(column, value): (&Column, &Option<f64>)| {
            value.is_none_or(|value| is_fixed(column) && column.lower == value)
        };
        columns.iter().zip(&self.left_out).all(holds).then_some(self)
    }

    pub fn sparse_rows(&self) -> impl Iterator<Item = &SparseRow> {
        self.link_rows.iter().chain(&self.theta_rows)
    }

    /// The entries of all blocks, padding included.
    pub fn dense_size(&self) -> usize {
        WIDTH * self.block_values.len()
    }

    #[inline(always)]
    pub fn view(&self, block: &Block) -> BlockView<'_> {
        let width = block.chunks.len();
        let (steps, values) = self.block_values[block.first_value..][..block.rows.len() * width].split_at(width);
        let rows = &self.block_rows[block.rows.clone()];
        BlockView { theta: block.theta, rows, columns: &self.block_columns[block.chunks.clone()], steps, values }
    }
}

/// The parts of one block.
pub(super) struct BlockView<'a> {
    pub theta: usize,
    pub rows: &'a [BlockRow],
    pub columns: &'a [[u32; WIDTH]],
    pub steps: &'a [Chunk],
    values: &'a [Chunk],
}

impl<'a> BlockView<'a> {
    /// The coefficients of a row; `None` for θ ≥ 0.
    #[inline(always)]
    pub fn row(&self, row: usize) -> Option<&'a [Chunk]> {
        let width = self.columns.len();
        (row + 1 < self.rows.len()).then(|| &self.values[row * width..][..width])
    }
}

fn is_fixed(column: &Column) -> bool {
    column.lower == column.upper
}

fn sparse_row(columns: &[Column], row: &LpRow, origin: usize) -> SparseRow {
    let mut fixed_part = 0.0;
    let mut terms = Vec::with_capacity(row.terms.len());
    for &(column, coefficient) in &row.terms {
        if is_fixed(&columns[column as usize]) {
            fixed_part += coefficient * columns[column as usize].lower;
        } else {
            terms.push((column, coefficient as f32));
        }
    }
    SparseRow { origin, lower: row.lower - fixed_part, upper: row.upper - fixed_part, terms, fixed_part }
}

struct BlockBuilder<'a> {
    columns: &'a [Column],
    rows: &'a [LpRow],
    /// Per column, its place in `support`.
    place: Vec<Option<u32>>,
    support: Vec<u32>,
}

impl BlockBuilder<'_> {
    /// `members` are the block's rows, each with its coefficient on `theta`.
    fn add(&mut self, layout: &mut Layout, theta: usize, members: &[(usize, f64)], is_shared: bool) {
        let link_terms = |row: usize| &self.rows[row].terms[..self.rows[row].terms.len() - 1];
        for &(column, _) in members.iter().flat_map(|&(row, _)| link_terms(row)) {
            if self.place[column as usize].is_none() && !is_fixed(&self.columns[column as usize]) {
                self.place[column as usize] = Some(self.support.len() as u32);
                self.support.push(column);
            }
        }
        let width = self.support.len().div_ceil(WIDTH);
        let first_row = layout.block_rows.len();
        let first_chunk = layout.block_columns.len();
        let first_value = layout.block_values.len();
        layout.block_values.resize(first_value + (1 + members.len()) * width, [0.0; WIDTH]);
        for (position, &(row, divisor)) in members.iter().enumerate() {
            let values = layout.block_values[first_value + (1 + position) * width..].as_flattened_mut();
            let mut lower = self.rows[row].lower;
            let factor = 1.0 / divisor;
            for &(column, coefficient) in link_terms(row) {
                match self.place[column as usize] {
                    Some(place) => values[place as usize] = (coefficient * factor) as f32,
                    None => lower -= coefficient * self.columns[column as usize].lower,
                }
            }
            layout.block_rows.push(BlockRow { origin: Some((row, divisor)), lower: lower * factor });
        }
        layout.block_rows.push(BlockRow { origin: None, lower: 0.0 });
        layout.block_columns.resize(first_chunk + width, [self.columns.len() as u32; WIDTH]);
        layout.block_columns[first_chunk..].as_flattened_mut()[..self.support.len()].copy_from_slice(&self.support);
        for column in self.support.drain(..) {
            self.place[column as usize] = None;
        }
        let rows = first_row..layout.block_rows.len();
        layout.blocks.push(Block { theta, is_shared, rows, chunks: first_chunk..first_chunk + width, first_value });
    }
}
