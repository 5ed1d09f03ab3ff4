//! Demand that no design can serve.

use super::common::number;
use super::*;

#[test]
fn it_is_counted_and_placed_and_can_be_left_out() {
    let folder = Folder::town()
        .with("links.csv", format!("{LINKS}Nord,Süd,1\nOst,West,2\n"))
        .with("demand.csv", format!("{DEMAND}Alm,Nord,8\nDom,West,21\nNord,Süd,3\n"));
    let counted = "29 passenger(s) in 2 pair(s)";
    folder.gorg("solve . --budget 100%").ends(3, &[counted, "21 between Dom and West", "--drop-unreachable"]);
    let result = folder.gorg("solve . --budget 100% --drop-unreachable --json").ends(0, &["left out", counted]).json();
    assert_eq!(number(&result, "routing_cost"), 61.5 + 3.0);
    let with_fallback = folder.gorg("solve . --budget 100% --drop-unreachable --fallback 100 --json").json();
    assert_eq!(number(&with_fallback, "routing_cost"), 64.5 + 2900.0);
}
