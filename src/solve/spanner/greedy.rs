//! The greedy spanner of an instance.

use std::sync::OnceLock;
use std::time::Instant;

use gorg_cuts::TOLERANCE;

use super::extend::extend_to_spanner;
use crate::model::orbweb::OrbWeb;
use crate::model::{
    Conditions, Control, Design, Error, Instance, Limit, Objective, Options, Proof, Result, Solution, StopTest,
};
use crate::solve::selection::select_families;

/// A design whose maximum detour is at most `stretch`, found greedily: it is light, but not proved lightest.
///
/// Starting from the existing links, it takes the links from short to long and adds each one whose ends are still more
/// than `stretch` times its length apart. Ties go to the spokes of an orb-web, and then to the cheaper link.
/// A project of which it has taken a link is then completed.
///
/// ```
/// let web = gorg::Instance::load("orbweb:3x6:euclidean:1,1")?;
/// let spanner = gorg::greedy_spanner(&web, 1.5)?;
/// assert!(web.evaluate(&spanner).maximum_detour <= 1.5 + 1e-9);
/// # Ok::<(), gorg::Error>(())
/// ```
///
/// # Errors
/// If `stretch` is below 1 or not finite, or the instance is directed.
pub fn greedy_spanner(instance: &Instance, stretch: f64) -> Result<Design> {
    greedy_until(instance, stretch, &|| false)
}

/// After a stop it takes the remaining links without a search, and so keeps the stretch.
pub(super) fn greedy_until(instance: &Instance, stretch: f64, should_stop: StopTest<'_>) -> Result<Design> {
    if !(stretch.is_finite() && stretch >= 1.0) {
        return Err(Error::invalid(format!("the stretch is {stretch}; give a finite number of at least 1")));
    }
    instance.check_is_undirected("a spanner")?;
    let mut present: Vec<bool> = instance.links.iter().map(|link| link.built).collect();
    extend_to_spanner(
        &instance.graph(&Design::complete(instance)),
        &link_order(instance),
        &mut present,
        stretch,
        should_stop,
    );
    Ok(Design::from_flags(instance, &present).with_whole_projects(instance))
}

/// The greedy spanner as a solution that claims nothing but the bound of a spanning tree.
///
/// Of `options` it needs only the time limit and the interrupt, but it refuses those that [`super::lightest_spanner`] would, since they show a mistake.
pub fn greedy_solution(instance: &Instance, stretch: f64, options: &Options) -> Result<Solution> {
    options.check()?;
    select_families(options)?;
    if options.price.is_some() || !options.rules.is_empty() || Conditions::of(options) != Conditions::default() {
        return Err(Error::invalid("the greedy spanner takes no price, no rule and no further condition"));
    }
    let started = Instant::now();
    let control = Control::new(options);
    let (is_overdue, was_stopped) = (control.grace_period(), OnceLock::new());
    let design = greedy_until(instance, stretch, &|| is_overdue() && *was_stopped.get_or_init(|| true))?;
    let limit = was_stopped.get().and(control.limit_reached()).unwrap_or(Limit::Request);
    let proof = Proof::Stopped { bound: instance.building_cost(&instance.cheapest_forest()), limit };
    let mut solution = Solution::new(instance, Objective::BuildingCost, Some(design), proof, options).without_proof();
    solution.request.stretch = Some(stretch);
    solution.request.settings.insert("method".to_owned(), "greedy".into());
    Ok(Solution { seconds: started.elapsed().as_secs_f64(), ..solution })
}

fn link_order(instance: &Instance) -> Vec<usize> {
    let links = &instance.links;
    let mut keys: Vec<f64> = links.iter().map(|link| link.length).collect();
    // A head start for spokes, since in floating point 2·sin(π/6) is less than 1.
    for &spoke in OrbWeb::recognise(instance).iter().flat_map(|web| web.spoke_links.iter().flatten()) {
        keys[spoke] = (keys[spoke] * (1.0 - TOLERANCE)).next_down();
    }
    let mut order: Vec<usize> = (0..links.len()).collect();
    order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]).then(links[a].price().total_cmp(&links[b].price())));
    order
}

