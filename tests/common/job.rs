//! A job with its mesh, in a directory of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use limitload_mpi::{Comm, Start, analyse, load, read_job};

use super::launch::share_machine;
use super::{Grid, Launch, Run, Scratch};

/// Each change makes a new job that shares the directory, and so the mesh and the output.
#[derive(Clone)]
pub struct Job {
    scratch: Rc<Scratch>,
    /// Empty where the job is a file from elsewhere.
    text: String,
    arguments: Vec<String>,
}

impl Job {
    /// It asks for the limit of this mesh, until `set` gives it a target.
    pub fn new(grid: &Grid, kind: &str) -> Self {
        let text = format!("analysis.adapt = false\n[mesh]\nfile = 'mesh.msh'\n\n[model]\nkind = '{kind}'\n");
        let job = Self { text, ..Self::from_file(Path::new("job.toml")) };
        fs::write(job.file("mesh.msh"), grid.to_gmsh()).unwrap();
        job
    }

    pub fn from_file(path: &Path) -> Self {
        let arguments = [path.to_str().unwrap(), "--output", "job.out"].map(str::to_owned).to_vec();
        Self { scratch: Rc::new(Scratch::new()), text: String::new(), arguments }
    }

    /// One that draws a polygon, which in a solid is one unit thick.
    pub fn drawn(kind: &str, polygon: &[[f64; 2]]) -> Self {
        let depth = if kind == "solid" { "geometry.extrude = 1" } else { "" };
        let job = Self::from_file(Path::new("job.toml")).edited(|_| format!("model.kind = '{kind}'\n{depth}\n"));
        job.entry("geometry.region", &format!("name = 'body'; polygon = {polygon:?}"))
    }

    pub fn line(&self, name: &str, points: &[[f64; 2]]) -> Self {
        self.entry("geometry.line", &format!("name = '{name}'; points = {points:?}"))
    }

    /// Here and in `load`, semicolons part the keys.
    pub fn material(&self, keys: &str) -> Self {
        self.entry("material", keys)
    }

    /// `boundary` is a name or a position. `fix` is `normal`, or the components in one word, such as `xy`.
    pub fn support(&self, boundary: &str, fix: &str) -> Self {
        let fix = if fix == "normal" { format!("{fix:?}") } else { format!("{:?}", Vec::from_iter(fix.chars())) };
        let quote = if boundary.starts_with(['{', '[']) { "" } else { "'" };
        self.entry("support", &format!("boundary = {quote}{boundary}{quote}; fix = {fix}"))
    }

    pub fn load(&self, keys: &str) -> Self {
        self.entry("load", keys)
    }

    pub fn entry(&self, section: &str, keys: &str) -> Self {
        self.edited(|text| format!("{text}\n[[{section}]]\n{}\n", keys.replace("; ", "\n")))
    }

    pub fn edited(&self, edit: impl FnOnce(&str) -> String) -> Self {
        Self { text: edit(&self.text), ..self.clone() }
    }

    pub fn set(&self, setting: &str) -> Self {
        self.option(&format!("--set={setting}"))
    }

    pub fn option(&self, option: &str) -> Self {
        let mut job = self.clone();
        job.arguments.push(option.to_owned());
        job
    }

    pub fn directory(&self) -> &Path {
        self.scratch.path()
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.directory().join(name)
    }

    pub fn output(&self) -> PathBuf {
        self.file("job.out")
    }

    fn write(&self) {
        if !self.text.is_empty() {
            fs::write(self.file("job.toml"), &self.text).unwrap();
        }
    }

    pub fn launch(&self, ranks: usize) -> Launch {
        self.write();
        Launch::new(self.directory(), ranks, &self.arguments)
    }

    /// `verify` on the output, with no launcher.
    pub fn verify(&self) -> Run {
        Launch::new(&self.output(), 1, &["verify", "."]).without_launcher().run()
    }

    /// One rank needs no launcher, which would take longer than most jobs.
    pub fn run(&self, ranks: usize) -> Run {
        let launch = self.launch(ranks);
        if ranks == 1 { launch.without_launcher() } else { launch }.run()
    }

    /// As `solve`, for a test that reads only the summary. One rank then calls the library, in this process.
    #[track_caller]
    pub fn analyse(&self, ranks: usize) -> Run {
        if ranks > 1 {
            return self.solve(ranks);
        }
        self.write();
        let settings = self.arguments[3..].iter().map(|option| option.strip_prefix("--set=").unwrap().to_owned());
        let (comm, job) = (Comm::solo(), read_job(&self.file(&self.arguments[0]), &Vec::from_iter(settings)).unwrap());
        let _machine = share_machine();
        let summary = analyse(&comm, &job, load(&comm, &job).unwrap(), Start::default(), &mut ()).unwrap().summary;
        let run = Run {
            command: format!("cd {}; limitload-mpi {:?}", self.directory().display(), self.arguments),
            code: Some(summary.status.exit_code().into()),
            stdout: summary.message.clone().unwrap_or_default(),
            stderr: summary.warnings.iter().map(|text| format!("warning: {text}\n")).collect(),
            output: self.output(),
            summary: serde_json::to_value(summary).ok(),
        };
        run.ended("converged")
    }

    /// Runs, and expects it to converge.
    #[track_caller]
    pub fn solve(&self, ranks: usize) -> Run {
        self.run(ranks).ended("converged")
    }

    /// Solves, and has `verify` accept the bounds.
    #[track_caller]
    pub fn bracket(&self, ranks: usize) -> ([f64; 2], Run) {
        let run = self.solve(ranks);
        let verified = self.verify();
        assert!(verified.code == Some(0) && verified.stdout.contains("Verified"), "{verified}\n{run}");
        let [lower, upper] = ["lower_bound", "upper_bound"].map(|key| run.number(key));
        assert!(0.0 < lower && lower <= upper, "{run}");
        ([lower, upper], run)
    }

    /// Closes the bracket to this gap round an exact limit, which the first mesh's own must not fall far short of.
    #[track_caller]
    pub fn assert_brackets(&self, exact: f64, gap: f64, ranks: usize) -> Run {
        let ([lower, upper], run) = self.set(&format!("analysis.gap={gap}")).bracket(ranks);
        assert!(lower <= exact && exact <= upper, "{exact} is outside the bracket of {run}");
        assert!(run.number("mesh_limit") > 0.9 * exact, "{exact} is far above the limit of {run}");
        run
    }
}
