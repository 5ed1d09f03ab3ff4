//! Instances and solution files as users bring them: readers, generators, limits and output.

mod archives;
#[path = "../common/mod.rs"]
mod common;
mod dialects;
mod directions;
mod exports;
mod extensions;
mod folders;
mod generators;
mod geometries;
mod gmns;
mod limits;
mod lines;
mod lintim;
mod maps;
mod matrices;
mod places;
mod projects;
mod properties;
mod samples;
mod solutions;
mod timetables;
mod tntp;
mod totals;
mod unreachable;
mod upgrades;
mod workbooks;
mod zones;

use gorg::Instance;

use common::{Folder, GORG, Run, assert_mentions};

const LINKS: &str = "from,to,length\nAlm,Börse,2.5\nBörse,Dom,2\nAlm,Dom,3\nDom,Hafen,1.5\n";
const DEMAND: &str = "from,to,demand\nAlm,Hafen,10\nBörse,Hafen,4\nAlm,Börse,1\n";

impl Folder {
    /// A folder that holds [`LINKS`] and [`DEMAND`].
    fn town() -> Self {
        Self::new().with("links.csv", LINKS).with("demand.csv", DEMAND)
    }

    fn load(&self) -> gorg::Result<Instance> {
        Instance::load(self.root().to_str().unwrap())
    }

    /// Checks that the folder reads as `expected`, and that its notices have each of `words`.
    #[track_caller]
    fn reads_as(&self, expected: &[impl AsRef<str>], words: &[&str]) -> Instance {
        let instance = self.load().unwrap();
        assert_eq!(contents(&instance), expected.iter().map(AsRef::as_ref).collect::<Vec<_>>());
        assert_mentions(&instance.notices().join("\n"), words);
        instance
    }

    #[track_caller]
    fn reads_like_the_town(&self, words: &[&str]) -> Instance {
        self.reads_as(&contents(&Self::town().load().unwrap()), words)
    }

    #[track_caller]
    fn is_refused(&self, words: &[&str]) {
        assert_mentions(&self.load().expect_err("the instance was accepted").to_string(), words);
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
