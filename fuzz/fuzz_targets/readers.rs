//! Gives the same bytes to every parser: as each file of each format, as a design, and as an argument.

#![no_main]

use std::fs;
use std::path::PathBuf;
use std::sync::LazyLock;

use gorg::{Budget, Design, Instance};
use libfuzzer_sys::fuzz_target;

/// A sound instance in each format, of which one file at a time is replaced.
const FORMATS: [&[(&str, &str)]; 3] = [
    &[("links.csv", "from,to,length,cost\n1,2,1,2\n1,2,2,1\n2,Alm,3,3\n"), ("demand.csv", "from,to,demand\n1,2,1\n")],
    &[("basis/Edge.giv", "1;1;2;1;1;1\n"), ("basis/OD.giv", "1;2;1\n")],
    &[("x_net.tntp", "1 2 1 1 1 ;\n"), ("x_trips.tntp", "Origin 1\n2 : 1;\n")],
];
const OPTIONAL_FILES: [&[&str]; 3] = [&["nodes.csv"], &["basis/Stop.giv", "basis/Config.cnf"], &["x_node.tntp"]];

/// The target never ends in an orderly way, so this is left for the system to clear.
static SCRATCH: LazyLock<PathBuf> = LazyLock::new(|| tempfile::tempdir().unwrap().keep());

fn check(instance: &Instance) {
    let stops = instance.stops().len();
    assert!(instance.links().iter().all(|link| link.from != link.to && link.from.max(link.to) < stops));
    assert!(instance.links().iter().all(|link| link.length >= 0.0 && (link.length + link.cost).is_finite()));
    assert!(instance.demand().iter().all(|pair| pair.from < pair.to && pair.to < stops && pair.amount > 0.0));
    assert!(instance.evaluate(&instance.minimum_spanning_tree()).routing_cost >= 0.0);
}

fuzz_target!(|bytes: &[u8]| {
    // A configuration names further files, which must stay inside the scratch folder.
    let may_leave_folder = bytes.contains(&b'/');
    for (format, (files, optional)) in FORMATS.iter().zip(OPTIONAL_FILES).enumerate() {
        let folder = SCRATCH.join(format.to_string());
        if !folder.exists() {
            fs::create_dir_all(folder.join(files[0].0).parent().unwrap()).unwrap();
            files.iter().for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
        }
        let sound = files.iter().map(|&(name, text)| (name, Some(text)));
        for (name, text) in sound.chain(optional.iter().map(|&name| (name, None))) {
            if name.ends_with(".cnf") && may_leave_folder {
                continue;
            }
            let path = folder.join(name);
            fs::write(&path, bytes).unwrap();
            Instance::load(folder.to_str().unwrap()).iter().for_each(check);
            text.map_or_else(|| fs::remove_file(&path), |text| fs::write(&path, text)).unwrap();
        }
    }

    let (town, design) = (Instance::load(SCRATCH.join("0").to_str().unwrap()).unwrap(), SCRATCH.join("design"));
    fs::write(&design, bytes).unwrap();
    if let Ok(design) = Design::read(&town, design) {
        assert!(town.evaluate(&design).building_cost <= town.total_cost());
    }

    if let Ok(text) = str::from_utf8(bytes) {
        if let Ok(budget) = text.parse::<Budget>() {
            assert_eq!(budget.to_string().parse::<Budget>().unwrap(), budget);
        }
        // Longer numbers would make instances that are valid, but slow.
        let is_small = text.split(|letter: char| !letter.is_ascii_digit()).all(|digits| digits.len() < 2);
        for generator in ["orbweb", "parametric", "grid", "planar"].iter().filter(|_| is_small && !may_leave_folder) {
            Instance::load(&format!("{generator}:{text}")).iter().for_each(check);
        }
    }
});
