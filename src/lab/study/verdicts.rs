//! Tests each claim of the paper's section 6 against the measured rows.

use super::data::*;
use crate::lab::means::mean;
use crate::model::numbers::rounded;

/// One time counts as shorter than another only by this factor.
const CLEARLY: f64 = 1.1;
/// "Nearly all" spokes.
const NEARLY_ALL: f64 = 0.95;
/// Two points coincide if both detours are this close.
const COINCIDENT: f64 = 0.01;
/// Detours and line costs this close are equal.
const ROUNDING: f64 = 1e-9;
/// The gap to which the study solves.
const OPTIMALITY_GAP: f64 = 1e-6;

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
    let runs = &data.runtimes[..];
    let structures = &data.structures[..];
    let plans = &data.line_plans[..];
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
        let seconds = mean_seconds(runs.clone())?;
        let proved = runs.clone().filter(|run| run.proved).count();
        Some((seconds, format!("{} s ({proved} of {} proved)", rounded(seconds, 2), runs.count())))
    };
    let these = side(&these)?;
    let those = side(&those)?;
    Some((format!("{} against {}", these.1, those.1), by_factor(those.0 / these.0)))
}

fn cuts_help_euclidean_more(runs: &[Runtime]) -> Finding {
    let seconds = |costs, cuts| mean_seconds(runs.iter().filter(|run| (run.costs, run.cuts) == (costs, cuts)));
    let speed_up = |costs| Some(seconds(costs, "none")? / seconds(costs, "all")?);
    let euclidean = speed_up(EUCLIDEAN)?;
    let unit = speed_up(UNIT)?;
    Some((format!("speed-up {euclidean:.2} against {unit:.2}"), by_factor(euclidean / unit)))
}

/// No solve may have a bound above another's design.
fn same_optima(runs: &[Runtime]) -> Finding {
    let instances: Vec<&[Runtime]> = runs.chunk_by(|a, b| a.instance == b.instance).collect();
    let is_consistent = |runs: &&&[Runtime]| {
        runs.iter().all(|a| runs.iter().all(|b| a.lower_bound <= b.routing_cost * (1.0 + OPTIMALITY_GAP)))
    };
    let consistent = instances.iter().filter(is_consistent).count();
    let all = instances.len();
    let measured = format!("bounds and designs are consistent on {consistent} of {all} instances");
    (all > 0).then_some((measured, if consistent == all { AGREES } else { DISAGREES }))
}

fn nearly_all_spokes(rows: &[Structure]) -> Finding {
    let rows = rows.iter().filter(|row| row.costs == EUCLIDEAN);
    let shares = rows.clone().map(|row| row.spoke_share);
    let average = mean(shares.clone())?;
    let least = shares.clone().fold(1.0, f64::min);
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
    let radial = share(RADIAL)?;
    let balanced = share(BALANCED)?;
    let circular = share(CIRCULAR)?;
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
    let rival = means(rival)?;
    let spanners = means(SPANNER)?;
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
    let [min, max] = [ratios.clone().reduce(f64::min)?, ratios.reduce(f64::max)?].map(|ratio| format!("{ratio:.3}"));
    Some(if min == max { min } else { format!("{min} to {max}") })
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
        rows.clone().filter(|row| row.price_percent < 100.0 * OPTIMALITY_GAP).count(),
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

    fn run(method: &'static str, costs: &'static str, cuts: &'static str, seconds: f64) -> Runtime {
        Runtime {
            instance: costs.to_owned(),
            costs,
            links: 1,
            budget: 1.0,
            method,
            cuts,
            status: crate::model::Status::Optimal,
            proved: true,
            seconds,
            routing_cost: 10.0,
            lower_bound: 10.0,
        }
    }

    /// Rows that bear out every claim, or with `holds` false, the opposite of each.
    fn data(holds: bool) -> Data {
        let mut data = Data::default();
        let either = |claimed: f64, opposite: f64| if holds { claimed } else { opposite };
        for (costs, base, gain) in [(UNIT, 1.0, 2.0f64), (EUCLIDEAN, 100.0, 4.0)] {
            for (method, slowness) in [(MILP1, 5.0), (MILP2, 1.0)] {
                for (cuts, strength) in [("none", 0), ("orbweb", 1), ("general", 2), ("all", 3)] {
                    let seconds = base * slowness / gain.powi(strength);
                    data.runtimes.push(run(method, costs, cuts, either(seconds, 100.0 / seconds)));
                }
            }
        }
        data.runtimes[0].lower_bound = either(10.0, 11.0);
        let spoke_shares = [(UNIT, [0.9, 0.7, 0.5]), (EUCLIDEAN, [1.0, 1.0, 0.9])];
        for (costs, shares) in spoke_shares {
            for (demand, share) in DEMANDS.into_iter().zip(shares) {
                data.structures.push(Structure {
                    instance: String::new(),
                    costs,
                    demand,
                    stars: 1.0,
                    proved: true,
                    gap: 0.0,
                    routing_cost: 1.0,
                    spoke_share: either(share, 1.0 - share),
                    ring_share: 0.0,
                });
            }
        }
        let rival = (either(1.0, 3.0), either(3.0, 1.0));
        let points = [(SPANNER, (2.0, 2.0)), (GORG, (2.0, either(2.0, 2.5))), (REWARD_50, rival), (REDUCTION, rival)];
        for (method, (lightness, maximum_detour)) in points {
            let row = TradeOff {
                instance: String::new(),
                method,
                stretch: None,
                proved: true,
                average_detour: 1.0,
                maximum_detour,
                lightness,
            };
            data.trade_offs.push(row);
        }
        for demand in DEMANDS {
            let rival_cost = if demand == RADIAL { either(90.0, 110.0) } else { either(110.0, 90.0) };
            let ours = [SPANNER, GORG].map(|method| plan(method, 1.2, 100.0, true));
            let rivals = [REWARD_50, REWARD, REDUCTION].map(|method| plan(method, either(1.3, 1.1), rival_cost, true));
            data.line_plans.extend(ours.into_iter().chain(rivals).map(|plan| LineCost { demand, ..plan }));
        }
        data
    }

    #[test]
    fn each_claim_agrees_with_rows_that_bear_it_out_and_not_with_their_opposite() {
        for (holds, expected) in [(true, AGREES), (false, DISAGREES)] {
            let claims: Vec<Verdict> = all(&data(holds)).into_iter().filter(|row| row.figure != "–").collect();
            assert_eq!(claims.len(), 18);
            for claim in claims {
                assert_eq!(claim.verdict, expected, "{claim:?}");
            }
        }
    }

    #[test]
    fn a_small_difference_in_time_decides_nothing() {
        assert_eq!([2.0, 1.05, 0.5].map(by_factor), [AGREES, "no clear difference", DISAGREES]);
    }
}
