//! Rounds the duals of a relaxation to the whole numbers of a certificate's bound.

use gorg_check::{Problem, Row};

use super::text::Text;
use super::whole_numbers::WholeProblem;
use crate::lp::TollDuals;

/// Values are scaled up to about this, which leaves tolls room to be far larger.
const SCALED_VALUE: f64 = 1e32;
/// Finer tolls say nothing more, since they come from single precision.
const FINEST_TOLL: f64 = 1e-8;

/// What the search minimises, and so what its duals are about.
pub(super) enum Goal {
    /// The problem's own value.
    Value,
    /// The cost of a design, to show that this is above the budget. Its pairs have these places in the whole problem.
    Cost { pair_places: Vec<usize> },
}

/// The text that follows the word `bound`. `splits` are the node's rows after those of the problem.
///
/// Rounding costs each pair about one unit of the tolls, so that unit is its share of the `loss`.
pub(super) fn rounded(whole: &WholeProblem, goal: &Goal, splits: &[Row], duals: &TollDuals, loss: f64) -> Text {
    let problem = &whole.problem;
    // `factor` is what the certificate makes of a unit of the search's objective.
    let (scale, factor, pair_places, price) = match goal {
        Goal::Value => {
            let scale = (SCALED_VALUE / largest_value(problem)).log10().floor().max(0.0);
            (10i128.pow(scale as u32), 10f64.powf(scale) / whole.unit, &whole.pair_places, 0.0)
        }
        Goal::Cost { pair_places } => (0, SCALED_VALUE.sqrt() / whole.row_units[0], pair_places, 1.0),
    };
    let largest =
        duals.tolls.iter().flat_map(|toll| toll.amounts).chain(duals.levels.iter().map(|level| level.amount.abs()));
    let (sum, count) = largest.fold((0.0, 1.0), |(sum, count), amount| (sum + amount, count + 1.0));
    let terms = pair_places.len() + duals.levels.len() / 2 + 1;
    let unit = (factor * (loss / terms as f64).max(FINEST_TOLL * sum / count)).floor().max(1.0);
    let count = |amount: f64| (amount * factor / unit).round() as i128;

    let mut text = Text::default();
    text.line([scale, unit as i128]);
    let own_duals = [price + duals.budget].into_iter().chain(duals.rules.iter().copied());
    let own_duals = own_duals.zip(&whole.row_units).map(|(dual, unit)| dual * unit).enumerate();
    let of_splits = splits.iter().map(|row| dual_of_split(problem, row, duals));
    let multipliers = own_duals.chain((problem.rows.len()..).zip(of_splits));
    let multipliers = multipliers.map(|(row, dual)| (row, [(dual * factor) as i128])).filter(|(_, [count])| *count > 0);
    text.word("multipliers").sparse_list(multipliers.collect::<Vec<_>>().into_iter());

    let tolls = duals.tolls.iter().map(|toll| (pair_places[toll.pair], toll.arc, toll.amounts.map(count)));
    write_lists(&mut text, "tolls", problem.pairs.len(), tolls);
    let levels = duals.levels.iter().map(|level| (level.tree, level.stop, [count(level.amount)]));
    write_lists(&mut text, "levels", problem.tree_count(), levels);
    text
}

/// No design has a larger value.
fn largest_value(problem: &Problem) -> f64 {
    let longest: i128 = problem.links.iter().map(|link| link.length).sum();
    let travel = problem.pairs.iter().map(|pair| pair.demand as f64 * longest.max(pair.fallback.unwrap_or(0)) as f64);
    1.0 + travel.chain(problem.charges.iter().map(|&charge| charge as f64)).sum::<f64>()
}

/// The relaxation has the `row` of a split on several links as a cut, with its signs turned.
fn dual_of_split(problem: &Problem, row: &Row, duals: &TollDuals) -> f64 {
    let is_same = |(&(link, a), &(decision, b)): (&(usize, f64), &(usize, i128))| {
        problem.links[link].decision == Some(decision) && a == -b as f64
    };
    let cuts = duals.cuts.iter().filter(|cut| cut.lower == -row.limit as f64 && cut.terms.len() == row.terms.len());
    cuts.filter(|cut| cut.terms.iter().zip(&row.terms).all(is_same)).map(|cut| cut.dual).sum()
}

/// So many sparse `lists` under a `title`. Each entry names its list and its index there.
fn write_lists<const N: usize>(
    text: &mut Text,
    title: &str,
    lists: usize,
    entries: impl Iterator<Item = (usize, usize, [i128; N])>,
) {
    let mut by_list = vec![Vec::new(); lists];
    entries.filter(|entry| entry.2 != [0; N]).for_each(|(list, index, numbers)| by_list[list].push((index, numbers)));
    text.word(title).line([]);
    for mut entries in by_list {
        entries.sort_unstable_by_key(|entry| entry.0);
        text.sparse_list(entries.into_iter());
    }
}
