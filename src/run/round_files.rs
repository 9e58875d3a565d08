//! The files of the rounds: the best bounds for `verify`, the pictures, and the checkpoint with each track's mesh.

use std::time::{Duration, Instant};

use analysis::Improved;
use analysis::adapt::{Body, Bound, History, Name, Quantity, Question, Rounds, Track};
use analysis::solve::{Proof, Scalars, Unfinished};
use base::failure::Failure;
use job::Fields;
use linear::Work;
use mesh::{LocalMesh, rebalance};
use model::certificate::{Certificate, Degrees};
use model::record::{Estimate, Picture, Round, Source, gap_of};
use model::{Fingerprint, Model, rank_shares};
use output::{read_snapshot, write_snapshot};
use serde::{Deserialize, Serialize};
use store::{Durability, Store};

use super::destination::{Destination, require_no};

const CHECKPOINT: &str = "rounds";
const BOUNDS: &str = "bounds";
/// The mesh and the table of each bound.
const LOWER: [&str; 2] = ["lower_mesh", "stress"];
const UPPER: [&str; 2] = ["mesh", "mechanism"];
/// A round that ends sooner than this after the last save waits for the next, since saving would take much of its time.
const LEAST_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Serialize, Deserialize)]
pub struct Header {
    fingerprint: Fingerprint,
    tracks: Vec<TrackHeader>,
    brackets: Vec<Round>,
    estimates: Vec<Estimate>,
    work: Work,
}

#[derive(Serialize, Deserialize)]
struct TrackHeader {
    history: History,
    is_scored: bool,
    unfinished: Option<Scalars>,
}

/// Of a track's mesh and table in the checkpoint.
fn track_name(name: Name) -> String {
    let Name { question, quantity, body } = name;
    let question = match question {
        Question::Job => "",
        Question::FixedLoads => "fixed_",
        Question::LeastLoad => "least_",
    };
    let quantity = match quantity {
        Quantity::Lower => "lower",
        Quantity::Upper => "upper",
        Quantity::Estimate => "estimate",
    };
    let body = match body {
        Body::Own => "",
        Body::Scout => "_scout",
        Body::NextScout => "_next_scout",
    };
    [question, quantity, body].concat()
}

fn picture_name(quantity: Quantity) -> &'static str {
    match quantity {
        Quantity::Lower => "lower-bound",
        Quantity::Upper => BOUNDS,
        Quantity::Estimate => "estimate",
    }
}

pub struct RoundFiles<'a> {
    to: Destination<'a>,
    /// Present if a round has ended since the last save.
    unsaved: Option<Vec<Improved>>,
    saved_at: Instant,
}

impl<'a> RoundFiles<'a> {
    pub fn new(to: Destination<'a>) -> Self {
        Self { to, unsaved: None, saved_at: Instant::now() }
    }

    /// The rounds as the directory has them. Changes no file.
    /// # Collective
    pub fn restore(&self) -> Result<Option<Rounds>, Failure> {
        let Destination { comm, directory, job, fingerprint } = self.to;
        let Some(store) = Store::open(comm, directory.path(), CHECKPOINT)? else { return Ok(None) };
        let Header { fingerprint: earlier, tracks, brackets, estimates, work } = store.header()?;
        require_no(directory, &fingerprint.changes_from(&earlier))?;
        let mut rounds = Rounds { brackets, estimates, work: work.counts(), ..Rounds::default() };
        for TrackHeader { history, is_scored, unfinished } in tracks {
            let name = &track_name(history.name());
            let mesh =
                rebalance(comm, store.mesh(comm, name)?, &rank_shares(comm.size(), job.solver.split.subdomains))?;
            let table =
                (is_scored || unfinished.is_some()).then(|| store.table(comm, name, &mesh.ids())).transpose()?;
            rounds.tracks.push(match unfinished.zip(table.clone()) {
                Some((scalars, table)) => {
                    Track { history, mesh, scores: None, unfinished: Some(Unfinished { scalars, table }), rough: None }
                }
                None => Track { history, mesh, scores: table, unfinished: None, rough: None },
            });
        }
        if let Some((store, certificate)) = self.certificate()?
            && let Certificate { degrees, allowance_follows_stress: false, .. } = certificate
        {
            let bound = |[mesh, table]: [&str; 2], (bound, basis), degree, side: usize| -> Result<Bound, Failure> {
                let mesh = store.mesh(comm, mesh)?;
                Ok(Bound {
                    proof: Proof {
                        bound,
                        basis,
                        table: store.table(comm, table, &mesh.ids())?,
                        motions: certificate.motions.clone(),
                        velocity: Vec::new(),
                        pieces: certificate.pieces[side].clone(),
                    },
                    mesh,
                    degree,
                    faceting: certificate.faceting[side],
                })
            };
            let (lower, upper) = (
                certificate.lower.zip(certificate.carried),
                certificate.upper.zip(Some(certificate.pressure_allowance)),
            );
            rounds.lower = lower.map(|lower| bound(LOWER, lower, degrees.stress, 0)).transpose()?;
            rounds.upper = upper.map(|upper| bound(UPPER, upper, degrees.mechanism, 1)).transpose()?;
        }
        Ok(Some(rounds))
    }

