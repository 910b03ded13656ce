//! Numbers, costs and file names as a report spells them.

use whilec_explore::Costs;
use whilec_frontend::Source;
pub use whilec_frontend::words::plural;
use whilec_transform::Pipeline;

/// What messages call a program from standard input.
pub const STDIN_NAME: &str = "<stdin>";

pub fn costs(costs: Costs) -> String {
    format!("size {}, steps {}, ops {}", costs.size, costs.steps, costs.ops)
}

pub fn cost_cells(costs: Costs) -> [String; 3] {
    [costs.size, costs.steps, costs.ops].map(|cost| cost.to_string())
}

/// `word` as a shell must be given it.
pub fn shell_word(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_-+=,./:@".contains(c);
    if word.chars().all(is_plain) {
        word.to_string()
    } else {
        shlex::try_quote(word).unwrap_or_default().into_owned()
    }
}

/// The options that have whilec run `pipeline`, which has no `fix`.
pub fn pipeline_options(pipeline: &Pipeline) -> String {
    let mut options = String::new();
    for pass in pipeline.passes() {
        if let Some(command) = pass.command() {
            options += &format!("--external {} ", shell_word(&format!("{}={command}", pass.name())));
        }
    }
    format!("{options}--passes {pipeline}")
}

/// The file of `source` as a command line names it.
pub fn file_word(source: &Source) -> String {
    match source.name() {
        STDIN_NAME => "-".into(),
        name if name.starts_with('-') => shell_word(&format!("./{name}")),
        name => shell_word(name),
    }
}

/// What the main program is called among procedures.
pub(crate) const MAIN: &str = "main";
