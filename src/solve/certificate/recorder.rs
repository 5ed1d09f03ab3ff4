//! Checks and keeps the steps of a search, and at its end writes those that the proof needs.
//!
//! The search takes its nodes in any order, and its bound is known only at the end. So the steps wait in a temporary file.
//! The checker will rule out all that the search did: it uses the final bound, which is no higher than any that closed a
//! node or fixed a link, and a node with fewer designs has no lower a bound.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use gorg_check::{Bound, Network, Node, Row, Words};
use gorg_cuts::LinkState;

use super::step::{Goal, rounded};
use super::text::Text;
use super::whole_numbers::WholeProblem;
use crate::engine::search::{Certifier, Checked, Side};
use crate::io::{scratch_beside, write_atomically};
use crate::lp::TollDuals;
use crate::model::{Control, Error, Result, StopTest, lock};

/// Copying a byte into the certificate, on a slow disk.
const NANOSECONDS_PER_BYTE: u64 = 4;

pub(super) struct Recorder<'a> {
    pub whole: &'a WholeProblem,
    pub network: &'a Network,
    pub goal: Goal,
    pub path: &'a Path,
    pub control: &'a Control,
    pub record: Mutex<Record>,
}

pub(super) struct Record {
    steps: File,
    /// Each by the sides that lead to it.
    nodes: HashMap<Vec<bool>, RecordedNode>,
}

#[derive(Default)]
struct RecordedNode {
    steps: Vec<RecordedStep>,
    split: Option<Side>,
}

struct RecordedStep {
    bytes: Range<u64>,
    bound: Option<i128>,
    fixes_links: bool,
}

impl Record {
    /// For the certificate at `path`.
    pub fn new(path: &Path) -> Result<Mutex<Self>> {
        Ok(Mutex::new(Self { steps: scratch_beside(path)?, nodes: HashMap::new() }))
    }
}

fn sides(path: &[Side]) -> Vec<bool> {
    path.iter().map(|side| side.more).collect()
}

impl Certifier for Recorder<'_> {
    fn unit(&self) -> f64 {
        if let Goal::Value = self.goal { self.whole.unit } else { self.whole.row_units[0] }
    }

    fn check(
        &self,
        path: &[Side],
        states: &[LinkState],
        duals: &TollDuals,
        loss: f64,
        should_stop: StopTest<'_>,
    ) -> Option<Checked> {
        let WholeProblem { problem, first_links, .. } = self.whole;
        let splits: Vec<Row> =
            path.iter().map(|side| Row::of_split(&self.decisions(side), side.count, side.more)).collect();
        let state = |&link: &usize| (states[link] != LinkState::Free).then_some(states[link] == LinkState::Built);
        let (states, rows) = (first_links.iter().map(state).collect::<Vec<_>>(), [&problem.rows[..], &splits].concat());
        let mut node = Node { states: states.clone(), rows, is_empty: false };
        node.propagate();
        if node.is_empty {
            return Some(Checked { bound: f64::INFINITY, penalties: Vec::new(), text: Vec::new(), whole_bound: None });
        }
        let Text(text) = rounded(self.whole, &self.goal, &splits, duals, loss);
        let bound = Bound::read(self.network, &node, &mut Words::new(&text[..]), should_stop).ok()?;
        let value = |more: i128| bound.value(more).map_or(f64::INFINITY, |count| count as f64 * self.whole.unit);
        let penalty = |decision: usize| match (node.states[decision], bound.reduced_costs[decision]) {
            (Some(is_built), _) => (first_links[decision], !is_built, f64::INFINITY),
            (None, reduced_cost) => (first_links[decision], reduced_cost >= 0, value(reduced_cost)),
        };
        let penalties = (0..states.len()).filter(|&decision| states[decision].is_none()).map(penalty).collect();
        Some(Checked { bound: value(0), penalties, text, whole_bound: bound.value(0) })
    }

    fn keep(&self, path: &[Side], step: Checked, fixes_links: bool) -> Result<()> {
        // Rows alone have closed the node, which the checker sees without a step.
        if step.text.is_empty() {
            return Ok(());
        }
        let failed = |source| Error::Output { file: self.path.into(), source };
        let mut bytes = Vec::new();
        Text([b"bound ", &step.text[..]].concat()).compress_into(&mut bytes).map_err(failed)?;
        let Record { steps, nodes } = &mut *lock(&self.record);
        let start =
            steps.stream_position().and_then(|start| steps.write_all(&bytes).map(|()| start)).map_err(failed)?;
        let bytes = start..start + bytes.len() as u64;
        self.control.reserve_time(Duration::from_nanos(bytes.end * NANOSECONDS_PER_BYTE));
        nodes.entry(sides(path)).or_default().steps.push(RecordedStep { bytes, bound: step.whole_bound, fixes_links });
        Ok(())
    }

    fn branch(&self, mut path: Vec<Side>) {
        let split = path.pop();
        lock(&self.record).nodes.entry(sides(&path)).or_default().split = split;
    }
}

impl Recorder<'_> {
    fn decisions(&self, side: &Side) -> Vec<usize> {
        side.links.iter().filter_map(|&link| self.whole.problem.links[link].decision).collect()
    }

    /// Writes the certificate of `design`, and that no design is below `claim`, or without one that none is feasible.
    pub fn write(&self, question: &str, design: Option<&[bool]>, claim: Option<i128>) -> Result<()> {
        let mut text = Text::head(question, &self.whole.problem);
        match design {
            Some(design) => text.word("design").line(self.whole.first_links.iter().map(|&link| design[link].into())),
            None => text.word("no-design").line([]),
        }
        text.word(if claim.is_some() { "at-least" } else { "infeasible" }).line(claim);
        write_atomically(self.path, |out| self.write_tree(text, claim, out))
    }

    fn write_tree(&self, mut text: Text, claim: Option<i128>, out: &mut dyn Write) -> io::Result<()> {
        let Record { steps, nodes } = &mut *lock(&self.record);
        let closes = |step: &RecordedStep| step.bound.is_none_or(|bound| claim.is_some_and(|claim| bound >= claim));
        let (blank, mut waiting) = (RecordedNode::default(), vec![Vec::new()]);
        while let Some(sides) = waiting.pop() {
            let node = nodes.get(&sides).filter(|_| claim != Some(0)).unwrap_or(&blank);
            let closing = node.steps.iter().position(closes);
            let before = node.steps[..closing.unwrap_or(node.steps.len())].iter().filter(|step| step.fixes_links);
            for RecordedStep { bytes, .. } in before.chain(closing.map(|index| &node.steps[index])) {
                std::mem::take(&mut text).compress_into(out)?;
                steps.seek(SeekFrom::Start(bytes.start))?;
                io::copy(&mut steps.take(bytes.end - bytes.start), out)?;
            }
            let Some(split) = node.split.as_ref().filter(|_| closing.is_none()) else {
                text.word("leaf").line([]);
                continue;
            };
            text.word("split").sparse_list(self.decisions(split).into_iter().map(|decision| (decision, [])));
            text.number(split.count).line([]);
            waiting.extend([true, false].map(|side| [&sides[..], &[side]].concat()));
        }
        text.compress_into(out)
    }
}
