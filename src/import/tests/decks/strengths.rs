//! Which of a material's rows is its strength.

use super::*;

fn material(cards: &str, in_step: &str) -> (Strength, Vec<String>) {
    let case = flat([1, 1], &format!("{cards}\n*Step\n*Static\n*Dload\n1, P2, 1.\n{in_step}\n*End Step"));
    (case.job("").materials[0].material.strength, left_out(&case))
}

#[track_caller]
fn assert_yields(cards: &str, in_step: &str, yield_stress: f64, topics: &[&str]) {
    let (strength, left_out) = material(cards, in_step);
    assert_eq!(strength, Strength::VonMises { yield_stress });
    assert_eq!(left_out, topics);
}

#[test]
fn the_strength_is_that_at_rest_and_at_the_decks_temperature_and_fields() {
    assert_yields("*Plastic, rate=0.\n100., 0.\n*Plastic, rate=9.\n180., 0.", "", 100.0, &["dependence on rate"]);
    assert_yields("*Plastic\n100,0,20", "", 100.0, &[]);
    let hot = "*Plastic\n100., 0., 20.\n60., 0., 420.\n*Initial Conditions, type=temperature\nAll, 120.";
    assert_yields(hot, "", 90.0, &[]);
    assert_yields(hot, "*Temperature\nAll, 900.", 60.0, &[]);
    assert_yields(hot, "*Temperature\n1, 220.", 80.0, &["a range of strengths"]);
    assert_yields(hot, "*Temperature, file=heat.frd", 60.0, &["a range of strengths"]);
    assert_yields(&format!("*Expansion\n1e-5\n{hot}"), "*Temperature\nAll, 20.", 100.0, &["thermal strain"]);
    assert_yields(&hot.replace("20.\n60.", "20.\n50., 1., 20.\n60."), "", 90.0, &["softening"]);
    let fields = "*Plastic, dependencies=1\n100., 0., , 0.\n50., 0., , 1.";
    assert_yields(fields, "", 100.0, &[]);
    assert_yields(fields, "*Field, variable=1\nAll, 0.5", 75.0, &[]);
    let formula = "*Plastic, hardening=johnson cook\n100., 50., 0.2, 1., 1020., 20.";
    assert_yields(formula, "*Temperature\nAll, 270.", 75.0, &["hardening"]);
}

#[test]
fn a_strength_that_is_not_translated_stops_the_run_if_a_section_has_it() {
    for card in ["*Concrete Damaged Plasticity", "*Cap Plasticity", "*User Material", "*Clay Plasticity", "*Potential"]
    {
        let (_, topics) = material(&format!("*Plastic\n1., 0.\n{card}"), "");
        assert_eq!(Vec::from_iter(topics.iter().map(|own| doubt_of(own))), [Some(base::doubt::Topic::DeckStrength)]);
        assert_yields(&format!("*Plastic\n7., 0.\n*Material, name=Spare\n{card}"), "", 7.0, &[]);
    }
    assert!(material("*Plastic, hardening=user\n5.", "").1.contains(&"an incomplete strength".into()));
    let elastic = flat([1, 1], "*Step\n*Static\n*Dload\n1, P2, 1.\n*End Step");
    elastic.refuses("", &["a strength", "deck_strength"]);
    assert_eq!(warnings_of(|| drop(elastic.load("material.0.yield_stress=235"))), "");
}

#[test]
fn a_cone_is_the_decks_in_extension_and_nowhere_stronger() {
    // The strength of the job's cone in uniaxial tension, or with the sign −1 in compression.
    let uniaxial = |line: &str, kind: &str, sign: f64| {
        let cards = format!("*Drucker Prager\n{line}\n*Drucker Prager Hardening, type={kind}\n10., 0.");
        let (Strength::DruckerPrager(soil), topics) = material(&cards, "") else { panic!("no cone") };
        let tangent = soil.friction_angle.to_radians().tan();
        (3.0 * soil.cohesion / ((3.0 + 4.0 * tangent * tangent).sqrt() + sign * tangent), topics)
    };
    let third = 30f64.to_radians().tan() / 3.0;
    let cases = [
        ("30., 1., 30.", "shear", 10.0 / (1.0 + third), 0),
        ("30., 0.8, 30.", "tension", 10.0, 1),
        ("30., 0.8, 30.", "compression", 10.0 * (1.0 - third) / (1.25 + third), 1),
    ];
    for (line, kind, in_tension, warnings) in cases {
        let (found, topics) = uniaxial(line, kind, 1.0);
        assert!((found - in_tension).abs() < 1e-9 && topics.len() == warnings, "{line}, {kind}: {found}, {topics:?}");
        assert!(topics.iter().all(|own| doubt_of(own).is_none()));
    }
    assert!(uniaxial("30., 0.8, 30.", "compression", -1.0).0 < 10.0);
    let (steep, topics) = uniaxial("65., 1., 65.", "compression", -1.0);
    assert!(steep < 10.0 && topics == ["*DRUCKER PRAGER"], "{steep}, {topics:?}");
}
