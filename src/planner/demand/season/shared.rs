//! The seasons that items share. One slow item cannot show Christmas, but hundreds together do.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;

use super::years::Years;
use super::{Season, Whose, indices_of, is_monthly, spans};
use crate::planner::demand::history::{Day, History, Period};
use crate::planner::demand::{Feed, Sales};

/// So many items can vouch for a time of year that was seen only once.
const MANY_ITEMS: usize = 10;

/// An item whose sales are evidence for the shared seasons.
#[derive(Clone, Debug)]
pub struct Member {
    pub group: Option<Arc<str>>,
    pub sales: Sales,
}

#[derive(Clone, Debug, Default)]
pub struct Seasons {
    company: Option<Season>,
    /// Of those that differ from the company.
    groups: BTreeMap<Arc<str>, Season>,
}

impl Seasons {
    /// Whether the feed is long enough for any. The company's takes half a year that was seen twice.
    pub fn can_show_in(feed: &Feed) -> bool {
        spans(feed.end - feed.start, 1.5)
    }

    /// Sums of floats depend on their order, so the `members` must come in a fixed one.
    pub fn of(members: impl ParallelIterator<Item = Member>, feed: &Feed, as_of: Day) -> Self {
        let periods = |Member { group, sales }| {
            let periods = History::believed(sales, feed, as_of)?.periods();
            // In less than a year, an item's season cannot be told from its level.
            spans(periods.last()?.end - periods[0].start, 1.0).then_some((group, periods))
        };
        let members: Vec<(_, Vec<Period>)> = members.filter_map(periods).collect();
        let monthly = members.iter().filter(|(_, periods)| is_monthly(periods)).count();
        let (phases, origin) = (if 2 * monthly > members.len() { 12 } else { 52 }, feed.end);
        let members: Vec<(_, Years)> = (members.into_par_iter())
            .map(|(group, periods)| (group, Years::of(&periods, origin, phases).weighted()))
            .collect();

        let together = |items: &[&Years], parent: Option<&Season>, whose: Whose, years: f64| {
            let mut pool = Years::empty(phases);
            items.iter().for_each(|item| pool.add(item));
            // One item's season is nobody else's. So it counts only as far as different items
            // agree: not at all for one, by half for two, and nearly in full for many.
            let expected = indices_of(parent);
            let apart: f64 = items.iter().map(|item| item.squared_excess(&expected)).sum();
            let agreement = (1.0 - apart / pool.squared_excess(&expected)).max(0.0);
            spans(pool.days(), years).then(|| pool.departure(parent, agreement, whose, origin))?
        };
        let all = members.iter().map(|(_, years)| years).collect_vec();
        let company =
            together(&all, None, Whose::Company, if all.len() < MANY_ITEMS { 2.0 } else { 1.5 });
        let grouped = members.iter().filter_map(|(group, years)| Some((group.clone()?, years)));
        let groups = grouped.into_group_map().into_iter().filter_map(|(name, items)| {
            Some((name.clone(), together(&items, company.as_ref(), Whose::Group(name), 2.0)?))
        });
        Self { groups: groups.collect(), company }
    }

    /// The one that an item of this group starts from.
    pub fn of_group(&self, group: Option<&str>) -> Option<&Season> {
        group.and_then(|name| self.groups.get(name)).or(self.company.as_ref())
    }
}
