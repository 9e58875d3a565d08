//! A counting sort of items by node, which finds equal entities in linear time.

pub struct Buckets {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Buckets {
    /// `pairs` yields (bucket, item). Each bucket keeps its items in that order.
    pub fn new(count: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        // Shifted by one, so that filling the buckets moves each start into its place.
        let mut starts = vec![0_u32; count + 2];
        pairs.clone().for_each(|(bucket, _)| starts[bucket as usize + 2] += 1);
        for bucket in 2..starts.len() {
            starts[bucket] += starts[bucket - 1];
        }
        let mut items = vec![0; starts[count + 1] as usize];
        pairs.for_each(|(bucket, item)| {
            let next = &mut starts[bucket as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    pub fn get(&self, bucket: u32) -> &[u32] {
        &self.items[self.starts[bucket as usize] as usize..self.starts[bucket as usize + 1] as usize]
    }

    /// Visits each run of items that share a bucket and a key, lowest item first.
    pub fn for_each_run<K: Ord>(&self, key: impl Fn(u32) -> K, mut visit: impl FnMut(&[(K, u32)])) {
        let mut keyed = Vec::new();
        for bucket in 0..self.starts.len() as u32 - 1 {
            keyed.clear();
            keyed.extend(self.get(bucket).iter().map(|&item| (key(item), item)));
            keyed.sort_unstable();
            keyed.chunk_by(|a, b| a.0 == b.0).for_each(&mut visit);
        }
    }
}
