//! From what the solves found to the summary's keys.

use crate::adapt::{Name, Quantity, Question, Rounds};
use crate::solve::{Ending, Halt, PER_LOAD, PER_RESIDUAL, Progress};
use base::digits::significant;
use job::{Analysis, Continuation, Goal, Job, Order, Strength};
use model::Model;
use model::record::{Faceting, LeastLoad, Reactions, Status, Summary, gap_of};

pub fn of_own_mesh(summary: &mut Summary, progress: Progress) {
    let sense = summary.goal.sense();
    (summary.mesh_limit, summary.limit_error) = progress.limit.map(|limit| (sense * limit.value, limit.error)).unzip();
    summary.zeta_elastic = progress.scales.and_then(|scales| scales.first_yield);
    (summary.zeta_proportional, summary.path) = (progress.zeta_proportional, progress.path);
}

pub fn of_reactions(summary: &mut Summary, reactions: Option<Reactions>) {
    summary.members = reactions.as_ref().map(|own| own.members.clone());
    summary.diagrams = reactions.as_ref().map(|own| own.diagrams.clone()).unwrap_or_default();
    (summary.reactions_at, summary.reactions) = reactions.map(|own| (own.at, own.list)).unzip();
}

pub fn of_bounds(summary: &mut Summary, model: &Model, bracket: [Option<f64>; 2]) {
    let [lower, upper] = summary.goal.bracket(bracket);
    (summary.lower_bound, summary.upper_bound) = (lower, upper);
    summary.gap = gap_of([lower, upper]);
    let is_davis = |strength: Strength| strength.soil().is_some_and(|soil| soil.dilation_angle < soil.friction_angle);
    let of_davis = model.materials.iter().enumerate().filter(|(_, material)| is_davis(material.strength));
    let of_davis = Vec::from_iter(of_davis.map(|(index, _)| format!("material.{index}"))).join(", ");
    let is_moved = summary.simplification.as_ref().is_some_and(|own| own.distance > 0.0);
    let body = if is_moved { "the simplified body, not the surveyed one, and for " } else { "" };
    summary.bounds_note = lower.or(upper).map(|_| {
        let flow = if of_davis.is_empty() { String::new() } else { format!(", with Davis's equivalent material in place of {of_davis}") };
        format!(
            "These bounds are for {body}associated flow{flow}. They are checked in floating point: the stress allows for {PER_RESIDUAL} times its residuals, \
             and the mechanism for misses of the flow rule at {PER_LOAD} times the loads."
        )
    });
}

pub fn of_rounds(summary: &mut Summary, model: &Model, analysis: &Analysis, rounds: &Rounds, least: Option<LeastLoad>) {
    if let Some(LeastLoad { value, ends }) = least {
        (summary.least_load, summary.least_load_interval) = (Some(value), Some(ends));
    }
    let refined = [(Quantity::Lower, analysis.gap), (Quantity::Estimate, analysis.accuracy)]
        .into_iter()
        .filter(|own| own.1.is_some());
    if let Some(reactions) =
        refined.filter_map(|own| rounds.get(Name::own(Question::Job, own.0))?.history.reactions.clone()).next()
    {
        of_reactions(summary, Some(reactions));
    }
    if analysis.bounds {
        of_bounds(summary, model, rounds.bracket(Question::Job));
        let facetings =
            rounds.lower.iter().chain(&rounds.upper).map(|bound| bound.faceting).filter(|own| own.distance > 0.0);
        summary.faceting = facetings
            .reduce(|a, b| Faceting { distance: a.distance.max(b.distance), widening: a.widening.max(b.widening) });
        summary.rounds = rounds.brackets.clone();
    }
    if let Some(simplification) = &mut summary.simplification {
        let of = |quantity| rounds.get(Name::own(Question::Job, quantity))?.history.survey_error;
        simplification.error = of(Quantity::Estimate).or(of(Quantity::Upper));
    }
    summary.estimates = if analysis.accuracy.is_some() { rounds.estimates.clone() } else { Vec::new() };
}

