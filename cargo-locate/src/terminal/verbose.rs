//! `--verbose`: prints each `tracing::debug!` of this command and of the diagnosis.

use std::fmt::Debug;

use tracing::field::Field;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Context, Layer};
use tracing_subscriber::prelude::*;

use super::console;

pub fn enable() {
    let ours = ["cargo_locate", "la_runtime"].map(|name| (name, Level::DEBUG));
    let printer = Printer.with_filter(Targets::from_iter(ours));
    tracing_subscriber::registry().with(printer).init();
}

/// Sends events through [`console`], which escapes users' text and makes way among progress bars.
struct Printer;

impl<S: Subscriber> Layer<S> for Printer {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut parts = Vec::new();
        event.record(&mut |field: &Field, value: &dyn Debug| {
            parts.push(match field.name() {
                "message" => format!("{value:?}"),
                name => format!("{name}={value:?}"),
            });
        });
        console::debug(parts.join(" "));
    }
}
