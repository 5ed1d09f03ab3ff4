//! Sets the tree relaxation up for a node.

use std::sync::Arc;

use gorg_cuts::Cut;

use crate::engine::shared::ActiveNode;
use crate::lp::{TreeIterate, TreeLayout, TreeLp};

/// From the cut LP's point, or else the best design. `None` after a stop.
pub(super) fn begin(root: &ActiveNode<'_>) -> Option<TreeLp> {
    let (search, stop) = (root.search, &|| root.search.should_stop());
    let mut layout = TreeLayout::new(search.problem, stop)?;
    if search.settings.certifier.is_none() {
        layout.add_rows_of_dear_stops(search.problem);
    }
    let design = || Some(search.incumbent.design()?.into_iter().map(f64::from).collect());
    let x = root.point.as_ref().map(|point| point.x.clone()).or_else(design);
    let iterate = TreeIterate::new(&layout, &x.unwrap_or_else(|| vec![0.5; search.problem.links().len()]));
    let mut lp = TreeLp::new(Arc::new(layout), Arc::new(iterate));
    restrict(&mut lp, root, root.threads);
    lp.bound(stop).map(|_| lp)
}

pub(super) fn restrict(lp: &mut TreeLp, node: &ActiveNode<'_>, threads: usize) {
    lp.restrict(&node.domain().links, threads);
    for (links, range) in node.search.cardinality_sets.iter().zip(&node.domain().counts) {
        for (sign, side, loosest) in [(1.0, range.min, 0), (-1.0, range.max, links.len() as u32)] {
            if side != loosest {
                lp.add_cut(&Cut::at_least(sign * f64::from(side)).links(links.iter().map(|&link| (link, sign))));
            }
        }
    }
}
