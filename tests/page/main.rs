//! The report pages. The tests that open them in headless Chromium run with `make test-page`.

mod browser;
#[path = "../common/mod.rs"]
mod common;

use browser::{Browser, DESKTOP, PHONE};
use common::{Folder, assert_mentions, in_repository};
use serde_json::json;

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
}

fn oakfield(command: &str) -> String {
    format!("{command} {} --column upgraded=with_lane --budget 30%", in_repository("instances/oakfield").display())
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
        assert_mentions(&page, &["Total travel", "What to build", "&#60;/script&#62;&#60;img"]);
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
    let folder = Folder::with_millbrook();
    let mut page = Browser::open(&folder, "solve town --budget 30%", DESKTOP);
    let [first, dragged, zoomed, all] = ["", "drag(50, -20)", "turnWheel(-400)", "click(one('#zoom-all'))"]
        .map(|step| page.numbers(&format!("{step}; box('#map .existing')")));
    assert_eq!(dragged[..3], [first[0] + 50.0, first[1] - 20.0, first[2]]);
    assert!(first[2] > 400.0 && zoomed[2] > 2.0 * first[2] && all == first, "{first:?} {zoomed:?} {all:?}");
}

#[test]
#[ignore = "needs Chromium"]
fn the_list_and_the_map_are_tied_both_ways_and_names_stay_text() {
    let folder = Folder::with_markup();
    let mut page = Browser::open(&folder, "solve town --budget 30% --alternatives", DESKTOP);
    page.get("click(shown('.investments td').find((cell) => cell.textContent.includes('script')))");
    assert_eq!(page.get("texts('tr[aria-current] td')[0]"), format!("{MARKUP} (3 links)"));
    assert_mentions(
        &page.get("texts('#map .named, #readout')").to_string(),
        &["Station", "</script><img", "Passengers: 2,124"],
    );
    assert_eq!(page.get("[paths('.new').startsWith(paths('.chosen')), document.images.length]"), json!([true, 0]));
    page.get("click(one('#clear')); click(one('#map'), pointOn('.new'))");
    assert_eq!(page.get("shown('.investments tr').indexOf(one('tr[aria-current]'))"), 1);
    for list in ["rejected", "alternatives", "trips", "origins"] {
        assert_eq!(page.get(&format!("click(one('.{list} td')); paths(':is(.chosen, .trip)') !== ''")), true, "{list}");
    }
    assert!(page.get("shown('#map circle').length").as_u64() > Some(5), "choosing an origin shows the gains");
}

