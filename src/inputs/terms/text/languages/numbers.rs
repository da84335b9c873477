//! Numbers in words, of all the languages.

use super::{Entry, Word::*};

#[rustfmt::skip]
pub const PHRASES: &[Entry] = &[
    (&[Whole(1)], "one"),
    (&[Whole(2)], "two, zwei, deux, dos, twee"),
    (&[Whole(3)], "three, drei, trois, tre, tres, drie"),
    (&[Whole(4)], "four, vier, quatre, quattro, cuatro"),
    (&[Whole(5)], "five, fünf, cinq, cinque, cinco, vijf"),
    (&[Whole(6)], "six, sechs, sei, seis, zes"),
    (&[Whole(7)], "seven, sieben, sept, sette, siete, zeven"),
    (&[Whole(8)], "eight, acht, huit, otto, ocho"),
    (&[Whole(10)], "ten, zehn, dix, dieci, diez, tien"),
    (&[Whole(14)], "fourteen, vierzehn, quatorze, quattordici, catorce, veertien"),
    (&[Whole(15)], "fifteen, fünfzehn, quinze, quindici, quince, vijftien"),
    (&[Whole(20)], "twenty, zwanzig, vingt, venti, veinte, twintig"),
    (&[Whole(21)], "twenty one, einundzwanzig, vingt et un, ventuno, veintiuno, eenentwintig"),
    (&[Whole(28)], "twenty eight"),
    (&[Whole(30)], "thirty, dreißig, trente, trenta, treinta, dertig"),
    (&[Whole(45)], "
        forty five, quarante cinq, quarantacinque, cuarenta y cinco, fünfundvierzig,
        vijfenveertig"),
    (&[Whole(60)], "sixty, sechzig, soixante, sessanta, sesenta, zestig"),
    (&[Whole(90)], "ninety, neunzig, quatre vingt dix, novanta, noventa, negentig"),
    (&[Whole(120)], "
        one hundred twenty, one hundred and twenty, cent vingt, centoventi, ciento veinte"),
    (&[Ordinal(1)], "first, ersten, premier, primo, primer, eerste"),
    (&[Ordinal(2)], "second, zweiten, deuxième, secondo, segundo, tweede"),
    (&[Ordinal(10)], "tenth"),
    (&[Ordinal(15)], "fifteenth"),
    (&[Ordinal(20)], "twentieth"),
];
