//! Gives each page of a shared file one writer. An NFS client may write back a whole page of which it changed a part,
//! and so undo what another node has written to the rest.

use std::borrow::Cow;
use std::collections::BTreeMap;

use partition::Comm;
use serde::{Deserialize, Serialize};

/// The largest in use, on some ARM and POWER nodes. The others divide it.
const PAGE: u64 = 1 << 16;

/// Bytes, and their place in a file.
#[derive(Serialize, Deserialize)]
pub struct ByteRange<'a> {
    pub offset: u64,
    pub bytes: Cow<'a, [u8]>,
}

/// What this rank is to write, given each rank's own ranges, which must not overlap. Only their ragged ends travel.
/// # Collective
pub fn share_out<'a>(comm: &Comm, own: impl IntoIterator<Item = (u64, &'a [u8])>) -> Vec<ByteRange<'a>> {
    let mut by_writer: BTreeMap<usize, Vec<ByteRange>> = BTreeMap::new();
    for (writer, range) in own.into_iter().flat_map(|(offset, bytes)| cut(offset, bytes, comm.rank(), comm.size())) {
        by_writer.entry(writer).or_default().push(range);
    }
    comm.route(by_writer.into_iter().collect()).into_iter().flat_map(|(_, ranges)| ranges).collect()
}

/// The parts of a rank's bytes, each with its writer: the rank itself for the pages that it fills, and for another
/// page a rank that the page's number picks.
fn cut(offset: u64, bytes: &[u8], rank: usize, ranks: usize) -> impl Iterator<Item = (usize, ByteRange<'_>)> {
    let (head, rest) = bytes.split_at(bytes.len().min((offset.next_multiple_of(PAGE) - offset) as usize));
    let (whole_pages, tail) = rest.split_at(rest.len() - rest.len() % PAGE as usize);
    let (middle, end) = (offset + head.len() as u64, offset + (bytes.len() - tail.len()) as u64);
    let picked = |offset| (offset / PAGE) as usize % ranks;
    let parts = [(picked(offset), offset, head), (rank, middle, whole_pages), (picked(end), end, tail)].into_iter();
    parts
        .filter(|(.., bytes)| !bytes.is_empty())
        .map(|(writer, offset, bytes)| (writer, ByteRange { offset, bytes: bytes.into() }))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The file after each rank has changed its own stale copy, and written back the pages that it touched.
    fn written_by_nfs_clients(ranges: &[(usize, ByteRange)], length: usize, page: usize) -> Vec<u8> {
        let mut caches: BTreeMap<(usize, usize), Vec<u8>> = BTreeMap::new();
        for (writer, range) in ranges {
            for (place, &byte) in (range.offset as usize..).zip(range.bytes.iter()) {
                caches.entry((*writer, place / page)).or_insert_with(|| vec![0; page])[place % page] = byte;
            }
        }
        let mut file = vec![0; length.next_multiple_of(page)];
        caches.iter().for_each(|((_, number), bytes)| file[number * page..][..page].copy_from_slice(bytes));
        file.truncate(length);
        file
    }

    #[test]
    fn clients_that_write_whole_pages_lose_no_byte() {
        let mut random = fastrand::Rng::with_seed(1);
        for ranks in [1, 2, 3, 7] {
            let lengths = [0, 8, 5000, 1 << 16, 140_000];
            let lengths: Vec<usize> = (0..3 * ranks).map(|_| lengths[random.usize(..lengths.len())]).collect();
            let expected: Vec<u8> = (0..lengths.iter().sum::<usize>()).map(|_| random.u8(1..)).collect();
            let (mut ranges, mut offset) = (Vec::new(), 0);
            for (rank, length) in (0..ranks).cycle().zip(lengths) {
                let parts: Vec<_> = cut(offset as u64, &expected[offset..][..length], rank, ranks).collect();
                assert!(parts.iter().all(|(writer, range)| *writer == rank || range.bytes.len() < 1 << 16));
                ranges.extend(parts);
                offset += length;
            }
            for page in [1 << 12, 1 << 16] {
                assert!(written_by_nfs_clients(&ranges, offset, page) == expected, "{ranks} ranks, pages of {page}");
            }
        }
    }
}
