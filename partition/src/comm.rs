//! The ranks of a run, and their collective operations.

use std::cell::Cell;

use mpi::collective::SystemOperation;
use mpi::environment::Universe;
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Equivalence, Root, Source};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// MPI counts are 32-bit, so long messages travel in pieces of this many items.
const PIECE: usize = 1 << 27;
/// A long reduction goes in pieces of this many items, whose copies stay in the cache.
const CACHED_PIECE: usize = 1 << 16;

/// MPI from its start to its end. Dropping it finalises, which every rank must do together.
pub struct Session(Universe);

impl Session {
    /// Starts MPI; `None` if this process has done so before. Other threads may run, but must not call MPI.
    pub fn start() -> Option<Self> {
        mpi::initialize_with_threading(mpi::Threading::Funneled).map(|(universe, _)| Self(universe))
    }

    pub fn world(&self) -> Comm {
        Comm::over(self.0.world(), 1.0)
    }

    /// Ends every rank at once, for a fault that the others cannot be told of. It only speaks to the launcher, so
    /// it is the one call that another thread may make.
    pub fn abort(exit_code: i32) -> ! {
        SimpleCommunicator::world().abort(exit_code)
    }
}

/// What one rank has sent so far.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Traffic {
    /// Messages to one other rank.
    pub messages: u64,
    /// Bytes in those messages.
    pub bytes: u64,
    /// Operations that involve all ranks.
    pub collectives: u64,
}

/// A group of ranks. Drop it before its [`Session`].
pub struct Comm {
    world: Option<SimpleCommunicator>,
    rank: usize,
    size: usize,
    share_of_node: f64,
    traffic: Cell<Traffic>,
}

impl Comm {
    /// One rank with no MPI behind it.
    pub fn solo() -> Self {
        Self { world: None, rank: 0, size: 1, share_of_node: 1.0, traffic: Cell::default() }
    }

    fn over(world: SimpleCommunicator, share_of_node: f64) -> Self {
        let (rank, size) = (world.rank() as usize, world.size() as usize);
        Self { world: Some(world), rank, size, share_of_node, traffic: Cell::default() }
    }

    /// The ranks that name the same `group`, in their present order.
    /// # Collective
    pub fn split(&self, group: u16) -> Self {
        let Some(world) = self.collective() else { return Self { share_of_node: self.share_of_node, ..Self::solo() } };
        let own = world.split_by_color(Color::with_value(group.into())).expect("every rank names a group");
        let [before, after] = [world, &own].map(|ranks| f64::from(ranks.split_shared(0).size()));
        Self::over(own, self.share_of_node * after / before)
    }

    /// This group's part of all the ranks on this rank's node, and so of the node's memory.
    pub fn share_of_node(&self) -> f64 {
        self.share_of_node
    }

