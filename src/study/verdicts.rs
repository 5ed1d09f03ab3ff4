//! Tests each claim of the paper's section 6 against the measured rows.

use super::data::*;
use crate::plot::rounded;

/// One time counts as shorter than another only by this factor.
const CLEARLY: f64 = 1.1;
/// "Nearly all" spokes.
const NEARLY_ALL: f64 = 0.95;
/// Two points coincide if both detours are this close.
const COINCIDENT: f64 = 0.01;
const ROUNDING: f64 = 1e-9;

const AGREES: &str = "agrees";
const DISAGREES: &str = "disagrees";

#[derive(Clone, Debug, serde::Serialize)]
pub(super) struct Verdict {
    pub figure: &'static str,
    pub claim: &'static str,
    pub measured: String,
    pub verdict: &'static str,
}

/// What was measured and what follows from it; nothing without data.
type Finding = Option<(String, &'static str)>;

pub(super) fn all(data: &Data) -> Vec<Verdict> {
    let (runs, structures, plans) = (&data.runtimes[..], &data.structures[..], &data.line_plans[..]);
    let with_cuts = |cuts: &'static str| move |run: &Runtime| run.method != BRANCH_AND_CUT && run.cuts == cuts;
    let milp_on = |costs: &'static str| move |run: &Runtime| run.method != BRANCH_AND_CUT && run.costs == costs;
    let findings = [
        ("3", "Model (2) is faster than model (1)", faster(runs, |run| run.method == MILP2, |run| run.method == MILP1)),
        ("3", "Valid inequalities are faster than none", faster(runs, with_cuts("all"), with_cuts("none"))),
        (
            "3",
            "The general cuts help more than the orb-web ones",
            faster(runs, with_cuts("general"), with_cuts("orbweb")),
        ),
        (
            "3",
            "Both sets together are faster than the general cuts",
            faster(runs, with_cuts("all"), with_cuts("general")),
        ),
        ("3", "Cuts help more with Euclidean than with unit costs", cuts_help_euclidean_more(runs)),
        ("3", "Unit costs are faster than Euclidean ones", faster(runs, milp_on(UNIT), milp_on(EUCLIDEAN))),
        ("3", "(A check) All methods find the same optimum", same_optima(runs)),
        ("4", "Euclidean optima keep nearly all spokes", nearly_all_spokes(structures)),
        ("4", "Only demand (0,1) makes a Euclidean optimum drop a spoke", only_circular_drops_spokes(structures)),
        ("4", "Unit-cost optima keep most spokes for demand (1,0), fewest for (0,1)", spokes_follow_demand(structures)),
        ("5", "Lightest spanners and GORG coincide", coincide(&data.trade_offs)),
        (
            "5",
            "REWARD (g = 50) builds less than spanners, at a larger maximum detour",
            cheap_but_unfair(&data.trade_offs, REWARD_50),
        ),
        (
            "5",
            "REDUCTION builds less than spanners, at a larger maximum detour",
            cheap_but_unfair(&data.trade_offs, REDUCTION),
        ),
        ("6", "Spanners and GORG have a lower average detour than REWARD (g = 50) and REDUCTION", lower_detour(plans)),
        ("6", "Both dominate REWARD (g = 50) for demands (1,1) and (0,1)", dominate(plans, REWARD_50)),
        ("6", "Both dominate REDUCTION for demands (1,1) and (0,1)", dominate(plans, REDUCTION)),
        ("6", "Both dominate REWARD for these demands with gorg's g = 0.5 too", dominate(plans, REWARD)),
        ("6", "For demand (1,0), REWARD or REDUCTION has a lower line cost than both", cheaper_for_radial(plans)),
        ("–", "The price of symmetry with unit costs", price_of_symmetry(&data.symmetry, UNIT)),
        ("–", "The price of symmetry with Euclidean costs", price_of_symmetry(&data.symmetry, EUCLIDEAN)),
    ];
    let verdict = |(figure, claim, finding): (_, _, Finding)| {
        let (measured, verdict) = finding.unwrap_or(("no data".to_owned(), "not measured"));
        Verdict { figure, claim, measured, verdict }
    };
    findings.into_iter().map(verdict).collect()
}

fn by_factor(factor: f64) -> &'static str {
    match factor {
        _ if factor >= CLEARLY => AGREES,
        _ if factor <= 1.0 / CLEARLY => DISAGREES,
        _ => "no clear difference",
    }
}

