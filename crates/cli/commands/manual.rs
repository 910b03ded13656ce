//! `whilec completions` and `whilec man`, both made from the description of the arguments.

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::args::Cli;
use crate::context::Context;
use crate::failure::Outcome;

pub fn completions(context: &mut Context<'_>, shell: Shell) -> Outcome {
    // The generator panics on a write error, such as a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "whilec", &mut script);
    Ok(context.out.write_all(&script)?)
}

/// One page, with a section for each command.
pub fn man(context: &mut Context<'_>) -> Outcome {
    let cli = Cli::command().disable_help_subcommand(true);
    let page = Man::new(cli.clone());
    page.render_title(&mut context.out)?;
    page.render_name_section(&mut context.out)?;
    page.render_synopsis_section(&mut context.out)?;
    page.render_description_section(&mut context.out)?;
    page.render_options_section(&mut context.out)?;
    write_verbatim(context, "EXAMPLES", &cli.get_after_help().map(ToString::to_string).unwrap_or_default())?;
    for command in cli.get_subcommands() {
        let help =
            command.clone().bin_name(format!("whilec {}", command.get_name())).term_width(72).render_help();
        write_verbatim(context, &format!("WHILEC {}", command.get_name().to_uppercase()), &help.to_string())?;
    }
    Ok(())
}

fn write_verbatim(context: &mut Context<'_>, heading: &str, text: &str) -> Outcome {
    writeln!(context.out, ".SH \"{heading}\"\n.nf")?;
    for line in text.trim_start_matches("Examples:\n").lines() {
        writeln!(context.out, "\\&{}", line.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq"))?;
    }
    Ok(writeln!(context.out, ".fi")?)
}
