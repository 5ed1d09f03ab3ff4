//! The engine's hot loops, and small whole solves on one thread: `cargo bench`.

use criterion::Criterion;
use gorg::{Budget, Instance, Options, Solution, Status};

/// As in the command, so that the figures are its figures.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn kernels(criterion: &mut Criterion) {
    for (name, budget) in [("orbweb:6x8:euclidean:1,1", Budget::Star(1.5)), ("planar:100:1", Budget::Mst(1.5))] {
        let mut group = criterion.benchmark_group(name);
        let measure = |kernel: &str, run: &mut dyn FnMut() -> f64| {
            assert!(run() > 0.0, "{kernel} has nothing to do on {name}");
            group.bench_function(kernel, |bencher| bencher.iter(&mut *run));
        };
        gorg::kernels::for_each(&Instance::load(name).unwrap(), budget, measure).unwrap();
    }
}

fn solves(criterion: &mut Criterion) {
    let mut options = Options::default();
    options.threads = Some(1);
    let mut group = criterion.benchmark_group("solve");
    group.sample_size(10);
    let mut measure = |name: &str, setting: &str, solve: &dyn Fn(&Instance) -> gorg::Result<Solution>| {
        let instance = Instance::load(name).unwrap();
        let prove = || assert_eq!(solve(&instance).unwrap().status, Status::Optimal);
        group.bench_function(format!("{name} at {setting}"), |bencher| bencher.iter(prove));
    };
    for (name, budget) in
        [("orbweb:6x8:euclidean:1,1", "1.5star"), ("orbweb:3x4:unit:1,1", "1star"), ("planar:30:1", "1.25mst")]
    {
        measure(name, budget, &|instance| gorg::solve(instance, budget.parse()?, &options));
    }
    measure("planar:500:1", "stretch 1.5", &|instance| gorg::lightest_spanner(instance, 1.5, &options));
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    kernels(&mut criterion);
    solves(&mut criterion);
    criterion.final_summary();
}
