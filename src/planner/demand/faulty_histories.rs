//! Histories that must not be believed as they stand, in daily, weekly and monthly rows.

use super::{Day, Demand, Feed, HistoryRow, RowCount};
use crate::planner::tests::assert_near;

const TODAY: Day = 1000;
const ROW_DAYS: [Day; 3] = [1, 7, 30];

/// The last `days`, from the sales of each day by how long ago it was.
fn rows(period_days: Day, days: Day, sales: impl Fn(Day) -> f64) -> Vec<HistoryRow> {
    let row = |back: Day| HistoryRow {
        day: TODAY - back * period_days,
        period_days,
        quantity: (0..period_days).map(|day| sales(back * period_days - day)).sum(),
        on_hand: None,
        out_of_stock_days: None,
    };
    (1..=days / period_days).map(row).filter(|row| row.quantity != 0.0).collect()
}

/// From half of `mean` to one and a half times it, in no pattern.
fn about(mean: f64, ago: Day) -> f64 {
    let chance = (f64::from(ago).sin() * 43_758.545).rem_euclid(1.0);
    (mean * (0.5 + chance)).round()
}

fn fit(period_days: Day, days: Day, sales: impl Fn(Day) -> f64) -> Demand {
    Demand::fitted(rows(period_days, days, sales), &Feed::until(TODAY), TODAY)
}

/// For a lead time of 14 days and a service level of 0.95.
fn reorder_point(demand: &Demand) -> f64 {
    demand.to_promise(demand.during(14.0, 1.0)).level_at_risk(0.05)
}

#[test]
fn the_reorder_point_falls_with_the_sales_though_a_few_go_on() {
    type Tail = fn(Day) -> f64;
    let tails: [(Tail, f64); 5] = [
        (|ago| f64::from(ago == 3), 0.25),
        (|ago| f64::from(ago % 20 == 3), 0.25),
        (|ago| f64::from(ago == 40) * 20.0, 0.25),
        (|ago| about(2.0, ago), 0.35),
        (|ago| about(6.0, ago), 0.7),
    ];
    for row_days in ROW_DAYS {
        let before = reorder_point(&fit(row_days, 720, |ago| about(20.0, ago)));
        for (index, (tail, most)) in tails.into_iter().enumerate() {
            let demand =
                fit(row_days, 720, |ago| if ago > 90 { about(20.0, ago) } else { tail(ago) });
            let (found, sales) = (reorder_point(&demand), demand.during(14.0, 1.0).mean);
            assert!(sales < found && found < most * before, "{row_days}, tail {index}: {found}");
        }
    }
}

/// Each of `slips` is added to 10 a day, and must be named and make next to no difference.
#[track_caller]
fn assert_not_believed(row_days: Day, days: Day, slips: &[(Day, f64)]) {
    let slip = |ago| slips.iter().find(|slip| slip.0 == ago).map_or(0.0, |slip| slip.1);
    let clean = fit(row_days, days, |ago| about(10.0, ago));
    let demand = fit(row_days, days, |ago| about(10.0, ago) + slip(ago));
    let case = (row_days, days, slips);
    assert_near(demand.base_rate / clean.base_rate, 1.0, 0.1, case);
    assert_near(reorder_point(&demand) / reorder_point(&clean), 1.0, 0.15, case);
    assert_eq!(demand.unusual_sales.len(), slips.len(), "{case:?}");
    for (sale, (ago, quantity)) in demand.unusual_sales.iter().zip(slips) {
        assert!((sale.day..sale.day + row_days).contains(&(TODAY - ago)), "{case:?}");
        assert_eq!(sale.quantity < 0.0, *quantity < 0.0, "{case:?}");
    }
    assert_eq!(demand.fit().unwrap().out_of_stock_days, 0.0, "{case:?}");
}

#[test]
fn a_return_far_above_any_sale_is_left_out_and_named() {
    for row_days in ROW_DAYS {
        assert_not_believed(row_days, 720, &[(10, -3000.0)]);
        assert_not_believed(row_days, 720, &[(1, -30_000.0)]);
        assert_not_believed(row_days, 120, &[(45, -30_000.0)]);
        assert_not_believed(row_days, 720, &[(400, -3000.0), (200, -3000.0), (40, -3000.0)]);
        assert_not_believed(row_days, 720, &[(300, 20_000.0), (40, -30_000.0)]);
    }
}

#[test]
fn such_a_return_in_a_row_of_its_own_leaves_the_months_sales_known() {
    let months = rows(30, 720, |_| 10.0);
    let slip = rows(1, 720, |ago| f64::from(ago == 10) * -3000.0);
    let demand = Demand::fitted([months, slip].concat(), &Feed::until(TODAY), TODAY);
    assert_near(demand.base_rate, 3650.0, 1e-6, ());
    assert_eq!(demand.unusual_sales.len(), 1);
}

#[test]
fn a_slip_stands_out_of_steady_rows_however_long_or_few_they_are() {
    for row_days in ROW_DAYS {
        assert_not_believed(row_days, 720, &[(5, 3000.0)]);
        assert_not_believed(row_days, 720, &[(5, 1000.0)]);
        assert_not_believed(row_days, 720, &[(100, 3000.0), (5, 3000.0)]);
        assert_not_believed(row_days, 150, &[(45, 30_000.0)]);
        assert_not_believed(row_days, 120, &[(45, 3000.0)]);
    }
}

