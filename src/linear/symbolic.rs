//! The shape of a multifrontal Cholesky factor, found once for a pattern.

use std::ops::Range;

use partition::Graph;

const NONE: u32 = u32::MAX;

/// A dense block of the elimination: `width` consecutive pivots, and the later rows that they touch.
pub(super) struct Front {
    pub first: usize,
    pub width: usize,
    /// The later rows, as a range of `Symbolic::rows` and `Symbolic::places`.
    pub below: Range<usize>,
    /// Start of the panel among the factor's values.
    pub offset: usize,
    /// The last front is its own.
    pub parent: usize,
    /// A range of `Symbolic::children`.
    pub children: Range<usize>,
    /// Which of two stacks holds the front's update until its parent takes it, and where. Parent and child
    /// use different stacks, so nothing is ever moved.
    pub stack: usize,
    pub update: usize,
}

impl Front {
    #[inline]
    pub fn height(&self) -> usize {
        self.width + self.below.len()
    }
}

/// Unknowns are numbered in the order of elimination. The last ones are kept: the last front is not factored,
/// and ends as their Schur complement.
pub struct Symbolic {
    pub(super) fronts: Vec<Front>,
    pub(super) rows: Vec<u32>,
    /// Where each of `rows` lies in the parent's front.
    pub(super) places: Vec<u32>,
    pub(super) children: Vec<u32>,
    pub(super) stack_sizes: [usize; 2],
    front_of: Vec<u32>,
}

/// The time of one front, in floating-point operations of a large matrix product: the arithmetic, handing
/// on the update, sweeping the panel in assembly and solves, and a fixed cost.
fn cost(width: usize, below: usize) -> f64 {
    let (p, u) = (width as f64, below as f64);
    flops(width, below) + 25.0 * u * u + 400.0 * p * (p + u) + 30_000.0
}

fn flops(width: usize, below: usize) -> f64 {
    let (p, u) = (width as f64, below as f64);
    p * (p * p / 3.0 + p * u + u * u)
}

/// Each eliminated position's parent in the elimination tree, which may be a kept one, and the unknowns below
/// it in its column of the factor.
fn elimination_tree(graph: &Graph, order: &[u32], sizes: &[usize], eliminated: usize) -> (Vec<u32>, Vec<usize>) {
    let position = inverse(order);
    let (mut parent, mut below, mut seen) = (vec![NONE; eliminated], vec![0; eliminated], vec![NONE; eliminated]);
    for (row, &node) in order.iter().enumerate() {
        for &neighbour in graph.neighbours(node as usize) {
            let mut column = position[neighbour as usize] as usize;
            while column < row.min(eliminated) && seen[column] != row as u32 {
                seen[column] = row as u32;
                below[column] += sizes[node as usize];
                if parent[column] == NONE {
                    parent[column] = row as u32;
                }
                column = parent[column] as usize;
            }
        }
    }
    (parent, below)
}

pub(super) fn inverse(order: &[u32]) -> Vec<u32> {
    let mut position = vec![0; order.len()];
    order.iter().enumerate().for_each(|(place, &node)| position[node as usize] = place as u32);
    position
}

/// Nodes grouped into fronts, children first, each with its depth and its number of children.
struct Tree {
    order: Vec<u32>,
    fronts: Vec<(Range<usize>, usize, usize)>,
}

/// Merges each node into its parent's front where that is cheaper than two fronts.
fn amalgamate(graph: &Graph, order: &[u32], sizes: &[usize], eliminated: usize) -> Tree {
    let (parent, below) = elimination_tree(graph, order, sizes, eliminated);
    // Position `eliminated` stands for all kept nodes.
    let parent = |position: usize| (parent[position] as usize).min(eliminated);
    let mut by_parent: Vec<usize> = (0..eliminated).collect();
    by_parent.sort_unstable_by_key(|&child| (parent(child), usize::MAX - below[child], child));
    let mut width: Vec<usize> = order[..eliminated].iter().map(|&node| sizes[node as usize]).collect();
    let mut top: Vec<usize> = (0..=eliminated).collect();
    for &child in by_parent.iter().filter(|&&child| parent(child) < eliminated) {
        let p = parent(child);
        if cost(width[p] + width[child], below[p]) <= cost(width[p], below[p]) + cost(width[child], below[child]) {
            width[p] += width[child];
            top[child] = p;
        }
    }
    (0..eliminated).rev().for_each(|position| top[position] = top[top[position]]);
    let (mut members, mut children) = (vec![Vec::new(); eliminated + 1], vec![Vec::new(); eliminated + 1]);
    for position in 0..eliminated {
        members[top[position]].push(order[position]);
        if top[position] == position {
            children[top[parent(position)]].push(position);
        }
    }

    let mut tree = Tree { order: Vec::with_capacity(order.len()), fronts: Vec::new() };
    let mut first_touch = vec![NONE; order.len()];
    let mut path = vec![(eliminated, 0)];
    while let Some((front, visited)) = path.pop() {
        if let Some(&child) = children[front].get(visited) {
            path.extend([(front, visited + 1), (child, 0)]);
            continue;
        }
        // Pivots that one descendant touches end side by side, so its update lands in long runs.
        members[front].sort_by_key(|&node| first_touch[node as usize]);
        let nodes = if front == eliminated { &order[eliminated..] } else { &members[front] };
        for &neighbour in nodes.iter().flat_map(|&node| graph.neighbours(node as usize)) {
            first_touch[neighbour as usize] = first_touch[neighbour as usize].min(tree.fronts.len() as u32);
        }
        tree.fronts.push((tree.order.len()..tree.order.len() + nodes.len(), path.len(), children[front].len()));
        tree.order.extend(nodes);
    }
    tree
}

