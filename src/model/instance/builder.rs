//! Collects stops, links and demand, and checks them.

use std::collections::{HashMap, HashSet};

use super::directions::{Directions, Listing, Reading, Stated};
use super::geography::oriented;
use super::limits::{MAX_LINKS, MAX_PAIRS, MAX_STOPS, MAX_VALUE};
use super::merging::{merge_demand, merge_links};
use crate::model::{Demand, Error, Instance, Link, Position, Result, Stop};

/// Builds an [`Instance`]. A stop comes to exist when it is first named; errors surface in
/// [`InstanceBuilder::build`].
#[derive(Clone, Debug, Default)]
pub struct InstanceBuilder {
    pub(crate) instance: Instance,
    pub(crate) directions: Directions,
    pub(crate) kept_link_ids: HashSet<String>,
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

    /// Says that each direction is added as a link of its own. Two opposite ones become one link, with a length for each
    /// direction and the larger cost. One without its opposite is one-way.
    pub fn directed(&mut self) -> &mut Self {
        self.directions.listing = Listing::EachDirection;
        self
    }

    /// Makes the instance directed: demand belongs to ordered pairs, and a link leads from its first stop to its second
    /// unless it is marked [`InstanceBuilder::two_way`].
    pub fn keep_directions(&mut self) -> &mut Self {
        self.directions.reading = Reading::Directed;
        self
    }

