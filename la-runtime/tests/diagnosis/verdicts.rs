//! What `diagnose` says of any runs, however they were chosen.

use std::collections::BTreeSet;

use fastrand::Rng;
use la_runtime::diagnosis::Outcome::{Failed, Flaky, NotRun, Passed, Unfinished};
use la_runtime::diagnosis::{Diagnosis, Run, Verdict, diagnose};
use la_runtime::{Exclusion, Interaction, Model};

use crate::definition::{World, explains, named, with};
use crate::simulation::{Suite, model, several};

fn candidates(diagnosis: &Diagnosis) -> Vec<Vec<Interaction>> {
    let candidates = diagnosis.candidates.iter();
    candidates.map(|each| named(&each.faults)).collect()
}

fn values(faults: &[Interaction]) -> usize {
    faults.iter().map(Interaction::strength).sum()
}

#[test]
fn the_verdict_on_rows_is_that_of_the_definition() {
    let mut seen: Vec<Verdict> = Vec::new();
    World::each(400, |world, rng| {
        let planted = world.plant(rng, 2);
        let rows = world.sample(rng, 24, &planted);
        let fits = world.fits(&rows);
        let is_sole = |fit: &Interaction| fits.iter().all(|f| world.are_inseparable(f, fit));
        let expected = match (with(&rows, Failed).next(), with(&rows, Passed).next()) {
            (None, _) => Verdict::Passed,
            (_, None) => Verdict::AlwaysFails,
            _ if fits.first().is_some_and(is_sole) => Verdict::Located,
            _ => Verdict::Ambiguous,
        };
        let diagnosis = diagnose(&world.model, world.strength, &rows, &[]);
        assert_eq!(diagnosis.verdict, expected, "{world:?} {rows:?}");
        let shortest = fits.iter().min_by_key(|&fit| (fit.strength(), fit));
        let located = shortest.filter(|_| expected == Verdict::Located);
        assert_eq!(
            named(&diagnosis.faults),
            located.into_iter().cloned().collect::<Vec<_>>()
        );
        let has_candidates = !diagnosis.candidates.is_empty();
        assert_eq!(has_candidates, expected == Verdict::Ambiguous);
        for fault in &diagnosis.faults {
            world.check_equivalents(fault);
            assert_eq!(fault.evidence, None);
        }
        seen.push(expected);
    });
    seen.sort_by_key(|&verdict| verdict as u8);
    let counts = seen.chunk_by(|a, b| a == b).map(<[Verdict]>::len);
    assert_eq!(counts.filter(|&count| count >= 10).count(), 4);
}

#[test]
fn a_planned_array_locates_every_small_fault() {
    World::each(30, |world, _| {
        let suite = Suite::new(world.model.clone(), world.strength);
        for fault in world.interactions(world.strength) {
            let rows = suite.rows(std::slice::from_ref(&fault));
            let diagnosis = diagnose(&world.model, world.strength, &rows, &[]);
            assert_eq!(diagnosis.verdict, Verdict::Located, "{fault:?} {world:?}");
            let found = &diagnosis.faults[0];
            assert!(found.interaction == fault || found.equivalent.contains(&fault));
            world.check_equivalents(found);
        }
    });
}

