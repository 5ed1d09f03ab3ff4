//! Summaries, assignment, line planning, pictures and the study, through the command line.

mod claims;
#[path = "../common/mod.rs"]
mod common;
mod line_plans;
mod one_way;
mod own_files;
mod pictures;
mod questions;
mod results;
mod study;

use common::Folder;

const WEB: &str = "orbweb:2x5:euclidean:1,1";
const AWKWARD_NAME: &str = "=1+1; <b>&#x";

impl Folder {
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
}
