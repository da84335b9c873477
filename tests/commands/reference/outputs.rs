use itertools::Itertools;
use paycycle::declared::ViewColumn;

use super::Page;
use crate::support::Db;

const START: &str = "\
These are the views of the schema `paycycle`. [Reading the results](results.md) says what may be added up, and
[the glossary](glossary.md) explains the trade words. Other pages explain
[the payment policies](../guides/order.md#the-five-ways-to-pay), [the actions](payment-rules.md#the-actions) and
[the problem codes](codes.md).

Money is in the reporting currency, unless another is named. An empty value is a null.";

/// A column that means the same in so many views is explained before them all.
const MANY_VIEWS: usize = 5;
const SHARED: &str = "Shared columns";

struct View {
    name: String,
    meaning: String,
    /// Each as its row on the page.
    columns: Vec<[String; 3]>,
}

/// Comments in the database have no markup: a name has an underscore, and a value has quotes.
fn with_names_as_code(text: &str) -> String {
    let is_in_name = |character: char| matches!(character, 'a'..='z' | '_' | '"');
    let as_code = |run: String| match run.strip_prefix('"').and_then(|run| run.strip_suffix('"')) {
        Some(value) => format!("`{value}`"),
        None if run.contains('_') => format!("`{run}`"),
        None => run,
    };
    let runs = text.chars().chunk_by(|&character| is_in_name(character));
    runs.into_iter().map(|(_, run)| as_code(run.collect())).collect()
}

fn row(line: &str) -> [String; 3] {
    let (name, type_name, meaning) = line.splitn(3, '|').collect_tuple().unwrap();
    let money = [
        (ViewColumn::IN_REPORTING_CURRENCY, "money"),
        (" In the row's currency.", "money, in `currency`"),
    ];
    let (meaning, holds) = money
        .into_iter()
        .find_map(|(ending, holds)| Some((meaning.strip_suffix(ending)?, holds)))
        .unwrap_or((meaning, type_name));
    [format!("`{name}`"), holds.to_owned(), with_names_as_code(meaning)]
}

/// The oldest first.
fn views(db: &Db) -> Vec<View> {
    let view = |line: &String| {
        let (name, meaning) = line.split_once('|').unwrap();
        assert!(!meaning.is_empty(), "the view {name} needs a comment");
        let columns = db.sql(&format!(
            "SELECT attname::text, atttypid::regtype::text, col_description(attrelid, attnum)
             FROM pg_attribute WHERE attrelid = 'paycycle.{name}'::regclass ORDER BY attnum"
        ));
        let columns = columns.iter().map(|line| row(line)).collect();
        View { name: name.to_owned(), meaning: with_names_as_code(meaning), columns }
    };
    let views = "SELECT relname::text, obj_description(oid, 'pg_class') FROM pg_class
                 WHERE relkind = 'v' AND relnamespace = 'paycycle'::regnamespace ORDER BY oid";
    db.sql(views).iter().map(view).collect()
}

fn link(heading: &str) -> String {
    format!("[{heading}](#{})", heading.to_lowercase().replace(' ', "-"))
}

#[test]
fn the_page_has_every_view_column_with_its_meaning() {
    const HEADINGS: [&str; 3] = ["Column", "Holds", "Meaning"];
    let views = views(&Db::empty().migrated());
    let all = || views.iter().flat_map(|view| &view.columns);
    let counts = all().counts();
    let mut page = Page::new("Output views", START);
    page.section(SHARED, "Each view says which of these it has.");
    page.table(HEADINGS, all().filter(|row| counts[row] >= MANY_VIEWS).unique().cloned());
    for view in &views {
        let mut text = view.meaning.clone();
        let twin = views.iter().find(|other| other.columns == view.columns).unwrap();
        if twin.name != view.name {
            page.section(
                &view.name,
                &format!("{text} It has the columns of {}.", link(&twin.name)),
            );
            continue;
        }
        let explained_in = |row: &[String; 3]| match counts[row] {
            MANY_VIEWS.. => SHARED,
            _ => &views.iter().find(|other| other.columns.contains(row)).unwrap().name,
        };
        for heading in
            view.columns.iter().map(explained_in).unique().filter(|&own| own != view.name)
        {
            let rows = view.columns.iter().filter(|row| explained_in(row) == heading);
            text += &format!(
                "\nIt has {} as in {}.",
                rows.map(|row| &row[0]).join(", "),
                link(heading)
            );
        }
        page.section(&view.name, &text);
        page.table(
            HEADINGS,
            view.columns.iter().filter(|row| explained_in(row) == view.name).cloned(),
        );
    }
    page.keep_current("outputs");
}
