//! Who gains from a design: as a sentence, a table by origin, and a file with each pair.

use std::path::Path;

use serde_json::{Value, json};

use super::atomic::write_atomically;
use super::summary::Summary;
use super::tabular::{Cell, Table};
use crate::io::escape::csv_field;
use crate::io::json::without_nulls;
use crate::model::numbers::percent;
use crate::model::{Appraisal, Instance, OriginGain, Quantity, Result};

/// `None` if nobody can travel today.
pub(super) fn passengers_gaining(appraisal: &Appraisal) -> Option<f64> {
    appraisal.gain_by_origin.iter().map(|gain| gain.passengers_gaining).reduce(|sum, more| sum + more)
}

pub(super) fn gains_json(instance: &Instance, appraisal: &Appraisal) -> Value {
    let entry = |&OriginGain { stop, passengers, passengers_gaining, travel_saved }: &OriginGain| {
        without_nulls(json!({
            "origin": instance.stops[stop].id,
            "name": instance.stops[stop].name,
            "passengers": passengers,
            "passengers_gaining": passengers_gaining,
            "travel_saved": travel_saved,
        }))
    };
    appraisal.gain_by_origin.iter().map(entry).collect()
}

impl Summary<'_> {
    /// `None` if nobody gains.
    pub(super) fn gain_sentence(&self) -> Option<String> {
        let gains = &self.appraisal?.gain_by_origin;
        let gaining = passengers_gaining(self.appraisal?).filter(|&gaining| gaining > 0.0)?;
        Some(format!(
            "{} of the passengers gain.",
            percent(gaining / gains.iter().map(|gain| gain.passengers).sum::<f64>())
        ))
    }

    /// The first `count` origins. It has none if nobody gains.
    pub(crate) fn gain_table(&self, count: usize) -> Table {
        let gains =
            self.appraisal.filter(|_| self.gain_sentence().is_some()).map_or(&[][..], |known| &known.gain_by_origin);
        let units = &self.instance.units;
        Table::of_columns(
            &gains[..count.min(gains.len())],
            &[
                ("Origin", &|gain| Cell::Text(self.instance.name_and_id(gain.stop))),
                (&units.heading("Passengers", Quantity::Demand), &|gain| Cell::Amount(gain.passengers)),
                ("Who gain", &|gain| Cell::Share(gain.passengers_gaining / gain.passengers)),
                (&units.heading("Travel saved", Quantity::Travel), &|gain| Cell::Amount(gain.travel_saved)),
                (&units.heading("For each trip", Quantity::Length), &|gain| {
                    Cell::Amount(gain.travel_saved / gain.passengers)
                }),
            ],
        )
    }

    /// Writes a CSV file with what a passenger of each pair travels today and with the design. A cell is empty where there is
    /// no route.
    pub fn write_pairs(&self, path: impl AsRef<Path>) -> Result<()> {
        let (instance, distances) = (self.instance, self.instance.distances(self.design));
        let number = |value: f64| if value.is_finite() { value.to_string() } else { String::new() };
        write_atomically(path.as_ref(), |out| {
            writeln!(out, "origin,destination,origin_name,destination_name,passengers,travel_today,travel,saved")?;
            instance.travel_by_pair(&distances).try_for_each(|travel| {
                let stops = travel.ends.map(|stop| &instance.stops[stop]);
                let ids = stops.map(|stop| csv_field(&stop.id)).join(",");
                let names = stops.map(|stop| csv_field(stop.name.as_deref().unwrap_or_default())).join(",");
                let numbers =
                    [travel.passengers, travel.today, travel.with_design, travel.saved()].map(number).join(",");
                writeln!(out, "{ids},{names},{numbers}")
            })
        })
    }
}
