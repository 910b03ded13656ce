//! The playground: served on this machine, or written out for a static site.

mod relay;
mod samples;
mod server;

use std::io::Write;
use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;

use whilec_driver::{Failure, Host, Outcome, Setup};
use whilec_report::playground::{self, Sample};

use self::samples::SAMPLES;
use crate::files::read_source;
use crate::system::cannot;
use crate::terminal::{Terminal, unwritten};
use crate::{args, output};

/// The same each time, so that a link to the playground keeps working.
const USUAL_PORT: u16 = 7373;

/// Half of what a question may have, since JSON takes more room.
const MAX_FILE_BYTES: usize = server::MAX_QUESTION_BYTES / 2;

pub fn serve(terminal: &mut Terminal<'_>, setup: &Setup, args: args::Play) -> Outcome {
    let source = args.file.map(|file| read_source(terminal, &file)).transpose()?;
    if let Some(source) = source.as_ref().filter(|source| source.text().len() > MAX_FILE_BYTES) {
        let limit = MAX_FILE_BYTES >> 10;
        return Err(Failure::fault(format!(
            "{} is too large for the playground, which takes {limit} KiB",
            source.name()
        )));
    }
    let given = source.iter().map(|source| {
        let same = SAMPLES.iter().find(|sample| sample.text == source.text());
        let lesson = same.map_or("", |sample| sample.lesson);
        Sample { name: source.name(), file: source.name(), text: source.text(), lesson }
    });
    let page = playground::page(setup.passes, &Vec::from_iter(given.chain(SAMPLES.iter().copied())), true);

    let bind = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    let listener = args.port.map_or_else(|| bind(USUAL_PORT).or_else(|_| bind(0)), bind);
    let (address, listener) = listener
        .and_then(|listener| Ok((listener.local_addr()?, listener)))
        .map_err(|error| cannot("listen on", format!("port {}", args.port.unwrap_or(0)), &error))?;
    let url = format!("http://{address}/");
    terminal.print(&format!("{url}\n"))?;
    terminal.out.flush().map_err(unwritten)?;
    terminal.tell("note: the playground is at that address, for this machine only; Ctrl-C stops it\n");
    if !args.no_open && open::that_detached(&url).is_err() {
        terminal.tell("note: found no browser to open; open the address yourself\n");
    }
    server::run(listener, page, args.outside.options()).map_err(|error| cannot("serve", &url, &error))
}

/// All of a static site but `whilec.wasm`.
pub fn write_site(terminal: &mut Terminal<'_>, setup: &Setup, folder: &Path) -> Outcome {
    std::fs::create_dir_all(folder).map_err(|error| cannot("make", folder.display(), &error))?;
    output::write(terminal, &folder.join("index.html"), &playground::page(setup.passes, SAMPLES, false))?;
    output::write(terminal, &folder.join("worker.js"), playground::WORKER)
}
