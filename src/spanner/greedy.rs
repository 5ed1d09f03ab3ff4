//! The greedy spanner, Algorithm 1 of the paper.

use gorg_cuts::{Arc, Graph, ShortestPaths, TOLERANCE};
use petgraph::unionfind::UnionFind;

use crate::model::orbweb::OrbWeb;
use crate::{Design, Error, Instance, Result};

/// A design whose maximum detour is at most `stretch`, found greedily: it is light, but not proved lightest.
///
/// Starting from the built links, it takes the links from short to long and adds each one whose ends are still more
/// than `stretch` times its length apart. Ties go to the spokes of an orb-web, and then to the cheaper link.
///
/// ```
/// let web = gorg::Instance::load("orbweb:3x6:euclidean:1,1")?;
/// let spanner = gorg::greedy_spanner(&web, 1.5)?;
/// assert!(web.evaluate(&spanner).maximum_detour <= 1.5 + 1e-9);
/// # Ok::<(), gorg::Error>(())
/// ```
///
/// # Errors
/// If `stretch` is below 1 or not finite.
pub fn greedy_spanner(instance: &Instance, stretch: f64) -> Result<Design> {
    if !(stretch.is_finite() && stretch >= 1.0) {
        return Err(Error::invalid(format!("the stretch is {stretch}; give a finite number of at least 1")));
    }
    let mut present: Vec<bool> = instance.links.iter().map(|link| link.built).collect();
    extend_to_spanner(&instance.graph(&Design::complete(instance)), &link_order(instance), &mut present, stretch);
    Ok(Design::with_links(instance, (0..present.len()).filter(|&link| present[link])))
}

fn link_order(instance: &Instance) -> Vec<usize> {
    let links = &instance.links;
    let mut keys: Vec<f64> = links.iter().map(|link| link.length).collect();
    // A head start for spokes, since in floating point 2·sin(π/6) is less than 1.
    for &spoke in OrbWeb::recognise(instance).iter().flat_map(|web| web.spoke_links.iter().flatten()) {
        keys[spoke] = (keys[spoke] * (1.0 - TOLERANCE)).next_down();
    }
    let mut order: Vec<usize> = (0..links.len()).collect();
    order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]).then(links[a].price().total_cmp(&links[b].price())));
    order
}

/// Marks as `present` each link of `order` in turn whose ends are more than `stretch` times its length apart.
///
/// `present` is indexed by link number, and `order` holds links of `graph`. Whatever the order, no path along its links
/// ends up stretched by more, because none of its links is. Each search stays within that radius.
pub(crate) fn extend_to_spanner(graph: &Graph, order: &[usize], present: &mut [bool], stretch: f64) {
    let (mut ends, mut joins) = (vec![(0, 0, 0.0); present.len()], vec![false; present.len()]);
    let mut parts = UnionFind::<usize>::new(graph.stop_count());
    for stop in 0..graph.stop_count() {
        for arc in graph.arcs(stop) {
            ends[arc.link()] = (stop, arc.head(), arc.length());
            joins[arc.link()] |= present[arc.link()] && parts.union(stop, arc.head());
        }
    }
    // A link that joins two parts is added whatever the stretch, so these are known beforehand.
    for &link in order {
        joins[link] |= parts.union(ends[link].0, ends[link].1);
    }
    let (forest, mut search) = (Forest::new(graph, &joins), ShortestPaths::new(graph.stop_count()));
    for &link in order {
        let (from, to, length) = ends[link];
        let reach = stretch * length * (1.0 + TOLERANCE);
        present[link] |= joins[link];
        // The link closes a cycle, so the forest's path between its ends is present by now.
        if !present[link] && !forest.has_path(from, to, reach) {
            let weight = |_, arc: &Arc| if present[arc.link()] { arc.length() } else { f64::INFINITY };
            search.run_with(graph, from, Some(to), reach, weight);
            present[link] = search.distances()[to] > reach;
        }
    }
}

/// For each stop its depth, its parent and the length to it. At a large stretch, walking one path of this forest
/// spares most of the searches, each of which would cover much of the network.
struct Forest(Vec<(usize, usize, f64)>);

impl Forest {
    fn new(graph: &Graph, joins: &[bool]) -> Self {
        // A depth of 0 marks a stop that is not placed yet.
        let (mut stops, mut open) = (vec![(0, 0, 0.0); graph.stop_count()], Vec::new());
        for root in 0..stops.len() {
            open.push((root, (1, root, 0.0)));
            while let Some((stop, place)) = open.pop() {
                if stops[stop].0 == 0 {
                    stops[stop] = place;
                    let onwards = graph.arcs(stop).iter().filter(|arc| joins[arc.link()]);
                    open.extend(onwards.map(|arc| (arc.head(), (place.0 + 1, stop, arc.length()))));
                }
            }
        }
        Self(stops)
    }

