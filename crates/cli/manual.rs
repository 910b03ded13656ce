//! `whilec completions` and `whilec man`, both made from the description of the arguments.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use whilec_driver::Outcome;

use crate::args::Cli;
use crate::terminal::{Terminal, unwritten};

pub fn completions(terminal: &mut Terminal<'_>, shell: Shell) -> Outcome {
    // The generator panics on a write error, such as a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "whilec", &mut script);
    terminal.out.write_all(&script).map_err(unwritten)
}

/// One page, with a section for each command.
pub fn man(terminal: &mut Terminal<'_>) -> Outcome {
    write_man(&mut terminal.out).map_err(unwritten)
}

fn write_man(out: &mut dyn Write) -> io::Result<()> {
    let cli = Cli::command().disable_help_subcommand(true);
    let page = Man::new(cli.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_description_section(out)?;
    page.render_options_section(out)?;
    write_verbatim(out, "EXAMPLES", &cli.get_after_help().map(ToString::to_string).unwrap_or_default())?;
    for command in cli.get_subcommands().filter(|command| !command.is_hide_set()) {
        let help =
            command.clone().bin_name(format!("whilec {}", command.get_name())).term_width(72).render_help();
        write_verbatim(out, &format!("WHILEC {}", command.get_name().to_uppercase()), &help.to_string())?;
    }
    Ok(())
}

fn write_verbatim(out: &mut dyn Write, heading: &str, text: &str) -> io::Result<()> {
    writeln!(out, ".SH \"{heading}\"\n.nf")?;
    for line in text.trim_start_matches("Examples:\n").lines() {
        writeln!(out, "\\&{}", line.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq"))?;
    }
    writeln!(out, ".fi")
}
