//! Points along a line: the one nearest to a place, and the pieces between some.

use super::geometry::Line;
use crate::model::Position;
use crate::model::geography::Metric;

/// In metres. Things that are drawn so close together are meant to touch.
pub(super) const NEAR: f64 = 0.5;

/// A point of a line.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Along {
    /// It lies between the vertex of this number and the next.
    pub step: usize,
    /// Of the way between them.
    pub share: f64,
}

impl Along {
    /// The point of `line` that is nearest to `at`, and their distance in metres.
    pub fn nearest(line: &[Position], at: Position, metric: Metric) -> (Self, f64) {
        let [east, north] = metric.scale(at);
        let metres = |to: Position| [east * metric.eastwards(at, to), north * (to.y - at.y)];
        let on_step = |(step, ends): (usize, &[Position])| {
            let ([x, y], [to_x, to_y]) = (metres(ends[0]), metres(ends[1]));
            let (dx, dy) = (to_x - x, to_y - y);
            let share = -(x * dx + y * dy) / (dx * dx + dy * dy);
            let share = if share > 0.0 { share.min(1.0) } else { 0.0 };
            (Self { step, share }, (x + share * dx).powi(2) + (y + share * dy).powi(2))
        };
        let nearest = line.windows(2).enumerate().map(on_step).min_by(|a, b| a.1.total_cmp(&b.1));
        nearest.map_or((Self { step: 0, share: 0.0 }, f64::INFINITY), |(along, square)| (along, square.sqrt()))
    }

    pub fn on(self, line: &[Position]) -> Position {
        if self.share < 1.0 { line[self.step].towards(line[self.step + 1], self.share) } else { line[self.step + 1] }
    }

    /// The metres from the start of `line`.
    pub fn metres(self, line: &[Position], metric: Metric) -> f64 {
        let step = |ends: &[Position]| metric.short_distance(ends[0], ends[1]);
        line[..=self.step].windows(2).map(step).sum::<f64>() + self.share * step(&line[self.step..])
    }
}

/// The pieces of `line` between `cuts`, which are sorted here. Each cut has a mark, and each piece comes with those at its ends.
pub(super) fn cut<T: Copy>(line: &[Position], ends: [T; 2], mut cuts: Vec<(Along, T)>) -> Vec<(Line, [T; 2])> {
    cuts.sort_by(|a, b| a.0.step.cmp(&b.0.step).then(a.0.share.total_cmp(&b.0.share)));
    cuts.push((Along { step: line.len() - 2, share: 1.0 }, ends[1]));
    let mut start = (Along { step: 0, share: 0.0 }, ends[0]);
    let piece = |end: (Along, T)| {
        let (from, mark) = std::mem::replace(&mut start, end);
        let mut points = [&[from.on(line)], &line[from.step + 1..=end.0.step], &[end.0.on(line)]].concat();
        points.dedup();
        points.resize(points.len().max(2), points[0]);
        (points, [mark, end.1])
    };
    cuts.into_iter().map(piece).collect()
}