    /// Whether two stops of one tree are at most `reach` apart in it.
    fn has_path(&self, mut one: usize, mut other: usize, reach: f64) -> bool {
        let mut length = 0.0;
        while one != other && length <= reach {
            let deeper = if self.0[one].0 >= self.0[other].0 { &mut one } else { &mut other };
            length += self.0[*deeper].2;
            *deeper = self.0[*deeper].1;
        }
        length <= reach
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STRETCHES: [f64; 6] = [1.01, 1.25, 1.5, 2.0, 3.0, 11.0];

    /// Checks the stretch, and the lightness that Theorem 2 promises on a planar graph.
    fn planar_spanner(instance: &Instance, stretch: f64) -> Design {
        let design = greedy_spanner(instance, stretch).unwrap();
        let (name, lightness) = (instance.name(), instance.building_cost(&design) / instance.mst_cost());
        assert!(instance.maximum_detour(&design) <= stretch * (1.0 + TOLERANCE), "{name} at {stretch}");
        assert!(lightness <= 1.0 + 2.0 / (stretch - 1.0), "{name} at {stretch} has lightness {lightness}");
        design
    }

    fn has_all_spokes(specification: &str, stretch: f64) -> bool {
        let mut instance = Instance::load(specification).unwrap();
        // The generator lists spokes first, which would settle the ties by itself.
        instance.links.reverse();
        let design = planar_spanner(&instance, stretch);
        OrbWeb::recognise(&instance).unwrap().spoke_links.iter().flatten().all(|&spoke| design.contains(spoke))
    }

    #[test]
    fn theorem_2_bounds_the_lightness_of_planar_graphs() {
        let cities = (1..=20).map(|seed| format!("planar:{}:{seed}", 7 * seed));
        for name in cities.chain(["grid:7x9".into(), "orbweb:6x13:euclidean".into()]) {
            let instance = Instance::load(&name).unwrap();
            for stretch in STRETCHES {
                planar_spanner(&instance, stretch);
            }
            let tree = greedy_spanner(&instance, 1e6).unwrap();
            assert!((instance.building_cost(&tree) / instance.mst_cost() - 1.0).abs() < 1e-8, "{name}");
        }
    }

    #[test]
    fn corollaries_3_and_4_keep_all_spokes() {
        for (rings, stretch) in (1..=5).flat_map(|rings| STRETCHES.map(|stretch| (rings, stretch))) {
            for spokes in 3..=9 {
                assert!(has_all_spokes(&format!("orbweb:{rings}x{spokes}:unit"), stretch));
                assert!(spokes > 6 || has_all_spokes(&format!("orbweb:{rings}x{spokes}:euclidean"), stretch));
            }
        }
        assert!(!has_all_spokes("orbweb:3x7:euclidean", 2.0), "from seven spokes on, the first ring is shorter");
    }

    #[test]
    fn the_shortcuts_leave_algorithm_1_as_it_is() {
        for (seed, stretch) in (1..=10).flat_map(|seed| STRETCHES.map(|stretch| (seed, stretch))) {
            let mut instance = Instance::load(&format!("planar:30:{seed}")).unwrap();
            instance.links.iter_mut().step_by(2 * seed + 1).for_each(|link| link.built = true);
            let (mut plain, mut search) = (Design::with_links(&instance, []), ShortestPaths::new(30));
            for index in link_order(&instance) {
                let link = &instance.links[index];
                search.run(&instance.graph(&plain), link.from);
                if search.distances()[link.to] > stretch * link.length {
                    plain = Design::with_links(&instance, plain.links().chain([index]));
                }
            }
            assert_eq!(greedy_spanner(&instance, stretch).unwrap(), plain);
        }
    }

    #[test]
    fn built_links_count_from_the_start() {
        let mut builder = Instance::builder();
        builder.link("a", "b", 2.0).built_link("a", "c", 2.5).built_link("c", "b", 0.5).link("d", "e", 0.0);
        let instance = builder.build().unwrap();
        let links = |stretch| greedy_spanner(&instance, stretch).unwrap().links().collect::<Vec<_>>();
        assert_eq!((links(1.5), links(1.49)), (vec![1, 2, 3], vec![0, 1, 2, 3]));
        for stretch in [0.99, f64::NAN, f64::INFINITY] {
            assert!(matches!(greedy_spanner(&instance, stretch), Err(Error::Invalid(_))));
        }
    }
}
