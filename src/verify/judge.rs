//! The order of the checks, and the verdict.

use std::path::Path;

use base::digits::significant;
use base::failure::Failure;
use model::certificate::Certificate;

use super::body::Body;
use super::check::{Fault, LARGEST_NUMBER, require, require_ordinary};
use super::curves::Faceting;
use super::describe::describe;
use super::evidence::{Evidence, Field};
use super::mechanism::Mechanism;
use super::{lower, same_problem, summary, upper};

/// The report of what was read and found to hold, and whether that is everything.
pub fn verify(directory: &Path) -> (String, Result<(), Failure>) {
    let mut report = Vec::new();
    let outcome = match super::study::read(directory) {
        Some(study) => study.verify(directory, &mut report),
        None => recheck(directory, &mut report).map(drop),
    };
    (report.join("\n"), outcome)
}

/// Gives the bounds that one run's store proves.
pub(super) fn recheck(directory: &Path, report: &mut Vec<String>) -> Result<[Option<f64>; 2], Failure> {
    let evidence = Evidence::read(directory)?;
    judge(&evidence, report).map_err(|fault| fault.in_directory(directory))?;
    // The verdict is withheld unless the summary agrees.
    let verdict = report.pop();
    report.push(summary::compare(directory, &evidence.claim)?);
    report.extend(verdict);
    Ok(evidence.claim.bracket())
}

pub fn judge(evidence: &Evidence, report: &mut Vec<String>) -> Result<(), Fault> {
    let (Evidence { claim, stress, mechanism }, degrees) = (evidence, evidence.degrees()?);
    let lower_body = stress.as_ref().map(|field| Body::new(&claim.model, &field.mesh)).transpose()?;
    let upper_body = mechanism.as_ref().map(|field| Body::new(&claim.model, &field.mesh)).transpose()?;
    let bodies = || upper_body.iter().chain(&lower_body);
    report.extend(bodies().next().map(describe));
    if let (Some(lower_body), Some(upper_body)) = (&lower_body, &upper_body) {
        same_problem::check(lower_body, upper_body)?;
    }
    check_numbers(claim)?;

    let (mut allowances, mut largest_stress) = (Vec::new(), 0.0);
    if let (Some(lower), Some(body), Some(Field { table, .. })) = (claim.lower, &lower_body, stress) {
        let carried = claim.carried.ok_or(Fault::Damaged("it does not say what its stress carries".into()))?;
        let found = lower::check(body, table, &claim.pieces[0], degrees.stress, claim.goal, carried, lower)?;
        report.push(found.report);
        allowances.push(format!("{:.1e} of the stress's bound allowed for residuals", found.allowance));
        largest_stress = found.largest_stress;
    }
    if let (Some(upper), Some(body), Some(Field { table, .. })) = (claim.upper, &upper_body, mechanism) {
        let allowance = claim.pressure_allowance;
        let pressures =
            upper::Pressures { allowance, largest_stress: claim.allowance_follows_stress.then_some(largest_stress) };
        let mechanism = Mechanism::read(body, table, &claim.pieces[1], degrees.mechanism, &claim.motions)?;
        report.push(upper::check(&mechanism, claim.goal, upper, &pressures)?);
        allowances.push(format!("a pressure of at least {allowance:.1e} allowed for misses of the flow rule"));
    }
    if let (Some(lower), Some(upper)) = (claim.lower, claim.upper) {
        require(lower <= upper, "the bracket", || format!("its lower end, {lower}, is above its upper end, {upper}"))?;
    }
    report.push(closing_line(claim, &allowances, Faceting::of(bodies())));
    Ok(())
}

fn check_numbers(claim: &Certificate) -> Result<(), Fault> {
    let ends: Vec<f64> = [claim.carried, claim.lower, claim.upper].into_iter().flatten().collect();
    require_ordinary(&ends, || "the bracket".into())?;
    require_ordinary(&[claim.pressure_allowance], || "the pressure allowance".into())?;
    let can_divide = ends.iter().all(|&reduction| reduction >= 1.0 / LARGEST_NUMBER);
    require(!claim.goal.reduces_strength() || can_divide, "numbers", || "a factor of safety is not positive".into())
}

fn closing_line(claim: &Certificate, allowances: &[String], faceting: Faceting) -> String {
    let (name, [lower, upper]) = (claim.goal.result(), claim.bracket());
    let end = |bound: Option<f64>, round| bound.map_or("unknown".to_owned(), |value| significant(value, 6, round));
    let (lower, upper) = (end(lower, f64::floor), end(upper, f64::ceil));
    let mut curves = String::new();
    for (part, distance) in [("Its facets", faceting.facets), ("The rims of its loads and supports", faceting.rims)] {
        if distance > 0.0 {
            curves += &format!(" {part} are up to {} from the curves.", significant(distance, 3, f64::ceil));
        }
    }
    let body = if curves.is_empty() { "this body" } else { "the faceted body" };
    format!(
        "Verified: the {name} of {body} lies in [{lower}, {upper}], checked with {}.{curves}",
        allowances.join(" and ")
    )
}
