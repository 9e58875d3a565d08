//! How large the problem becomes, and whether the ranks' machines can hold it.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

use job::{Job, MAX_CELLS, Order};
use mesh::Mesh;
use serde::{Deserialize, Serialize};

use super::error::ModelError;
use super::physics::Model;

const KIB: f64 = 1024.0;
/// In 3D, interfaces and the bands where they bend leave about this many times the nodes.
const PARTED: f64 = 1.7;
/// A rank numbers its unknowns with 32 bits.
const MAX_UNKNOWNS_PER_RANK: f64 = 2e9;
/// The command that sets each, its line in `/proc/self/limits`, and the line of `/proc/self/status` that counts towards it.
const PROCESS_LIMITS: [[&str; 3]; 2] =
    [["`ulimit -v`", "Max address space", "VmSize:"], ["`ulimit -d`", "Max data size", "VmData:"]];

/// The peak memory of a solve on all ranks together. In 3D the factors grow faster than the unknowns, up to the
/// size at which BDDC takes over.
fn solver_bytes(dim: usize, unknowns: f64) -> f64 {
    let per_unknown = if dim == 2 { 2.5 * KIB } else { 12.0 * KIB * (unknowns.min(200_000.0) / 80_000.0).powf(0.2) };
    per_unknown * unknowns
}

/// The rounds' order, from the job's. Cubic cells reach a target soonest, and no bound has a linear velocity.
pub fn order_of_rounds(given: job::Order, has_target: bool) -> usize {
    given.degree().max(if has_target { 3 } else { 2 })
}

/// The same for a round of refinement with so many cells. In 3D the counts are of nodes that would
/// take as much: a refined mesh fills less than a uniform one, and a lower bound less than its unknowns suggest.
pub fn round_bytes(model: &Model, order: usize, cells: f64, has_bounds: bool) -> f64 {
    let (dim, p) = (model.kind.dim(), order as f64);
    let nodes = match (dim, has_bounds) {
        (2, false) => p * p / 2.0,
        (2, true) => p * (p + 2.0) / 2.0,
        (_, false) => p * p * p / 8.0,
        (_, true) => p * p * p / 5.0,
    };
    let parted = if dim == 3 && !model.ground.interfaces.is_empty() { PARTED } else { 1.0 };
    solver_bytes(dim, dim as f64 * nodes * parted * cells)
}

/// The memory of all ranks together, if each takes its share; `None` where the system does not tell.
pub fn usable_bytes(pools: &[Option<Pool>], shares: &[f64]) -> Option<f64> {
    drawn(pools, shares).into_iter().map(|(pool, share)| pool.bytes as f64 / share).reduce(f64::min)
}

/// Of the limits that the ranks share and those that each has alone, the ones that hold less.
pub fn tighter_pools(of_ranks: Vec<[Option<Pool>; 2]>, shares: &[f64]) -> Vec<Option<Pool>> {
    let (shared, own): (Vec<_>, Vec<_>) = of_ranks.into_iter().map(|[shared, own]| (shared, own)).unzip();
    let room = |pools: &[Option<Pool>]| usable_bytes(pools, shares).unwrap_or(f64::INFINITY);
    if room(&own) < room(&shared) { own } else { shared }
}

