//! Keyword lines and the fields of data lines.

/// The keywords that are read.
const KEYWORDS: [&str; 28] = [
    "NODE",
    "ELEMENT",
    "NSET",
    "ELSET",
    "SURFACE",
    "SYSTEM",
    "INCLUDE",
    "PART",
    "INSTANCE",
    "ASSEMBLY",
    "ENDPART",
    "ENDINSTANCE",
    "ENDASSEMBLY",
    "MODELCHANGE",
    "SOLIDSECTION",
    "SHELLSECTION",
    "MATERIAL",
    "ELASTIC",
    "PLASTIC",
    "DENSITY",
    "BOUNDARY",
    "CLOAD",
    "DLOAD",
    "DSLOAD",
    "STEP",
    "ENDSTEP",
    "STATIC",
    "RIGIDBODY",
];
const SHORTEST_KEYWORD: usize = 4;
const SHORTEST_PARAMETER: usize = 3;

/// A keyword line. Keywords and parameter names ignore letter case and blanks, and may be cut short; values keep
/// their case and blanks.
#[derive(Clone, Debug)]
pub struct Card {
    /// In capitals, as the file spaces it.
    pub title: String,
    pub keyword: String,
    parameters: Vec<(String, String)>,
}

impl Card {
    /// `line` is without its star.
    pub fn parse(line: &str) -> Self {
        let mut fields = split_at_commas(line);
        let title = fields.next().unwrap_or_default().to_uppercase();
        let parameter = |field: &str| {
            let (name, value) = field.split_once('=').unwrap_or((field, ""));
            (squeeze(name), unquote(value.trim_ascii()))
        };
        let written = squeeze(&title);
        // CalculiX also takes *Nodes and *Elements.
        let is_meant =
            |full: &&str| stands_for(&written, full, SHORTEST_KEYWORD) || written.strip_suffix('S') == Some(full);
        let keyword = KEYWORDS.into_iter().find(is_meant).map_or(written, str::to_owned);
        Self { keyword, title, parameters: fields.map(parameter).collect() }
    }

    pub fn has(&self, name: &str) -> bool {
        self.parameters.iter().any(|parameter| stands_for(&parameter.0, name, SHORTEST_PARAMETER))
    }

    pub fn value(&self, name: &str) -> Option<&str> {
        let mut given = self.parameters.iter().filter(|parameter| !parameter.1.is_empty());
        given.find(|parameter| stands_for(&parameter.0, name, SHORTEST_PARAMETER)).map(|parameter| parameter.1.as_str())
    }

    pub fn parameters_beside<'a>(&'a self, known: &'a [&str]) -> impl Iterator<Item = &'a str> {
        let names = self.parameters.iter().map(|parameter| parameter.0.as_str()).filter(|name| !name.is_empty());
        names.filter(|name| !known.iter().any(|full| stands_for(name, full, SHORTEST_PARAMETER)))
    }
}

fn stands_for(written: &str, full: &str, shortest: usize) -> bool {
    written == full || written.len() >= shortest && full.starts_with(written)
}

/// Whether a line goes on with the parameters of a keyword line that ends in a comma. Data may follow one too.
pub fn continues_card(line: &str) -> bool {
    let is_parameter =
        |field: &str| field.contains('=') || ["GENERATE", "INTERNAL", "UNSORTED"].contains(&&*squeeze(field));
    !line.starts_with('*') && split_at_commas(line).any(is_parameter)
}

/// The trimmed fields of a data line; tabs or blanks part them if it has no commas and starts with a number.
pub fn fields(line: &str) -> impl Iterator<Item = &str> {
    let by_blanks =
        !line.contains(',') && line.split_ascii_whitespace().next().is_some_and(|word| word.parse::<u64>().is_ok());
    let line = line.trim_end_matches([',', ' ', '\t']);
    let (blanks, commas) =
        if by_blanks { (Some(line.split_ascii_whitespace()), None) } else { (None, Some(split_at_commas(line))) };
    blanks.into_iter().flatten().chain(commas.into_iter().flatten())
}

/// What makes two names the same. Only ASCII letters have a case, as the others may be halves of double-byte ones.
pub fn folded(name: &str) -> String {
    name.to_ascii_uppercase()
}

pub fn unquote(name: &str) -> String {
    name.replace('"', "")
}

fn split_at_commas(line: &str) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    let is_separator = move |character| {
        quoted ^= character == '"';
        character == ',' && !quoted
    };
    line.split(is_separator).map(str::trim_ascii)
}

fn squeeze(word: &str) -> String {
    word.split_whitespace().collect::<String>().to_uppercase()
}
