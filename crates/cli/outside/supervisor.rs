//! Stands between whilec and the command of an outside pass, so that no process of that is left behind.
//!
//! It is a process of its own, since it has to outlive a whilec that is killed. Its standard input has the length of the
//! program and the program, and then stays open for as long as whilec waits. Its output and status are the command's.

use std::io::{self, BufRead, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;

use crate::system::cannot;

/// As a shell has them. The number of the signal is added to the second.
pub const NOT_STARTED: u8 = 127;
pub const KILLED: u8 = 128;

/// Runs the command of these `words`, and gives its status.
pub fn supervise(words: &[String]) -> u8 {
    run(words).unwrap_or_else(|error| {
        eprintln!("{}", cannot("start", &words[0], &error).cause);
        NOT_STARTED
    })
}

fn run(words: &[String]) -> io::Result<u8> {
    let (mut length, mut program) = (String::new(), Vec::new());
    io::stdin().lock().read_line(&mut length)?;
    io::stdin().take(length.trim().parse().unwrap_or(0)).read_to_end(&mut program)?;

    family::adopt_orphans();
    let mut child = family::apart(Command::new(&words[0]).args(&words[1..])).stdin(Stdio::piped()).spawn()?;
    let (id, mut stdin) = (child.id(), child.stdin.take().expect("it is piped"));
    let (ended, ending) = mpsc::channel();
    let given_up = ended.clone();
    // A command need not read all its input.
    thread::spawn(move || stdin.write_all(&program));
    thread::spawn(move || ended.send(child.wait().ok()));
    thread::spawn(move || {
        _ = io::copy(&mut io::stdin(), &mut io::sink());
        given_up.send(None)
    });
    let status = ending.recv().ok().flatten();
    family::end(id);
    Ok(status.map_or(KILLED, code))
}

fn code(status: ExitStatus) -> u8 {
    let code = status.code().unwrap_or_else(|| i32::from(KILLED) + family::signal(status));
    u8::try_from(code).unwrap_or(u8::MAX)
}

pub use family::apart;

#[cfg(unix)]
mod family {
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Command, ExitStatus};
    use std::time::Duration;

    use rustix::process::{Pid, Signal, WaitOptions, getpid, kill_process, kill_process_group, wait};

    /// How often the processes that are left are looked for.
    const MAX_SWEEPS: usize = 500;

    /// Gives the process a group of its own, which Ctrl-C does not reach.
    pub fn apart(command: &mut Command) -> &mut Command {
        command.process_group(0)
    }

    pub fn signal(status: ExitStatus) -> i32 {
        status.signal().unwrap_or(0)
    }

    /// On Linux, even a process that leaves the group becomes a child of this one when its parent ends.
    pub fn adopt_orphans() {
        #[cfg(target_os = "linux")]
        let _ = rustix::process::set_child_subreaper(Some(getpid()));
    }

    /// Ends the group of `leader`, and every child of this process.
    pub fn end(leader: u32) {
        if let Some(leader) = Pid::from_raw(leader as i32) {
            _ = kill_process_group(leader, Signal::KILL);
        }
        for _ in 0..MAX_SWEEPS {
            loop {
                match wait(WaitOptions::NOHANG) {
                    Ok(Some(_)) => {}
                    Ok(None) => break,
                    Err(_) => return,
                }
            }
            children().for_each(|child| _ = kill_process(child, Signal::KILL));
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    fn children() -> impl Iterator<Item = Pid> {
        std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(|entry| {
            let id = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
            // The line is `id (name) state parent …`.
            let line = std::fs::read(entry.path().join("stat")).ok()?;
            let parent =
                String::from_utf8_lossy(&line).rsplit_once(')')?.1.split_whitespace().nth(1)?.parse().ok()?;
            (Pid::from_raw(parent) == Some(getpid())).then_some(id)
        })
    }
}

#[cfg(not(unix))]
mod family {
    use std::process::{Command, ExitStatus, Stdio};

    pub fn apart(command: &mut Command) -> &mut Command {
        command
    }

    pub fn signal(_: ExitStatus) -> i32 {
        0
    }

    pub fn adopt_orphans() {}

    pub fn end(leader: u32) {
        let mut command = Command::new("taskkill");
        _ = command
            .args(["/F", "/T", "/PID", &leader.to_string()])
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .status();
    }
}