/// Each pool, with the share of the problem that lies in it.
fn drawn<'a>(pools: &'a [Option<Pool>], shares: &[f64]) -> Vec<(&'a Pool, f64)> {
    let total: f64 = shares.iter().sum();
    let mut ranks: Vec<_> =
        pools.iter().zip(shares).filter_map(|(pool, share)| Some((pool.as_ref()?, share))).collect();
    ranks.sort_by_key(|(pool, _)| (&pool.host, &pool.group));
    let of_pool = |same: &[(&'a Pool, &f64)]| (same[0].0, same.iter().map(|rank| rank.1).sum::<f64>() / total);
    ranks.chunk_by(|a, b| a.0 == b.0).map(of_pool).collect()
}

/// After `mesh.refine`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub cells: f64,
    pub unknowns: f64,
    pub bytes: f64,
}

impl Estimate {
    pub fn new(mesh: &Mesh, order: Order, refine: u32) -> Self {
        let (mut vertices, count) = (mesh.points.len() as f64, mesh.cells.len() as f64);
        let facets = ((mesh.dim + 1) as f64 * count + mesh.outer_facets().count() as f64) / 2.0;
        // In 3D, Euler's formula gives the edges; it is off by one for each hole or further piece.
        let (mut edges, mut triangles, mut tetrahedra) =
            if mesh.dim == 2 { (facets, count, 0.0) } else { (vertices + facets - count - 1.0, facets, count) };
        for _ in 0..refine {
            vertices += edges;
            edges = 2.0 * edges + 3.0 * triangles + tetrahedra;
            triangles = 4.0 * triangles + 8.0 * tetrahedra;
            tetrahedra *= 8.0;
        }
        let inner = order.degree() as f64 - 1.0;
        let in_triangle = inner * (inner - 1.0) / 2.0;
        let nodes = vertices + inner * edges + in_triangle * (triangles + tetrahedra * (inner - 2.0) / 3.0);
        let unknowns = mesh.dim as f64 * nodes;
        let cells = if mesh.dim == 2 { triangles } else { tetrahedra };
        Self { cells, unknowns, bytes: solver_bytes(mesh.dim, unknowns) }
    }

    /// The limits that no machine lifts.
    pub fn check_cells(&self) -> Result<(), ModelError> {
        if self.cells <= MAX_CELLS as f64 {
            return Ok(());
        }
        let problem = format!("this makes {:.1e} cells, over the limit of {MAX_CELLS:e}; refine less", self.cells);
        Err(ModelError::new("mesh.refine", problem))
    }

    /// Refuses a refinement that does not fit. A mesh taken as it is gets a warning, since this is an estimate.
    /// `pools` and `shares` have an item for each rank.
    pub fn check_fit(&self, job: &Job, pools: &[Option<Pool>], shares: &[f64]) -> Result<(), ModelError> {
        let total: f64 = shares.iter().sum();
        for (pool, share) in drawn(pools, shares) {
            let need = self.bytes * share;
            if need <= pool.bytes as f64 {
                continue;
            }
            let shortage = format!(
                "{} cells with about {} unknowns need about {} of memory, {} of it on {}, where the job may use {}",
                self.cells,
                self.unknowns,
                in_units(self.bytes),
                in_units(need),
                pool.place(),
                in_units(pool.bytes as f64)
            );
            let cure = if pool.is_of_process() { "raise that limit or use more ranks" } else { "use more nodes" };
            if job.mesh.refine > 0 {
                return Err(ModelError::new("mesh.refine", format!("{shortage}; refine less, or {cure}")));
            }
            tracing::warn!("{}: {shortage}; if it runs out, {cure}", job.path.display());
            break;
        }
        if self.unknowns * shares.iter().copied().fold(0.0, f64::max) / total > MAX_UNKNOWNS_PER_RANK {
            let problem = format!("a rank would have over {MAX_UNKNOWNS_PER_RANK:e} unknowns; use more ranks");
            return Err(ModelError::new("mesh.refine", problem));
        }
        Ok(())
    }
}

pub fn in_units(bytes: f64) -> String {
    bytesize::ByteSize(bytes as u64).to_string()
}

/// Memory that ranks draw on: a node's, a control group's on it, or what one process may still take.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pool {
    pub host: String,
    pub group: String,
    pub bytes: u64,
}

impl Pool {
    /// The tightest limit that this process shares, and the tightest of its own; `None` where the system tells of none.
    pub fn of_this_rank() -> [Option<Self>; 2] {
        [Self::under, Self::of_process].map(|find| find(Path::new("/")))
    }

    fn is_of_process(&self) -> bool {
        PROCESS_LIMITS.iter().any(|[command, ..]| self.group.starts_with(command))
    }

    fn place(&self) -> String {
        if self.is_of_process() { format!("{} under {}", self.host, self.group) } else { self.host.clone() }
    }

