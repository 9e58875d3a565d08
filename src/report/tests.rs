use model::record::{Status, Summary};

use super::answer::{Answer, Standing};

fn words(summary: &Summary) -> (Standing, String) {
    let Answer { headline, standing, badge, sentences, .. } = Answer::new(summary);
    (standing, format!("{headline} | {badge} | {}", sentences.join(" ")))
}

fn converged() -> Summary {
    Summary { status: Status::Converged, limit: Some(1.3), mesh_limit: Some(1.3), ..Summary::new() }
}

#[test]
fn only_a_lower_bound_is_called_safe() {
    for summary in [converged(), Summary { mesh_error: Some(0.01), ..converged() }] {
        let (standing, text) = words(&summary);
        assert!(standing == Standing::Estimated && text.contains("not a bound") && !text.contains("safe"), "{text}");
    }
    let (standing, text) = words(&Summary { lower_bound: Some(1.199_99), upper_bound: Some(1.210_01), ..converged() });
    assert!(standing == Standing::Bounded && text.starts_with("1.1999 to 1.2101") && !text.contains("1.3"), "{text}");
}

#[test]
fn a_run_that_did_not_converge_leads_with_no_number() {
    for status in [Status::Failed, Status::Interrupted, Status::Unbounded, Status::Collapsed] {
        let answer = Answer::new(&Summary { status, lower_bound: Some(1.1), upper_bound: Some(1.2), ..converged() });
        assert!(answer.standing == Standing::Missing && !answer.headline.contains(char::is_numeric), "{status:?}");
    }
}

#[test]
fn a_bracket_that_reaches_below_one_says_so() {
    let of = |lower, upper| words(&Summary { lower_bound: Some(lower), upper_bound: Some(upper), ..converged() }).1;
    assert!(of(0.98, 0.99).contains("does not carry") && of(0.99, 1.01).contains("not shown"));
    assert!(!of(1.01, 1.02).contains("below 1"));
}
