//! How often a confirmation is right about planted faults, how many runs it takes, and how long a
//! diagnosis takes.
//!
//! Run `cargo bench -p la-runtime --bench confirm`. After `--`, a number sets the trials of each kind
//! on each shape, and `small`, `large`, `noise` or `times` selects a part.

#[path = "../tests/diagnosis/noise.rs"]
mod noise;
#[path = "../tests/diagnosis/simulation.rs"]
mod simulation;

use std::time::{Duration, Instant};

use fastrand::Rng;
use la_runtime::Interaction;
use la_runtime::diagnosis::diagnose;
use noise::{LEVELS, Noise};
use simulation::{SMALL_SHAPES, Score, Suite, several};

const PARTS: [&str; 4] = ["small", "large", "noise", "times"];

const LARGE_SHAPES: [&[usize]; 4] = [
    &[3; 10],
    &[2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4],
    &[2; 20],
    &[2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 4, 4, 4, 5],
];

type Planting = (&'static str, fn(&Suite, &mut Rng) -> Vec<Interaction>);

const PLANTINGS: [Planting; 5] = [
    ("One fault of 2 values", |suite, rng| {
        suite.plant(rng, |_| vec![2])
    }),
    ("One fault of 3 values", |suite, rng| {
        suite.plant(rng, |_| vec![3])
    }),
    ("One fault of 1 value", |suite, rng| {
        suite.plant(rng, |_| vec![1])
    }),
    ("Two or three faults of 1–3 values", |suite, rng| {
        suite.plant(rng, several)
    }),
    (
        "Two or three faults that share values",
        Suite::plant_overlapping,
    ),
];

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    let trials = arguments.iter().find_map(|argument| argument.parse().ok());
    let trials: usize = trials.unwrap_or(200);
    let is_named = |part: &str| arguments.iter().any(|argument| argument == part);
    let is_selected = |part: &str| is_named(part) || !PARTS.into_iter().any(is_named);
    let suites = |shapes: &[&[usize]]| -> Vec<Suite> {
        shapes.iter().map(|levels| Suite::of(levels, 2)).collect()
    };

    if is_selected("small") {
        print_scores("6–8 parameters", &suites(&SMALL_SHAPES), &PLANTINGS, trials);
    }
    if is_selected("large") {
        print_scores(
            "10–20 parameters",
            &suites(&LARGE_SHAPES),
            &PLANTINGS,
            trials,
        );
    }
    if is_selected("noise") {
        print_noise(trials);
    }
    if is_selected("times") {
        println!(
            "\n| Without follow-ups | Parameters | Rows | As simple as the truth | Mean | Slowest |"
        );
        println!("|---|---|---|---|---|---|");
        for levels in [&[3, 3, 4, 4, 5, 5, 5, 6][..], &[2; 50], &[3; 50], &[5; 50]] {
            let suite = Suite::of(levels, 2);
            for planting in [PLANTINGS[0], PLANTINGS[1], PLANTINGS[3]] {
                print_times(&suite, planting, trials);
            }
        }
    }
}

fn print_scores(title: &str, suites: &[Suite], plantings: &[Planting], trials: usize) {
    println!("\n| {title} | Trials | Right | Wrongly confirmed | Median follow-ups | 95% | Most |");
    println!("|---|---|---|---|---|---|---|");
    for (name, plant) in plantings {
        let score = Score::of(suites, trials, plant);
        let trials = score.follow_ups.len();
        println!(
            "| {name} | {trials} | {:.2}% | {} | {} | {} | {} |",
            100.0 * score.right as f64 / trials as f64,
            score.wrong,
            score.percentile(50),
            score.percentile(95),
            score.percentile(100),
        );
    }
}

fn print_noise(trials: usize) {
    let suite = Suite::of(&LEVELS, 2);
    println!("\n| The pair fails | Strays | Right | Median follow-ups until right | 95% |");
    println!("|---|---|---|---|---|");
    for (pair, strays) in [(30, 0), (100, 2), (0, 10), (30, 2), (5, 0), (90, 0)] {
        let trial = |seed: usize| Noise { pair, strays }.trial(&suite, seed as u64, usize::MAX);
        let mut all: Vec<_> = ((0..trials).map(trial)).collect();
        all.sort_by_key(|trial| trial.right_after);
        let right = all.iter().filter(|trial| trial.is_right).count();
        let [median, most] = [50, 95].map(|percent| all[trials * percent / 100].right_after);
        println!("| {pair}% | {strays}% | {right} of {trials} | {median} | {most} |");
    }
}

fn print_times(suite: &Suite, (name, plant): Planting, trials: usize) {
    let mut rng = Rng::with_seed(1);
    let (mut times, mut simple) = (Vec::<Duration>::new(), 0);
    for _ in 0..trials {
        let planted = plant(suite, &mut rng);
        let rows = suite.rows(&planted);
        let start = Instant::now();
        let diagnosis = diagnose(&suite.model, suite.strength, &rows, &[]);
        times.push(start.elapsed());
        let first = diagnosis
            .candidates
            .first()
            .map_or(&diagnosis.faults, |c| &c.faults);
        let values: usize = first.iter().map(|f| f.interaction.strength()).sum();
        let truth: usize = planted.iter().map(Interaction::strength).sum();
        simple += usize::from((1..=truth).contains(&values));
    }
    println!(
        "| {name} | {} | {} | {simple} of {trials} | {:.1?} | {:.1?} |",
        suite.model.levels().len(),
        suite.array.len(),
        times.iter().sum::<Duration>() / trials as u32,
        times.iter().max().unwrap(),
    );
}
