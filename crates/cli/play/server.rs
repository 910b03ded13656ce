//! The playground's HTTP server. It has the page, and hands each question to the [`Relay`].

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::{BodyExt, Either, Full, LengthLimitError, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{
    ALLOW, CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, HOST, ORIGIN, X_CONTENT_TYPE_OPTIONS,
};
use hyper::http::uri::Authority;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};
use tokio_io_timeout::TimeoutStream;

use super::relay::{Lines, Relay};

pub const MAX_QUESTION_BYTES: usize = 1 << 20;

/// How long a request may take to arrive, and how long a client may leave its response unread.
const PATIENCE: Duration = Duration::from_secs(10);

/// More wait until one is closed.
const MAX_CONNECTIONS: usize = 256;

const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; \
                      connect-src 'self'; frame-ancestors 'none'";

struct Server {
    page: Bytes,
    port: u16,
    relay: Arc<Relay>,
}

type Content = Either<Full<Bytes>, Lines>;
type Refusal = (StatusCode, String);

/// Serves until the process is stopped.
pub fn run(listener: std::net::TcpListener, page: String, worker_options: Vec<String>) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let server = Arc::new(Server {
        page: page.into(),
        port: listener.local_addr()?.port(),
        relay: Relay::new(worker_options),
    });
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let (listener, places) =
            (tokio::net::TcpListener::from_std(listener)?, Arc::new(Semaphore::new(MAX_CONNECTIONS)));
        while let Ok(place) = places.clone().acquire_owned().await {
            let Ok((stream, _)) = listener.accept().await else {
                sleep(Duration::from_millis(100)).await;
                continue;
            };
            let server = server.clone();
            tokio::spawn(async move {
                let service = service_fn(|request| server.respond(request));
                let mut stream = TimeoutStream::new(stream);
                stream.set_write_timeout(Some(PATIENCE));
                let mut builder = http1::Builder::new();
                builder.timer(TokioTimer::new()).header_read_timeout(PATIENCE);
                _ = builder.serve_connection(TokioIo::new(Box::pin(stream)), service).await;
                drop(place);
            });
        }
        Ok(())
    })
}

impl Server {
    async fn respond(&self, request: Request<Incoming>) -> Result<Response<Content>, Infallible> {
        let allowed = methods_of(request.uri().path());
        let (status, (kind, body)) = match self.content(request).await {
            Ok(content) => (StatusCode::OK, content),
            Err((status, cause)) => (status, ("text/plain; charset=utf-8", Either::Left(cause.into()))),
        };
        let mut response = Response::builder()
            .status(status)
            .header(CONTENT_TYPE, kind)
            .header(CONTENT_SECURITY_POLICY, POLICY)
            .header(X_CONTENT_TYPE_OPTIONS, "nosniff")
            .header(CACHE_CONTROL, "no-store");
        if let (StatusCode::METHOD_NOT_ALLOWED, Some(methods)) = (status, allowed) {
            response = response.header(ALLOW, methods);
        }
        Ok(response.body(body).expect("the headers are valid"))
    }

    async fn content(&self, request: Request<Incoming>) -> Result<(&'static str, Content), Refusal> {
        if !self.is_own(&request, host_of(&request)?) {
            return Err((
                StatusCode::FORBIDDEN,
                format!("this serves only its own page, at http://127.0.0.1:{}/", self.port),
            ));
        }
        match (request.method(), request.uri().path()) {
            (&Method::GET | &Method::HEAD, "/") => {
                Ok(("text/html; charset=utf-8", Either::Left(self.page.clone().into())))
            }
            (&Method::POST, "/ask") => {
                let lines = self.relay.clone().ask(question(request.into_body()).await?);
                Ok(("application/x-ndjson", Either::Right(lines)))
            }
            (_, path) => Err(match methods_of(path) {
                Some(methods) => (StatusCode::METHOD_NOT_ALLOWED, format!("this path takes only {methods}")),
                None => (StatusCode::NOT_FOUND, "there is nothing here".into()),
            }),
        }
    }

    /// Another site's page may reach this port too: by its own name for this address, or with its own origin.
    fn is_own(&self, request: &Request<Incoming>, host: &[u8]) -> bool {
        let port = if self.port == 80 { String::new() } else { format!(":{}", self.port) };
        let is_ours = |host: &[u8]| {
            ["127.0.0.1", "localhost"]
                .iter()
                .any(|name| format!("{name}{port}").as_bytes().eq_ignore_ascii_case(host))
        };
        is_ours(host)
            && request.uri().authority().is_none_or(|host| is_ours(host.as_str().as_bytes()))
            && request
                .headers()
                .get_all(ORIGIN)
                .iter()
                .all(|origin| origin.as_bytes().strip_prefix(b"http://").is_some_and(is_ours))
    }
}

/// What the `Allow` header says of `path`, if there is anything at it.
fn methods_of(path: &str) -> Option<&'static str> {
    match path {
        "/" => Some("GET, HEAD"),
        "/ask" => Some("POST"),
        _ => None,
    }
}

fn host_of(request: &Request<Incoming>) -> Result<&[u8], Refusal> {
    match Vec::from_iter(request.headers().get_all(HOST))[..] {
        [host] if Authority::try_from(host.as_bytes()).is_ok() => Ok(host.as_bytes()),
        _ => Err((StatusCode::BAD_REQUEST, "a request needs exactly one valid `Host`".into())),
    }
}

async fn question(body: Incoming) -> Result<Bytes, Refusal> {
    let too_large = || {
        (
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("the playground takes up to {} MiB at a time", MAX_QUESTION_BYTES >> 20),
        )
    };
    if body.size_hint().lower() > MAX_QUESTION_BYTES as u64 {
        return Err(too_large());
    }
    match timeout(PATIENCE, Limited::new(body, MAX_QUESTION_BYTES).collect()).await {
        Ok(Ok(body)) => Ok(body.to_bytes()),
        Ok(Err(error)) if error.is::<LengthLimitError>() => Err(too_large()),
        Ok(Err(_)) => {
            Err((StatusCode::BAD_REQUEST, "the body of the request is malformed or cut short".into()))
        }
        Err(_) => Err((StatusCode::REQUEST_TIMEOUT, "the request did not arrive in time".into())),
    }
}
