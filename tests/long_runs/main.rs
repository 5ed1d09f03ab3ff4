//! Checkpoints, split searches and merging, through the command line.
//!
//! Runs are cut short by node limits, or by signals sent once a file has appeared, so nothing here depends on speed.

mod files;
mod parts;
mod resuming;

use std::fs;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::time::Duration;

use serde_json::Value;

/// A web with symmetries and tallies. Without heuristics, its optimum has to come from the stored nodes.
const WEB: &str = "solve orbweb:3x4:unit:1,1 --budget 1.25star --without heuristics,probing";

/// A problem that is far from solved after any wait that a test would make. Its limit keeps a failure from hanging.
const ENDLESS: &str = "solve orbweb:7x7:unit:1,1 --budget 1.25star --without heuristics --threads 1 --time-limit 300";

/// The optimum of [`WEB`], from a search that is not interrupted and knows no symmetry.
static OPTIMUM: LazyLock<f64> = LazyLock::new(|| {
    let solution = Folder::new().json("solve orbweb:3x4:unit:1,1 --budget 1.25star --without symmetry --threads 1");
    assert_eq!(solution["status"], "optimal");
    number(&solution, "routing_cost")
});

#[track_caller]
fn number(object: &Value, key: &str) -> f64 {
    object[key].as_f64().unwrap_or_else(|| panic!("'{key}' is {}", object[key]))
}

fn open_nodes(checkpoint: &Value) -> usize {
    checkpoint["open_nodes"].as_array().unwrap().len()
}

#[track_caller]
fn assert_optimal(solution: &Value) {
    assert_eq!((&solution["status"], number(solution, "routing_cost")), (&"optimal".into(), *OPTIMUM));
    assert!(number(solution, "lower_bound") <= *OPTIMUM);
}

#[track_caller]
fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in:\n{text}");
}

/// An empty working folder.
struct Folder(tempfile::TempDir);

/// A running `gorg`, which a failed test does not leave behind.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

impl Running {
    /// Waits until `condition` holds or the process has ended.
    fn wait_until(&mut self, condition: impl Fn() -> bool) {
        while !condition() && self.0.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// The text of a file; empty if there is none.
    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    #[track_caller]
    fn read(&self, name: &str) -> Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gorg"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    /// Starts `gorg`, with its log in the file `log`.
    fn start(&self, arguments: &str) -> Running {
        let log = fs::File::create(self.path("log")).unwrap();
        Running(self.command(arguments).stdout(Stdio::null()).stderr(log).spawn().unwrap())
    }

    /// Runs `gorg`, checks that its exit code is one of `codes`, and returns standard output and standard error.
    #[track_caller]
    fn exits(&self, codes: &[i32], arguments: &str) -> (String, String) {
        let output = self.command(arguments).output().unwrap();
        let [result, log] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(
            output.status.code().is_some_and(|code| codes.contains(&code)),
            "{arguments}: {}\n{log}",
            output.status
        );
        (result, log)
    }

    #[track_caller]
    fn refuses(&self, arguments: &str, reason: &str) {
        assert_says(&self.exits(&[2], arguments).1, reason);
    }

    /// The result of a run that may end with a design or without.
    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.exits(&[0, 3, 4], &format!("{arguments} --json")).0).unwrap()
    }

    /// Saves [`WEB`] in `name` after a few nodes.
    fn save_web(&self, name: &str, options: &str) -> Value {
        self.json(&format!("{WEB} --threads 1 --node-limit 10 --checkpoint {name} {options}"));
        let checkpoint = self.read(name);
        assert!(open_nodes(&checkpoint) >= 3, "the search no longer branches; these tests need a harder instance");
        checkpoint
    }
}
