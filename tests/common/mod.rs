//! What the integration tests share: a temporary folder in which the command runs, and seeded choices.
// Each test program uses its own share of this.
#![allow(dead_code)]

pub mod dice;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

pub const GORG: &str = env!("CARGO_BIN_EXE_gorg");

/// A file or folder of the repository.
pub fn in_repository(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

#[track_caller]
pub fn assert_mentions(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "{word:?} is missing in:\n{text}");
    }
}

#[track_caller]
pub fn number(object: &Value, key: &str) -> f64 {
    object[key].as_f64().unwrap_or_else(|| panic!("'{key}' is {}", object[key]))
}

/// A working folder, which starts empty.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.write(name, content);
        self
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// For a file that a running process has yet to write.
    pub fn read_or_empty(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    #[track_caller]
    pub fn read_json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// The texts of a well-formed SVG file.
    pub fn svg_texts(&self, name: &str) -> Vec<String> {
        let svg = self.read(name);
        assert!(!svg.contains("NaN"), "{name} has a coordinate that is no number");
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts = document.descendants().filter(|node| node.has_tag_name("text"));
        texts.map(|node| node.text().unwrap_or_default().trim().to_owned()).collect()
    }

    /// `gorg` with arguments that hold no spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(GORG);
        command.current_dir(self.root()).args(arguments.split_whitespace());
        command
    }

    pub fn gorg(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }

    /// The JSON of a run that may end with a design, as infeasible, or at a limit without a design.
    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        let run = self.gorg(&format!("{arguments} --json"));
        run.json_at(run.code.filter(|code| [3, 4].contains(code)).unwrap_or(0))
    }

    /// Starts `gorg`, with its log in the file `log`.
    pub fn start(&self, arguments: &str) -> Running {
        let log = fs::File::create(self.path("log")).unwrap();
        Running(self.command(arguments).stdout(Stdio::null()).stderr(log).spawn().unwrap())
    }
}

/// A finished process.
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub log: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, log] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code(), out, log }
    }

    /// Checks the exit code, and that the output or the log has each of `words`.
    #[track_caller]
    pub fn ends(&self, code: i32, words: &[&str]) -> &Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.log);
        assert_mentions(&format!("{}{}", self.out, self.log), words);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        self.json_at(0)
    }

    #[track_caller]
    pub fn json_at(&self, code: i32) -> Value {
        serde_json::from_str(&self.ends(code, &[]).out).unwrap()
    }
}

/// A running `gorg`, which a failed test does not leave behind.
pub struct Running(Child);

impl Running {
    /// Waits until `condition` holds or the process has ended.
    pub fn wait_until(&mut self, condition: impl Fn() -> bool) {
        while !condition() && self.0.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Sends a signal such as `TERM`, and returns the exit code.
    pub fn stop_with(mut self, signal: &str) -> Option<i32> {
        let kill = format!("kill -{signal} {}", self.0.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        self.0.wait().unwrap().code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}
