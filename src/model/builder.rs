//! Collects stops, links and demand, checks them, and merges what means the same.

use std::collections::HashMap;

use super::limits::{MAX_LINKS, MAX_PAIRS, MAX_STOPS, MAX_VALUE};
use super::{Demand, Error, Instance, Link, Position, Result, Stop};

/// Builds an [`Instance`]. A stop comes to exist when it is first named; errors surface in
/// [`InstanceBuilder::build`].
#[derive(Clone, Debug, Default)]
pub struct InstanceBuilder {
    pub(crate) instance: Instance,
    /// Whether a link listed in one direction only was meant as one-way.
    pub(crate) directed: bool,
    index_of: HashMap<String, usize>,
    self_demand: f64,
    error: Option<String>,
}

impl InstanceBuilder {
    /// Names the instance in results and pictures.
    pub fn name(&mut self, name: impl ToString) -> &mut Self {
        self.instance.name = name.to_string();
        self
    }

    /// Says that the stops' positions are longitude and latitude, which GeoJSON needs.
    pub fn geographic(&mut self) -> &mut Self {
        self.instance.geographic = true;
        self
    }

    /// Adds a stop, or gives a known one its name and position.
    pub fn stop(&mut self, id: impl ToString, name: Option<&str>, position: Option<Position>) -> &mut Self {
        let index = self.intern(&id.to_string());
        if position.is_some_and(|at| !(at.x.is_finite() && at.y.is_finite())) {
            self.refuse(format!("stop {}: coordinates must be finite", self.instance.stops[index].id));
        }
        let stop = &mut self.instance.stops[index];
        stop.name = name.map(str::to_owned);
        stop.position = position;
        self
    }

    /// Adds a link that costs its length.
    pub fn link(&mut self, from: impl ToString, to: impl ToString, length: f64) -> &mut Self {
        self.link_with_cost(from, to, length, length)
    }

    /// Adds a link whose building cost differs from its length.
    pub fn link_with_cost(&mut self, from: impl ToString, to: impl ToString, length: f64, cost: f64) -> &mut Self {
        let from = self.intern(&from.to_string());
        let to = self.intern(&to.to_string());
        self.push_link(Link { from, to, length, cost, built: false, id: None })
    }

    /// Adds a link that exists already: every design has it, for free.
    pub fn built_link(&mut self, from: impl ToString, to: impl ToString, length: f64) -> &mut Self {
        let from = self.intern(&from.to_string());
        let to = self.intern(&to.to_string());
        self.push_link(Link { from, to, length, cost: length, built: true, id: None })
    }

    /// Gives the link that was added last an id.
    pub fn link_id(&mut self, id: impl ToString) -> &mut Self {
        match self.instance.links.last_mut() {
            Some(link) => link.id = Some(id.to_string()),
            None => self.refuse(format!("the link id '{}' names no link; add the link first", id.to_string())),
        }
        self
    }

    /// Adds passengers. Both directions of a pair add up; demand from a stop to itself is dropped.
    pub fn demand(&mut self, from: impl ToString, to: impl ToString, amount: f64) -> &mut Self {
        let from = self.intern(&from.to_string());
        let to = self.intern(&to.to_string());
        self.push_demand(from, to, amount)
    }

    /// Returns the instance, and leaves the builder empty.
    ///
    /// Of the links between two stops, one that another beats or equals in both length and cost is dropped.
    pub fn build(&mut self) -> Result<Instance> {
        let Self { mut instance, self_demand, error, directed, .. } = std::mem::take(self);
        if let Some(error) = error {
            return Err(Error::Invalid(error));
        }
        if instance.geographic && !instance.lies_on_earth() {
            return Err(Error::invalid("geographic stops need positions, with x within ±180 and y within ±90"));
        }
        merge_links(&mut instance, directed);
        merge_demand(&mut instance.demand);
        if self_demand > 0.0 {
            instance.notices.push(format!("dropped demand of {self_demand} from stops to themselves"));
        }
        for (count, limit, what) in [
            (instance.stops.len(), MAX_STOPS, "stops"),
            (instance.links.len(), MAX_LINKS, "links"),
            (instance.demand.len(), MAX_PAIRS, "pairs with demand"),
        ] {
            if count > limit {
                return Err(Error::invalid(format!("the instance has {count} {what}; the limit is {limit}")));
            }
        }
        Ok(instance)
    }

