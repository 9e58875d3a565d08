//! The command line.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};

#[derive(Clone, Debug, PartialEq, Subcommand)]
pub enum Command {
    /// Print a job: for a mesh's groups or a drawing's layers, or the translation of a whole deck
    Init {
        /// A Gmsh (.msh), Abaqus or CalculiX (.inp), XDMF (.xdmf) or VTK (.vtu) mesh, or a DXF drawing
        mesh: PathBuf,
    },
    /// Recheck the bounds stored in a result directory
    Verify {
        /// The results of a job with analysis.bounds = true
        #[arg(value_name = "DIR")]
        directory: PathBuf,
    },
    #[command(skip)]
    Solve(SolveOptions),
}

#[derive(Clone, Debug, PartialEq)]
pub struct SolveOptions {
    pub job: PathBuf,
    pub output: PathBuf,
    /// Each `KEY=VALUE`, in the order given.
    pub settings: Vec<String>,
    pub resume: bool,
    pub fresh: bool,
    pub check: bool,
    /// Whether the command line names `output`, without which `check` writes nothing.
    pub names_output: bool,
    /// For the benchmarks: where to write linear systems, and which.
    pub export: Option<(PathBuf, Vec<u64>)>,
}

const AFTER_HELP: &str = "\
Examples:
  limitload-mpi init slope.msh > slope.toml
  limitload-mpi slope.toml --check
  mpirun -n 64 limitload-mpi slope.toml --set mesh.refine=2 --set material.0.cohesion=12

Progress and warnings go to standard error, the result to standard output.

Exit codes:
   0  converged: the job got what it asked for
   1  failed: the solver or the system failed, or a cap was reached; finished steps are kept
   2  bad command, job or mesh, or DIR needs --resume or --fresh; earlier results are untouched
   3  unbounded: there is no finite limit; collapsed: the fixed loads or a requested factor exceed the capacity
  75  interrupted by a signal or run.time_limit; continue with --resume";

/// Finds the collapse load of a structure, or the factor of safety of a slope.
/// Start it with mpirun or srun; with no launcher it runs on one rank.
#[derive(Parser)]
#[command(name = "limitload-mpi", version, after_help = AFTER_HELP, verbatim_doc_comment)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true, arg_required_else_help = true)]
#[command(disable_help_subcommand = true)]
struct Arguments {
    /// The job file (TOML)
    #[arg(required = true)]
    job: Option<PathBuf>,
    /// Where the results go [default: <job stem>.out in the current directory]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Override one key of the job, as in mesh.refine=2 or material.0.cohesion=12; repeatable
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
    /// Continue from the checkpoint in DIR; with none there, start afresh
    #[arg(long, overrides_with = "resume")]
    resume: bool,
    /// Start again although DIR holds an unfinished run, or another job file's results
    #[arg(long, conflicts_with = "resume")]
    fresh: bool,
    /// Check the job and the mesh, list the mesh's groups and estimate memory, but solve nothing. With --output, draw
    /// the model in DIR/model.html
    #[arg(long)]
    check: bool,
    #[arg(long, hide = true)]
    export_systems: Option<PathBuf>,
    #[arg(long, hide = true, value_delimiter = ',')]
    export_only: Vec<u64>,
    #[command(subcommand)]
    tool: Option<Command>,
}

/// `args` starts with the program's name. `--help` and `--version` come back as errors with exit code 0.
pub fn parse(args: impl IntoIterator<Item = OsString>) -> Result<Command, clap::Error> {
    let args: Vec<OsString> = args.into_iter().collect();
    let advised = |error: clap::Error| match advice(args.get(1..).unwrap_or_default()) {
        Some(advice) if error.use_stderr() => Arguments::command().error(error.kind(), advice),
        _ => error,
    };
    let Arguments { job, output, settings, resume, fresh, check, export_systems, export_only, tool } =
        Arguments::try_parse_from(&args).map_err(advised)?;
    match (tool, job) {
        (Some(tool), _) => Ok(tool),
        (None, Some(job)) => {
            if let Some(advice) = job.to_str().filter(|_| !job.exists()).and_then(|verb| for_verb(verb, "JOB")) {
                return Err(Arguments::command().error(ErrorKind::InvalidSubcommand, advice));
            }
            let (names_output, output) = (output.is_some(), output.unwrap_or_else(|| default_output(&job)));
            let export = export_systems.map(|directory| (directory, export_only));
            Ok(Command::Solve(SolveOptions { job, output, settings, resume, fresh, check, names_output, export }))
        }
        (None, None) => Err(Arguments::command().error(ErrorKind::MissingRequiredArgument, "name a job file")),
    }
}

