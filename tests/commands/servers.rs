//! Servers as companies run them: with feeds, poolers, replication, limits and upgrades.

use std::process::{Child, Command, Stdio};

use crate::support::cluster::{Cluster, free_port};
use crate::support::{AS_OF, COMPANY, Db, Session, eventually, execute, finish, paycycle, text};

const DISCOUNTS: &str =
    "SELECT count(*) FROM paycycle.current_recommendations WHERE payment_policy = 'take_discount'";

#[test]
#[ignore = "needs two connections"]
fn a_table_that_a_feed_is_reloading_is_read_whole() {
    let reloads = [
        "CREATE TEMP TABLE kept AS TABLE feed.discounts; TRUNCATE feed.discounts; INSERT INTO feed.discounts TABLE kept",
        "CREATE TABLE feed.new AS TABLE paycycle_input.credit_discounts; ALTER TABLE paycycle_input.credit_discounts RENAME TO old;
         ALTER TABLE feed.new RENAME TO credit_discounts; ALTER TABLE feed.credit_discounts SET SCHEMA paycycle_input",
    ];
    let db = Db::on_server().with_company().published();
    let discounts = db.sql(DISCOUNTS);
    assert_ne!(discounts, ["0"]);
    db.sql(
        "CREATE SCHEMA feed; CREATE TABLE feed.discounts AS TABLE paycycle_input.credit_discounts;
         DROP TABLE paycycle_input.credit_discounts; CREATE VIEW paycycle_input.credit_discounts AS TABLE feed.discounts",
    );
    for reload in reloads {
        let mut feed = Session::open(&db.url);
        feed.sql(&format!("BEGIN; {reload}"));
        let run = db.start(&[]);
        db.await_blocked(1);
        // The run holds this table while it waits, and must give way.
        feed.sql("LOCK paycycle_input.contracts; COMMIT");
        finish(run).succeeds();
        assert_eq!(db.sql(DISCOUNTS), discounts, "{reload}");
    }
}

#[test]
#[ignore = "needs two connections"]
fn a_lock_that_is_never_released_ends_the_run_with_its_cause() {
    let db = Db::on_server().with_company();
    for table in ["paycycle_input.items", "paycycle.result_payment"] {
        let _lock = db.lock(table, "ACCESS EXCLUSIVE");
        db.run(&["--lock-wait-seconds", "1"]).fails(1, &["held a lock", "lock_wait_seconds"]);
    }
    assert_eq!(db.statuses(), ["failed", "failed"]);
}

#[test]
#[ignore = "needs two connections"]
fn a_run_that_another_has_overtaken_starts_again_and_doubles_nothing() {
    let db = Db::on_server().with_company();
    let lock = db.lock("paycycle.result_problem", "EXCLUSIVE");
    let run = db.start(&[]);
    db.await_blocked(1);
    // What a second run would do if the run lock failed.
    db.sql(
        "INSERT INTO paycycle.run (run_id, as_of, settings, version) VALUES (0, '2025-03-03', '{}', '');
         INSERT INTO paycycle.result_payment VALUES (0, 'stranger', 'A', NULL, 'S', NULL, 1, '2025-03-03', 'supplier_payment', 1, 0, 0, 0, 'EUR');
         UPDATE paycycle.run SET status = 'published' WHERE run_id = 0",
    );
    lock.close();
    finish(run).succeeds();
    assert_eq!(db.statuses(), ["published", "failed", "published"]);
    assert_eq!(db.sql("SELECT DISTINCT run_id FROM paycycle.planned_payments"), ["2"]);
}

