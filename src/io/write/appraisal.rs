//! An appraisal as keys of a JSON solution.

use serde_json::{Value, json};

use super::design::ends_json;
use super::{alternatives, gains, timetable};
use crate::io::json::{Object, object, without_nulls};
use crate::model::{Appraisal, Design, Instance, Investment, Ranking, TripDetour};

const KEYS: [&str; 11] = [
    "maximum_passenger_detour",
    "to_build",
    "to_build_order",
    "not_chosen",
    "passengers_gaining",
    "gain_by_origin",
    "passengers_served",
    "passengers_by_fallback",
    "passengers_by_detour",
    "passengers_without_route",
    "worst_trips",
];

pub(crate) fn appraisal_json(instance: &Instance, design: &Design, appraisal: &Appraisal) -> Object {
    let of_timetable = timetable::keys(instance, appraisal);
    let rejected = alternatives::rejected_json(instance, design);
    let (instance, appraisal) = (instance.shown(), instance.shown_appraisal(design, appraisal));
    let classes = appraisal.passengers_by_detour.iter();
    let values: [Value; KEYS.len()] = [
        json!(appraisal.maximum_passenger_detour),
        appraisal.to_build.iter().map(|investment| investment_json(instance, investment)).collect(),
        json!(Ranking::of(&appraisal.to_build)),
        rejected,
        json!(gains::passengers_gaining(&appraisal)),
        gains::gains_json(instance, &appraisal),
        json!(appraisal.passengers_served),
        json!(appraisal.passengers_by_fallback),
        classes.map(|class| json!({"up_to": class.up_to, "passengers": class.passengers})).collect(),
        json!(appraisal.passengers_without_route),
        appraisal.worst_trips.iter().map(|trip| trip_json(instance, trip)).collect(),
    ];
    KEYS.map(str::to_owned).into_iter().zip(values).chain(of_timetable).collect()
}

/// The same keys as null, so that every solution has them.
pub(crate) fn no_appraisal_json() -> Object {
    KEYS.into_iter().map(|key| (key.to_owned(), Value::Null)).collect()
}

pub(super) fn investment_json(instance: &Instance, investment: &Investment) -> Object {
    let link_json = |&link: &usize| {
        let link = &instance.links[link];
        let mut keys = ends_json(instance, link.from, link.to);
        keys.extend(without_nulls(json!({"link_id": link.id, "link_name": link.name, "length": link.length})));
        keys
    };
    let mut keys = match &instance.links[investment.links[0]].project {
        Some(name) => {
            object(json!({"project": name, "links": investment.links.iter().map(link_json).collect::<Value>()}))
        }
        None => link_json(&investment.links[0]),
    };
    keys.extend(object(json!({"cost": investment.cost, "load": investment.load})));
    // Null stands for infinity, so a loss that is not known has no key.
    keys.extend(investment.loss_without.map(|loss| ("loss_without".to_owned(), json!(loss))));
    keys.extend(without_nulls(json!({"estimated_loss": investment.estimated_loss})));
    keys
}

fn trip_json(instance: &Instance, trip: &TripDetour) -> Object {
    let pair = &instance.demand[trip.pair];
    let mut keys = ends_json(instance, pair.from, pair.to);
    keys.extend(object(json!({
        "passengers": pair.amount,
        "distance": trip.distance,
        "least_distance": trip.least_distance,
        "detour": trip.detour(),
    })));
    keys
}
