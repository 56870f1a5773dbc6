//! Exclusions as clauses. This is the only module that sees the SAT solver.
//!
//! A variable says that a column *may* take a value. Exclusions only ever forbid, so any choice
//! among the true variables is an allowed row, and no clause has to keep a column to one value.

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};

use crate::{Exclusion, Value};

/// How many more clauses the solver may learn. It learns one at each dead end, so unlike a time
/// limit this stops it at the same point on every machine.
struct Budget(u64);

impl Callbacks for Budget {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.0 = self.0.saturating_sub(1);
        }
    }

    fn stop(&self) -> bool {
        self.0 == 0
    }
}

pub(super) struct Sat {
    solver: batsat::Solver<Budget>,
    /// By column, then by value.
    literals: Vec<Vec<Lit>>,
}

impl Sat {
    pub(super) fn new(levels: &[usize], rules: &[Exclusion]) -> Self {
        let mut solver = batsat::Solver::new(SolverOpts::default(), Budget(u64::MAX));
        let mut literals: Vec<Vec<Lit>> = Vec::with_capacity(levels.len());
        for &level in levels {
            let mut column: Vec<Lit> = Vec::new();
            for _ in 0..level {
                column.push(Lit::new(solver.new_var_default(), true));
            }
            // Each column may take at least one value.
            solver.add_clause_reuse(&mut column.clone());
            literals.push(column);
        }
        for rule in rules {
            let mut clause: Vec<Lit> = Vec::with_capacity(rule.terms().len());
            for (column, values) in rule.terms() {
                let literal = |value: Value| literals[*column][usize::from(value)];
                if let [value] = values[..] {
                    clause.push(!literal(value));
                    continue;
                }
                // A new variable stands for "any of these values" (the Tseitin encoding).
                let any = Lit::new(solver.new_var_default(), true);
                for &value in values {
                    solver.add_clause_reuse(&mut vec![!literal(value), any]);
                }
                clause.push(!any);
            }
            solver.add_clause_reuse(&mut clause);
        }
        Self { solver, literals }
    }

    /// Makes it give up after this many dead ends. From then on its answers mean nothing.
    pub(super) fn limit(&mut self, dead_ends: u64) {
        self.solver.cb_mut().0 = dead_ends;
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.solver.cb().stop()
    }

    /// Whether an allowed row has all of `holding`, and lacks `lacking`.
    pub(super) fn solve(
        &mut self,
        holding: &[(usize, Value)],
        lacking: Option<(usize, Value)>,
    ) -> bool {
        let mut assumptions: Vec<Lit> = Vec::with_capacity(holding.len() + 1);
        for &(column, value) in holding {
            assumptions.push(self.literals[column][value as usize]);
        }
        if let Some((column, value)) = lacking {
            assumptions.push(!self.literals[column][value as usize]);
        }
        self.solver.solve_limited(&assumptions) == lbool::TRUE
    }

    /// The row behind the last successful [`solve`](Self::solve), which was given `holding`.
    pub(super) fn row(&self, holding: &[(usize, Value)]) -> Vec<Value> {
        let mut row: Vec<Value> = vec![0; self.literals.len()];
        for (column, literals) in self.literals.iter().enumerate() {
            while self.solver.value_lit(literals[row[column] as usize]) != lbool::TRUE {
                row[column] += 1;
            }
        }
        for &(column, value) in holding {
            row[column] = value;
        }
        row
    }
}
