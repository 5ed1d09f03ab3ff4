//! A link and its upgrade in one row.

use super::common::number;
use super::*;

#[test]
fn a_row_is_an_existing_link_and_where_it_has_a_second_length_a_candidate() {
    let links = "from,to,length,after,cost,build_together\na,b,9,5,2,Lane\nb,c,7,6,,Lane\na,c,20,,,\nc,d,4,1,3,\n";
    let folder = Folder::new().with("links.csv", links).with("demand.csv", "from,to,demand\na,d,1\n");
    for (budget, travel) in [(0, 20.0), (7, 17.0), (8, 15.0), (11, 12.0)] {
        let run = folder.gorg(&format!("solve . --column upgraded=after --budget {budget} --json"));
        assert_eq!(number(&run.ends(0, &["line 3", "costs its length"]).json(), "routing_cost"), travel);
        assert!(!run.log.contains("name a project"), "{}", run.log);
    }
    folder.gorg("info . --column upgraded=later").ends(2, &["no column 'later'"]);
    folder
        .with("links.csv", links.replace("4,1", "4,-1"))
        .gorg("info . --column upgraded=after")
        .ends(2, &["line 5", "-1"]);
}
