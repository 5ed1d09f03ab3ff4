//! Exponential backoff for a costly family that has not paid for its time.

/// A family is tried at least this often, since the point changes, and with it what the family can find.
const MAX_ROUNDS: u32 = 15;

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

    pub fn record(&mut self, has_paid: bool) {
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
            pause.record(has_paid);
            (0..).take_while(|_| pause.skips_round()).count()
        });
        assert_eq!(lengths, [1, 3, 7, 15, 15, 0, 1]);
    }
}
