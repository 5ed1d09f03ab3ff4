//! What is left of a search, as a checkpoint stores it. Links go by their canonical numbers.

use gorg_cuts::LinkState;
use serde::{Deserialize, Serialize};

use super::fingerprint::Numbering;
use crate::engine::search::{Branching, OpenNode, Snapshot};
use crate::model::option_names::option;
use crate::model::{Design, Instance, Solution};

/// Why a search without open nodes can lack a proof.
pub(super) fn closed_under_larger_gap() -> String {
    format!("no node is open, but some were closed under a larger {}; only a new search can prove more", option("gap"))
}

/// Some optimal design is the best one known, or no better than `closed_bound`, or agrees with the fixings and an open
/// node.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct SearchState {
    fixed_built: Vec<usize>,
    fixed_excluded: Vec<usize>,
    #[serde(rename = "tallies")]
    cardinality_sets: Vec<Vec<usize>>,
    /// `None` if what has been searched held no design.
    closed_bound: Option<f64>,
    /// In rising order of bound.
    open_nodes: Vec<SavedNode>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SavedNode {
    pub bound: f64,
    decisions: Decisions,
}

/// One text such as `x12=1 t0<=3 x7=0`, since a million nodes as lists of JSON objects would not fit in memory.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
struct Decisions(Vec<Branching>);

impl From<Decisions> for String {
    fn from(decisions: Decisions) -> Self {
        let words = decisions.0.into_iter().map(|branching| match branching {
            Branching::Link { link, built, leads } => {
                format!("{}{link}={}", if built == leads { 'x' } else { 'y' }, u8::from(leads))
            }
            Branching::Cardinality { set, at_least: true, count } => format!("t{set}>={count}"),
            Branching::Cardinality { set, at_least: false, count } => format!("t{set}<={count}"),
        });
        words.collect::<Vec<_>>().join(" ")
    }
}

impl TryFrom<String> for Decisions {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let parse = |word: &str| {
            let (subject, value) = word.split_once('=')?;
            if let Some(link) = subject.strip_prefix(['x', 'y']) {
                let leads = ["0", "1"].contains(&value).then_some(value == "1")?;
                return Some(Branching::Link {
                    link: link.parse().ok()?,
                    built: leads == subject.starts_with('x'),
                    leads,
                });
            }
            let set = subject.strip_prefix('t')?.strip_suffix(['<', '>'])?.parse().ok()?;
            Some(Branching::Cardinality { set, at_least: subject.ends_with('>'), count: value.parse().ok()? })
        };
        let words = text.split_whitespace().map(|word| parse(word).ok_or_else(|| format!("{word:?} is no decision")));
        words.collect::<Result<_, _>>().map(Self)
    }
}

/// `branchings` under other numbers for their links and sets.
fn renumbered(
    branchings: &[Branching],
    link_of: impl Fn(usize) -> usize,
    set_of: impl Fn(usize) -> usize,
) -> Vec<Branching> {
    let renumber = |branching: &Branching| match *branching {
        Branching::Link { link, built, leads } => Branching::Link { link: link_of(link), built, leads },
        Branching::Cardinality { set, at_least, count } => Branching::Cardinality { set: set_of(set), at_least, count },
    };
    branchings.iter().map(renumber).collect()
}

fn renumbered_sets(sets: &[Vec<usize>], link_of: impl Fn(usize) -> usize) -> Vec<Vec<usize>> {
    let mut sets: Vec<Vec<usize>> = sets.iter().map(|set| set.iter().map(|&link| link_of(link)).collect()).collect();
    for set in &mut sets {
        set.sort_unstable();
    }
    sets
}

impl SearchState {
    /// A search that has not begun.
    pub fn fresh() -> Self {
        Self { open_nodes: vec![SavedNode { bound: 0.0, decisions: Decisions::default() }], ..Self::default() }
    }

    /// A search that has ended with this bound.
    fn closed(bound: f64) -> Self {
        Self { closed_bound: bound.is_finite().then_some(bound), ..Self::default() }
    }

    pub fn of(snapshot: Snapshot, numbering: &Numbering) -> Self {
        let number = |link| numbering.number(link);
        let node = |open: OpenNode| SavedNode {
            bound: open.bound.max(0.0),
            decisions: Decisions(renumbered(&open.branchings, number, |set| set)),
        };
        let mut open_nodes: Vec<SavedNode> = snapshot.open.into_iter().map(node).collect();
        open_nodes.sort_by(|a, b| a.bound.total_cmp(&b.bound));
        Self {
            fixed_built: numbering.numbers_where(|link| snapshot.states[link] == LinkState::Built),
            fixed_excluded: numbering.numbers_where(|link| snapshot.states[link] == LinkState::Excluded),
            cardinality_sets: renumbered_sets(&snapshot.cardinality_sets, number),
            open_nodes,
            ..Self::closed(snapshot.closed_bound)
        }
    }

