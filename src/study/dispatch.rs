//! Groups of ranks take runs as they come free. No rank only waits for them: the root hands out runs between the
//! iterations of its own.

use std::collections::VecDeque;
use std::time::Duration;

use analysis::stop::StopReason;
use base::failure::Failure;
use model::record::Status;
use partition::Comm;
use serde::{Deserialize, Serialize};
use tracing::dispatcher::{self, Dispatch};

use crate::check::Checked;
use crate::plan::{Study, Variant};
use crate::record::{Record, Records, Task};
use crate::runner::Runner;
use crate::schedule::{Progress, Schedule};

/// Between two looks for mail, on a rank with nothing to do.
const NAP: Duration = Duration::from_micros(200);
/// With so many runs left for each group, each holds one in reserve, and so never waits for the root.
const PLENTY: usize = 8;

/// How signals, checkpoints and progress reach a study that knows nothing of them.
pub trait Host {
    /// On all ranks of a group.
    fn begin_run(&mut self);

    /// Asked at each iteration, of all ranks of a group. Once it gives a reason, it always must.
    fn stop(&mut self, group: &Comm) -> Option<StopReason>;

    /// On the root, before the first run and after each. A failure ends the study.
    fn note(&mut self, record: Option<&Record>, progress: Progress) -> Result<(), Failure>;
}

/// From the root to a group's leader. It is short enough for MPI to deliver while the leader is busy.
#[derive(Serialize, Deserialize)]
enum Order {
    Run(Task),
    Halt,
    Finish,
}

/// Each `Order::Run` gets one: the record, or the reason for which the run was dropped.
type Reply = Result<Record, String>;

const HALTED: StopReason = StopReason::Signal("a stop of the study");

/// With no log.
pub fn silently<T>(work: impl FnOnce() -> T) -> T {
    dispatcher::with_default(&Dispatch::new(tracing::subscriber::NoSubscriber::new()), work)
}

/// The root's part.
struct Desk<'a> {
    schedule: Schedule<'a>,
    /// Each group's leader, with the runs that it has not replied to.
    groups: Vec<(usize, usize)>,
    ending: Result<Option<String>, Failure>,
    /// The log, which the runs are kept out of.
    log: Dispatch,
}

/// The mail of one rank. Only a leader has any.
struct Post<'a> {
    mail: Comm,
    host: &'a mut dyn Host,
    desk: Option<Desk<'a>>,
    tasks: VecDeque<Task>,
    is_halted: bool,
    is_finished: bool,
}

