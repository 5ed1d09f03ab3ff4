use crate::Folder;

#[test]
fn a_study_without_time_writes_every_file_and_marks_what_is_unproved() {
    let folder = Folder::new();
    let study = folder.json("reproduce --quick --time-limit 0 --threads 1 -o out/study");
    assert_eq!(study["complete"], true);
    let verdict = |claim: &str| {
        let mut rows = study["verdicts"].as_array().unwrap().iter();
        rows.find(|row| row["claim"].as_str().unwrap().contains(claim)).unwrap()["verdict"].clone()
    };
    assert_eq!(verdict("the same optimum"), "agrees");
    // Without time the designs are the first that the heuristics find.
    assert_eq!(verdict("lower average detour"), "agrees in part");
    assert_eq!(verdict("Model (2) is faster"), "no clear difference");
    for figure in ["figure2-1-0", "figure3a", "figure4b", "figure5", "figure6-0-1", "symmetry"] {
        assert!(!folder.svg_texts(&format!("out/study/{figure}.svg")).is_empty());
    }
    assert!(folder.svg_texts("out/study/figure3b.svg").contains(&"hollow: not proved".to_owned()));
    assert!(folder.read("out/study/figure3.csv").contains(",time_limit,false,"));
    assert_eq!(folder.read("out/study/figure2.csv").lines().count(), 1 + 3 * 26 * 25 / 2);

    let html = folder.read("out/study/index.html");
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let page = roxmltree::Document::parse_with_options(&html, options).unwrap();
    assert_eq!(page.descendants().filter(|node| node.has_tag_name("svg")).count(), 13);
    assert!(!page.descendants().any(|node| node.has_attribute("src") || node.has_attribute("href")));
}

#[test]
fn the_solves_of_a_study_stay_out_of_its_log_on_any_thread() {
    let run = Folder::new().gorg("reproduce --quick --time-limit 0.002 --threads 2 -o study");
    let is_heading = |line: &str| ["Figure ", "wrote "].iter().any(|start| line.starts_with(start));
    assert!(run.ends(0, &[]).log.lines().skip(1).all(is_heading), "{}", run.log);
}
