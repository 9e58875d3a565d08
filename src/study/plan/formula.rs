//! Formulas such as `"= -2 * depth"`.

use exmex::{BinOp, Express, FlatEx, MakeOperators, Operator};

const LONGEST: usize = 1000;
const OF_ANGLES: [&str; 6] = ["sin", "cos", "tan", "asin", "acos", "atan"];
const OTHERS: [&str; 9] = ["sqrt", "abs", "exp", "ln", "log10", "floor", "ceil", "min", "max"];

#[derive(Clone, Debug)]
struct Operators;

impl MakeOperators<f64> for Operators {
    fn make<'a>() -> Vec<Operator<'a, f64>> {
        // With none marked as commutative, none is reordered.
        let binary = |apply, prio| BinOp { apply, prio, is_commutative: false };
        vec![
            Operator::make_bin("^", binary(f64::powf, 3)),
            Operator::make_bin("*", binary(|a, b| a * b, 2)),
            Operator::make_bin("/", binary(|a, b| a / b, 2)),
            Operator::make_bin_unary("+", binary(|a, b| a + b, 1), |a| a),
            Operator::make_bin_unary("-", binary(|a, b| a - b, 1), |a| -a),
            Operator::make_bin("min", binary(|a, b| if a < b || a.is_nan() { a } else { b }, 0)),
            Operator::make_bin("max", binary(|a, b| if a > b || a.is_nan() { a } else { b }, 0)),
            Operator::make_unary("sin", |a| a.to_radians().sin()),
            Operator::make_unary("cos", |a| a.to_radians().cos()),
            Operator::make_unary("tan", |a| a.to_radians().tan()),
            Operator::make_unary("asin", |a| a.asin().to_degrees()),
            Operator::make_unary("acos", |a| a.acos().to_degrees()),
            Operator::make_unary("atan", |a| a.atan().to_degrees()),
            Operator::make_unary("sqrt", f64::sqrt),
            Operator::make_unary("abs", f64::abs),
            Operator::make_unary("exp", f64::exp),
            Operator::make_unary("ln", f64::ln),
            Operator::make_unary("log10", f64::log10),
            Operator::make_unary("floor", f64::floor),
            Operator::make_unary("ceil", f64::ceil),
        ]
    }
}

fn is_choice(word: &str) -> bool {
    ["min", "max"].contains(&word)
}

fn is_function(word: &str) -> bool {
    OF_ANGLES.contains(&word) || OTHERS.contains(&word)
}

/// Whether a parameter may be called so.
pub fn is_name(word: &str) -> bool {
    words(word) == [word]
        && word.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && !is_function(word)
        && word != "pi"
}

/// Numbers, names and single signs.
pub fn words(text: &str) -> Vec<&str> {
    let (mut rest, mut words) = (text.trim_start(), Vec::new());
    let in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '.';
    while let Some(first) = rest.chars().next() {
        let end_from = |start: usize| rest[start..].find(|c| !in_word(c)).map_or(rest.len(), |length| start + length);
        let mut end = end_from(0).max(first.len_utf8());
        if (first.is_ascii_digit() || first == '.') && rest[..end].ends_with('e') && rest[end..].starts_with(['+', '-'])
        {
            end = end_from(end + 1);
        }
        words.push(&rest[..end]);
        rest = rest[end..].trim_start();
    }
    words
}

