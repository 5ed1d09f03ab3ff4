//! The tree search: best bound first with plunging, one worker and one LP per thread.

use std::sync::Mutex;

use super::Search;
use super::control::lock;
use super::primal::Primal;
use super::root::Root;
use super::tree::{Node, Tree};
use super::worker::{NodeEnd, Worker};
use crate::Result;

/// A plunge ends once its bound has covered this share of the gap.
const PLUNGE_SHARE: f64 = 0.4;

/// Called between nodes; returns false to stop the search.
pub(super) type NodeHook<'h> = &'h (dyn Fn(usize) -> Result<bool> + Sync);

/// Works through the planted tree with `first` and as many more workers as there are threads. Returns them all.
pub(super) fn explore<'a>(first: Worker<'a>, root: &Root, hook: NodeHook<'_>) -> Result<Vec<Worker<'a>>> {
    let search = first.search;
    let results = Mutex::new(Vec::new());
    let run = |number: usize, worker: Result<Worker<'a>>| {
        let _guard = HaltOnExit(&search.tree);
        let result = worker.and_then(|mut worker| worker.work(number, root, hook).map(|()| worker));
        lock(&results).push(result);
    };
    std::thread::scope(|scope| {
        for number in 1..search.settings.threads {
            let run = &run;
            scope.spawn(move || run(number, further_worker(search, root, number)));
        }
        run(0, Ok(first));
    });
    std::mem::take(&mut *lock(&results)).into_iter().collect()
}

fn further_worker<'a>(search: &'a Search<'a>, root: &Root, number: usize) -> Result<Worker<'a>> {
    let mut worker = Worker::new(search, Primal::new(search.settings.seed, number))?;
    worker.cutter.pool = root.pool.clone();
    Ok(worker)
}

/// However a worker ends, the others must not wait for it.
struct HaltOnExit<'a>(&'a Tree);

impl Drop for HaltOnExit<'_> {
    fn drop(&mut self) {
        self.0.halt();
    }
}

impl Worker<'_> {
    fn work(&mut self, number: usize, root: &Root, hook: NodeHook<'_>) -> Result<()> {
        let (search, tree) = (self.search, &self.search.tree);
        self.parallel = false;
        let mut plunge: Option<Node> = None;
        loop {
            let is_plunge = plunge.is_some();
            let Some(node) = plunge.take().or_else(|| tree.next(number)) else { return Ok(()) };
            let (least_bound, open) = tree.summary();
            search.report(least_bound, "");
            let is_worth_it = !search.incumbent.discards(node.bound);
            if is_worth_it && (tree.is_halted() || search.should_stop() || !hook(open)?) {
                return Ok(());
            }
            match self.solve_node(root, &node, is_plunge)? {
                NodeEnd::Closed => {}
                NodeEnd::Stopped(bound) => {
                    tree.replace(number, vec![Node { bound, ..node }], None, false);
                    return Ok(());
                }
                NodeEnd::Branched(mut children) => {
                    let depth_first = search.settings.control.memory_is_tight();
                    // A plunge spares loading an LP and finds designs, but ends where it would leave the bound behind.
                    let deepest = least_bound + PLUNGE_SHARE * (search.incumbent.cutoff() - least_bound);
                    plunge = children.pop_if(|child| depth_first || child.bound <= deepest);
                    tree.replace(number, children, plunge.as_ref(), depth_first);
                }
            }
        }
    }
}