#[test]
#[ignore = "needs Chromium"]
fn the_mark_lies_beneath_the_loads_and_can_be_cleared_and_a_load_can_be_read() {
    let folder = Folder::new();
    let mut page = Browser::open(&folder, &oakfield("solve"), DESKTOP);
    page.get("showOnMap('change'); click(one('#map'), pointOn('.more'))");
    assert_mentions(&page.get("texts('#readout')").to_string(), &[" passengers today, ", " with this design"]);
    assert_eq!(page.get("texts('#map .figure').some((text) => /^\\+\\d/.test(text))"), true);
    let marks = "const [mark, fewer] = ['.chosen', '.fewer'].map((layer) => one(`#map ${layer}`));
        [mark.compareDocumentPosition(fewer), getComputedStyle(mark).stroke === getComputedStyle(fewer).stroke, paths('.chosen') === '']";
    // 4 says that the second is drawn after the first.
    assert_eq!(page.get(marks), json!([4, false, false]));
    page.press("Escape", 27);
    assert_eq!(page.get("[paths('.chosen'), texts('#readout')]"), json!(["", []]));
    for clear in ["click(one('.investments td'))", "click(one('#map'), [-99, -99])"] {
        assert_eq!(page.get(&format!("click(one('.investments td')); {clear}; paths('.chosen')")), "");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_frontier_steps_through_its_budgets() {
    let folder = Folder::with_millbrook();
    let mut page = Browser::open(&folder, "frontier town --points 3", DESKTOP);
    let [middle, smallest, largest] =
        ["", "click(one('#smaller'))", "one('#budget').value = 2; one('#budget').dispatchEvent(new Event('input'))"]
            .map(|step| {
                page.get(&format!(
                    "{step}; [texts('#summary h2'), shown('.investments td').length, paths('.new').length]"
                ))
            });
    assert_eq!(smallest, json!([["Budget 1 of 3: 0"], 0, 0]));
    assert!(
        [1, 2].iter().all(|&at| largest[at].as_u64() > middle[at].as_u64() && middle[at] != 0),
        "{middle} {largest}"
    );
}

#[test]
#[ignore = "needs Chromium"]
fn a_schedule_says_what_each_period_adds_and_keeps_the_earlier_links() {
    let folder = Folder::with_millbrook();
    let mut page = Browser::open(&folder, "schedule town --budgets 20%,20%,60%", DESKTOP);
    let state = "[texts('#summary [data-design] :is(h2, p)').slice(0, 2), paths('.new').split('M').sort(), paths('.earlier').split('M').sort()]";
    let [first, second] = ["", "click(one('#larger'))"].map(|step| page.get(&format!("{step}; {state}")));
    assert_eq!(second[0], json!(["Period 2 of 3", "In this period, build nothing."]));
    assert!(first[1] != first[2] && (&second[1], &second[2]) == (&first[2], &first[1]), "{first} {second}");
}

#[test]
#[ignore = "needs Chromium"]
fn one_way_links_have_an_arrow_unless_a_two_way_link_covers_them() {
    let links = "from,to,length,oneway,existing\na,b,2,1,1\nb,c,1,0,1\nc,a,1,1,1\na,b,1,0,0\n";
    let folder = Folder::new().with("town/links.csv", links).with("town/demand.csv", "from,to,demand\nb,a,1\n");
    for (design, arrows) in [("--existing", 2), ("", 1)] {
        let mut page = Browser::open(&folder, &format!("evaluate town --directed {design}"), DESKTOP);
        assert_eq!(page.get("one('#map .arrows').getAttribute('d').split('M').length - 1"), arrows);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_street_map_has_names_at_any_zoom_shapes_a_scale_and_the_loads_before_and_after() {
    let folder = Folder::new();
    let mut page = Browser::open(&folder, &oakfield("solve"), DESKTOP);
    let labels = page.get("texts('#map .labels text')").to_string();
    assert!(labels.contains("High Street") && !labels.contains(|letter: char| letter.is_ascii_digit()), "{labels}");
    // The town is 1,200 m wide.
    let scale = page.numbers(
        "[parseInt(texts('#map .scale-bar text')[0]), box('#map .scale-bar path')[2] / box('#map .existing')[2]]",
    );
    assert!((scale[1] * 1200.0 / scale[0] - 1.0).abs() < 0.03, "{scale:?}");
    assert_eq!(page.get("paths('.existing').split('M').some((link) => link.split('L').length > 2)"), true);
    let [before, after, change, design] = ["before", "after", "change", "design"].map(|view| {
        page.get(&format!(
            "showOnMap('{view}'); [one('#map .loads').innerHTML, paths('.new'), texts('figcaption span')]"
        ))
    });
    assert!(before[0] != after[0] && before[2] == after[2], "{before} {after}");
    assert_mentions(&change.to_string(), &["more passengers", "class=\\\"more", "class=\\\"fewer"]);
    assert!(change[1] == "" && design[0] == "" && design[1] != "", "{change} {design}");
    for _ in 0..6 {
        assert_ne!(page.get("turnWheel(-300, pointOn('.new')); texts('#map .street')"), json!([]));
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_line_plan_shows_one_line_at_a_time_along_its_streets() {
    let folder = Folder::new();
    let mut page = Browser::open(&folder, &oakfield("lines"), DESKTOP);
    let lines = page.get(
        "const steps = (path) => path.split('M').map((chain) => chain.split('L')).flatMap((at) => at.slice(1).map((to, index) => String([at[index], to].sort())));
         const streets = steps(paths('.existing'));
         shown('.lines tr').slice(1).map(() => {
           click(one('#next-line'));
           return [texts('[data-line]'), paths('.chosen'), steps(paths('.chosen')).every((step) => streets.includes(step))];
         })",
    );
    assert!(
        lines.as_array().unwrap().iter().all(|line| line[0].as_array().unwrap().len() == 1 && line[2] == true),
        "{lines}"
    );
    assert!(lines[0][0] != lines[1][0] && lines[0][1] != lines[1][1], "{lines}");
    assert_eq!(page.get("[...document.querySelectorAll('.lines td:not(.number), [data-line]')].some((part) => /\\d\\.\\d/.test(part.textContent))"), false);
    assert_mentions(&page.get("texts('#summary')").to_string(), &["the period that the demand is for", "are direct"]);
}

#[test]
#[ignore = "needs Chromium"]
fn a_printed_map_is_whole() {
    let folder = Folder::with_millbrook();
    let mut page = Browser::open(&folder, "solve town --budget 30%", [1920, 1000]);
    // Paper is narrower than the window, and no script runs once it is laid out.
    page.call("Emulation.setEmulatedMedia", json!({"media": "print"}));
    let [frame, network] = ["#map", "#map .existing"]
        .map(|part| page.numbers(&format!("document.body.style.width = '600px'; box('{part}')")));
    assert!(
        network[2] > 400.0
            && [0, 1]
                .iter()
                .all(|&at| frame[at] < network[at] && network[at] + network[at + 2] < frame[at] + frame[at + 2]),
        "{frame:?} {network:?}"
    );
}

#[test]
#[ignore = "needs Chromium"]
fn on_a_phone_the_map_stays_in_sight_a_swipe_scrolls_and_numbers_are_whole() {
    let folder = Folder::with_millbrook();
    let mut page = Browser::open(&folder, "solve town --budget 30% --alternatives --units minutes,million", PHONE);
    let cut = "shown('td.number').filter((cell) => cell.scrollWidth > cell.clientWidth || cell.getBoundingClientRect().right > 360).length";
    assert_eq!(page.get(&format!("[{cut}, document.documentElement.scrollWidth]")), json!([0, 360]));
    let frame =
        page.numbers("const cell = shown('.trips td').at(-1); cell.scrollIntoView(false); click(cell); box('#map')");
    assert!(frame[1] >= 0.0 && frame[1] + frame[3] < 740.0, "{frame:?}");

    let state = "[scrollY, box('#map .existing')[0] - box('#map')[0], box('#map .existing')[1] - box('#map')[1]]";
    let first = page.numbers(state);
    page.swipe(&[[100.0, 150.0], [200.0, 150.0]], [40.0, 0.0]);
    let second = page.numbers(state);
    assert!(second[0] == first[0] && (second[1] - first[1] - 40.0).abs() <= 2.0, "{first:?} {second:?}");
    page.swipe(&[[150.0, 100.0]], [0.0, 120.0]);
    let third = page.numbers(state);
    assert!(third[0] < second[0] - 50.0 && (third[2] - second[2]).abs() <= 1.0, "{second:?} {third:?}");
}

#[test]
#[ignore = "needs Chromium"]
fn links_can_be_reached_by_keyboard() {
    let folder = Folder::with_millbrook();
    let mut page = Browser::open(&folder, "solve town --budget 30%", DESKTOP);
    let has_reached = (0..12).any(|_| {
        page.press("Tab", 9);
        page.get("document.activeElement.id") == "next-link"
    });
    assert!(has_reached);
    let mut read_out = std::collections::HashSet::new();
    for _ in 0..30 {
        page.press("Enter", 13);
        read_out.insert(page.get("texts('#readout')").to_string());
    }
    assert!(read_out.len() == 30 && read_out.iter().all(|text| text.contains("passengers today")), "{read_out:?}");
    page.get("click(one('#clear')); one('.investments').focus()");
    page.press("ArrowDown", 40);
    assert_mentions(&page.get("texts('tr[aria-current]')").to_string(), &["Tram to the university"]);
}

#[test]
#[ignore = "needs Chromium"]
fn five_thousand_links_can_be_searched_and_are_moved_without_being_drawn_again() {
    let folder = Folder::new();
    folder.gorg("generate planar:2600:1 --no-demand -o city").ends(0, &[]);
    folder.write("city/demand.csv", "from,to,demand\n1,2,5\n3,4,1\n");
    let mut page = Browser::open(&folder, "evaluate city", DESKTOP);
    let counts = page.numbers(
        "[shown('.investments tr').length - 1, paths('.new').split('M').length - 1, shown('#map text').length]",
    );
    assert!(counts[0] > 5000.0 && counts[0] == counts[1] && counts[2] == 0.0, "{counts:?}");
    let moved = "const [before, left] = [one('#map .links').innerHTML, box('#map .new')[0]]; drag(30, 0);
        [one('#map .links').innerHTML === before, box('#map .new')[0] - left]";
    assert_eq!(page.get(moved), json!([true, 30]));
    page.get("one('.search').focus()");
    page.call("Input.insertText", json!({"text": "2599"}));
    let found = page.get("texts('.investments td:first-child')");
    assert!(
        found[0].is_string() && found.as_array().unwrap().iter().all(|name| name.as_str().unwrap().contains("2599")),
        "{found}"
    );
    let mark = page.numbers("click(shown('.investments td').at(-1)); box('#map .chosen')");
    assert!(mark[2].max(mark[3]) > 20.0, "{mark:?}");
}
