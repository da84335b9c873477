//! Shared seasons, in companies whose truth is known.

use std::f64::consts::TAU;

use itertools::Itertools;
use rand_distr::{Distribution, Poisson};
use rayon::prelude::*;

use super::{Member, Seasons, Whose};
use crate::planner::demand::{Day, Demand, Feed, HistoryRow, Sales};
use crate::planner::tests::{Dice, assert_near, seeded};

/// Three years, and then until a month before the Christmas peak.
const TODAY: Day = 7 * 195;

type Shape = fn(Day) -> f64;

fn flat(_: Day) -> f64 {
    1.0
}

/// Its mean is 1.
fn christmas(day: Day) -> f64 {
    if day.rem_euclid(365) >= 304 { 2.25 } else { 0.75 }
}

fn summer(day: Day) -> f64 {
    1.0 - 0.7 * (TAU * f64::from(day + 30) / 365.0).cos()
}

/// It sells `weekly` in a mean week, and has weekly rows.
fn item(dice: &mut Dice, group: Option<&str>, weekly: f64, shape: Shape) -> Member {
    let row = |day| HistoryRow {
        day,
        period_days: 7,
        quantity: Poisson::new(weekly * shape(day + 3)).unwrap().sample(dice),
        on_hand: None,
        out_of_stock_days: None,
    };
    let rows = (0..TODAY).step_by(7).map(row).filter(|row| row.quantity > 0.0).collect_vec();
    Member { group: group.map(Into::into), sales: rows.into() }
}

fn slow_items(dice: &mut Dice, count: usize, group: Option<&str>, shape: Shape) -> Vec<Member> {
    (0..count).map(|_| item(dice, group, 0.5, shape)).collect()
}

fn seasons(members: &[Member]) -> Seasons {
    Seasons::of(members.par_iter().cloned(), &Feed::until(TODAY), TODAY)
}

fn fit(seasons: &Seasons, Member { group, sales }: &Member) -> Demand {
    let season = seasons.of_group(group.as_deref());
    Demand::fitted_in(season, sales.clone(), &Feed::until(TODAY), TODAY)
}

/// The mean forecast for six weeks within the Christmas peak, over that for the year.
fn peak(seasons: &Seasons, members: &[Member]) -> f64 {
    let peaks = members.iter().map(|member| fit(seasons, member).busyness(42.0, 42.0));
    peaks.sum::<f64>() / members.len() as f64
}

fn whose(seasons: &Seasons, member: &Member) -> Option<Whose> {
    fit(seasons, member).season().map(|season| season.whose.clone())
}

#[test]
fn slow_items_show_together_the_season_that_none_shows_alone() {
    for (seed, mut dice) in seeded(3) {
        let members = slow_items(&mut dice, 150, None, christmas);
        let shared = seasons(&members);
        assert_near(peak(&shared, &members), 2.25, 0.2, seed);
        let alone = peak(&Seasons::default(), &members);
        assert!(alone < 1.4, "{seed}: {alone}");
        let of_company = members.iter().filter(|one| whose(&shared, one) == Some(Whose::Company));
        assert!(of_company.count() >= 135, "{seed}");
    }
}

#[test]
fn a_company_without_a_season_gets_none_though_it_grows() {
    let shapes: [Shape; 3] =
        [flat, |day| 0.5 + f64::from(day) / 900.0, |day| if day < 900 { 1.0 } else { 2.0 }];
    for (index, shape) in shapes.into_iter().enumerate() {
        let found = seeded(20).filter_map(|(_, mut dice)| {
            seasons(&slow_items(&mut dice, 60, Some("all"), shape)).of_group(Some("all")).cloned()
        });
        assert!(found.count() <= 1, "shape {index}");
    }
}

#[test]
fn groups_keep_opposite_seasons_and_a_thin_one_leans_on_the_company() {
    for (seed, mut dice) in seeded(3) {
        let gifts = slow_items(&mut dice, 150, Some("gifts"), christmas);
        let garden = slow_items(&mut dice, 60, Some("garden"), summer);
        let lone = slow_items(&mut dice, 1, Some("candles"), christmas);
        let shared = seasons(&[&gifts[..], &garden, &lone].concat());
        assert_near(peak(&shared, &gifts), 2.25, 0.25, seed);
        assert_near(peak(&shared, &garden), 0.32, 0.2, seed);
        let [of_garden, of_lone] =
            ["garden", "candles"].map(|name| shared.of_group(Some(name)).unwrap().whose.clone());
        assert_eq!((of_garden, of_lone), (Whose::Group("garden".into()), Whose::Company));
    }
}

#[test]
fn an_item_that_clearly_differs_keeps_its_own_season_or_its_lack_of_one() {
    for (seed, mut dice) in seeded(3) {
        let mut members = slow_items(&mut dice, 150, None, christmas);
        members.extend([summer, flat].map(|shape| item(&mut dice, None, 100.0, shape)));
        let shared = seasons(&members);
        assert_eq!(whose(&shared, &members[150]), Some(Whose::Item));
        assert_near(peak(&shared, &members[150..151]), 0.32, 0.12, seed);
        assert_near(peak(&shared, &members[151..]), 1.0, 0.08, seed);
    }
}

#[test]
fn one_large_seller_lends_its_season_to_nobody() {
    for (seed, mut dice) in seeded(5) {
        let mut members = slow_items(&mut dice, 5, None, flat);
        members.push(item(&mut dice, None, 5000.0, christmas));
        assert_near(peak(&seasons(&members), &members[..5]), 1.0, 0.1, seed);
    }
}

#[test]
fn a_promotion_that_comes_every_year_is_no_season() {
    for (seed, mut dice) in seeded(2) {
        let promoted = |member: Member| {
            let promotions = (0..3).map(|year| 365 * year + 300..365 * year + 369).collect();
            Member { sales: Sales { promotions, ..member.sales }, ..member }
        };
        let members =
            slow_items(&mut dice, 150, None, christmas).into_iter().map(promoted).collect_vec();
        assert!(seasons(&members).of_group(None).is_none(), "{seed}");
    }
}
