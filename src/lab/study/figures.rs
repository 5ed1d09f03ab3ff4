//! The paper's Figures 2 to 6 and the price of symmetry, from the measured rows.

use super::data::*;
use super::experiments::orb_web;
use crate::lab::means::mean;
use crate::model::{Demand, Result};
use crate::plot::{self, Axis, Chart, Point, Series};

const BUDGET_LABEL: &str = "Budget over the cost of all spokes";

/// A figure and the data behind it.
pub(super) struct Figure {
    /// The stem of its files' names.
    pub name: &'static str,
    pub heading: &'static str,
    pub caption: &'static str,
    /// What each picture adds to the stem, and its SVG.
    pub panels: Vec<(String, String)>,
    pub csv: String,
}

pub(super) fn all(data: &Data) -> Result<Vec<Figure>> {
    Ok(vec![
        demand()?,
        Figure {
            name: "figure3",
            heading: "Figure 3: solving times",
            caption: "Models (1) and (2) on HiGHS with each set of valid inequalities, and gorg's branch-and-cut, on one \
                      thread. Demand (1,1); the budget is the cost of the lightest 1.5-spanner. Webs with equally many \
                      links share a point. An unproved solve counts as its time limit.",
            panels: per_costs(|costs| runtimes(&data.runtimes, costs))?,
            csv: csv(&data.runtimes)?,
        },
        Figure {
            name: "figure4",
            heading: "Figure 4: spokes and rings in the best designs",
            caption: "The share of the spoke links and of the ring links that are built, as the mean over the sizes. \
                      Where several designs are optimal, this is the one that the solver returned.",
            panels: per_costs(|costs| structure(&data.structures, costs))?,
            csv: csv(&data.structures)?,
        },
        Figure {
            name: "figure5",
            heading: "Figure 5: detours and building cost",
            caption: "Euclidean webs under all three demands. Spanners have stretch 1.25, 1.5 and 2, and GORG has the \
                      cost of each lightest spanner as its budget. The second picture shows only these.",
            panels: vec![
                (String::new(), trade_off("All assignments", &data.trade_offs, &ASSIGNMENTS).svg()?),
                (
                    "-designs".to_owned(),
                    trade_off("Spanners and GORG", &data.trade_offs, &[SPANNER, GORG, GREEDY]).svg()?,
                ),
            ],
            csv: csv(&data.trade_offs)?,
        },
        Figure {
            name: "figure6",
            heading: "Figure 6: line cost and average detour",
            caption: "The cost model on the tree-based pool of each assignment, with 70 passengers per vehicle. Spanners \
                      have stretch 1.25, and GORG has the cost of the lightest as its budget.",
            panels: per_demand(|demand| line_costs(&data.line_plans, demand).svg())?,
            csv: csv(&data.line_plans)?,
        },
        Figure {
            name: "symmetry",
            heading: "The price of symmetry",
            caption: "By how much the routing cost of the best rotationally symmetric design exceeds that of the best \
                      design, on the instances of Figure 4, as the mean over the sizes.",
            panels: vec![(String::new(), symmetry(&data.symmetry).svg()?)],
            csv: csv(&data.symmetry)?,
        },
    ])
}

fn per_costs(chart: impl Fn(&str) -> Chart) -> Result<Vec<(String, String)>> {
    ["a", "b"].iter().zip(COSTS).map(|(letter, costs)| Ok((letter.to_string(), chart(costs).svg()?))).collect()
}

fn per_demand(svg: impl Fn(&str) -> Result<String>) -> Result<Vec<(String, String)>> {
    DEMANDS.iter().map(|demand| Ok((format!("-{}", demand.replace(',', "-")), svg(demand)?))).collect()
}

fn costs_name(costs: &str) -> &'static str {
    if costs == UNIT { "Unit costs" } else { "Euclidean costs" }
}

fn demand() -> Result<Figure> {
    #[derive(serde::Serialize)]
    struct ListedPair {
        instance: String,
        from: String,
        to: String,
        demand: f64,
    }
    let web = |demand: &str| orb_web((5, 5), EUCLIDEAN, demand);
    let mut rows = Vec::new();
    for demand in DEMANDS {
        let web = web(demand)?;
        let id = |stop: usize| web.stops[stop].id.clone();
        let row = |pair: &Demand| ListedPair {
            instance: web.name.clone(),
            from: id(pair.from),
            to: id(pair.to),
            demand: pair.amount,
        };
        rows.extend(web.demand.iter().map(row));
    }
    Ok(Figure {
        name: "figure2",
        heading: "Figure 2: demand",
        caption: "The three demands (d_r, d_s) on the 5 × 5 orb-web. Darker arcs have more passengers.",
        panels: per_demand(|demand| Ok(plot::demand_map(&web(demand)?, &format!("Demand ({demand})"))))?,
        csv: csv(&rows)?,
    })
}

