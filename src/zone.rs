//! The time zone, which decides what day it is.

use std::path::Path;

use crate::problem::Usage;

const FOLDERS: [&str; 4] =
    ["/usr/share/zoneinfo", "/share/zoneinfo", "/etc/zoneinfo", "/usr/share/lib/zoneinfo"];

/// The clock would take a zone that it does not know for another, and say nothing.
pub fn check() -> Result<(), Usage> {
    let zone = std::env::var("TZ").unwrap_or_default();
    let file = zone.trim_start_matches(':');
    let is_known = file.is_empty()
        || ["UTC", "localtime"].contains(&file)
        || is_rule(&zone)
        || !cfg!(unix)
        || FOLDERS.iter().any(|folder| Path::new(folder).join(file).is_file());
    if is_known {
        Ok(())
    } else {
        Err(Usage(format!(
            "TZ is {zone:?}, which is no time zone on this machine; give a name such as Europe/Berlin"
        )))
    }
}

/// As Postgres knows it: a name such as Europe/Berlin, or a POSIX rule.
pub fn name() -> Option<String> {
    let zone = match std::env::var("TZ") {
        Ok(zone) if is_rule(&zone) => return Some(zone),
        Ok(zone) if zone.is_empty() => return Some("UTC".to_owned()),
        Ok(zone) if !zone.ends_with("localtime") => zone,
        _ => return iana_time_zone::get_timezone().ok(),
    };
    let name = zone.trim_start_matches(':');
    Some(
        name.rsplit_once("zoneinfo/")
            .map_or(name, |(_, name)| name)
            .trim_start_matches("posix/")
            .to_owned(),
    )
}

/// Such as CET-1CEST or <+03>-3.
fn is_rule(zone: &str) -> bool {
    let offset = zone.split_once('>').filter(|_| zone.starts_with('<')).map(|(_, offset)| offset);
    let offset = offset.unwrap_or_else(|| {
        zone.trim_start_matches(|character: char| character.is_ascii_alphabetic())
    });
    zone.len() - offset.len() >= 3
        && offset
            .trim_start_matches(['+', '-'])
            .starts_with(|character: char| character.is_ascii_digit())
}
