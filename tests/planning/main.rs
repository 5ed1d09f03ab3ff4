//! Assignment, line planning, pictures and the study, through the command line.

mod line_plans;
mod pictures;
mod study;

use std::fs;

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::Value;

const WEB: &str = "orbweb:2x5:euclidean:1,1";
const AWKWARD_NAME: &str = "=1+1; <b>&#x";

/// An empty working folder.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a network `town` of four stops, whose ids are no numbers and whose first has [`AWKWARD_NAME`].
    fn with_town() -> Self {
        let folder = Self::new();
        let stops = format!(
            "id,name,lon,lat\na,\"{AWKWARD_NAME}\",9.93,51.53\nb,Süd,9.94,51.52\nc,Ost,9.96,51.53\nd,Nord,9.94,51.55\n"
        );
        folder.write("town/nodes.csv", stops);
        folder.write("town/links.csv", "from,to,length\na,b,1\nb,c,1.5\nc,d,2\nd,a,2.25\na,c,9\n");
        folder.write("town/demand.csv", "from,to,demand\na,c,100.5\nc,a,20\nb,d,0.25\nd,c,30\n");
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// Runs `gorg`, checks the exit code, and returns standard output followed by standard error.
    #[track_caller]
    fn exits(&self, code: i32, arguments: &str) -> String {
        let run = cargo_bin_cmd!("gorg")
            .current_dir(self.0.path())
            .arg("--quiet")
            .args(arguments.split(' '))
            .assert()
            .code(code);
        String::from_utf8([&run.get_output().stdout[..], &run.get_output().stderr[..]].concat()).unwrap()
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        let text = self.exits(0, &format!("{arguments} --json"));
        serde_json::Deserializer::from_str(&text).into_iter().next().unwrap().unwrap()
    }

    /// The texts of a well-formed SVG file.
    fn texts(&self, name: &str) -> Vec<String> {
        let svg = self.read(name);
        assert!(!svg.contains("NaN"), "{name} has a coordinate that is no number");
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts = document.descendants().filter(|node| node.has_tag_name("text"));
        texts.map(|node| node.text().unwrap_or_default().trim().to_owned()).collect()
    }
}
