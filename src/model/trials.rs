//! Seeded instances and plain enumeration, for the unit tests.

#[path = "../../tests/common/dice.rs"]
mod dice;

pub(crate) use self::dice::Dice;
use super::web_layout::rotation_classes;
use super::{Design, Instance, Options, unmet_condition};

impl Dice {
    /// `instance` with its stops and links in another order.
    pub fn shuffled(&mut self, instance: &Instance) -> Instance {
        let mut order = |count: usize| {
            let mut order: Vec<usize> = (0..count).collect();
            order.sort_by_cached_key(|_| self.below(1 << 20));
            order
        };
        let place = order(instance.stops.len());
        let link_order = order(instance.links.len());
        let mut builder = Instance::builder();
        for stop in 0..place.len() {
            builder.stop(stop, None, None);
        }
        for link in link_order.into_iter().map(|link| &instance.links[link]) {
            builder.push_link(super::Link { from: place[link.from], to: place[link.to], ..link.clone() });
        }
        for pair in &instance.demand {
            builder.push_demand(place[pair.from], place[pair.to], pair.amount);
        }
        builder.build().unwrap()
    }
}

/// The generated network `name`, with `amount` as the demand of each two stops, which are counted from 0.
pub(crate) fn with_demand(name: &str, mut amount: impl FnMut(usize, usize) -> f64) -> Instance {
    let mut instance = Instance::load(name).unwrap();
    let pairs = (0..instance.stops.len()).flat_map(|from| (from + 1..instance.stops.len()).map(move |to| (from, to)));
    let demand = pairs.map(|(from, to)| super::Demand {
        from,
        to,
        amount: amount(from, to),
        forward: 0.0,
        fallback: f64::INFINITY,
    });
    instance.demand = demand.filter(|pair| pair.amount > 0.0).collect();
    instance
}

/// The least routing cost of all feasible designs; infinite if there is none.
pub(crate) fn enumerate(instance: &Instance, budget: f64, options: &Options) -> f64 {
    let classes = match options.symmetric {
        true => rotation_classes(instance).unwrap(),
        false => (0..instance.links.len()).map(|link| vec![link]).collect(),
    };
    let links = |set: u32| classes.iter().enumerate().filter(move |(class, _)| set >> class & 1 == 1);
    (0..1u32 << classes.len())
        .map(|set| Design::with_links(instance, links(set).flat_map(|(_, class)| class).copied()))
        .filter(|design| unmet_condition(instance, design, budget, options).is_none())
        .map(|design| instance.routing_cost(&design))
        .fold(f64::INFINITY, f64::min)
}

thread_local! {
    /// The effort at this thread's last poll of its limits, and the most between two polls.
    static POLLS: std::cell::Cell<(u64, u64)> = const { std::cell::Cell::new((0, 0)) };
}

pub(crate) fn note_poll() {
    let (last, most) = POLLS.get();
    let now = gorg_graph::effort::so_far();
    POLLS.set((now, most.max(now - last)));
}

/// The most steps that the kernels took in `task` without a poll of the limits.
pub(crate) fn most_effort_between_polls(task: impl FnOnce()) -> u64 {
    POLLS.set((gorg_graph::effort::so_far(), 0));
    task();
    note_poll();
    POLLS.get().1
}
