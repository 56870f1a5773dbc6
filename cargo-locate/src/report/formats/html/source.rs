//! The source around each lead, with the failing and the passing runs that execute each line.

use maud::{Markup, html};

use crate::report::{leads, text};
use crate::suspects::{Ranking, Suspect, Tally};

const COLUMNS: usize = 200;

pub fn draw(ranking: &Ranking) -> Markup {
    html! {
        @for (place, suspect) in leads::shown(ranking).enumerate() {
            details.more open[place == 0] {
                summary { (leads::place(suspect)) }
                div.array.source { (table(suspect, ranking.runs)) }
            }
        }
    }
}

fn table(suspect: &Suspect, all: Tally) -> Markup {
    html! {
        table {
            thead { tr { th { "line" } th { "failing runs" } th { "passing runs" } th { "code" } } }
            @for lines in suspect.source.chunk_by(|a, b| a.number + 1 == b.number) {
                tbody {
                    @for line in lines {
                        tr.lead[suspect.lines.contains(&line.number)] {
                            th { (line.number) }
                            td.bad { (share(line.runs.map(|runs| runs.failing), all.failing)) }
                            td.good { (share(line.runs.map(|runs| runs.passing), all.passing)) }
                            td { code { (text::line(&line.text, COLUMNS)) } }
                        }
                    }
                }
            }
        }
    }
}

fn share(runs: Option<usize>, all: usize) -> Markup {
    html! {
        @if let Some(runs) = runs { progress value=(runs) max=(all) {} " " (runs) "/" (all) }
    }
}
