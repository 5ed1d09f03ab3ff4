//! Fuzzes every parser of instances and designs. The first byte chooses what the others stand for.

#![no_main]

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use gorg::{Budget, Design, Instance};
use libfuzzer_sys::fuzz_target;

/// A sound instance in each format and a design, of which one file at a time is replaced.
const FILES: [(&str, &str); 11] = [
    ("csv/links.csv", "from,to,length,cost\n1,2,1,2\n1,2,2,1\n2,Alm,3,3\n"),
    ("csv/demand.csv", "from,to,demand\n1,2,1\n"),
    ("csv/nodes.csv", ""),
    ("csv/design", ""),
    ("basis/Edge.giv", "1;1;2;1;1;1\n"),
    ("basis/OD.giv", "1;2;1\n"),
    ("basis/Stop.giv", ""),
    ("basis/Config.cnf", ""),
    ("tntp/x_net.tntp", "1 2 1 1 1 ;\n"),
    ("tntp/x_trips.tntp", "Origin 1\n2 : 1;\n"),
    ("tntp/x_node.tntp", ""),
];

/// libFuzzer ends the process without running destructors, so this is left for the system to clear.
static SCRATCH: LazyLock<PathBuf> = LazyLock::new(|| {
    let scratch = tempfile::tempdir().unwrap().keep();
    for (name, text) in FILES.iter().filter(|(_, text)| !text.is_empty()) {
        fs::create_dir_all(scratch.join(name).parent().unwrap()).unwrap();
        fs::write(scratch.join(name), text).unwrap();
    }
    scratch
});

fn check(instance: &Instance) {
    let stops = instance.stops().len();
    assert!(instance.links().iter().all(|link| link.from != link.to && link.from.max(link.to) < stops));
    assert!(instance.links().iter().all(|link| link.length >= 0.0 && (link.length + link.cost).is_finite()));
    assert!(instance.demand().iter().all(|pair| pair.from < pair.to && pair.to < stops && pair.amount > 0.0));
    assert!(instance.evaluate(&instance.minimum_spanning_tree()).routing_cost >= 0.0);
}

fn read_instance_with(file: &Path) {
    let Ok(instance) = Instance::load(file.parent().unwrap().to_str().unwrap()) else { return };
    check(&instance);
    if file.ends_with("design")
        && let Ok(design) = Design::read(&instance, file)
    {
        assert!(instance.evaluate(&design).building_cost <= instance.total_cost());
    }
}

fn read_argument(text: &str) {
    if let Ok(budget) = text.parse::<Budget>() {
        assert_eq!(budget.to_string().parse::<Budget>().unwrap(), budget);
    }
    // Longer numbers would make instances that are valid, but slow.
    if text.split(|letter: char| !letter.is_ascii_digit()).all(|digits| digits.len() < 2) {
        for generator in ["orbweb", "parametric", "grid", "planar"] {
            Instance::load(&format!("{generator}:{text}")).iter().for_each(check);
        }
    }
}

fuzz_target!(|input: &[u8]| {
    let Some((&choice, bytes)) = input.split_first() else { return };
    // Configurations and arguments name paths, which must not lead out of the scratch folder.
    let has_path = bytes.contains(&b'/');
    match FILES.get(usize::from(choice) % (FILES.len() + 1)) {
        Some((name, _)) if name.ends_with(".cnf") && has_path => {}
        Some((name, sound)) => {
            let file = SCRATCH.join(name);
            fs::write(&file, bytes).unwrap();
            read_instance_with(&file);
            if sound.is_empty() { fs::remove_file(&file) } else { fs::write(&file, sound) }.unwrap();
        }
        None if has_path => {}
        None => read_argument(&String::from_utf8_lossy(bytes)),
    }
});
