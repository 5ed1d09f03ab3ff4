//! The open nodes, shared by all workers.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use super::domain::Decision;
use super::pseudocosts::Origin;
use super::warm_start::WarmStart;
use crate::model::{Control, lock};

/// The warm starts of queued nodes take at most so many bytes, or else are so few. They pay for the nodes whose turn
/// comes soon. A node that has waited long solves about as quickly from the root's cuts and the pool.
const MAX_WARM_START_BYTES: u64 = 64 << 20;
const MIN_WARM_STARTS: usize = 64;

#[derive(Clone)]
pub(crate) struct Node {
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

    fn warm_start_bytes(&self) -> u64 {
        self.start.as_ref().map_or(0, |start| start.bytes() as u64)
    }
}

/// When a new node gets its turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeSelection {
    BestBound,
    /// Before all others, which keeps the tree small when memory is short.
    DepthFirst,
}

/// The open nodes in two numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OpenNodes {
    pub count: usize,
    /// The least of their bounds; infinite if there is none.
    pub bound: f64,
}

/// The least bound first, and of equal ones the newest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    /// The bits of numbers that are not negative order as they do.
    bound_bits: u64,
    serial: Reverse<u64>,
}

#[derive(Default)]
struct State {
    queue: BTreeMap<Priority, Node>,
    /// The nodes of [`NodeSelection::DepthFirst`].
    stack: Vec<Node>,
    /// The node that each worker is on. It stays open until its children are.
    current: Vec<Option<Node>>,
    serial: u64,
    /// The nodes of the queue that have a warm start, and the bytes of those.
    warm: BTreeSet<Priority>,
    warm_start_bytes: u64,
    is_halted: bool,
}

impl State {
    fn enqueue(&mut self, node: Node, control: &Control) {
        self.serial += 1;
        let priority = Priority { bound_bits: node.bound.max(0.0).abs().to_bits(), serial: Reverse(self.serial) };
        self.warm.extend(node.start.is_some().then_some(priority));
        self.warm_start_bytes += node.warm_start_bytes();
        self.queue.insert(priority, node);
        while self.has_too_many_warm_starts(control)
            && let Some(last) = self.warm.pop_last().and_then(|priority| self.queue.get_mut(&priority))
        {
            self.warm_start_bytes -= last.warm_start_bytes();
            last.start = None;
        }
    }

    fn has_too_many_warm_starts(&self, control: &Control) -> bool {
        let pay = self.warm_start_bytes <= MAX_WARM_START_BYTES || self.warm.len() <= MIN_WARM_STARTS;
        !pay || !control.fits_cache(self.warm_start_bytes)
    }

    fn pop(&mut self) -> Option<Node> {
        self.stack.pop().or_else(|| {
            let (priority, node) = self.queue.pop_first()?;
            self.warm.remove(&priority);
            self.warm_start_bytes -= node.warm_start_bytes();
            Some(node)
        })
    }

    /// The queue comes last, in rising order of bound.
    fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.current.iter().flatten().chain(&self.stack).chain(self.queue.values())
    }
}

pub(crate) struct Tree<'a> {
    control: &'a Control,
    workers: usize,
    state: Mutex<State>,
    changed: Condvar,
}

impl<'a> Tree<'a> {
    pub fn new(control: &'a Control, workers: usize) -> Self {
        Self { control, workers, state: Mutex::default(), changed: Condvar::new() }
    }

    /// Makes `nodes` the only open ones.
    pub fn reset(&self, nodes: Vec<Node>) {
        let mut state = lock(&self.state);
        *state = State { current: vec![None; self.workers], ..State::default() };
        for node in nodes {
            state.enqueue(node, self.control);
        }
    }

    /// Closes the worker's node and hands it the next, waiting while others may still make one.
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
    pub fn replace(&self, worker: usize, waiting: Vec<Node>, plunge: Option<&Node>, selection: NodeSelection) {
        let mut state = lock(&self.state);
        for node in waiting {
            match selection {
                NodeSelection::BestBound => state.enqueue(node, self.control),
                NodeSelection::DepthFirst => state.stack.push(node),
            }
        }
        state.current[worker] = plunge.cloned();
        self.changed.notify_all();
    }

    /// Takes back the worker's node, which it did not finish.
    pub fn put_back(&self, worker: usize, node: Node) {
        self.replace(worker, vec![node], None, NodeSelection::BestBound);
    }

    /// Ends the search. The workers' nodes stay open.
    pub fn halt(&self) {
        lock(&self.state).is_halted = true;
        self.changed.notify_all();
    }

    /// Undoes [`Tree::halt`], once all workers have ended.
    pub fn resume(&self) {
        let mut state = lock(&self.state);
        state.is_halted = false;
        for node in std::mem::replace(&mut state.current, vec![None; self.workers]).into_iter().flatten() {
            state.enqueue(node, self.control);
        }
    }

    pub fn is_halted(&self) -> bool {
        lock(&self.state).is_halted
    }

    pub fn open(&self) -> OpenNodes {
        let state = lock(&self.state);
        let unsorted = state.current.iter().flatten().count() + state.stack.len();
        let bound = state.nodes().take(unsorted + 1).map(|node| node.bound).fold(f64::INFINITY, f64::min);
        OpenNodes { count: unsorted + state.queue.len(), bound }
    }

    /// Copies of the open nodes, without their warm starts.
    pub fn open_nodes(&self) -> Vec<Node> {
        lock(&self.state).nodes().map(|node| Node::cold(node.decisions.clone(), node.bound)).collect()
    }
}
