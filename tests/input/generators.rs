//! Generated instances, and the recognition of their structure.

use std::fmt::Write;

use gorg::Instance;
use sha2::{Digest, Sha256};

use crate::{Folder, contents};

fn generated(specification: &str) -> Instance {
    Instance::load(specification).unwrap()
}

#[test]
fn orb_web_demand_follows_the_shorter_way_round() {
    let web = generated("orbweb:2x6:unit:1,3");
    let amount = |from: usize, to: usize| {
        web.demand().iter().find(|pair| (pair.from + 1, pair.to + 1) == (from, to)).unwrap().amount
    };
    assert_eq!(amount(1, 8), 20.0); // two spoke links
    assert_eq!(amount(2, 4), 34.0); // two ring links, which tie with the way through the centre
    assert_eq!(amount(2, 5), 20.0); // through the centre
    assert_eq!(amount(2, 9), 20.0); // one link of each kind
}

/// Published results name their instances by specification alone.
#[test]
fn a_specification_names_the_same_instance_in_every_release() {
    let digests =
        ["orbweb:3x5:unit:1,2.5", "parametric:5:unit", "grid:3x4", "grid:3x4:7", "planar:60:1", "planar:1200:2"].map(
            |specification| {
                let digest = Sha256::digest(contents(&generated(specification)).join("\n"));
                u32::from_be_bytes([digest[0], digest[1], digest[2], digest[3]])
            },
        );
    assert_eq!(digests, [1462972114, 765733051, 1490786362, 2415086855, 3479526685, 2868851312]);
}

#[test]
fn planar_cities_are_connected_and_have_no_crossings() {
    for (stops, seed) in [(3, 1), (4, 2), (30, 3), (300, 4)] {
        let city = generated(&format!("planar:{stops}:{seed}"));
        assert_eq!(city.minimum_spanning_tree().links().count(), stops - 1);
        let at = |stop: usize| city.stops()[stop].position.unwrap();
        let side = |link: &gorg::Link, stop: usize| {
            let (a, b, c) = (at(link.from), at(link.to), at(stop));
            (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)
        };
        let parts = |one, other: &gorg::Link| side(one, other.from) * side(one, other.to) < 0.0;
        assert!(
            city.links().iter().all(|one| city.links().iter().all(|other| !(parts(one, other) && parts(other, one))))
        );
    }
}

#[test]
fn a_large_city_has_demand_in_proportion_to_its_stops() {
    assert!((19_000..=20_000).contains(&generated("planar:2000:1").demand().len()));
}

#[test]
fn a_spanner_of_a_large_network_does_not_wait_for_its_demand() {
    let folder = Folder::new();
    folder.gorg("generate planar:10001:1 -o .").ends(0, &[]);
    folder.gorg("spanner . --stretch 2 --greedy").ends(0, &["leaves the demand out"]);
}

#[test]
fn written_instances_read_back_the_same_and_replace_nothing_unasked() {
    let bundled = concat!(env!("CARGO_MANIFEST_DIR"), "/instances/riverside");
    for name in ["orbweb:3x7:euclidean:1,1", "planar:40:3", bundled] {
        let folder = Folder::new();
        crate::Run::of(std::process::Command::new(crate::GORG).args(["generate", name, "-o"]).arg(folder.root()))
            .ends(0, &[]);
        let (copy, original) = (folder.load().unwrap(), generated(name));
        assert_eq!(
            (copy.stops(), copy.links(), copy.demand()),
            (original.stops(), original.links(), original.demand())
        );
        folder.gorg("generate grid:2x2 -o .").ends(2, &["--force"]);
        folder.gorg("generate . -o . --force").ends(2, &["overwrite the input"]);
    }
}

#[test]
fn a_faulty_specification_shows_the_right_form() {
    for text in
        ["orbweb:5", "orbweb:0x4", "orbweb:3x2", "orbweb:3x4:round", "orbweb:3x4:unit:1,-1", "grid:1x1", "planar:9:x"]
    {
        crate::assert_mentions(&Instance::load(text).unwrap_err().to_string(), &[text, "write it like"]);
    }
}

/// The links of `instance` under other ids and in another order, without demand.
fn disguised(instance: &Instance, salt: usize) -> String {
    let scramble = |number: usize| (number + salt) * 7919 % 1009;
    let mut links: Vec<_> = instance.links().iter().enumerate().collect();
    links.sort_by_key(|&(index, _)| scramble(index));
    links.iter().fold("from,to,length\n".to_owned(), |mut rows, (_, link)| {
        writeln!(rows, "s{},s{},{}", scramble(link.to), scramble(link.from), link.length).unwrap();
        rows
    })
}

#[test]
fn orb_webs_are_recognised_whatever_their_ids() {
    for (rings, spokes) in [1, 2, 3, 5].into_iter().flat_map(|rings| [3, 4, 5, 8].map(|spokes| (rings, spokes))) {
        let web = generated(&format!("orbweb:{rings}x{spokes}:euclidean:1,1"));
        for salt in 0..3 {
            let facts = Folder::new().with("links.csv", disguised(&web, 5 * salt)).gorg("info . --json").json();
            assert_eq!([&facts["rings"], &facts["spokes"]], [rings, spokes]);
            assert_eq!(facts["star_cost"], f64::from(rings * spokes));
        }
    }
}

#[test]
fn other_networks_are_no_orb_webs() {
    let structure =
        |links: &str| Folder::new().with("links.csv", links).gorg("info . --json").json()["structure"].clone();
    let web = "from,to,length\nz,a,1\nz,b,1\nz,c,1\nz,d,1\na,b,1\nb,c,1\nc,d,1\nd,a,1\na,e,1\nb,f,1\nc,g,1\nd,h,1\n";
    assert_eq!(structure(web), "parametric city");
    assert_eq!(structure(&format!("{web}e,f,1\nf,g,1\ng,h,1\nh,e,1\n")), "orb-web");
    assert_eq!(structure(&format!("{web}e,g,1\ng,f,1\nf,h,1\nh,e,1\n")), "general");
    assert_eq!(structure(&web.replace("d,h", "c,h")), "general");
    assert_eq!(structure("from,to,length\na,b,1\nb,c,1\n"), "tree");
}

#[test]
fn info_gives_the_budgets_worth_trying() {
    let facts = Folder::town().gorg("info . --json").json();
    let figures = ["mst_cost", "sufficient_budget", "saturating_budget", "least_routing_cost"].map(|key| &facts[key]);
    assert_eq!(figures, [6.0, 6.0, 9.0, 61.5]);
    assert_eq!(facts["sufficient_budget_is_least"], false);
    assert_eq!(Folder::new().gorg("info grid:3x3 --json").json()["sufficient_budget_is_least"], true);
}
