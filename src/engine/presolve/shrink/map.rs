//! The links of a problem while it is shrunk, and what has become of those that are gone.

use gorg_cuts::engine::ProblemData;
use gorg_cuts::{Link, LinkState};
use gorg_graph::Graph;

use crate::engine::presolve::reduction::{Reduction, initial_states};
use crate::engine::presolve::rows::Locks;

#[derive(Clone, Copy)]
enum Fate {
    Present(Link),
    /// It is built exactly if this other link is, which pays for it.
    MergedInto(usize),
    /// No trip takes it. Unless it is built already, no design needs it.
    Unused,
}

pub(super) struct Map {
    /// The problem's links, and then the shortcuts.
    links: Vec<Fate>,
    bundle_of: Vec<Option<usize>>,
    /// The links of each bundle that are still present.
    bundles: Vec<Vec<usize>>,
    is_closed: Vec<bool>,
    pub is_terminal: Vec<bool>,
    /// Whether decisions may be made or merged.
    may_choose: bool,
    locks: Locks,
    has_changed: bool,
}

impl Map {
    pub fn new(data: &ProblemData, is_terminal: Vec<bool>, may_choose: bool) -> Self {
        let mut bundle_of = vec![None; data.links.len()];
        for (bundle, links) in data.bundles.iter().enumerate() {
            links.iter().for_each(|&link| bundle_of[link] = Some(bundle));
        }
        Self {
            links: data.links.iter().copied().map(Fate::Present).collect(),
            bundle_of,
            bundles: data.bundles.clone(),
            is_closed: data.is_closed.clone(),
            is_terminal,
            may_choose,
            locks: Locks::new(data, &initial_states(data)),
            has_changed: false,
        }
    }

    pub fn link(&self, link: usize) -> Option<Link> {
        if let Fate::Present(link) = self.links[link] { Some(link) } else { None }
    }

