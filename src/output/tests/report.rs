use std::fs;

use model::record::{PathPoint, Round, Status, Summary};
use partition::Comm;

use super::support::{fresh_directory, names_in};
use crate::plot;

fn point(alpha: f64) -> PathPoint {
    PathPoint { alpha, zeta: 1.0458 * alpha / alpha.hypot(60.0), newton: 4, krylov: 19, ..PathPoint::default() }
}

fn bracketed() -> Summary {
    let round = |cells, lower, upper| Round { cells, lower, upper: Some(upper), seconds: 1.0 };
    Summary {
        status: Status::Converged,
        limit: Some(1.0458),
        lower_bound: Some(1.037_199),
        upper_bound: Some(1.041_101),
        gap: Some(0.003_762),
        zeta_elastic: Some(0.4),
        zeta_proportional: Some(0.76),
        path: (0..14).map(|step| point(26.0 * 2f64.powi(step))).collect(),
        rounds: vec![round(900, None, 1.08), round(2100, Some(1.01), 1.055), round(9000, Some(1.037_199), 1.041_101)],
        seconds: vec![("total".to_owned(), 0.4), ("mesh".to_owned(), 0.1)],
        ..Summary::new()
    }
}

/// The heights and words of all text in a well-formed picture.
fn labels(svg: &str) -> Vec<(f64, String)> {
    assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
    let document = roxmltree::Document::parse(svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| (node.attribute("y").unwrap().parse().unwrap(), node.text().unwrap().to_owned())).collect()
}

#[test]
fn the_path_reads_back_exactly_after_every_step() {
    let (comm, (scratch, directory)) = (Comm::solo(), fresh_directory());
    let path: Vec<_> = (1..=3000).map(|step| point(f64::from(step) / 7e9)).collect();
    let mut table = crate::PathTable::default();
    // Long enough for the spare copy to take turns; then shorter, as after a resume.
    for length in [0, 1, 2, 2990, 2991, 2992, 2992, 2995, 3000, 2000, 2001] {
        table.write(&comm, &directory, &path[..length]).unwrap();
        let text = fs::read_to_string(scratch.path().join("path.csv")).unwrap();
        assert!(text.starts_with("alpha,zeta,"));
        let read = |row: &str| row.split(',').take(2).map(|value| value.parse().unwrap()).collect::<Vec<f64>>();
        assert!(text.lines().skip(1).map(read).eq(path[..length].iter().map(|point| [point.alpha, point.zeta])));
    }
    drop((table, directory));
    assert_eq!(names_in(scratch.path()), ["limitload-files.txt", "path.csv"]);
}

#[test]
fn the_summary_has_the_keys_of_format_2() {
    let (scratch, directory) = fresh_directory();
    crate::write_summary(&Comm::solo(), &directory, &bracketed()).unwrap();
    let read = |text: &str| serde_json::from_str::<serde_json::Map<_, _>>(text).unwrap();
    let written = read(&fs::read_to_string(scratch.path().join("summary.json")).unwrap());
    let expected = read(
        r#"{ "format": 2, "status": "converged", "limit": 1.0458, "factor_of_safety": null, "lower_bound": 1.037199,
             "upper_bound": 1.041101, "zeta_elastic": 0.4, "zeta_proportional": 0.76, "cells": 0, "unknowns": 0,
             "ranks": 0, "subdomains": 0, "newton": 0, "krylov": 0, "krylov_max": 0,
             "seconds": { "total": 0.4, "mesh": 0.1 }, "peak_memory_mib": [] }"#,
    );
    expected.iter().for_each(|(key, value)| assert_eq!(written.get(key), Some(value), "{key}"));
    assert_eq!((&written["path"][0]["alpha"], &written["path"][0]["krylov"]), (&26.0.into(), &19.into()));
    assert_eq!(names_in(scratch.path()), ["bounds.svg", "limitload-files.txt", "path.svg", "summary.json"]);
}

#[test]
fn close_levels_get_separate_labels_with_bounds_rounded_outward() {
    let labels = labels(&plot::path(&bracketed()));
    let height = |words: &str| labels.iter().find(|label| label.1 == words).expect(words).0;
    let heights = ["limit of this mesh 1.0458", "upper bound 1.0412", "lower bound 1.0371"].map(height);
    assert!(heights.windows(2).all(|pair| pair[1] - pair[0] >= 15.0));
    assert!(["100", "1000", "10000", "100000"].iter().all(|decade| labels.iter().any(|label| label.1 == *decade)));
}

#[test]
fn any_path_gives_a_well_formed_picture() {
    let mut random = fastrand::Rng::with_seed(2);
    for case in 0..300 {
        let scale = 10f64.powi(random.i32(-15..15));
        let mut value = || match random.u8(0..8) {
            0 => [0.0, -scale, f64::NAN, f64::INFINITY][random.usize(0..4)],
            _ => scale * 10f64.powf(f64::from(case % 7) * random.f64()),
        };
        let summary = Summary {
            strength_reduction: case % 2 == 0,
            path: (0..case % 5).map(|_| PathPoint { alpha: value(), zeta: value(), ..PathPoint::default() }).collect(),
            rounds: vec![Round { cells: 10, lower: Some(value()), upper: Some(value()), seconds: 0.0 }],
            lower_bound: Some(value()),
            ..Summary::new()
        };
        for svg in [plot::path(&summary), plot::bracket(&summary)] {
            let labels = labels(&svg);
            assert!(labels.len() >= 7, "each axis has ticks: {svg}");
            assert_eq!(labels.iter().any(|label| label.1.contains('λ')), summary.strength_reduction);
        }
    }
}
