//! All variables and duals, which is what a child inherits.

use super::design::Design;
use super::forest::TreeLink;
use super::lanes::{LANES, Lanes};
use super::layout::{Batch, Layout};
use super::support::{BATCHES_PER_TILE, Header, Tile};
use super::tree_rows::TreeRows;

#[derive(Clone)]
pub(crate) struct Iterate {
    pub(super) tiles: Vec<Tile>,
    /// By block and link.
    pub(super) trees: Vec<TreeLink>,
    pub(super) design: Design,
    pub(super) tree_rows: TreeRows,
    /// About what a flow pays in tolls on one arc.
    pub(super) toll_scale: f32,
    /// The size of dual steps against primal ones, on that scale.
    pub(super) balance: f32,
}

impl Iterate {
    /// At the point `x`, without flows or duals. The first bound then finds the supports.
    pub fn new(layout: &Layout, x: &[f64]) -> Self {
        let design = Design::new(layout, x);
        let tree_link = |&x: &f64| TreeLink { w: [Lanes([x as f32 / 2.0; LANES]); 2], rent: Lanes::default() };
        let tile = |batches: &[Batch]| Tile { headers: vec![Header::default(); batches.len()], ..Tile::default() };
        // The mean length of a link, and its price shared among some of one stop's pairs.
        let weight = layout.blocks.iter().flat_map(|block| block.weight.0).fold(0.0, f32::max);
        let length: f64 = x.iter().zip(layout.lengths.iter().step_by(2)).map(|(x, length)| x * length).sum();
        let cost =
            design.x.iter().zip(&layout.rented_costs).map(|(x, cost)| x * cost).sum::<f64>() / f64::from(weight).sqrt();
        let toll_scale = ((length + layout.price * cost) / x.iter().sum::<f64>()) as f32;
        Self {
            tiles: layout.batches.chunks(BATCHES_PER_TILE).map(tile).collect(),
            trees: layout.blocks.iter().flat_map(|_| x.iter().map(tree_link)).collect(),
            design,
            tree_rows: TreeRows::default(),
            toll_scale: if toll_scale.is_normal() { toll_scale } else { 1.0 },
            balance: 0.5,
        }
    }

    pub fn bytes(&self) -> usize {
        self.tiles.iter().map(Tile::bytes).sum::<usize>() + size_of_val(&self.trees[..])
    }

    /// Those of all supports.
    pub(super) fn arc_count(&self) -> usize {
        self.tiles.iter().map(|tile| tile.arcs.len()).sum()
    }

    /// The size of dual steps against primal ones.
    pub(super) fn primal_weight(&self) -> f32 {
        self.balance * self.toll_scale
    }
}