/// Sets the status, and the limit if the job has one.
pub fn conclude(summary: &mut Summary, outcome: &Result<Ending, Halt>, model: &Model, job: &Job) {
    let (analysis, has_listed_points) = (&job.analysis, job.continuation != Continuation::Adaptive);
    (summary.status, summary.message) = status(outcome, model, analysis.goal, summary.mesh_limit);
    if let Ok(Ending::FixedLoadsCollapse(share)) = outcome {
        summary.fixed_load_share = *share;
    }
    if let Some(index) = job.ground.first_nonassociated() {
        let [holds, lacks] = if analysis.goal.seeks_least() { ["lower", "upper"] } else { ["upper", "lower"] };
        let text = format!(
            "interface.{index} dilates by less than its friction angle, so the result is an estimate. Only the {holds} \
             bound holds, which is that of joints that dilate fully; there is no {lacks} bound. Where the ground \
             confines a joint, its normal force is not unique, and the estimate may be near that bound"
        );
        tracing::warn!("{text}");
        summary.bounds_note = Some(text + ".");
    }
    let estimate = summary.estimates.last().and_then(|last| last.extrapolated.zip(last.error));
    let bracket = summary.lower_bound.map(|lower| lower.max(0.0)).zip(summary.upper_bound);
    let of_surveys = summary.simplification.as_ref().and_then(|own| own.error).unwrap_or(0.0);
    let middle = bracket.map(|(lower, upper)| (lower.midpoint(upper), (upper - lower) / (upper + lower) + of_surveys));
    let of_body = match estimate {
        Some((value, error)) => {
            let [lower, upper] = [summary.lower_bound.unwrap_or(f64::MIN), summary.upper_bound.unwrap_or(f64::MAX)];
            Some((value.max(lower).min(upper), error))
        }
        None => middle.filter(|_| analysis.gap.is_some() || (summary.mesh_limit.is_none() && !has_listed_points)),
    };
    let limit = match (outcome, of_body) {
        (Ok(Ending::Converged), Some((value, error))) => {
            (summary.mesh_error, summary.limit_error) = (Some(error), Some(error));
            Some(value)
        }
        (Ok(Ending::Converged | Ending::PastLimit(_)), _) if !analysis.has_target() => summary.mesh_limit,
        (Ok(Ending::StandsAlone), _) => Some(0.0),
        _ => None,
    };
    if analysis.goal.seeks_least() {
        summary.least_load = limit;
    }
    if summary.status != Status::Converged {
        of_reactions(summary, None);
    }
    summary.limit_error = summary.limit_error.filter(|_| limit.is_some());
    *(if summary.goal.reduces_strength() { &mut summary.factor_of_safety } else { &mut summary.limit }) = limit;
}

fn status(outcome: &Result<Ending, Halt>, model: &Model, goal: Goal, limit: Option<f64>) -> (Status, Option<String>) {
    let (status, message) = match outcome {
        Ok(Ending::Converged | Ending::StandsAlone) => return (Status::Converged, None),
        Ok(Ending::Unbounded) => {
            let locking =
                if model.order == Order::Linear { "the linear elements lock" } else { "a mesh too coarse to form one" };
            let cause = "the supports and materials allow no mechanism that it drives";
            (Status::Unbounded, format!("this load has no finite limit on this mesh: {cause}, or {locking}"))
        }
        Ok(Ending::FixedLoadsCollapse(share)) => {
            let carried =
                |share: f64| format!("; this mesh carries {} % of them", significant(100.0 * share, 4, f64::round));
            (
                Status::Collapsed,
                format!(
                    "the fixed loads alone exceed the capacity, and no multiple of the scaled ones was found to help{}",
                    share.map(carried).unwrap_or_default()
                ),
            )
        }
        Ok(Ending::NoCapacity) if goal.reduces_strength() => {
            let least = crate::solve::LEAST_SAFETY;
            let message = "the body does not carry its loads even with far greater strengths";
            (Status::Collapsed, format!("{message}; the factor of safety is below {least}"))
        }
        Ok(Ending::NoCapacity) => {
            (Status::Collapsed, "the body carries no part of the scaled load; the limit is zero".to_owned())
        }
        Ok(Ending::PastLimit(zeta)) => (
            Status::Collapsed,
            format!("ζ = {zeta} exceeds this mesh's limit of {}", significant(limit.unwrap_or(0.0), 6, f64::round)),
        ),
        Err(Halt::Failed(failure) | Halt::GaveUp(failure)) => (Status::Failed, failure.to_string()),
        Err(Halt::Interrupted(reason)) => (Status::Interrupted, format!("{reason}; continue with --resume")),
    };
    (status, Some(message))
}
