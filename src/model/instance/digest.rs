//! Identifies an instance by what decides its results.

use xxhash_rust::xxh3::xxh3_128;

use crate::model::Instance;

impl Instance {
    /// 32 hexadecimal digits that change with the stops' ids, with any length, cost, project, resource, direction, demand or
    /// fallback, and with what is built or closed.
    ///
    /// They do not change with the file format, the order of rows, names or coordinates. They tell instances apart, and
    /// are no proof against forgery.
    pub fn digest(&self) -> String {
        let text = |text: &str| xxh3_128(text.as_bytes());
        let number = |number: f64| u128::from((number + 0.0).to_bits());
        let ids: Vec<u128> = self.stops.iter().map(|stop| text(&stop.id)).collect();
        let ends = |from: usize, to: usize, is_ordered: bool| {
            if is_ordered || ids[from] < ids[to] { [from, to] } else { [to, from] }
        };
        let stops = self.stops.iter().zip(&ids).map(|(stop, &id)| hash([id, stop.pass_through.into()]));
        let links = self.links.iter().map(|link| {
            let [from, to] = ends(link.from, link.to, link.one_way);
            let taken = self.resources.iter().zip(link.resources()).filter(|&(_, &amount)| amount != 0.0);
            hash([
                ids[from],
                ids[to],
                number(link.length_from(from)),
                number(if link.one_way { f64::INFINITY } else { link.length_from(to) }),
                number(if link.built { -1.0 } else { link.cost }),
                link.project.as_deref().map_or(0, text),
                sum(taken.map(|(name, &amount)| hash([text(name), number(amount)]))),
            ])
        });
        let pairs = self.demand.iter().map(|pair| {
            let [from, to] = ends(pair.from, pair.to, self.is_directed);
            // Both may be sums, whose last bits depend on the order of the rows.
            let [amount, fallback] = [pair.amount, pair.fallback].map(|value| (number(value) + (1 << 15)) >> 16);
            hash([ids[from], ids[to], amount, fallback])
        });
        format!("{:032x}", hash([sum(stops), sum(links), sum(pairs), self.is_directed.into()]))
    }
}

fn hash<const COUNT: usize>(words: [u128; COUNT]) -> u128 {
    xxh3_128(words.map(u128::to_le_bytes).as_flattened())
}

/// A sum does not depend on the order.
fn sum(hashes: impl Iterator<Item = u128>) -> u128 {
    hashes.fold(0, u128::wrapping_add)
}
