//! The two promises, held against each release in `tests/releases`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde_json::Value;

use crate::support::{AS_OF, Db, execute, paycycle};

/// What `tests/releases/record` kept of one release.
struct Release(PathBuf);

impl Release {
    fn all() -> Vec<Self> {
        let folder = PathBuf::from(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/releases"));
        let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        let releases: Vec<Self> = paths.filter(|path| path.is_dir()).map(Self).collect();
        assert!(!releases.is_empty());
        releases
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.join(name)).unwrap()
    }

    /// The database as the release left it.
    fn database(&self) -> Db {
        let db = Db::empty();
        db.sql(&self.read("database.sql"));
        db
    }
}

/// Each input table and output view, with its columns' names, and with their names and types.
fn public_relations(db: &Db) -> Vec<[String; 3]> {
    let rows = db.sql(
        "SELECT table_schema || '.' || table_name,
             string_agg(column_name, ', ' ORDER BY ordinal_position),
             string_agg(column_name || ' ' || udt_name || ',', ' ' ORDER BY ordinal_position)
         FROM information_schema.columns JOIN information_schema.tables USING (table_schema, table_name)
         WHERE table_schema = 'paycycle_input' OR table_schema = 'paycycle' AND table_type = 'VIEW'
         GROUP BY 1 ORDER BY 1",
    );
    let split = |row: &String| row.split('|').map(str::to_owned).collect::<Vec<_>>().try_into();
    rows.iter().map(|row| split(row).unwrap()).collect()
}

#[test]
fn a_released_database_keeps_its_columns_its_rows_and_its_users_views() {
    for release in Release::all() {
        let db = release.database();
        let released = public_relations(&db);
        assert!(released.len() >= 20);
        // Postgres refuses to drop or retype what a user's view is built on.
        for (index, [name, ..]) in released.iter().enumerate() {
            db.sql(&format!("CREATE VIEW public.mine_{index} AS TABLE {name}"));
        }
        let rows =
            |db: &Db, from: &str| db.sql(&format!("SELECT r::text FROM ({from}) r ORDER BY 1"));
        let before: Vec<_> =
            released.iter().map(|[name, ..]| rows(&db, &format!("TABLE {name}"))).collect();

        let db = db.migrated();

        let now = public_relations(&db);
        for (index, ([name, columns, types], before)) in released.iter().zip(before).enumerate() {
            let has_only_grown = now.iter().any(|now| now[0] == *name && now[2].starts_with(types));
            assert!(has_only_grown, "{name} no longer starts with {types}");
            assert_eq!(rows(&db, &format!("SELECT {columns} FROM {name}")), before, "{name}");
            assert_eq!(rows(&db, &format!("TABLE public.mine_{index}")), before, "{name}");
        }
    }
}

/// Otherwise the first run after an upgrade would blame every new quantity on the terms.
#[test]
fn an_upgrade_changes_no_contracts_terms_hash() {
    for release in Release::all() {
        let db = release.database().migrated();
        let hashes =
            "SELECT contract_id, terms_hash FROM paycycle.result_recommendation ORDER BY 1";
        let before = db.sql(hashes);
        db.call(&["run", "--as-of", AS_OF]).succeeds();
        assert!(before.len() > 20);
        assert_eq!(db.sql(hashes), before);
    }
}

#[test]
fn every_released_command_flag_and_variable_is_still_there() {
    for release in Release::all() {
        for line in release.read("commands.txt").lines() {
            let (command, names) = line.split_once(' ').unwrap();
            let help = execute(&mut paycycle(&[command, "--help"])).succeeds();
            let declared: BTreeSet<&str> = help.lines().filter_map(declared_name).collect();
            for name in names.split(' ') {
                assert!(declared.contains(name), "{command} has lost {name}");
            }
        }
    }
}

/// The flag or variable that a line of `--help` declares, as against one that it only mentions.
fn declared_name(line: &str) -> Option<&str> {
    match line.split_once("[env: ") {
        Some((_, rest)) => rest.split(['=', ']']).next(),
        None if line.trim_start().starts_with('-') => {
            line.split([' ', '[']).find(|word| word.starts_with("--"))
        }
        None => None,
    }
}

#[test]
fn released_calls_keep_their_exit_codes_and_json_keys() {
    for release in Release::all() {
        let db = release.database().migrated();
        for line in release.read("calls.tsv").lines() {
            let [call, code, keys] = line.split('\t').collect::<Vec<_>>()[..] else {
                panic!("{line}")
            };
            let ended = db.call(&call.split(' ').collect::<Vec<_>>());
            assert_eq!(ended.code, code.parse().ok(), "{call}: {ended:#?}");
            if keys.is_empty() {
                continue;
            }
            let mut found = BTreeSet::new();
            collect_keys(&serde_json::from_str(&ended.stdout).unwrap(), "", &mut found);
            for key in keys.split(' ') {
                assert!(found.contains(key), "`{call}` has lost {key}");
            }
        }
    }
}

/// As `record` spells them. Any value stands for a null too, since a null has no type to keep.
fn collect_keys(value: &Value, path: &str, found: &mut BTreeSet<String>) {
    let (kind, children): (_, Vec<(&str, &Value)>) = match value {
        Value::Null => ("null", Vec::new()),
        Value::Bool(_) => ("boolean", Vec::new()),
        Value::Number(_) => ("number", Vec::new()),
        Value::String(_) => ("string", Vec::new()),
        Value::Array(items) => ("array", items.iter().map(|item| ("*", item)).collect()),
        Value::Object(map) => ("object", map.iter().map(|(key, item)| (&**key, item)).collect()),
    };
    found.extend([format!("{path}:{kind}"), format!("{path}:null")]);
    for (key, child) in children {
        collect_keys(child, format!("{path}.{key}").trim_start_matches('.'), found);
    }
}
