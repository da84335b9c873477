//! Where the database is, and how to reach it. No message from here holds a password.

use std::any::Any;
use std::env;
use std::io::ErrorKind;
use std::time::Duration;

use anyhow::{Context, anyhow};
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use sqlx::{ConnectOptions, Connection, PgConnection};
use url::Url;

use crate::problem::Usage;
use crate::settings::Settings;

const NAMING_VARIABLES: [&str; 5] = ["PGHOST", "PGHOSTADDR", "PGPORT", "PGDATABASE", "PGUSER"];

const URL_PARAMETERS: [&str; 16] = [
    "sslmode",
    "ssl-mode",
    "sslrootcert",
    "ssl-root-cert",
    "ssl-ca",
    "sslcert",
    "ssl-cert",
    "sslkey",
    "ssl-key",
    "host",
    "hostaddr",
    "port",
    "dbname",
    "user",
    "password",
    "application_name",
];

/// Lets the server notice soon that we are gone, and so free our lock. Not every platform can.
const WATCH_CLIENT: &str = "
    SELECT set_config(name, wanted, false)
    FROM pg_settings
    JOIN (VALUES ('client_connection_check_interval', '1000'), ('tcp_keepalives_idle', '60'))
        AS wish (name, wanted) USING (name)";

pub struct Database {
    options: PgConnectOptions,
    timeout: Duration,
    retries: u32,
    /// Keeps an embedded server running.
    embedded: Option<Box<dyn Any>>,
}

impl Database {
    /// The server that `url` names, or else the PG* variables.
    pub fn server(url: Option<&str>, settings: &Settings) -> Result<Self, Usage> {
        let is_set = |name| env::var_os(name).is_some_and(|value| !value.is_empty());
        check_variables()?;
        let (options, has_root) = match url.filter(|url| !url.is_empty()) {
            Some(url) => (parse_url(url)?, url.contains("sslrootcert=")),
            None if NAMING_VARIABLES.into_iter().any(is_set) => (PgConnectOptions::new(), false),
            None => {
                let message = "no database is named; set DATABASE_URL or the PG* variables, or give --database-url. \
                    To try paycycle without a server, run `paycycle demo`, or give --files to check, run, explain or report";
                return Err(Usage(message.to_owned()));
            }
        };
        // As in libpq, whoever names a root certificate means it to be checked.
        let wants_check = matches!(options.get_ssl_mode(), PgSslMode::Require)
            && (has_root || is_set("PGSSLROOTCERT"));
        Ok(Self::new(
            if wants_check { options.ssl_mode(PgSslMode::VerifyCa) } else { options },
            settings,
        ))
    }

    /// A new, empty database that ends with this value.
    #[cfg(feature = "embedded")]
    pub async fn embedded(settings: &Settings) -> anyhow::Result<Self> {
        let (server, options) = super::embedded::start().await?;
        Ok(Self { embedded: Some(Box::new(server)), ..Self::new(options, settings) })
    }

    #[cfg(not(feature = "embedded"))]
    pub async fn embedded(_: &Settings) -> anyhow::Result<Self> {
        let message = "this build has no embedded database, which demo and --files need; use a build with the default features";
        Err(Usage(message.to_owned()).into())
    }

    fn new(options: PgConnectOptions, settings: &Settings) -> Self {
        let name = options.get_application_name().unwrap_or("paycycle").to_owned();
        // Poolers refuse extra_float_digits, and Postgres 12 and later write floats exactly without it.
        let options =
            options.application_name(&name).extra_float_digits(None).disable_statement_logging();
        let timeout = Duration::from_secs(settings.connect_timeout_seconds.into());
        Self { options, timeout, retries: settings.connect_retries, embedded: None }
    }

    /// The pauses between tries.
    pub fn pauses(&self) -> impl Iterator<Item = Duration> + use<> {
        (0..self.retries).map(|earlier| Duration::from_secs(30.min(1 << earlier.min(5))))
    }