impl Symbolic {
    /// Analyses a matrix with a dense block for each node and edge of `graph`; node v has `sizes[v]` unknowns.
    /// The first `eliminated` nodes of `order` are eliminated, in an equivalent order that is returned with
    /// the kept nodes unchanged at its end.
    pub fn analyse(graph: &Graph, order: &[u32], sizes: &[usize], eliminated: usize) -> (Self, Vec<u32>) {
        let Tree { order, fronts } = amalgamate(graph, order, sizes, eliminated);
        let position = inverse(&order);
        let mut starts = vec![0];
        order.iter().for_each(|&node| starts.push(starts[starts.len() - 1] + sizes[node as usize]));

        let (rows, places, children, front_of) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut this = Self { fronts: Vec::new(), rows, places, children, stack_sizes: [0; 2], front_of };
        let (mut waiting, mut seen) = (Vec::<(u32, Vec<u32>)>::new(), vec![NONE; order.len()]);
        let (mut offset, mut tops, mut place_of) = (0, [0; 2], vec![0; starts[order.len()]]);
        for (index, (nodes, depth, child_count)) in fronts.into_iter().enumerate() {
            let children = waiting.split_off(waiting.len() - child_count);
            let own = order[nodes.clone()].iter().flat_map(|&node| graph.neighbours(node as usize));
            let touched = own.map(|&node| position[node as usize]).chain(children.iter().flat_map(|c| &c.1).copied());
            let is_new = |&p: &u32| {
                p as usize >= nodes.end && std::mem::replace(&mut seen[p as usize], index as u32) != index as u32
            };
            let mut later: Vec<u32> = touched.filter(is_new).collect();
            later.sort_unstable();

            let (first, width, row_start) =
                (starts[nodes.start], starts[nodes.end] - starts[nodes.start], this.rows.len());
            this.rows.extend(later.iter().flat_map(|&p| starts[p as usize] as u32..starts[p as usize + 1] as u32));
            this.places.resize(this.rows.len(), 0);
            let all_rows = (first..first + width).chain(this.rows[row_start..].iter().map(|&row| row as usize));
            all_rows.enumerate().for_each(|(place, row)| place_of[row] = place as u32);
            let stack = depth % 2;
            for (child, _) in &children {
                let below = this.fronts[*child as usize].below.clone();
                tops[1 - stack] -= below.len().pow(2);
                below.for_each(|at| this.places[at] = place_of[this.rows[at] as usize]);
                this.children.push(*child);
                this.fronts[*child as usize].parent = index;
            }
            let (below, children) =
                (row_start..this.rows.len(), this.children.len() - child_count..this.children.len());
            let front = Front { first, width, below, offset, parent: index, children, stack, update: tops[stack] };
            offset += front.height() * width;
            tops[stack] += front.below.len().pow(2);
            this.stack_sizes[stack] = this.stack_sizes[stack].max(tops[stack]);
            this.front_of.resize(first + width, index as u32);
            this.fronts.push(front);
            waiting.push((index as u32, later));
        }
        (this, order)
    }

    /// The fronts that are factored, and the one that is kept.
    pub(super) fn split(&self) -> (&[Front], &Front) {
        let last = self.fronts.len() - 1;
        (&self.fronts[..last], &self.fronts[last])
    }

    /// How many unknowns are kept.
    pub(super) fn kept(&self) -> usize {
        self.split().1.width
    }

    /// How many values the factor and the Schur complement take.
    #[expect(clippy::len_without_is_empty)]
    #[inline]
    pub fn len(&self) -> usize {
        let kept = self.split().1;
        kept.offset + kept.width.pow(2)
    }

    #[inline]
    pub fn flops(&self) -> f64 {
        self.split().0.iter().map(|front| flops(front.width, front.below.len())).sum()
    }

    /// The time of an iteration's assembly, factorisation and solves, in operations of a large matrix product.
    #[inline]
    pub fn cost(&self) -> f64 {
        self.split().0.iter().map(|front| cost(front.width, front.below.len())).sum()
    }

    /// The row, column and value of each entry of an assembled lower triangle that is not zero.
    pub fn entries<'a>(&'a self, values: &'a [f64]) -> impl Iterator<Item = (usize, usize, f64)> + 'a {
        let columns = self.fronts.iter().flat_map(|front| (0..front.width).map(move |j| (front, j)));
        columns.flat_map(move |(front, j)| {
            let rows = (front.first..front.first + front.width)
                .chain(self.rows[front.below.clone()].iter().map(|&row| row as usize));
            let column = rows.zip(&values[front.offset + j * front.height()..]).skip(j);
            column.filter(|entry| *entry.1 != 0.0).map(move |(row, &value)| (row, front.first + j, value))
        })
    }

    /// The distance among the values from this unknown's column to the next of the same node.
    #[inline]
    pub fn stride(&self, column: usize) -> usize {
        self.fronts[self.front_of[column] as usize].height()
    }

    /// Where an entry of the matrix's lower triangle lies among the values.
    #[inline]
    pub fn locate(&self, row: usize, column: usize) -> usize {
        let front = &self.fronts[self.front_of[column] as usize];
        let place = if row < front.first + front.width {
            row - front.first
        } else {
            front.width + self.rows[front.below.clone()].partition_point(|&later| (later as usize) < row)
        };
        front.offset + (column - front.first) * front.height() + place
    }
}