    /// The index of the stop `id`, which is added if new.
    pub(crate) fn intern(&mut self, id: &str) -> usize {
        self.find(id).unwrap_or_else(|| {
            self.index_of.insert(id.to_owned(), self.instance.stops.len());
            self.instance.stops.push(Stop::new(id));
            self.instance.stops.len() - 1
        })
    }

    pub(crate) fn find(&self, id: &str) -> Option<usize> {
        self.index_of.get(id).copied()
    }

    /// Adds a stop whose id is its number from 1. It cannot be found by id, which saves generators the hashing.
    pub(crate) fn push_numbered_stop(&mut self, position: Position) {
        let id = (self.instance.stops.len() + 1).to_string();
        self.instance.stops.push(Stop { id, name: None, position: Some(position) });
    }

    pub(crate) fn push_plain_link(&mut self, from: usize, to: usize, length: f64) {
        self.push_link(Link { from, to, ..Link::of_length(length) });
    }

    pub(crate) fn push_link(&mut self, link: Link) -> &mut Self {
        self.check("length", link.from, link.to, link.length);
        self.check("cost", link.from, link.to, link.cost);
        // Adding zero turns -0 into 0, which sorts and prints as the same number.
        self.instance.links.push(Link { length: link.length + 0.0, cost: link.cost + 0.0, ..link });
        self
    }

    pub(crate) fn push_demand(&mut self, from: usize, to: usize, amount: f64) -> &mut Self {
        self.check("demand", from, to, amount);
        if from == to {
            self.self_demand += amount;
        } else if amount > 0.0 {
            let forward = if from < to { amount } else { 0.0 };
            self.instance.demand.push(Demand { from: from.min(to), to: from.max(to), amount, forward });
        }
        self
    }

    /// Makes [`InstanceBuilder::build`] fail with `message`, unless an earlier error does.
    pub(super) fn refuse(&mut self, message: String) {
        self.error.get_or_insert(message);
    }

    fn check(&mut self, what: &str, from: usize, to: usize, value: f64) {
        if !(0.0..=MAX_VALUE).contains(&value) && self.error.is_none() {
            let from = &self.instance.stops[from].id;
            let to = &self.instance.stops[to].id;
            self.refuse(format!("the {what} from {from} to {to} is {value}; give a number from 0 to {MAX_VALUE:e}"));
        }
    }
}

fn merge_demand(demand: &mut Vec<Demand>) {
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
fn merge_links(instance: &mut Instance, directed: bool) {
    let links = &instance.links;
    let ends = |index: usize| (links[index].from.min(links[index].to), links[index].from.max(links[index].to));
    let mut order: Vec<usize> = (0..links.len()).filter(|&index| links[index].from != links[index].to).collect();
    let loops = links.len() - order.len();
    order.sort_by(|&a, &b| {
        let by_value = links[a].length.total_cmp(&links[b].length).then(links[a].price().total_cmp(&links[b].price()));
        ends(a).cmp(&ends(b)).then(by_value).then(links[b].built.cmp(&links[a].built))
    });
    let mut keep = vec![false; links.len()];
    let mut dominated = 0;
    let mut one_way = 0;
    let mut two_way = 0;
    let mut unequal = 0;
    for alternatives in order.chunk_by(|&a, &b| ends(a) == ends(b)) {
        let mut cheapest = &links[alternatives[0]];
        keep[alternatives[0]] = true;
        let back = alternatives.iter().copied().find(|&index| links[index].from != cheapest.from);
        if back.is_some() {
            two_way += 1;
        } else {
            one_way += 1;
        }
        for &index in &alternatives[1..] {
            let link = &links[index];
            let is_twin = (link.length, link.price()) == (cheapest.length, cheapest.price());
            if link.price() < cheapest.price() {
                keep[index] = true;
                cheapest = link;
            } else if !is_twin && Some(index) == back {
                unequal += 1;
            } else if !is_twin {
                dominated += 1;
            }
        }
    }
    let mut kept = keep.into_iter();
    instance.links.retain(|_| kept.next() == Some(true));
    // Where most links are listed both ways, the others were meant as one-way.
    let made_two_way = if directed || two_way > one_way { one_way } else { 0 };
    for (count, change) in [
        (loops, "link(s) from a stop to itself were dropped"),
        (made_two_way, "one-way link(s) were made two-way"),
        (unequal, "link(s) have unequal directions; the shorter or cheaper one counts for both"),
        (dominated, "link(s) were dropped for another between the same stops that is no longer and no dearer"),
    ] {
        if count > 0 {
            instance.notices.push(format!("{count} {change}"));
        }
    }
}
