//! Small meshes and jobs, which go through the files as a user's do.

mod binding;
mod decks;
mod fingerprint;
mod init;
mod remarks;
mod size;
mod slips;
mod supports;
mod water;

use std::array::from_fn;
use std::fmt::Write;
use std::fs;

use job::Job;
use mesh::{Point, Role};
use model::Loaded;
use partition::Comm;
use tempfile::TempDir;

const STEEL: &str = "criterion = 'von_mises', young = 200, poisson = 0.3, yield_stress = 1, unit_weight = 1";

#[derive(Clone)]
struct Specimen {
    dim: usize,
    points: Vec<Point>,
    cells: Vec<Vec<usize>>,
    /// The name, the tag and the elements of each.
    groups: Vec<(String, i64, Vec<Vec<usize>>)>,
}

impl Specimen {
    /// Unit squares or cubes at these lowest corners, each cut along its diagonal.
    fn of_blocks(dim: usize, blocks: impl IntoIterator<Item = [i32; 3]>) -> Self {
        let orders: &[&[usize]] = match dim {
            2 => &[&[0, 1], &[1, 0]],
            _ => &[&[0, 1, 2], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]],
        };
        let mut specimen = Self { dim, points: Vec::new(), cells: Vec::new(), groups: Vec::new() };
        for block in blocks {
            for order in orders {
                let corner = |steps: usize| from_fn(|i| f64::from(block[i] + i32::from(order[..steps].contains(&i))));
                let cell = (0..=dim).map(|steps| specimen.vertex(corner(steps))).collect();
                specimen.cells.push(cell);
            }
        }
        specimen
    }

    fn grid(sides: &[i32]) -> Self {
        let (nx, ny, count) = (sides[0], sides[1], sides.iter().product());
        Self::of_blocks(sides.len(), (0..count).map(|i| [i % nx, i / nx % ny, i / (nx * ny)]))
    }

    fn vertex(&mut self, point: Point) -> usize {
        let same = |other: &Point| mesh::vector::distance(*other, point) < 1e-9;
        self.points.iter().position(same).unwrap_or_else(|| {
            self.points.push(point);
            self.points.len() - 1
        })
    }

    /// Adds the entities of dimension `dim` whose vertices all pass `test`.
    fn group(mut self, name: &str, tag: i64, dim: usize, test: impl Fn(Point) -> bool) -> Self {
        let mut elements = Vec::new();
        for cell in &self.cells {
            for mask in (1u32..1 << cell.len()).filter(|mask| mask.count_ones() as usize == dim + 1) {
                elements.push((0..cell.len()).filter(|i| mask >> i & 1 == 1).map(|i| cell[i]).collect::<Vec<_>>());
            }
        }
        elements.retain(|element| element.iter().all(|&vertex| test(self.points[vertex])));
        elements.sort();
        elements.dedup();
        self.groups.push((name.into(), tag, elements));
        self
    }

    /// Moves the points, and joins those that come to coincide.
    fn mapped(self, mut map: impl FnMut(Point) -> Point) -> Self {
        let mut moved = Self { points: Vec::new(), ..self.clone() };
        let numbers: Vec<_> = self.points.iter().map(|&point| moved.vertex(map(point))).collect();
        let elements = moved.cells.iter_mut().chain(moved.groups.iter_mut().flat_map(|group| &mut group.2));
        elements.flatten().for_each(|vertex| *vertex = numbers[*vertex]);
        moved
    }

    fn gmsh(&self) -> String {
        let mut text = format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{}\n", self.groups.len());
        for (name, tag, elements) in &self.groups {
            writeln!(text, "{} {tag} \"{name}\"", elements[0].len() - 1).unwrap();
        }
        writeln!(text, "$EndPhysicalNames\n$Nodes\n{}", self.points.len()).unwrap();
        for ([x, y, z], number) in self.points.iter().zip(1..) {
            writeln!(text, "{number} {x} {y} {z}").unwrap();
        }
        let grouped = self.groups.iter().flat_map(|(_, tag, elements)| elements.iter().map(|element| (*tag, element)));
        let elements: Vec<_> = self.cells.iter().map(|cell| (0, cell)).chain(grouped).collect();
        writeln!(text, "$EndNodes\n$Elements\n{}", elements.len()).unwrap();
        for ((tag, element), number) in elements.into_iter().zip(1..) {
            let nodes: Vec<_> = element.iter().map(|vertex| (vertex + 1).to_string()).collect();
            writeln!(text, "{number} {} 2 {tag} {tag} {}", [15, 1, 2, 4][element.len() - 1], nodes.join(" ")).unwrap();
        }
        text + "$EndElements\n"
    }

    /// A steel body under its own weight, clamped at x = 0.
    fn case(&self) -> Case {
        let directory = tempfile::tempdir().unwrap();
        let (kind, gravity) = if self.dim == 2 { ("plane_strain", "[0, -1]") } else { ("solid", "[0, -1, 0]") };
        let job = format!(
            "mesh.file = 'body.msh'\nmodel.kind = '{kind}'\nmaterial = [{{ {STEEL} }}]\n\
             support = [{{ boundary = {{ x = 0 }}, fix = {:?} }}]\nload = [{{ gravity = {gravity}, scaled = true }}]",
            &job::AXIS_NAMES[..self.dim]
        );
        let case = Case(directory);
        case.write("body.msh", &self.gmsh());
        case.write("job.toml", &job);
        case
    }
}

struct Case(TempDir);

impl Case {
    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    /// `settings` are separated by semicolons.
    fn job(&self, settings: &str) -> Job {
        let settings: Vec<_> = settings.split_terminator(';').map(String::from).collect();
        job::read(&self.0.path().join("job.toml"), &settings).unwrap()
    }

    #[track_caller]
    fn load(&self, settings: &str) -> Loaded {
        crate::load(&Comm::solo(), &self.job(settings)).unwrap()
    }

    #[track_caller]
    fn report(&self, settings: &str) -> String {
        crate::preview(&self.job(settings), 1).unwrap().report
    }

    #[track_caller]
    fn refuses(&self, settings: &str, words: &[&str]) -> String {
        let Err(failure) = crate::load(&Comm::solo(), &self.job(settings)) else { panic!("accepted: {settings}") };
        let message = failure.to_string();
        assert!(failure.exit_code() == 2 && message.contains("job.toml"), "{message}");
        words.iter().for_each(|word| assert!(message.contains(word), "no `{word}` in: {message}"));
        message
    }
}

/// The corners of each entity that has the role.
fn tagged(loaded: &Loaded, role: Role) -> Vec<Vec<Point>> {
    let own = loaded.mesh.tags().filter(|(_, tag)| tag.role == role);
    own.map(|(cell, tag)| (0..4).filter(|i| tag.corners >> i & 1 == 1).map(|i| cell.corners[i]).collect()).collect()
}
