//! The job's sections, and the checks that span several of them.

use std::path::{Path, PathBuf};

use base::doubt::{Topic, raise};
use strum::VariantArray;

use super::error::Fault;
use super::keys::{TOP, home_of, sections};
use super::materials::{check_kinds, check_spin};
use super::tree::{Entry, Node, Table, Value};
use super::{
    AXIS_NAMES, Action, Analysis, Continuation, Cut, FORMAT, Fields, GroundEntries, Job, Kind, MAX_ENTRIES, MeshInput,
    Method, Order, Solver, Split, analysis, conditions, duration, geometry, materials, members, slips, stepping,
    structures, terrain, water,
};

const MAX_REFINE: u64 = 12;
/// Each adds three pictures to the report.
const MAX_CUTS: usize = 12;
const MAX_SUBDOMAINS: u64 = 1_000_000;

fn section<'a>(root: &Table<'a>, name: &str) -> Result<Table<'a>, Fault> {
    root.section(name, sections().find(|section| section.0 == name).map_or(&[], |section| section.1))
}

fn repeated<'a>(root: &Table<'a>, name: &str) -> Result<Vec<Entry<'a>>, Fault> {
    let entries = root.optional(name, Entry::items)?.unwrap_or_default();
    match entries.get(MAX_ENTRIES) {
        Some(extra) => Err(extra.fault(format!("a job may have up to {MAX_ENTRIES} of these; list groups together"))),
        None => Ok(entries),
    }
}

fn read_each<T>(root: &Table, name: &str, read: impl Fn(&Entry) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
    repeated(root, name)?.iter().map(read).collect()
}

pub fn job(path: &Path, root: &Node) -> Result<Job, Fault> {
    check_format(root)?;
    let known: Vec<_> = sections().map(|section| section.0).chain(TOP).collect();
    let root = Entry::root(root, home_of).table(&known)?;
    let (mesh, model, solver) = (section(&root, "mesh")?, section(&root, "model")?, section(&root, "solver")?);
    let terrain = terrain::terrain(path, &root, &mesh)?;
    let drawing = geometry::drawing(path, &root, &mesh)?;
    let file = (drawing.is_none() && terrain.is_none())
        .then(|| mesh.require("file", "\"body.msh\" under [mesh], or draw a [geometry]"));
    let file = file.transpose()?;
    let material_entries = repeated(&root, "material")?;
    let lacks_moduli = material_entries.iter().find(|entry| !entry.has("young"));
    let accepted = |entry: &Entry| entry.items_if_any()?.iter().map(Entry::keyword).collect();
    let topic = |item: &Entry| item.text("text in quotes").map(String::from);
    let ground = ground(path, &root)?;
    let kind = model.optional("kind", Entry::keyword)?;
    let continuation = stepping::continuation(&section(&root, "continuation")?)?;
    let mut job = Job {
        path: path.to_owned(),
        warnings: Vec::new(),
        accept: root.optional("accept", accepted)?.unwrap_or_default(),
        doubts: Vec::new(),
        kind,
        up: model.optional("up", |entry| entry.choice(&[0, 1, 2].map(|axis| (AXIS_NAMES[axis], axis))))?,
        order: model
            .optional("order", |entry| Ok(Order::VARIANTS[entry.count(1..=4)? as usize - 1]))?
            .unwrap_or(Order::Quadratic),
        materials: read_each(&root, "material", |entry| materials::material(path, entry, material_entries.len() == 1))?,
        supports: read_each(&root, "support", |entry| conditions::support(entry, &ground))?,
        loads: read_each(&root, "load", |entry| conditions::load(entry, &ground))?,
        ground,
        analysis: analysis::analysis(
            &section(&root, "analysis")?,
            kind.map_or(3, Kind::dim),
            &continuation,
            lacks_moduli.is_none(),
        )?,
        continuation,
        solver: Solver {
            split: Split {
                subdomains: solver.optional("subdomains", |entry| Ok(entry.count(1..=MAX_SUBDOMAINS)? as usize))?,
                interface: solver.optional("interface", Entry::keyword)?.unwrap_or_default(),
            },
            method: solver.optional("method", Entry::keyword)?.unwrap_or(Method::Auto),
        },
        time_limit: section(&root, "run")?.optional("time_limit", duration::seconds)?,
        fields: section(&root, "output")?.optional("fields", Entry::keyword)?.unwrap_or(Fields::All),
        cuts: section(&root, "output")?.optional("cuts", cuts)?.unwrap_or_default(),
        mesh: MeshInput {
            refine: mesh.optional("refine", |entry| entry.count(0..=MAX_REFINE))?.unwrap_or(0) as u32,
            file: file.map_or(Ok(path.to_owned()), |file| existing_file(path, &file))?,
            drawing,
            terrain,
            zones: Vec::new(),
            left_out: mesh.optional("left_out", |entry| entry.items_if_any()?.iter().map(topic).collect())?,
            facets: mesh.optional("facets", |entry| existing_file(path, entry))?,
        },
    };
    if job.materials.is_empty() {
        return Err(root.entry.fault("the job has no material; add a [[material]] section"));
    }
    geometry::check_kind(&job, &root)?;
    terrain::check(&mut job, &root)?;
    check_combinations(&job, &root)?;
    check_path(&job, &root, lacks_moduli)?;
    check_loading(&job, &root)?;
    check_kinds(&job, &material_entries)?;
    check_spin(&job, &material_entries, &repeated(&root, "load")?)?;
    settle_for_estimate(&mut job, &root)?;
    for (topic, doubt) in slips::doubts(&job, &material_entries, &repeated(&root, "load")?) {
        raise(topic, format!("{}{doubt}", path.display()));
    }
    water::check(&job, &root, &material_entries)?;
    Ok(job)
}

