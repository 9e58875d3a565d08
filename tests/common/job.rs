//! A job with its mesh, in a directory of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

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
    pub fn new(grid: &Grid, kind: &str) -> Self {
        let text = format!("[mesh]\nfile = 'mesh.msh'\n\n[model]\nkind = '{kind}'\n");
        let job = Self { text, ..Self::from_file(Path::new("job.toml")) };
        fs::write(job.file("mesh.msh"), grid.to_gmsh()).unwrap();
        job
    }

    pub fn from_file(path: &Path) -> Self {
        let arguments = [path.to_str().unwrap(), "--output", "job.out"].map(str::to_owned).to_vec();
        Self { scratch: Rc::new(Scratch::new()), text: String::new(), arguments }
    }

    /// Here and in `load`, semicolons part the keys.
    pub fn material(&self, keys: &str) -> Self {
        self.entry("material", keys)
    }

    /// `fix` is `normal`, or the components in one word, such as `xy`.
    pub fn support(&self, boundary: &str, fix: &str) -> Self {
        let fix = if fix == "normal" { format!("{fix:?}") } else { format!("{:?}", Vec::from_iter(fix.chars())) };
        self.entry("support", &format!("boundary = '{boundary}'; fix = {fix}"))
    }

    pub fn load(&self, keys: &str) -> Self {
        self.entry("load", keys)
    }

    fn entry(&self, section: &str, keys: &str) -> Self {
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

    pub fn launch(&self, ranks: usize) -> Launch {
        if !self.text.is_empty() {
            fs::write(self.file("job.toml"), &self.text).unwrap();
        }
        Launch::new(self.directory(), ranks, &self.arguments)
    }

    pub fn run(&self, ranks: usize) -> Run {
        self.launch(ranks).run()
    }

    /// Runs, and expects it to converge.
    #[track_caller]
    pub fn solve(&self, ranks: usize) -> Run {
        self.run(ranks).ended("converged")
    }
}
