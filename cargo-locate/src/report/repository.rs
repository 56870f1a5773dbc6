//! Paths as a CI system wants them: from the top of the repository, which the workspace may be below.

use std::env;
use std::path::{Path, PathBuf};

/// Where GitHub Actions and GitLab say that they have checked out the repository.
const CHECKOUT_VARIABLES: [&str; 2] = ["GITHUB_WORKSPACE", "CI_PROJECT_DIR"];

/// The folder or file that `variable` names.
pub fn path_in(variable: &str) -> Option<PathBuf> {
    env::var_os(variable)
        .filter(|path| !path.is_empty())
        .map(PathBuf::from)
}

/// The path of `file`, which starts at `workspace`, from the top of its repository. It stays as it
/// is if there is none.
pub fn path_of(file: &str, workspace: Option<&Path>) -> String {
    let checkouts: Vec<PathBuf> = CHECKOUT_VARIABLES.into_iter().filter_map(path_in).collect();
    below_top(file, workspace, &checkouts).unwrap_or_else(|| file.to_owned())
}

/// The top is the first of `checkouts` that holds the file, or else the nearest folder with `.git`.
fn below_top(file: &str, workspace: Option<&Path>, checkouts: &[PathBuf]) -> Option<String> {
    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    // With `--results` the workspace is unknown, so take the nearest folder that has the file.
    let workspace = workspace.map(Path::to_owned).or_else(|| {
        let here = env::current_dir().ok()?;
        let nearest = here.ancestors().find(|folder| folder.join(file).is_file());
        nearest.map(Path::to_owned)
    })?;
    let workspace = real(&workspace);
    let path = real(&workspace.join(file));
    let repositories = workspace.ancestors().filter(|it| it.join(".git").exists());
    let mut tops = checkouts.iter().map(PathBuf::as_path).chain(repositories);
    let below = tops.find_map(|top| path.strip_prefix(real(top)).ok())?;
    let parts: Option<Vec<&str>> = below.iter().map(|part| part.to_str()).collect();
    Some(parts?.join("/"))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn the_checkout_wins_over_a_submodule_unless_it_lies_elsewhere() {
        let [top, elsewhere] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let workspace = top.path().join("module/rust");
        fs::create_dir_all(&workspace).unwrap();
        fs::write(top.path().join("module/.git"), "").unwrap();
        let from = |checkout: &Path| below_top("a.rs", Some(&workspace), &[checkout.to_owned()]);
        assert_eq!(from(top.path()).unwrap(), "module/rust/a.rs");
        assert_eq!(from(elsewhere.path()).unwrap(), "rust/a.rs");
    }
}