    /// Those of an earlier run.
    /// # Collective
    pub fn recall_pictures(&self) -> Vec<(Source, Picture)> {
        let Destination { comm, directory, job, .. } = self.to;
        let (has_bounds, has_estimate) = (job.analysis.bounds, job.analysis.accuracy.is_some());
        let asked = [(Quantity::Lower, has_bounds), (Quantity::Upper, has_bounds), (Quantity::Estimate, has_estimate)];
        let recall = |(quantity, _): (Quantity, bool)| {
            let (mesh, fields) = read_snapshot(comm, directory, picture_name(quantity), &report::fields())?;
            Some((quantity.into(), Picture { mesh: mesh.into(), fields }))
        };
        asked.into_iter().filter(|&(_, is_asked)| is_asked && job.fields != Fields::None).filter_map(recall).collect()
    }

    /// # Collective
    fn certificate(&self) -> Result<Option<(Store, Certificate)>, Failure> {
        let Some(store) = Store::open(self.to.comm, self.to.directory.path(), BOUNDS)? else { return Ok(None) };
        let certificate = store.header()?;
        Ok(Some((store, certificate)))
    }

    /// Bounds that the rounds cannot go on from, if they are all that the job asks for. They know nothing of curves.
    /// # Collective
    pub fn final_bounds(&self, mesh: &LocalMesh) -> Result<Option<Certificate>, Failure> {
        let is_curved = mesh.is_curved(self.to.comm);
        let suffices = |certificate: &Certificate| {
            let gap = gap_of([certificate.lower, certificate.upper]);
            let is_close = gap.is_some_and(|gap| self.to.job.analysis.gap.is_none_or(|wanted| gap <= wanted));
            certificate.allowance_follows_stress && is_close && !is_curved
        };
        Ok(self.certificate()?.map(|(_, certificate)| certificate).filter(suffices))
    }

    /// # Collective
    fn save_bounds(&self, model: &Model, rounds: &Rounds) -> Result<(), Failure> {
        let ([lower, upper], bounds) = (rounds.bracket(Question::Job), [rounds.lower.as_ref(), rounds.upper.as_ref()]);
        let [carried, pressure] = bounds.map(|bound| Some(bound?.proof.basis));
        let [stress, mechanism] = bounds.map(|bound| bound.map_or(2, |bound| bound.degree));
        let certificate = Certificate {
            model: model.clone(),
            goal: self.to.job.analysis.goal,
            carried,
            lower,
            upper,
            pressure_allowance: pressure.unwrap_or(0.0),
            rounds: rounds.brackets.clone(),
            degrees: Degrees { stress, mechanism },
            allowance_follows_stress: false,
            faceting: bounds.map(|bound| bound.map(|bound| bound.faceting).unwrap_or_default()),
            motions: bounds[1].map(|bound| bound.proof.motions.clone()).unwrap_or_default(),
            pieces: bounds.map(|bound| bound.map(|bound| bound.proof.pieces.clone()).unwrap_or_default()),
        };
        let stored = bounds.into_iter().zip([LOWER, UPPER]);
        let (meshes, tables): (Vec<_>, Vec<_>) = stored
            .filter_map(|(bound, [mesh, table])| Some(((mesh, &bound?.mesh), (table, &bound?.proof.table))))
            .unzip();
        self.to.directory.save(self.to.comm, BOUNDS, &certificate, &meshes, &tables, Durability::AtOnce)
    }

    /// # Collective
    fn save_checkpoint(&self, rounds: &Rounds) -> Result<(), Failure> {
        let (mut tracks, mut meshes, mut tables) = (Vec::new(), Vec::new(), Vec::new());
        let names = Vec::from_iter(rounds.tracks.iter().map(|track| track_name(track.history.name())));
        for (Track { history, mesh, scores, unfinished, .. }, name) in rounds.tracks.iter().zip(&names) {
            let (name, unfinished) = (name.as_str(), unfinished.as_ref());
            meshes.push((name, mesh));
            tables.extend(scores.as_ref().or(unfinished.map(|own| &own.table)).map(|table| (name, table)));
            tracks.push(TrackHeader {
                history: history.clone(),
                is_scored: scores.is_some(),
                unfinished: unfinished.map(|own| own.scalars),
            });
        }
        let (brackets, estimates) = (rounds.brackets.clone(), rounds.estimates.clone());
        let header =
            Header { fingerprint: self.to.fingerprint.clone(), tracks, brackets, estimates, work: rounds.work };
        self.to.directory.save(self.to.comm, CHECKPOINT, &header, &meshes, &tables, Durability::AtOnce)
    }

    /// Writes what the files lack. The checkpoint comes last, so that a resumed run never skips a round whose results
    /// are missing.
    /// # Collective
    pub fn save(&mut self, model: &Model, rounds: &Rounds) -> Result<(), Failure> {
        let Some(improved) = self.unsaved.take() else { return Ok(()) };
        let Destination { comm, directory, job, .. } = self.to;
        let has_new_bound = improved.iter().any(|(quantity, _)| *quantity != Quantity::Estimate);
        for (quantity, picture) in improved.into_iter().filter_map(|(quantity, picture)| Some((quantity, picture?))) {
            if job.fields != Fields::None {
                write_snapshot(comm, directory, picture_name(quantity), &picture.mesh, &picture.fields)?;
            }
        }
        if has_new_bound {
            self.save_bounds(model, rounds)?;
        }
        self.save_checkpoint(rounds)?;
        self.saved_at = Instant::now();
        Ok(())
    }

    /// # Collective
    pub fn observe(&mut self, model: &Model, rounds: &Rounds, improved: Option<Improved>) -> Result<(), Failure> {
        let unsaved = self.unsaved.get_or_insert_default();
        if let Some(improved) = improved {
            unsaved.retain(|earlier| earlier.0 != improved.0);
            unsaved.push(improved);
        }
        if self.to.comm.any(self.saved_at.elapsed() >= LEAST_INTERVAL) { self.save(model, rounds) } else { Ok(()) }
    }
}
