//! Recognises orb-webs from their structure.

use gorg_cuts::tolerance;
use gorg_graph::Graph;

use crate::model::{Design, Instance};

/// The rings and spokes of an orb-web.
#[derive(Clone, Debug)]
pub(crate) struct OrbWeb {
    pub centre: usize,
    /// `stops[ring][spoke]`, from the innermost ring outwards and in order around it.
    pub stops: Vec<Vec<usize>>,
    /// `spoke_links[ring][spoke]` leads inwards from `stops[ring][spoke]`.
    pub spoke_links: Vec<Vec<usize>>,
    /// `ring_links[ring][spoke]` joins `stops[ring][spoke]` to the next stop of its ring.
    pub ring_links: Vec<Vec<usize>>,
}

impl OrbWeb {
    /// The orb-web of at least three spokes that the network is, whatever its ids, order and lengths.
    ///
    /// Only the web of one ring and three spokes can be read in several ways. There the most symmetric reading wins.
    pub fn recognise(instance: &Instance) -> Option<Self> {
        if instance.stops.len() < 4 || instance.links.len() != 2 * (instance.stops.len() - 1) {
            return None;
        }
        let graph = instance.graph(&Design::complete(instance)).undirected().into_owned();
        let webs = possible_centres(&graph).into_iter().filter_map(|centre| Self::around(&graph, centre));
        webs.min_by_key(|web| web.asymmetry(instance))
    }

    /// Follows the spokes out from `centre`. It finds 2(n − 1) different links, so the network has no others.
    fn around(graph: &Graph, centre: usize) -> Option<Self> {
        let neighbours = |stop: usize| graph.arcs(stop).iter().map(|arc| arc.head());
        // From the outer end, which has few arcs.
        let link = |from: usize, to: usize| graph.arcs(from).iter().find(|arc| arc.head() == to).map(|arc| arc.link());
        let spokes = graph.arcs(centre).len();
        if spokes < 3 || (0..graph.stop_count()).any(|stop| stop != centre && graph.arcs(stop).len() > 4) {
            return None;
        }
        let mut placed = vec![false; graph.stop_count()];
        placed[centre] = true;
        let mut ring = vec![neighbours(centre).min()?];
        placed[ring[0]] = true;
        while ring.len() < spokes {
            let next = neighbours(*ring.last()?).filter(|&stop| !placed[stop] && link(stop, centre).is_some()).min()?;
            placed[next] = true;
            ring.push(next);
        }
        let mut web = Self { centre, stops: Vec::new(), spoke_links: Vec::new(), ring_links: Vec::new() };
        loop {
            let inner = |spoke: usize| web.stops.last().map_or(centre, |inner| inner[spoke]);
            web.spoke_links.push((0..spokes).map(|spoke| link(ring[spoke], inner(spoke))).collect::<Option<_>>()?);
            web.ring_links
                .push((0..spokes).map(|spoke| link(ring[spoke], ring[(spoke + 1) % spokes])).collect::<Option<_>>()?);
            web.stops.push(ring.clone());
            if 1 + web.stops.len() * spokes == graph.stop_count() {
                return Some(web);
            }
            for stop in &mut ring {
                *stop = neighbours(*stop).find(|&outer| !placed[outer])?;
                placed[*stop] = true;
            }
        }
    }

    /// Whether lengths, prices and the demand of the centre vary around the first ring.
    fn asymmetry(&self, instance: &Instance) -> [bool; 3] {
        let varies =
            |values: Vec<f64>| values.iter().any(|value| (value - values[0]).abs() > tolerance::SHAPE * values[0]);
        let on_links = |value: fn(&super::Link) -> f64| {
            let classes = [&self.spoke_links[0], &self.ring_links[0]];
            classes.iter().any(|links| varies(links.iter().map(|&link| value(&instance.links[link])).collect()))
        };
        let to_centre = self.stops[0].iter().map(|&stop| instance.demand_between(stop, self.centre));
        [on_links(|link| link.length), on_links(super::Link::price), varies(to_centre.collect())]
    }

    /// The building cost of all spokes.
    pub fn star_cost(&self, instance: &Instance) -> f64 {
        self.spoke_links.iter().flatten().map(|&link| instance.links[link].price()).sum()
    }
}

/// The outer ring has degree 3, and the centre is the stop farthest from it. With three spokes the centre has degree 3
/// itself, and is one of four such stops.
fn possible_centres(graph: &Graph) -> Vec<usize> {
    let mut seen: Vec<bool> = (0..graph.stop_count()).map(|stop| graph.arcs(stop).len() == 3).collect();
    let mut order: Vec<usize> = (0..graph.stop_count()).filter(|&stop| seen[stop]).collect();
    let mut centres = if order.len() == 4 { order.clone() } else { Vec::new() };
    let mut next = 0;
    while let Some(&stop) = order.get(next) {
        let heads = graph.arcs(stop).iter().map(|arc| arc.head());
        order.extend(heads.filter(|&head| !std::mem::replace(&mut seen[head], true)));
        next += 1;
    }
    centres.extend(order.last());
    centres
}