#[cfg(test)]
mod tests {
    use gorg_cuts::ShortestPaths;

    use super::*;

    const STRETCHES: [f64; 6] = [1.01, 1.25, 1.5, 2.0, 3.0, 11.0];

    /// Checks the stretch, and the lightness that Theorem 2 promises on a planar graph.
    fn planar_spanner(instance: &Instance, stretch: f64) -> Design {
        let design = greedy_spanner(instance, stretch).unwrap();
        let name = instance.name();
        let lightness = instance.building_cost(&design) / instance.mst_cost();
        assert!(instance.maximum_detour(&design) <= stretch * (1.0 + TOLERANCE), "{name} at {stretch}");
        assert!(lightness <= 1.0 + 2.0 / (stretch - 1.0), "{name} at {stretch} has lightness {lightness}");
        design
    }

    fn has_all_spokes(specification: &str, stretch: f64) -> bool {
        let mut instance = Instance::load(specification).unwrap();
        // The generator lists spokes first, which would settle the ties by itself.
        instance.links.reverse();
        let design = planar_spanner(&instance, stretch);
        OrbWeb::recognise(&instance).unwrap().spoke_links.iter().flatten().all(|&spoke| design.contains(spoke))
    }

    #[test]
    fn theorem_2_bounds_the_lightness_of_planar_graphs() {
        let cities = (1..=20).map(|seed| format!("planar:{}:{seed}", 7 * seed));
        for name in cities.chain(["grid:7x9".into(), "orbweb:6x13:euclidean".into()]) {
            let instance = Instance::load(&name).unwrap();
            for stretch in STRETCHES {
                planar_spanner(&instance, stretch);
            }
            let tree = greedy_spanner(&instance, 1e6).unwrap();
            assert!((instance.building_cost(&tree) / instance.mst_cost() - 1.0).abs() < 1e-8, "{name}");
        }
    }

    #[test]
    fn corollaries_3_and_4_keep_all_spokes() {
        for (rings, stretch) in (1..=5).flat_map(|rings| STRETCHES.map(|stretch| (rings, stretch))) {
            for spokes in 3..=9 {
                assert!(has_all_spokes(&format!("orbweb:{rings}x{spokes}:unit"), stretch));
                assert!(spokes > 6 || has_all_spokes(&format!("orbweb:{rings}x{spokes}:euclidean"), stretch));
            }
        }
        assert!(!has_all_spokes("orbweb:3x7:euclidean", 2.0), "from seven spokes on, the first ring is shorter");
    }

    #[test]
    fn the_shortcuts_leave_algorithm_1_as_it_is() {
        for (seed, stretch) in (1..=10).flat_map(|seed| STRETCHES.map(|stretch| (seed, stretch))) {
            let mut instance = Instance::load(&format!("planar:30:{seed}")).unwrap();
            for link in instance.links.iter_mut().step_by(2 * seed + 1) {
                link.built = true;
            }
            let mut plain = Design::with_links(&instance, []);
            let mut search = ShortestPaths::new(30);
            for index in link_order(&instance) {
                let link = &instance.links[index];
                search.run(&instance.graph(&plain), link.from);
                if search.distances()[link.to] > stretch * link.length {
                    plain = Design::with_links(&instance, plain.links().chain([index]));
                }
            }
            assert_eq!(greedy_spanner(&instance, stretch).unwrap(), plain);
        }
    }

    #[test]
    fn built_links_count_from_the_start() {
        let mut builder = Instance::builder();
        builder.link("a", "b", 2.0).built_link("a", "c", 2.5).built_link("c", "b", 0.5).link("d", "e", 0.0);
        let instance = builder.build().unwrap();
        let links = |stretch| greedy_spanner(&instance, stretch).unwrap().links().collect::<Vec<_>>();
        assert_eq!((links(1.5), links(1.49)), (vec![1, 2, 3], vec![0, 1, 2, 3]));
        for stretch in [0.99, f64::NAN, f64::INFINITY] {
            assert!(matches!(greedy_spanner(&instance, stretch), Err(Error::Invalid(_))));
        }
    }
}