#[test]
fn only_a_month_that_its_neighbours_cannot_explain_is_unusual() {
    let unusual = |months: &[f64]| {
        let month = |ago: Day| months[months.len() - ago as usize / 30];
        let sales = |ago| if ago % 30 == 0 { month(ago) } else { 0.0 };
        fit(30, 30 * months.len() as Day, sales).unusual_sales.len()
    };
    assert_eq!(unusual(&[50.0, 100.0, 150.0, 500.0, 700.0]), 0, "a launch");
    assert_eq!(unusual(&[1.0, 1.0, 1.0, 1.0, 1.0, 6.0]), 0, "a few units");
    assert_eq!(unusual(&[90.0, 0.0, 0.0, 80.0, 0.0, 0.0, 99.0, 0.0, 900.0]), 0, "lumps");
    assert_eq!(unusual(&[300.0, 310.0, 290.0, 305.0, 700.0]), 0, "a good month");
    assert_eq!(unusual(&[90.0, 150.0, 300.0, 450.0, 500.0, 300.0, 120.0, 3100.0]), 1, "a wave");
}

#[test]
fn a_month_that_is_cut_down_is_still_named_as_last_years_peak() {
    let demand = fit(30, 660, |ago| if (331..=360).contains(&ago) { 50.0 } else { 10.0 });
    assert_eq!(demand.unusual_sales.len(), 1);
    assert_eq!(demand.fit().unwrap().past_peak.map(|peak| peak.sold), Some(1500.0));
}

/// `skus` SKUs have a row in each of the last 24 months for which `has_rows`, by its first day's age.
fn monthly_feed(skus: u32, has_rows: impl Fn(Day) -> bool, strays: &[Day], as_of: Day) -> Feed {
    let count = |ago, period_days, rows| RowCount { day: TODAY - ago, period_days, rows };
    let months = (1..=24).map(|back| 30 * back).filter(|&ago| has_rows(ago));
    let strays = strays.iter().map(|&ago| count(ago, 1, 1));
    Feed::of(&months.map(|ago| count(ago, 30, skus)).chain(strays).collect::<Vec<_>>(), as_of)
}

#[test]
fn a_few_daily_rows_neither_revive_a_monthly_feed_nor_stop_it() {
    for skus in [1, 3, 8, 64] {
        for strays in [&[][..], &[1], &[3, 2, 1], &[40, 20, 2]] {
            let feed = monthly_feed(skus, |ago| ago > 60, strays, TODAY);
            assert_eq!((feed.has_stopped, feed.end), (true, TODAY - 60), "{skus}, {strays:?}");
        }
        let feed = monthly_feed(skus, |_| true, &[-17, -18, -19], TODAY + 20);
        assert!(!feed.has_stopped && feed.gaps.is_empty(), "{skus}: {feed:?}");
    }
}

#[test]
fn a_month_without_rows_is_a_gap_unless_many_are() {
    for skus in [1, 3, 8, 64] {
        for strays in [&[][..], &[45]] {
            let feed = monthly_feed(skus, |ago| ago != 60, strays, TODAY);
            itertools::assert_equal(feed.gaps, std::iter::once(TODAY - 60..TODAY - 30));
        }
        let feed = monthly_feed(skus, |ago| ago != 60 && ago != 300, &[], TODAY);
        assert_eq!((feed.gaps.len(), feed.has_stopped), (2, false), "{skus}");
    }
    assert_eq!(monthly_feed(1, |ago| ago % 150 != 60, &[], TODAY).gaps, []);
}

fn stopped_for(demand: &Demand) -> Option<f64> {
    demand.fit().unwrap().stopped_for_days
}

#[test]
fn a_silent_month_stops_a_steady_seller_whatever_its_rows() {
    for (row_days, days) in [(1, 720), (7, 720), (30, 720), (30, 210)] {
        let demand = fit(row_days, days, |ago| if ago > 30 { about(20.0, ago) } else { 0.0 });
        assert!(stopped_for(&demand).is_some() && demand.base_rate == 0.0, "{row_days}, {days}");
    }
}

#[test]
fn a_silent_month_stops_no_slow_or_erratic_seller_and_nor_does_a_return() {
    type Sales = fn(Day) -> f64;
    let months: [(Sales, f64); 3] = [
        (|_| 2.0, 0.0),
        (|month| if month % 5 == 0 { 900.0 } else { 40.0 }, 0.0),
        (|month| about(30.0, month) + 600.0, -100.0),
    ];
    for (index, (month, last)) in months.into_iter().enumerate() {
        let sales = |ago| match ago {
            30 => last,
            _ => f64::from(ago % 30 == 0) * month(ago / 30),
        };
        assert!(fit(30, 720, sales).base_rate > 0.0, "{index}");
    }
}

#[test]
fn an_item_with_one_or_two_sales_stops_after_a_year_or_two() {
    let cases: [(&[Day], bool); 7] = [
        (&[300], false),
        (&[400], true),
        (&[890], true),
        (&[500, 420], true),
        (&[750, 400], false),
        (&[1150, 700], false),
        (&[1250, 790], true),
    ];
    for row_days in ROW_DAYS {
        for (sold, has_stopped) in cases {
            let demand = fit(row_days, 1400, |ago| f64::from(sold.contains(&ago)) * 500.0);
            assert_eq!(stopped_for(&demand).is_some(), has_stopped, "{row_days}, {sold:?}");
            assert_eq!(demand.base_rate == 0.0, has_stopped, "{row_days}, {sold:?}");
        }
    }
}

#[test]
fn a_silent_year_may_hold_a_shutdown_but_not_months_that_are_unknown() {
    for (unknown, has_stopped) in [(14, true), (120, false)] {
        let gaps = std::iter::once(TODAY - 200..TODAY - 200 + unknown).collect();
        let sale = rows(1, 400, |ago| f64::from(ago == 373));
        let demand = Demand::fitted(sale, &Feed { gaps, ..Feed::until(TODAY) }, TODAY);
        assert_eq!(stopped_for(&demand).is_some(), has_stopped, "{unknown}");
    }
}