fn runtimes(runs: &[Runtime], costs: &str) -> Chart {
    let mut link_counts: Vec<usize> = runs.iter().map(|run| run.links).collect();
    link_counts.sort_unstable();
    link_counts.dedup();
    let series = |name: String, method: &str, cuts: &str| {
        let points = link_counts.iter().filter_map(|&links| {
            let mut runs =
                runs.iter().filter(|run| (run.costs, run.method, run.cuts, run.links) == (costs, method, cuts, links));
            Some(Point {
                x: links as f64,
                y: mean_seconds(runs.clone())?,
                proved: runs.all(|run| run.proved),
                shade: None,
            })
        });
        Series::line(name, points).marked(0.9)
    };
    let models = [("(1)", MILP1), ("(2)", MILP2)].into_iter();
    Chart::new(costs_name(costs), Axis::linear("Links"), Axis::log("Time (s)"))
        .with(
            models.flat_map(|(model, method)| {
                CUTS.map(|cuts| series(format!("model {model}, cuts: {cuts}"), method, cuts))
            }),
        )
        .with([series("gorg's branch-and-cut".to_owned(), BRANCH_AND_CUT, "default")])
}

/// The mean value at each budget, from `(budget, value, proved)`.
fn over_budgets(name: String, rows: impl Iterator<Item = (f64, f64, bool)> + Clone) -> Series {
    let points = STARS.iter().enumerate().filter_map(|(place, &stars)| {
        let mut rows = rows.clone().filter(|row| row.0 == stars);
        Some(Point {
            x: place as f64,
            y: mean(rows.clone().map(|row| row.1))?,
            proved: rows.all(|row| row.2),
            shade: None,
        })
    });
    Series::line(name, points).marked(1.0)
}

fn budget_axis() -> Axis {
    Axis::categories(BUDGET_LABEL, STARS.iter().map(f64::to_string).collect())
}

fn structure(rows: &[Structure], costs: &str) -> Chart {
    let series = |kind: &str, share: fn(&Structure) -> f64| {
        DEMANDS.map(|demand| {
            let rows = rows.iter().filter(|row| (row.costs, row.demand) == (costs, demand));
            over_budgets(format!("{kind}, demand ({demand})"), rows.map(|row| (row.stars, share(row), row.proved)))
        })
    };
    Chart::new(costs_name(costs), budget_axis(), Axis::linear("Share built").including(0.0).including(1.0))
        .with(series("spokes", |row| row.spoke_share))
        .with(series("rings", |row| row.ring_share))
}

fn symmetry(rows: &[Symmetry]) -> Chart {
    let series = |costs: &str, demand: &str| {
        let rows = rows.iter().filter(|row| (row.costs, row.demand) == (costs, demand));
        over_budgets(
            format!("{}, demand ({demand})", costs_name(costs)),
            rows.map(|row| (row.stars, row.price_percent, row.proved)),
        )
    };
    Chart::new("The price of symmetry", budget_axis(), Axis::linear("Excess routing cost (%)").including(0.0))
        .with(COSTS.iter().flat_map(|costs| DEMANDS.map(|demand| series(costs, demand))))
}

/// Spanners get larger markers and the greedy ones smaller, so that all show where they coincide with GORG.
fn method_series(method: &str, points: impl Iterator<Item = Point>) -> Series {
    Series::points(method, points).marked(match method {
        SPANNER => 2.0,
        GORG => 1.3,
        GREEDY => 0.6,
        _ => 1.0,
    })
}

fn trade_off(title: &str, rows: &[TradeOff], methods: &[&str]) -> Chart {
    let point = |row: &TradeOff| Point {
        x: row.average_detour,
        y: row.maximum_detour,
        proved: row.proved,
        shade: Some(row.lightness),
    };
    let series = |&method: &&str| method_series(method, rows.iter().filter(|row| row.method == method).map(point));
    Chart::new(title, Axis::log("Average detour"), Axis::log("Maximum detour"))
        .with(methods.iter().map(series))
        .shaded_by("Building cost / MST")
}

fn line_costs(rows: &[LineCost], demand: &str) -> Chart {
    let point = |row: &LineCost| Point { x: row.average_detour, y: row.line_cost, proved: row.proved, shade: None };
    let series = |method| {
        method_series(method, rows.iter().filter(|row| (row.demand, row.method) == (demand, method)).map(point))
    };
    Chart::new(format!("Demand ({demand})"), Axis::log("Average detour"), Axis::log("Line cost"))
        .with(ASSIGNMENTS.map(series))
}
