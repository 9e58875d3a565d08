//! The answer, and how far to trust it. Only a lower bound is ever called safe.

use base::digits::{percent, significant};
use job::Goal;
use model::record::{Faceting, Status, Summary};

const DIGITS: i32 = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Bounded,
    Estimated,
    Missing,
}

pub struct Answer {
    pub name: &'static str,
    pub headline: String,
    pub standing: Standing,
    /// A few words beside the headline.
    pub badge: String,
    pub sentences: Vec<String>,
}

pub fn rounded(value: f64) -> String {
    significant(value, DIGITS, f64::round)
}

/// Rounded outward, so that the digits shown are bounds too.
pub fn bounds(summary: &Summary) -> [Option<String>; 2] {
    let shown = |bound: Option<f64>, round| Some(significant(bound?, DIGITS, round));
    [shown(summary.lower_bound, f64::floor), shown(summary.upper_bound, f64::ceil)]
}

fn of_bounds(summary: &Summary) -> Vec<String> {
    let ([lower, upper], is_reduction) = (bounds(summary), summary.goal.reduces_strength());
    let state = |factor: &str| match is_reduction {
        true => format!("its loads with the strengths divided by {factor}"),
        false => format!("{factor} times the scaled loads"),
    };
    let is_least = summary.goal.seeks_least();
    let (side, safe, failing) = if is_least { ("upper", upper, lower) } else { ("lower", lower, upper) };
    let safe = safe.map(|safe| {
        format!("The {side} bound is on the safe side: a stress field shows that the model carries {}.", state(&safe))
    });
    let failing = failing.map(|upper| format!("A mechanism shows that it collapses under {}.", state(&upper)));
    if safe.is_none() && failing.is_none() {
        return Vec::new();
    }
    let mut sentences = vec![Vec::from_iter(safe.into_iter().chain(failing)).join(" ")];
    if is_least {
        let is_short = summary.lower_bound.is_some_and(|lower| lower > 1.0);
        sentences.extend(is_short.then(|| "The factor is above 1: the loads as given do not hold the model.".into()));
    } else if summary.upper_bound.is_some_and(|upper| upper < 1.0) {
        sentences.push("The factor is below 1: the model does not carry its loads as given.".into());
    } else if summary.lower_bound.is_some_and(|lower| lower < 1.0) {
        sentences
            .push("The lower bound is below 1, so it is not shown that the model carries its loads as given.".into());
    }
    sentences.extend(summary.faceting.map(|Faceting { distance, widening }| {
        let (distance, widening) = (significant(distance, 2, f64::ceil), percent(widening));
        format!(
            "The boundary is curved. The bounds are checked for straight facets up to {distance} from it, and widened for \
             that by {widening}, which is an estimate."
        )
    }));
    let is_moved = summary.simplification.as_ref().is_some_and(|own| own.distance > 0.0);
    sentences.extend(is_moved.then(|| "The bounds are those of the simplified body, not of the surveyed one.".into()));
    let of_seepage = "The bounds are for the computed pore pressure, whose own error they leave out.";
    sentences.extend(summary.discharge.map(|_| of_seepage.into()));
    sentences
}

impl Answer {
    pub fn new(summary: &Summary) -> Self {
        let mut answer = Self::of_solved_body(summary);
        answer.sentences.extend(summary.simplification.iter().map(|own| own.sentence()));
        answer
    }

    fn of_solved_body(summary: &Summary) -> Self {
        let name = match summary.goal {
            Goal::LimitLoad => "Limit load factor",
            Goal::StrengthReduction => "Factor of safety",
            Goal::LeastLoad => "Least load factor",
        };
        let answer = |headline: &str, standing, badge: &str, sentences| Self {
            name,
            headline: headline.into(),
            standing,
            badge: badge.into(),
            sentences,
        };
        let unfinished = |headline, badge, rest: Vec<String>| {
            let reason = summary.message.iter().map(|message| format!("Reason: {message}."));
            answer(headline, Standing::Missing, badge, reason.chain(rest).collect())
        };
        let so_far = || {
            let found = of_bounds(summary);
            Vec::from_iter(
                (!found.is_empty()).then(|| "The bounds found so far still hold.".to_owned()).into_iter().chain(found),
            )
        };
        match (summary.status, bounds(summary), summary.limit.or(summary.factor_of_safety), summary.mesh_error) {
            (Status::Failed, ..) => unfinished("No result", "The run failed", so_far()),
            (Status::Interrupted, ..) => unfinished("No result yet", "The run was interrupted", so_far()),
            (Status::Collapsed, ..) => unfinished("The model collapses", "Capacity exceeded", Vec::new()),
            (Status::Unbounded, ..) => unfinished(
                "No finite limit found",
                "Unbounded",
                vec!["This does not show that the structure stands. Check the supports and the loads below.".into()],
            ),
            (Status::Converged, [Some(lower), Some(upper)], ..) => {
                let badge = format!("Lower and upper bound, {} apart", percent(summary.gap.unwrap_or(0.0)));
                answer(&format!("{lower} to {upper}"), Standing::Bounded, &badge, of_bounds(summary))
            }
            (Status::Converged, _, Some(limit), Some(error)) => {
                let caution = "This is extrapolated from displacement solutions on ever finer meshes, which tend to be too \
                    strong. Its error is itself an estimate, and the body may be weaker.";
                let advice = summary.bounds_note.as_deref().unwrap_or("For bounds, set analysis.gap.");
                let headline = format!("{} ± {}", significant(limit, DIGITS - 1, f64::round), percent(error));
                answer(&headline, Standing::Estimated, "An estimate, not a bound", vec![format!("{caution} {advice}")])
            }
            (Status::Converged, _, Some(0.0), None) if summary.goal.seeks_least() && summary.adapt => {
                answer("0", Standing::Estimated, "No load is needed", Vec::new())
            }
            (Status::Converged, _, Some(limit), None) => {
                let caution = "This is the limit of the job's own mesh. The body may be far weaker, so \
                               do not design with it. Run the job with --set analysis.adapt=true to refine the mesh.";
                answer(&rounded(limit), Standing::Estimated, "Of this mesh only, not a bound", vec![caution.into()])
            }
            (Status::Converged, ..) => {
                let end = summary.path.last().map(|last| {
                    format!(
                        "The path ends as asked, at a factor of {} on this mesh. The body may fail below that.",
                        rounded(last.zeta)
                    )
                });
                answer("No limit was sought", Standing::Estimated, "A path only", Vec::from_iter(end))
            }
        }
    }
}