    pub fn rank(&self) -> usize {
        self.rank
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn is_root(&self) -> bool {
        self.rank == 0
    }

    /// The communicator, for libraries that talk MPI themselves; `None` when there is one rank.
    pub fn mpi(&self) -> Option<&SimpleCommunicator> {
        self.world.as_ref().filter(|_| self.size > 1)
    }

    pub fn traffic(&self) -> Traffic {
        self.traffic.get()
    }

    fn count(&self, messages: usize, bytes: usize, collectives: u64) {
        let before = self.traffic.get();
        self.traffic.set(Traffic {
            messages: before.messages + messages as u64,
            bytes: before.bytes + bytes as u64,
            collectives: before.collectives + collectives,
        });
    }

    fn collective(&self) -> Option<&SimpleCommunicator> {
        self.mpi().inspect(|_| self.count(0, 0, 1))
    }

    fn reduce<T: Equivalence + Copy, const N: usize>(&self, local: [T; N], operation: SystemOperation) -> [T; N] {
        let mut global = local;
        if let Some(world) = self.collective() {
            world.all_reduce_into(&local[..], &mut global[..], operation);
        }
        global
    }

    /// Several sums in one reduction.
    /// # Collective
    pub fn sum<const N: usize>(&self, local: [f64; N]) -> [f64; N] {
        self.reduce(local, SystemOperation::sum())
    }

    /// The same for a list that is equally long on all ranks.
    /// # Collective
    pub fn sum_in_place(&self, values: &mut [f64]) {
        if let Some(world) = self.collective() {
            world.all_reduce_into(&values.to_vec()[..], values, SystemOperation::sum());
        }
    }

    /// Several maxima in one reduction. NaN counts as infinite, so that all ranks see the same value.
    /// # Collective
    pub fn max<const N: usize>(&self, local: [f64; N]) -> [f64; N] {
        self.reduce(local.map(|x| if x.is_nan() { f64::INFINITY } else { x }), SystemOperation::max())
    }

    /// Leaves on the root the largest of all ranks' values at each place of a list, such as the pixels of a picture.
    /// # Collective
    pub fn max_on_root(&self, values: &mut [u32]) {
        let Some(world) = self.collective() else { return };
        let root = world.process_at_rank(0);
        let mut own = Vec::new();
        for piece in values.chunks_mut(CACHED_PIECE) {
            if self.is_root() {
                piece.clone_into(&mut own);
                root.reduce_into_root(&own[..], piece, SystemOperation::max());
            } else {
                root.reduce_into(&*piece, SystemOperation::max());
            }
        }
    }

    /// # Collective
    pub fn total(&self, count: u64) -> u64 {
        self.reduce([count], SystemOperation::sum())[0]
    }

    /// # Collective
    pub fn largest(&self, value: u64) -> u64 {
        self.reduce([value], SystemOperation::max())[0]
    }

    /// # Collective
    pub fn any(&self, flag: bool) -> bool {
        self.total(u64::from(flag)) > 0
    }

    /// The sum of `count` over the lower ranks.
    /// # Collective
    pub fn offset(&self, count: u64) -> u64 {
        let mut through_here = count;
        if let Some(world) = self.collective() {
            world.scan_into(&count, &mut through_here, SystemOperation::sum());
        }
        through_here - count
    }

    /// The value that `make` gives on `sender`, on every rank.
    /// # Collective
    pub fn broadcast_from<T: Serialize + DeserializeOwned>(&self, sender: usize, make: impl FnOnce() -> T) -> T {
        let Some(world) = self.collective() else { return make() };
        let root = world.process_at_rank(sender as i32);
        let mut bytes = if self.rank == sender { encode(&make()) } else { Vec::new() };
        let mut length = bytes.len() as u64;
        root.broadcast_into(&mut length);
        bytes.resize(length as usize, 0);
        bytes.chunks_mut(PIECE).for_each(|piece| root.broadcast_into(piece));
        decode(&bytes)
    }

    /// Runs `make` on the root alone and gives every rank its value.
    /// # Collective
    pub fn on_root<T: Serialize + DeserializeOwned>(&self, make: impl FnOnce() -> T) -> T {
        self.broadcast_from(0, make)
    }

    /// If any rank failed, gives all ranks the error of the lowest such rank.
    /// # Collective
    pub fn agree<T, E: Serialize + DeserializeOwned>(&self, result: Result<T, E>) -> Result<T, E> {
        let rank = if result.is_err() { self.rank } else { self.size };
        let first = self.reduce([rank as u64], SystemOperation::min())[0] as usize;
        if first == self.size {
            return result;
        }
        Err(self.broadcast_from(first, || result.err()).expect("the sender holds an error"))
    }

    /// Every rank's value, in rank order, on the root; nothing elsewhere.
    /// # Collective
    pub fn gather<T: Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        self.route(vec![(0, value)]).into_iter().map(|(_, value)| value).collect()
    }

    /// Every rank's value, in rank order.
    /// # Collective
    pub fn all_gather<T: Serialize + DeserializeOwned>(&self, value: T) -> Vec<T> {
        let all = self.gather(value);
        self.on_root(|| all)
    }

    /// Gives each rank what `make(rank)` returns on the root, which holds one such value at a time.
    /// # Collective
    pub fn scatter<T: Serialize + DeserializeOwned>(&self, mut make: impl FnMut(usize) -> T) -> T {
        let Some(world) = self.collective() else { return make(0) };
        if !self.is_root() {
            let mut bytes = Vec::new();
            receive(world, 0, &mut bytes);
            return decode(&bytes);
        }
        for rank in 1..self.size {
            self.swap([(rank, &encode(&make(rank))[..])], &mut []);
        }
        make(0)
    }

