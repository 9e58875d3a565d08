//! A damaged file gives a valid mesh or a message, and never a panic. `MESH_FUZZ_ROUNDS` sets the rounds per file.

use std::panic::catch_unwind;

use fastrand::Rng;

use super::*;

const WORDS: [&str; 16] = [
    "",
    "0",
    "1",
    "2",
    "3",
    "-1",
    "0.5",
    "nan",
    "1e308",
    "1e-320",
    "4294967295",
    "499999999",
    "9223372036854775807",
    "18446744073709551615",
    "-9223372036854775808",
    "é\"",
];

fn samples() -> Vec<Vec<u8>> {
    let names = TEXT_FIXTURES.iter().chain(&["ring-22-binary.msh", "ring-41-parts.msh", "ring-raw.vtu"]);
    names.map(|name| fs::read(path(name)).unwrap()).chain(gmsh::binary_rectangles().into_iter().step_by(3)).collect()
}

fn mutate(bytes: &mut Vec<u8>, rng: &mut Rng) {
    let around = |bytes: &[u8], at: usize, is_border: fn(&u8) -> bool| {
        let start = bytes[..at].iter().rposition(is_border).map_or(0, |border| border + 1);
        start..bytes[at..].iter().position(is_border).map_or(bytes.len(), |border| at + border)
    };
    let word = |at| around(bytes, at, |byte| b" \n,\"<>=".contains(byte));
    let line = |at| around(bytes, at, |&byte| byte == b'\n');
    let (at, other) = (rng.usize(..=bytes.len()), rng.usize(..=bytes.len()));
    let span = |length: usize| at..bytes.len().min(at + length);
    let (range, replacement) = match rng.u8(..8) {
        0 => (span(1), vec![rng.u8(..)]),
        1 => (span(4), [0, 1, 3, i32::MAX, i32::MIN, -1][rng.usize(..6)].to_le_bytes().to_vec()),
        2 | 3 => (word(at), WORDS[rng.usize(..WORDS.len())].into()),
        4 => (word(at), bytes[word(other)].to_vec()),
        5 => (line(at), bytes[line(other)].to_vec()),
        6 => (line(at).end..line(at).end, [b"\n", &bytes[line(other)]].concat()),
        _ => (span(rng.usize(..40)), Vec::new()),
    };
    bytes.splice(range, replacement);
}

#[test]
fn a_mutated_file_never_panics() {
    let rounds = std::env::var("MESH_FUZZ_ROUNDS").map_or(150, |rounds| rounds.parse().unwrap());
    let mut accepted = 0;
    for (index, sample) in samples().iter().enumerate() {
        for seed in 0..rounds {
            let (mut bytes, mut rng) = (sample.clone(), Rng::with_seed(seed));
            (0..rng.usize(1..4)).for_each(|_| mutate(&mut bytes, &mut rng));
            let outcome = catch_unwind(|| from_bytes(&bytes).map_err(|error| error.to_string()));
            accepted += usize::from(outcome.unwrap_or_else(|_| panic!("sample {index}, seed {seed}")).is_ok());
        }
    }
    assert!(accepted > 0, "no mutation got as far as the builder");
}

#[test]
fn a_truncated_file_never_gives_another_body() {
    for sample in samples() {
        let whole = from_bytes(&sample).unwrap();
        for length in (0..sample.len()).rev().step_by(1 + sample.len() / 150) {
            // A deck has no end mark: before its assembly it is a whole deck of parts alone.
            let may_differ = sample[0] == b'*' && !sample[..length].windows(9).any(|word| word == b"*Assembly");
            if let Ok(mesh) = from_bytes(&sample[..length]) {
                assert!(may_differ || mesh == whole, "cut at {length}");
            }
        }
    }
}
