//! Supports, as a projection P at each held node. Forces and displacements stay in the range of P, and a
//! matrix K becomes P K P + k (I − P), so every node keeps all its unknowns and rollers need no special case.
//!
//! A node on a rigid body is a follower: its displacement is T times those of the body's two masters, and its force
//! goes to them as Tᵀ times it.

use mesh::Point;
use serde::{Deserialize, Serialize};

pub type Projection = [[f64; 3]; 3];

/// With no support, a restraint is the element's own, and bears no force.
#[derive(Clone, Copy, PartialEq, PartialOrd, Serialize, Deserialize)]
pub enum Restraint {
    Components(Option<u32>, [bool; 3]),
    Roller {
        support: Option<u32>,
        normal: Point,
        area: f64,
    },
    /// Of a support on points or edges, in a body that could yield there.
    Pin(u32, [bool; 3]),
}

pub struct Hold {
    pub node: usize,
    pub free: Projection,
    /// The held directions, at right angles, each with the support that takes the force along it.
    pub takers: Vec<(u32, Point)>,
    /// From this one on, only a support on points or edges holds the direction.
    pub first_pin: usize,
    pub follower: Option<Follower>,
}

impl Hold {
    pub fn pins(&self) -> &[(u32, Point)] {
        &self.takers[self.first_pin..]
    }
}

#[derive(Clone, Copy)]
pub struct Follower {
    pub body: usize,
    pub masters: [usize; 2],
    /// T for each master.
    pub shares: [[[f64; 3]; 3]; 2],
}

#[derive(Default)]
pub struct Supports {
    /// By node, one more than its place in `held`; zero for a free node.
    index: Vec<u32>,
    pub held: Vec<Hold>,
}

impl Supports {
    pub fn free(nodes: usize) -> Self {
        Self { index: vec![0; nodes], held: Vec::new() }
    }

    pub fn hold(&mut self, hold: Hold) {
        self.index[hold.node] = self.held.len() as u32 + 1;
        self.held.push(hold);
    }

    #[inline(always)]
    fn of(&self, node: usize) -> Option<&Hold> {
        self.index[node].checked_sub(1).map(|place| &self.held[place as usize])
    }

    /// Zero for a follower.
    #[inline(always)]
    pub fn projection(&self, node: usize) -> Option<&Projection> {
        self.of(node).map(|hold| &hold.free)
    }

    #[inline(always)]
    pub fn follower(&self, node: usize) -> Option<&Follower> {
        self.of(node)?.follower.as_ref()
    }

    /// How many directions are free at a node.
    pub fn free_directions(&self, node: usize, dim: usize) -> usize {
        self.projection(node).map_or(dim, |free| (free[0][0] + free[1][1] + free[2][2]).round() as usize)
    }

    fn project(&self, vector: &mut [f64], dim: usize) {
        for Hold { node, free, .. } in &self.held {
            let values = &mut vector[node * dim..][..dim];
            let projected = free.map(|row| row.iter().zip(&*values).map(|(p, value)| p * value).sum());
            values.copy_from_slice(&projected[..dim]);
        }
    }

    /// Visits each entry of each T, with the unknowns of its follower and its master.
    fn for_each_share(&self, dim: usize, mut visit: impl FnMut(usize, usize, f64)) {
        for (node, follower) in self.held.iter().filter_map(|hold| Some((hold.node, hold.follower.as_ref()?))) {
            for (master, shares) in follower.masters.iter().zip(&follower.shares) {
                (0..dim * dim)
                    .map(|entry| (entry / dim, entry % dim))
                    .for_each(|(i, j)| visit(node * dim + i, master * dim + j, shares[i][j]));
            }
        }
    }

    /// Passes the followers' forces on, and removes what the supports take.
    pub fn project_force(&self, force: &mut [f64], dim: usize) {
        self.for_each_share(dim, |follower, master, share| force[master] += share * force[follower]);
        self.project(force, dim);
    }

    /// Removes the held components, and moves the followers.
    pub fn project_displacement(&self, displacement: &mut [f64], dim: usize) {
        self.project(displacement, dim);
        self.for_each_share(dim, |follower, master, share| displacement[follower] += share * displacement[master]);
    }
}
