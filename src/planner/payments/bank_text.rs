//! Text that a bank takes with a transfer.

use deunicode::deunicode_char;
use itertools::Itertools;

/// Whether it is a creditor reference (ISO 11649), a Swiss QR reference or a Belgian one in its
/// `+++` form, with the right check digits. The payee's bank matches such a one by machine.
pub fn is_structured(reference: &str) -> bool {
    let bare = reference.replace(' ', "");
    is_creditor_reference(&bare) || is_swiss(&bare) || is_belgian(&bare)
}

fn is_creditor_reference(text: &str) -> bool {
    let fits =
        (5..=25).contains(&text.len()) && text.bytes().all(|one| one.is_ascii_alphanumeric());
    fits && text[..2].eq_ignore_ascii_case("RF") && text[2..4].parse::<u8>().is_ok() && {
        let values = text[4..].chars().chain(text[..4].chars()).filter_map(|one| one.to_digit(36));
        values.fold(0, |rest, value| (rest * if value < 10 { 10 } else { 100 } + value) % 97) == 1
    }
}

fn is_swiss(text: &str) -> bool {
    const CARRIES: [u8; 10] = [0, 9, 4, 6, 8, 2, 7, 1, 3, 5];
    let carry = |carry, digit| CARRIES[usize::from((carry + digit - b'0') % 10)];
    text.len() == 27
        && text.bytes().all(|one| one.is_ascii_digit())
        && text.bytes().fold(0, carry) == 0
}

fn is_belgian(text: &str) -> bool {
    let Some(inner) = text.strip_prefix("+++").and_then(|text| text.strip_suffix("+++")) else {
        return false;
    };
    let groups = inner.split('/');
    groups.clone().map(str::len).eq([3, 4, 5])
        && groups.clone().flat_map(str::bytes).all(|one| one.is_ascii_digit())
        && groups
            .collect::<String>()
            .parse()
            .is_ok_and(|all: u64| (all / 100 + 96) % 97 + 1 == all % 100)
}

/// In the characters that every SEPA bank must pass on, with no slash at either end or two together.
pub fn in_sepa_characters(text: &str) -> String {
    let latin = text.chars().flat_map(|one| {
        deunicode_char(one).unwrap_or("?").chars().chain(one.is_control().then_some(' '))
    });
    let allowed: String = latin
        .map(|one| match one {
            _ if one.is_ascii_alphanumeric() || "/-?:().,'+".contains(one) => one,
            ';' => ',',
            '&' => '+',
            '_' | '~' => '-',
            '\\' | '|' => '/',
            '[' | '{' => '(',
            ']' | '}' => ')',
            _ => ' ',
        })
        .dedup_by(|a, b| a == b && " /".contains(*a))
        .collect();
    allowed.trim_matches([' ', '/']).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_structured_reference_needs_its_check_digits() {
        let valid = [
            "RF18 5390 0754 7034",
            "rf712348231",
            "21 00000 00003 13947 14300 09017",
            "+++090/9337/55493+++",
            "+++000/0000/09797+++",
        ];
        for reference in valid {
            assert!(is_structured(reference), "{reference}");
            let slip = reference.replacen('7', "8", 1);
            assert!(!is_structured(&slip), "{slip}");
        }
        for other in
            ["", "RF", "RE-2026-01001", "090933755493", "RFü18539007547034", "+++0+0/9337/55493+++"]
        {
            assert!(!is_structured(other), "{other}");
        }
    }

    #[test]
    fn any_text_comes_out_in_sepas_characters() {
        assert_eq!(
            in_sepa_characters("/Straße #7; Müller & Søn_2//3\n<b>Ж/"),
            "Strasse 7, Muller + Son-2/3 b Zh"
        );
    }
}
