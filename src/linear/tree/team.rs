//! Broadcasts and sums along binomial trees, among the ranks that share a line of a grid.

use partition::Comm;

use crate::dense;

struct Team {
    line: usize,
    ranks: Vec<usize>,
    /// This rank's place in `ranks`.
    place: usize,
    /// The place where the coming broadcast starts or the coming sum ends, if the team takes part.
    root: Option<usize>,
    message: Vec<f64>,
    arrived: Vec<f64>,
}

impl Team {
    /// The ranks that are `reach` places further from the root and nearer to it, if the tree joins them to this one.
    fn partners(&self, reach: usize) -> [Option<usize>; 2] {
        let (count, Some(root)) = (self.ranks.len(), self.root) else { return [None; 2] };
        let distance = (self.place + count - root) % count;
        [
            (distance < reach && distance + reach < count).then(|| self.ranks[(self.place + reach) % count]),
            (reach..2 * reach).contains(&distance).then(|| self.ranks[(self.place + count - reach) % count]),
        ]
    }
}

/// The teams that this rank is in. Their trees advance together, so that none waits for another to finish.
pub struct Teams {
    teams: Vec<Team>,
    incoming: Vec<(usize, Vec<f64>)>,
}

const OUTWARDS: usize = 0;
const INWARDS: usize = 1;

impl Teams {
    /// From the sorted ranks of each line.
    pub fn new(comm: &Comm, all: impl Iterator<Item = Vec<usize>>) -> Self {
        let team = |(line, ranks): (usize, Vec<usize>)| {
            let place = ranks.binary_search(&comm.rank()).ok()?;
            Some(Team { line, ranks, place, root: None, message: Vec::new(), arrived: Vec::new() })
        };
        Self { teams: all.enumerate().filter_map(team).collect(), incoming: Vec::new() }
    }

    pub fn lines(&self) -> impl Iterator<Item = usize> {
        self.teams.iter().map(|team| team.line)
    }

    /// Empty for a line that is not this rank's.
    pub fn message(&self, line: usize) -> &[f64] {
        self.teams.iter().find(|team| team.line == line).map_or(&[], |team| &team.message)
    }

    /// Enters a line in the coming broadcast or sum, and returns its message for filling, if the line is this rank's.
    pub fn enter(&mut self, line: usize, root: usize) -> Option<&mut Vec<f64>> {
        let team = self.teams.iter_mut().find(|team| team.line == line)?;
        team.root = team.ranks.binary_search(&root).ok();
        team.message.clear();
        Some(&mut team.message)
    }

    /// Gives each entered line's ranks the message of its root.
    pub fn broadcast(&mut self, comm: &Comm) {
        for round in 0..self.rounds() {
            self.pass(comm, 1 << round, OUTWARDS, |team| std::mem::swap(&mut team.message, &mut team.arrived));
        }
        self.teams.iter_mut().for_each(|team| team.root = None);
    }

    /// Gives each entered line's root the sum of its ranks' messages.
    pub fn sum(&mut self, comm: &Comm) {
        for round in (0..self.rounds()).rev() {
            self.pass(comm, 1 << round, INWARDS, |team| dense::add_scaled(&mut team.message, 1.0, &team.arrived));
        }
        self.teams.iter_mut().for_each(|team| team.root = None);
    }

    fn rounds(&self) -> u32 {
        let entered = self.teams.iter().filter(|team| team.root.is_some());
        entered.map(|team| team.ranks.len().next_power_of_two().ilog2()).max().unwrap_or(0)
    }

    /// One round of all trees. `take` deals with what has arrived.
    fn pass(&mut self, comm: &Comm, reach: usize, direction: usize, take: impl Fn(&mut Team)) {
        let sender = |team: &Team| team.partners(reach)[1 - direction];
        let awaited = self.teams.iter_mut().filter_map(|team| Some((sender(team)?, std::mem::take(&mut team.arrived))));
        self.incoming.extend(awaited);
        let outgoing = self.teams.iter().filter_map(|team| Some((team.partners(reach)[direction]?, &team.message[..])));
        comm.swap(outgoing, &mut self.incoming);
        let receivers = self.teams.iter_mut().filter(|team| sender(team).is_some());
        for (team, (_, values)) in receivers.zip(self.incoming.drain(..)) {
            team.arrived = values;
            take(team);
        }
    }
}
