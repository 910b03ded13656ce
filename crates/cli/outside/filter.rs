//! The command of an outside pass, with its limits and what it has answered so far.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use hashbrown::HashMap;
use whilec_frontend::MAX_SOURCE_BYTES;
use whilec_transform::internal::{Filter, Misconduct, Offence, Reply};

use super::supervisor::{KILLED, NOT_STARTED, apart};
use crate::system::cannot;

/// The output may have so many times the bytes of the input, and some to spare.
const MAX_GROWTH: usize = 16;
const SPARE_OUTPUT_BYTES: usize = 16 << 20;

/// How much of the end of standard error is kept.
const ERROR_BYTES: usize = 4000;
const ERROR_LINES: usize = 20;

/// How long the processes get to be gone, once they have been given up.
const GRACE: Duration = Duration::from_secs(2);

const LAST_SIGNAL: u8 = 31;

type Answer = Result<Reply, Misconduct>;

#[derive(Debug)]
pub struct Process {
    command: String,
    words: Vec<String>,
    timeout: Duration,
    /// By 128 bits of a hash of the input. A second thread with the same input waits for the first.
    answers: Mutex<HashMap<[u64; 2], Arc<OnceLock<Answer>>>>,
}

impl Filter for Process {
    fn command(&self) -> &str {
        &self.command
    }

    fn run(&self, program: &str, live_out: &str) -> Answer {
        let key = [0u8, 1].map(|salt| {
            let mut hasher = DefaultHasher::new();
            (salt, program, live_out).hash(&mut hasher);
            hasher.finish()
        });
        let answer =
            self.answers.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        let not_started = |error| {
            Misconduct::new(
                Offence::Crashed,
                format!("has not run: {}", cannot("start", "a process", &error)),
            )
        };
        answer.get_or_init(|| self.start(program, live_out).map_err(not_started)?).clone()
    }
}

impl Process {
    /// `words` are those of `command`, and there is at least one.
    pub fn new(command: String, words: Vec<String>, timeout: Duration) -> Process {
        Process { command, words, timeout, answers: Mutex::default() }
    }

    fn start(&self, program: &str, live_out: &str) -> io::Result<Answer> {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["supervise", "--"]).args(&self.words).env("WHILEC_LIVE_OUT", live_out);
        let mut child = apart(&mut command)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take()).zip(child.stderr.take());
        let ((mut stdin, stdout), stderr) = pipes.expect("they are piped");
        let limit = (SPARE_OUTPUT_BYTES + MAX_GROWTH * program.len()).min(MAX_SOURCE_BYTES);
        let output = in_background(move || {
            let mut bytes = Vec::new();
            _ = stdout.take(limit as u64 + 1).read_to_end(&mut bytes);
            bytes
        });
        let errors = in_background(move || end_of(stderr));
        // If the supervisor has ended early, its status says why.
        _ = writeln!(stdin, "{}", program.len()).and_then(|()| stdin.write_all(program.as_bytes()));

        // The supervisor holds the pipe too, so the output ends only once the command has.
        let output = output.recv_timeout(self.timeout);
        drop(stdin);
        let (status, errors) = (child.wait()?, errors.recv_timeout(GRACE).unwrap_or_default());
        let (offence, cause) = match output {
            Err(_) => (
                Offence::Timeout,
                format!("has not ended within {} seconds (see --timeout)", self.timeout.as_secs_f64()),
            ),
            Ok(output) if output.len() > limit => {
                (Offence::IllFormed, format!("has written over {} MiB, and was stopped", limit >> 20))
            }
            Ok(output) if status.success() => return Ok(Ok(Reply { output, errors })),
            Ok(_) => (Offence::Crashed, crash(status)),
        };
        Ok(Err(Misconduct { errors, ..Misconduct::new(offence, cause) }))
    }
}

/// What the `status` of the supervisor says of the command.
fn crash(status: ExitStatus) -> String {
    match status.code().and_then(|code| u8::try_from(code).ok()) {
        None => "was killed".into(),
        Some(NOT_STARTED) => "could not be run".into(),
        Some(code) if code > KILLED && code - KILLED <= LAST_SIGNAL => {
            format!("was killed by signal {}", code - KILLED)
        }
        Some(code) => format!("has ended with status {code}"),
    }
}

fn in_background<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> mpsc::Receiver<T> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(work()));
    receiver
}

/// Reads all of `stream`, and keeps its last lines.
fn end_of(mut stream: impl Read) -> String {
    let (mut kept, mut buffer, mut is_cut) = (Vec::new(), [0; 1 << 14], false);
    while let Ok(count @ 1..) = stream.read(&mut buffer) {
        kept.extend_from_slice(&buffer[..count]);
        if kept.len() > ERROR_BYTES {
            kept.drain(..kept.len() - ERROR_BYTES);
            is_cut = true;
        }
    }
    let text = String::from_utf8_lossy(&kept);
    let lines = Vec::from_iter(text.trim_end().lines());
    let first = lines.len().saturating_sub(ERROR_LINES);
    format!("{}{}", if is_cut || first > 0 { "…\n" } else { "" }, lines[first..].join("\n"))
}