    pub async fn connect(&self) -> anyhow::Result<PgConnection> {
        let mut pauses = self.pauses();
        loop {
            match self.connect_once().await {
                Err(error) if is_connection_fault(&error) => {
                    let Some(pause) = pauses.next() else { return Err(error) };
                    tracing::warn!(
                        "{}; trying again in {pause:?}",
                        crate::problem::describe(&error)
                    );
                    tokio::time::sleep(pause).await;
                }
                outcome => return outcome,
            }
        }
    }

    async fn connect_once(&self) -> anyhow::Result<PgConnection> {
        let connect = async {
            let mut connection = PgConnection::connect_with(&self.options).await?;
            if self.embedded.is_none()
                && let Err(error) = sqlx::raw_sql(WATCH_CLIENT).execute(&mut connection).await
            {
                tracing::debug!("the server will not watch this connection: {error}");
            }
            Ok(connection)
        };
        let timed_out = || {
            let message = format!("no answer within {:?} (connect_timeout_seconds)", self.timeout);
            Err(sqlx::Error::Io(std::io::Error::new(ErrorKind::TimedOut, message)))
        };
        let outcome =
            tokio::time::timeout(self.timeout, connect).await.unwrap_or_else(|_| timed_out());
        let host = self
            .options
            .get_socket()
            .map_or(self.options.get_host().into(), |path| path.to_string_lossy());
        outcome.map_err(|error| anyhow!(error)).with_context(|| {
            format!("cannot connect to Postgres at {host}, port {}", self.options.get_port())
        })
    }
}

/// Whether the connection was refused or lost, so that another may do better.
pub fn is_connection_fault(error: &anyhow::Error) -> bool {
    error.chain().filter_map(|cause| cause.downcast_ref()).any(|error| match error {
        // A certificate that fails its check is invalid data.
        sqlx::Error::Io(error) => error.kind() != ErrorKind::InvalidData,
        sqlx::Error::Database(error) => error.code().is_some_and(|code| {
            let is_shutdown_or_full = ["57P01", "57P02", "57P03", "53300"].contains(&&*code);
            is_shutdown_or_full || (code.starts_with("08") && code != "08P01")
        }),
        _ => false,
    })
}

fn parse_url(text: &str) -> Result<PgConnectOptions, Usage> {
    let refuse = |fact: &str| {
        Usage(format!(
            "the database URL {fact}; write postgres://user:password@host:5432/database, with any / ? # or @ in the password percent-encoded"
        ))
    };
    let url = Url::parse(text).map_err(|error| refuse(&format!("cannot be read ({error})")))?;
    if !["postgres", "postgresql"].contains(&url.scheme()) {
        return Err(refuse("is not a Postgres one"));
    }
    // Otherwise part of such a password would be taken for a name, and be quoted in errors.
    if url.path().contains('@')
        || url.fragment().is_some()
        || url.query_pairs().any(|(key, _)| key.contains('@'))
    {
        return Err(refuse("has a stray / ? # or @"));
    }
    for (key, _) in url
        .query_pairs()
        .filter(|(key, _)| !URL_PARAMETERS.contains(&&**key) && !key.starts_with("options"))
    {
        tracing::warn!("the database URL's parameter {key:?} is not supported, and has no effect");
    }
    PgConnectOptions::from_url(&url)
        .map_err(|_| refuse("has an sslmode, port or address that cannot be read"))
}

/// The driver would pass over these in silence, and connect elsewhere or without TLS.
fn check_variables() -> Result<(), Usage> {
    let value = |name| env::var(name).ok().filter(|value| !value.is_empty());
    if let Some(mode) = value("PGSSLMODE").filter(|mode| mode.parse::<PgSslMode>().is_err()) {
        return Err(Usage(format!(
            "PGSSLMODE is {mode:?}; use disable, prefer, require, verify-ca or verify-full"
        )));
    }
    match value("PGPORT").filter(|port| port.parse::<u16>().is_err()) {
        Some(port) => Err(Usage(format!("PGPORT is {port:?}; give a port number"))),
        None => Ok(()),
    }
}
