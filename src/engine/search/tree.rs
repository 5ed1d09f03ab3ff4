//! The tree search: best bound first with plunging, one worker per thread.

use tracing::debug_span;

use super::worker::{Arrival, NodeEnd, Worker};
use crate::engine::shared::{Event, Node, NodeSelection, SolvedRoot, Tree};
use crate::engine::threads::side_by_side;
use crate::model::Result;

/// A plunge spares loading an LP and finds designs, but leaves the global bound behind. So it ends once its own bound
/// has covered this share of the gap.
const MAX_PLUNGE: f64 = 0.4;

/// Called before each node with the number of open ones, and whether the search is known to be settled. Says whether to go on.
pub(super) type NodeHook<'h> = &'h (dyn Fn(usize, bool) -> bool + Sync);

/// Works through the open nodes with `first` and as many more workers as there are threads. Returns them all.
pub(super) fn explore<'a>(first: Worker<'a>, root: &SolvedRoot, goes_on: NodeHook<'_>) -> Result<Vec<Worker<'a>>> {
    let _span = debug_span!("tree").entered();
    let search = first.search;
    let run = |number: usize, mut worker: Worker<'a>| {
        let _guard = HaltOnExit(&search.tree);
        take_nodes(&mut worker, number, root, goes_on)?;
        Ok(worker)
    };
    side_by_side(
        search.settings.threads,
        || run(0, first),
        |number| run(number, Worker::new(search, &root.start, number)),
    )
}

/// However a worker ends, the others must not wait for it.
struct HaltOnExit<'a>(&'a Tree<'a>);

impl Drop for HaltOnExit<'_> {
    fn drop(&mut self) {
        self.0.halt();
    }
}

fn take_nodes(worker: &mut Worker<'_>, number: usize, root: &SolvedRoot, goes_on: NodeHook<'_>) -> Result<()> {
    let search = worker.search;
    let tree = &search.tree;
    let mut plunge: Option<Node> = None;
    loop {
        let arrival = if plunge.is_some() { Arrival::Plunge } else { Arrival::Jump };
        let Some(node) = plunge.take().or_else(|| tree.next(number)) else { return Ok(()) };
        let open = tree.open();
        search.report(open.bound, Event::Routine);
        // A node that is pruned by now costs nothing, and so is closed even after a stop.
        let needs_work = !search.incumbent.prunes(node.bound);
        let goes_back = number == 0 && worker.bounders.want_root();
        let is_settled = number == 0 && worker.bounders.are_settled();
        if needs_work && (tree.is_halted() || goes_back || search.should_stop() || !goes_on(open.count, is_settled)) {
            return Ok(());
        }
        match worker.process(root, &node, arrival)? {
            NodeEnd::Closed => {}
            NodeEnd::Stopped(bound) => {
                tree.put_back(number, Node { bound, ..node });
                return Ok(());
            }
            NodeEnd::Branched(mut children) => {
                let is_short_of_memory = search.settings.control.memory_is_tight();
                let selection = if is_short_of_memory { NodeSelection::DepthFirst } else { NodeSelection::BestBound };
                let plunge_limit = open.bound + MAX_PLUNGE * (search.incumbent.cutoff() - open.bound);
                let estimate =
                    |child: &Node| child.origin.map_or(child.bound, |origin| origin.parent_bound.max(child.bound));
                plunge = children.pop_if(|child| is_short_of_memory || estimate(child) <= plunge_limit);
                tree.replace(number, children, plunge.as_ref(), selection);
            }
        }
    }
}
