//! Merges the links and the demand that mean the same, and counts in notices what that changes.

use std::collections::HashSet;

use crate::model::option_names::option;
use crate::model::{Demand, Instance, Link};

/// So many links are not listed both ways by mistake.
const MANY_LINKS: usize = 100;

/// Each entry of `demand` is for one direction so far.
pub(crate) fn merge_demand(demand: &mut Vec<Demand>, is_directed: bool) {
    for pair in demand.iter_mut().filter(|pair| is_directed && pair.forward == 0.0) {
        *pair = Demand { from: pair.to, to: pair.from, forward: pair.amount, ..*pair };
    }
    let key = |pair: &Demand| (pair.from, pair.to, pair.fallback.to_bits());
    // Sorting asks for memory even where there is nothing to do.
    if !demand.is_sorted_by_key(key) {
        demand.sort_by_key(key);
    }
    demand.dedup_by(|next, kept| {
        let same = key(next) == key(kept);
        if same {
            kept.amount += next.amount;
            kept.forward += next.forward;
        }
        same
    });
}

/// Drops loops and dominated links. A two-way link listed in both directions loses its twin without notice.
///
/// A link of a project neither dominates nor is dominated by one outside it, since it does not come or go alone. The same
/// holds for links that differ in direction or resources, and beside a link with one of the `kept_ids`.
pub(crate) fn merge_links(instance: &mut Instance, marks_one_way: bool, kept_ids: &HashSet<String>) {
    let mut existing_in_projects = 0;
    for link in &mut instance.links {
        if link.built {
            existing_in_projects += usize::from(link.project.take().is_some());
            link.resources.clear();
        }
        link.resources.resize(instance.resources.len(), 0.0);
    }
    let links = &instance.links;
    let ends = |index: usize| match &links[index] {
        link if link.one_way && instance.is_directed => (link.from, link.to, true),
        link => (link.from.min(link.to), link.from.max(link.to), false),
    };
    let by_kind = |&a: &usize, &b: &usize| {
        let resources = |index: usize| links[index].resources.iter().map(|amount| amount.to_bits());
        (ends(a), &links[a].project).cmp(&(ends(b), &links[b].project)).then_with(|| resources(a).cmp(resources(b)))
    };
    let mut order: Vec<usize> = (0..links.len()).filter(|&index| links[index].from != links[index].to).collect();
    let loops = links.len() - order.len();
    order.sort_by(|&a, &b| {
        let by_value = links[a].length.total_cmp(&links[b].length).then(links[a].price().total_cmp(&links[b].price()));
        by_kind(&a, &b).then(by_value).then(links[b].built.cmp(&links[a].built))
    });

    let mut merger =
        Merger { links, replaced_by: vec![None; links.len()], stand_ins: Vec::new(), dominated: 0, unequal: 0 };
    let (mut two_way, mut listed_once, mut marked_one_way) = (0, 0, 0);
    for alternatives in order.chunk_by(|a, b| by_kind(a, b).is_eq()) {
        let first = &links[alternatives[0]];
        let back = alternatives.iter().copied().find(|&index| links[index].from != first.from);
        // A connector is no one-way street, and says nothing about the other links.
        if back.is_some() {
            two_way += 1;
        } else if !instance.is_connector(first) {
            listed_once += 1;
            marked_one_way += usize::from(first.one_way);
        }
        if alternatives.iter().any(|&index| links[index].id.as_ref().is_some_and(|id| kept_ids.contains(id))) {
            merger.join_opposite_twins(alternatives);
        } else {
            merger.drop_dominated(alternatives, back);
        }
    }
    let has_twin_outside = |alternatives: &&[usize]| {
        let (outside, inside) =
            alternatives.split_at(alternatives.partition_point(|&index| links[index].project.is_none()));
        outside.iter().take(1).any(|&one| inside.iter().any(|&other| are_twins(&links[one], &links[other])))
    };
    let twins_outside = order.chunk_by(|&a, &b| ends(a) == ends(b)).filter(has_twin_outside).count();
    let made_two_way = match (instance.is_directed, marks_one_way) {
        (true, _) => 0,
        (false, true) => marked_one_way,
        // Where most or many links are listed both ways, the others were meant as one-way.
        (false, false) => listed_once * usize::from(two_way > listed_once.min(MANY_LINKS.max(listed_once / 10))),
    };

    let Merger { replaced_by, stand_ins, dominated, unequal, .. } = merger;
    remove_links(instance, &replaced_by, &stand_ins);
    for (count, change) in [
        (loops, "link(s) from a stop to itself were dropped"),
        (made_two_way, &format!("one-way link(s) were made two-way; {} keeps their directions", option("directed"))),
        (unequal, "link(s) have unequal directions; the shorter or cheaper one counts for both"),
        (dominated, "link(s) were dropped for another between the same stops that is no longer and no dearer"),
        (existing_in_projects, "existing link(s) name a project, which is built without them"),
        (twins_outside, "link(s) of a project are listed again without it, and so can be built alone too"),
    ] {
        if count > 0 {
            instance.notices.push(format!("{count} {change}"));
        }
    }
}