/// `text` follows the `=`. The error gives the cause and the cure.
pub fn evaluate(text: &str, parameters: &[(String, f64)]) -> Result<f64, String> {
    if text.len() > LONGEST {
        return Err(format!("it has over {LONGEST} characters; give its parts parameters of their own"));
    }
    let text = text.to_lowercase().replace("**", "^");
    let words = words(&text);
    if words.contains(&"pi") && words.iter().any(|word| OF_ANGLES.contains(word)) {
        return Err(
            "angles are in degrees, so pi has no place beside their functions; remove the conversion, or move \
                    the part with pi into a parameter"
                .into(),
        );
    }
    // Each number goes in as a variable, since exmex reads no exponents and finds operators inside names.
    let (mut spelled, mut values) = (String::new(), Vec::new());
    let mut operand = |value: f64| {
        values.push(value);
        format!("{{{:04}}}", values.len())
    };
    // The word before each bracket that is open.
    let (mut before, mut open) = ("(", Vec::new());
    for (index, &word) in words.iter().enumerate() {
        let wants_operand = "(,+-*/^".contains(before);
        let is_in_place = match word {
            _ if is_function(before) => word == "(",
            "+" | "-" => true,
            "*" | "/" | "^" => !wants_operand,
            ")" => !wants_operand && !open.is_empty(),
            "," => !wants_operand && open.last().copied().is_some_and(is_choice),
            _ => wants_operand,
        };
        if !is_in_place {
            return Err(format!("`{word}` is out of place; write products with *, and a function's values in ( )"));
        }
        spelled += &match word {
            // exmex would take −a^2 for (−a)^2.
            "-" if "(,".contains(before) => operand(0.0) + "-",
            "-" if wants_operand && may_be_raised(&words[index + 1..]) => {
                return Err("a sign after an operator is unclear before a power; put the negative term in ( )".into());
            }
            "+" | "-" | "*" | "/" | "^" => word.to_owned(),
            // min(a, b) goes in as ((a)min(b)), since exmex misreads such calls within one another.
            "min" | "max" => "(".to_owned(),
            "," => format!("){}(", open.last().unwrap_or(&"")),
            "(" => {
                open.push(before);
                word.to_owned()
            }
            ")" => if open.pop().is_some_and(is_choice) { "))" } else { ")" }.to_owned(),
            _ if is_function(word) => word.to_owned(),
            _ => operand(value_of(word, parameters)?),
        };
        before = word;
    }
    let malformed = |_| "it is incomplete; check its brackets, its commas and its end".to_owned();
    match FlatEx::<f64, Operators>::parse(&spelled).and_then(|formula| formula.eval(&values)).map_err(malformed)? {
        value if value.is_finite() => Ok(value),
        value => Err(format!("it comes to {value}; look for a division by zero, or a root of a negative number")),
    }
}

/// Whether a ^ may follow the first operand of these words.
fn may_be_raised(words: &[&str]) -> bool {
    match words {
        [first, next, ..] if !is_function(first) && !"(+-".contains(first) => *next == "^",
        _ => words.contains(&"^"),
    }
}

fn value_of(word: &str, parameters: &[(String, f64)]) -> Result<f64, String> {
    let number = word.parse().ok().filter(|_| !word.starts_with(char::is_alphabetic));
    let named = || parameters.iter().find(|own| own.0 == word).map(|own| own.1);
    number.or_else(named).or((word == "pi").then_some(std::f64::consts::PI)).ok_or_else(|| {
        let near = job::nearest(word, parameters.iter().map(|own| own.0.as_str()));
        let cure = near.map_or("add it under [parameters].".into(), |near| format!("did you mean `{near}`?"));
        format!(
            "`{word}` is no number or parameter; {cure} The functions are {}, {}",
            OF_ANGLES.join(", "),
            OTHERS.join(", ")
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> Result<f64, String> {
        evaluate(text, &[("a".into(), 3.0), ("max_depth".into(), 8.0), ("cost".into(), 2.0)])
    }

    #[test]
    fn formulas_follow_the_rules_of_arithmetic() {
        for (text, expected) in [
            ("-a^2", -9.0),
            ("(-a)**2 + 1/2", 9.5),
            ("10 - a - 2 + 1", 6.0),
            ("12 / a * 2 / 4", 2.0),
            ("2 * -A + 2^(-1)", -5.5),
            ("1.5e-1 * max_depth + .5E+1 - cost", 4.2),
            ("2 * min(a + 1, max(-a, max_depth / 4)) + max(min(1, 2), -3)", 5.0),
            ("sin(30)^2 + atan(1) + sqrt(a^2 + 16)", 50.25),
            ("-max(1, 4, a)^2 + min(-1, -a)", -19.0),
            ("pi * a^2 / pi", 9.0),
        ] {
            assert!((value(text).unwrap() - expected).abs() < 1e-12, "{text} is {:?}", value(text));
        }
    }

    #[test]
    fn what_has_no_one_value_is_refused() {
        let texts =
            ["", "2 a", "a +", "(a", "a)", "1,5", "(1,5)", "1/0", "min(sqrt(-1), 2)", "b", "2 * -a^2", "inf", "a % 2"];
        for text in texts.into_iter().chain(["tan(a * pi / 180)", "sin 3", "min(1,)", "()", "sin(1, 2)"]) {
            assert!(value(text).is_err(), "{text} is {:?}", value(text));
        }
    }
}