    /// The libraries and MPI's buffers count towards these limits, so only what they leave is of use.
    fn of_process(root: &Path) -> Option<Self> {
        let read = |path: &str| read_to_string(root.join(path)).ok();
        let (limits, status) = (read("proc/self/limits")?, read("proc/self/status")?);
        let left = |[command, limit, used]: [&'static str; 3]| {
            Some((number_after(&limits, limit)?.saturating_sub(1024 * number_after(&status, used)?), command))
        };
        let (bytes, command) = PROCESS_LIMITS.into_iter().filter_map(left).min()?;
        let host = read("proc/sys/kernel/hostname")?.trim().to_owned();
        Some(Self { host, group: format!("{command} in process {}", std::process::id()), bytes })
    }

    fn under(root: &Path) -> Option<Self> {
        let read = |path: PathBuf| read_to_string(path).ok();
        let kib = number_after(&read(root.join("proc/meminfo"))?, "MemTotal:")?;
        let host = read(root.join("proc/sys/kernel/hostname"))?.trim().to_owned();
        let mut pool = Self { host, group: String::new(), bytes: kib * 1024 };
        // Each line is "id:controllers:path", with no controllers in version 2.
        for line in read(root.join("proc/self/cgroup")).unwrap_or_default().lines() {
            let (mount, file, path) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
                [_, "", path] => ("sys/fs/cgroup", "memory.max", path),
                [_, "memory", path] => ("sys/fs/cgroup/memory", "memory.limit_in_bytes", path),
                _ => continue,
            };
            for group in Path::new(path.trim_start_matches('/')).ancestors() {
                let limit = read(root.join(mount).join(group).join(file)).and_then(|text| text.trim().parse().ok());
                // Of equal limits the outer one is shared by more ranks.
                if let Some(bytes) = limit.filter(|&bytes| bytes <= pool.bytes) {
                    (pool.group, pool.bytes) = (group.display().to_string(), bytes);
                }
            }
        }
        Some(pool)
    }
}

fn number_after(text: &str, label: &str) -> Option<u64> {
    text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_above_the_process_counts() {
        let root = tempfile::tempdir().unwrap();
        let write = |path: &str, text: &str| {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        };
        let limit = || Pool::under(root.path()).map(|pool| (pool.group, pool.bytes));
        assert_eq!(limit(), None);
        write("proc/meminfo", "MemTotal:   1000 kB\nMemFree: 5 kB\n");
        write("proc/sys/kernel/hostname", "node1\n");
        assert_eq!(limit(), Some((String::new(), 1_024_000)));
        write("proc/self/cgroup", "4:memory:/old\n0::/slurm/job/task\n");
        write("sys/fs/cgroup/slurm/job/task/memory.max", "max\n");
        write("sys/fs/cgroup/slurm/job/memory.max", "5000\n");
        assert_eq!(limit(), Some(("slurm/job".into(), 5000)));
        write("sys/fs/cgroup/memory/old/memory.limit_in_bytes", "4000\n");
        assert_eq!(limit(), Some(("old".into(), 4000)));

        let own_limit = || Pool::of_process(root.path()).filter(Pool::is_of_process).map(|pool| pool.bytes);
        write("proc/self/status", "VmSize:\t 3 kB\nVmData:\t 1 kB\n");
        write(
            "proc/self/limits",
            "Max data size  unlimited  unlimited  bytes\nMax address space  unlimited  9  bytes\n",
        );
        assert_eq!(own_limit(), None);
        write("proc/self/limits", "Max data size  unlimited  unlimited  bytes\nMax address space  5000  9000  bytes\n");
        assert_eq!(own_limit(), Some(5000 - 3072));
        write("proc/self/limits", "Max data size  2000  unlimited  bytes\nMax address space  5000  9000  bytes\n");
        assert_eq!(own_limit(), Some(2000 - 1024));
    }

    #[test]
    fn ranks_on_one_node_each_have_their_own_address_space() {
        let pool = |group: &str, bytes| Some(Pool { host: "a".into(), group: group.into(), bytes });
        for (own, usable) in [(30, 60.0), (70, 100.0)] {
            let of_ranks = ["1", "2"].map(|process| [pool("", 100), pool(process, own)]).to_vec();
            assert_eq!(usable_bytes(&tighter_pools(of_ranks, &[1.0; 2]), &[1.0; 2]), Some(usable));
        }
    }
}