fn are_twins(one: &Link, other: &Link) -> bool {
    (one.length, one.price()) == (other.length, other.price())
}

/// Its methods take the links of one kind between two stops, from short to long.
struct Merger<'a> {
    links: &'a [Link],
    /// Per link.
    replaced_by: Vec<Option<usize>>,
    /// See [`Instance::stand_ins`].
    stand_ins: Vec<usize>,
    dominated: usize,
    unequal: usize,
}

impl Merger<'_> {
    /// `back` is the first that is listed in the other direction.
    fn drop_dominated(&mut self, alternatives: &[usize], back: Option<usize>) {
        let mut cheapest = alternatives[0];
        for &index in &alternatives[1..] {
            let (link, kept) = (&self.links[index], &self.links[cheapest]);
            if link.price() < kept.price() {
                cheapest = index;
                continue;
            }
            self.replaced_by[index] = Some(cheapest);
            if !are_twins(link, kept) || link.from == kept.from {
                self.stand_ins.push(cheapest);
            }
            if !are_twins(link, kept) {
                *if Some(index) == back { &mut self.unequal } else { &mut self.dominated } += 1;
            }
        }
    }

    fn join_opposite_twins(&mut self, alternatives: &[usize]) {
        let mut single: Vec<usize> = Vec::new();
        for &index in alternatives {
            let link = &self.links[index];
            match single
                .iter()
                .position(|&other| are_twins(link, &self.links[other]) && link.from == self.links[other].to)
            {
                Some(place) => self.replaced_by[index] = Some(single.remove(place)),
                None => single.push(index),
            }
        }
    }
}

/// Removes the loops and the links that others replace.
fn remove_links(instance: &mut Instance, replaced_by: &[Option<usize>], stand_ins: &[usize]) {
    let links = &instance.links;
    let stays: Vec<bool> =
        links.iter().zip(replaced_by).map(|(link, by)| link.from != link.to && by.is_none()).collect();
    let survivors: Vec<usize> = (0..links.len()).filter(|&index| stays[index]).collect();
    let new_index = |old: usize| survivors.partition_point(|&index| index < old);
    let alias = |(link, by): (&Link, &Option<usize>)| by.and_then(|by| Some((link.id.clone()?, new_index(by))));
    instance.merged_link_ids = links.iter().zip(replaced_by).filter_map(alias).collect();
    instance.stand_ins = stand_ins.iter().map(|&old| new_index(old)).collect();
    let mut stays = stays.into_iter();
    instance.links.retain(|_| stays.next() == Some(true));
    for link in &mut instance.links {
        link.one_way &= instance.is_directed;
    }
}
