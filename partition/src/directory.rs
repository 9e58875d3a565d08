//! Finds who else holds a mesh entity, with no rank seeing the whole mesh: all holders of a key send it
//! to one rank, picked by its hash, which compares and answers.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::comm::Comm;

/// The name of an entity that all its holders agree on, such as the sorted global numbers of its vertices.
pub type Key = [u64; 4];

/// The key of the simplex with these (at most four) vertices, in any order.
pub fn key_of(vertices: impl IntoIterator<Item = u64>) -> Key {
    let mut key = [0; 4];
    // Zero marks an empty place.
    key.iter_mut().zip(vertices).for_each(|(place, vertex)| *place = vertex + 1);
    key.sort_unstable_by(|a, b| b.cmp(a));
    key
}

/// Brings equal keys together. `answer` gets the values of one rank's keys with the ranges of equal keys,
/// and returns one reply per value. The replies come back in the order of `entries`.
fn rendezvous<V, R>(comm: &Comm, entries: &[(Key, V)], answer: impl FnOnce(&[V], &[usize]) -> Vec<R>) -> Vec<R>
where
    V: Copy + Serialize + DeserializeOwned,
    R: Default + Serialize + DeserializeOwned,
{
    let home = |key: &Key| (FxBuildHasher.hash_one(key) % comm.size() as u64) as usize;
    let mut questions = vec![Vec::new(); comm.size()];
    entries.iter().for_each(|entry| questions[home(&entry.0)].push(*entry));
    let asked = comm.route(questions.into_iter().enumerate().filter(|(_, list)| !list.is_empty()).collect());

    let mut sorted: Vec<_> = asked.iter().flat_map(|(_, list)| list).enumerate().map(|(i, e)| (e.0, i, e.1)).collect();
    sorted.sort_unstable_by_key(|&(key, arrival, _)| (key, arrival));
    let mut starts: Vec<_> = (0..sorted.len()).filter(|&i| i == 0 || sorted[i].0 != sorted[i - 1].0).collect();
    starts.push(sorted.len());
    let values: Vec<V> = sorted.iter().map(|entry| entry.2).collect();
    let mut replies: Vec<R> = sorted.iter().map(|_| R::default()).collect();
    sorted.iter().zip(answer(&values, &starts)).for_each(|(entry, reply)| replies[entry.1] = reply);

    let mut replies = replies.into_iter();
    let outgoing = asked.iter().map(|(rank, list)| (*rank, replies.by_ref().take(list.len()).collect::<Vec<R>>()));
    let mut returned: Vec<_> = (0..comm.size()).map(|_| Vec::new().into_iter()).collect();
    comm.route(outgoing.collect()).into_iter().for_each(|(rank, list)| returned[rank] = list.into_iter());
    entries.iter().map(|(key, _)| returned[home(key)].next().expect("one reply per question")).collect()
}

/// Gives each entry the values of all other entries, on any rank, that have the same key.
/// # Collective
pub fn sharers<V: Copy + Serialize + DeserializeOwned>(comm: &Comm, entries: &[(Key, V)]) -> Vec<Vec<V>> {
    rendezvous(comm, entries, |values, starts| {
        let others =
            |range: &[usize], own: usize| (range[0]..range[1]).filter(|&i| i != own).map(|i| values[i]).collect();
        starts.windows(2).flat_map(|range| (range[0]..range[1]).map(move |own| others(range, own))).collect()
    })
}

/// All values that any rank gives to a key, for each key that this rank gives or wants, unless it has none.
/// # Collective
pub fn pooled<V: Copy + Serialize + DeserializeOwned>(
    comm: &Comm,
    given: impl IntoIterator<Item = (Key, V)>,
    wanted: impl IntoIterator<Item = Key>,
) -> FxHashMap<Key, Vec<V>> {
    let mut entries: Vec<_> = given.into_iter().map(|(key, value)| (key, Some(value))).collect();
    let asked: FxHashSet<Key> = entries.iter().map(|entry| entry.0).chain(wanted).collect();
    entries.extend(asked.into_iter().map(|key| (key, None)));
    let replies = rendezvous(comm, &entries, |values, starts| {
        let reply =
            |all: &[Option<V>], own: &Option<V>| all.iter().flatten().copied().filter(|_| own.is_none()).collect();
        let ranges = starts.windows(2).map(|range| &values[range[0]..range[1]]);
        ranges.flat_map(|all| all.iter().map(move |own| reply(all, own))).collect::<Vec<Vec<V>>>()
    });
    entries.iter().map(|entry| entry.0).zip(replies).filter(|(_, values)| !values.is_empty()).collect()
}

pub struct Numbering {
    /// The number of each key, below `count`.
    pub numbers: Vec<u64>,
    /// Distinct keys on all ranks.
    pub count: u64,
}

/// Numbers the distinct keys of all ranks from zero. The numbers depend on the rank count.
/// # Collective
pub fn number_keys(comm: &Comm, keys: &[Key]) -> Numbering {
    let entries: Vec<_> = keys.iter().map(|&key| (key, ())).collect();
    let mut count = 0;
    let numbers = rendezvous(comm, &entries, |_, starts| {
        let distinct = starts.len() as u64 - 1;
        count = comm.total(distinct);
        let numbered = starts.windows(2).zip(comm.offset(distinct)..);
        numbered.flat_map(|(range, number)| std::iter::repeat_n(number, range[1] - range[0])).collect()
    });
    Numbering { numbers, count }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_keys_meet() {
        let entries = [(key_of([3, 0]), 10), (key_of([3]), 11), (key_of([0, 3]), 12), (key_of([3, 0]), 13)];
        assert_eq!(sharers(&Comm::solo(), &entries), [vec![12, 13], vec![], vec![10, 13], vec![10, 12]]);
        let numbering = number_keys(&Comm::solo(), &entries.map(|entry| entry.0));
        assert_eq!((numbering.numbers, numbering.count), (vec![1, 0, 1, 1], 2));
    }
}
