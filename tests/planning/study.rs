use crate::Folder;

#[test]
fn a_study_without_time_writes_every_file_and_marks_what_is_unproved() {
    let folder = Folder::new();
    let study = folder.json("reproduce --quick --time-limit 0 --threads 1 -o out/study");
    assert_eq!(study["complete"], true);
    for figure in ["figure2-1-0", "figure3a", "figure4b", "figure5", "figure6-0-1", "symmetry"] {
        assert!(!folder.texts(&format!("out/study/{figure}.svg")).is_empty());
    }
    assert!(folder.texts("out/study/figure3b.svg").contains(&"hollow: not proved".to_owned()));
    assert!(folder.read("out/study/figure3.csv").contains(",time_limit,false,"));
    assert_eq!(folder.read("out/study/figure2.csv").lines().count(), 1 + 3 * 26 * 25 / 2);

    let html = folder.read("out/study/index.html");
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let page = roxmltree::Document::parse_with_options(&html, options).unwrap();
    assert_eq!(page.descendants().filter(|node| node.has_tag_name("svg")).count(), 13);
    assert!(!page.descendants().any(|node| node.has_attribute("src") || node.has_attribute("href")));
}
