//! Who gains from a design, compared with today's network.

use gorg_cuts::TOLERANCE;

use crate::model::{Demand, Instance};

/// What a design gains for the passengers who set out from one stop.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct OriginGain {
    /// An index into [`Instance::stops`].
    pub stop: usize,
    /// All who set out there. If the demand has no directions, each pair counts half at both of its stops.
    pub passengers: f64,
    /// Those of them who travel less than today, or have no route today.
    pub passengers_gaining: f64,
    /// The fall in the travel of those who can travel today.
    pub travel_saved: f64,
}

/// The passengers of a pair who go one way, with what each of them travels.
pub(crate) struct PairTravel {
    pub ends: [usize; 2],
    pub passengers: f64,
    /// Both are infinite without a route or a fallback.
    pub today: f64,
    pub with_design: f64,
}

impl PairTravel {
    /// For each passenger. Differences of rounding are none.
    pub fn saved(&self) -> f64 {
        if self.with_design < self.today * (1.0 - TOLERANCE) { self.today - self.with_design } else { 0.0 }
    }
}

impl Instance {
    /// Whether the order of a pair's stops means something.
    pub(crate) fn has_directed_demand(&self) -> bool {
        self.is_directed || self.demand.iter().any(|pair| pair.forward > 0.0 && pair.forward < pair.amount)
    }

    /// Each direction with demand, as it was listed, if a design gives the pairs these `distances`.
    pub(crate) fn travel_by_pair<'a>(&'a self, distances: &'a [f64]) -> impl Iterator<Item = PairTravel> + 'a {
        let pairs = self.demand.iter().zip(self.distances_today().iter().zip(distances));
        let directions = pairs.flat_map(|(&Demand { from, to, amount, forward, fallback }, (today, distance))| {
            let (today, with_design) = (today.min(fallback), distance.min(fallback));
            [([from, to], forward), ([to, from], amount - forward)].map(|(ends, passengers)| PairTravel {
                ends,
                passengers,
                today,
                with_design,
            })
        });
        directions.filter(|travel| travel.passengers > 0.0)
    }

    /// The largest first. There are none if nobody can travel today.
    pub(super) fn gains(&self, distances: &[f64]) -> Vec<OriginGain> {
        let has_today = self.has_fallbacks() || self.links.iter().any(|link| link.built);
        if !has_today || self.travel_by_pair(distances).all(|travel| travel.today.is_infinite()) {
            return Vec::new();
        }
        let origins = if self.has_directed_demand() { 1 } else { 2 };
        let mut gains: Vec<_> =
            (0..self.stops.len()).map(|stop| OriginGain { stop, ..OriginGain::default() }).collect();
        for travel in self.travel_by_pair(distances) {
            let (passengers, saved) = (travel.passengers / origins as f64, travel.saved());
            for &stop in &travel.ends[..origins] {
                gains[stop].passengers += passengers;
                gains[stop].passengers_gaining += if saved > 0.0 { passengers } else { 0.0 };
                gains[stop].travel_saved += if saved.is_finite() { passengers * saved } else { 0.0 };
            }
        }
        gains.retain(|gain| gain.passengers > 0.0);
        gains.sort_by(|a, b| {
            b.travel_saved.total_cmp(&a.travel_saved).then(b.passengers_gaining.total_cmp(&a.passengers_gaining))
        });
        gains
    }
}
