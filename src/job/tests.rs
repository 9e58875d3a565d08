use std::fs;

use tempfile::TempDir;

use super::*;

const EVERY_KEY: &str = include_str!("fixtures/format-1.toml");
const SMALL: &str = r#"[mesh]
file = "meshes/body.xdmf"
[[material]]
criterion = "von_mises"
young = 206900
poisson = 0.29
yield_stress = 450
[[load]]
boundary = "top"
traction = [0, 450]
"#;

/// A directory with the meshes that the jobs name.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let directory = tempfile::tempdir().unwrap();
        fs::create_dir(directory.path().join("meshes")).unwrap();
        for name in ["meshes/body.xdmf", "meshes/facets.xdmf"] {
            fs::write(directory.path().join(name), "").unwrap();
        }
        Self(directory)
    }

    /// `settings` are separated by spaces.
    fn read(&self, text: impl AsRef<[u8]>, settings: &str) -> Result<Job, JobError> {
        let path = self.0.path().join("job.toml");
        fs::write(&path, text).unwrap();
        read(&path, &settings.split_whitespace().map(String::from).collect::<Vec<_>>())
    }

    /// Without its doubts, which name lines of the file.
    fn meaning(&self, text: impl AsRef<[u8]>) -> Job {
        Job { doubts: Vec::new(), ..self.read(text, "").unwrap() }
    }

    #[track_caller]
    fn refuses(&self, text: &str, settings: &str, words: &[&str]) {
        let message = self.read(text, settings).expect_err(words[0]).to_string();
        assert!(message.contains("job.toml") && !message.contains('\n'), "{message}");
        words.iter().for_each(|word| assert!(message.contains(word), "no `{word}` in: {message}"));
    }
}

#[test]
fn format_1_keeps_its_meaning() {
    let desk = Desk::new();
    let name = |name: &str| Selection(vec![Selector::Name(name.into())]);
    let material = |region, young, poisson, unit_weight, strength| MaterialEntry {
        clay_slopes: Default::default(),
        region: Some(region),
        slope: None,
        permeability: None,
        material: Material { young, poisson, unit_weight, strength, options: Default::default() },
    };
    let soil = Soil { cohesion: 12.5, friction_angle: 30.0, dilation_angle: 5.0, davis: Davis::C };
    let layer = Selection(vec![Selector::Tag(2), Selector::Position([None, Some([0.0, 1.0]), None])]);
    let patch = Selector::Position([Some([0.0; 2]), Some([1.0, 2.0]), Some([0.0; 2])]);
    let home = desk.0.path();
    let expected = Job {
        accept: Vec::new(),
        doubts: Vec::new(),
        warnings: Vec::new(),
        up: None,
        path: home.join("job.toml"),
        mesh: MeshInput {
            file: home.join("meshes/body.xdmf"),
            drawing: None,
            terrain: None,
            zones: Vec::new(),
            left_out: None,
            facets: Some(home.join("meshes/facets.xdmf")),
            refine: 1,
        },
        kind: Some(Kind::PlaneStrain),
        order: Order::Linear,
        materials: vec![
            material(name("Löss"), 4e4, 0.3, 20.0, Strength::MohrCoulomb(soil)),
            material(layer, 206900.0, 0.29, 0.0, Strength::VonMises { yield_stress: 450.0 }),
            material(Selection(vec![Selector::Tag(3)]), 100.0, 0.0, 0.0, Strength::Energy { gamma: 10.0 }),
        ],
        supports: vec![
            SupportEntry {
                on_member: None,
                boundary: Selection(vec![Selector::Name("left".into()), patch]),
                fix: Fix::Components([true, true, false]),
            },
            SupportEntry { on_member: None, boundary: Selection(vec![Selector::Tag(7)]), fix: Fix::Normal },
        ],
        loads: vec![
            LoadEntry {
                boundary: Some(name("top")),
                action: Action::Traction(vec![0.0, 450.0]),
                slope: None,
                scaled: true,
            },
            LoadEntry { boundary: Some(name("top")), action: Action::Pressure(2.0), slope: None, scaled: false },
            LoadEntry {
                boundary: Some(name("tip")),
                action: Action::Force(vec![1.0, -2.0]),
                slope: None,
                scaled: true,
            },
            LoadEntry { boundary: None, action: Action::Gravity(vec![0.0, -1.0]), slope: None, scaled: true },
        ],
        ground: Default::default(),
        analysis: Analysis {
            goal: Goal::LimitLoad,
            tolerance: 1e-4,
            bounds: true,
            gap: Some(0.01),
            accuracy: None,
            max_cells: Some(5000),
            path: true,
        },
        continuation: Continuation::Alphas(vec![20.0, 100.0, 300.0]),
        solver: Solver {
            split: Split { subdomains: Some(8), interface: Interface::Auto },
            method: Method::InteriorPoint,
        },
        time_limit: Some(6600.0),
        fields: Fields::Last,
        cuts: Vec::new(),
    };
    assert_eq!(desk.meaning(EVERY_KEY), expected);
    let with = |key: &str| {
        let text = EVERY_KEY.replace("alphas", "# alphas").replace(&format!("# {key}"), key);
        desk.read(text.replace("bounds = true\ngap = 0.01", ""), "").unwrap().continuation
    };
    assert_eq!(with("schedule"), Continuation::Alphas(vec![5.0, 10.0, 20.0, 30.0, 35.0]));
    assert_eq!(with("zetas"), Continuation::Zetas(vec![0.5, 0.9]));
}

