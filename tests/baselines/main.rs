//! `gorg export`, `gorg bench` and `gorg cuts ablate`, as a user runs them.

mod bench;
mod export;

use std::path::Path;

/// What a run of `gorg` left.
struct Ran {
    code: Option<i32>,
    output: String,
    log: String,
}

/// Runs `gorg` in `folder`, with arguments that hold no spaces.
fn gorg(folder: &Path, arguments: &str) -> Ran {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_gorg"));
    let ran = command.current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let [output, log] = [ran.stdout, ran.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { code: ran.status.code(), output, log }
}

impl Ran {
    #[track_caller]
    fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.output, self.log);
        self
    }

    #[track_caller]
    fn logs(self, text: &str) -> Self {
        assert!(self.log.contains(text), "{}", self.log);
        self
    }
}
