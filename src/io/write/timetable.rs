//! What a design does for the trips of a timetable: as a sentence, a table and keys of the JSON.

use serde_json::{Value, json};

use super::tabular::{Cell, Table};
use crate::io::json::{Object, object};
use crate::model::timetable::MeanTrip;
use crate::model::{Appraisal, Instance};

/// The mean trip in the design, and today's if as many passengers travel then.
fn mean_trips(instance: &Instance, appraisal: &Appraisal) -> Option<(MeanTrip, Option<MeanTrip>)> {
    let trip = instance.mean_trip(&appraisal.loads, appraisal.passengers_served)?;
    let (loads, passengers) = instance.loads_today();
    let are_the_same = (passengers - appraisal.passengers_served).abs() <= 1e-9 * passengers;
    Some((trip, instance.mean_trip(loads, *passengers).filter(|_| are_the_same)))
}

pub(super) fn sentence(instance: &Instance, appraisal: &Appraisal) -> Option<String> {
    let (trip, today) = mean_trips(instance, appraisal)?;
    let saved = today.map(|today| today.minutes() - trip.minutes()).filter(|&saved| saved >= 0.005);
    let saved = saved.map(|saved| format!(", which is {saved:.2} less than today")).unwrap_or_default();
    Some(format!("A trip takes {:.2} minutes on average{saved}.", trip.minutes()))
}

pub(super) fn table(instance: &Instance, appraisal: &Appraisal) -> Option<Table> {
    type Part = (&'static str, fn(MeanTrip) -> f64);
    let parts: [Part; 6] = [
        ("Minutes walking", |trip| trip.walking),
        ("Minutes waiting", |trip| trip.waiting),
        ("Minutes riding", |trip| trip.riding),
        ("Minutes of penalty for changing", |trip| trip.transfer_penalty),
        ("Minutes in all", MeanTrip::minutes),
        ("Changes", |trip| trip.changes),
    ];
    let (trip, today) = mean_trips(instance, appraisal)?;
    let rows = parts.map(|(name, of)| {
        let figures = [today.map(of), Some(of(trip)), today.map(|today| of(today) - of(trip))];
        std::iter::once(name.into()).chain(figures.map(|figure| Cell::Number(figure, 2))).collect()
    });
    Some(Table::new(["For each trip", "Today", "With this design", "Saved"], rows))
}

/// None without a timetable.
pub(super) fn keys(instance: &Instance, appraisal: &Appraisal) -> Object {
    let Some(timetable) = &instance.timetable else { return Object::new() };
    let (trip, today) = mean_trips(instance, appraisal).unzip();
    let [before, after] = [&instance.loads_today().0, &appraisal.loads].map(|loads| instance.corridor_loads(loads));
    let corridors = timetable.corridors.iter().zip(before.into_iter().zip(after)).map(|(corridor, (before, after))| {
        let [from, to] = &corridor.ends;
        json!({"from": from, "to": to, "lines": corridor.lines, "passengers_today": before, "passengers": after})
    });
    object(json!({
        "service": {"date": timetable.date, "hours": timetable.hours},
        "mean_trip_today": today.flatten(),
        "mean_trip": trip,
        "corridors": corridors.collect::<Value>(),
    }))
}