#[test]
fn candidates_fit_and_the_simplest_come_first() {
    let mut ambiguous = 0;
    World::each(400, |world, rng| {
        let planted = world.plant(rng, 3);
        let rows = world.sample(rng, 12, &planted);
        let diagnosis = diagnose(&world.model, world.strength, &rows, &[]);
        if diagnosis.verdict != Verdict::Ambiguous {
            return assert_eq!(diagnosis.candidates, []);
        }
        ambiguous += 1;
        let listed = candidates(&diagnosis);
        assert!(listed.iter().all(|faults| explains(faults, &rows)));
        let fewest = listed.iter().map(|faults| values(faults)).min();
        assert_eq!(fewest, Some(world.fewest_values(&rows)));
        assert!(listed.is_sorted_by_key(|faults| {
            let is_small = faults.len() == 1 && values(faults) <= world.strength;
            let largest = faults.iter().map(Interaction::strength).max();
            (!is_small, values(faults), largest)
        }));

        let holders = |fault: &Interaction| world.holders(fault).collect::<Vec<_>>();
        let meaning = |faults: &Vec<Interaction>| faults.iter().map(holders).collect();
        let meanings: BTreeSet<BTreeSet<_>> = listed.iter().map(meaning).collect();
        assert_eq!(meanings.len(), listed.len(), "one is listed twice");
        for fit in world.fits(&rows) {
            assert!(diagnosis.candidates_cut || meanings.contains(&meaning(&vec![fit])));
        }
        for fault in diagnosis.candidates.iter().flat_map(|each| &each.faults) {
            let mut cells = fault.interaction.cells().iter();
            assert!(cells.all(|cell| world.model.levels()[cell.0] > 1));
            world.check_equivalents(fault);
        }
    });
    assert!(ambiguous >= 100, "{ambiguous}");
}

#[test]
fn a_long_list_of_candidates_says_that_it_is_cut() {
    let of_width = |width: usize| {
        let model = Model::from_levels(&vec![2; width]).unwrap();
        let rows = [
            Run::new(vec![0; width], Passed),
            Run::new(vec![1; width], Failed),
        ];
        let diagnosis = diagnose(&model, 1, &rows, &[]);
        (diagnosis.candidates.len(), diagnosis.candidates_cut)
    };
    assert_eq!(of_width(50), (50, false));
    assert_eq!(of_width(51), (50, true));
}

#[test]
fn a_search_that_had_to_choose_says_so() {
    let (model, mut rng) = (Model::from_levels(&[2; 30]).unwrap(), Rng::with_seed(0));
    let run = |index: usize| {
        let row: Vec<u16> = (0..30).map(|_| rng.u16(..2)).collect();
        Run::new(row, [Passed, Failed][index % 2])
    };
    let rows: Vec<Run> = (0..400).map(run).collect();
    let diagnosis = diagnose(&model, 2, &rows, &[]);
    let listed = candidates(&diagnosis);
    assert!(listed.iter().all(|faults| explains(faults, &rows)));
    assert!((1..50).contains(&listed.len()) && diagnosis.candidates_cut);
}

#[test]
fn fifty_parameters_get_explanations_as_simple_as_the_truth() {
    let suite = Suite::of(&[2; 50], 2);
    let mut rng = Rng::with_seed(0);
    for _ in 0..6 {
        let planted = suite.plant(&mut rng, several);
        let rows = suite.rows(&planted);
        let diagnosis = diagnose(&suite.model, 2, &rows, &[]);
        let listed = candidates(&diagnosis);
        assert!(listed.iter().all(|faults| explains(faults, &rows)));
        let simplest = listed.first().cloned().unwrap_or(named(&diagnosis.faults));
        assert!((1..=values(&planted)).contains(&values(&simplest)));
    }
}

#[test]
fn a_row_without_a_clear_outcome_is_no_evidence() {
    World::each(150, |world, rng| {
        let planted = world.plant(rng, 1);
        let mut rows = world.sample(rng, 16, &planted);
        let unclear = [NotRun, Unfinished, Flaky][rng.usize(..3)];
        let lost = rows[0].row.clone();
        for run in rows.iter_mut().filter(|run| run.row == lost) {
            run.outcome = unclear;
        }
        let diagnosis = diagnose(&world.model, world.strength, &rows, &[]);
        assert_eq!(diagnosis.verdict, Verdict::Incomplete);
        assert!(
            diagnosis
                .outcomes
                .iter()
                .eq(rows.iter().map(|r| &r.outcome))
        );
        assert!(diagnosis.faults.is_empty());

        let listed = candidates(&diagnosis);
        assert!(listed.iter().all(|faults| explains(faults, &rows)));
        if with(&rows, Failed).next().is_none() {
            return assert!(listed.is_empty());
        }
        for fit in world.fits(&rows) {
            let is_it = |f: &Vec<Interaction>| f.len() == 1 && world.are_inseparable(&f[0], &fit);
            assert!(diagnosis.candidates_cut || listed.iter().any(is_it));
        }
    });
}

