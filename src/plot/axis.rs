//! A chart's axes: their range and their ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;

use crate::model::numbers::rounded;

const MAX_TICKS: usize = 8;
/// The share of the data's span left free at each end, so that no marker sits on the frame.
const PADDING: f64 = 0.04;
/// Data that span less than this share of their size count as one value, since ticks could not tell them apart.
const MIN_SPAN: f64 = 1e-8;

#[derive(Clone, Debug)]
enum Kind {
    Linear,
    Log,
    Categories(Vec<String>),
}

/// An axis that spans the data.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub(super) label: String,
    kind: Kind,
    included: Vec<f64>,
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), kind: Kind::Linear, included: Vec::new() }
    }

    /// Leaves out points that are not positive.
    pub fn log(label: impl Into<String>) -> Self {
        Self { kind: Kind::Log, ..Self::linear(label) }
    }

    /// Names the places 0, 1, 2 and so on.
    pub fn categories(label: impl Into<String>, names: Vec<String>) -> Self {
        let included = vec![-0.4, names.len() as f64 - 0.6];
        Self { label: label.into(), kind: Kind::Categories(names), included }
    }

    /// Widens the axis to show `value`.
    pub fn including(mut self, value: f64) -> Self {
        self.included.push(value);
        self
    }

    /// Where `value` lies on the drawn scale, if anywhere.
    pub(super) fn place(&self, value: f64) -> Option<f64> {
        Some(if matches!(self.kind, Kind::Log) { value.log10() } else { value }).filter(|place| place.is_finite())
    }

    /// The scale that shows all `places`.
    pub(super) fn scale(&self, places: impl Iterator<Item = f64>) -> Scale {
        let places = places.chain(self.included.iter().filter_map(|&value| self.place(value)));
        let (low, high) = extent(places).unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        let padding = match self.kind {
            _ if high - low > MIN_SPAN * size => PADDING * (high - low),
            Kind::Linear if size > 0.0 => PADDING * size,
            _ => 0.5,
        };
        let range = low - padding..high + padding;
        let even = |range: Range<f64>| RangedCoordf64::from(range).key_points(MAX_TICKS);
        // Adding and removing a large number clears the residue that repeated steps leave in place of zero.
        let label = |value: f64| rounded((value + 1e3 * padding) - 1e3 * padding, 10);
        let ticks = match &self.kind {
            Kind::Linear => even(range.clone()).into_iter().map(|value| (value, label(value))).collect(),
            Kind::Log => {
                let values = log_ticks(&range).unwrap_or_else(|| even(10f64.powf(range.start)..10f64.powf(range.end)));
                values.into_iter().map(|value| (value.log10(), rounded(value, 10))).collect()
            }
            Kind::Categories(names) => names.iter().enumerate().map(|(at, name)| (at as f64, name.clone())).collect(),
        };
        Scale { range, ticks }
    }
}

/// The least and the greatest of `values`.
pub(super) fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// Powers of ten, with their doubles and quintuples on a short range; none where these are too few.
fn log_ticks(exponents: &Range<f64>) -> Option<Vec<f64>> {
    let decades = exponents.end - exponents.start;
    let factors: &[f64] = if decades > 3.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
    let ticks: Vec<f64> = (exponents.start.floor() as i32..=exponents.end.ceil() as i32)
        .step_by(decades as usize / MAX_TICKS + 1)
        .flat_map(|exponent| factors.iter().map(move |factor| factor * 10f64.powi(exponent)))
        .filter(|value| exponents.contains(&value.log10()))
        .collect();
    (ticks.len() >= 3).then_some(ticks)
}

/// An axis fitted to its data.
#[derive(Clone, Debug)]
pub(super) struct Scale {
    range: Range<f64>,
    ticks: Vec<(f64, String)>,
}

impl Scale {
    pub fn label(&self, place: f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == place).map(|tick| tick.1.clone()).unwrap_or_default()
    }

    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.ticks.iter().map(|tick| tick.1.as_str())
    }
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, place: &f64, pixels: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range.clone()).map(place, pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks.iter().map(|tick| tick.0).collect() }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}
