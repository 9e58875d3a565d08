//! The coarse operator E = Zᵀ S Z, with Z the GenEO vectors of all subdomains: a sum of one dense term for each
//! subdomain, on its own vectors and its neighbours'.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use partition::{Comm, MetisError, key_of};

use super::cholesky::Cholesky;
use super::columns::MOST_COLUMNS;
use super::direct::Direct;
use super::layout::Layout;
use super::pivots::Pivots;
use super::square::Square;
use super::tree::{Block, block_starts, spread};

/// Neighbours' vectors can be dependent, most of all between tiny subdomains. Raising E's diagonal by this
/// share keeps it definite.
const SHIFT: f64 = 1e-12;

/// What a subdomain's vectors have on the unknowns that it shares with another, or with itself.
struct Overlap {
    block: Block,
    is_own: bool,
    shared: Vec<usize>,
    vectors: Mat<f64>,
}

/// Some rows of a matrix, each of whose columns is a slice.
fn select<'a>(rows: &[usize], columns: impl Iterator<Item = &'a [f64]>, room: &'a mut Vec<f64>) -> MatRef<'a, f64> {
    room.clear();
    let count = columns.map(|column| room.extend(rows.iter().map(|&row| column[row]))).count();
    MatRef::from_column_major_slice(room, rows.len(), count)
}

/// (Rᵢ Z)ᵀ Sᵢ (Rᵢ Z), from Sᵢ in full.
fn term(schur: &Square, overlaps: &[Overlap], [columns, images]: &mut [Vec<f64>; 2]) -> Square {
    let (size, mut term) = (schur.size(), Square::default());
    let starts = block_starts(&overlaps.iter().map(|overlap| overlap.block).collect::<Vec<_>>());
    term.resize(starts[overlaps.len()]);
    // Each overlap meets itself and the narrower ones, which need ever fewer rows of Sᵢ.
    let mut order: Vec<usize> = (0..overlaps.len()).collect();
    order.sort_by_key(|&index| overlaps[index].shared.len());
    let (mut rows, mut places) = (Vec::new(), vec![None; size]);
    for (done, &wide) in order.iter().enumerate() {
        let Overlap { shared, vectors, .. } = &overlaps[wide];
        let is_whole = shared.len() == size;
        for &row in shared {
            places[row].get_or_insert_with(|| {
                rows.push(row);
                rows.len() - 1
            });
        }
        let part = match is_whole {
            true => schur.view(),
            false => select(&rows, shared.iter().map(|&column| &schur.values()[column * size..]), columns),
        };
        images.resize(images.len().max(rows.len() * vectors.ncols()), 0.0);
        let image = &mut images[..rows.len() * vectors.ncols()];
        let target = MatMut::from_column_major_slice_mut(image, rows.len(), vectors.ncols());
        matmul(target, Accum::Replace, part, vectors, 1.0, Par::Seq);
        for &narrow in &order[..=done] {
            let Overlap { shared, vectors: tests, .. } = &overlaps[narrow];
            let wanted: Vec<usize> =
                shared.iter().filter_map(|&row| if is_whole { Some(row) } else { places[row] }).collect();
            let image = select(&wanted, image.chunks_exact(rows.len()), columns);
            let (high, low) = (narrow.max(wide), narrow.min(wide));
            let target = term.view_mut().submatrix_mut(
                starts[high],
                starts[low],
                overlaps[high].block.size,
                overlaps[low].block.size,
            );
            let target = if narrow == high { target } else { target.transpose_mut() };
            matmul(target, Accum::Replace, tests.transpose(), image, 1.0, Par::Seq);
        }
    }
    term.raise_diagonal(SHIFT);
    term
}