fn ground(path: &Path, root: &Table) -> Result<GroundEntries, Fault> {
    let (water, rigids) =
        (root.optional("water", |entry| water::water(path, entry))?, structures::rigids(&repeated(root, "rigid")?)?);
    let interfaces = read_each(root, "interface", structures::interface)?;
    let members = members::read(|section| repeated(root, section))?;
    Ok(GroundEntries { water, rigids, interfaces, members })
}

fn cuts(entry: &Entry) -> Result<Vec<Cut>, Fault> {
    let items = entry.items_if_any()?;
    if let Some(extra) = items.get(MAX_CUTS) {
        return Err(
            extra.fault(format!("the report takes up to {MAX_CUTS} cuts; for more, open the fields in ParaView"))
        );
    }
    let cut = |item: &Entry| {
        let given = item.table(&AXIS_NAMES)?.at_most_one(&AXIS_NAMES)?;
        let (name, place) = given.ok_or_else(|| item.fault("a cut needs its plane, as in { x = 0 }"))?;
        Ok(Cut { axis: AXIS_NAMES.partition_point(|&other| other < name), place: place.number()? })
    };
    items.iter().map(cut).collect()
}

/// Comes first, because a newer format may have keys that this one does not know.
fn check_format(root: &Node) -> Result<(), Fault> {
    let Value::Table(pairs) = &root.value else { return Ok(()) };
    match pairs.iter().find(|pair| pair.0 == "format") {
        Some((key, node)) if node.value != Value::Integer(FORMAT as i64) => {
            let wanted = format!("{FORMAT}, the job format of this program (a later one needs a newer limitload-mpi)");
            Err(Fault { key: key.clone(), ..Entry::root(node, home_of).expected(&wanted) })
        }
        _ => Ok(()),
    }
}

pub fn existing_file(job: &Path, entry: &Entry) -> Result<PathBuf, Fault> {
    let text = entry.text("a path in quotes")?;
    if text.contains(char::is_control) {
        return Err(entry
            .fault(format!("in {text:?} a backslash has started an escape; write paths with / or in single quotes")));
    }
    let directory = job.parent().unwrap_or(Path::new(""));
    let [written, with_slashes] = [directory.join(text), directory.join(text.replace('\\', "/"))];
    let path = if written.exists() { written } else { with_slashes };
    match path.metadata() {
        Ok(found) if found.is_dir() => Err(entry.fault(format!("{} is a directory; name the file", path.display()))),
        Ok(_) => Ok(path),
        Err(error) => {
            let also = if entry.is_setting() { ", also one given by --set" } else { "" };
            Err(entry.fault(format!(
                "cannot open {}: {error}; check the name (a path is relative to the job file{also})",
                path.display()
            )))
        }
    }
}

fn check_combinations(job: &Job, root: &Table) -> Result<(), Fault> {
    let refuse = |name: &str, key: &str, problem: &str| {
        let table = section(root, name)?;
        Err(table.get(key).unwrap_or(table.entry).fault(problem))
    };
    if let Some(key) = job.beyond_newton().filter(|_| job.solver.method == Method::Newton) {
        let problem =
            format!("Newton's method has no projection for {key}; remove this key, and the interior point serves");
        return refuse("solver", "method", &problem);
    }
    let reduces = |own: &super::Material| own.strength != super::Strength::Elastic && !own.options.keeps_strength;
    let mut joints = job.ground.interfaces.iter().map(|own| own.1);
    if job.analysis.goal.reduces_strength()
        && job.materials.iter().any(|entry| entry.material.options.keeps_strength)
        && !job.materials.iter().any(|entry| reduces(&entry.material))
        && joints.all(|joint| joint.keeps_strength || joint.is_smooth())
    {
        return refuse("analysis", "type", "every strength has reduce = false, so there is nothing to reduce");
    }
    let load_control = matches!(job.continuation, Continuation::Zetas(_));
    if load_control && job.analysis.goal.reduces_strength() {
        let problem = "strength_reduction has no load factor to prescribe; remove zetas, or use type = \"limit_load\"";
        return refuse("continuation", "zetas", problem);
    }
    if load_control && job.analysis.has_rounds() {
        let problem = "this is about the limit, which a job with zetas does not seek; remove one of the two";
        let table = section(root, "analysis")?;
        return refuse(
            "analysis",
            ["gap", "accuracy"].into_iter().find(|key| table.get(key).is_some()).unwrap_or("bounds"),
            problem,
        );
    }
    Ok(())
}

