//! Merges the links and the demand that mean the same, and counts in notices what that changes.

use std::collections::{HashMap, HashSet};

use crate::model::{Demand, Instance, Link};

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

/// Drops loops, and each link that another of its kind beats or equals in cost and in the length of each direction.
///
/// Links are of one kind if they agree in their stops, directions and resources. An existing link gives way only to another,
/// so that today's travel stays. A link of a project is never dropped, since it is paid for with the others. Nor is one beside
/// a link with one of the `kept_ids`.
pub(crate) fn merge_links(instance: &mut Instance, kept_ids: &HashSet<String>) {
    let mut existing_in_projects = 0;
    for link in &mut instance.links {
        if link.built {
            existing_in_projects += usize::from(link.project.take().is_some());
            link.resources.clear();
        }
        link.resources.resize(instance.resources.len(), 0.0);
    }
    charge_loops_to_their_projects(&mut instance.links);
    let links = &instance.links;
    let ends = |link: &Link| {
        if link.one_way { (link.from, link.to) } else { (link.from.min(link.to), link.from.max(link.to)) }
    };
    let lengths = |link: &Link| <[usize; 2]>::from(ends(link)).map(|stop| link.length_from(stop));
    let by_kind = |&a: &usize, &b: &usize| {
        let kind = |index: usize| (ends(&links[index]), links[index].one_way);
        let resources = |index: usize| links[index].resources.iter().map(|amount| amount.to_bits());
        kind(a).cmp(&kind(b)).then_with(|| resources(a).cmp(resources(b)))
    };
    let loops = links.iter().filter(|link| link.from == link.to).count();
    let mut order: Vec<usize> = (0..links.len())
        .filter(|&index| links[index].from != links[index].to && links[index].project.is_none())
        .collect();
    order.sort_by(|&a, &b| {
        let values = |index: usize| {
            (lengths(&links[index]).map(f64::to_bits), links[index].price().to_bits(), !links[index].built)
        };
        by_kind(&a, &b).then_with(|| values(a).cmp(&values(b)))
    });

    let mut replaced_by = vec![None; links.len()];
    let mut dominated = 0;
    let is_named = |&index: &usize| links[index].ids().any(|id| kept_ids.contains(id));
    for alternatives in order.chunk_by(|a, b| by_kind(a, b).is_eq()).filter(|group| !group.iter().any(is_named)) {
        let (mut last_kept, mut last_existing) = (None::<usize>, None);
        for &index in alternatives {
            let link = &links[index];
            let beats =
                |&kept: &usize| links[kept].price() <= link.price() && lengths(&links[kept])[1] <= lengths(link)[1];
            replaced_by[index] = if link.built { last_existing } else { last_kept }.filter(beats);
            match replaced_by[index].map(|kept| &links[kept]) {
                Some(kept) => dominated += usize::from((lengths(link), link.price()) != (lengths(kept), kept.price())),
                None => (last_kept, last_existing) = (Some(index), link.built.then_some(index).or(last_existing)),
            }
        }
    }
    let values = |link: &Link| (ends(link), link.one_way, link.length.to_bits(), link.price().to_bits());
    let in_projects: HashSet<_> = links.iter().filter(|link| link.is_in_project()).map(values).collect();
    let is_twin_outside = |&&index: &&usize| {
        replaced_by[index].is_none() && !links[index].built && in_projects.contains(&values(&links[index]))
    };
    let twins_outside = order.iter().filter(is_twin_outside).count();

    remove_links(instance, &replaced_by);
    for (count, change) in [
        (loops, "link(s) from a stop to itself were dropped"),
        (dominated, "link(s) were dropped for another between the same stops that is no longer and no dearer"),
        (existing_in_projects, "existing link(s) name a project, which is built without them"),
        (twins_outside, "link(s) of a project are listed again without it, and so can be built alone too"),
    ] {
        if count > 0 {
            instance.notices.push(format!("{count} {change}"));
        }
    }
}

/// A loop serves nobody, but its project still pays for it. So the first other link of that project takes over its cost.
fn charge_loops_to_their_projects(links: &mut [Link]) {
    let is_loop = |link: &Link| link.from == link.to;
    let mut loops: HashMap<String, Vec<Link>> = HashMap::new();
    for link in links.iter().filter(|link| is_loop(link)) {
        link.project.iter().for_each(|project| loops.entry(project.clone()).or_default().push(link.clone()));
    }
    for link in links.iter_mut().filter(|link| !is_loop(link)) {
        for dropped in link.project.as_ref().and_then(|project| loops.remove(project)).unwrap_or_default() {
            link.cost += dropped.cost;
            link.resources.iter_mut().zip(dropped.resources).for_each(|(own, amount)| *own += amount);
        }
    }
}

/// Removes the loops and the links that others replace.
fn remove_links(instance: &mut Instance, replaced_by: &[Option<usize>]) {
    let links = &instance.links;
    let stays: Vec<bool> =
        links.iter().zip(replaced_by).map(|(link, by)| link.from != link.to && by.is_none()).collect();
    let survivors: Vec<usize> = (0..links.len()).filter(|&index| stays[index]).collect();
    let new_index = |old: usize| survivors.partition_point(|&index| index < old);
    for (index, link) in links.iter().enumerate().filter(|(_, link)| link.from != link.to) {
        let own = usize::from(stays[index] && link.id.is_some());
        let aliases = link.ids().skip(own).map(|id| (id.to_owned(), new_index(replaced_by[index].unwrap_or(index))));
        instance.merged_link_ids.extend(aliases);
    }
    instance.stand_ins = replaced_by.iter().flatten().map(|&old| new_index(old)).collect();
    let mut stays = stays.into_iter();
    instance.links.retain(|_| stays.next() == Some(true));
}
