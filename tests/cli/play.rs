//! The server of `whilec play`, as a browser and as another site's page would speak to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::{Folder, ROOT, WHILEC, run_in};

struct Server {
    process: Child,
    /// As in `127.0.0.1:7373`.
    host: String,
}

impl Server {
    fn start(folder: &Folder, args: &[&str]) -> Server {
        let mut command = Command::new(WHILEC);
        command.args(["play", "--no-open", "--port", "0"]).args(args).current_dir(folder.0.path());
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let url = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Server { process, host: url.trim_start_matches("http://").trim_end_matches('/').into() }
    }

    /// In `head`, `HOST` stands for the server's own.
    fn response(&self, head: &str, body: &str) -> String {
        let (mut stream, mut response) = (TcpStream::connect(&self.host).unwrap(), String::new());
        write!(stream, "{}\r\nConnection: close\r\n\r\n{body}", head.replace("HOST", &self.host)).unwrap();
        stream.read_to_string(&mut response).unwrap();
        response
    }

    /// The status and the body.
    fn request(&self, head: &str, body: &str) -> (u16, String) {
        let response = self.response(head, body);
        (response[9..12].parse().unwrap(), response.split_once("\r\n\r\n").unwrap().1.into())
    }

    /// The lines of the response that are not empty. HTTP/1.0 gets them without chunks.
    fn lines(&self, question: &str) -> Vec<Value> {
        let head = format!(
            "POST /ask HTTP/1.0\r\nHost: HOST\r\nOrigin: http://HOST\r\nContent-Length: {}",
            question.len()
        );
        let body = self.request(&head, question).1;
        body.lines().filter(|line| !line.is_empty()).map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    fn ask(&self, question: &str) -> Value {
        self.lines(question).pop().unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

fn folder() -> Folder {
    Folder::with([("p.while", "print \"</script>\" # my own"), ("other.txt", "not to be served")])
}

#[test]
fn it_serves_its_page_and_answers_questions() {
    let server = Server::start(&folder(), &["p.while"]);
    assert!(server.host.starts_with("127.0.0.1:"));
    let (status, page) = server.request("GET / HTTP/1.1\r\nHost: HOST", "");
    assert!(status == 200 && page.contains("\\u003c/script>\\\" # my own"));
    let reply = server.ask(
        &json!({ "ask": "run", "source": "x := 1 + 2; y := x", "A": "const", "B": "nonsense" }).to_string(),
    );
    assert_eq!([&reply["input"]["size"], &reply["A"]["size"]], [3, 2]);
    assert!(reply["B"]["error"].as_str().unwrap().contains("nonsense"));
    for question in
        ["", "[1", r#"{"ask":"flow","source":7}"#, r#"{"ask":"best","among":"?"}"#, r#"{"ask":"mark"}"#]
    {
        assert!(server.ask(question).is_object(), "{question}");
    }
}

#[test]
fn it_refuses_other_sites_other_paths_and_too_much() {
    let folder = folder();
    let server = Server::start(&folder, &["p.while"]);
    let port = server.host.split_once(':').unwrap().1;
    for (head, status) in [
        (format!("GET / HTTP/1.1\r\nHost: localhost:{port}"), 200),
        (format!("GET / HTTP/1.1\r\nHost: other.example:{port}"), 403),
        (format!("GET / HTTP/1.1\r\nHost: localhost.other.example:{port}"), 403),
        ("GET / HTTP/1.0".into(), 400),
        ("GET / HTTP/1.1".into(), 400),
        ("GET / HTTP/1.1\r\nHost: HOST\r\nHost: HOST".into(), 400),
        ("GET / HTTP/1.1\r\nHost: two words".into(), 400),
        ("POST /ask HTTP/1.1\r\nHost: HOST\r\nOrigin: http://other.example".into(), 403),
        ("POST /ask HTTP/1.1\r\nHost: HOST\r\nOrigin: http://127.0.0.1:1".into(), 403),
        ("POST /ask HTTP/1.1\r\nHost: HOST\r\nOrigin: null".into(), 403),
        ("GET /other.txt HTTP/1.1\r\nHost: HOST".into(), 404),
        ("GET /../other.txt HTTP/1.1\r\nHost: HOST".into(), 404),
        ("GET /ask HTTP/1.1\r\nHost: HOST".into(), 405),
        ("POST /ask HTTP/1.1\r\nHost: HOST\r\nContent-Length: 2000000".into(), 413),
    ] {
        assert_eq!(server.request(&head, "").0, status, "{head}");
    }
    folder.run(&format!("whilec play --no-open --port {port}")).says(2, "cannot listen on port");
    folder.run("whilec play missing.while --no-open").says(2, "cannot read missing.while");
}

#[test]
fn it_names_the_methods_of_a_path_and_tells_a_malformed_body_from_a_large_one() {
    let server = Server::start(&folder(), &[]);
    assert!(server.response("GET /ask HTTP/1.1\r\nHost: HOST", "").contains("\r\nallow: POST\r\n"));
    assert!(server.response("PUT / HTTP/1.1\r\nHost: HOST", "").contains("\r\nallow: GET, HEAD\r\n"));
    let chunked = "POST /ask HTTP/1.1\r\nHost: HOST\r\nTransfer-Encoding: chunked";
    assert_eq!(server.request(chunked, "no size\r\n").0, 400);
    let too_much = (1 << 20) + 1;
    assert_eq!(server.request(chunked, &format!("{too_much:x}\r\n{}", " ".repeat(too_much))).0, 413);
}

#[test]
fn a_worker_stops_itself_when_its_time_is_up() {
    let question =
        json!({ "ask": "run", "source": "x := a + b;\n".repeat(20_000), "A": "best(all)" }).to_string();
    let run = run_in(ROOT.as_ref(), "whilec worker 0", &question);
    assert_eq!((run.status, run.out.as_str()), (4, ""));
}

#[cfg(unix)]
#[test]
fn it_has_the_outside_passes_of_its_command_line_and_takes_none_from_a_request() {
    let folder = folder();
    let server = Server::start(&folder, &["--external", "one=sed 's/ [*] 1//'", "--external", "crash=false"]);
    let reply =
        server.ask(&json!({ "ask": "run", "source": "print a * 1", "A": "one", "B": "crash" }).to_string());
    assert_eq!([&reply["input"]["size"], &reply["A"]["size"]], [2, 1]);
    assert!(reply["B"]["error"].as_str().unwrap().contains("crash, has ended with status 1"));

    let command = "x=touch made";
    let source = format!("# ARGS: --external '{command}'\nprint 1");
    let question = json!({ "ask": "run", "source": source, "external": [command], "A": "x", "B": format!("--external={command}") });
    let reply = server.ask(&question.to_string());
    assert!(
        reply["A"]["error"].is_string() && reply["B"]["error"].is_string() && !folder.path("made").exists()
    );
}
