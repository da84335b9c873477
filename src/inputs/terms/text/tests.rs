//! The grammar on phrases of each kind, which are model-labelled, and on seeded random text.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rust_decimal::Decimal;

use super::languages::LANGUAGES;
use super::{Doubt, Flaw, InvoiceDates, Refusal, read, read_on_invoice, says_direct_debit};
use crate::inputs::record::{Record, Records};
use crate::inputs::terms::terms;
use crate::inputs::terms::wording::{filled, in_columns, in_words};
use crate::planner::business::terms::{
    Agreement, CountsFrom, CreditTerms, Discount, DiscountFrom, DueDates, DueRule, Instalment,
    LateTerms,
};
use crate::planner::tests::case::{date, pick};
use crate::planner::tests::{Dice, seeded};
use crate::planner::units::money::Currency;

/// For an invoice of 1,200 dated 20 January 2026, and ordered on the 5th.
fn dated(agreement: &Agreement) -> String {
    let terms = CreditTerms::new(String::new(), agreement.clone(), LateTerms::default()).unwrap();
    let (invoice, amount) =
        (terms.for_order(date("2026-01-05"), date("2026-01-20")), Decimal::from(1200));
    let discounts =
        invoice.discounts(amount, Currency::UNSTATED).map(|one| (-one.amount, one.until));
    let instalments = invoice
        .instalments(amount, Currency::UNSTATED)
        .into_iter()
        .map(|one| (one.amount, one.due_on));
    let words = |(part, day): (Decimal, chrono::NaiveDate)| match part == amount {
        true => day.format("%m-%d").to_string(),
        false => format!("{} {}", part.normalize(), day.format("%m-%d")),
    };
    discounts.chain(instalments).map(words).join(", ")
}

/// Phrases are parted by ` | `, or by new lines.
fn phrases(list: &str) -> impl Iterator<Item = &str> {
    list.lines()
        .flat_map(|line| line.split(" | "))
        .map(str::trim)
        .filter(|phrase| !phrase.is_empty())
}