    /// For the engine, without the best design. The search must have passed [`SearchState::check`].
    pub fn snapshot(&self, instance: &Instance, numbering: &Numbering) -> Snapshot {
        let link = |number| numbering.link(number);
        let existing = Design::with_links(instance, []).to_flags(instance);
        let state = |index: usize| {
            let is_in = |numbers: &[usize]| numbers.binary_search(&numbering.number(index)).is_ok();
            if existing[index] || is_in(&self.fixed_built) {
                LinkState::Built
            } else if is_in(&self.fixed_excluded) {
                LinkState::Excluded
            } else {
                LinkState::Free
            }
        };
        let open = self
            .open_nodes
            .iter()
            .map(|node| OpenNode { branchings: renumbered(&node.decisions.0, link, |set| set), bound: node.bound });
        Snapshot {
            best: None,
            states: (0..existing.len()).map(state).collect(),
            cardinality_sets: renumbered_sets(&self.cardinality_sets, link),
            open: open.collect(),
            closed_bound: self.closed_bound(),
            nodes: 0,
        }
    }

    /// Refuses any number that names nothing, and any bound that bounds nothing.
    pub fn check(&self, link_count: usize) -> Result<(), String> {
        check_links("fixed_built", &self.fixed_built, link_count)?;
        check_links("fixed_excluded", &self.fixed_excluded, link_count)?;
        self.cardinality_sets.iter().try_for_each(|set| check_links("tallies", set, link_count))?;
        if let Some(link) = self.fixed_built.iter().find(|link| self.fixed_excluded.binary_search(link).is_ok()) {
            return Err(format!("link {link} is both built and excluded"));
        }
        if self.bound() < 0.0 {
            return Err(format!("the bound {} is negative", self.bound()));
        }
        let is_unknown = |branching: &&Branching| match **branching {
            Branching::Link { link, .. } => link >= link_count,
            Branching::Cardinality { set, .. } => set >= self.cardinality_sets.len(),
        };
        match self.open_nodes.iter().flat_map(|node| &node.decisions.0).find(is_unknown) {
            Some(branching) => {
                let word = String::from(Decisions(vec![branching.clone()]));
                Err(format!("the decision {word} is on no link or set of this problem"))
            }
            None => Ok(()),
        }
    }

    pub fn open_count(&self) -> usize {
        self.open_nodes.len()
    }

    pub fn is_finished(&self) -> bool {
        self.open_nodes.is_empty()
    }

    /// The least bound of all that is closed or open.
    pub fn bound(&self) -> f64 {
        self.open_nodes.iter().map(|node| node.bound).fold(self.closed_bound(), f64::min)
    }

    /// Takes note of what a run proved about all of this search, without a tree.
    pub fn apply(&mut self, solution: &Solution) {
        if solution.status.is_proved() {
            *self = Self::closed(solution.lower_bound);
        }
        for node in &mut self.open_nodes {
            node.bound = node.bound.max(solution.lower_bound);
        }
    }

    /// The same search with only the open nodes at the places that are `kept`.
    pub fn restricted(&self, kept: impl Fn(usize) -> bool) -> Self {
        let nodes = self.open_nodes.iter().enumerate().filter(|&(place, _)| kept(place));
        Self {
            fixed_built: self.fixed_built.clone(),
            fixed_excluded: self.fixed_excluded.clone(),
            cardinality_sets: self.cardinality_sets.clone(),
            closed_bound: self.closed_bound,
            open_nodes: nodes.map(|(_, node)| node.clone()).collect(),
        }
    }

    /// One search that covers all `pieces`.
    pub fn union(pieces: &[&Self]) -> Self {
        let first_open = pieces.iter().find(|piece| !piece.is_finished());
        let mut union = first_open.map_or_else(Self::default, |piece| piece.with_nodes([]));
        for piece in pieces {
            let nodes = union.take_in(piece);
            union.open_nodes.extend(nodes);
        }
        union.open_nodes.sort_by(|a, b| a.bound.total_cmp(&b.bound));
        union
    }

    /// Takes note of what `piece` has closed, and returns its open nodes in this search's terms. This keeps only the fixings that
    /// both share, which can only widen a node.
    pub fn take_in(&mut self, piece: &Self) -> Vec<SavedNode> {
        self.close(piece.closed_bound());
        if piece.is_finished() {
            return Vec::new();
        }
        self.fixed_built.retain(|link| piece.fixed_built.binary_search(link).is_ok());
        self.fixed_excluded.retain(|link| piece.fixed_excluded.binary_search(link).is_ok());
        let set_of: Vec<usize> = piece.cardinality_sets.iter().map(|set| self.index_of_set(set)).collect();
        let node = |node: &SavedNode| SavedNode {
            bound: node.bound,
            decisions: Decisions(renumbered(&node.decisions.0, |link| link, |set| set_of[set])),
        };
        piece.open_nodes.iter().map(node).collect()
    }

