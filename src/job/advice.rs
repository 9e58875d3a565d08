//! What a key or keyword that the job cannot have was probably meant to be. No advice is better than advice that
//! gives another model, so a doubtful guess is left out.

use super::selection::AXIS_NAMES;

/// A key or keyword, the names that textbooks and other programs have for it, and what to mind when changing over.
/// The names are in lower case, without `_`, `-` or spaces.
const OTHER_NAMES: &[(&str, &str, &str)] = &[
    ("young", "e emod emodulus modulus elasticmodulus elasticitymodulus modulusofelasticity stiffness", ""),
    ("poisson", "nu ν v pr", ""),
    ("unit_weight", "rho ρ dens massdensity", "a weight per volume: the density times g; or `density`, for a spin"),
    ("spin", "centrif centrifugal rotation omega", "as in spin = { speed = 314 }"),
    ("speed", "omega ω angularvelocity rpm", "in radians per unit of time"),
    ("unit_weight", "weight selfweight specificweight γ gammaunsat gammadry bulkunitweight", ""),
    ("cohesion", "c c' coh ceff cref cprime", ""),
    ("cohesion", "cu su undrainedshearstrength undrainedstrength shearstrength", "with friction_angle = 0"),
    ("friction_angle", "phi phi' φ ϕ fi phieff phiprime angleoffriction internalfriction", "in degrees"),
    ("friction_angle", "mu μ frictioncoefficient tanphi", "in degrees: the arc tangent of the coefficient"),
    ("dilation_angle", "psi ψ dilatancy dilatancyangle", "in degrees"),
    ("yield_stress", "fy sy sigy sigmay σy sigma0 yieldstrength", ""),
    ("saturated_unit_weight", "gammasat γsat saturatedweight wetunitweight", ""),
    ("tensile_strength", "tensioncutoff cutoff ft sigmat capacity strength", ""),
    ("compressive_strength", "ucs sigci sigmaci σci", "of the intact rock"),
    ("permeability", "k ks conductivity hydraulicconductivity", ""),
    ("table", "level phreatic phreaticline piezometricline watertable", ""),
    ("centre", "center pivot", ""),
    ("interface", "joint contact", ""),
    ("reinforcement", "nail anchor bar geotextile geogrid", ""),
    ("plate", "beam wall sheetpile lining shell slab", ""),
    ("pile_row", "pile piles embeddedbeam embeddedbeamrow dowel", ""),
    ("strut", "prop tie fixedendanchor nodetonodeanchor", ""),
    ("plastic_moment", "mp moment momentcapacity bendingstrength", ""),
    ("axial_strength", "np squashload", ""),
    ("criterion", "type kind model law yieldcriterion failurecriterion", ""),
    ("region", "boundary group name tag set elset domain physical volume surface cells", ""),
    ("boundary", "region group tag set nset surface face edge nodes physical on at where", ""),
    ("fix", "fixed dof dofs components direction directions type constrain", ""),
    ("scaled", "fixed constant dead", "false for a fixed load"),
    ("gravity", "g bodyforce selfweight acceleration", "a direction such as [0, -1], which multiplies unit_weight"),
    ("pressure", "p surcharge", ""),
    ("file", "path name mesh input", ""),
    ("kind", "type analysis dimension dim", ""),
    ("order", "degree p", ""),
    ("type", "kind mode goal", ""),
    ("tolerance", "tol rtol", ""),
    ("time_limit", "walltime maxtime timeout", ""),
    ("material", "soil layer", ""),
    ("support", "boundary boundaries bc bcs boundarycondition boundaryconditions constraint constraints", ""),
    ("von_mises", "mises vm j2 hubermises", ""),
    ("mohr_coulomb", "mc coulomb", ""),
    ("drucker_prager", "dp", ""),
    ("elastic", "linearelastic", ""),
    ("solid", "3d", ""),
    ("strength_reduction", "srm ssr ssrm fos safety factorofsafety safetyfactor phicreduction", ""),
    ("limit_load", "collapse collapseload limitanalysis", ""),
];

/// Keys of other programs that have no counterpart, and what to do without them.
const WITHOUT_COUNTERPART: &[(&str, &str)] = &[
    (
        "displacement",
        "a displacement cannot be prescribed: a support holds components at zero, and a load gives a force.",
    ),
    ("units", "nothing is converted, so give all numbers in one consistent set of units and remove the key."),
];

