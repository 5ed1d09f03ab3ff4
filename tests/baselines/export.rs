//! The expected files in `fixtures/` have the optimum 23 in both SCIP 10.0 and HiGHS 1.16.1.

use std::fs;

use crate::common::{Folder, in_repository};

#[test]
fn both_formats_come_out_as_other_solvers_have_read_them() {
    let folder = Folder::new()
        .with("town/links.csv", "from,to,length,cost,built\nMain St,b,2,2,0\nb,c,1,5,0\nb,c,3,1,0\nMain St,c,2.5,2,1\n")
        .with("town/demand.csv", "from,to,demand\nMain St,b,4\nb,c,5\n");
    for name in ["town.mps", "town.lp"] {
        folder.gorg(&format!("export town --budget 4 -o {name}")).ends(0, &[]);
        let written = folder.read(name);
        let expected = fs::read_to_string(in_repository("tests/baselines/fixtures").join(name)).unwrap();
        // The first line names the version.
        assert!(written.lines().skip(1).eq(expected.lines().skip(1)), "{written}");
    }
}

#[test]
fn a_wrong_request_is_refused_and_writes_nothing() {
    let folder = Folder::new();
    for (arguments, reason) in [
        ("-o model.txt", ".mps or .lp"),
        ("-o missing/model.lp", "there is no folder"),
        ("-o model.lp --method branch-and-cut", "milp1, milp2"),
        ("-o model.lp --max-detour 0.5", "at least 1"),
        ("-o model.lp --symmetric", "orb-web or a parametric city"),
    ] {
        folder.gorg(&format!("export grid:3x3 --budget 9 {arguments}")).ends(2, &[reason]);
    }
    assert_eq!(fs::read_dir(folder.root()).unwrap().count(), 0);
}
