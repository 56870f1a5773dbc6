//! What a person sees while follow-ups run: the current guess, and what confirming may still take.

use std::time::{Duration, Instant};

use la_runtime::diagnosis::{Goal, Investigation};

use crate::terminal::console::{self, Progress};

/// How often the line is brought up to date. Batches can take microseconds.
const REDRAW: Duration = Duration::from_millis(100);
/// Working out the guess takes at most one part in this many of the time.
const TIME_PER_GUESS: u32 = 20;
/// A quicker test is confirmed before anyone could read a guess.
const SLOW_RUN: Duration = Duration::from_millis(50);
/// A guess with more rules than this is cut short.
const MOST_RULES: usize = 3;
/// The runs that confirming may take are counted up to this many.
const MOST_COUNTED: usize = 200;

/// The progress of one turn of one case.
pub struct TurnProgress {
    verb: &'static str,
    title: String,
    goal: Goal,
    deadline: Option<Instant>,
    bar: Progress,
    started: Instant,
    /// When the first batch ended, and how many follow-ups there were then. That batch had to set
    /// things up, so it says little about the pace.
    timed_from: Option<(Instant, usize)>,
    next_redraw: Instant,
    guess: Option<String>,
}

impl TurnProgress {
    pub fn start(title: &str, goal: Goal, deadline: Option<Instant>) -> Self {
        let verb = match goal {
            Goal::Confirm => "Confirming",
            Goal::Prove => "Proving",
            _ => "Exploring",
        };
        console::status(verb, title);
        Self {
            verb,
            title: title.to_owned(),
            goal,
            deadline,
            bar: Progress::new(verb),
            started: Instant::now(),
            timed_from: None,
            next_redraw: Instant::now(),
            guess: None,
        }
    }

    /// Notes that a batch has ended, after which there are this many `follow_ups`.
    pub fn end_batch(&mut self, follow_ups: usize) {
        self.timed_from.get_or_insert((Instant::now(), follow_ups));
    }

    /// `expected` is how long a run should take, for as long as none has been timed.
    pub fn show(&mut self, investigation: &Investigation, expected: Duration) {
        let now = Instant::now();
        if now < self.next_redraw {
            return;
        }
        let (started, count) = (self.started, investigation.follow_up_count());
        let each = self.timed_from.and_then(|(time, before)| {
            (now - time).checked_div(count.saturating_sub(before) as u32)
        });
        let each = each.unwrap_or(expected);

        let noun = if count == 1 {
            "follow-up"
        } else {
            "follow-ups"
        };
        let mut line = format!("{}: {count} {noun}", self.title);
        let guess = (each >= SLOW_RUN).then(|| guess(investigation)).flatten();
        if let Some(guess) = &guess {
            line += &format!(", best guess {guess}");
            if self.goal == Goal::Confirm {
                line += &forecast(investigation.runs_to_confirm(MOST_COUNTED), each);
            }
        }
        if guess.is_some() && guess != self.guess {
            // It gets a line of its own, which a narrow terminal does not cut off.
            console::status(self.verb, &line);
            self.guess = guess;
        }
        self.bar.set(line);
        if let Some(deadline) = self.deadline.filter(|_| self.goal != Goal::Confirm) {
            let milliseconds = |until: Instant| (until - started).as_millis() as u64;
            self.bar.fill(milliseconds(now), milliseconds(deadline));
        }
        self.next_redraw = now + REDRAW.max(now.elapsed() * TIME_PER_GUESS);
    }
}

/// The rules that the report would give now.
fn guess(investigation: &Investigation) -> Option<String> {
    let parameters = investigation.model().parameters();
    let accounts = investigation.accounts();
    let groups = accounts.iter().flat_map(|account| &account.groups);
    let rules = groups.map(|group| group.rule.text(parameters));
    let mut rules: Vec<String> = (rules.filter(|rule| !rule.is_empty()))
        .map(|rule| format!("`{rule}`"))
        .collect();
    if rules.len() > MOST_RULES {
        let others = rules.split_off(MOST_RULES).len();
        rules.push(format!("{others} more"));
    }
    (!rules.is_empty()).then(|| rules.join(" or "))
}

fn forecast(runs: usize, each: Duration) -> String {
    let seconds = (each * runs as u32).as_secs().max(1);
    let time = humantime::format_duration(Duration::from_secs(seconds));
    let amount = if runs < MOST_COUNTED { "about" } else { "over" };
    let noun = if runs == 1 { "run" } else { "runs" };
    format!("; confirming it takes {amount} {runs} more {noun}, or {time}")
}