    /// Makes every link two-way, even the edges of a directed graph. Of two unequal directions, the shorter counts.
    pub fn ignore_directions(&mut self) -> &mut Self {
        self.directions.reading = Reading::TwoWay;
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

    /// Adds a stop that routes may begin or end at and never pass through, or closes a known one.
    pub fn close_stop(&mut self, id: impl ToString) -> &mut Self {
        let index = self.intern(&id.to_string());
        self.instance.stops[index].pass_through = false;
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
        self.push_row(Link { from, to, cost, ..Link::of_length(length) }, Stated::Nothing)
    }

    /// Adds a link that exists already: every design has it, at no cost.
    pub fn built_link(&mut self, from: impl ToString, to: impl ToString, length: f64) -> &mut Self {
        let from = self.intern(&from.to_string());
        let to = self.intern(&to.to_string());
        self.push_row(Link { from, to, built: true, ..Link::of_length(length) }, Stated::Nothing)
    }

    /// Gives the link that was added last an id.
    pub fn link_id(&mut self, id: impl ToString) -> &mut Self {
        match self.instance.links.last_mut() {
            Some(link) => link.id = Some(id.to_string()),
            None => self.refuse(format!("the link id '{}' names no link; add the link first", id.to_string())),
        }
        self
    }

    /// Puts the link that was added last into a project, whose links are built together or not at all.
    pub fn project(&mut self, name: impl ToString) -> &mut Self {
        match self.instance.links.last_mut() {
            Some(link) => link.project = Some(name.to_string()),
            None => self.refuse(format!("the project '{}' names no link; add the link first", name.to_string())),
        }
        self
    }

    /// Gives the link that was added last a name for people, such as that of its street.
    pub fn link_name(&mut self, name: impl ToString) -> &mut Self {
        match self.instance.links.last_mut() {
            Some(link) => link.name = Some(name.to_string()),
            None => self.refuse(format!("the name '{}' belongs to no link; add the link first", name.to_string())),
        }
        self
    }

    /// Gives the link that was added last its line on the map, in either direction. Its stops need their positions first,
    /// and a line that lies far from them is left out.
    pub fn shape(&mut self, points: Vec<Position>) -> &mut Self {
        let Instance { links, stops, .. } = &mut self.instance;
        match links.last_mut() {
            Some(link) if points.iter().all(|at| at.is_within_limits()) => {
                link.shape = oriented(points, [link.from, link.to].map(|stop| stops[stop].position))
            }
            Some(_) => self.refuse("a link's shape has a coordinate that is out of range".to_owned()),
            None => self.refuse("there is no link to give a shape; add the link first".to_owned()),
        }
        self
    }

    /// Lets the link that was added last lead both ways in a directed instance too.
    pub fn two_way(&mut self) -> &mut Self {
        match self.directions.stated.last_mut() {
            Some(stated) => *stated = Stated::Undirected,
            None => self.refuse("there is no link to make two-way; add the link first".to_owned()),
        }
        self
    }

    /// Lets the link that was added last lead both ways, with this length from its second stop to its first.
    pub fn back_length(&mut self, length: f64) -> &mut Self {
        if let Some(link) = self.instance.links.last_mut() {
            link.back_length = Some(length + 0.0).filter(|&length| length != link.length);
            let (from, to) = (link.from, link.to);
            self.check("length", to, from, length);
        }
        self.two_way()
    }

    /// Says how much of the resource `name`, such as land, it takes to build the link that was added last. A link takes
    /// none unless this says so.
    pub fn resource(&mut self, name: &str, amount: f64) -> &mut Self {
        let resources = &mut self.instance.resources;
        let index = resources.iter().position(|known| known == name).unwrap_or(resources.len());
        resources.extend((index == resources.len()).then(|| name.to_owned()));
        match self.instance.links.last_mut() {
            Some(link) if amount.abs() <= MAX_VALUE => {
                link.resources.resize(link.resources.len().max(index + 1), 0.0);
                link.resources[index] = amount + 0.0;
            }
            Some(_) => self.refuse(format!("a link takes {amount} of '{name}'; give a number within ±{MAX_VALUE:e}")),
            None => self.refuse(format!("the resource '{name}' belongs to no link; add the link first")),
        }
        self
    }

    /// Keeps the link `id` apart from the others between its stops, even if one beats another, so that a
    /// [`Rule`](crate::Rule) can name it.
    pub fn keep_link(&mut self, id: impl ToString) -> &mut Self {
        self.kept_link_ids.insert(id.to_string());
        self
    }

    /// Adds passengers. Both directions of a pair add up, unless the instance is directed; demand from a stop to itself
    /// is dropped.
    pub fn demand(&mut self, from: impl ToString, to: impl ToString, amount: f64) -> &mut Self {
        self.demand_with_fallback(from, to, amount, f64::INFINITY)
    }

    /// Adds passengers who travel at most `fallback`, by going another way, and so need no route.
    pub fn demand_with_fallback(
        &mut self,
        from: impl ToString,
        to: impl ToString,
        amount: f64,
        fallback: f64,
    ) -> &mut Self {
        let from = self.intern(&from.to_string());
        let to = self.intern(&to.to_string());
        self.push_demand_with_fallback(from, to, amount, fallback)
    }

    /// Returns the instance, and leaves the builder empty.
    ///
    /// Of the links between two stops, one that another beats or equals in both length and cost is dropped. That is only
    /// if neither belongs to a project, and they agree in their directions, their resources and whether they exist.
    pub fn build(&mut self) -> Result<Instance> {
        let Self { mut instance, self_demand, error, mut directions, kept_link_ids, .. } = std::mem::take(self);
        if let Some(error) = error {
            return Err(Error::Invalid(error));
        }
        if instance.geographic && !instance.lies_on_earth() {
            return Err(Error::invalid("geographic stops need positions, with x within ±180 and y within ±90"));
        }
        directions.settle(&mut instance);
        merge_links(&mut instance, &kept_link_ids);
        instance.is_directed = directions.reading == Reading::Directed
            || instance.links.iter().any(|link| link.one_way || link.back_length.is_some());
        merge_demand(&mut instance.demand, instance.is_directed);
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

    /// Lets `text` name the `stop` too.
    pub(crate) fn alias(&mut self, text: &str, stop: usize) {
        self.index_of.insert(text.to_owned(), stop);
    }

    pub(crate) fn find(&self, id: &str) -> Option<usize> {
        self.index_of.get(id).copied()
    }

    /// Adds a stop whose id is its number from 1. It cannot be found by id, which saves generators the hashing.
    pub(crate) fn push_numbered_stop(&mut self, position: Position) {
        let id = (self.instance.stops.len() + 1).to_string();
        self.instance.stops.push(Stop { position: Some(position), ..Stop::new(id) });
    }

    pub(crate) fn push_plain_link(&mut self, from: usize, to: usize, length: f64) {
        self.push_link(Link { from, to, ..Link::of_length(length) });
    }

    /// Adds a link that is two-way however the directions are read.
    pub(crate) fn push_link(&mut self, link: Link) -> &mut Self {
        self.push_row(link, Stated::Undirected)
    }

    pub(crate) fn push_row(&mut self, link: Link, stated: Stated) -> &mut Self {
        self.directions.stated.push(stated);
        link.back_length.into_iter().for_each(|length| self.check("length", link.to, link.from, length));
        self.check("length", link.from, link.to, link.length);
        self.check("cost", link.from, link.to, link.cost);
        // Adding zero turns -0 into 0, which sorts and prints as the same number.
        let back_length = link.back_length.filter(|&back| back != link.length).map(|back| back + 0.0);
        self.instance.links.push(Link { length: link.length + 0.0, back_length, cost: link.cost + 0.0, ..link });
        self
    }

    pub(crate) fn push_demand(&mut self, from: usize, to: usize, amount: f64) -> &mut Self {
        self.push_demand_with_fallback(from, to, amount, f64::INFINITY)
    }

    pub(crate) fn push_demand_with_fallback(
        &mut self,
        from: usize,
        to: usize,
        amount: f64,
        fallback: f64,
    ) -> &mut Self {
        self.check("demand", from, to, amount);
        if fallback != f64::INFINITY {
            self.check("fallback", from, to, fallback);
        }
        if from == to {
            self.self_demand += amount;
        } else if amount > 0.0 {
            let forward = if from < to { amount } else { 0.0 };
            self.instance.demand.push(Demand {
                from: from.min(to),
                to: from.max(to),
                amount,
                forward,
                fallback: fallback + 0.0,
            });
        }
        self
    }

    /// Makes [`InstanceBuilder::build`] fail with `message`, unless an earlier error does.
    pub(crate) fn refuse(&mut self, message: String) {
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
