//! What carries from step to step. Where the deck is CalculiX's, the values are those of its version 2.20.

use super::*;

const MODEL: &str = "*Plastic\n100., 0.\n*Density\n1.\n*Elset, elset=Twice\n2, 2\n\
                     *Amplitude, name=Own\n0., 0., 10., 10.\n*Amplitude, name=Total, time=total time\n0., 0., 10., 10.";
/// Cards that only one of the programs has.
const ABAQUS: &str = "*Boundary\nLeft, PINNED";
const CALCULIX: &str = "*Step\n*Static, solver=spooles, time reset\n*End Step";
const ORDER: &str = "the order of loading";

/// Each step is static, of period 2, unless it starts with its own `*Step`.
fn deck(model: &str, steps: &[&str]) -> Case {
    let step = |cards: &&str| {
        let start = if cards.starts_with("*Step") { "" } else { "*Step\n*Static\n1., 2.\n" };
        format!("{start}{cards}\n*End Step\n")
    };
    flat([2, 1], &format!("{MODEL}\n{model}\n{}", steps.iter().map(step).collect::<String>()))
}

#[track_caller]
fn assert_pressure(model: &str, steps: &[&str], pressure: f64, topics: &[&str]) {
    let case = deck(model, steps);
    let actions = Vec::from_iter(case.job("").loads.into_iter().map(|load| load.action));
    assert_eq!(
        (actions, left_out(&case)),
        (vec![Action::Pressure(pressure)], Vec::from_iter(topics.iter().map(|own| own.to_string())))
    );
}

#[test]
fn the_loads_are_those_at_the_end_of_the_last_static_step_that_has_any() {
    let [small, large] = ["*Dload\n2, P2, 10.", "*Dload\n2, P2, 300.\n2, P2, 200."];
    assert_pressure("", &[small, large], 500.0, &[ORDER]);
    assert_pressure("", &["*Cload, op=new\n*Dload, op=new", large, "*Step\n*Frequency\n3"], 500.0, &[]);
    assert_pressure("", &[large, "*Dload, op=new"], 500.0, &[]);
    assert_pressure("", &[small, "*Cload, op=new\n*Dload"], 10.0, &[ORDER]);
}

#[test]
fn a_step_that_the_last_does_not_cover_stops_the_run() {
    let small = "*Dload\n2, P2, 10.";
    let earlier =
        ["*Dload\n2, P2, 500.", "*Dload\n2, P2, -5.", "*Dload\n1, P3, 1.", "*Step\n*Dynamic\n*Dload\n2, P2, 1."];
    for earlier in earlier {
        assert_pressure("", &[earlier, "*Dload, op=new\n2, P2, 10."], 10.0, &["a step with loads"]);
    }
    deck("", &[small, "*Boundary\n3, 2\n6, 2"]).refuses("", &["a step with loads", "deck_loads"]);
}

#[test]
fn a_prop_is_released_by_the_first_card_of_a_step_or_the_end_of_a_perturbation() {
    let has_prop = |model: &str, steps: &[&str]| {
        let case = deck(model, &[steps, &["*Dload\n2, P3, 1."]].concat());
        assert_eq!(left_out(&case), [""; 0]);
        tagged(&case.load("analysis.adapt=false"), Role::Support(1)).concat().contains(&[2.0, 0.0, 0.0])
    };
    let (prop, anew) = ("*Boundary\n3, 2", "*Boundary, op=new\nLeft, 1, 2");
    assert!(has_prop(prop, &[]) && has_prop("", &[prop, ""]));
    assert!(!has_prop(prop, &[anew]) && !has_prop("", &[prop, "*Boundary, op=NEW\n*Boundary\nLeft, 1, 2"]));
    let second = format!("*Boundary\nLeft, 1\n{anew}");
    assert!(has_prop(prop, &[&second]) && !has_prop(ABAQUS, &[prop, &second]));
    for procedure in ["*Step, perturbation\n*Static", "*Step\n*Frequency\n1"] {
        let propped = format!("{procedure}\n{prop}");
        assert!(!has_prop("", &[&propped]) && !has_prop(ABAQUS, &[&propped]) && has_prop(CALCULIX, &[&propped]));
    }
}

#[test]
fn an_amplitude_ends_with_its_step_unless_it_is_in_total_time() {
    let [own, total] = ["Own", "Total"].map(|name| format!("*Dload, amplitude={name}\n2, P2, 1."));
    assert_pressure("", &["", &own, "*Step\n*Static\n1., 5."], 2.0, &[ORDER]);
    assert_pressure("", &["", &total, "*Step\n*Static\n1., 5."], 9.0, &[ORDER]);
    assert_pressure(ABAQUS, &["", "*Step, perturbation\n*Static", &total], 4.0, &[]);
    assert_pressure("", &["", &format!("*Step\n*Static, total time at start=5.\n{total}")], 6.0, &[]);
    assert_pressure("", &["*Dload, amplitude=Own, time delay=0.5\n2, P2, 1."], 1.5, &[]);
    let of = |amplitude: &str| format!("*Amplitude, name=A, {amplitude}");
    let load = "*Dload, amplitude=a\n2, P2, 1.";
    assert_pressure("", &[&of("shifty=1.\n0., 0., 4., 8."), load], 5.0, &[]);
    assert_pressure(&of("definition=smooth step\n0., 0., 8., 512."), &[load], 53.0, &[]);
    assert_pressure(&of("\n0., 0., 1., 9., 2., 3."), &[load], 3.0, &["*AMPLITUDE"]);
    assert_pressure(&of("definition=periodic\n1, 1., 0., 0."), &[load], 1.0, &["*AMPLITUDE"]);
}

#[test]
fn where_the_programs_differ_a_deck_that_fits_both_is_refused() {
    let cases: [(&[&str], _); 3] = [
        (&["*Dload\nTwice, P2, 3."], [3.0, 6.0]),
        (&["*Dload\n2, P2, 3.", "*Dsload\nEnd, P, 4."], [7.0, 4.0]),
        (
            &["*Dload\n2, P2, 3.", "*Dload, op=new\n2, P2, 5.\n*Dsload\nEnd, P, 4.", "*Dsload, op=new\nEnd, P, 20."],
            [25.0, 20.0],
        ),
    ];
    for (steps, [abaqus, calculix]) in cases {
        let order = &[ORDER][..usize::from(steps.len() > 1)];
        assert_pressure(ABAQUS, steps, abaqus, order);
        assert_pressure(CALCULIX, steps, calculix, order);
        deck("", steps).refuses("", &["read differently", "deck_loads"]);
    }
    let weight =
        |model| deck(model, &["*Dload\nBody, GRAV, 2., 0., -1.", "*Dload\n1, GRAV, 5., 0., -1.\n2, GRAV, 5., 0., -1."]);
    assert_eq!([ABAQUS, CALCULIX].map(|model| weight(model).job("").materials[0].material.unit_weight), [5.0, 7.0]);
}

#[test]
fn the_job_of_a_soil_must_say_whether_an_earlier_weight_grows() {
    let soil = "*Mohr Coulomb\n30., 30.\n*Mohr Coulomb Hardening\n5., 0.";
    let steps = ["*Dload\nBody, GRAV, 2., 0., -1.", "*Dload\n2, P3, 1."];
    deck(soil, &steps).refuses("", &["scaled = false"]);
    assert!(deck("", &steps).load("").model.loads.iter().all(|load| load.scaled));
}