    /// Takes note that designs no better than `bound` are left unsearched.
    pub fn close(&mut self, bound: f64) {
        self.closed_bound = Self::closed(self.closed_bound().min(bound)).closed_bound;
    }

    /// Leaves it without an open node.
    pub fn take_nodes(&mut self) -> Vec<SavedNode> {
        std::mem::take(&mut self.open_nodes)
    }

    /// The same search with these open `nodes` in place of its own.
    pub fn with_nodes<'n>(&self, nodes: impl IntoIterator<Item = &'n SavedNode>) -> Self {
        let mut open_nodes: Vec<SavedNode> = nodes.into_iter().cloned().collect();
        open_nodes.sort_by(|a, b| a.bound.total_cmp(&b.bound));
        Self { open_nodes, ..self.restricted(|_| false) }
    }

    /// The number of `set`, which is added if it is new.
    fn index_of_set(&mut self, set: &[usize]) -> usize {
        self.cardinality_sets.iter().position(|known| known == set).unwrap_or_else(|| {
            self.cardinality_sets.push(set.to_vec());
            self.cardinality_sets.len() - 1
        })
    }

    fn closed_bound(&self) -> f64 {
        self.closed_bound.unwrap_or(f64::INFINITY)
    }
}

pub(super) fn check_links(key: &str, links: &[usize], link_count: usize) -> Result<(), String> {
    match links.iter().find(|&&link| link >= link_count) {
        Some(link) => Err(format!("'{key}' has link {link}, but there are only {link_count} links")),
        None if !links.is_sorted_by(|a, b| a < b) => Err(format!("the links of '{key}' do not rise")),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn search(built: &[usize], tallies: Value, closed_bound: f64, nodes: &[(f64, &str)]) -> SearchState {
        let nodes: Vec<_> = nodes.iter().map(|(bound, text)| json!({"bound": bound, "decisions": text})).collect();
        let stored = json!({
            "fixed_built": built, "fixed_excluded": [9], "tallies": tallies, "closed_bound": closed_bound,
            "open_nodes": nodes,
        });
        serde_json::from_value(stored).unwrap()
    }

    #[test]
    fn decisions_read_back_and_nothing_else_reads() {
        let text = "x12=1 t0<=3 x7=0 y2=1 y5=0 t11>=4";
        assert_eq!(String::from(Decisions::try_from(text.to_owned()).unwrap()), text);
        for word in ["x1=2", "x=1", "x-1=0", "t0=3", "t0>3", "t>=3", "t0>=-1", "z1=1", "x1>=1", "é"] {
            assert!(Decisions::try_from(word.to_owned()).is_err(), "{word}");
        }
    }

    #[test]
    fn numbers_that_name_nothing_are_refused() {
        assert_eq!(search(&[1], json!([[2, 3]]), 5.0, &[(1.0, "x9=0 t0>=1")]).check(10), Ok(()));
        for (damaged, reason) in [
            (search(&[10], json!([]), 5.0, &[]), "'fixed_built' has link 10"),
            (search(&[9], json!([]), 5.0, &[]), "both built and excluded"),
            (search(&[], json!([[2, 2]]), 5.0, &[]), "do not rise"),
            (search(&[], json!([]), 5.0, &[(1.0, "x10=1")]), "x10=1"),
            (search(&[], json!([[2]]), 5.0, &[(1.0, "t1<=1")]), "t1<=1"),
            (search(&[], json!([]), 5.0, &[(-1.0, "")]), "negative"),
        ] {
            assert!(damaged.check(10).unwrap_err().contains(reason), "{reason}");
        }
    }

    #[test]
    fn a_union_keeps_shared_fixings_and_the_meaning_of_tallies() {
        let first = search(&[1, 2], json!([[3, 4]]), 9.0, &[(7.0, "t0>=1")]);
        let second = search(&[2], json!([[5, 6], [3, 4]]), 9.0, &[(6.0, "t1<=0 t0>=2 x8=1")]);
        let finished = search(&[], json!([]), 8.0, &[]);
        let both = search(&[2], json!([[3, 4], [5, 6]]), 8.0, &[(6.0, "t0<=0 t1>=2 x8=1"), (7.0, "t0>=1")]);
        assert_eq!(SearchState::union(&[&finished, &first, &second]), both);
    }
}