#[test]
fn any_follow_ups_confirm_only_with_all_the_evidence() {
    let (mut confirmed, mut proofs) = (0, 0);
    World::each(500, |world, rng| {
        let planted = world.plant(rng, 3);
        let rows = world.sample(rng, 12, &planted);
        let follow_ups = world.sample(rng, 3 * world.allowed.len(), &planted);
        let runs = [&rows[..], &follow_ups].concat();
        let diagnosis = diagnose(&world.model, world.strength, &rows, &follow_ups);
        match diagnosis.verdict {
            Verdict::Confirmed => {
                world.check_evidence(&diagnosis.faults, &diagnosis.causes, &runs);
                confirmed += 1;
                proofs += usize::from(diagnosis.faults[0].evidence.as_ref().unwrap().exhaustive);
            }
            Verdict::Located => assert!(explains(&named(&diagnosis.faults), &runs)),
            _ => assert!(diagnosis.faults.is_empty()),
        }

        // The same runs as rows alone confirm nothing, though they may hold the evidence.
        let as_rows = diagnose(&world.model, world.strength, &runs, &[]);
        assert_ne!(as_rows.verdict, Verdict::Confirmed);
        for candidate in &as_rows.candidates {
            if candidate.faults[0].evidence.is_some() {
                assert_eq!(as_rows.candidates.len(), 1);
                world.check_evidence(&candidate.faults, &as_rows.causes, &runs);
            }
        }
    });
    assert!(
        proofs >= 20 && confirmed > proofs,
        "{proofs} of {confirmed}"
    );
}

#[test]
fn a_follow_up_that_never_ended_confirms_nothing() {
    let suite = Suite::of(&[2, 2], 2);
    let rows = suite.rows(&[Interaction::new([(0, 0), (1, 0)])]);
    let verdict = |outcome| {
        let again = Run::new(vec![0, 0], outcome);
        diagnose(&suite.model, 2, &rows, &[again]).verdict
    };
    assert_eq!(verdict(Failed), Verdict::Confirmed);
    assert_eq!(verdict(Unfinished), Verdict::Located);
    assert_eq!(verdict(NotRun), Verdict::Located);
}

#[test]
fn runs_of_the_same_values_count_together() {
    let model = Model::from_levels(&[3]).unwrap();
    let run = |(value, outcome)| Run::new(vec![value], outcome);
    let rows = [(0, Unfinished), (1, Failed), (2, NotRun), (1, Failed)].map(run);
    let follow_ups = [(0, Passed), (1, Passed), (2, Unfinished), (1, Passed)].map(run);
    let diagnosis = diagnose(&model, 1, &rows, &follow_ups);
    assert_eq!(diagnosis.verdict, Verdict::Incomplete);
    assert_eq!(diagnosis.outcomes, [Passed, Flaky, Unfinished, Flaky]);
    let pairs = diagnosis
        .contradictions
        .iter()
        .map(|c| (c.passed, c.failed));
    assert_eq!(pairs.collect::<Vec<_>>(), [(5, 1)]);
}

#[test]
fn rows_that_the_model_lacks_are_no_evidence() {
    let model = model(&[2, 2], vec![Exclusion::new([(0, vec![1]), (1, vec![1])])]);
    assert_eq!(diagnose(&model, 2, &[], &[]).verdict, Verdict::Incomplete);
    for stray in [vec![1, 1], vec![0, 2], vec![0], vec![0, 0, 0]] {
        let rows = [Run::new(vec![0, 0], Passed), Run::new(stray, Failed)];
        let diagnosis = diagnose(&model, 2, &rows, &[]);
        assert_eq!(diagnosis.verdict, Verdict::Incomplete);
        assert_eq!(diagnosis.disallowed, [1]);
        assert!(diagnosis.candidates.is_empty());
    }
}
