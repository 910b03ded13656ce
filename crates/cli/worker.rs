//! Work that cannot be trusted to end or to fit in memory. It gets a process of its own, which watches itself.

use std::io::{self, Read, Write};
use std::process::{Command, Output, Stdio, exit};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use whilec_driver::{Outcome, Setup};

use crate::system::{cannot, thread_pool};

const MAX_GIB: usize = 1;
const WATCH_INTERVAL: Duration = Duration::from_millis(10);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// The exit statuses of a worker that has stopped itself.
const TOO_SLOW: i32 = 4;
const TOO_LARGE: i32 = 5;

/// What starts a worker. It takes a question on standard input, and tells its [progress] on standard error.
pub fn command(seconds: u64) -> io::Result<Command> {
    let mut command = Command::new(std::env::current_exe()?);
    command
        .args(["worker", &seconds.to_string()])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    Ok(command)
}

/// The reply of a worker that has ended, or the reason for none.
pub fn reply(ended: io::Result<Output>, seconds: u64) -> Result<String, String> {
    let output = ended.map_err(|error| cannot("start", "a process", &error).cause)?;
    match output.status.code() {
        Some(0) => Ok(String::from_utf8_lossy(&output.stdout).into()),
        Some(TOO_SLOW) => Err(format!("given up after {seconds} seconds")),
        Some(TOO_LARGE) => Err(format!("given up at {MAX_GIB} GiB of memory")),
        _ => Err(format!("whilec has failed on this ({})", output.status)),
    }
}

/// How much is done and of how much, if a worker's `line` says that.
pub fn progress(line: &str) -> Option<(usize, usize)> {
    let (done, total) = line.split_once('/')?;
    Some((done.parse().ok()?, total.parse().ok()?))
}

/// Has a worker answer `question`.
pub fn ask(question: &str, seconds: u64) -> Result<String, String> {
    let ended = command(seconds).and_then(|mut command| command.spawn()).and_then(|mut child| {
        // If it has ended early, its status says why.
        _ = child.stdin.take().expect("it is piped").write_all(question.as_bytes());
        child.wait_with_output()
    });
    reply(ended, seconds)
}

/// Is a worker, and gives the reply to the question on `stdin`.
pub fn work(stdin: impl Read, seconds: u64, setup: &Setup) -> Outcome<String> {
    let start = Instant::now();
    thread::spawn(move || {
        while start.elapsed().as_secs() < seconds {
            if memory_stats::memory_stats().is_some_and(|used| used.physical_mem > MAX_GIB << 30) {
                exit(TOO_LARGE);
            }
            thread::sleep(WATCH_INTERVAL);
        }
        exit(TOO_SLOW)
    });
    let question = io::read_to_string(stdin).map_err(|error| cannot("read", "the question", &error))?;
    let told_at = Mutex::new(None::<Instant>);
    let tell_progress = |done, total| {
        let mut told_at = told_at.lock().unwrap_or_else(PoisonError::into_inner);
        if told_at.is_none_or(|time| time.elapsed() >= PROGRESS_INTERVAL) {
            *told_at = Some(Instant::now());
            _ = writeln!(io::stderr(), "{done}/{total}");
        }
    };
    Ok(thread_pool(None)?.install(|| whilec_driver::reply_with(&question, setup, &tell_progress)))
}
