//! Comparing the names that people give to tables and columns with ours.

/// A name without its case, spaces and punctuation: "Unit Cost" and `unit_cost` are the same.
pub fn squeezed(name: &str) -> String {
    name.chars()
        .filter(|character| character.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// Whether `name` is `ours` but for its spelling or a slip of the finger.
pub fn is_near_miss(name: &str, ours: &str) -> bool {
    let ours = squeezed(ours);
    strsim::damerau_levenshtein(&squeezed(name), &ours) <= 1 + ours.len() / 12
}

/// The name among `known` that is most like `name`.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> &'a str {
    let name = name.to_lowercase();
    let likeness =
        |other: &str| strsim::jaro_winkler(&name, other) + strsim::sorensen_dice(&name, other);
    known.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default()
}
