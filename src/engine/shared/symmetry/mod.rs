//! Searches only one of the designs that the problem's symmetries map to one another.
//!
//! Each branching on a link has a *leading* branch. Take an optimal design's images and walk down the tree, keeping
//! at each branching the images that agree with the leading branch, or all if none does. Those that are left at a
//! node are, on the links branched on and in that order, lexicographically ahead of all their images. So a node may
//! demand that much. This includes orbital branching and orbital fixing, and holds for any branching order, any choice
//! of leading branches and any subset of the symmetries. Cardinalities are the same for all images.
//!
//! A symmetry keeps the costs, and so the price. It must keep each fallback and each rule too. In a directed problem none
//! is looked for.

mod detect;

pub(crate) use detect::{Permutation, value_classes};
use gorg_cuts::LinkState::{Built, Free};
use gorg_cuts::Problem;
use gorg_cuts::engine::Row;

use super::domain::{Decision, Direction, Domain, Variable};
use crate::model::StopTest;

/// A group of permutations, listed in full but for the identity.
#[derive(Debug, Default)]
pub(crate) struct Symmetry {
    pub elements: Vec<Permutation>,
}

impl Symmetry {
    /// The symmetries of `problem` that map each of `cardinality_sets` to itself, or a subgroup if there are very many.
    pub fn detect(problem: &Problem, cardinality_sets: &[Vec<usize>], should_stop: StopTest<'_>) -> Self {
        let mut elements = detect::group(problem, should_stop);
        elements.retain(|element| problem.data().bundles.iter().all(|bundle| maps_to_bundle(problem, element, bundle)));
        elements.retain(|element| problem.rows().all().iter().all(|row| keeps_row(problem, element, row)));
        for set in cardinality_sets {
            let mut is_member = vec![false; problem.links().len()];
            for &link in set.iter() {
                is_member[link] = true;
            }
            elements.retain(|element| set.iter().all(|&link| is_member[element.links[link] as usize]));
        }
        Self { elements }
    }

    pub fn order(&self) -> usize {
        self.elements.len() + 1
    }

    /// The images of `link` under all elements but the identity.
    pub fn images(&self, link: usize) -> impl Iterator<Item = usize> + '_ {
        self.elements.iter().map(move |element| element.links[link] as usize)
    }

    /// The first link of the orbit of `link`.
    pub fn orbit_representative(&self, link: usize) -> usize {
        self.images(link).fold(link, usize::min)
    }

    /// The elements whose image ties with the node on all links of `decisions`.
    pub fn stabiliser(&self, decisions: &[Decision], domain: &Domain) -> Vec<&Permutation> {
        let ties = |element: &Permutation, decision: &Decision| match decision.variable {
            Variable::Link(link) => domain.links[element.links[link] as usize] == domain.links[link],
            Variable::Cardinality(_) => true,
        };
        self.elements.iter().filter(|element| decisions.iter().all(|decision| ties(element, decision))).collect()
    }

    /// Demands that no image be lexicographically ahead on the links of `decisions`.
    pub fn propagate(&self, decisions: &[Decision], domain: &mut Domain) -> bool {
        self.elements.iter().all(|element| keep_image_behind(element, decisions, domain))
    }

    /// What holds at the root for all better designs holds for their images, so it extends to whole orbits.
    /// Returns false if that leaves no design.
    pub fn extend_to_orbits(&self, domain: &mut Domain) -> bool {
        (0..domain.links.len()).all(|link| {
            let state = domain.links[link];
            state == Free
                || self.images(link).all(|image| domain.apply(Decision::link(image, Direction::up_if(state == Built))))
        })
    }

    /// The paper's (7): where a stop needs a link and all of its links are images of one, that one may be built.
    ///
    /// It is the first branching, with a second branch that the lexicographic rule would empty.
    pub fn link_to_fix(&self, problem: &Problem, domain: &Domain) -> Option<usize> {
        (0..problem.stop_count()).filter(|&stop| problem.community(stop).is_some()).find_map(|stop| {
            let mut links = problem.graph().arcs(stop).iter().map(|arc| arc.link());
            let first = links.next().filter(|&link| domain.is_free(link) && self.order() > 1)?;
            links.all(|link| self.images(first).any(|image| image == link)).then_some(first)
        })
    }
}

/// Only a permutation that maps bundles to bundles maps designs to designs. Those that do form a subgroup.
fn maps_to_bundle(problem: &Problem, element: &Permutation, bundle: &[usize]) -> bool {
    let image = |link: usize| problem.bundle(element.links[link] as usize);
    image(bundle[0]).len() == bundle.len() && bundle.iter().all(|&link| image(link)[0] == image(bundle[0])[0])
}

/// Those permutations that map a row to itself form a subgroup too.
fn keeps_row(problem: &Problem, element: &Permutation, row: &Row) -> bool {
    row.mapped(|link| Some(problem.bundle(element.links[link] as usize)[0])) == *row
}

/// Lexicographic propagation for one element. Returns false if its image is sure to be ahead.
fn keep_image_behind(element: &Permutation, decisions: &[Decision], domain: &mut Domain) -> bool {
    // The fixing that would put the image behind at an earlier position. Later positions count only without it.
    let mut escape: Option<Decision> = None;
    for decision in decisions {
        let Variable::Link(link) = decision.variable else { continue };
        let image = element.links[link] as usize;
        let leading = if decision.leads { decision.direction } else { decision.direction.opposite() };
        let fall_behind = Decision::link(image, leading.opposite());
        let image_leads = (domain.links[image] != Free).then(|| domain.links[image] == leading.link_state());
        match (decision.leads, image_leads, escape) {
            // A tie so far, or one that the escape leaves open.
            (true, Some(true), _) | (false, Some(false), _) | (false, None, Some(_)) => {}
            // The image is behind, or can fall behind in two ways.
            (true, Some(false), _) | (true, None, Some(_)) => return true,
            (true, None, None) => escape = Some(fall_behind),
            (false, None, None) => domain.links[image] = fall_behind.direction.link_state(),
            // The image would be ahead here, so it must have fallen behind earlier.
            (false, Some(true), _) => return escape.is_some_and(|escape| domain.apply(escape)),
        }
    }
    true
}
