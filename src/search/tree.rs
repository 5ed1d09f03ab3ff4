//! The open nodes, shared by all workers.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use super::branch::Origin;
use super::control::lock;
use super::domain::Decision;
use super::relaxation::WarmStart;

/// Beyond this, new nodes start from the root's cuts rather than keep their parent's alive.
const MOST_WARM_BYTES: usize = 4 << 30;

#[derive(Clone, Debug)]
pub(super) struct Node {
    /// From the root down.
    pub decisions: Vec<Decision>,
    pub bound: f64,
    pub start: Option<Arc<WarmStart>>,
    pub origin: Option<Origin>,
}

impl Node {
    /// A node that starts from the root's LP.
    pub fn cold(decisions: Vec<Decision>, bound: f64) -> Self {
        Self { decisions, bound, start: None, origin: None }
    }
}

#[derive(Default)]
struct State {
    /// By the bits of the bound, which is not negative, and then newest first; each with its warm start's size.
    queue: BTreeMap<(u64, Reverse<u64>), (Node, usize)>,
    /// Nodes made in depth-first mode, which go before all others.
    stack: Vec<Node>,
    /// The node that each worker is on. It stays open until its children are.
    current: Vec<Option<Node>>,
    serial: u64,
    warm_bytes: usize,
    is_halted: bool,
}

impl State {
    fn push(&mut self, mut node: Node, depth_first: bool) {
        if depth_first {
            return self.stack.push(node);
        }
        node.start = node.start.filter(|_| self.warm_bytes < MOST_WARM_BYTES);
        let bytes = node.start.as_ref().map_or(0, |start| start.bytes());
        (self.warm_bytes, self.serial) = (self.warm_bytes + bytes, self.serial + 1);
        self.queue.insert((node.bound.max(0.0).abs().to_bits(), Reverse(self.serial)), (node, bytes));
    }

    fn pop(&mut self) -> Option<Node> {
        self.stack.pop().or_else(|| {
            let (_, (node, bytes)) = self.queue.pop_first()?;
            self.warm_bytes -= bytes;
            Some(node)
        })
    }

    /// The queue comes last, in rising order of bound.
    fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.current.iter().flatten().chain(&self.stack).chain(self.queue.values().map(|(node, _)| node))
    }
}

#[derive(Default)]
pub(super) struct Tree {
    state: Mutex<State>,
    changed: Condvar,
}

impl Tree {
    /// Opens `nodes` to as many `workers`.
    pub fn plant(&self, workers: usize, nodes: Vec<Node>) {
        let mut state = lock(&self.state);
        state.current = vec![None; workers];
        nodes.into_iter().for_each(|node| state.push(node, false));
    }

    pub fn clear(&self) {
        *lock(&self.state) = State::default();
    }

    /// Closes the worker's node and hands it the one of least bound, waiting while others may still make one.
    pub fn next(&self, worker: usize) -> Option<Node> {
        let mut state = lock(&self.state);
        state.current[worker] = None;
        while !state.is_halted {
            if let Some(node) = state.pop() {
                state.current[worker] = Some(node.clone());
                return Some(node);
            }
            if state.current.iter().all(Option::is_none) {
                break;
            }
            state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        self.changed.notify_all();
        None
    }

    /// Replaces the worker's node with `waiting`, and with `plunge` as its next node.
    pub fn replace(&self, worker: usize, waiting: Vec<Node>, plunge: Option<&Node>, depth_first: bool) {
        let mut state = lock(&self.state);
        waiting.into_iter().for_each(|node| state.push(node, depth_first));
        state.current[worker] = plunge.cloned();
        self.changed.notify_all();
    }

    /// Ends the search. The workers' nodes stay open.
    pub fn halt(&self) {
        lock(&self.state).is_halted = true;
        self.changed.notify_all();
    }

    pub fn is_halted(&self) -> bool {
        lock(&self.state).is_halted
    }

    /// The least bound of an open node, and their number.
    pub fn summary(&self) -> (f64, usize) {
        let state = lock(&self.state);
        let unsorted = state.current.iter().flatten().count() + state.stack.len();
        (
            state.nodes().take(unsorted + 1).map(|node| node.bound).fold(f64::INFINITY, f64::min),
            unsorted + state.queue.len(),
        )
    }

    /// The decisions and bound of each open node.
    pub fn open_nodes(&self) -> Vec<(Vec<Decision>, f64)> {
        lock(&self.state).nodes().map(|node| (node.decisions.clone(), node.bound)).collect()
    }
}