fn by_count(holding: usize, all: usize) -> &'static str {
    match holding {
        0 => DISAGREES,
        _ if holding == all => AGREES,
        _ => "agrees in part",
    }
}

fn unproved(proofs: impl Iterator<Item = bool>) -> String {
    let proofs: Vec<bool> = proofs.collect();
    match proofs.iter().filter(|&&proved| !proved).count() {
        0 => String::new(),
        open => format!("; {open} of {} unproved", proofs.len()),
    }
}

fn faster(runs: &[Runtime], these: impl Fn(&Runtime) -> bool, those: impl Fn(&Runtime) -> bool) -> Finding {
    let side = |chosen: &dyn Fn(&Runtime) -> bool| {
        let runs = runs.iter().filter(|run| chosen(run));
        let (seconds, proved) = (mean_seconds(runs.clone())?, runs.clone().filter(|run| run.proved).count());
        Some((seconds, format!("{} s ({proved} of {} proved)", rounded(seconds, 2), runs.count())))
    };
    let (these, those) = (side(&these)?, side(&those)?);
    Some((format!("{} against {}", these.1, those.1), by_factor(those.0 / these.0)))
}

fn cuts_help_euclidean_more(runs: &[Runtime]) -> Finding {
    let seconds = |costs, cuts| mean_seconds(runs.iter().filter(|run| (run.costs, run.cuts) == (costs, cuts)));
    let speed_up = |costs| Some(seconds(costs, "none")? / seconds(costs, "all")?);
    let (euclidean, unit) = (speed_up(EUCLIDEAN)?, speed_up(UNIT)?);
    Some((format!("speed-up {euclidean:.2} against {unit:.2}"), by_factor(euclidean / unit)))
}

/// No solve may have a bound above another's design.
fn same_optima(runs: &[Runtime]) -> Finding {
    let instances: Vec<&[Runtime]> = runs.chunk_by(|a, b| a.instance == b.instance).collect();
    let is_consistent =
        |runs: &&&[Runtime]| runs.iter().all(|a| runs.iter().all(|b| a.lower_bound <= b.routing_cost * (1.0 + 1e-6)));
    let (consistent, all) = (instances.iter().filter(is_consistent).count(), instances.len());
    let measured = format!("bounds and designs are consistent on {consistent} of {all} instances");
    (all > 0).then_some((measured, if consistent == all { AGREES } else { DISAGREES }))
}

fn nearly_all_spokes(rows: &[Structure]) -> Finding {
    let rows = rows.iter().filter(|row| row.costs == EUCLIDEAN);
    let shares = rows.clone().map(|row| row.spoke_share);
    let (average, least) = (mean(shares.clone())?, shares.clone().fold(1.0, f64::min));
    let measured = format!(
        "{:.1} % of the spoke links on average, {:.1} % at least, all in {} of {} designs{}",
        100.0 * average,
        100.0 * least,
        shares.clone().filter(|&share| share == 1.0).count(),
        shares.count(),
        unproved(rows.map(|row| row.proved))
    );
    Some((measured, if average >= NEARLY_ALL { AGREES } else { DISAGREES }))
}

fn only_circular_drops_spokes(rows: &[Structure]) -> Finding {
    let rows = rows.iter().filter(|row| row.costs == EUCLIDEAN);
    rows.clone().find(|row| row.demand == CIRCULAR)?;
    let dropping = |demand| rows.clone().filter(|row| row.demand == demand && row.spoke_share < 1.0).count();
    let counts = DEMANDS.map(|demand| format!("{} for ({demand})", dropping(demand))).join(", ");
    let measured = format!("designs without some spoke link: {counts}{}", unproved(rows.clone().map(|row| row.proved)));
    Some((measured, if dropping(RADIAL) + dropping(BALANCED) == 0 { AGREES } else { DISAGREES }))
}

