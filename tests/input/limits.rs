//! Oversized input and failing output.
#![cfg(target_os = "linux")]

use std::fs::{self, File};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use crate::{Folder, GORG, Run};

/// Runs `script` in a shell with 400 MB of address space, where `$0` is gorg.
fn confined(folder: &Folder, script: &str) -> Run {
    Run::of(Command::new("sh").args(["-c", &format!("ulimit -v 400000; {script}"), GORG]).current_dir(folder.root()))
}

#[test]
fn oversized_generators_are_refused_without_memory() {
    for (specification, words) in [
        ("orbweb:100000x100000", "1000000 stops"),
        ("grid:99999999999999999999x99999999999999999999", "1000000 stops"),
        ("planar:1000001:1", "1000000 stops"),
        ("orbweb:200x200", "50000000 pairs"),
        ("orbweb:90x90", "memory"),
    ] {
        confined(&Folder::new(), &format!("\"$0\" info {specification}")).ends(2, &[words]);
    }
}

#[test]
fn oversized_files_are_refused_without_memory() {
    let folder = Folder::town();
    File::options().write(true).open(folder.path("links.csv")).unwrap().set_len(10 << 30).unwrap();
    confined(&folder, "\"$0\" info .").ends(2, &["links.csv", "limit of 2 GiB"]);
    let folder = folder.with("links.csv", format!("from,to,length\n{}", ",".repeat(17 << 20)));
    confined(&folder, "\"$0\" info .").ends(2, &["line 2", "limit of 16 MiB"]);
    let folder = folder.with("links.csv", format!("from,to,length\n{},b,1", "a".repeat(1001)));
    confined(&folder, "\"$0\" info .").ends(2, &["line 2", "limit of 1000 bytes"]);
    confined(&Folder::town(), "yes | \"$0\" info . --demand-file /dev/stdin").ends(2, &["memory"]);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    for arguments in [["info", "grid:3x3"], ["completions", "bash"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(Run::of(Command::new(GORG).args(arguments).stdout(writer)).ends(0, &[]).log, "");
    }
}

#[test]
fn a_full_disk_is_an_error_that_still_saves_the_solution() {
    let folder = Folder::town();
    confined(&folder, "\"$0\" info . > /dev/full").ends(1, &["cannot write standard output"]);
    let mut solve = Command::new(GORG);
    solve.args(["solve", ".", "--budget", "7", "-o", "s.csv"]).current_dir(folder.root());
    Run::of(solve.stdout(File::options().write(true).open("/dev/full").unwrap())).ends(1, &["standard output"]);
    assert_eq!(folder.gorg("evaluate . s.csv --json").json()["routing_cost"], 64.0);
}

#[test]
fn a_failed_write_leaves_the_old_file_and_no_other() {
    let folder = Folder::new().with("nodes.csv", "old");
    let script = "trap '' XFSZ; ulimit -f 1; \"$0\" generate grid:20x20 -o . --force";
    confined(&folder, script).ends(1, &["cannot write", "nodes.csv"]);
    assert_eq!((folder.read("nodes.csv").as_str(), fs::read_dir(folder.root()).unwrap().count()), ("old", 1));
}

#[test]
fn a_replaced_file_keeps_its_permissions_and_its_links() {
    let folder = Folder::new().with("kept.csv", "old");
    let kept = folder.path("kept.csv");
    fs::set_permissions(&kept, PermissionsExt::from_mode(0o640)).unwrap();
    symlink("kept.csv", folder.path("links.csv")).unwrap();
    confined(&folder, "umask 022; \"$0\" generate grid:1x2 -o . --force").ends(0, &[]);
    assert_eq!(folder.read("kept.csv"), "from,to,length\n1,2,1\n");
    let mode = |name: &str| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!((mode("kept.csv"), mode("nodes.csv")), (0o640, 0o644));
}
