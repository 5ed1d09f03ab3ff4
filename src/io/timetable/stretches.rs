//! Finds the stretches along which the same patterns run together.

use std::collections::BTreeMap;

use super::patterns::{Call, Pattern};

/// A sequence of calls with all patterns that make it. One more call at either end would lose one of them.
pub(super) struct Stretch {
    /// Each pattern, and its call at which the stretch begins.
    pub members: Vec<(usize, usize)>,
    pub hops: usize,
}

/// For any ride, one of them has it and just those of `patterns` that make it. These are the maximal repeats of the calls.
pub(super) fn stretches(patterns: &[Pattern]) -> Vec<Stretch> {
    let call = |(pattern, start): (usize, usize), offset: isize| {
        patterns[pattern].calls.get(start.checked_add_signed(offset)?)
    };
    let by_call = |members: Vec<(usize, usize)>, offset: usize| {
        let mut groups: BTreeMap<&Call, Vec<_>> = BTreeMap::new();
        for member in members {
            call(member, offset as isize).into_iter().for_each(|call| groups.entry(call).or_default().push(member));
        }
        groups.into_values()
    };
    let agree = |members: &[(usize, usize)], offset: isize| {
        call(members[0], offset).is_some()
            && members.iter().all(|&member| call(member, offset) == call(members[0], offset))
    };
    let starts =
        (0..patterns.len()).flat_map(|pattern| (0..patterns[pattern].hops.len()).map(move |start| (pattern, start)));
    let mut open: Vec<Stretch> = by_call(starts.collect(), 0).map(|members| Stretch { members, hops: 0 }).collect();
    let mut found = Vec::new();
    while let Some(Stretch { members, mut hops }) = open.pop() {
        // The stretch that begins a call earlier covers these, and all parts of them.
        if agree(&members, -1) {
            continue;
        }
        while agree(&members, hops as isize + 1) {
            hops += 1;
        }
        open.extend(by_call(members.clone(), hops + 1).map(|members| Stretch { members, hops: hops + 1 }));
        found.extend((hops > 0).then_some(Stretch { members, hops }));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::timetable::patterns::Hop;
    use crate::model::trials::Dice;

    #[test]
    fn every_ride_has_a_stretch_with_just_the_patterns_that_make_it() {
        for seed in 0..300 {
            let mut dice = Dice::new(seed);
            let mut pattern = |line| {
                let call = |_| Call { station: dice.below(3), may_board: true, may_alight: true };
                let calls: Vec<Call> = (0..2 + (seed as usize + line) % 5).map(call).collect();
                let hops = vec![Hop::default(); calls.len() - 1];
                Pattern { line, project: None, calls, platforms: Vec::new(), hops, more_often: Vec::new() }
            };
            let patterns: Vec<Pattern> = (0..4).map(&mut pattern).collect();
            let found = stretches(&patterns);
            let starts: Vec<(usize, usize)> =
                (0..4).flat_map(|own| (0..patterns[own].hops.len()).map(move |start| (own, start))).collect();
            let ride = |(own, start): (usize, usize), hops: usize| patterns[own].calls.get(start..=start + hops);
            for (&first, hops) in starts.iter().flat_map(|first| (1..6).map(move |hops| (first, hops))) {
                let makers: Vec<_> =
                    starts.iter().copied().filter(|&other| ride(other, hops) == ride(first, hops)).collect();
                let has_it = |stretch: &Stretch| {
                    (0..(stretch.hops + 1).saturating_sub(hops)).any(|offset| {
                        stretch.members.iter().map(|&(own, start)| (own, start + offset)).eq(makers.iter().copied())
                    })
                };
                assert!(ride(first, hops).is_none() || found.iter().any(has_it), "seed {seed}");
            }
        }
    }
}
