//! What a study has found, for the closing message and the report. Only what follows from bounds is called proved.

use base::digits::{percent, short, significant};
use job::{Job, WaterSource};
use model::record::{Status, Summary};
use report::{Answer as Words, Standing};
use study::{Answer, Envelope, Findings, Found, Probability};

const DIGITS: i32 = 5;

fn outwards(lower: f64, upper: f64) -> String {
    format!("{} to {}", significant(lower, DIGITS, f64::floor), significant(upper, DIGITS, f64::ceil))
}

fn words(name: &'static str, headline: Option<String>, is_proved: bool, sentences: Vec<String>) -> Words {
    let (standing, badge) = if is_proved {
        (Standing::Bounded, "From lower and upper bounds")
    } else {
        (Standing::Estimated, "Not proved")
    };
    Words { name, headline: headline.unwrap_or("No result".into()), standing, badge: badge.into(), sentences }
}

fn of_worst(summary: &Summary) -> Words {
    let (name, bracket) = (summary.goal.result(), summary.lower_bound.zip(summary.upper_bound));
    let result = summary.limit.or(summary.factor_of_safety).map(|own| significant(own, DIGITS, f64::round));
    let proved = bracket.map(|(lower, upper)| outwards(lower, upper));
    let mut sentences = Vec::from_iter(
        proved.iter().map(|range| format!("The worst {name} of all runs is proved to lie from {range}.")),
    );
    if proved.is_none() {
        sentences.extend(result.iter().map(|own| format!("The worst {name} of all runs is estimated at {own}.")));
    }
    words("The worst of all runs", proved.or(result), bracket.is_some(), sentences)
}

fn of_found(name: &str, Found { key, target, value, lower, upper, .. }: &Found) -> Words {
    let (value, proved) = (value.map(|own| significant(own, DIGITS, f64::round)), lower.zip(*upper));
    let mut sentences =
        Vec::from_iter(value.iter().map(|value| format!("The {name} is {target} at about {key} = {value}.")));
    let range = proved.map(|(lower, upper)| outwards(lower, upper));
    sentences.push(match &range {
        Some(range) => format!("The bounds prove that it passes {target} within {key} = {range}."),
        None => "The bounds do not prove an interval for that.".into(),
    });
    words(
        "The value that meets the target",
        range.or(value).map(|own| format!("{key} = {own}")),
        proved.is_some(),
        sentences,
    )
}

fn of_envelope(Envelope { loads, inner, inner_size, outer_size, gap, .. }: &Envelope) -> Words {
    let (size, names) = (if loads.len() == 2 { "area" } else { "volume" }, loads.join(", "));
    let range = inner_size.zip(*outer_size).map(|(inner, outer)| outwards(inner, outer));
    let sentences = [
        inner_size.map(|_| format!("All factors on {names} within the inner hull of {} corners are proved to be carried.", inner.len())),
        range.as_ref().zip(*gap).map(|(range, gap)| {
            format!("None outside the outer hull is. The two are at most {} apart, and the envelope's {size} lies from {range}.", percent(gap))
        }),
    ];
    let headline = gap.map(|gap| format!("{names}: within {}", percent(gap)));
    words("Envelope of the carried loads", headline, range.is_some(), sentences.into_iter().flatten().collect())
}

fn of_failure(summary: &Summary, own: &Probability) -> Words {
    let Probability { samples, target, lower, upper, estimate, interval: [least, most], has_bounds } = *own;
    let count = |share: f64| (share * samples as f64).round();
    let in_per_cent = |share: f64, round| if share > 0.0 { significant(100.0 * share, 3, round) } else { "0".into() };
    let range = format!("{} to {} %", in_per_cent(least, f64::floor), in_per_cent(most, f64::ceil));
    let side = if summary.goal.seeks_least() { "of at least" } else { "under" };
    let counts = match has_bounds {
        true => format!(
            "{} are proved to fail and {} to stand, and {} are undecided",
            count(lower),
            count(1.0 - upper),
            count(upper - lower)
        ),
        false => format!("{} fail by their estimates or have none. None is proved to stand", count(estimate)),
    };
    let sentences = vec![
        format!(
            "A sample fails with a {} {side} {}. Of {samples} samples, {counts}.",
            summary.goal.result(),
            short(target, 15)
        ),
        format!("With 95 % confidence, the probability of failure is {range}."),
    ];
    words("Probability of failure", Some(range), has_bounds, sentences)
}

/// What a proof takes for granted.
fn provisos(job: &Job, summary: &Summary) -> impl Iterator<Item = String> {
    let of_curves = summary.faceting.map(|own| {
        format!(
            "They are checked for straight facets, and widened for the curves by an estimate of up to {}.",
            percent(own.widening)
        )
    });
    let has_seepage = job.ground.water.as_ref().is_some_and(|own| matches!(own.source, WaterSource::Seepage(..)));
    let of_seepage =
        has_seepage.then(|| "They are for the computed pore pressure, whose own error they leave out.".into());
    let note = summary.bounds_note.clone().unwrap_or("These bounds are for associated flow.".into());
    [note].into_iter().chain(of_curves).chain(of_seepage)
}

pub fn answer(job: &Job, Findings { summary, governing, answer, runs, .. }: &Findings) -> Words {
    let mut words = match answer {
        None => of_worst(summary),
        Some(Answer::Found(found)) => of_found(summary.goal.result(), found),
        Some(Answer::Envelope(envelope)) => of_envelope(envelope),
        Some(Answer::Failure(failure)) => of_failure(summary, failure),
    };
    if words.standing == Standing::Bounded {
        words.sentences.extend(provisos(job, summary));
    } else if !summary.adapt {
        let caution = "That is for the job's own mesh, and may lie far on the unsafe side. For a number to design with, \
                       add --set analysis.adapt=true";
        words.sentences.push(caution.into());
    }
    if let Some(name) = governing {
        let finished = runs.iter().filter(|row| !matches!(row.status, Status::Failed | Status::Interrupted)).count();
        let among = if finished < runs.len() {
            format!("the {finished} runs that finished")
        } else {
            format!("{finished} runs")
        };
        words.sentences.insert(0, format!("Of {among}, {name:?} governs."));
    }
    if let Some(message) = &summary.message {
        words.sentences.insert(0, format!("{:?}: {message}.", summary.status));
        let (headline, badge) = match summary.status {
            Status::Collapsed => ("A run collapses", "Capacity exceeded"),
            Status::Unbounded => ("No finite limit found", "Unbounded"),
            Status::Interrupted => ("No result yet", "The study was interrupted"),
            Status::Failed | Status::Converged => ("Incomplete", "The study failed"),
        };
        words = Words { headline: headline.into(), standing: Standing::Missing, badge: badge.into(), ..words };
    }
    words
}