fn spokes_follow_demand(rows: &[Structure]) -> Finding {
    let rows = rows.iter().filter(|row| row.costs == UNIT);
    let share = |demand| mean(rows.clone().filter(|row| row.demand == demand).map(|row| 100.0 * row.spoke_share));
    let (radial, balanced, circular) = (share(RADIAL)?, share(BALANCED)?, share(CIRCULAR)?);
    let measured = format!(
        "{radial:.1} % for (1,0), {balanced:.1} % for (1,1), {circular:.1} % for (0,1){}",
        unproved(rows.clone().map(|row| row.proved))
    );
    let holding = usize::from(radial > balanced.max(circular)) + usize::from(circular < balanced.min(radial));
    Some((measured, by_count(holding, 2)))
}

fn coincide(rows: &[TradeOff]) -> Finding {
    let spanner_of = |best: &TradeOff| {
        rows.iter().find(|row| (&row.instance, row.stretch, row.method) == (&best.instance, best.stretch, SPANNER))
    };
    let pairs = rows.iter().filter(|row| row.method == GORG).filter_map(|best| Some((best, spanner_of(best)?)));
    let apart = |a: f64, b: f64| a.max(b) / a.min(b) - 1.0;
    let distances: Vec<[f64; 2]> = (pairs.clone())
        .map(|(a, b)| [apart(a.average_detour, b.average_detour), apart(a.maximum_detour, b.maximum_detour)])
        .collect();
    let largest = |axis: usize| distances.iter().map(|distance| 100.0 * distance[axis]).reduce(f64::max);
    let close = distances.iter().filter(|distance| distance.iter().all(|&part| part <= COINCIDENT)).count();
    let measured = format!(
        "{close} of {} pairs are within 1 % in both detours; they differ by up to {:.1} % in the average and {:.1} % in the maximum{}",
        distances.len(),
        largest(0)?,
        largest(1)?,
        unproved(pairs.map(|pair| pair.0.proved))
    );
    Some((measured, by_count(close, distances.len())))
}

fn cheap_but_unfair(rows: &[TradeOff], rival: &str) -> Finding {
    let means = |method: &str| {
        let rows = rows.iter().filter(|row| row.method == method);
        Some((mean(rows.clone().map(|row| row.lightness))?, mean(rows.map(|row| row.maximum_detour))?))
    };
    let (rival, spanners) = (means(rival)?, means(SPANNER)?);
    let measured = format!(
        "mean building cost {:.2} against {:.2} times the MST's; mean maximum detour {:.2} against {:.2}",
        rival.0, spanners.0, rival.1, spanners.1
    );
    Some((measured, by_count(usize::from(rival.0 < spanners.0) + usize::from(rival.1 > spanners.1), 2)))
}

/// Each plan on a spanner or a GORG design, with each plan of `rivals` for the same one of `demands`.
fn contests<'a>(plans: &'a [LineCost], rivals: &[&str], demands: &[&str]) -> Vec<(&'a LineCost, &'a LineCost)> {
    let ours = plans.iter().filter(|plan| [SPANNER, GORG].contains(&plan.method) && demands.contains(&plan.demand));
    let pairs = ours.flat_map(|ours| plans.iter().map(move |rival| (ours, rival)));
    pairs.filter(|(ours, rival)| rival.demand == ours.demand && rivals.contains(&rival.method)).collect()
}

/// The range of the rivals' values over ours.
fn ratios(contests: &[(&LineCost, &LineCost)], value: fn(&LineCost) -> f64) -> Option<String> {
    let ratios = contests.iter().map(|(ours, rival)| value(rival) / value(ours));
    let [least, most] = [ratios.clone().reduce(f64::min)?, ratios.reduce(f64::max)?].map(|ratio| format!("{ratio:.3}"));
    Some(if least == most { least } else { format!("{least} to {most}") })
}

fn open_contests(contests: &[(&LineCost, &LineCost)]) -> String {
    unproved(contests.iter().map(|(ours, rival)| ours.proved && rival.proved))
}

