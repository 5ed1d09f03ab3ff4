//! Exponential backoff for a costly family that has not paid for its time.

/// A family is tried at least this often, since the point changes, and with it what the family can find.
const MAX_ROUNDS: u32 = 15;
/// A family pays if it adds at least this share of the gain that the others do for the same work.
const MIN_YIELD: f64 = 0.25;

/// The estimated gain of a round so far, and the arcs that it has scanned.
#[derive(Clone, Copy)]
pub(super) struct Yield {
    pub gain: f64,
    pub arcs: usize,
}

#[derive(Default)]
pub(super) struct Pause {
    /// These two are in rounds.
    length: u32,
    left: u32,
}

impl Pause {
    /// Counts a round in which the family is due.
    pub fn skips_round(&mut self) -> bool {
        let is_paused = self.left > 0;
        self.left = self.left.saturating_sub(1);
        is_paused
    }

    /// Takes note of the round `before` and `after` the family ran.
    pub fn record(&mut self, before: Yield, after: Yield) {
        let (gain, arcs) = (after.gain - before.gain, after.arcs - before.arcs);
        let has_paid = gain * before.arcs as f64 >= MIN_YIELD * before.gain * arcs as f64;
        self.length = if has_paid { 0 } else { (2 * self.length + 1).min(MAX_ROUNDS) };
        self.left = self.length;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pause_grows_up_to_its_limit_and_ends_once_the_family_pays() {
        let mut pause = Pause::default();
        let lengths = [false, false, false, false, false, true, false].map(|has_paid| {
            pause.record(Yield { gain: 8.0, arcs: 10 }, Yield { gain: if has_paid { 11.0 } else { 9.0 }, arcs: 20 });
            (0..).take_while(|_| pause.skips_round()).count()
        });
        assert_eq!(lengths, [1, 3, 7, 15, 15, 0, 1]);
    }
}