impl Post<'_> {
    /// Reads the mail, and on the root hands out runs.
    fn serve(&mut self) {
        if self.desk.is_some() {
            while let Some((leader, reply)) = self.mail.take_mail() {
                self.book(leader, reply);
            }
            self.hand_out();
        }
        while let Some((_, order)) = self.desk.is_none().then(|| self.mail.take_mail()).flatten() {
            match order {
                Order::Run(task) => self.tasks.push_back(task),
                Order::Halt => self.is_halted = true,
                Order::Finish => self.is_finished = true,
            }
        }
    }

    fn hand_out(&mut self) {
        let Some(Desk { schedule: Schedule { queue, .. }, groups, .. }) = &mut self.desk else { return };
        let depth = if queue.len() >= PLENTY * groups.len() { 2 } else { 1 };
        for (leader, held) in groups.iter_mut().filter(|_| !self.is_halted) {
            while let Some(task) = (*held < depth).then(|| queue.pop_front()).flatten() {
                *held += 1;
                if *leader == 0 { self.tasks.push_back(task) } else { self.mail.post(*leader, &Order::Run(task)) }
            }
        }
        if !self.is_finished && groups.iter().all(|group| group.1 == 0) {
            groups[1..].iter().for_each(|group| self.mail.post(group.0, &Order::Finish));
            self.is_finished = true;
        }
    }

    /// On the root.
    fn book(&mut self, leader: usize, reply: Reply) {
        let Some(Desk { schedule, groups, ending, log }) = &mut self.desk else { return };
        groups.iter_mut().filter(|group| group.0 == leader).for_each(|group| group.1 -= 1);
        let outcome = match reply {
            Ok(record) if ending.is_ok() => dispatcher::with_default(log, || {
                schedule.finish(record.clone())?;
                self.host.note(Some(&record), schedule.progress).map(|()| None)
            }),
            reply => Ok(reply.err()),
        };
        self.halt(outcome);
    }

    /// On the root, if the outcome is a failure or a reason to stop. The first is the one to tell.
    fn halt(&mut self, outcome: Result<Option<String>, Failure>) {
        if let Some(desk) = self.desk.as_mut().filter(|_| outcome != Ok(None) && !self.is_halted) {
            desk.groups[1..].iter().for_each(|group| self.mail.post(group.0, &Order::Halt));
            (desk.ending, self.is_halted) = (outcome, true);
        }
    }

    fn reply(&mut self, reply: Reply) {
        if self.desk.is_some() { self.book(0, reply) } else { self.mail.post(0, &reply) }
    }

    /// On a leader. `None` once the study has ended.
    fn next_task(&mut self) -> Option<Task> {
        loop {
            self.serve();
            match self.tasks.pop_front() {
                Some(_) if self.is_halted => self.reply(Err(HALTED.to_string())),
                Some(task) => return Some(task),
                None if self.is_finished => return None,
                None => {
                    let reason = self.desk.is_some().then(|| self.host.stop(&Comm::solo())).flatten();
                    self.halt(Ok(reason.map(|reason| reason.to_string())));
                    std::thread::sleep(NAP);
                }
            }
        }
    }

    /// # Collective
    fn stop(&mut self, group: &Comm) -> Option<StopReason> {
        group.is_root().then(|| self.serve());
        let own = self.host.stop(group);
        own.or(group.any(self.is_halted).then_some(HALTED))
    }
}

/// Makes the runs that the root's `records` lack. Gives the root all records, and every rank the reason for a stop.
/// # Collective
pub fn run(
    world: &Comm,
    study: &Study,
    Checked { group, leaders, job, .. }: &Checked,
    records: Records,
    host: &mut dyn Host,
) -> Result<(Records, Option<String>), Failure> {
    let begin =
        || Schedule::new(study, job.analysis.goal, records).and_then(|own| host.note(None, own.progress).map(|()| own));
    let schedule = world.agree(world.is_root().then(begin).transpose())?;
    let (groups, log) = (leaders.iter().map(|&leader| (leader, 0)).collect(), dispatcher::get_default(Dispatch::clone));
    let desk = schedule.map(|schedule| Desk { schedule, groups, ending: Ok(None), log });
    let mut post =
        Post { mail: world.split(0), host, desk, tasks: VecDeque::new(), is_halted: false, is_finished: false };
    let (mut runner, mut last) = (Runner::default(), None);
    silently(|| {
        while let Some(task) = group.on_root(|| post.next_task()) {
            let known = last.take().filter(|variant: &Variant| variant.index == task.variant);
            let variant =
                last.insert(known.unwrap_or_else(|| study.variant(task.variant).expect("it has been checked")));
            post.host.begin_run();
            let mut reason = None;
            let mut stop = |group: &Comm| {
                reason = reason.or(post.stop(group));
                reason
            };
            // A run may end with no iteration.
            let record = stop(group).is_none().then(|| runner.run(group, variant, task, &mut stop));
            let reply = record.filter(|record| record.status != Status::Interrupted);
            group.is_root().then(|| post.reply(reply.ok_or_else(|| reason.unwrap_or(HALTED).to_string())));
        }
    });
    let (records, ending) = post.desk.map_or((Vec::new(), Ok(None)), |desk| (desk.schedule.records, desk.ending));
    Ok((records, world.on_root(|| ending)?))
}
