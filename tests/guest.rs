//! The library within a host program. These checks look at the whole process, so this program has only one test.
#![cfg(target_os = "linux")]

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use gorg::{Budget, Budgets, Instance, Method, Options, ProgressCallback, Status};

/// A joined thread may stay listed for a moment while the kernel takes it down, but runs no more of our code.
fn running_threads() -> usize {
    const EXITING: u64 = 4;
    let is_running = |task: &std::fs::DirEntry| {
        let stat = std::fs::read_to_string(task.path().join("stat")).unwrap_or_default();
        let flags = stat.rsplit_once(')').and_then(|(_, rest)| rest.split_whitespace().nth(6)?.parse::<u64>().ok());
        flags.is_some_and(|flags| flags & EXITING == 0)
    };
    std::fs::read_dir("/proc/self/task").unwrap().flatten().filter(is_running).count()
}

#[test]
fn a_solve_leaves_the_host_as_it_was() {
    let web = Instance::load("orbweb:3x4:unit:1,1").unwrap();
    no_thread_outlives_a_call(&web);
    the_memory_of_the_host_does_not_count(&web);
}

fn no_thread_outlives_a_call(web: &Instance) {
    let before = running_threads();
    let mut options = Options::default();
    options.threads = Some(3);
    gorg::solve(web, Budget::Star(1.25), &options).unwrap();
    gorg::lightest_spanner(web, 3.0, &options).unwrap();
    gorg::frontier(web, &Budgets::Evenly(3), &options).unwrap();
    assert_eq!(running_threads(), before);

    let searched_on = Arc::new(OnceLock::new());
    let record = Arc::clone(&searched_on);
    options.progress = Some(ProgressCallback::new(move |_| _ = record.set(std::thread::current().id())));
    gorg::solve(web, Budget::Star(1.25), &options).unwrap();
    assert_ne!(*searched_on.get().unwrap(), std::thread::current().id());

    options.method = Method::Milp2;
    options.time_limit = Some(Duration::from_millis(50));
    let stopped = gorg::solve(&Instance::load("orbweb:5x8:unit:1,1").unwrap(), Budget::Star(1.0), &options).unwrap();
    assert_eq!((stopped.status, running_threads()), (Status::TimeLimit, before));
}

fn the_memory_of_the_host_does_not_count(web: &Instance) {
    let hosts_data = std::hint::black_box(vec![1u8; 300 << 20]);
    let mut options = Options::default();
    options.threads = Some(1);
    options.memory_limit = Some(200 << 20);
    assert_eq!(gorg::solve(web, Budget::Star(1.25), &options).unwrap().status, Status::Optimal);
    drop(hosts_data);
}
