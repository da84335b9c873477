//! Which SKUs have to be planned together, because suppliers tie them.

use std::hash::Hash;

use foldhash::HashMap;
use itertools::Itertools;

/// The members `0..count` in groups, where two are in one group if a chain of shared suppliers leads
/// from one to the other. The groups and their members are in rising order.
pub fn groups<S: Hash + Eq>(
    count: usize,
    ties: impl IntoIterator<Item = (usize, S)>,
) -> Vec<Vec<usize>> {
    fn leader(leaders: &mut [usize], mut member: usize) -> usize {
        while leaders[member] != member {
            leaders[member] = leaders[leaders[member]];
            member = leaders[member];
        }
        member
    }
    let (mut leaders, mut firsts) = ((0..count).collect_vec(), HashMap::default());
    for (member, supplier) in ties {
        let first = *firsts.entry(supplier).or_insert(member);
        let (one, other) = (leader(&mut leaders, first), leader(&mut leaders, member));
        leaders[one.max(other)] = one.min(other);
    }
    let mut groups = vec![Vec::new(); count];
    (0..count).for_each(|member| groups[leader(&mut leaders, member)].push(member));
    groups.retain(|group| !group.is_empty());
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sku_with_two_suppliers_ties_their_lines() {
        let ties = [(4, "b"), (0, "a"), (1, "b"), (3, "c"), (4, "a")];
        assert_eq!(groups(5, ties), [vec![0, 1, 4], vec![2], vec![3]]);
    }
}