#[test]
fn keys_left_out_take_their_defaults() {
    let soil =
        SMALL.replace("von_mises", "drucker_prager").replace("yield_stress = 450", "cohesion=0\nfriction_angle=30");
    let job = Desk::new().read(soil, "").unwrap();
    let soil = Soil { cohesion: 0.0, friction_angle: 30.0, dilation_angle: 30.0, davis: Davis::B };
    assert_eq!(job.materials[0].material.strength, Strength::DruckerPrager(soil));
    let analysis = Analysis {
        goal: Goal::LimitLoad,
        tolerance: 1e-3,
        bounds: false,
        gap: None,
        accuracy: Some(0.01),
        max_cells: None,
        path: true,
    };
    assert_eq!((job.kind, job.order, job.mesh.refine, job.analysis), (None, Order::Quadratic, 0, analysis));
    assert_eq!((job.continuation, job.time_limit, job.fields), (Continuation::Adaptive, None, Fields::All));
    assert_eq!(job.solver, Solver { split: Split::default(), method: Method::Auto });
}

#[test]
fn files_as_people_save_them_give_the_clean_job() {
    let desk = Desk::new();
    let clean = desk.meaning(EVERY_KEY);
    let utf16: Vec<u8> = format!("\u{feff}{EVERY_KEY}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = |text: String| Vec::from_iter(text.chars().map(|c| c as u8));
    let edits = [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", " \t\n\n"),
        (" = ", "\t=\t"),
        ("# Every", "\u{feff}# Every"),
        ("4.0e4", "4.0D+04"),
        ("1e-4", "1.d-4"),
        ("0.29", ".29"),
        ("450\n", "450.\n"),
        ("5000", "5e3"),
        ("true", "True"),
        ("[[material]]", "[[Material]]"),
        ("young", "YOUNG"),
        ("mohr_coulomb", "Mohr-Coulomb"),
        ("plane_strain", "Plane Strain"),
        ("\"x\"", "\"X\""),
        ("\"normal\"", "[\"normal\"]"),
        ("\"meshes/body.xdmf\"", r"'meshes\body.xdmf'"),
        ("meshes/", r"meshes\\"),
        ("\"01:50:00\"", "01:50:00"),
    ];
    for (old, new) in edits {
        assert!(EVERY_KEY.contains(old));
        assert_eq!(desk.meaning(EVERY_KEY.replace(old, new)), clean, "{new:?}");
    }
    assert_eq!(desk.meaning(utf16), clean);
    assert_eq!(desk.meaning(latin1(format!("# Böschung\n{SMALL}"))), desk.meaning(SMALL));
    let refusal = desk.read(latin1(SMALL.replace("top", "Fuß")), "").unwrap_err().to_string();
    assert!(refusal.contains("line 9") && refusal.contains("not UTF-8"), "{refusal}");
}

#[test]
fn names_are_never_respelled() {
    for name in ["1.D3", "True # .5", r"a'1d3"] {
        let job = Desk::new().read(SMALL.replace("top", name), "").unwrap();
        assert_eq!(job.loads[0].boundary, Some(Selection(vec![Selector::Name(name.into())])));
    }
}

#[test]
fn slips_in_the_file_are_named_with_their_line() {
    let desk = Desk::new();
    let slips: &[(&str, &str, &[&str])] = &[
        ("0.29", "0,29", &["line 6", "decimal comma"]),
        ("[0, 450]", "[0,5, 450,5]", &["line 10", "load.0.traction", "decimal comma"]),
        ("\"top\"", "“top”", &["line 9", "smart"]),
        ("450]", "−450]", &["line 10", "minus"]),
        ("\"top\"", "top", &["line 9", "quotes"]),
        ("206900", "206900 MPa", &["line 5", "unit"]),
        ("206900", "\"206900\"", &["line 5", "leave out the quotes"]),
        ("meshes/body", r"meshes\plate", &["line 2", "backslash"]),
        ("meshes/body", r"meshes\body", &["line 2", "backslash"]),
        ("body", "absent", &["line 2", "absent.xdmf", "relative to the job file"]),
        ("young", "yuong", &["line 5", "material.0.yuong", "did you mean `young`"]),
        ("[[load]]", "[[loads]]", &["line 8", "did you mean `load`"]),
        ("young", "refine = 1\nyoung", &["line 5", "belongs in the section `mesh`"]),
        ("young", "Young = 1\nyoung", &["line 6", "twice"]),
        ("von_mises", "von_mieses", &["line 4", "did you mean \"von_mises\""]),
        ("young = 206900\n", "", &["line 3", "material.0", "`young` is missing"]),
        ("0.29", "NaN", &["line 6", "finite"]),
        ("206900", "1e999", &["line 5"]),
        ("[mesh]", "format = 2\nnovelty = 1\n[mesh]", &["line 1", "format", "newer"]),
        ("traction = [0, 450]", "", &["line 8", "one of traction"]),
        ("[[load]]\nboundary = \"top\"\ntraction = [0, 450]", "", &["no load"]),
        ("[mesh]", "$MeshFormat", &["looks like a mesh"]),
    ];
    slips.iter().for_each(|(old, new, words)| desk.refuses(&SMALL.replace(old, new), "", words));
    desk.refuses("", "", &["`file` is missing"]);
    desk.refuses("[mesh]\nfile = 'meshes/body.xdmf'", "", &["no material"]);
    desk.refuses(&" ".repeat(33 << 20), "", &["32 MiB"]);
    desk.refuses(&format!("a = {}", "[".repeat(100_000)), "", &["line 1"]);
}

#[test]
fn advice_leads_to_the_job_that_was_meant() {
    let desk = Desk::new();
    let advice = [
        ("support.0.fix=xy", r#"write ["x", "y"]"#),
        ("support.0.fix=U1,U3", r#"write ["x", "z"]"#),
        ("support.0.fix=[ux,uy]", r#"write ["x"]"#),
        ("support.0.fix=clamped", r#"["x", "y"] in 2D"#),
        ("support.0.fix=roller", r#"write "normal""#),
        ("support.0.fix=rz", "no rotations"),
        ("support.0.region=a", "`boundary`?"),
        ("material.0.rho=2000", "`unit_weight`, a weight per volume: the density times g;"),
        ("material.0.gamma=20", "call it `unit_weight`"),
        ("material.0.phi=30", "`friction_angle`"),
        ("material.0.friction=30", "`friction_angle`"),
        ("material.0.psi=0", "`dilation_angle`"),
        ("material.0.c=10", "`cohesion`?"),
        ("material.0.su=10", "`cohesion`, with friction_angle = 0?"),
        ("material.1.cohesion=10", "twice the cohesion"),
        ("material.0.E=1", "`young`?"),
        ("material.0.youngs_modulus=1", "`young`?"),
        ("material.0.nu=0.3", "`poisson`?"),
        ("material.0.type=tresca", "`criterion`?"),
        ("material.0.criterion=mises", r#""von_mises"?"#),
        ("model.type=solid", "`kind`?"),
        ("model.kind=plain_strain", r#""plane_strain"?"#),
        ("model.thickness=2", "in the section `material`"),
        ("analysis.type=FoS", r#""strength_reduction"?"#),
    ];
    advice.iter().for_each(|(setting, words)| desk.refuses(EVERY_KEY, setting, &[words]));
    for doubtful in ["model.kind=plane", "material.0.criterion=elastic_plastic", "support.0.fix=xw", "material.0.k0=1"]
    {
        let message = desk.read(EVERY_KEY, doubtful).unwrap_err().to_string();
        assert!(!message.contains("did you mean") && !message.contains("write"), "{message}");
    }
}

#[test]
fn likely_slips_are_doubted_unless_they_are_spelled_out() {
    let desk = Desk::new();
    let layer = |region: &str| format!("{{region='{region}',criterion='elastic',young=1,poisson=0}}");
    let layers =
        format!("material=[{},{}] material.0.unit_weight=20 load.0={{gravity=[0,-1]}}", layer("a"), layer("b"));
    let doubts = |more: &str| {
        let doubts = desk.read(SMALL, &format!("{layers} {more}")).unwrap().doubts;
        Vec::from_iter(doubts.into_iter().map(|doubt| doubt.text)).join("\n")
    };
    assert!(doubts("").contains("material.1: this material has no unit_weight"));
    let surcharge = "load.1={boundary='top',pressure=1}";
    let cases = [
        ("", ""),
        ("material.1.unit_weight=2000", "material.0: its unit_weight is 20, and another material's is 2000"),
        ("load.0.gravity=[0,-9.81]", "weighs 9.81 times as much"),
        ("load.0.gravity=[0,-9.81] material.0.unit_weight=1", ""),
        ("load.0.gravity=[0.3,-1.1]", ""),
        ("load.0.gravity=[0,1]", "change its sign"),
        ("load.1={gravity=[0,-1]} analysis.type=strength_reduction", "load.1: this repeats load.0"),
        ("load.1={gravity=[0,-1],scaled=false}", "weighs twice"),
        ("load.1={gravity=[0.15,-1]} analysis.type=strength_reduction", "weighs twice"),
        ("load.1={gravity=[0.1,0.05]} load.0.scaled=false", ""),
        ("load.1={gravity=[0,1]} load.0.scaled=false", ""),
        (surcharge, "multiplies the self-weight too"),
        (&format!("{surcharge} load.0.scaled=true"), ""),
        (&format!("{surcharge} analysis.type=strength_reduction"), ""),
    ];
    for (settings, words) in cases {
        let said = doubts(&format!("material.1.unit_weight=0 {settings}"));
        assert!(said.contains(words) && said.lines().count() == usize::from(!words.is_empty()), "{settings}: {said}");
    }
}

#[test]
fn bad_values_are_refused() {
    let desk = Desk::new();
    let soil: &[(&str, &[&str])] = &[
        ("material.0.friction_angle=90", &["below 90"]),
        ("material.0.friction_angle=-1", &["at least 0"]),
        ("material.0.dilation_angle=31", &["friction angle, 30"]),
        ("material.0.cohesion=-1", &["zero or positive"]),
        ("material.0.cohesion=0 material.0.friction_angle=0", &["no cohesion and no friction"]),
        ("material.0.unit_weight=0", &["load.3", "no weight"]),
        ("load.3.boundary=top", &["takes no boundary"]),
        ("support.0.fix=[x,normal]", &["stands alone"]),
        ("support.0.fix=w", &["\"x\", \"y\", \"z\", \"normal\""]),
        ("support.0.boundary=[]", &["empty"]),
        ("support.0.boundary={x=[2,1]}", &["smaller one first"]),
        ("analysis.bounds=false", &["analysis.gap", "bounds = false"]),
        ("analysis.gap=0", &["positive"]),
        ("analysis.accuracy=0", &["analysis.accuracy", "positive"]),
        ("analysis.path=false", &["analysis.path", "[continuation]"]),
        ("continuation.zetas=[1]", &["`alphas` and `zetas`"]),
        ("material.young=1", &["has 3 entries"]),
    ];
    soil.iter().for_each(|(settings, words)| desk.refuses(EVERY_KEY, settings, words));
    let steel: &[(&str, &[&str])] = &[
        ("material.0.poisson=0.5", &["--set material.0.poisson=0.5", "below 0.5"]),
        ("material.0.poisson=0,3", &["decimal comma"]),
        ("material.0.young=inf", &["finite"]),
        ("material.0.yield_stress=-450", &["positive"]),
        ("material.0.cohesion=1", &["does not use", "yield_stress"]),
        ("material.1.young=1", &["`region` is missing"]),
        ("material.2.young=1", &["no entry 2", "from 0"]),
        ("load.1.pressure=1", &["`boundary` is missing", "count from 0"]),
        ("load.0.traction=[1]", &["length 1"]),
        ("load.0.traction=[0,0]", &["zero"]),
        ("load.0.pressure=1", &["`traction` and `pressure`"]),
        ("load.0.scaled=false", &["scaled = false"]),
        ("mesh.refine=-1", &["0 to 12"]),
        ("mesh.refine=1.5", &["whole number"]),
        ("mesh.refin=1", &["did you mean `refine`"]),
        ("mesh.file=body.xdmf", &["relative to the job file, also one given by --set"]),
        ("mesh.file.name=a", &["single value"]),
        ("mesh.refine", &["KEY=VALUE"]),
        ("mesh.refine=", &["empty"]),
        ("model.order=5", &["1 to 4"]),
        ("analysis.tolerance=0.5", &["1e-9 to 0.1"]),
        ("solver.subdomains=0", &["from 1"]),
        ("continuation.alphas=[2,2]", &["alphas.1", "increase"]),
        ("continuation.zetas=[0,1]", &["zetas.0", "positive"]),
        ("continuation.schedule=[{until=1e9,step=1e-3}]", &["100000 points"]),
        ("continuation.zetas=[1] analysis.type=strength_reduction", &["remove zetas"]),
        ("continuation.zetas=[1] analysis.bounds=true", &["analysis.bounds", "zetas"]),
        ("run.time_limit=0", &["positive"]),
        ("run.time_limit=1:2:3:4", &["HH:MM:SS"]),
        ("run.time_limit=2h", &["HH:MM:SS"]),
    ];
    steel.iter().for_each(|(settings, words)| desk.refuses(SMALL, settings, words));
}

#[test]
fn settings_give_the_job_that_the_edited_file_gives() {
    let desk = Desk::new();
    let edited = SMALL.replace("450]", "9]").replace("0.29", "0.1")
        + "[[support]]\nboundary = ['a', 4]\nfix = ['x', 'y']\n[[support]]\nboundary = { x = 0 }\nfix = ['y']\n\
           [model]\nkind = 'plane_stress'\n[continuation]\nalphas = [1, 2.5]";
    let settings = "load.0.traction.1=9 Material[0].poisson=0.2 material.poisson=1d-1 support.0.boundary=[a,4] \
                    support.0.fix=[x,y] support.1.boundary.x=0 support.1.fix=y model.kind=plane_stress \
                    continuation.alphas=[1,2.5]";
    let expected = desk.read(edited, "").unwrap();
    assert_eq!(desk.read(SMALL, settings).unwrap(), expected);
    assert_eq!(desk.read(SMALL.replace("[[", "[").replace("]]", "]"), settings).unwrap(), expected);
}

#[test]
fn fixed_loads_drive_strength_reduction_and_all_materials_may_be_elastic() {
    let text = SMALL.replace("von_mises", "elastic").replace("yield_stress = 450", "");
    let job = Desk::new().read(text, "load.0.scaled=false analysis.type=strength_reduction").unwrap();
    assert_eq!((job.analysis.goal, job.materials[0].material.strength), (Goal::StrengthReduction, Strength::Elastic));
}

#[test]
fn time_limits_are_read_as_slurm_reads_them() {
    let desk = Desk::new();
    let times = [
        ("0.25", 0.25),
        ("90", 90.0),
        ("'90'", 5400.0),
        ("10:30", 630.0),
        ("1:02:03", 3723.0),
        ("48:00:00", 172_800.0),
        ("00:00:01.5", 1.5),
        ("2-12", 216_000.0),
        ("1-00:30", 88_200.0),
        ("1-01:01:01", 90_061.0),
    ];
    for (text, seconds) in times {
        assert_eq!(desk.read(SMALL, &format!("run.time_limit={text}")).unwrap().time_limit, Some(seconds), "{text}");
    }
}

#[test]
fn rounding_adds_no_step_to_a_schedule() {
    let job = Desk::new().read(SMALL, "continuation.schedule=[{until=0.1,step=1},{until=0.4,step=0.1}]").unwrap();
    let Continuation::Alphas(alphas) = job.continuation else { panic!("a schedule gives alphas") };
    assert_eq!((alphas.len(), alphas[0], alphas[3]), (4, 0.1, 0.4));
}

#[test]
fn damaged_jobs_give_a_job_or_a_message() {
    let desk = Desk::new();
    let mut random = fastrand::Rng::with_seed(5);
    let pieces =
        ["\"", "'", "\"\"\"", "\\", "[", "]", "{", "}", "=", ".", ",", "#", "\n", "é", "-", "0", "1d", ":", "\0"];
    let mut refused = 0;
    for _ in 0..600 {
        let mut damage = |text: &str| {
            let mut characters: Vec<char> = text.chars().collect();
            for _ in 0..random.usize(0..3) {
                let at = random.usize(..characters.len());
                characters.splice(at..at + random.usize(0..2), pieces[random.usize(..pieces.len())].chars());
            }
            characters.into_iter().collect::<String>()
        };
        if let Err(error) = desk.read(damage(EVERY_KEY), &damage("support.0.boundary=[a,{x=1}]")) {
            assert!(error.to_string().contains("job.toml"), "{error}");
            refused += 1;
        }
    }
    assert!((100..600).contains(&refused), "{refused}");
}

#[test]
fn a_drawing_gets_a_target_and_its_slips_are_named() {
    let desk = Desk::new();
    let drawn = SMALL.replace(
        "[mesh]\nfile = \"meshes/body.xdmf\"",
        "model.kind = 'plane_strain'\n[[geometry.region]]\npolygon = [[0, 0], [1, 0], [0, 1]]",
    );
    let targets = [
        ("", (Some(0.01), None)),
        ("analysis.bounds=false", (None, Some(0.01))),
        ("analysis.accuracy=0.05", (None, Some(0.05))),
        ("continuation.zetas=[1]", (None, None)),
    ];
    for (settings, target) in targets {
        let Analysis { gap, accuracy, .. } = desk.read(&drawn, settings).unwrap().analysis;
        assert_eq!((gap, accuracy), target, "{settings}");
    }
    desk.refuses(&drawn, "model.kind=solid", &["geometry", "extrude = 5"]);
    desk.refuses(&drawn, "geometry.extrude=2", &["3D body"]);
    desk.refuses(&drawn, "mesh.file=meshes/body.xdmf", &["remove one of the two"]);
    desk.refuses(&drawn.replace("[1, 0]", "[1,5, 0]"), "", &["line 3", "polygon.1", "decimal comma"]);
    desk.refuses(&drawn.replace("[1, 0], ", &"[1, 0], ".repeat(50_000)), "", &["limit is 50000"]);
    let arcs = [
        ("{ through = [1, 1] }, [0, 0], [1, 0]", "no start"),
        ("[0, 0], { through = [1, 1] }, { through = [1, 2] }, [1, 0]", "a corner between"),
        ("[0, 0], { through = [2, 0] }, [1, 0]", "in line"),
        ("[0, 0], { through = [1, 0] }, [1, 0]", "an end of the arc"),
        ("[0, 0], { through = [1, 1] }, [0, 0]", "circle ="),
    ];
    for (corners, cure) in arcs {
        desk.refuses(&drawn.replace("[0, 0], [1, 0]", corners), "", &["geometry.region.0.polygon.", cure]);
    }
    desk.refuses(&drawn, "geometry.revolve=361", &["geometry.revolve", "or 360"]);
    desk.refuses(&drawn, "geometry.region.0.z=[0,1]", &["region.0.z", "geometry.extrude"]);
    desk.refuses(&drawn, "geometry.region.0.circle.radius=1", &["`polygon` and `circle`"]);
}
