//! Sums of hashes of the cells, so that they do not depend on the cells' order or on who holds them.

use model::record::CellTable;
use partition::Comm;

/// Of one cell's words.
pub(super) fn hash(words: impl Iterator<Item = u64>) -> u64 {
    let mix = |hash: u64, word: u64| (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    // The high half is the well-mixed one, and 2³² such halves cannot overflow the sum.
    words.fold(1, mix) >> 32
}

/// # Collective
pub fn checksum_of_tables<'a>(comm: &Comm, tables: impl IntoIterator<Item = &'a CellTable>) -> u64 {
    let of_table = |table: &CellTable| -> u64 {
        let of_row = |(row, &id)| hash([id].into_iter().chain(table.row(row).iter().map(|value| value.to_bits())));
        table.ids.iter().enumerate().map(of_row).sum()
    };
    comm.total(tables.into_iter().map(of_table).sum())
}
