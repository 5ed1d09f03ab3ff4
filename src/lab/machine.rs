//! The versions and the hardware that a record was measured with.

use std::ffi::OsString;
use std::io::Read;
use std::path::PathBuf;
use std::process::Command;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use sysinfo::{CpuRefreshKind, MemoryRefreshKind, RefreshKind, System};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Machine {
    pub gorg: String,
    /// The start of the executable's SHA-256, which tells builds of one version apart.
    pub build: String,
    pub highs: String,
    pub cpu: String,
    pub cores: usize,
    pub memory_bytes: u64,
    pub system: String,
}

impl Machine {
    /// What the system does not tell stays empty.
    pub fn this() -> Self {
        let wanted = RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing());
        let system = System::new_with_specifics(wanted.with_memory(MemoryRefreshKind::everything())).ok();
        let cpu = system.as_ref().and_then(|system| system.cpus().first()).map(|cpu| cpu.brand().trim().to_owned());
        Self {
            gorg: env!("CARGO_PKG_VERSION").to_owned(),
            build: fingerprint().unwrap_or_default(),
            highs: crate::lp::highs_version(),
            cpu: cpu.unwrap_or_default(),
            cores: std::thread::available_parallelism().map_or(0, usize::from),
            memory_bytes: system.map_or(0, |system| system.total_memory()),
            system: format!("{} {}", System::long_os_version().unwrap_or_default(), std::env::consts::ARCH),
        }
    }
}

impl std::fmt::Display for Machine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { gorg, build, highs, cpu, cores, memory_bytes, system } = self;
        let memory = *memory_bytes as f64 / f64::from(1 << 30);
        write!(f, "gorg {gorg} (build {build}), HiGHS {highs}; {cpu}, {cores} cores, {memory:.0} GiB; {system}")
    }
}

/// Another program that runs the commands, such as Python.
pub(crate) struct Host {
    /// The program and the first arguments that start the commands once more.
    pub start: Vec<OsString>,
    /// The file that holds gorg's code.
    pub library: PathBuf,
}

static HOST: OnceLock<Host> = OnceLock::new();

pub(crate) fn set_host(host: Host) {
    HOST.get_or_init(|| host);
}

/// Starts gorg in a new process.
pub(super) fn new_process() -> std::io::Result<Command> {
    let Some((program, arguments)) = HOST.get().and_then(|host| host.start.split_first()) else {
        return Ok(Command::new(executable()?));
    };
    let mut command = Command::new(program);
    command.args(arguments);
    Ok(command)
}

/// The running program. On Linux it stays the same one when its file is rebuilt during a campaign.
fn executable() -> std::io::Result<PathBuf> {
    Some(PathBuf::from("/proc/self/exe")).filter(|link| link.exists()).map_or_else(std::env::current_exe, Ok)
}

/// Reads in pieces, because a child's peak memory starts from its parent's.
fn fingerprint() -> std::io::Result<String> {
    let mut file = std::fs::File::open(HOST.get().map_or_else(executable, |host| Ok(host.library.clone()))?)?;
    let mut hash = Sha256::new();
    let mut piece = vec![0; 1 << 16];
    while let count @ 1.. = file.read(&mut piece)? {
        hash.update(&piece[..count]);
    }
    Ok(hash.finalize().iter().take(6).map(|byte| format!("{byte:02x}")).collect())
}
