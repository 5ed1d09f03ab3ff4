//! The paper's valid inequalities (3) to (7), each only as far as the stops must be connected.

use std::fmt;
use std::str::FromStr;

use petgraph::unionfind::UnionFind;

use super::names::Names;
use crate::io::escape::quoted;
use crate::lp::Mip;
use crate::model::orbweb::OrbWeb;
use crate::model::{Design, Error, Instance, Result};

/// What the inequalities rest on.
pub(super) struct Requirements<'a> {
    pub instance: &'a Instance,
    /// Whether there are conditions that `instance` does not show.
    pub has_rules: bool,
    /// Every feasible design connects the stops of each group.
    pub groups: &'a UnionFind<usize>,
    pub names: &'a Names<'a>,
}

/// Which of the two sets a model gets.
#[derive(Clone, Copy, Debug)]
pub(super) struct Inequalities {
    general: bool,
    orb_web: bool,
}

impl FromStr for Inequalities {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (general, orb_web) = match text.trim().to_lowercase().as_str() {
            "none" => (false, false),
            "general" => (true, false),
            "orbweb" => (false, true),
            "all" | "default" => (true, true),
            _ => {
                let cuts = quoted(text);
                return Err(Error::invalid(format!(
                    "the MILP models have no cuts {cuts}; give none, general, orbweb or all"
                )));
            }
        };
        Ok(Self { general, orb_web })
    }
}

impl fmt::Display for Inequalities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match (self.general, self.orb_web) {
            (false, false) => "no inequalities",
            (true, false) => "the general inequalities",
            (false, true) => "the orb-web inequalities",
            (true, true) => "all inequalities",
        })
    }
}

impl Inequalities {
    /// Adds the rows. None cuts off `start`.
    pub fn add_to(self, mip: &mut Mip, requirements: &Requirements<'_>, start: Option<&Design>) {
        if self.general {
            add_general(mip, requirements);
        }
        match self.orb_web.then(|| OrbWeb::recognise(requirements.instance)) {
            Some(Some(web)) => add_orb_web(mip, requirements, &web, start),
            Some(None) if !self.general => tracing::warn!("the network is no orb-web, so no inequality applies"),
            _ => {}
        }
    }
}

fn at_least(mip: &mut Mip, name: impl FnOnce() -> String, count: usize, links: impl IntoIterator<Item = usize>) {
    mip.add_named_row(name, count as f64..=f64::INFINITY, links.into_iter().map(|link| (link, 1.0)));
}

/// (3): a design has no more components than there are groups, so it has at least n − (groups) links.
/// (4): a stop that is not alone in its group has a link.
fn add_general(mip: &mut Mip, requirements: &Requirements<'_>) {
    let Requirements { instance, groups, names, .. } = requirements;
    let mut members = vec![0; instance.stops.len()];
    for stop in 0..members.len() {
        members[groups.find(stop)] += 1;
    }
    let joins: usize = members.iter().map(|&count: &usize| count.saturating_sub(1)).sum();
    at_least(mip, || "links".into(), joins, 0..instance.links.len());
    let graph = instance.graph(&Design::complete(instance)).undirected().into_owned();
    for stop in (0..members.len()).filter(|&stop| members[groups.find(stop)] > 1) {
        at_least(mip, || format!("degree_{}", names.stop(stop)), 1, graph.arcs(stop).iter().map(|arc| arc.link()));
    }
}

/// (5), (6): a layer of spoke links is a cut, so one of them is built if a group lies on both sides.
/// (7): if a link at the centre is needed and rotating changes nothing, some optimum has any given one. That is
/// not looked for with directions, fallbacks or rules.
fn add_orb_web(mip: &mut Mip, requirements: &Requirements<'_>, web: &OrbWeb, start: Option<&Design>) {
    let Requirements { instance, groups, .. } = requirements;
    let mut outermost = vec![0; instance.stops.len()];
    for (layer, stops) in (1..).zip(&web.stops) {
        for &stop in stops.iter() {
            outermost[groups.find(stop)] = layer;
        }
    }
    let mut reached = outermost[groups.find(web.centre)];
    if reached > 0 && !requirements.has_rules && rotation_changes_nothing(instance, web) {
        let mut at_centre = web.spoke_links[0].iter().copied();
        let fixed = at_centre.find(|&link| start.is_none_or(|design| design.contains(link)));
        at_least(mip, || "first_spoke".into(), 1, fixed);
    }
    for (layer, links) in web.spoke_links.iter().enumerate() {
        if reached > layer {
            at_least(mip, || format!("layer_{}", layer + 1), 1, links.iter().copied());
        }
        reached = web.stops[layer].iter().map(|&stop| outermost[groups.find(stop)]).fold(reached, usize::max);
    }
}

fn rotation_changes_nothing(instance: &Instance, web: &OrbWeb) -> bool {
    let traits = |link: usize| (instance.links[link].length, instance.links[link].price(), instance.links[link].built);
    let is_even = |class: &Vec<usize>| class.iter().all(|&link| traits(link) == traits(class[0]));
    let mut turned: Vec<usize> = (0..instance.stops.len()).collect();
    for ring in &web.stops {
        for (&stop, &next) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            turned[stop] = next;
        }
    }
    let keeps_closed = |stop: usize| instance.is_closed(stop) == instance.is_closed(turned[stop]);
    instance.projects().is_empty()
        && !instance.is_directed
        && !instance.has_fallbacks()
        && (0..turned.len()).all(keeps_closed)
        && web.spoke_links.iter().chain(&web.ring_links).all(is_even)
        && instance.demand.iter().all(|pair| instance.demand_between(turned[pair.from], turned[pair.to]) == pair.amount)
}
