//! Instances and solution files as users bring them: readers, generators, limits and output.

mod dialects;
mod generators;
mod limits;
mod lintim;
mod properties;
mod samples;
mod solutions;
mod tntp;

use std::fs;
use std::path::Path;
use std::process::Command;

use gorg::Instance;
use serde_json::Value;
use tempfile::TempDir;

const GORG: &str = env!("CARGO_BIN_EXE_gorg");
const LINKS: &str = "from,to,length\nAlm,Börse,2.5\nBörse,Dom,2\nAlm,Dom,3\nDom,Hafen,1.5\n";
const DEMAND: &str = "from,to,demand\nAlm,Hafen,10\nBörse,Hafen,4\nAlm,Börse,1\n";

/// A temporary folder in which gorg runs.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder that holds [`LINKS`] and [`DEMAND`].
    fn town() -> Self {
        Self::new().with("links.csv", LINKS).with("demand.csv", DEMAND)
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    fn load(&self) -> gorg::Result<Instance> {
        Instance::load(self.path().to_str().unwrap())
    }

    #[track_caller]
    fn is_refused(&self, words: &[&str]) {
        assert_mentions(&self.load().expect_err("the instance was accepted").to_string(), words);
    }

    fn gorg(&self, arguments: &str) -> Run {
        Run::of(Command::new(GORG).args(arguments.split_whitespace()).current_dir(self.path()))
    }
}

/// A finished process.
struct Run {
    code: Option<i32>,
    out: String,
    log: String,
}

impl Run {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), out: text(output.stdout), log: text(output.stderr) }
    }

    #[track_caller]
    fn ends(&self, code: i32, words: &[&str]) -> &Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.log);
        assert_mentions(&format!("{}{}", self.out, self.log), words);
        self
    }

    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(&self.ends(0, &[]).out).unwrap()
    }
}

#[track_caller]
fn assert_mentions(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "{word:?} is missing in {text:?}");
    }
}

/// The links and the demand in the user's ids, in no order of the files'.
fn contents(instance: &Instance) -> Vec<String> {
    let ends = |from: usize, to: usize| {
        let (from, to) = (&instance.stops()[from].id, &instance.stops()[to].id);
        format!("{}-{}", from.min(to), from.max(to))
    };
    let links =
        instance.links().iter().map(|link| format!("{} {} {}", ends(link.from, link.to), link.length, link.price()));
    let demand = instance.demand().iter().map(|pair| format!("{}: {}", ends(pair.from, pair.to), pair.amount));
    let mut lines: Vec<String> = links.chain(demand).collect();
    lines.sort();
    lines
}
