//! Merges the links and the demand that mean the same, and counts in notices what that changes.

use crate::model::{Demand, Instance};

pub(crate) fn merge_demand(demand: &mut Vec<Demand>) {
    // Sorting asks for memory even where there is nothing to do.
    if !demand.is_sorted_by_key(|pair| (pair.from, pair.to)) {
        demand.sort_by_key(|pair| (pair.from, pair.to));
    }
    demand.dedup_by(|next, kept| {
        let same = (next.from, next.to) == (kept.from, kept.to);
        if same {
            kept.amount += next.amount;
            kept.forward += next.forward;
        }
        same
    });
}

/// Drops loops and dominated links. A two-way link listed in both directions loses its twin without notice.
///
/// A link of a project neither dominates nor is dominated by one outside it, since it does not come or go alone.
pub(crate) fn merge_links(instance: &mut Instance, directed: bool) {
    let existing = instance.links.iter_mut().filter(|link| link.built);
    let existing_in_projects = existing.filter_map(|link| link.project.take()).count();
    let links = &instance.links;
    let ends = |index: usize| (links[index].from.min(links[index].to), links[index].from.max(links[index].to));
    let kind = |index: usize| (ends(index), &links[index].project);
    let mut order: Vec<usize> = (0..links.len()).filter(|&index| links[index].from != links[index].to).collect();
    let loops = links.len() - order.len();
    order.sort_by(|&a, &b| {
        let by_value = links[a].length.total_cmp(&links[b].length).then(links[a].price().total_cmp(&links[b].price()));
        kind(a).cmp(&kind(b)).then(by_value).then(links[b].built.cmp(&links[a].built))
    });
    let mut keep = vec![false; links.len()];
    let mut replaced = Vec::new();
    let mut dominated = 0;
    let mut one_way = 0;
    let mut two_way = 0;
    let mut unequal = 0;
    for alternatives in order.chunk_by(|&a, &b| kind(a) == kind(b)) {
        let mut cheapest = &links[alternatives[0]];
        let mut last_kept = alternatives[0];
        keep[last_kept] = true;
        let back = alternatives.iter().copied().find(|&index| links[index].from != cheapest.from);
        // A connector is no one-way street, and says nothing about the other links.
        if back.is_some() {
            two_way += 1;
        } else if !instance.is_connector(cheapest) {
            one_way += 1;
        }
        for &index in &alternatives[1..] {
            let link = &links[index];
            let is_twin = (link.length, link.price()) == (cheapest.length, cheapest.price());
            if link.price() < cheapest.price() {
                keep[index] = true;
                (cheapest, last_kept) = (link, index);
                continue;
            }
            replaced.extend(link.id.clone().map(|id| (id, last_kept)));
            if !is_twin && Some(index) == back {
                unequal += 1;
            } else if !is_twin {
                dominated += 1;
            }
        }
    }
    let has_twin_outside = |alternatives: &&[usize]| {
        let values = |index: usize| (links[index].length, links[index].price());
        let (outside, inside) =
            alternatives.split_at(alternatives.partition_point(|&index| links[index].project.is_none()));
        outside.iter().take(1).any(|&one| inside.iter().any(|&other| values(one) == values(other)))
    };
    let twins_outside = order.chunk_by(|&a, &b| ends(a) == ends(b)).filter(has_twin_outside).count();
    let survivors: Vec<usize> = (0..keep.len()).filter(|&index| keep[index]).collect();
    let new_index = |old: usize| survivors.partition_point(|&index| index < old);
    instance.merged_link_ids = replaced.into_iter().map(|(id, old)| (id, new_index(old))).collect();
    let mut kept = keep.into_iter();
    instance.links.retain(|_| kept.next() == Some(true));
    // Where most links are listed both ways, the others were meant as one-way.
    let made_two_way = if directed || two_way > one_way { one_way } else { 0 };
    for (count, change) in [
        (loops, "link(s) from a stop to itself were dropped"),
        (made_two_way, "one-way link(s) were made two-way"),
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
