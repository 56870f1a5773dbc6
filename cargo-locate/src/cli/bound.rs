//! `cargo locate bound`: the fewest rows that a locating array could have.

use anyhow::Result;
use la_runtime::{Limits, bound};
use serde_json::json;

use crate::cli::output;
use crate::exit::Exit;
use crate::files::shape::Shape;
use crate::report::json_parts;

/// Give a lower bound on the number of rows, and its reason
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  cargo locate bound --levels 2^13,4^5
  cargo locate bound --levels 3^10 -t 3 --format json")]
pub struct Args {
    /// How many values each parameter has: 2,3,4, or 2^13 for thirteen parameters of two values
    #[arg(long, value_name = "SHAPE")]
    levels: Shape,

    /// Locate faults that take up to N values together
    #[arg(short = 't', long, value_name = "N", default_value_t = 2)]
    strength: usize,

    #[command(flatten)]
    output: output::Args,
}

pub fn run(args: Args) -> Result<Exit> {
    let (levels, strength) = (&args.levels.levels, args.strength);
    // No array is made, so only the answer is limited: JSON readers must hold it exactly.
    let mut limits = Limits::COMMAND;
    (limits.rows, limits.interactions, limits.work) = (1 << 40, u64::MAX, u64::MAX);
    let mut largest = levels.clone();
    largest.sort_unstable();
    limits.check(&largest[levels.len().saturating_sub(strength)..], strength)?;

    let best = bound::best(levels, strength);
    let (rows, reason) = (best.rows(), best.reason());
    let published = bound::published(levels, strength).rows();
    let human = || {
        format!(
            "At least {rows} row{} at t = {strength}, because {reason}.\n\
             The published theorem alone gives {published}.\n",
            if rows == 1 { "" } else { "s" }
        )
    };
    let document = || {
        json!({
            "version": json_parts::VERSION,
            "levels": levels,
            "strength": strength,
            "rows": rows,
            "reason": reason.to_string(),
            "published": published,
        })
    };
    args.output.emit(human, document)?;
    Ok(Exit::Success)
}
