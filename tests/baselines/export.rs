//! The expected files in `fixtures/` have the optimum 23 in both SCIP 10.0 and HiGHS 1.16.1.

use std::fs;
use std::path::Path;

use super::gorg;

#[test]
fn both_formats_come_out_as_other_solvers_have_read_them() {
    let (folder, fixtures) =
        (tempfile::tempdir().unwrap(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/baselines/fixtures"));
    let town = folder.path().join("town");
    fs::create_dir(&town).unwrap();
    fs::write(
        town.join("links.csv"),
        "from,to,length,cost,built\nMain St,b,2,2,0\nb,c,1,5,0\nb,c,3,1,0\nMain St,c,2.5,2,1\n",
    )
    .unwrap();
    fs::write(town.join("demand.csv"), "from,to,demand\nMain St,b,4\nb,c,5\n").unwrap();
    for name in ["town.mps", "town.lp"] {
        gorg(folder.path(), &format!("export town --budget 4 -o {name}")).exits(0);
        let [written, expected] =
            [folder.path(), &fixtures].map(|folder| fs::read_to_string(folder.join(name)).unwrap());
        // The first line names the version.
        assert!(written.lines().skip(1).eq(expected.lines().skip(1)), "{written}");
    }
}

#[test]
fn a_wrong_request_is_refused_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    for (arguments, reason) in [
        ("-o model.txt", ".mps or .lp"),
        ("-o missing/model.lp", "there is no folder"),
        ("-o model.lp --method branch-and-cut", "milp1, milp2"),
        ("-o model.lp --max-detour 0.5", "at least 1"),
        ("-o model.lp --symmetric", "orb-web or a parametric city"),
    ] {
        gorg(folder.path(), &format!("export grid:3x3 --budget 9 {arguments}")).exits(2).logs(reason);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}