/// For each subdomain, the overlaps of its own `basis` and its neighbours' that are not empty, in their blocks' order.
/// # Collective
fn overlaps(comm: &Comm, layout: &Layout, bases: &[MatRef<f64>]) -> Vec<Vec<Overlap>> {
    let (first, mut spreads) = (layout.first_subdomain, vec![1; bases.len()]);
    for links in layout.halo.links().chunk_by(|a, b| a.part == b.part) {
        spreads[links[0].part - first] = spread(comm, links.iter().map(|link| link.other_rank));
    }
    let mut overlaps: Vec<Vec<Overlap>> = bases.iter().map(|_| Vec::new()).collect();
    layout.halo.exchange(
        comm,
        &mut overlaps,
        |_, link, out| {
            let shared = layout.shared_unknowns(link);
            out.push(spreads[link.part - first] as f64);
            bases[link.part - first].col_iter().for_each(|vector| out.extend(shared.iter().map(|&row| vector[row])));
        },
        |overlaps, link, values| {
            let [spread, values @ ..] = values else { return };
            if !values.is_empty() {
                let shared = layout.shared_unknowns(link);
                let size = values.len() / shared.len();
                let block = Block { spread: *spread as usize, key: key_of([link.other as u64]), size };
                let vectors = MatRef::from_column_major_slice(values, shared.len(), size).to_owned();
                overlaps[link.part - first].push(Overlap { block, is_own: link.other == link.part, shared, vectors });
            }
        },
    );
    overlaps.iter_mut().for_each(|overlaps| overlaps.sort_unstable_by_key(|overlap| overlap.block));
    overlaps
}

pub struct Coarse {
    direct: Direct,
    /// Where the subdomains' own coarse unknowns lie in `vectors`, among those of their neighbours.
    own: Vec<Range<usize>>,
    vectors: [Vec<f64>; MOST_COLUMNS],
}

impl Coarse {
    /// Assembles and factors E, from the vectors of each of this rank's subdomains.
    /// # Collective
    pub fn new(
        comm: &Comm,
        layout: &Layout,
        subdomains: &[Cholesky],
        bases: &[MatRef<f64>],
        room: &mut Square,
    ) -> Result<Self, MetisError> {
        let overlaps = overlaps(comm, layout, bases);
        let blocks: Vec<Vec<Block>> =
            overlaps.iter().map(|all| all.iter().map(|overlap| overlap.block).collect()).collect();
        let mut direct = comm.agree(Direct::new(comm, &blocks))?;
        let mut buffers = Default::default();
        let term = |(subdomain, overlaps): (&Cholesky, &Vec<Overlap>)| {
            let (size, lower) = subdomain.schur();
            room.copy_lower(MatRef::from_column_major_slice(lower, size, size));
            room.mirror();
            term(room, overlaps, &mut buffers)
        };
        let terms: Vec<_> = subdomains.iter().zip(&overlaps).map(term).collect();
        direct.factorise(comm, terms.iter().map(Square::values), &mut Pivots::above(0.1 * SHIFT));
        let (mut own, mut size) = (Vec::new(), 0);
        for overlap in overlaps.iter().flatten() {
            own.extend(overlap.is_own.then_some(size..size + overlap.block.size));
            size += overlap.block.size;
        }
        Ok(Self { direct, own, vectors: std::array::from_fn(|_| vec![0.0; size]) })
    }

    /// This rank's operations in the factorisation.
    pub fn flops(&self) -> f64 {
        self.direct.flops()
    }

    /// Overwrites `local` with E⁻¹ times it. It holds `columns` values for each of this rank's coarse unknowns.
    /// # Collective
    pub fn solve(&mut self, comm: &Comm, local: &mut [f64], columns: usize) {
        let places = || self.own.iter().cloned().flatten();
        for (column, vector) in self.vectors[..columns].iter_mut().enumerate() {
            vector.fill(0.0);
            places().zip(local.chunks_exact(columns)).for_each(|(place, values)| vector[place] = values[column]);
        }
        self.direct.solve(comm, &mut self.vectors[..columns]);
        for (column, vector) in self.vectors[..columns].iter().enumerate() {
            places().zip(local.chunks_exact_mut(columns)).for_each(|(place, values)| values[column] = vector[place]);
        }
    }
}