    pub fn links(&self) -> impl Iterator<Item = Option<Link>> + Clone + '_ {
        (0..self.links.len()).map(|link| self.link(link))
    }

    pub fn is_built(&self, link: usize) -> bool {
        self.link(link).is_some_and(|link| link.built)
    }

    /// The graph of the links that are present, and for which `keep` holds.
    pub fn graph(&self, keep: impl Fn(&Link) -> bool + Clone) -> Graph {
        let kept = self.links().enumerate().filter_map(|(index, link)| Some((index, link.filter(keep.clone())?)));
        let kept = kept.map(|(index, link)| (index, link.from, link.to, link.length));
        let is_one_way = |link: usize| self.link(link).is_some_and(|link| link.one_way);
        Graph::with_one_way_links(self.is_terminal.len(), kept, is_one_way).with_closed_stops(self.is_closed.clone())
    }

    /// The bundle of an undecided link, if it has other links left.
    pub fn bundle(&self, link: usize) -> Option<usize> {
        self.bundle_of[link].filter(|&bundle| self.bundles[bundle].len() > 1)
    }

    /// Whether the undecided `link` may be left out of the designs in which it is of no use.
    pub fn may_drop(&self, link: usize) -> bool {
        self.may_choose && self.locks.may_drop(link)
    }

    pub fn add_shortcut(&mut self, shortcut: Link) {
        self.links.push(Fate::Present(shortcut));
    }

    /// Lets an undecided link stand for a path.
    pub fn extend(&mut self, link: usize, from: usize, to: usize, length: f64) {
        if let Fate::Present(link) = &mut self.links[link] {
            (link.from, link.to, link.length) = (from, to, length);
        }
        self.has_changed = true;
    }

    /// Takes out the undecided `link`, which from now on is built exactly if `other` is.
    pub fn merge(&mut self, link: usize, other: usize) {
        let cost = self.link(link).map_or(0.0, |link| link.cost);
        if let Fate::Present(other) = &mut self.links[other] {
            other.cost += cost;
        }
        if let Some(bundle) = self.bundle_of[link] {
            self.bundles[bundle].retain(|&member| member != link);
        }
        self.links[link] = Fate::MergedInto(other);
        self.has_changed = true;
    }

    /// Takes out a link that no trip needs, and says whether it did. The rest of its bundle still pays for it.
    pub fn drop_unused(&mut self, link: usize) -> bool {
        let Some(Link { built, .. }) = self.link(link) else { return false };
        match if built { None } else { self.bundle(link) } {
            Some(bundle) => self.merge(link, self.bundles[bundle][usize::from(self.bundles[bundle][0] == link)]),
            None if built || self.may_drop(link) => self.links[link] = Fate::Unused,
            None => return false,
        }
        self.has_changed = true;
        true
    }

    /// Rewrites `data`, and the `reduction` that leads to it.
    pub fn apply(mut self, data: &mut ProblemData, reduction: &mut Reduction) {
        if !self.has_changed {
            return;
        }
        let new_link = numbers(self.links().map(|link| link.is_some()));
        for (link, original) in std::mem::take(&mut reduction.kept).into_iter().enumerate() {
            let leader = self.leader(link);
            match self.links[leader] {
                Fate::Present(_) if leader == link => reduction.kept.push(original),
                Fate::Present(_) => reduction.merged.push((original, new_link[leader])),
                _ if data.links[link].built => {}
                _ => reduction.states[original] = LinkState::Excluded,
            }
        }
        let mut image = |link: usize| {
            let leader = self.leader(link);
            self.link(leader).map(|_| new_link[leader])
        };
        data.rows = data.rows.iter().map(|row| row.mapped(&mut image)).collect();
        data.links = self.links().flatten().collect();
        data.ids.keep_links(self.links().enumerate().filter_map(|(index, link)| link.map(|_| index)));
        reduction.shortcuts = data.links.len() - reduction.kept.len();
        let bundles = self.bundles.iter().filter(|links| links.len() > 1);
        data.bundles = bundles.map(|links| links.iter().map(|&link| new_link[link]).collect()).collect();
        drop_bare_stops(data, self.is_terminal);
    }

    /// The link that has taken in `link`, directly or not, or else `link` itself.
    fn leader(&mut self, link: usize) -> usize {
        let mut leader = link;
        while let Fate::MergedInto(other) = self.links[leader] {
            leader = other;
        }
        // A long chain is walked only once.
        let mut member = link;
        while let Fate::MergedInto(other) = self.links[member] {
            self.links[member] = Fate::MergedInto(leader);
            member = other;
        }
        leader
    }
}

/// Renumbers the stops, without those that are no terminal and have no link.
fn drop_bare_stops(data: &mut ProblemData, mut is_kept: Vec<bool>) {
    for link in &data.links {
        is_kept[link.from] = true;
        is_kept[link.to] = true;
    }
    let new_stop = numbers(is_kept.iter().copied());
    let links = data.links.iter_mut().map(|link| (&mut link.from, &mut link.to));
    let pairs = data.pairs.iter_mut().map(|pair| (&mut pair.from, &mut pair.to));
    let detours = data.detours.iter_mut().map(|detour| (&mut detour.from, &mut detour.to));
    let connections = data.must_connect.iter_mut().map(|(from, to)| (from, to));
    for (from, to) in links.chain(pairs).chain(detours).chain(connections) {
        (*from, *to) = (new_stop[*from], new_stop[*to]);
    }
    let kept: Vec<usize> = (0..is_kept.len()).filter(|&stop| is_kept[stop]).collect();
    data.is_closed = kept.iter().map(|&stop| data.is_closed(stop)).collect();
    if !data.is_closed.contains(&true) {
        data.is_closed.clear();
    }
    data.stop_count = kept.len();
    data.ids.keep_stops(kept);
    // It is no orb-web any more.
    data.ring_of.clear();
}

/// For each item, the number of those before it that are kept.
fn numbers(is_kept: impl Iterator<Item = bool>) -> Vec<usize> {
    is_kept.scan(0, |count, is_kept| Some(std::mem::replace(count, *count + usize::from(is_kept)))).collect()
}
