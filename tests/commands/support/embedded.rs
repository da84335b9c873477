//! The embedded database, made quick enough for many tests.
//!
//! It takes seconds to start, so a test that passed hands its own on, emptied. It also starts
//! Postgres anew for each connection, which takes longer than most commands do. So tests reach it
//! through a relay that keeps one session open and resets it between clients, as a pooler would.

use std::io::{self, BufReader, Read, Write};
use std::net::TcpListener;
#[cfg(not(unix))]
use std::net::TcpStream as Upstream;
#[cfg(unix)]
use std::os::unix::net::UnixStream as Upstream;
use std::path::Path;
use std::sync::Mutex;

use oliphaunt_pgwire_server::AsyncOliphauntServer;

use super::{RUNTIME, Session};

static IDLE: Mutex<Vec<Server>> = Mutex::new(Vec::new());

pub struct Server {
    pub url: String,
    _postgres: AsyncOliphauntServer,
}

impl Server {
    pub fn take() -> Self {
        let idle = IDLE.lock().unwrap().pop();
        idle.unwrap_or_else(Self::start)
    }

    pub fn give_back(self) {
        let mut session = Session::open(&self.url);
        let schemas = "SELECT quote_ident(nspname) FROM pg_namespace WHERE nspname !~ '^(pg_|information_schema)'";
        for schema in session.sql(schemas) {
            session.sql(&format!("DROP SCHEMA {schema} CASCADE"));
        }
        session.sql("CREATE SCHEMA public");
        // It has no autovacuum, and each test would wade through what all the others have dropped.
        session.sql("VACUUM");
        session.close();
        IDLE.lock().unwrap().push(self);
    }

    fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (postgres, upstream) = start_postgres(folder.path());
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        std::thread::spawn(move || relay(&listener, &upstream));
        Self {
            url: format!("postgres://postgres@{address}/postgres?sslmode=disable"),
            _postgres: postgres,
        }
    }
}

/// Over TCP, most of its answers are held back for 40 ms. The socket outlives its `folder`.
#[cfg(unix)]
fn start_postgres(folder: &Path) -> (AsyncOliphauntServer, Upstream) {
    let builder =
        AsyncOliphauntServer::builder().listen(oliphaunt_pgwire_server::ServerListen::unix(folder));
    (
        RUNTIME.block_on(builder.start()).unwrap(),
        Upstream::connect(folder.join(".s.PGSQL.5432")).unwrap(),
    )
}

#[cfg(not(unix))]
fn start_postgres(_: &Path) -> (AsyncOliphauntServer, Upstream) {
    let postgres = RUNTIME.block_on(AsyncOliphauntServer::builder().start()).unwrap();
    let port = url::Url::parse(postgres.connection_string()).unwrap().port().unwrap();
    (postgres, Upstream::connect(("127.0.0.1", port)).unwrap())
}

/// Serves one client after another. All are the same driver, so the first one's greeting will do.
fn relay(listener: &TcpListener, mut postgres: &Upstream) -> io::Result<()> {
    let mut answers = BufReader::new(postgres);
    let mut greeting = Vec::new();
    loop {
        let mut client = &listener.accept()?.0;
        client.set_nodelay(true)?;
        let Ok(startup) = message(&mut client, 0) else { continue };
        if greeting.is_empty() {
            postgres.write_all(&startup)?;
            answer_until_ready(&mut answers, |answer| greeting.extend(answer))?;
        }
        _ = client.write_all(&greeting);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let mut is_reset = false;
                while !is_reset {
                    answer_until_ready(&mut answers, |answer| {
                        is_reset |= answer.ends_with(b"DISCARD ALL\0");
                        _ = { client }.write_all(answer);
                    })?;
                }
                io::Result::Ok(())
            });
            let mut requests = BufReader::new(client);
            while let Some(request) =
                message(&mut requests, 1).ok().filter(|bytes| bytes[0] != b'X')
            {
                postgres.write_all(&request)?;
            }
            postgres.write_all(&[query("ROLLBACK"), query("DISCARD ALL")].concat())
        })?;
    }
}

fn answer_until_ready(answers: &mut impl Read, mut pass_on: impl FnMut(&[u8])) -> io::Result<()> {
    loop {
        let answer = message(answers, 1)?;
        pass_on(&answer);
        if answer[0] == b'Z' {
            return Ok(());
        }
    }
}

/// A message of Postgres's protocol: a tag, except on the first, then its own length.
fn message(from: &mut impl Read, tag_bytes: usize) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; tag_bytes + 4];
    from.read_exact(&mut bytes)?;
    let length = u32::from_be_bytes(*bytes.last_chunk().unwrap());
    bytes.resize(tag_bytes + length as usize, 0);
    from.read_exact(&mut bytes[tag_bytes + 4..])?;
    Ok(bytes)
}

fn query(sql: &str) -> Vec<u8> {
    [b"Q", &(sql.len() as u32 + 5).to_be_bytes()[..], sql.as_bytes(), b"\0"].concat()
}
