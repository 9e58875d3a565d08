//! A study's curve, envelope or histogram.

use output::plot::{BLUE, GREEN, GREY, RED};
use output::{Axis, Chart, Curve};
use study::{Answer, Envelope, Findings, Row, Section, Study};

/// Told apart with any colour vision.
const COLOURS: [&str; 6] = [BLUE, RED, GREEN, "#a8508a", "#8a6d00", "#222"];
const BINS: usize = 25;

/// A curve with its label, which may be empty.
type Line = (String, &'static str, Vec<[f64; 2]>);

fn chart(title: &str, [x_label, y_label]: [&str; 2], lines: Vec<Line>, has_dots: bool) -> Option<String> {
    let lines = Vec::from_iter(lines.into_iter().filter(|line| !line.2.is_empty()));
    let [x, y] = [0, 1].map(|axis| Axis::linear(lines.iter().flat_map(|line| &line.2).map(|point| point[axis])));
    let key = Vec::from_iter(lines.iter().filter(|line| !line.0.is_empty()).map(|line| (line.0.clone(), line.1)));
    let curves = Vec::from_iter(lines.into_iter().map(|(_, colour, points)| Curve { points, colour }));
    let chart = Chart { title: title.into(), x_label, y_label, x, y, curves, levels: Vec::new() };
    (!chart.curves.is_empty()).then(|| chart.render_with(&key, has_dots))
}

/// A row's two bounds, or its estimate twice.
fn ends(row: &Row) -> [Option<f64>; 2] {
    let (ends, estimate) = match &row.answer {
        None => ([row.lower_bound, row.upper_bound], row.result()),
        Some(Answer::Found(own)) => ([own.lower, own.upper], own.value),
        Some(Answer::Envelope(own)) => ([own.inner_size, own.outer_size], None),
        Some(Answer::Failure(own)) => (own.interval.map(Some), None),
    };
    if ends == [None; 2] { [estimate; 2] } else { ends }
}

/// Against the value of a key.
fn curves(rows: &[Row], key: &str) -> [Vec<[f64; 2]>; 2] {
    [0, 1].map(|end| {
        let mut points =
            Vec::from_iter(rows.iter().filter_map(|row| Some([row.values.get(key)?.as_f64()?, ends(row)[end]?])));
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        points
    })
}

/// The names of a lower and an upper curve.
fn labelled(rows: &[Row], [lower, upper]: [Vec<[f64; 2]>; 2]) -> Vec<Line> {
    match rows.iter().any(|row| row.lower_bound.or(row.upper_bound).is_some()) {
        true => vec![("upper bound".into(), RED, upper), ("lower bound".into(), GREEN, lower)],
        false => vec![("estimate".into(), BLUE, lower)],
    }
}

/// Against the last key of `vary`, for the first few values of the others and for those that govern.
fn of_sweep(study: &Study, findings: &Findings) -> Option<String> {
    let (key, count) = study.last_axis().filter(|axis| axis.1 > 1)?;
    let governs = |rows: &[Row]| rows.iter().any(|row| Some(&row.name) == findings.governing.as_ref());
    let series = findings.runs.chunks(count).enumerate().filter(|own| own.0 + 1 < COLOURS.len() || governs(own.1));
    let lines = series.zip(COLOURS).flat_map(|((_, rows), colour)| {
        let name = rows[0].name.rsplit_once(&format!(", {key}=")).map_or("", |parts| parts.0);
        let [lower, upper] = curves(rows, key);
        [(name.to_owned(), colour, lower), (String::new(), colour, upper)]
    });
    let (title, result) = match &findings.answer {
        None => ("Each run's bounds, or its estimate", findings.summary.goal.result()),
        Some(Answer::Found(found)) => ("The value that meets the target", found.key.as_str()),
        Some(Answer::Envelope(_)) => ("The sizes of the inner and the outer hull", "size of the envelope"),
        Some(Answer::Failure(_)) => ("The range of the probability, at 95 % confidence", "probability of failure"),
    };
    chart(title, [key, result], lines.collect(), true)
}

fn of_section(envelope: &Envelope, Section { axes, hulls }: &Section) -> Option<String> {
    let [inner, outer] = hulls.each_ref().map(|corners| corners.iter().chain(corners.first()).copied().collect());
    let across = (0..envelope.loads.len()).find(|axis| !axes.contains(axis)).zip(envelope.centre.as_ref());
    let title = across.map_or("The envelope".into(), |(axis, centre)| {
        format!("The envelope at {} = {}", envelope.loads[axis], base::digits::short(centre[axis], 4))
    });
    let [x, y] = axes.map(|axis| format!("factor on {}", envelope.loads[axis]));
    chart(
        &title,
        [&x, &y],
        vec![("not carried outside".into(), RED, outer), ("carried inside".into(), GREEN, inner)],
        false,
    )
}

fn histogram(rows: &[Row], name: &str, target: f64) -> Option<String> {
    let values = [0, 1].map(|end| Vec::from_iter(rows.iter().filter_map(|row| ends(row)[end])));
    let all = || values.iter().flatten().copied();
    let width = Some((all().reduce(f64::max)?.max(target) - all().reduce(f64::min)?.min(target)) / BINS as f64)
        .filter(|&own| own > 0.0)?;
    // The target is the edge of a bin.
    let bin = |value: f64| ((value - target) / width).floor() as i64;
    let outline = |values: &Vec<f64>| {
        let bins = values.iter().map(|&own| bin(own)).min().zip(values.iter().map(|&own| bin(own)).max());
        let count = |index| values.iter().filter(|&&own| bin(own) == index).count() as f64;
        let edges = bins.into_iter().flat_map(|(first, last)| first..=last + 1);
        Vec::from_iter(
            edges.flat_map(|index| [index - 1, index].map(|own| [target + index as f64 * width, count(own)])),
        )
    };
    let mut lines = labelled(rows, values.each_ref().map(outline));
    let highest = lines.iter().flat_map(|line| &line.2).map(|point| point[1]).fold(0.0, f64::max);
    lines.push(("target".into(), GREY, vec![[target, 0.0], [target, 1.05 * highest]]));
    chart("The samples, each refined only until it is decided", [name, "samples"], lines, false)
}

/// Those of the governing variant follow that of the sweep.
pub fn all(study: &Study, findings: &Findings) -> Vec<String> {
    let governing = findings.runs.iter().find(|row| Some(&row.name) == findings.governing.as_ref());
    let (rows, name) = (governing.map_or(&findings.runs, |row| &row.runs), findings.summary.goal.result());
    let mut charts = vec![of_sweep(study, findings)];
    match &findings.answer {
        Some(Answer::Found(found)) => {
            let mut lines = labelled(rows, curves(rows, &found.key));
            let span = [lines[0].2.first(), lines[0].2.last()]
                .into_iter()
                .flatten()
                .map(|point| [point[0], found.target])
                .collect();
            lines.insert(0, ("target".into(), GREY, span));
            charts.push(chart("The runs of the search", [&found.key, name], lines, true));
        }
        Some(Answer::Envelope(envelope)) => {
            charts.extend(envelope.sections.iter().map(|own| of_section(envelope, own)))
        }
        Some(Answer::Failure(failure)) => charts.push(histogram(rows, name, failure.target)),
        None => {}
    }
    charts.into_iter().flatten().collect()
}
