//! The page in Chromium: `cargo test -p cargo-locate -- --ignored browser`.
//!
//! The browser is `chromium` on the path, or the program that `CHROMIUM` names.

use std::process::Command;
use std::{env, fs};

use serde_json::{Value as Json, json};

use super::*;

/// Loads each page in a frame of its own width, and prints what it measures there.
const PROBE: &str = include_str!("probe.html");

const PHONE: u32 = 375;
const DESKTOP: u32 = 1280;

fn measure(pages: &[(&str, u32)], is_dark: bool) -> Vec<Json> {
    let folder = tempfile::tempdir().unwrap();
    let probe = folder.path().join("probe.html");
    let pages = json!(pages).to_string().replace('<', "\\u003c");
    fs::write(&probe, PROBE.replace("PAGES", &pages)).unwrap();

    let mut browser = Command::new(env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    browser
        .args([
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-sync",
        ])
        .args([
            "--disable-background-networking",
            "--disable-component-update",
            "--dump-dom",
        ])
        .arg(format!(
            "--blink-settings=preferredColorScheme={}",
            u8::from(!is_dark)
        ))
        .arg(format!(
            "--user-data-dir={}",
            folder.path().join("profile").display()
        ));
    // Chromium will not start as root with its sandbox on.
    #[cfg(unix)]
    if rustix::process::geteuid().is_root() {
        browser.arg("--no-sandbox");
    }
    let output = browser
        .arg(&probe)
        .output()
        .expect("install chromium, or set CHROMIUM");
    let dom = String::from_utf8_lossy(&output.stdout);
    let results = dom
        .rsplit_once("<output>")
        .and_then(|(_, rest)| rest.split_once("</output>"));
    let (results, _) =
        results.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    serde_json::from_str(results).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_reads_well_at_any_width_in_light_and_dark() {
    let wide = report([wide()]);
    let failed = wide.suites[0]
        .runs()
        .filter(|(_, row)| row.message.is_some())
        .count();
    let nasty = hostile::infested(&hostile::NASTY.concat());
    let [wide, medley, nasty] = [wide, medley(), nasty].map(|report| render(Format::Html, &report));
    let pages: [(&str, u32); 5] = [
        (&wide, PHONE),
        (&wide, DESKTOP),
        (&medley, PHONE),
        (&medley, DESKTOP),
        (&nasty, PHONE),
    ];

    for is_dark in [false, true] {
        let measured = measure(&pages, is_dark);
        assert_eq!(measured.len(), pages.len());
        for page in &measured {
            assert_eq!(page["isDark"], is_dark, "{page}");
            assert_eq!(page["scrollsSideways"], false, "{page}");
            assert_eq!(page["foreignElements"], 0, "{page}");
            assert!(page["leastContrast"].as_f64().unwrap() >= 4.5, "{page}");
        }
        for page in &measured[..2] {
            assert_eq!(page["verdictComesFirst"], true, "{page}");
            assert_eq!(page["marksInFailedRows"], 2 * failed, "{page}");
            assert_eq!(page["marksInOtherRows"], 0, "{page}");
            assert_eq!(page["markColumns"], 2, "{page}");
            assert_eq!(page["marksAreInView"], true, "{page}");
            assert_eq!(page["marksAreBold"], true, "{page}");
        }
    }
}