#[track_caller]
fn assert_read(groups: &[(&str, &str)]) {
    let wrong = groups.iter().flat_map(|&(expected, list)| {
        phrases(list).filter_map(move |text| {
            let found = read(text)
                .map_or_else(|refusal| refusal.to_string(), |reading| dated(&reading.agreement));
            (found != expected).then(|| format!("{text:?} is {expected}, not {found}"))
        })
    });
    let wrong = wrong.collect_vec();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[track_caller]
fn assert_refused(list: &str, is_right: impl Fn(&Refusal) -> bool) {
    let wrong = phrases(list)
        .map(|text| (text, read(text)))
        .filter(|(_, found)| !found.as_ref().is_err_and(&is_right));
    let wrong = wrong
        .map(|(text, found)| {
            format!("{text:?}: {}", found.map_or_else(|one| one.to_string(), |one| one.to_string()))
        })
        .collect_vec();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn days_weeks_and_months_count_from_the_invoice() {
    assert_read(&[
        ("01-20", "Payable immediately, due net | Cash on delivery | C.O.D. | Net 0 | Due upon receipt of invoice
            Sofort fällig nach Erhalt der Rechnung | Zahlbar nach Rechnungserhalt ohne Abzug | per Nachnahme
            Comptant à la livraison | Bonifico vista fattura | Al contado | Directe betaling"),
        ("02-19", "NET30 | net-30 | n/30 | 30 net | Net thirty (30) days | 30-day terms | NET30 - Net 30 days
            Please pay within 30 calendar days of the invoice date. | Net 30. Late fee 1.5% per month.
            Zahlbar innerhalb von 30 Tagen ohne Abzug | 30 Tg. netto ab Rechnungsdatum | Faellig in 30 Tagen
            Règlement à 30 jours date de facture, sans escompte | Virement 30 j net | RB 30 DF | gg. 30 d.f.
            Transferencia a 30 días f/f | Gelieve binnen 30 dagen na factuurdatum te betalen | 30 day(s)"),
        ("02-03", "2 weeks | zwei Wochen netto | veertien dagen"),
        ("02-20", "within a month | 1 Monat netto | un mes"),
        ("03-02", "1 month + 10 days"),
    ]);
}

#[test]
fn a_month_end_is_read_where_its_place_is_stated() {
    assert_read(&[
        ("01-31", "EOM | Due at month end | Zahlbar zum Monatsende | Fin de mois | a fine mese | einde maand"),
        ("02-28", "Ende des Folgemonats | Ultimo Folgemonat | fin du mois suivant | eind volgende maand
            1 mois fin de mois | 30 giorni data fattura fine mese | BB 30 DFFM | 30 days, then end of month"),
        ("03-02", "EOM+30 | 30 Tage nach Monatsende | 30 gg dalla fine del mese | Current month + 30 days"),
        ("02-15", "15 MFI | Net 15th prox. | bis zum 15. des Folgemonats | le 15 du mois suivant | fin de mois le 15
            il 15 del mese successivo | de 15e van de volgende maand | 15th of the month after invoice"),
        ("03-31", "end of the second following month | Ende des übernächsten Monats"),
        ("04-10", "60 gg d.f.f.m. + 10"),
        ("02-25", "30 days, then the next 10th or 25th"),
    ]);
}

#[test]
fn a_discount_goes_with_the_days_that_make_sense() {
    assert_read(&[
        ("-24 01-30, 02-19", "2/10, N30 | 2%/10 Net 30 | 2% 10 net 30 | 2-10 net 30 | Net 30, 2% discount if paid within 10 days
            Pay within 10 days and get 2% off, otherwise 30 days
            30 Tage 2% 10 Tage | 10 Tage 2% 30 Tage | 10 Tage, 2 % Skonto, 30 Tage netto | 10 T -2%, 30 T netto
            Zahlbar innerhalb 30 Tagen netto. Bei Zahlung innerhalb von 10 Tagen gewähren wir 2 % Skonto.
            Escompte de 2 % pour paiement sous 10 jours, sinon net à 30 jours | 30 gg, sconto 2% entro 10 gg
            2% dto. pronto pago 10 días, neto 30 días | 2% betalingskorting binnen 10 dagen, anders 30 dagen
            30 días, 2% de descuento antes de 10 días | 30 days, 2% off under 10 days. Penalty 9% from the due date"),
        ("-6 01-30, 02-19", ".5% 10 net 30 | 0,5/10 netto 30 | 10 Tage 0,500 % Skonto, 30 Tage netto"),
        ("-36 01-27, -24 02-03, 03-21", "3/7,2/14,n/60 | 7 Tage 3% 14 Tage 2% 60 Tage | 60 Tage netto, 2% 14 Tage, 3% 7 Tage"),
        ("-36 01-20, 02-19", "sofort 3% Skonto, 30 Tage netto"),
        ("-12 02-10, 02-25", "1% 10th prox, net 25th"),
        ("-24 02-15, 02-28", "Up to 15th of next month 2% cash discount; end of next month due net"),
        ("-24 01-30, 02-28", "2% 10 days, net end of next month"),
    ]);
}

#[test]
fn a_text_that_needs_its_invoice_is_read_with_that_invoices_dates() {
    let on_invoice = |text: &str, due_on: Option<&str>| {
        let dates = InvoiceDates { invoice_on: date("2026-01-20"), due_on: due_on.map(date) };
        read_on_invoice(text, dates).map(|(reading, base)| (dated(&reading.agreement), base))
    };
    let usual = |base: Option<u32>| Some(("-24 01-30, 02-19".to_owned(), base.map(Decimal::from)));
    let discount = "#SKONTO#TAGE=10#PROZENT=2.00#";
    for (text, base) in [
        (discount.to_owned(), None),
        (format!("{discount}BASISBETRAG=900.00#"), Some(900)),
        (format!("{discount}\n#VERZUG#TAGE=30#PROZENT=9.00#BASISBETRAG=5.00#\n"), None),
        (format!("#VERZUG#TAGE=30#PROZENT=9.00#{discount}"), None),
        ("2% discount if paid within 10 days".to_owned(), None),
        ("Bei Zahlung bis zum 30.01.2026 gewähren wir 2% Skonto.".to_owned(), None),
    ] {
        assert_eq!(on_invoice(&text, Some("2026-02-19")), usual(base), "{text}");
        assert_eq!(on_invoice(&text, None), None, "{text}");
    }
    for text in [
        "30 Tage netto bis 19.02.2026, 10 Tage 2% Skonto bis 30.01.2026",
        "Zahlbar innerhalb 30 Tagen netto bis 19.02.26, 2% Skonto innerhalb 10 Tagen (30.01.26).",
        "2% 10 days (01/30/2026), net 30 (02/19/2026)",
        "2% discount until 2026-01-30, net until 2026-02-19",
    ] {
        assert_eq!(on_invoice(text, None), usual(None), "{text}");
    }
    for text in [
        "30 Tage netto bis 25.02.2026",
        "30 Tage netto bis 19.02.2026, 10 Tage 2% Skonto bis 05.02.2026",
        "Zahlbar bis 19.01.2026",
        "due 02/03/2026",
    ] {
        assert_eq!(on_invoice(text, Some("2026-02-19")), None, "{text}");
    }
}

#[test]
fn a_text_says_direct_debit_in_any_language_unless_it_denies_it_or_leaves_a_choice() {
    let said = "14 Tage netto per Lastschrift | Direct debit 30 days | Prélèvement à 30 jours | RID 30 gg d.f. | \
        R.I.D. 60 gg | Recibo domiciliado a 30 días | Automatische incasso | SEPA-Basislastschrift | \
        No discount, direct debit | Der Betrag wird am 3. abgebucht";
    let unsaid = "30 Tage netto | Keine Lastschrift | No direct debit | Transfer or direct debit | \
        Lastschrift oder Überweisung | Rücklastschrift kostet 10 EUR | Ri.Ba. 30 gg | debit card | hybrid";
    for (texts, says_so) in [(said, true), (unsaid, false)] {
        for text in texts.split('|') {
            assert_eq!(says_direct_debit(text), says_so, "{text}");
        }
    }
}

#[test]
fn the_lines_of_a_german_e_invoice_are_clauses_like_any_other() {
    let discount = "#SKONTO#TAGE=10#PROZENT=2.00#";
    for text in [
        format!("{discount}\r\n#SKONTO#TAGE=30#PROZENT=0.00#\r\n"),
        format!("Zahlbar innerhalb von 30 Tagen netto\n{discount}\n"),
        format!("10 Tage 2% Skonto, 30 Tage netto {discount}"),
    ] {
        assert_eq!(dated(&read(&text).unwrap().agreement), "-24 01-30, 02-19");
    }
    assert_eq!(read(discount), Err(Refusal::Unreadable(Flaw::NoDueDate)));
    assert_refused(
        &format!("30 Tage {discount}BASISBETRAG=500.00# | 30 Tage #SKONTO#TAGE=10#"),
        |_| true,
    );
}

#[test]
fn instalments_and_prepayments_are_read() {
    assert_read(&[
        (
            "01-05",
            "Cash in advance | 100% prepayment | Vorkasse | Paiement à la commande | Bonifico anticipato | Vooruitbetaling",
        ),
        (
            "360 01-05, 840 01-20",
            "30% deposit, balance on delivery | 30% Anzahlung bei Auftrag, Rest bei Lieferung
            Acompte de 30 % à la commande, solde à la livraison | 30% anticipo + 70% contra entrega
            30% aanbetaling, restant bij levering | bei Bestellung 30%, bei Lieferung 70%",
        ),
        ("360 01-05, 840 02-28", "Acconto 30% all'ordine, saldo 30 gg d.f.f.m."),
        ("600 01-20, 600 02-19", "50% now, 50% net 30 | 0/30 days | half now, half in 30 days"),
        ("120 01-15, 1080 02-19", "10% 10 days after order, the rest net 30"),
        (
            "400 02-19, 400 03-21, 400 04-20",
            "30/60/90 days | a 30, 60 y 90 días | 3 rate 30-60-90 gg | 30 60 90 DF
            Ri.Ba. 30/60/90",
        ),
        ("600 03-31, 600 04-30", "RIBA 60-90 GG DF FM"),
    ]);
}

#[test]
fn text_with_several_readings_in_real_use_lists_them() {
    let readings = |text| match read(text) {
        Err(Refusal::Ambiguous { readings, .. }) => readings.iter().map(dated).collect_vec(),
        other => panic!("{other:?}"),
    };
    assert_eq!(readings("60 days end of month"), ["03-31", "04-01", "03-31"]);
    assert_eq!(readings("15 días, día 25"), ["02-25", "03-25"]);
    for (doubt, list) in [
        (Doubt::MonthEnd, "Net 60 EOM | 60 Tage zum Monatsende | 60 jours nets fin de mois le 15 | 60 gg f.m. | 45 gg dffm
            fine mese 60 gg | fin de mois dans 10 jours | 2/10, n/45 EOM | 30/60 giorni fine mese"),
        (Doubt::Month, "Due on the 15th | le 10 du mois | 60 días, días de pago el 5 y 20 | monthly | Net 25th"),
        (Doubt::Arrival, "30 days after delivery | 14 Tage nach Rechnungserhalt | Net 45 ROG"),
        (Doubt::Start, "1% 15th prox, net 45 | 2% 10 days, 30 days after end of month"),
        (Doubt::Numbers, "3 % 14 netto 45"),
    ] {
        assert_refused(list, |refusal| matches!(refusal, Refusal::Ambiguous { doubt: found, .. } if *found == doubt));
    }
}

#[test]
fn a_bare_number_or_code_is_never_read() {
    assert_refused(
        "30 | 0001 | N30 | n-30 | 30D | 14T | Z030 | ZB01 | NT30 | 30/60/90 | 2/10/30 | 30.0",
        |_| true,
    );
}

#[test]
fn text_that_only_looks_like_terms_is_refused() {
    assert_refused(
        "Delivery within 14 days | Angebot gültig 30 Tage | 30 working days | 30 days from statement | not within 30 days
        30 to 60 days | 30-60 days | Net 30/60 | 30, 60 or 90 days | 2/10 days | Net 30 or net 60 | Net 1200 | netto zum 15.
        Net 60, 2% after 30 days | Net 60, 1.5% a month | 1.5% late fee after 30 days | 30 Tage 3% Zinsen | 1/2% 10 net 30
        14 Tage 2% Skonto | 30 Tage netto, 2% Skonto | 2% 45 days, net 30 | 2/15 net EOM
        10 Tage 1%, 20 Tage 2%, 30 Tage netto
        50% deposit | 50% deposit, net 30 | 30% now, 60% in 30 days | 30% with order, 70% before shipment | 50% 30, 50% 60
        2% 10 Tage, Rest 30 Tage | 30% now, balance end of next month | 3 instalments 30/60 days | 3 plazos a 30 días
        EOM - 5 days | -5 days | EOM+1 | 2 mois suivant | 2nd prox | 5 days after the due date of the invoice | next month
        Zahlbar bis 15.03.2026 | due 3/15 | Net 30 EUR | Direct debit | Rimessa diretta | Barzahlung | after delivery | net
        10 días antes de fin de mes | 30 jours avant la livraison | 5-10 days, net 30 | Net 30, 3% by card within 10 days",
        |refusal| matches!(refusal, Refusal::Unreadable(_)),
    );
    assert_eq!(read(" "), Err(Refusal::Unreadable(Flaw::NoDueDate)));
}

#[test]
fn the_day_on_which_something_arrives_is_neither_the_order_nor_the_invoice_date() {
    assert_read(&[
        ("360 01-05, 840 02-19", "30% deposit now, balance net 30"),
        ("01-20", "at once on delivery | sofort nach Lieferung"),
        ("02-19", "Payment must be received within 30 days"),
    ]);
    assert_refused(
        "20% deposit on delivery, rest net 45 | Anzahlung 40% bei Erhalt, Rest 14 Tage | Instant delivery | Levering meteen
        prompte Lieferung | meteen levering | prepaid on delivery",
        |refusal| matches!(refusal, Refusal::Unreadable(_)),
    );
    assert_refused(
        "45 days after our invoice is received | 10 days from invoice receipt | 60 gg vista fattura | 20 days on delivery",
        |refusal| matches!(refusal, Refusal::Ambiguous { doubt: Doubt::Arrival, .. }),
    );
}

#[test]
fn a_month_is_read_only_where_it_is_clear_which_one() {
    assert_read(&[
        (
            "02-28",
            "last day of the month following the month of our invoice | eind van de maand volgend op de factuur",
        ),
        ("02-05", "5th of the month following the invoice month"),
    ]);
    assert_refused(
        "at the end of the month after billing | Monatsende nach Belegdatum | 5 days after month end after invoice",
        |refusal| matches!(refusal, Refusal::Ambiguous { doubt: Doubt::Month, .. }),
    );
    assert_refused(
        "this month on the 20th | mese corrente, giorno 15 | pago último mes | 24 mois suivant la facturation",
        |_| true,
    );
}

#[test]
fn a_time_that_is_not_the_time_to_pay_is_refused() {
    assert_refused(
        "from 60 days | a partir de 45 días | D/A 30 days | No discount after 14 days | geen korting bij vooruitbetaling
        Vorauszahlung: kein Skonto | Invoicing at month end | Rechnung bei Abholung | Offer: 2 weeks | available immediately
        within 3 days of the due date | 20% with order, rest 90 days in 2 instalments",
        |refusal| matches!(refusal, Refusal::Unreadable(_)),
    );
    assert_read(&[
        (
            "02-19",
            "30 days, no discount | Invoice 30 days | from the invoice date 30 days | We offer net 30",
        ),
        ("01-20", "Invoice payable on delivery"),
    ]);
}

#[test]
fn a_balance_may_be_in_equal_parts_and_a_share_may_be_a_fraction() {
    assert_read(&[
        ("360 01-05, 280 02-28, 280 03-31, 280 04-30", "Acconto 30%, saldo 30/60/90 gg d.f.f.m."),
        ("400 01-05, 400 01-20, 400 02-19", "1/3 with order, 1/3 on delivery, 1/3 net 30"),
        ("300 01-05, 900 03-21", "1/4 deposit, 3/4 in 60 days"),
    ]);
    assert_refused(
        "1/2 10 net 30 | 1/4 off 10 days, net 30 | 1/3 now, 1/3 net 30 | 20% now, rest net 30, rest net 60",
        |_| true,
    );
}

#[test]
fn a_card_moves_no_date_but_may_have_a_fee() {
    assert_read(&[
        ("01-20", "by card on collection | comptant par carte"),
        ("01-05", "Vorkasse per Kreditkarte"),
    ]);
    assert_refused("Credit card | Net 30, 2% by PayPal within 10 days", |_| true);
}

/// Terms of any kind that a text can state.
fn random_agreement(dice: &mut Dice) -> Agreement {
    let rule = pick(
        dice,
        &[DueRule::Days, DueRule::Days, DueRule::EndOfMonthThenDays, DueRule::DaysThenEndOfMonth],
    );
    let due_day = dice.random_bool(0.25).then(|| dice.random_range(1..=31));
    let second_due_day =
        due_day.filter(|_| dice.random_bool(0.4)).map(|_| dice.random_range(1..=31));
    let mut dates = DueDates { rule, due_day, second_due_day, ..DueDates::default() };
    let least_days = u32::from(rule == DueRule::DaysThenEndOfMonth || due_day.is_some());
    let days = |dice: &mut Dice| pick(dice, &[0, 1, 7, 10, 30, 45, 60]).max(least_days);
    if dice.random_bool(0.6) {
        (dates.net_months, dates.net_days) = (pick(dice, &[0, 0, 0, 1, 2, 12]), days(dice));
        let deadlines = [0, 8, 14, 21]
            .into_iter()
            .filter(|&within| within + 10 < dates.net_days && dice.random_bool(0.4));
        let shares = [350, 200, 125, 50].map(|share| Decimal::new(share, 4).normalize());
        let discounts = deadlines
            .zip(shares)
            .map(|(within_days, share)| Discount { within_days, share })
            .collect_vec();
        let other_start = if rule == DueRule::EndOfMonthThenDays {
            DiscountFrom::Invoice
        } else {
            DiscountFrom::MonthEnd
        };
        let has_room = !discounts.is_empty() && dates.net_days >= 60;
        dates.discount_from = (has_room && dice.random_bool(0.5)).then_some(other_start);
        return Agreement { dates, discounts, instalments: Vec::new() };
    }
    let (count, are_equal, is_prepaid) =
        (dice.random_range(2..=12), dice.random_bool(0.5), dice.random_bool(0.4));
    let mut left = Decimal::ONE;
    let instalment = |number| {
        let share = match are_equal {
            true => Decimal::ONE / Decimal::from(count),
            false if number == count => left,
            false => Decimal::new(dice.random_range(1..80), 3),
        };
        left -= share;
        let (net_months, net_days, counts_from) = match number {
            1 if is_prepaid => (0, 0, CountsFrom::Order),
            _ => (2 * (number - 1), days(dice).min(10), CountsFrom::Invoice),
        };
        Instalment { number, share: share.normalize(), net_months, net_days, counts_from }
    };
    let instalments = (1..=count).map(instalment).collect();
    Agreement { dates, discounts: Vec::new(), instalments }
}

#[test]
fn terms_that_are_printed_and_read_again_are_the_same_terms() {
    for (seed, mut dice) in seeded(1500) {
        let agreement = random_agreement(&mut dice);
        let text = in_words(&agreement).to_string();
        assert_eq!(
            read(&text).map(|reading| reading.agreement),
            Ok(agreement),
            "seed {seed}: {text}"
        );
    }
}

#[test]
fn the_columns_that_are_shown_for_a_reading_state_the_same_terms() {
    for (seed, mut dice) in seeded(100) {
        let (agreement, mut records) = (random_agreement(&mut dice), Records::default());
        for (table, cells) in in_columns(&agreement) {
            records[table].push(filled(Record::of(table, &[(table.id(), "T")]), &cells));
        }
        records.sort();
        let CreditTerms { dates, discounts, instalments, .. } =
            terms(&records, "T", "test").unwrap().as_ref().clone();
        assert_eq!(
            dated(&Agreement { dates, discounts, instalments }),
            dated(&agreement),
            "seed {seed}"
        );
    }
}

/// Whatever is read must be terms that can be planned, and that are said in words which mean the same.
#[test]
fn no_text_panics_or_hangs_the_reader() {
    let entries = LANGUAGES.iter().flat_map(|(_, entries)| *entries).collect_vec();
    let scraps = "0 1 2 2% 3 % 10 10th 15 30 30% 31 60 70% 100% 2/10 1,5 .5 999 4294967296 / , ; - + ( ) . # ' é İ ß \u{0} 日 \
        days days days net net month end EOM after invoice then discount balance #SKONTO#TAGE= #PROZENT=";
    let scraps = scraps.split(' ').collect_vec();
    let mut read_count = 0;
    for (seed, mut dice) in seeded(20_000) {
        let mut words = match seed % 4 {
            0 => in_words(&random_agreement(&mut dice))
                .to_string()
                .split(' ')
                .map(str::to_owned)
                .collect(),
            _ => Vec::new(),
        };
        words.retain(|_| dice.random_bool(0.9));
        for _ in 0..dice.random_range(0..7) {
            let phrases =
                entries.choose(&mut dice).unwrap().1.split(',').map(str::trim).collect_vec();
            let from = if dice.random_bool(0.7) { &scraps } else { &phrases };
            words.push(pick(&mut dice, from).to_owned());
        }
        if seed % 8 == 0 {
            words.shuffle(&mut dice);
        }
        let text = words.join(pick(&mut dice, &[" ", " ", " ", ""]));
        match read(&text) {
            Ok(reading) => {
                read_count += 1;
                let again = read(&in_words(&reading.agreement).to_string())
                    .map(|again| dated(&again.agreement));
                assert_eq!(again, Ok(dated(&reading.agreement)), "seed {seed}: {text}");
            }
            Err(refusal) => assert!(!refusal.to_string().is_empty()),
        }
    }
    assert!(read_count > 300, "{read_count}");
    for text in ["1 day 2 days 1% ".repeat(120), "30/".repeat(600), "net ".repeat(100_000)] {
        assert!(read(&text).is_err());
    }
}

#[test]
fn the_examples_in_the_docs_are_due_when_they_say() {
    let page = include_str!("../../../../docs/reference/terms.md");
    let mut count = 0;
    for row in page.lines().filter_map(|line| line.strip_prefix("| ")?.strip_suffix(" |")) {
        let cells = row.split(" | ").collect_vec();
        let last = format!("{} 2026", cells[cells.len() - 1]);
        let Ok(due_on) = chrono::NaiveDate::parse_from_str(&last, "%d %B %Y") else { continue };
        let examples = cells.iter().find(|cell| cell.starts_with('`')).unwrap();
        for text in examples.split('`').skip(1).step_by(2) {
            let found =
                dated(&read(text).unwrap_or_else(|refusal| panic!("{text} {refusal}")).agreement);
            assert!(found.ends_with(&due_on.format("%m-%d").to_string()), "{text}: {found}");
            count += 1;
        }
    }
    assert!(count > 20, "{count}");
}
