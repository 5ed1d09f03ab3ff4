//! The scripts of `examples/cluster`, without a cluster.

use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use crate::common::{Folder, GORG, Run, in_repository};
use crate::{ENDLESS, WEB, open_nodes};

fn script(folder: &Folder, name: &str) -> Command {
    let mut command = Command::new("bash");
    let path = format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap());
    command.arg(in_repository("examples/cluster").join(name)).current_dir(folder.root());
    command.env("GORG", GORG).env("PATH", path);
    command
}

/// Puts a shell script in the place of the program `name`.
fn install(folder: &Folder, name: &str, commands: &str) {
    let name = format!("bin/{name}");
    folder.write(&name, format!("#!/bin/sh\n{commands}\n"));
    std::fs::set_permissions(folder.path(&name), std::fs::Permissions::from_mode(0o755)).unwrap();
}

fn split_job(folder: &Folder, parts: &str, solve: &str) -> Command {
    let mut command = script(folder, "split.sbatch");
    command.arg(in_repository("examples/cluster/common.sh")).args([".", parts]).args(solve.split(' ').skip(1));
    command
}

#[test]
fn a_split_that_met_a_limit_goes_on_and_is_not_final() {
    let folder = Folder::new();
    Run::of(&mut split_job(&folder, "1", &format!("{WEB} --node-limit 2"))).ends(1, &["stopped early"]);
    assert!(!folder.path("split.checkpoint").exists());
    Run::of(&mut split_job(&folder, "1", WEB)).ends(0, &["resuming"]);
    assert_eq!(folder.read_json("split.json")["ready_for_parts"], true);
    assert!(open_nodes(&folder.read_json("split.checkpoint")) >= 16);
}

#[test]
fn the_split_job_outlives_gorg_on_sigterm() {
    let folder = Folder::new();
    let log = std::fs::File::create(folder.path("log")).unwrap();
    let mut job = split_job(&folder, "1000", &ENDLESS.replace(" --threads 1", ""));
    let mut job = job.stdout(Stdio::null()).stderr(log).spawn().unwrap();
    while !folder.read("log").contains("bound") && job.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    assert!(Command::new("sh").args(["-c", &format!("kill -TERM {}", job.id())]).status().unwrap().success());
    assert_eq!(job.wait().unwrap().code(), Some(1));
    assert_eq!(folder.read_json("search.checkpoint")["status"], "interrupted");
    assert!(!folder.path("split.checkpoint").exists());
}

#[test]
fn what_would_fail_in_a_job_is_refused_before_any_is_queued() {
    let folder = Folder::new();
    install(&folder, "sbatch", "echo \"$@\" >>queue; echo 7");
    install(&folder, "scontrol", "echo 'MaxArraySize            = 1001'");
    let run = |name: &str, arguments: &str| Run::of(script(&folder, name).args(arguments.split(' ')));
    run("submit.sh", "run 1001 town --budget 1").ends(2, &["at most 1000 parts"]);
    run("submit.sh", "run 8 town --budget 1 --threads=4").ends(2, &["--cpus-per-task"]);
    run("parallel.sh", "run 8 town --budget 1 --threads 4").ends(2, &["--jobs"]);
    run("parallel.sh", "run eight town --budget 1").ends(2, &["'eight'"]);
    assert!(!folder.path("queue").exists());
    run("submit.sh", "run 1000 town --budget 1").ends(0, &["submitted"]);
    assert_eq!(folder.read("queue").lines().count(), 3);
}

#[test]
fn a_script_fails_if_its_parts_did_not_run() {
    let folder = Folder::new();
    let parallel = || Run::of(script(&folder, "parallel.sh").args(["run", "2"]).args(WEB.split(' ').skip(1)));
    install(&folder, "parallel", "exit 127");
    parallel().ends(2, &["GNU parallel was not found"]);
    assert!(!folder.path("run").exists());

    install(&folder, "parallel", "echo GNU parallel; test $1 = --version");
    parallel().ends(1, &["2 of 2 parts failed"]);
    Run::of(script(&folder, "merge.sbatch").arg("run")).ends(1, &["some parts have left no checkpoint"]);
}
