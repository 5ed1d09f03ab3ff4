//! The p-median problem for weighted points at 1, 2, …, r, with one facility fixed at ½, in O(pr).
//!
//! Let f(j, i) be the least cost of the points up to i, with at most j facilities of which the last is at i. Then
//! f(j, i) = min over h < i of f(j − 1, h) + between(h, i). Prefix sums give `between` in constant time, and it has the
//! Monge property, so the SMAWK algorithm finds all r minima of one j in O(r).

/// The best facilities for every number of them up to a limit. Site 0 is the fixed one.
pub(super) struct LineMedians {
    /// For each number of facilities from 1, the site before each site.
    previous: Vec<Vec<u32>>,
    last: Vec<usize>,
}

impl LineMedians {
    pub fn new(weights: &[f64], max_count: usize) -> Self {
        let line = Line::new(weights);
        let sites = weights.len() + 1;
        let mut previous = Vec::new();
        let mut last = Vec::new();
        let mut costs: Vec<(usize, f64)> = (0..sites).map(|site| (0, line.between(0, site))).collect();
        for count in 1..=max_count {
            if count > 1 {
                costs = smawk::online_column_minima(0.0, sites, |_, before, site| {
                    costs[before].1 + line.between(before, site)
                });
            }
            let total = |site: usize| costs[site].1 + line.offset(site, site, sites - 1);
            last.push((0..sites).min_by(|&a, &b| total(a).total_cmp(&total(b))).unwrap_or(0));
            previous.push(costs.iter().map(|&(before, _)| before as u32).collect());
        }
        Self { previous, last }
    }

    /// The best choice of at most `count` ≥ 1 points, as indices into the weights.
    pub fn best(&self, count: usize) -> Vec<usize> {
        let mut site = self.last[count - 1];
        let mut chosen = Vec::new();
        for previous in self.previous[..count].iter().rev() {
            if site > 0 {
                chosen.push(site - 1);
                site = previous[site] as usize;
            }
        }
        chosen
    }
}

/// The weight, and the weight times the position, of the points up to each site.
struct Line(Vec<PrefixSum>);

#[derive(Clone, Copy, Default)]
struct PrefixSum {
    weight: f64,
    moment: f64,
}

impl Line {
    fn new(weights: &[f64]) -> Self {
        let mut sums = vec![PrefixSum::default()];
        for (index, weight) in weights.iter().enumerate() {
            sums.push(PrefixSum {
                weight: sums[index].weight + weight,
                moment: sums[index].moment + weight * (index + 1) as f64,
            });
        }
        Self(sums)
    }

    /// The weighted, signed distance from `site` to the points after `after` and up to `until`.
    fn offset(&self, site: usize, after: usize, until: usize) -> f64 {
        let position = (site as f64).max(0.5);
        (self.0[until].moment - self.0[after].moment) - position * (self.0[until].weight - self.0[after].weight)
    }

    /// The cost of the points between two consecutive facilities.
    fn between(&self, left: usize, right: usize) -> f64 {
        // No point lies between the midpoints of 0 and of ½ with `right`.
        let middle = left.midpoint(right);
        self.offset(left, left, middle) - self.offset(right, middle, right)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::trials::Dice;

    fn cost(weights: &[f64], chosen: impl Iterator<Item = usize> + Clone) -> f64 {
        let distance =
            |point: usize| chosen.clone().fold(point as f64 + 0.5, |least, at| least.min(at.abs_diff(point) as f64));
        weights.iter().enumerate().map(|(point, weight)| weight * distance(point)).sum()
    }

    #[test]
    fn medians_agree_with_enumeration() {
        let mut dice = Dice::new(9);
        for _ in 0..400 {
            let values = dice.pick(&[[0.0, 1.0, 2.0, 7.0], [0.0, 0.0, 0.1, 0.3], [0.0, 1e-9, 0.7, 1e9]]);
            let weights: Vec<f64> = (0..1 + dice.below(11)).map(|_| dice.pick(&values)).collect();
            let mut least = vec![f64::INFINITY; weights.len() + 1];
            for set in 0u32..1 << weights.len() {
                let best = &mut least[set.count_ones() as usize];
                *best = best.min(cost(&weights, (0..weights.len()).filter(|point| set >> point & 1 == 1)));
            }
            let medians = LineMedians::new(&weights, weights.len());
            // A routing cost is at least the total weight, so that is the scale of an error.
            let slack = 1e-12 * weights.iter().sum::<f64>();
            for (count, least) in least.iter().enumerate().skip(1) {
                let chosen = medians.best(count);
                assert!(chosen.len() <= count);
                assert!(cost(&weights, chosen.into_iter()) <= least + slack, "{count} of {weights:?}");
            }
        }
    }
}
