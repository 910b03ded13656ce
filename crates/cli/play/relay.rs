//! Passes a question on to a [worker], and streams back what happens as lines of JSON.
//!
//! The last line is the reply, or `{"error": …}`. Before it come lines such as `{"progress": [3, 10]}`, and an empty
//! line each second, by which the page knows that the server is alive.

use std::convert::Infallible;
use std::io;
use std::pin::Pin;
use std::process::{Output, Stdio};
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use hyper::body::{Body, Bytes, Frame};
use serde_json::json;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::process::Command;
use tokio::sync::{Semaphore, mpsc};
use tokio::task::JoinSet;
use tokio::time::timeout;

use crate::worker;

const SECONDS_PER_QUESTION: u64 = 30;
const HEARTBEAT: Duration = Duration::from_secs(1);

/// More wait their turn.
const MAX_WORKERS: usize = 5;

/// While so many lines are unsent, only the reply is added to them.
const MAX_WAITING_LINES: usize = 4;

pub struct Relay {
    turns: Semaphore,
    /// What gives a worker the outside passes of the command line.
    worker_options: Vec<String>,
}

/// The body of a response. If the browser hangs up, it is dropped, and the worker is killed with it.
pub struct Lines {
    receiver: mpsc::Receiver<String>,
    _task: JoinSet<()>,
}

impl Relay {
    pub fn new(worker_options: Vec<String>) -> Arc<Relay> {
        Arc::new(Relay { turns: Semaphore::new(MAX_WORKERS), worker_options })
    }

    pub fn ask(self: Arc<Self>, question: Bytes) -> Lines {
        let ((sender, receiver), mut task) = (mpsc::channel(MAX_WAITING_LINES), JoinSet::new());
        task.spawn(async move {
            let mut work = Box::pin(self.reply(&question, &sender));
            let reply = loop {
                match timeout(HEARTBEAT, &mut work).await {
                    Ok(reply) => break reply,
                    Err(_) => _ = sender.try_send(String::new()),
                }
            };
            _ = sender.send(reply.unwrap_or_else(|cause| json!({ "error": cause }).to_string())).await;
        });
        Lines { receiver, _task: task }
    }

    async fn reply(&self, question: &[u8], sender: &mpsc::Sender<String>) -> Result<String, String> {
        let turn = timeout(Duration::from_secs(SECONDS_PER_QUESTION), self.turns.acquire()).await;
        let _turn = turn.map_err(|_| "too many questions are waiting")?;
        worker::reply(self.run_worker(question, sender.clone()).await, SECONDS_PER_QUESTION)
    }

    async fn run_worker(&self, question: &[u8], sender: mpsc::Sender<String>) -> io::Result<Output> {
        let mut child = Command::from(worker::command(SECONDS_PER_QUESTION)?)
            .args(&self.worker_options)
            .stderr(Stdio::piped())
            .kill_on_drop(true)
            .spawn()?;
        let mut told = BufReader::new(child.stderr.take().expect("it is piped")).lines();
        let mut listener = JoinSet::new();
        listener.spawn(async move {
            while let Ok(Some(line)) = told.next_line().await {
                if let Some(progress) = worker::progress(&line) {
                    _ = sender.try_send(json!({ "progress": progress }).to_string());
                }
            }
        });
        // If it has ended early, its status says why.
        _ = child.stdin.take().expect("it is piped").write_all(question).await;
        let output = child.wait_with_output().await;
        // No progress may come after the reply.
        listener.shutdown().await;
        output
    }
}

impl Body for Lines {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        self.receiver.poll_recv(context).map(|line| Some(Ok(Frame::data((line? + "\n").into()))))
    }
}
