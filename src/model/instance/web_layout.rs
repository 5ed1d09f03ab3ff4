//! Orb-webs and parametric cities under one description.
//!
//! A parametric city is an orb-web of two layers whose outer layer has no ring, so its `ring_links` hold one ring.

use gorg_graph::Graph;

use super::orbweb::OrbWeb;
use crate::model::{Design, Error, Instance, Result};

/// The orb-web or the parametric city that the network is.
pub(crate) fn recognise(instance: &Instance) -> Option<OrbWeb> {
    OrbWeb::recognise(instance).or_else(|| parametric_city(instance))
}

/// The links that the rotations map to one another: each layer of spoke links, then each ring.
///
/// A design is symmetric if it holds all links of a class or none. Lengths, costs and demand play no part.
pub(crate) fn rotation_classes(instance: &Instance) -> Result<Vec<Vec<usize>>> {
    let web = recognise(instance).ok_or_else(|| {
        Error::invalid("symmetric designs need an orb-web or a parametric city, and this network is neither")
    })?;
    Ok([web.spoke_links, web.ring_links].concat())
}

/// A web of one ring, with one leaf on each stop of the ring.
pub(crate) fn parametric_city(instance: &Instance) -> Option<OrbWeb> {
    let spokes = instance.stops.len() / 2;
    if spokes < 3 || instance.stops.len() != 2 * spokes + 1 || instance.links.len() != 3 * spokes {
        return None;
    }
    let graph = instance.graph(&Design::complete(instance)).undirected().into_owned();
    let leaf_arc = |stop: usize| graph.arcs(stop).iter().find(|arc| graph.arcs(arc.head()).len() == 1);
    let centre = (0..graph.stop_count()).find(|&stop| graph.arcs(stop).len() == spokes && leaf_arc(stop).is_none())?;
    let mut city = wheel(&graph, centre)?;
    // A leaf has one neighbour, so these are different stops, and with them every stop and link is placed.
    let outwards = city.stops[0].iter().map(|&stop| leaf_arc(stop).map(|arc| (arc.head(), arc.link())));
    let (leaves, links) = outwards.collect::<Option<_>>()?;
    city.stops.push(leaves);
    city.spoke_links.push(links);
    Some(city)
}

/// The ring through all neighbours of `centre`, if they form one.
pub(crate) fn wheel(graph: &Graph, centre: usize) -> Option<OrbWeb> {
    let mut unvisited = vec![None; graph.stop_count()];
    for arc in graph.arcs(centre) {
        unvisited[arc.head()] = Some(arc.link());
    }
    let first = graph.arcs(centre).first()?.head();
    let mut stop = first;
    let mut ring = Vec::new();
    let mut spokes = Vec::new();
    let mut ring_links = Vec::new();
    while ring.len() < graph.arcs(centre).len() {
        ring.push(stop);
        spokes.push(unvisited[stop].take()?);
        let is_last = ring.len() == graph.arcs(centre).len();
        let is_next = |head: usize| if is_last { head == first } else { unvisited[head].is_some() };
        let onward = graph.arcs(stop).iter().find(|arc| is_next(arc.head()))?;
        ring_links.push(onward.link());
        stop = onward.head();
    }
    Some(OrbWeb { centre, stops: vec![ring], spoke_links: vec![spokes], ring_links: vec![ring_links] })
}

/// Where a stop lies. The centre is in layer 0 and on every spoke.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    pub layer: usize,
    pub spoke: usize,
}

impl Place {
    pub fn shares_spoke(self, other: Self) -> bool {
        self.spoke == other.spoke || self.layer == 0 || other.layer == 0
    }
}

pub(crate) fn places(instance: &Instance, web: &OrbWeb) -> Vec<Place> {
    let mut places = vec![Place::default(); instance.stops.len()];
    for (layer, stops) in (1..).zip(&web.stops) {
        for (spoke, &stop) in stops.iter().enumerate() {
            places[stop] = Place { layer, spoke };
        }
    }
    places
}

/// The number of the ring link that would join two different spokes, if they are neighbours.
pub(crate) fn sector_between(web: &OrbWeb, one: Place, other: Place) -> Option<usize> {
    let follows = |first: Place, second: Place| (first.spoke + 1) % web.stops[0].len() == second.spoke;
    [(one, other), (other, one)].into_iter().find(|&(a, b)| follows(a, b)).map(|(first, _)| first.spoke)
}

/// Whether every design needs a link of each layer of spoke links, so that a symmetric one needs them all.
pub(crate) fn demand_crosses_every_layer(instance: &Instance, web: &OrbWeb) -> bool {
    let places = places(instance, web);
    let mut farthest = vec![0; web.stops.len() + 1];
    for pair in &instance.demand {
        let one = places[pair.from].layer;
        let other = places[pair.to].layer;
        farthest[one.min(other)] = farthest[one.min(other)].max(one.max(other));
    }
    let mut reached = 0;
    (0..web.stops.len()).all(|layer| {
        reached = farthest[layer].max(reached);
        reached > layer
    })
}