fn lower_detour(plans: &[LineCost]) -> Finding {
    let contests = contests(plans, &[REWARD_50, REDUCTION], &DEMANDS);
    let won = contests.iter().filter(|(ours, rival)| ours.average_detour < rival.average_detour - ROUNDING).count();
    let range = ratios(&contests, |plan| plan.average_detour)?;
    Some((
        format!("in {won} of {} comparisons; the rival's detour is {range} times theirs", contests.len()),
        by_count(won, contests.len()),
    ))
}

fn dominate(plans: &[LineCost], rival: &str) -> Finding {
    let contests = contests(plans, &[rival], &[BALANCED, CIRCULAR]);
    let no_worse = |a: &LineCost, b: &LineCost| {
        a.average_detour <= b.average_detour + ROUNDING && a.line_cost <= b.line_cost + ROUNDING
    };
    let won = contests.iter().filter(|(ours, rival)| no_worse(ours, rival) && !no_worse(rival, ours)).count();
    let measured = format!(
        "in {won} of {} comparisons; the rival's line cost is {} times theirs, its detour {} times{}",
        contests.len(),
        ratios(&contests, |plan| plan.line_cost)?,
        ratios(&contests, |plan| plan.average_detour)?,
        open_contests(&contests)
    );
    Some((measured, by_count(won, contests.len())))
}

/// The paper says REWARD, but which of the two procedures its figure calls so is unknown.
fn cheaper_for_radial(plans: &[LineCost]) -> Finding {
    let [reward, reduction] = [REWARD_50, REDUCTION].map(|rival| contests(plans, &[rival], &[RADIAL]));
    let measured = format!(
        "REWARD (g = 50) costs {} times as much, REDUCTION {} times{}",
        ratios(&reward, |plan| plan.line_cost)?,
        ratios(&reduction, |plan| plan.line_cost)?,
        open_contests(&[&reward[..], &reduction[..]].concat())
    );
    let is_cheaper =
        |contests: &Vec<(&LineCost, &LineCost)>| contests.iter().all(|(ours, rival)| rival.line_cost < ours.line_cost);
    Some((measured, if [reward, reduction].iter().any(is_cheaper) { AGREES } else { DISAGREES }))
}

fn price_of_symmetry(rows: &[Symmetry], costs: &str) -> Finding {
    let rows = rows.iter().filter(|row| row.costs == costs);
    let dearest = rows.clone().max_by(|a, b| a.price_percent.total_cmp(&b.price_percent))?;
    let measured = format!(
        "{:.1} % on average; none in {} of {} cases; the largest is {:.1} %, on {} at {}star{}",
        mean(rows.clone().map(|row| row.price_percent))?,
        rows.clone().filter(|row| row.price_percent < 1e-4).count(),
        rows.clone().count(),
        dearest.price_percent,
        dearest.instance,
        dearest.stars,
        unproved(rows.map(|row| row.proved))
    );
    Some((measured, "left open by the paper"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plan(method: &'static str, average_detour: f64, line_cost: f64, proved: bool) -> LineCost {
        let instance = String::new();
        LineCost {
            instance,
            demand: BALANCED,
            method,
            proved,
            average_detour,
            pool_size: 1,
            line_cost,
            line_cost_bound: 0.0,
        }
    }

    #[test]
    fn without_data_nothing_is_claimed() {
        assert!(all(&Data::default()).iter().all(|verdict| verdict.verdict == "not measured"));
    }

    #[test]
    fn dominance_follows_the_rows_and_names_what_is_unproved() {
        let against = |detour, cost| {
            let plans =
                [plan(SPANNER, 1.1, 100.0, true), plan(GORG, 1.0, 90.0, false), plan(REDUCTION, detour, cost, true)];
            dominate(&plans, REDUCTION).unwrap()
        };
        assert_eq!(against(1.2, 110.0).1, AGREES);
        assert_eq!(against(1.2, 95.0).1, "agrees in part");
        assert_eq!(against(1.2, 80.0).1, DISAGREES);
        assert!(against(1.2, 80.0).0.ends_with("1 of 2 unproved"));
    }

    #[test]
    fn a_small_difference_in_time_decides_nothing() {
        assert_eq!([2.0, 1.05, 0.5].map(by_factor), [AGREES, "no clear difference", DISAGREES]);
    }
}
