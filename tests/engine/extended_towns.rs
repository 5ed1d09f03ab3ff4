//! Adds one-way links, fallbacks, a price and rules to a town.

use gorg::Options;
use gorg::cuts::Extension;

use crate::town::{Condition, Dice, Road, Town};

/// The oracle tries every set of links.
const MAX_ROADS: usize = 16;

impl Town {
    /// With each extension, or not.
    pub fn with_some_extensions(self, options: &mut Options, dice: &mut Dice) -> Self {
        let extensions: Vec<Extension> = Extension::ALL.iter().copied().filter(|_| dice.one_in(2)).collect();
        self.with(&extensions, options, dice)
    }

    pub fn with(mut self, extensions: &[Extension], options: &mut Options, dice: &mut Dice) -> Self {
        if extensions.contains(&Extension::Directed) {
            self.add_directions(dice);
        }
        if extensions.contains(&Extension::Fallback) {
            self.add_fallbacks(dice);
        }
        if extensions.contains(&Extension::Price) {
            let demand: f64 = self.trips.iter().map(|trip| trip.2).sum();
            let usual = demand / self.roads.len() as f64 * self.mean(|road| road.length) / self.mean(|road| road.cost);
            let price = usual * dice.pick(&[0.1, 0.3, 1.0, 3.0]);
            options.price = Some(if dice.one_in(2) { price.ceil() } else { price });
        }
        if extensions.contains(&Extension::Rules) {
            self.add_rules(dice);
        }
        options.rules = self.rules();
        if self.is_directed { self.mostly_with_routes(dice) } else { self }
    }

    fn mean(&self, value: impl Fn(&Road) -> f64) -> f64 {
        (self.roads.iter().map(value).sum::<f64>() / self.roads.len() as f64).max(0.1)
    }

    fn add_directions(&mut self, dice: &mut Dice) {
        self.is_directed = true;
        let two_way = dice.pick(&[0.0, 0.4, 0.8]);
        let has_hills = self.rotation.is_empty() && dice.one_in(2);
        for index in 0..self.roads.len() {
            let road = self.roads[index];
            let back = Road { from: road.to, to: road.from, ..road };
            if dice.share() < two_way {
                self.roads[index].two_way = true;
                self.roads[index].back = if has_hills { dice.pick(&[0.0, 0.5, 1.0, 1.0, 3.0]) } else { 1.0 };
            } else if self.roads.len() < MAX_ROADS && self.rotation.is_empty() && dice.one_in(3) {
                self.roads.push(Road { length: road.length * dice.pick(&[1.0, 2.0]), ..back });
            } else if dice.one_in(3) {
                self.roads[index] = back;
            }
        }
        let both_ways =
            self.trips.iter().flat_map(|&(from, to, amount)| [(from, to, amount), (to, from, 2.0 * amount)]);
        self.trips = both_ways.filter(|_| !dice.one_in(3)).collect();
    }

    fn add_fallbacks(&mut self, dice: &mut Dice) {
        let (usual, sparsity) = (self.mean(|road| road.length), dice.pick(&[1, 1, 2]));
        let is_whole = dice.one_in(2);
        for &(from, to, _) in &self.trips {
            let fallback = usual * dice.pick(&[0.0, 1.0, 2.0, 2.5, 3.0, 3.0, 4.0, 6.0, 100.0]);
            let fallback = if is_whole { fallback.ceil() } else { fallback };
            self.fallbacks.extend(dice.one_in(sparsity).then_some(((from, to), fallback)));
        }
    }

    fn add_rules(&mut self, dice: &mut Dice) {
        const ANY: f64 = f64::INFINITY;
        for _ in 0..dice.within(1..=3) {
            let (factors, range): (&[f64], _) = match dice.within(1..=10) {
                1 => (&[1.0], (1.0, ANY)),
                2 => (&[1.0], (-ANY, 0.0)),
                3 => (&[1.0, 1.0], (-ANY, 1.0)),
                4 => (&[1.0, 1.0, 1.0, 1.0], (-ANY, 2.0)),
                5 => (&[1.0, -1.0], (-ANY, 0.0)),
                6 => (&[2.0, 1.0, 1.0], (2.0, ANY)),
                7 => (&[1.0, 1.0, 1.0], (2.0, 2.0)),
                8 => (&[1.5, -2.0, 0.5, 1.0], (-ANY, 0.5)),
                _ => {
                    self.roads.iter_mut().for_each(|road| road.land = dice.pick(&[0.0, 1.0, 1.0, 2.0, 5.0, -1.0]));
                    let land: f64 = self.roads.iter().map(|road| road.land).sum();
                    self.most_land = Some((land * (0.3 + 0.4 * dice.share())).round());
                    continue;
                }
            };
            let mut name_a_road = || {
                let index = dice.below(self.roads.len());
                *self.roads[index].id.get_or_insert(index)
            };
            let terms = factors.iter().map(|&factor| (name_a_road(), factor)).collect();
            self.conditions.push(Condition { terms, range });
        }
    }
}