/// For a command line in the manner of another program, how to write it here.
fn advice(args: &[OsString]) -> Option<String> {
    let words: Vec<_> = args.iter().map(|word| word.to_string_lossy()).collect();
    let job = words.iter().find(|word| word.ends_with(".toml")).map_or("JOB", |word| word);
    let is_value = |index: usize| index > 0 && ["--set", "--output", "-o"].contains(&&*words[index - 1]);
    let for_word = |word: &str| match word.split('=').next()? {
        "-n" | "-np" | "--np" | "--ranks" | "-j" | "--threads" => {
            Some(format!("the launcher sets the number of ranks; write `mpirun -n 4 limitload-mpi {job}`"))
        }
        "--dry-run" | "--validate" => Some(format!("there is no {word}; write `limitload-mpi {job} --check`")),
        "--restart" | "--continue" => Some(format!("there is no {word}; write `limitload-mpi {job} --resume`")),
        "--force" | "--overwrite" => Some(format!("there is no {word}; write `limitload-mpi {job} --fresh`")),
        key if key.contains('.') && word.contains('=') => {
            Some(format!("a key needs --set; write `limitload-mpi {job} --set {}`", word.trim_start_matches('-')))
        }
        _ => for_verb(word, job),
    };
    words.iter().enumerate().filter(|&(index, _)| !is_value(index)).find_map(|(_, word)| for_word(word))
}

fn for_verb(verb: &str, job: &str) -> Option<String> {
    let arguments = match verb {
        "run" | "solve" | "start" => job.to_owned(),
        "check" | "validate" => format!("{job} --check"),
        "resume" | "restart" | "continue" => format!("{job} --resume"),
        "new" | "template" => "init MESH".to_owned(),
        "help" | "version" => format!("--{verb}"),
        _ => return None,
    };
    Some(format!("there is no command `{verb}`; write `limitload-mpi {arguments}`"))
}

fn default_output(job: &Path) -> PathBuf {
    let mut name = job.file_stem().unwrap_or_default().to_owned();
    name.push(".out");
    name.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(line: &str) -> Result<Command, clap::Error> {
        parse(["limitload-mpi"].into_iter().chain(line.split_whitespace()).map(OsString::from))
    }

    #[test]
    fn results_go_to_the_current_directory_by_default() {
        let Ok(Command::Solve(options)) = run("jobs/plate.v2.toml") else { panic!("not a solve") };
        assert_eq!((options.output, options.resume, options.check), ("plate.v2.out".into(), false, false));
    }

    #[test]
    fn options_go_on_either_side_of_the_job() {
        let settings = vec!["a.b=[1,2]".into(), "c=-1".into()];
        let expected = SolveOptions {
            job: "j.toml".into(),
            output: "out".into(),
            settings,
            resume: true,
            fresh: false,
            check: true,
            names_output: true,
            export: None,
        };
        let command = run("--set a.b=[1,2] --check j.toml --output out --set=c=-1 --resume");
        assert_eq!(command.unwrap(), Command::Solve(expected));
    }

    #[test]
    fn tools_take_one_path() {
        assert_eq!(run("init a.msh").unwrap(), Command::Init { mesh: "a.msh".into() });
        assert_eq!(run("verify a.out").unwrap(), Command::Verify { directory: "a.out".into() });
    }

    #[test]
    fn the_habits_of_other_programs_lead_to_the_right_command() {
        for (line, advice) in [
            ("run a.toml", "`limitload-mpi a.toml`"),
            ("check a.toml --set mesh.refine=1", "`limitload-mpi a.toml --check`"),
            ("a.toml check", "`limitload-mpi a.toml --check`"),
            ("check", "`limitload-mpi JOB --check`"),
            ("help", "`limitload-mpi --help`"),
            ("-o run a.toml --restart", "`limitload-mpi a.toml --resume`"),
            ("a.toml --force", "`limitload-mpi a.toml --fresh`"),
            ("-np 8 a.toml", "mpirun -n 4 limitload-mpi a.toml"),
            ("a.toml --mesh.refine=2", "a.toml --set mesh.refine=2"),
        ] {
            let error = run(line).unwrap_err();
            assert!(error.exit_code() == 2 && error.to_string().contains(advice), "{line}: {error}");
        }
    }

    #[test]
    fn misuse_exits_with_2_and_help_with_0() {
        for line in ["", "--check", "init", "a.toml b.toml", "a.toml --resum", "init a.msh --resume", "a.toml --set"] {
            assert_eq!(run(line).unwrap_err().exit_code(), 2, "{line}");
        }
        assert_eq!(run("a.toml --resume --fresh").unwrap_err().exit_code(), 2);
        let (help, version) = (run("--help").unwrap_err(), run("--version").unwrap_err());
        assert_eq!((help.exit_code(), version.exit_code()), (0, 0));
        assert!(help.to_string().contains("75  interrupted"));
        assert!(version.to_string().contains(env!("CARGO_PKG_VERSION")));
    }
}