/// `lacks_moduli` is the first material that has none.
fn check_path(job: &Job, root: &Table, lacks_moduli: Option<&Entry>) -> Result<(), Fault> {
    let (analysis, solver) = (section(root, "analysis")?, section(root, "solver")?);
    let warn = |doubt: Fault| tracing::warn!("{}{doubt}", job.path.display());
    if job.analysis.path {
        return Ok(());
    }
    if job.continuation != Continuation::Adaptive {
        return Err(match lacks_moduli {
            Some(material) => {
                material.fault("`young` is missing, and [continuation] lists points of a path, which needs it")
            }
            None => analysis
                .get("path")
                .unwrap_or(analysis.entry)
                .fault("[continuation] lists points of a path; remove one of the two"),
        });
    }
    let has_some_moduli = repeated(root, "material")?.iter().any(|entry| entry.has("young"));
    if let Some(material) = lacks_moduli
        .filter(|_| analysis.optional("path", Entry::flag).is_ok_and(|path| path.unwrap_or(has_some_moduli)))
    {
        warn(material.fault("with no young and poisson here there is no path; the limit does not depend on them"));
    }
    if let Some(method) = solver.get("method").filter(|_| job.solver.method == Method::Newton) {
        warn(method.fault(
            "Newton's method follows the path, and this job has none, so the interior-point iteration finds the limit",
        ));
    }
    Ok(())
}

/// A joint that dilates by less than its friction angle has no lower bound, so no gap. Its state depends on the order
/// of loading, so it has no path either.
fn settle_for_estimate(job: &mut Job, root: &Table) -> Result<(), Fault> {
    let Some(index) = job.ground.first_nonassociated() else { return Ok(()) };
    if job.continuation != Continuation::Adaptive {
        let problem = format!(
            "interface.{index} has a dilation_angle below its friction angle, so there is a limit but no path; remove one of the two"
        );
        return Err(section(root, "continuation")?.entry.fault(problem));
    }
    job.analysis = Analysis { gap: None, accuracy: job.analysis.target(), path: false, ..job.analysis };
    Ok(())
}

fn check_loading(job: &Job, root: &Table) -> Result<(), Fault> {
    let entries = repeated(root, "load")?;
    let Some(first) = entries.first() else {
        return Err(root.entry.fault("the job has no load; add a [[load]] section"));
    };
    let has_weight =
        job.materials.iter().any(|entry| entry.material.unit_weight.max(entry.material.weight(true)) > 0.0);
    let has_heavy_member = job.ground.members.iter().any(|own| own.1.beam().is_some_and(|beam| beam.weight > 0.0));
    match job.loads.iter().position(|load| matches!(load.action, Action::Gravity(_))) {
        Some(index) if !has_weight && !has_heavy_member => {
            return Err(entries[index].fault("gravity acts on no weight; give a material a positive unit_weight"));
        }
        None if has_weight => raise(
            Topic::Weightless,
            format!(
                "{}: unit_weight has no effect, as no load is gravity; add a [[load]] with gravity, or write unit_weight = 0",
                job.path.display()
            ),
        ),
        None if has_heavy_member => raise(
            Topic::Weightless,
            format!(
                "{}: a member's weight has no effect, as no load is gravity; add a [[load]] with gravity, or remove the weight",
                job.path.display()
            ),
        ),
        _ => {}
    }
    if job.analysis.goal.seeks_least() && job.loads.iter().all(|load| load.scaled) && job.ground.water.is_none() {
        let problem = "least_load finds what holds the body against its fixed loads, and there are none; write \
                       scaled = false on the weight and on whatever else is to be held";
        return Err(first.fault(problem));
    }
    let any_counts = job.analysis.goal.reduces_strength();
    let driving: Vec<_> = job.loads.iter().zip(&entries).filter(|(load, _)| load.scaled || any_counts).collect();
    let is_zero = |load: &super::LoadEntry| match &load.action {
        Action::Pressure(pressure) => *pressure == 0.0 && load.slope.is_none(),
        Action::LinearTraction(..) => false,
        Action::Spin(spin) => spin.speed == 0.0,
        Action::Member { force, moment, .. } => force.iter().chain([moment]).all(|&x| x == 0.0),
        Action::Rigid { force, moment, .. } => force.iter().chain(moment).all(|&x| x == 0.0),
        Action::Traction(vector) | Action::Force(vector) | Action::Gravity(vector) => vector.iter().all(|&x| x == 0.0),
    };
    match driving.first() {
        None => Err(first.fault("every load has scaled = false, so the load factor multiplies nothing; scale one")),
        Some((_, entry)) if driving.iter().all(|(load, _)| is_zero(load)) => {
            let others = if any_counts { "load" } else { "scaled load" };
            Err(entry.fault(format!("the load is zero and no other {others} acts; give it a value")))
        }
        Some(_) => Ok(()),
    }
}