    /// Delivers each `(rank, value)`, at most one to a rank. Returns `(sender, value)` in rank order.
    /// # Collective
    pub fn route<T: Serialize + DeserializeOwned>(&self, outgoing: Vec<(usize, T)>) -> Vec<(usize, T)> {
        let Some(world) = self.collective() else { return outgoing };
        let (mut arrived, remote): (Vec<_>, Vec<_>) = outgoing.into_iter().partition(|(rank, _)| *rank == self.rank);
        let remote: Vec<_> = remote.into_iter().map(|(rank, value)| (rank, encode(&value))).collect();
        let (mut sends, mut receives) = (vec![0u8; self.size], vec![0u8; self.size]);
        remote.iter().for_each(|(rank, _)| sends[*rank] = 1);
        world.all_to_all_into(&sends[..], &mut receives[..]);
        let mut incoming: Vec<_> = (0..self.size).filter(|&r| receives[r] == 1).map(|r| (r, Vec::new())).collect();
        self.swap(remote.iter().map(|(rank, bytes)| (*rank, &bytes[..])), &mut incoming);
        arrived.extend(incoming.into_iter().map(|(rank, bytes)| (rank, decode(&bytes))));
        arrived.sort_by_key(|(rank, _)| *rank);
        arrived
    }

    /// Sends `value` to the ranks `to`, and returns the one that rank `from` sends here.
    pub fn trade<T: Serialize + DeserializeOwned>(&self, value: &T, to: &[usize], from: usize) -> T {
        let (bytes, mut incoming) = (encode(value), [(from, Vec::new())]);
        self.swap(to.iter().map(|&rank| (rank, &bytes[..])), &mut incoming);
        decode(&incoming[0].1)
    }

    /// For another rank that looks for it with [`Self::take_mail`]. A long letter may wait until then. A group that is
    /// used for mail must carry no other messages.
    pub fn post<T: Serialize>(&self, rank: usize, letter: &T) {
        self.swap([(rank, &encode(letter)[..])], &mut []);
    }

    /// A letter that has arrived, with its sender. It does not wait for one.
    pub fn take_mail<T: DeserializeOwned>(&self) -> Option<(usize, T)> {
        let (world, mut bytes) = (self.mpi()?, Vec::new());
        let sender = world.any_process().immediate_probe()?.source_rank() as usize;
        receive(world, sender, &mut bytes);
        Some((sender, decode(&bytes)))
    }

    /// Sends each outgoing buffer to its rank, and fills each incoming one from its rank. With MPI behind it,
    /// a rank may be its own partner.
    pub fn swap<'a, T: Equivalence + Copy + Default + 'a>(
        &self,
        outgoing: impl IntoIterator<Item = (usize, &'a [T])>,
        incoming: &mut [(usize, Vec<T>)],
    ) {
        let Some(world) = self.mpi() else { return };
        mpi::request::scope(|scope| {
            let mut requests = Vec::new();
            for (rank, items) in outgoing {
                if rank != self.rank {
                    self.count(1, size_of_val(items), 0);
                }
                // A piece that is not full, even an empty one, ends the message.
                for start in (0..=items.len()).step_by(PIECE) {
                    let piece = &items[start..items.len().min(start + PIECE)];
                    requests.push(world.process_at_rank(rank as i32).immediate_send(scope, piece));
                }
            }
            incoming.iter_mut().for_each(|(rank, items)| receive(world, *rank, items));
            requests.into_iter().for_each(|request| request.wait_without_status());
        });
    }
}

fn receive<T: Equivalence + Copy + Default>(world: &SimpleCommunicator, sender: usize, items: &mut Vec<T>) {
    let mut filled = 0;
    loop {
        let (message, status) = world.process_at_rank(sender as i32).matched_probe();
        let count = status.count(T::equivalent_datatype()) as usize;
        items.resize(filled + count, T::default());
        message.matched_receive_into(&mut items[filled..]);
        filled += count;
        if count < PIECE {
            return;
        }
    }
}

fn encode<T: Serialize>(value: &T) -> Vec<u8> {
    postcard::to_stdvec(value).expect("plain data serialises")
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).expect("all ranks run one binary")
}