fn squeezed(word: &str) -> String {
    word.chars().take(100).filter(|letter| !"_- ".contains(*letter)).flat_map(char::to_lowercase).collect()
}

/// The candidate that `word` most likely misspells or shortens, unless another is as likely.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const SHORTEST_STEM: usize = 3;
    let word = squeezed(word);
    let length = word.chars().count();
    let slips = |name: &'a str| {
        let other = squeezed(name);
        let edits = strsim::damerau_levenshtein(&word, &other);
        let is_stem = length >= SHORTEST_STEM && other.starts_with(&word);
        (edits <= length / 3 || is_stem).then_some((if is_stem { edits.min(1) } else { edits }, name))
    };
    let scored: Vec<_> = candidates.into_iter().filter_map(slips).collect();
    let &(fewest, best) = scored.iter().min()?;
    scored.iter().all(|&(edits, name)| edits > fewest || name == best).then_some(best)
}

/// The one of `known` that other programs call `word`, and what to mind.
fn translated(word: &str, known: &[&str]) -> Option<(&'static str, &'static str)> {
    let word = squeezed(word);
    let row = OTHER_NAMES.iter().find(|row| known.contains(&row.0) && row.1.split(' ').any(|name| name == word))?;
    Some((row.0, row.2))
}

/// A sentence on a key that is none of `known`.
pub fn for_key(key: &str, known: &[&str], home: Option<String>) -> String {
    // As in `youngs_modulus` and `poisson_ratio`.
    let lengthened = || known.iter().copied().find(|name| squeezed(key).starts_with(&squeezed(name)));
    if let Some((name, note)) = translated(key, known) {
        format!("did you mean `{name}`{}{note}?", if note.is_empty() { "" } else { ", " })
    } else if let Some(home) = home {
        format!("it belongs {home}.")
    } else if let Some((_, cure)) = WITHOUT_COUNTERPART.iter().find(|row| row.0 == key) {
        (*cure).to_owned()
    } else if let Some(near) = nearest(key, known.iter().copied()).or_else(lengthened) {
        format!("did you mean `{near}`?")
    } else {
        "correct or remove it.".to_owned()
    }
}

pub fn for_keyword<'a>(word: &str, known: &[&'a str]) -> Option<&'a str> {
    translated(word, known).map(|found| found.0).or_else(|| nearest(word, known.iter().copied()))
}

/// How to write the `fix` that `word` describes.
pub fn for_fix(word: &str) -> Option<String> {
    let word = squeezed(word);
    let advice = match word.as_str() {
        "all" | "both" | "full" | "fix" | "fixed" | "clamp" | "clamped" | "encastre" | "pin" | "pinned" => {
            r#"to hold every component, write ["x", "y"] in 2D or ["x", "y", "z"] in 3D"#
        }
        "n" | "roller" | "rollers" | "slide" | "sliding" | "slip" | "smooth" | "frictionless" | "symmetry"
        | "symmetric" | "xsymm" | "ysymm" | "zsymm" => r#"for a roller or a plane of symmetry, write "normal""#,
        "r" | "ur" | "radial" => r#"the radius of an axisymmetric model is "x"; on a round face, write "normal""#,
        "rx" | "ry" | "rz" | "ur1" | "ur2" | "ur3" | "rotation" => {
            "the nodes of a solid have no rotations; to clamp a face, hold all of its components"
        }
        _ => {
            // As in "xy", "x, y", "ux uy" and "U1,U2".
            let letters: Vec<char> = word.chars().filter(|letter| !"ud,;+&".contains(*letter)).collect();
            let axis = |letter: &char| "xyz123".find(*letter).map(|place| AXIS_NAMES[place % 3]);
            let axes: Option<Vec<_>> = letters.iter().map(axis).collect();
            return match axes {
                Some(axes) if (1..=3).contains(&axes.len()) => Some(format!("to hold these, write {axes:?}")),
                _ => nearest(&word, ["normal"]).map(|word| format!("did you mean {word:?}?")),
            };
        }
    };
    Some(advice.to_owned())
}

/// What to do with a `key` of another criterion, beside one that takes `used`.
pub fn for_strength_key(key: &str, used: &[&str]) -> &'static str {
    match key {
        "gamma" => "if it is the weight per volume, call it `unit_weight`",
        "cohesion" if used.contains(&"yield_stress") => {
            "Tresca's yield_stress is twice the cohesion; or choose \"mohr_coulomb\""
        }
        _ => "remove it or change the criterion",
    }
}
