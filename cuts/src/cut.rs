//! A linear inequality over links, groups and trees.

use crate::point::{Point, Values};
use crate::problem::Problem;
use crate::tolerance;
use crate::trees::TreeArc;

/// `Σ a(e)·x(e) + Σ b(g)·θ(g) ≥ rhs`, in the instance's units. It may have terms in the trees' w in place of those in θ.
/// Repeated variables add up.
#[derive(Clone, Debug, PartialEq)]
pub struct Cut {
    links: Vec<(usize, f64)>,
    arcs: Vec<(usize, f64)>,
    excess: Vec<(usize, f64)>,
    trees: Vec<(TreeArc, f64)>,
    rhs: f64,
    local: bool,
}

impl Cut {
    /// The inequality `0 ≥ rhs`, to which terms are then added. For `≤`, negate every number.
    pub fn at_least(rhs: f64) -> Self {
        Self { links: Vec::new(), arcs: Vec::new(), excess: Vec::new(), trees: Vec::new(), rhs, local: false }
    }

    /// Adds `coefficient · x(link)` for each `(link, coefficient)`.
    #[must_use]
    pub fn links(mut self, terms: impl IntoIterator<Item = (usize, f64)>) -> Self {
        self.links.extend(terms);
        self
    }

    /// Adds `coefficient · θ(group)` for each `(group, coefficient)`.
    #[must_use]
    pub fn excess(mut self, terms: impl IntoIterator<Item = (usize, f64)>) -> Self {
        self.excess.extend(terms);
        self
    }

    /// Adds `coefficient · w(root, arc)` for each `((root, arc), coefficient)`; see [`Point::tree`].
    #[must_use]
    pub fn trees(mut self, terms: impl IntoIterator<Item = (TreeArc, f64)>) -> Self {
        self.trees.extend(terms);
        self
    }

    /// Adds `coefficient · y(arc)` for each `(arc, coefficient)`.
    #[doc(hidden)]
    #[must_use]
    pub fn arcs(mut self, terms: impl IntoIterator<Item = (usize, f64)>) -> Self {
        self.arcs.extend(terms);
        self
    }

    /// Marks the cut as valid only for designs within [`Point::states`]. It then stays in the node's subtree.
    #[must_use]
    pub fn local(mut self) -> Self {
        self.local = true;
        self
    }

    /// The terms in x.
    pub fn link_terms(&self) -> &[(usize, f64)] {
        &self.links
    }

    /// The terms in y.
    #[doc(hidden)]
    pub fn arc_terms(&self) -> &[(usize, f64)] {
        &self.arcs
    }

    /// The terms in θ.
    pub fn excess_terms(&self) -> &[(usize, f64)] {
        &self.excess
    }

    /// The terms in w.
    pub fn tree_terms(&self) -> &[(TreeArc, f64)] {
        &self.trees
    }

    /// The right-hand side.
    pub fn rhs(&self) -> f64 {
        self.rhs
    }

    /// Whether the cut was marked [`Cut::local`].
    pub fn is_local(&self) -> bool {
        self.local
    }

    /// By how much the left side falls short at `point`; positive if the cut is violated.
    pub fn violation(&self, point: &Point<'_>) -> f64 {
        self.shortfall(point.values())
    }

    #[doc(hidden)]
    pub fn shortfall(&self, Values { x, arcs, excess, trees }: Values<'_>) -> f64 {
        let sum = |terms: &[(usize, f64)], values: &[f64]| terms.iter().map(|&(at, a)| a * values[at]).sum::<f64>();
        let in_trees: f64 = self.trees.iter().map(|&((root, arc), a)| a * trees[root][arc]).sum();
        self.rhs - sum(&self.links, x) - sum(&self.arcs, arcs) - sum(&self.excess, excess) - in_trees
    }

    /// Whether a design with these values breaks the cut by more than rounding explains.
    ///
    /// θ is a difference of distances, so its error is relative to `longest_distance` and not to itself.
    #[doc(hidden)]
    pub fn cuts_off(&self, design: Values<'_>, longest_distance: f64) -> bool {
        let size = self.rhs.abs() + self.links.iter().map(|&(link, a)| (a * design.x[link]).abs()).sum::<f64>();
        let noise = self.excess.iter().map(|&(_, b)| b.abs() * longest_distance).sum::<f64>()
            + self.trees.iter().map(|(_, a)| a.abs()).sum::<f64>();
        self.shortfall(design) > tolerance::OBJECTIVE * size + tolerance::SUM * noise
    }

    /// What makes the cut unusable on `problem`, if anything, given whether its family says that it `uses_trees`.
    #[doc(hidden)]
    pub fn malformation(&self, problem: &Problem, uses_trees: bool) -> Option<String> {
        let (link_count, group_count) = (problem.links().len(), problem.groups().len());
        if !(if uses_trees { self.excess.is_empty() } else { self.trees.is_empty() }) {
            return Some("a term on w without uses_trees, or one on θ with it; no relaxation has both".to_owned());
        }
        let is_unknown = |&&((root, arc), value): &&(TreeArc, f64)| {
            !problem.has_tree(root) || arc >= 2 * link_count || !value.is_finite()
        };
        if let Some(((root, arc), value)) = self.trees.iter().find(is_unknown) {
            return Some(format!(
                "the term {value} on w({root}, {arc}); coefficients must be finite, roots have a tree, and arcs be below {}",
                2 * link_count
            ));
        }
        for (terms, count, what) in [(&self.links, link_count, "link"), (&self.excess, group_count, "group")] {
            if let Some((index, value)) = terms.iter().find(|&&(index, value)| index >= count || !value.is_finite()) {
                let hint = if what == "group" && *index >= count {
                    " (for a θ per pair, see needs_single_pairs)"
                } else {
                    ""
                };
                return Some(format!(
                    "the term {value} on {what} {index}; coefficients must be finite and indices below {count}{hint}"
                ));
            }
        }
        (!self.rhs.is_finite()).then(|| format!("the right-hand side {}, which must be finite", self.rhs))
    }
}

impl std::fmt::Display for Cut {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let excess = self.excess.iter().map(|(group, b)| format!("{b} θ{group}"));
        let links = self.links.iter().map(|(link, a)| format!("{a} x{link}"));
        let arcs = self.arcs.iter().map(|(arc, a)| format!("{a} y{arc}"));
        let trees = self.trees.iter().map(|((root, arc), a)| format!("{a} w({root}, {arc})"));
        let terms: Vec<String> = excess.chain(links).chain(arcs).chain(trees).collect();
        let left = if terms.is_empty() { "0".to_owned() } else { terms.join(" + ").replace("+ -", "- ") };
        write!(f, "{left} >= {}{}", self.rhs, if self.local { " (local)" } else { "" })
    }
}
