//! Matrices of demand as agencies publish them, and in OMX files.

use hdf5_pure::FileBuilder;

use super::*;

const RING: &str = "from,to,length,oneway\n1,2,1,yes\n2,3,2,yes\n3,1,4,yes\n";

/// Each dataset by its path. Those under `data` are square.
pub fn omx(datasets: &[(&str, &[f64])]) -> Vec<u8> {
    let mut file = FileBuilder::new();
    for folder in ["data", "lookup"] {
        let mut group = file.create_group(folder);
        for (name, values) in datasets.iter().filter_map(|(path, values)| Some((path.strip_prefix(folder)?, values))) {
            let shape = if folder == "data" { vec![values.len().isqrt() as u64; 2] } else { vec![values.len() as u64] };
            group.create_dataset(&name[1..]).with_f64_data(values).with_shape(&shape);
        }
        file.add_group(group.finish());
    }
    file.finish().unwrap()
}

fn travel(name: &str, demand: impl AsRef<[u8]>, flags: &str) -> f64 {
    common::number(
        &Folder::new().with("links.csv", RING).with(name, demand).json(&format!("evaluate . {flags}")),
        "routing_cost",
    )
}

#[test]
fn a_title_totals_and_figures_at_the_side_are_left_out() {
    let matrix = "Riders,May,,,,,\n,1,2,3,9,Exits,,Share\n1,0,5,0,0,5,,East,80\n2,0,0,1,0,1,,West,9\n3,0,0,0,0,0\n\
                  9,0,0,0,0,\nEntries,0,5,1,0,6\nSource: counts\n";
    assert_eq!(travel("demand.csv", matrix, ""), 7.0);
    assert_eq!(travel("demand.csv", matrix.replace("Riders,May", "Exit stations,Entry stations->"), ""), 35.0);
    let with =
        |old: &str, new: &str| Folder::new().with("links.csv", RING).with("demand.csv", matrix.replace(old, new));
    with("1,0,5,0,0,5", "1,0,5,0,2,7").is_refused(&["line 2", "'9'"]);
    with("9,0,0,0,0,", "9,1,0,0,0,").is_refused(&["line 6", "'9'"]);
    with("1,0,5,0,0,5", "1,0,5,0,0,6").is_refused(&["line 3", "stands like a total"]);
    with("5,,East", "5,3,East").is_refused(&["line 3", "values where"]);
}

#[test]
fn an_omx_file_has_its_origins_in_rows() {
    let peak: &[f64] = &[0.0, 5.0, 0.0, 0.0, 0.0, 1.0, f64::NAN, 0.0, 0.0];
    assert_eq!(travel("town.omx", omx(&[("data/peak", peak)]), ""), 7.0);
    assert_eq!(travel("od.omx", omx(&[("data/peak", peak), ("lookup/taz", &[2.0, 3.0, 1.0])]), ""), 14.0);
    let two = omx(&[("data/peak", peak), ("data/night", &[0.0; 9])]);
    assert_eq!(travel("od.omx", &two, "--column demand=peak"), 7.0);
    let with = |bytes: &[u8]| Folder::new().with("links.csv", RING).with("od.omx", bytes);
    with(&two).gorg("info .").ends(2, &["'night'", "'peak'", "--column demand=NAME"]);
    with(&two[..two.len() / 2]).is_refused(&["od.omx", "no OMX file"]);
    with(&omx(&[("data/peak", peak), ("lookup/taz", &[1.0, 2.0, 7.0])])).is_refused(&["from '2' to '7'", "on no link"]);
    with(&omx(&[("data/peak", &[0.0, -1.0, 0.0, 0.0])])).is_refused(&["from '1' to '2'", "'-1'"]);
}
