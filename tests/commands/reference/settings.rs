use paycycle::declared::{Setting, Settings};

use super::{Page, keep_current, one_line};

const START: &str = "\
You can give a setting in three ways. A flag, such as `--min-late-gain 25`, beats a variable, such as
`PAYCYCLE_MIN_LATE_GAIN=25`. That beats a line in the file that `--config` names, such as `min_late_gain = 25`.
[`config/paycycle.toml`](../../config/paycycle.toml) is such a file, with every default. It can also hold
[mappings](files.md#mappings) for your own exports. Each run records its settings in the view `runs`.";

const FILE_START: &str = "\
# Every setting, with its default. Use it with: paycycle --config paycycle.toml run
# A flag (--min-late-gain 25) beats a variable (PAYCYCLE_MIN_LATE_GAIN=25), which beats this file.
# The database is not named here: use DATABASE_URL or the PG* variables.
";

const FILE_END: &str = r#"
# How to read one of your own exports; docs/guides/import.md explains it. Keep such sections last.
#
# [[import]]
# table = "open_invoices"
# file = "open items*.csv"
# reverse_signs = true
#
# [import.columns]
# "Document" = "invoice_id"
# "Vendor" = "supplier_id"
# "Balance" = "open_amount"
# "Clerk" = "ignore"
"#;

fn as_toml(value: &serde_json::Value) -> toml::Value {
    toml::Value::try_from(value).unwrap()
}

fn meaning(setting: &Setting) -> String {
    let mut meaning = one_line(setting.meaning);
    if setting.released != setting.default {
        meaning += &format!(" Earlier releases did as `{}` does.", as_toml(&setting.released));
    }
    meaning
}

fn comment(text: &str) -> String {
    let mut lines = vec!["#".to_owned()];
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < 100 => *line += &format!(" {word}"),
            _ => lines.push(format!("# {word}")),
        }
    }
    lines.join("\n")
}

#[test]
fn the_page_has_every_setting_with_its_meaning() {
    let row = |setting: Setting| {
        let (name, default) = (setting.name, as_toml(&setting.default));
        let range = setting.range.clone().unwrap_or_default();
        [format!("`{name}`"), format!("`{default}`"), range, meaning(&setting)]
    };
    let mut page = Page::new("Settings", START);
    page.table(
        ["Setting", "Default", "Range", "Meaning"],
        Settings::declared().into_iter().map(row),
    );
    page.keep_current("settings");
}

#[test]
fn the_shipped_file_has_every_setting_with_its_default() {
    let entry = |setting: Setting| {
        let comment = comment(&meaning(&setting));
        format!("\n{comment}\n{} = {}\n", setting.name, as_toml(&setting.default))
    };
    let entries: String = Settings::declared().into_iter().map(entry).collect();
    let file = format!("{FILE_START}{entries}{FILE_END}");
    assert_eq!(toml::from_str::<Settings>(&file).unwrap(), Settings::default());
    keep_current("config/paycycle.toml", &file);
}
