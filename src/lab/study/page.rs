//! The verdicts as Markdown, and the whole study as one HTML page that needs no other file.

use super::figures::Figure;
use super::verdicts::Verdict;
use crate::io::escape::xml;
use crate::io::tabular::Table;

const STYLE: &str = "body { font: 16px/1.5 Helvetica, Arial, sans-serif; color: #222; background: #fff; max-width: 62em; \
                     margin: 2em auto; padding: 0 1em }\n\
                     table { border-collapse: collapse }\n\
                     th, td { border-bottom: 1px solid #ddd; padding: .4em .6em; text-align: left; vertical-align: top }\n\
                     td:last-child { font-weight: bold }\n\
                     svg { max-width: 100%; height: auto }\n\
                     pre { max-height: 24em; overflow: auto; font-size: 13px }";

fn table(verdicts: &[Verdict]) -> Table {
    Table::of_columns(
        verdicts,
        &[
            ("Figure", &|row| row.figure.into()),
            ("Claim", &|row| row.claim.into()),
            ("Measured", &|row| row.measured.as_str().into()),
            ("Verdict", &|row| row.verdict.into()),
        ],
    )
}

pub(super) fn markdown(method: &str, verdicts: &[Verdict]) -> String {
    format!("{method}\n\n{}", table(verdicts).markdown())
}

pub(super) fn html(method: &str, verdicts: &[Verdict], figures: &[Figure]) -> String {
    let section = |figure: &Figure| {
        format!(
            "<h2>{}</h2>\n<p>{}</p>\n{}<details><summary>Data ({}.csv)</summary><pre>{}</pre></details>\n",
            xml(figure.heading),
            xml(figure.caption),
            figure.panels.iter().map(|panel| panel.1.as_str()).collect::<String>(),
            figure.name,
            figure.csv.lines().map(|line| xml(line) + "\n").collect::<String>()
        )
    };
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n\
         <title>{TITLE}</title>\n<style>\n{STYLE}\n</style>\n</head>\n<body>\n<h1>{TITLE}</h1>\n\
         <p>Section 6 of Heinrich, Herrala, Schiewe and Terho, <i>Using Light Spanning Graphs for Passenger Assignment in \
         Public Transport</i>, ATMOS 2023. REWARD and REDUCTION have LinTim's names, which the paper's text swaps. \
         A hollow marker is a point that was not proved within the time limit.</p>\n<p>{}</p>\n\
         <h2>Verdicts</h2>\n{}{}</body>\n</html>\n",
        xml(method),
        table(verdicts).html(),
        figures.iter().map(section).collect::<String>(),
        TITLE = "Light spanning graphs: the study, rerun",
    )
}
