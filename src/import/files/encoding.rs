//! Which encoding a text file is in.

use std::fs;
use std::io::Read;
use std::path::Path;

use anyhow::ensure;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, Encoding, GBK, KOI8_U, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252,
};
use itertools::Itertools;

use super::grid::shortened;

/// The encoding, and whether the file was seen to be valid in it.
pub fn detect(
    path: &Path,
    hint: Option<&'static Encoding>,
) -> anyhow::Result<(&'static Encoding, bool)> {
    let mut file = fs::File::open(path)?;
    let mut block = Vec::new();
    let mut refill = |block: &mut Vec<u8>| file.by_ref().take(1 << 16).read_to_end(block);
    refill(&mut block)?;
    ensure!(
        !block.starts_with(b"\xff\xfe\0\0") && !block.starts_with(b"\0\0"),
        "it is in UTF-32, or is not text; save it as UTF-8"
    );
    if let Some((encoding, _)) = Encoding::for_bom(&block) {
        return Ok((encoding, false));
    }
    // The header is in Latin letters, so in UTF-16 every other byte of it is zero.
    let start = &block[..block.len().min(256)];
    let zeros = |offset| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let margin = (start.len() / 8).max(1);
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > even + margin => return Ok((UTF_16LE, false)),
        (even, odd) if even > odd + margin => return Ok((UTF_16BE, false)),
        _ => {}
    }
    let mut accents = 0;
    loop {
        let fault = str::from_utf8(&block).err();
        let valid = fault.map_or(block.len(), |fault| fault.valid_up_to());
        if fault.is_some_and(|fault| fault.error_len().is_some()) {
            break;
        }
        accents += utf8_accents(&block[..valid]);
        block.drain(..valid);
        if refill(&mut block)? == 0 {
            if block.is_empty() {
                return Ok((UTF_8, true));
            }
            break;
        }
    }
    if let Some(encoding) = hint {
        return Ok((encoding, false));
    }
    // UTF-8 with a few stray bytes is still UTF-8: a code page would garble all its other accents.
    refill(&mut block)?;
    accents +=
        block.utf8_chunks().map(|chunk| utf8_accents(chunk.valid().as_bytes())).sum::<usize>();
    if accents > 2 * block.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count() {
        return Ok((UTF_8, false));
    }
    let encoding = code_page(&block)?;
    tracing::warn!(
        "{path:?} is not UTF-8, and is read as {}; if names come out wrong, give --encoding",
        encoding.name()
    );
    Ok((encoding, false))
}

/// How many characters of valid UTF-8 are not ASCII.
fn utf8_accents(valid: &[u8]) -> usize {
    valid.iter().filter(|&&byte| byte >= 0xc0).count()
}

/// Judged by the words alone. The detector would take the £ of £12 for a Polish letter.
fn code_page(bytes: &[u8]) -> anyhow::Result<&'static Encoding> {
    // €, £, ¥ and the space between thousands.
    let is_sign = |byte: &u8| b"\x80\xa3\xa5\xa0".contains(byte);
    let is_amount = |cell: &[u8]| {
        cell.iter().all(|byte| is_sign(byte) || (byte.is_ascii() && !byte.is_ascii_alphabetic()))
    };
    let cells = bytes.split_inclusive(|byte| b",;\t\n(".contains(byte));
    let words = cells.filter(|cell| !cell.is_ascii() && !is_amount(cell)).unique().collect_vec();
    let Some(first) = words.first() else { return Ok(WINDOWS_1252) };
    let words = words.concat();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&words, false);
    let guess = detector.guess(None, Utf8Detection::Deny);
    ensure!(
        !is_doubtful(guess, &words),
        "it is not UTF-8, and its text does not show what it is: as {}, it holds {:?}; name it, as in --encoding windows-1252, or save it as UTF-8",
        guess.name(),
        shortened(guess.decode(first).0.trim_end_matches([',', ';', '\t', '\r', '\n']))
    );
    Ok(guess)
}

/// Whether a guess rests on too little, or gives what no one would write.
fn is_doubtful(guess: &'static Encoding, words: &[u8]) -> bool {
    let text = guess.decode_without_bom_handling(words).0;
    let letters = text.chars().filter(|character| !character.is_ascii()).unique().count();
    if guess == WINDOWS_1252 {
        // The accents of DOS and of old Macs.
        let is_odd = |character: char| {
            matches!(character, '\u{80}'..='\u{9f}' | '‚' | '„' | '‡' | 'ˆ' | 'ƒ' | 'Ÿ')
        };
        return text.chars().tuple_windows().any(|(before, after)| {
            (before.is_alphabetic() && is_odd(after))
                || (before.is_lowercase() && matches!(after, 'Š' | 'Ž'))
        });
    }
    // These share their ranges of bytes, so a few words in one are also words in another.
    let is_easily_mistaken = [GBK, EUC_KR, EUC_JP, BIG5, KOI8_U].contains(&guess);
    let differs = text != WINDOWS_1252.decode_without_bom_handling(words).0;
    differs && letters < if is_easily_mistaken { 16 } else { 2 }
}
