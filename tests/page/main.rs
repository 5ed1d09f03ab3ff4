//! The report pages. The tests that open them in headless Chromium run with `make test-page`.

#[path = "../common/mod.rs"]
mod common;

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use common::{Folder, Run, assert_mentions, in_repository};
use serde_json::{Value, json};

const MARKUP: &str = "</script><img src=x onerror=alert(1)><!-- &amp; \"";

impl Folder {
    fn with_millbrook() -> Self {
        let folder = Self::new();
        for name in ["nodes.csv", "links.csv", "demand.csv"] {
            folder.write(
                &format!("town/{name}"),
                std::fs::read(in_repository("instances/millbrook").join(name)).unwrap(),
            );
        }
        folder
    }

    /// The university and the project that leads there are called [`MARKUP`].
    fn with_markup() -> Self {
        let folder = Self::with_millbrook();
        let field = format!("\"{}\"", MARKUP.replace('"', "\"\""));
        folder.write("town/nodes.csv", folder.read("town/nodes.csv").replace("University", &field));
        folder.write("town/links.csv", folder.read("town/links.csv").replace("Tram to the university", &field));
        folder
    }

    /// Writes the page of `command`, opens it, runs the JavaScript `steps`, and returns what they have noted.
    fn browse(&self, command: &str, steps: &str) -> Value {
        self.gorg(&format!("{command} -o page.html")).ends(0, &[]);
        let watch = "<script>const pageErrors = []; addEventListener('error', (e) => pageErrors.push(e.message));\
                     addEventListener('securitypolicyviolation', (e) => pageErrors.push(e.blockedURI));</script><title>";
        let driver = format!("<script>{}report(() => {{ {steps} }});</script></body>", include_str!("driver.js"));
        self.write("driven.html", self.read("page.html").replacen("<title>", watch, 1).replace("</body>", &driver));

        let mut chromium = Command::new(std::env::var("CHROMIUM").unwrap_or_else(|_| "chromium".to_owned()));
        chromium.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
        chromium.args(["--disable-background-networking", "--disable-component-update", "--window-size=1400,900"]);
        // Chromium's sandbox does not start for root.
        chromium.args((self.root().metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
        chromium.arg(format!("--user-data-dir={}", self.path("profile").display()));
        let run = Run::of(chromium.arg("--dump-dom").arg(format!("file://{}", self.path("driven.html").display())));
        let (_, rest) =
            run.out.split_once("<body>NOTES[").unwrap_or_else(|| panic!("the page did not run: {}", run.log));
        let bytes: Vec<u8> = rest.split(']').next().unwrap().split(',').map(|byte| byte.parse().unwrap()).collect();
        let notes: Value = serde_json::from_slice(&bytes).unwrap();
        assert_eq!((&notes["errors"], &notes["requests"]), (&json!([]), &json!(0)));
        notes
    }
}

#[test]
fn a_page_says_everything_without_its_script_and_refers_to_no_other_file() {
    let folder = Folder::with_markup();
    for command in [
        "solve town --budget 100%",
        "evaluate town",
        "frontier town --points 3",
        "schedule town --budgets 30%,60%",
        "lines town --method sp",
    ] {
        let run = folder.gorg(&format!("{command} -o page.html"));
        run.ends(0, &[]);
        let page = folder.read("page.html");
        assert_mentions(&page, &["Total travel", "What to build", "&lt;/script&gt;&lt;img"]);
        assert!(["<img", "<link", "href=", "url(", "<!--"].iter().all(|part| !page.contains(part)), "{command}");
        assert_eq!(page.matches("</script>").count(), 2, "{command}");
    }
}

#[test]
fn without_a_design_there_is_no_page() {
    let folder = Folder::new();
    folder.gorg("solve grid:3x3 --budget 1 -o page.html").ends(3, &["page.html was not written"]);
    assert!(!folder.path("page.html").exists());
}

#[test]
#[ignore = "needs Chromium"]
fn the_map_pans_and_zooms() {
    let notes = Folder::with_millbrook().browse(
        "solve town --budget 30%",
        "note('first', box('#map .existing')); drag(50, -20); note('dragged', box('#map .existing'));
         turnWheel(-400); note('zoomed', box('#map .existing')); click(one('#zoom-all')); note('all', box('#map .existing'));",
    );
    let [first, dragged, zoomed] =
        ["first", "dragged", "zoomed"].map(|name| [0, 1, 2].map(|at| notes[name][at].as_i64().unwrap()));
    assert_eq!(dragged, [first[0] + 50, first[1] - 20, first[2]]);
    assert!(first[2] > 400 && zoomed[2] > 2 * first[2], "{notes}");
    assert_eq!(notes["all"], notes["first"]);
}

#[test]
#[ignore = "needs Chromium"]
fn the_list_and_the_map_are_tied_both_ways_and_names_stay_text() {
    let notes = Folder::with_markup().browse(
        "evaluate town",
        "const rows = shown('.investments tr').slice(1);
         const index = rows.findIndex((row) => row.textContent.includes('script'));
         click(rows[index].cells[0]);
         note('row', texts('tr[aria-current] td')[0]); note('labels', texts('#map .named'));
         note('marked', box('#map .chosen')); note('drawn', box(`[data-investment=\"${index}\"]`));
         click(one('[data-investment=\"3\"]')); note('chosen', rows.indexOf(one('tr[aria-current]')));
         note('images', document.images.length);",
    );
    assert_eq!(notes["row"], format!("{MARKUP} (3 links)"));
    assert_mentions(&notes["labels"].to_string(), &["Station", "</script><img"]);
    assert_eq!(notes["marked"], notes["drawn"]);
    assert_eq!((&notes["chosen"], &notes["images"]), (&json!(3), &json!(0)));
}

#[test]
#[ignore = "needs Chromium"]
fn a_frontier_steps_through_its_budgets() {
    let notes = Folder::with_millbrook().browse(
        "frontier town --points 3",
        "const state = () => [texts('#summary h2'), shown('.investments td:first-child').length, shown('#map .new path').length];
         note('middle', state()); click(one('#smaller')); note('smallest', state());
         one('#budget').value = 2; one('#budget').dispatchEvent(new Event('input')); note('largest', state());",
    );
    assert_eq!(notes["smallest"], json!([["Budget 1 of 3: 0"], 0, 0]));
    for name in ["middle", "largest"] {
        assert_eq!(notes[name][1], notes[name][2]);
    }
    assert!(notes["largest"][1].as_u64() > notes["middle"][1].as_u64(), "{notes}");
}

#[test]
#[ignore = "needs Chromium"]
fn a_schedule_steps_through_its_periods_and_keeps_the_earlier_links() {
    let notes = Folder::with_millbrook().browse(
        "schedule town --budgets 20%,60%",
        "const links = (selector) => [...document.querySelectorAll(selector)].map((path) => path.getAttribute('d')).join('');
         const state = () => [texts('#summary h2')[0], links('#map .new path'), links('#map .earlier')];
         note('first', state()); click(one('#larger')); note('second', state());",
    );
    let (first, second) = (&notes["first"], &notes["second"]);
    assert_mentions(&format!("{} {}", first[0], second[0]), &["Period 1 of 2", "Period 2 of 2"]);
    assert!(first[1] != "" && first[2] == "" && second[2] == first[1] && second[1] != first[1], "{notes}");
}

#[test]
#[ignore = "needs Chromium"]
fn one_way_links_have_an_arrow() {
    let folder = Folder::new()
        .with("town/links.csv", "from,to,length,oneway\na,b,1,1\nb,c,1,0\nc,a,1,1\n")
        .with("town/demand.csv", "from,to,demand\nb,a,1\n");
    let notes = folder.browse(
        "evaluate town --directed",
        "note('arrows', one('#map .arrows').getAttribute('d').split('M').length - 1);",
    );
    assert_eq!(notes["arrows"], 2);
}

#[test]
#[ignore = "needs Chromium"]
fn a_street_map_has_names_shapes_a_scale_and_the_loads_before_and_after() {
    let oakfield = in_repository("instances/oakfield");
    let notes = Folder::new().browse(
        &format!("solve {} --column upgraded=with_lane --budget 30%", oakfield.display()),
        "note('labels', texts('#map .labels text')); note('scale', texts('#map .scale-bar text')[0]);
         note('share', box('#map .scale-bar path')[2] / box('#map .existing')[2]);
         note('bends', one('#map .existing').getAttribute('d').split('M').some((link) => link.split('L').length > 2));
         for (const view of ['before', 'after', 'change', 'design']) {
           one('#view').value = view; one('#view').dispatchEvent(new Event('change'));
           note(view, [shown('#map .loads path').map((path) => path.outerHTML), shown('#map .new path').length, texts('figcaption span')]);
         }",
    );
    let labels = notes["labels"].to_string();
    assert!(labels.contains("High Street") && !labels.contains(|letter: char| letter.is_ascii_digit()), "{labels}");
    // The town is 1,200 m wide.
    let metres: f64 = notes["scale"].as_str().unwrap().strip_suffix(" m").unwrap().parse().unwrap();
    assert!(
        (notes["share"].as_f64().unwrap() * 1200.0 / metres - 1.0).abs() < 0.03 && notes["bends"] == true,
        "{notes}"
    );
    assert!(notes["before"][0] != notes["after"][0] && notes["before"][2] == notes["after"][2], "{notes}");
    assert_mentions(&notes["change"].to_string(), &["more passengers", "class=\\\"more", "class=\\\"fewer"]);
    assert!(notes["change"][1] == 0 && notes["design"][0] == json!([]) && notes["design"][1] != 0, "{notes}");
}

#[test]
#[ignore = "needs Chromium"]
fn a_line_plan_shows_one_line_at_a_time_and_states_its_period() {
    let notes = Folder::with_millbrook().browse(
        "lines town --budget 30%",
        "const state = () => [texts('[data-line]'), one('#map .chosen').getAttribute('d')];
         note('first', state()); click(one('#next-line')); note('second', state()); note('summary', texts('#summary'));",
    );
    assert!(["first", "second"].iter().all(|name| notes[name][0].as_array().unwrap().len() == 1), "{notes}");
    assert!(notes["first"][0] != notes["second"][0] && notes["first"][1] != notes["second"][1], "{notes}");
    assert_mentions(&notes["summary"].to_string(), &["the period that the demand is for"]);
}

#[test]
#[ignore = "needs Chromium"]
fn five_thousand_links_can_be_browsed_to_the_last() {
    let folder = Folder::new();
    folder.gorg("generate planar:2600:1 --no-demand -o city").ends(0, &[]);
    folder.write("city/demand.csv", "from,to,demand\n1,2,5\n3,4,1\n");
    let notes = folder.browse(
        "evaluate city",
        "const rows = shown('.investments tr'); note('rows', rows.length - 1); note('drawn', one('#map .new').children.length);
         note('labels', shown('#map text').length); click(rows.at(-1).cells[0]); note('marked', box('#map .chosen'));",
    );
    assert!(notes["rows"].as_u64() > Some(5000) && notes["rows"] == notes["drawn"], "{notes}");
    assert_eq!(notes["labels"], 0, "a large map shows no bare ids");
    assert!(notes["marked"][2].as_u64().max(notes["marked"][3].as_u64()) > Some(20), "{notes}");
}
