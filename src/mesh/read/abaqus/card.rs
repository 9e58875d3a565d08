//! Keyword lines and the fields of data lines.

/// A keyword line. Keywords and parameter names ignore letter case and blanks; values keep both.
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
            (squeeze(name), unquote(value.trim()))
        };
        Self { keyword: squeeze(&title), title, parameters: fields.map(parameter).collect() }
    }

    pub fn has(&self, name: &str) -> bool {
        self.parameters.iter().any(|parameter| parameter.0 == name)
    }

    pub fn value(&self, name: &str) -> Option<&str> {
        let found = self.parameters.iter().find(|parameter| parameter.0 == name && !parameter.1.is_empty());
        found.map(|parameter| parameter.1.as_str())
    }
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