struct Pooler(Child, #[expect(dead_code)] tempfile::NamedTempFile);

impl Pooler {
    fn start(cluster: &Cluster, mode: &str, more: &str) -> (Self, Db) {
        let (port, file) = (free_port(), tempfile::NamedTempFile::new().unwrap());
        let lines = format!(
            "[databases]\n* = host=127.0.0.1 port={} user=postgres\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
             unix_socket_dir =\nauth_type = any\npool_mode = {mode}\n{more}\n",
            cluster.port
        );
        std::fs::write(&file, lines).unwrap();
        let as_user =
            if crate::support::cluster::is_root() { &["-u", "postgres"][..] } else { &[] };
        let child = Command::new("/usr/sbin/pgbouncer")
            .args(as_user)
            .arg(file.path())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        eventually(|| std::net::TcpStream::connect(("127.0.0.1", port)).is_ok());
        (Self(child, file), Db::at(format!("postgres://postgres@127.0.0.1:{port}/postgres")))
    }
}

impl Drop for Pooler {
    fn drop(&mut self) {
        _ = (self.0.kill(), self.0.wait());
    }
}

#[test]
#[ignore = "needs Postgres's server programs and PgBouncer"]
fn a_pooler_works_in_session_mode_and_is_refused_in_transaction_mode_before_anything_is_held() {
    let cluster = Cluster::create();
    let db = cluster.start().with_company();
    for more in ["", "server_round_robin = 1\nmin_pool_size = 3", "default_pool_size = 1"] {
        let (_pooler, pooled) = Pooler::start(&cluster, "transaction", more);
        pooled.run(&[]).fails(1, &["transaction mode"]);
        pooled.call(&["migrate"]).fails(1, &["transaction mode"]);
        assert_eq!(db.sql("SELECT 1 FROM pg_locks WHERE locktype = 'advisory' UNION SELECT 1 FROM paycycle.runs"), [""; 0]);
    }
    let (_pooler, pooled) = Pooler::start(&cluster, "session", "");
    for run in [pooled.start(&[]), pooled.start(&[])] {
        finish(run).succeeds();
    }
    assert_eq!(db.sql("SELECT count(*) FROM paycycle.current_recommendations"), ["5"]);
}

#[test]
#[ignore = "needs Postgres's server programs"]
fn a_publication_of_all_tables_stops_no_upgrade_run_or_import() {
    let cluster = Cluster::create();
    cluster.configure("postgresql.auto.conf", "wal_level = logical\n");
    let db = cluster.start();
    db.sql(include_str!("../releases/schema-3/database.sql"));
    db.sql("CREATE PUBLICATION everything FOR ALL TABLES");
    let db = db.migrated().with_ledger().published().published();
    db.call(&["import", COMPANY]).succeeds();
    for table in db.sql(
        "SELECT schemaname || '.' || tablename FROM pg_tables WHERE schemaname LIKE 'paycycle%'",
    ) {
        db.sql(&format!("DELETE FROM {table} WHERE false"));
    }
}

#[test]
#[ignore = "needs two connections"]
fn an_upgrade_behind_a_long_query_lets_readers_in_and_finishes_after_it() {
    let db = Db::on_server();
    db.sql(include_str!("../releases/schema-3/database.sql"));
    let query = db.lock("paycycle.current_problems", "ACCESS SHARE");
    db.call(&["migrate", "--lock-wait-seconds", "0"])
        .fails(1, &["long query", "lock_wait_seconds"]);

    let upgrade = db.command(&["migrate"]).spawn().unwrap();
    db.await_blocked(1);
    db.sql("SET lock_timeout = '20s'; SELECT count(*) FROM paycycle.current_problems");
    query.close();
    finish(upgrade).succeeds();
    db.run(&[]).succeeds();
}

#[test]
#[ignore = "needs two connections"]
fn a_run_that_has_waited_through_an_upgrade_publishes_nothing() {
    let db = Db::on_server().with_company();
    let mut upgrade = db.lock("paycycle_input.items", "ACCESS EXCLUSIVE");
    let run = db.start(&[]);
    db.await_blocked(1);
    upgrade.sql("INSERT INTO paycycle.migration VALUES (999, 'later', now(), true, '', 0); COMMIT");
    finish(run).fails(1, &["upgrade paycycle"]);
    assert_eq!(db.statuses(), ["failed"]);
}

#[test]
#[ignore = "needs two connections"]
fn two_imports_under_a_repeatable_read_default_load_each_row_once() {
    let db = Db::on_server().migrated();
    db.sql("DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET default_transaction_isolation = ''repeatable read''', current_database()); END $$");
    let lock = db.lock("paycycle_input.suppliers", "EXCLUSIVE");
    let imports = [(); 2].map(|()| db.command(&["import", COMPANY]).spawn().unwrap());
    db.await_blocked(2);
    lock.close();
    for import in imports {
        finish(import).succeeds();
    }
    assert_eq!(db.sql("SELECT count(*) FROM paycycle_input.contracts"), ["5"]);
}

#[test]
fn a_setting_of_another_release_is_ignored() {
    let (db, folder) =
        (Db::empty().with_company().with_ledger().published(), tempfile::tempdir().unwrap());
    db.sql(r#"UPDATE paycycle.run SET settings = settings || '{"from_the_future": 1}'"#);
    db.call(&["report", "--out", text(&folder.path().join("report.html"))]).succeeds();
    db.call(&["payments", "--as-of", AS_OF]).succeeds();
    db.run(&[]).succeeds();
}

#[test]
fn a_time_zone_is_known_or_refused() {
    execute(paycycle(&["status"]).env("TZ", "Pacific/Aukland"))
        .fails(2, &["TZ is \"Pacific/Aukland\""]);
    let db = Db::empty().migrated();
    db.sql(
        "CREATE SCHEMA erp; CREATE VIEW erp.open_invoices AS
         SELECT 'A' AS invoice_id, 'S' AS supplier_id, 1 AS open_amount, timestamptz '2025-03-10 23:30+00' AS due_on",
    );
    let berlin = ":/usr/share/zoneinfo/Europe/Berlin";
    let zones = [("UTC", "2025-03-10"), ("CET-1", "2025-03-11"), (berlin, "2025-03-11")];
    for (zone, due_on) in zones
        .into_iter()
        .filter(|&(zone, _)| zone != berlin || std::path::Path::new(&berlin[1..]).exists())
    {
        execute(db.command(&["run", "--as-of", AS_OF, "--input-schema", "erp"]).env("TZ", zone))
            .succeeds();
        assert_eq!(db.sql("SELECT due_on FROM paycycle.invoice_payments"), [due_on], "{zone}");
    }
}

#[test]
fn what_the_driver_cannot_do_is_refused_by_name() {
    let at = format!("127.0.0.1:{}", free_port());
    let urls = [
        (format!("postgres://{at}/db?channel_binding=require"), "channel_binding"),
        (format!("postgres://{at}/db?sslcrl=revoked.crl"), "sslcrl"),
        (format!("postgres://{at},{at}/db"), "several hosts"),
        ("host=127.0.0.1 dbname=db".to_owned(), "key=value"),
        (format!("postgres://{at}/db?sslmode=verify-ca"), "your own root"),
        (format!("postgres://{at}/db?sslmode=require&sslrootcert=system"), "verify-full"),
    ];
    let home = tempfile::tempdir().unwrap();
    for (url, words) in urls {
        execute(paycycle(&["status", "--database-url", &url]).env("HOME", home.path()))
            .fails(2, &[words]);
    }
    execute(paycycle(&["status"]).env("PGSERVICE", "payables"))
        .fails(2, &["PGSERVICE is not supported"]);
}

#[test]
#[ignore = "needs Postgres's server programs"]
fn a_bad_byte_or_a_vast_id_costs_only_its_own_row() {
    let cluster = Cluster::create();
    let server = cluster.start();
    for encoding in ["WIN1252", "SQL_ASCII"] {
        server.sql(&format!(
            "CREATE DATABASE \"{encoding}\" ENCODING '{encoding}' TEMPLATE template0"
        ));
        let db = Db::at(server.url.replace(
            &format!("{}/postgres", cluster.port),
            &format!("{}/{encoding}", cluster.port),
        ))
        .with_company();
        db.edit(
            "UPDATE items SET name = name || chr(129);
             UPDATE contracts SET sku = sku || chr(129) WHERE sku = 'B'; UPDATE items SET sku = sku || chr(129) WHERE sku = 'B';
             INSERT INTO demand_history VALUES ('B' || chr(129), '2025-02-01', 1);
             DROP INDEX contracts_sku_idx, items_sku_idx;
             CREATE TEMP TABLE vast AS SELECT string_agg(md5(n::text), '') AS id FROM generate_series(1, 125) AS n;
             UPDATE contracts SET sku = id FROM vast WHERE sku = 'D'; UPDATE items SET sku = id FROM vast WHERE sku = 'D'",
        );
        let db = db.published();
        assert_eq!(db.sql("SELECT contract_id, code FROM paycycle.current_problems WHERE severity = 'error' ORDER BY 1"), ["B1|invalid_value", "D1|invalid_value"]);
        assert_eq!(db.sql("SELECT DISTINCT supplier_name FROM paycycle.current_recommendations WHERE supplier_id = '007'"), ["Müller & Söhne"]);
    }
}
