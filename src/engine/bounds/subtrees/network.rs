//! A network of at most 64 stops, whose sets of stops are words.

/// A set of stops.
pub(super) type Set = u64;
pub(super) const MAX_STOPS: usize = Set::BITS as usize;
/// One value per stop.
pub(super) type PerStop<T> = [T; MAX_STOPS];

pub(super) fn members(mut set: Set) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let stop = (set != 0).then(|| set.trailing_zeros() as usize % MAX_STOPS);
        set &= set.wrapping_sub(1);
        stop
    })
}

pub(super) fn size(set: Set) -> usize {
    set.count_ones() as usize
}

pub(super) struct Network {
    pub all: Set,
    pub neighbours: PerStop<Set>,
    /// Of the shortest link between two neighbours.
    pub length: Vec<PerStop<f64>>,
    pub demand: Vec<PerStop<f64>>,
    /// For each byte of a set, the neighbours of its stops.
    neighbours_by_byte: Vec<[Set; 256]>,
}

impl Network {
    /// Each link is (from, to, length), and each pair (from, to, demand).
    pub fn new(
        stops: usize,
        links: impl Iterator<Item = (usize, usize, f64)>,
        pairs: impl Iterator<Item = (usize, usize, f64)>,
    ) -> Self {
        let mut neighbours = [0; MAX_STOPS];
        let mut length = vec![[f64::INFINITY; MAX_STOPS]; stops];
        let mut demand = vec![[0.0; MAX_STOPS]; stops];
        let both_ways = |(from, to, value): (usize, usize, f64)| [(from, to, value), (to, from, value)];
        for (from, to, value) in links.flat_map(both_ways) {
            neighbours[from] |= 1 << to;
            length[from][to] = length[from][to].min(value);
        }
        for (from, to, value) in pairs.flat_map(both_ways) {
            demand[from][to] += value;
        }
        let table = |first: usize| {
            std::array::from_fn(|byte| members((byte as Set) << first).fold(0, |set, stop| set | neighbours[stop]))
        };
        let neighbours_by_byte = (0..stops).step_by(8).map(table).collect();
        Self { all: Set::MAX >> (MAX_STOPS - stops), neighbours, length, demand, neighbours_by_byte }
    }

    /// The stops with a link to `set`.
    #[inline]
    pub fn around(&self, set: Set) -> Set {
        let parts = self.neighbours_by_byte.iter().zip(set.to_le_bytes());
        parts.fold(0, |all, (table, byte)| all | table[usize::from(byte)])
    }

    /// `start`, and the stops that it reaches by way of `within`.
    #[inline]
    pub fn reach(&self, start: Set, within: Set) -> Set {
        let mut reached = start;
        loop {
            let more = reached | self.around(reached) & within;
            if more == reached || within & !more == 0 {
                return more;
            }
            reached = more;
        }
    }

    /// The distance of each stop of `set` on paths within it, where `start` has `first`.
    pub fn depths(&self, set: Set, start: usize, first: f64) -> PerStop<f64> {
        let mut depth = [f64::INFINITY; MAX_STOPS];
        depth[start] = first;
        let mut changed: Set = 1 << start;
        while changed != 0 {
            for stop in members(std::mem::take(&mut changed)) {
                for next in members(self.neighbours[stop] & set) {
                    if depth[stop] + self.length[stop][next] < depth[next] {
                        depth[next] = depth[stop] + self.length[stop][next];
                        changed |= 1 << next;
                    }
                }
            }
        }
        depth
    }

    /// The demand between `stop` and all stops outside `set`.
    pub fn demand_leaving(&self, stop: usize, set: Set) -> f64 {
        members(self.all & !set).map(|other| self.demand[stop][other]).sum()
    }

    pub fn demand_across(&self, set: Set) -> f64 {
        members(set).map(|stop| self.demand_leaving(stop, set)).sum()
    }

    /// A bound on the travel in any tree on the connected `set` that hangs from `root`: passengers from outside enter
    /// at the root, and nobody travels less than on all links of the set.
    pub fn least_travel(&self, set: Set, root: usize) -> f64 {
        let distances = Distances::within(self, set);
        let travel = |stop: usize| {
            let later =
                members(set & !1 << stop).map(|other| self.demand[stop][other] * distances.between(stop, other));
            distances.between(root, stop) * self.demand_leaving(stop, set) + later.sum::<f64>()
        };
        members(set).map(travel).sum()
    }
}

/// The distances between the stops of a set, on paths that stay within it.
pub(super) struct Distances {
    place: PerStop<u8>,
    width: usize,
    table: Vec<f64>,
}

impl Distances {
    /// Adds one stop after another, and with it the paths that pass it.
    pub fn within(network: &Network, set: Set) -> Self {
        let width = size(set);
        let mut this = Self { place: [0; MAX_STOPS], width, table: vec![f64::INFINITY; width * width] };
        for (place, stop) in members(set).enumerate() {
            this.place[stop] = place as u8;
            let (earlier_rows, later_rows) = this.table.split_at_mut(place * width);
            let row = &mut later_rows[..=place];
            let neighbours = network.neighbours[stop] & set & ((1 << stop) - 1);
            for neighbour in members(neighbours) {
                let onward = &earlier_rows[usize::from(this.place[neighbour]) * width..][..place];
                shorten(row, network.length[stop][neighbour], onward);
            }
            row[place] = 0.0;
            for (earlier, &to_stop) in earlier_rows.chunks_exact_mut(width).zip(&*row) {
                shorten(earlier, to_stop, row);
            }
        }
        this
    }

    #[inline]
    pub fn between(&self, one: usize, other: usize) -> f64 {
        self.table[usize::from(self.place[one]) * self.width + usize::from(self.place[other])]
    }
}

#[inline]
fn shorten(distances: &mut [f64], first_leg: f64, onward: &[f64]) {
    for (distance, &onward) in distances.iter_mut().zip(onward) {
        *distance = if first_leg + onward < *distance { first_leg + onward } else { *distance };
    }
}
