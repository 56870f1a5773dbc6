//! Notes where each panic happens, which only a panic hook can see, and keeps follow-ups quiet.

use std::cell::Cell;
use std::panic;
use std::sync::Once;

/// How much the hook prints.
#[derive(Clone, Copy)]
pub(crate) enum Printing {
    /// Whatever the hook before ours prints.
    AsBefore,
    /// The message and its place. A backtrace can take a thousand times as long as the test.
    Briefly,
    Nothing,
}

thread_local! {
    static LAST_PLACE: Cell<Option<String>> = const { Cell::new(None) };
}

/// Installs the hook, unless an earlier call has.
pub(crate) fn install(printing: Printing) {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let before = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            let place = panic.location().map(ToString::to_string);
            // This fails only while the thread is ending.
            let _ = LAST_PLACE.try_with(|last| last.set(place));
            match printing {
                // Without unwinding, it is the harness's own hook that judges the test.
                _ if cfg!(panic = "abort") => before(panic),
                Printing::AsBefore => before(panic),
                Printing::Briefly => eprintln!("{panic}"),
                Printing::Nothing => {}
            }
        }));
    });
}

/// Where this thread last panicked, as `file:line:column`, unless a test has replaced our hook.
pub(crate) fn take_place() -> Option<String> {
    LAST_PLACE.take()
}
