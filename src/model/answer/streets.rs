//! Joins the consecutive new links of one street.

use std::collections::HashMap;

use petgraph::unionfind::UnionFind;

use crate::model::Instance;

impl Instance {
    /// `links` in sets that have one name and hang together. A link without a name stays alone.
    pub(crate) fn streets(&self, links: &[usize]) -> Vec<Vec<usize>> {
        let mut joined = UnionFind::<usize>::new(links.len());
        let mut first_at: HashMap<(&str, usize), usize> = HashMap::new();
        for (place, link) in links.iter().map(|&link| &self.links[link]).enumerate() {
            for key in link.name.iter().flat_map(|name| [(name.as_str(), link.from), (name, link.to)]) {
                joined.union(*first_at.entry(key).or_insert(place), place);
            }
        }
        let mut streets = vec![Vec::new(); links.len()];
        links.iter().zip(joined.into_labeling()).for_each(|(&link, street)| streets[street].push(link));
        streets.retain(|street| !street.is_empty());
        streets
    }

    /// The two stops at which `street` ends, unless it forks or is a ring.
    pub(crate) fn ends_of(&self, street: &[usize]) -> Option<[usize; 2]> {
        let mut steps: Vec<(usize, usize)> = street
            .iter()
            .map(|&link| &self.links[link])
            .flat_map(|link| [(link.from, link.to), (link.to, link.from)])
            .collect();
        steps.sort_unstable();
        // The two directions of a street may be two links.
        steps.dedup();
        let ends = steps.chunk_by(|a, b| a.0 == b.0).filter(|steps| steps.len() == 1).map(|steps| steps[0].0);
        let [one, other]: [usize; 2] = ends.collect::<Vec<_>>().try_into().ok()?;
        let leaves_other = street.iter().any(|&link| self.links[link].one_way && self.links[link].from == other);
        Some(if leaves_other { [other, one] } else { [one, other] })
    }
}
