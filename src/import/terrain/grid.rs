//! Levels on a regular grid, and ESRI's ASCII format for them.

use mesh::Point;

use super::error::{Fault, MAX_LEVELS, place};
use super::levels::screen;
use super::numbers::{Numbers, is_gap, is_number, shown};
use super::outline::Outline;
use super::plan::{Xy, between, distance};

/// As a share of a step, the rounding of coordinates.
const ROUNDING: f64 = 1e-3;

const KEYS: [&str; 10] =
    ["ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "dx", "dy", "cellsize", "nodata_value"];

pub struct Grid {
    /// The place of the first level.
    origin: Xy,
    pub steps: Xy,
    counts: [usize; 2],
    /// Row by row from the lowest x and y.
    levels: Vec<f64>,
    /// By level, whether the file has none. Empty if it has them all.
    gaps: Vec<bool>,
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|own: char| own.is_whitespace() || own == ';').filter(|word| !word.is_empty())
}

fn key_of(word: &str) -> Option<usize> {
    let word = word.to_lowercase().replace("centre", "center");
    KEYS.iter().position(|&key| key == word || key.strip_suffix("_value") == Some(&word))
}

/// With their numbers, and without the empty ones and comments.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| words(line).next().is_some_and(|word| !word.starts_with('#')))
}

pub fn is_grid(text: &str) -> bool {
    lines(text).take(KEYS.len()).any(|(_, line)| words(line).next().and_then(key_of).is_some_and(|key| key < 2))
}

/// The line and the value of each of `KEYS`.
struct Header<'a>([Option<(usize, &'a str)>; KEYS.len()]);

impl Header<'_> {
    /// A header's decimal mark may differ from that of its levels.
    fn number(&self, key: usize) -> Result<Option<f64>, Fault> {
        self.0[key].map(|(line, word)| Numbers::default().number(word, line)).transpose()
    }

    fn fault(&self, key: usize, problem: &str) -> Fault {
        Fault::Line(self.0[key].map_or(1, |own| own.0), format!("{} {problem}", KEYS[key]))
    }

    /// The count, the step and the first centre along an axis.
    fn axis(&self, axis: usize) -> Result<(usize, f64, f64), Fault> {
        let count = self.number(axis)?.ok_or(Fault::Header(KEYS[axis]))?;
        if count < 2.0 || count.fract() != 0.0 {
            return Err(self.fault(axis, "must be a whole number, and at least 2"));
        }
        let key = if self.0[6 + axis].is_some() { 6 + axis } else { 8 };
        let step = self.number(key)?.ok_or(Fault::Header("cellsize"))?;
        let first = match [self.number(2 + axis)?, self.number(4 + axis)?] {
            [Some(corner), None] => corner + 0.5 * step,
            [None, Some(centre)] => centre,
            [None, None] => return Err(Fault::Header(KEYS[2 + axis])),
            _ => return Err(self.fault(4 + axis, "cannot be given with the corner; keep one")),
        };
        if step < 1e-12 * first.abs().max(1.0) {
            return Err(self.fault(key, "must be positive, and show in the coordinates"));
        }
        Ok((count as usize, step, first))
    }
}

pub fn parse(text: &str) -> Result<Grid, Fault> {
    let (mut lines, mut header) = (lines(text).peekable(), Header(Default::default()));
    let is_text = |word: &str| word.starts_with(char::is_alphabetic) && !is_number(word) && !is_gap(word);
    let is_of_header = |line: &str| words(line).next().is_some_and(|word| is_text(word) || key_of(word).is_some());
    while let Some((line, text)) = lines.next_if(|own| is_of_header(own.1)) {
        let words = Vec::from_iter(words(text).take(3));
        match (key_of(words[0]), &words[1..]) {
            (Some(key), &[value]) if header.0[key].is_none() => header.0[key] = Some((line, value)),
            (Some(key), _) => return Err(Fault::Line(line, format!("{} must come once, with one value", KEYS[key]))),
            // A title.
            (None, _) if header.0 == [None; KEYS.len()] => {}
            (None, _) => {
                return Err(Fault::Line(line, format!("{} is no key; they are {}", shown(words[0]), KEYS.join(", "))));
            }
        }
    }
    let ((columns, dx, x), (rows, dy, y)) = (header.axis(0)?, header.axis(1)?);
    let wanted = columns.checked_mul(rows).filter(|&count| count <= MAX_LEVELS).ok_or(Fault::TooMany(MAX_LEVELS))?;
    let no_data = header.0[9].map(|(line, word)| Numbers::default().level(word, line)).transpose()?.flatten();
    let (mut levels, mut numbers, mut lengths) = (Vec::new(), Numbers::default(), Vec::new());
    for (line, text) in lines {
        let before = levels.len();
        for word in words(text).take(wanted + 1 - before) {
            levels.push(numbers.level(word, line)?.filter(|&level| Some(level) != no_data).unwrap_or(f64::NAN));
        }
        if levels.len() > wanted {
            return Err(Fault::Line(line, format!("there are more levels than ncols × nrows, {wanted}; check those")));
        }
        lengths.push((line, levels.len() - before));
    }
    // Rows may wrap, but where each has a line, one of another length shifts all that follow.
    let is_swapped = lengths.len() == columns && lengths.iter().all(|own| own.1 == rows);
    if let Some((line, length)) = lengths.iter().find(|own| own.1 != columns && (lengths.len() == rows || is_swapped)) {
        return Err(Fault::Line(*line, format!("the row has {length} levels, but ncols is {columns}")));
    }
    if levels.len() < wanted {
        return Err(Fault::Short { found: levels.len(), wanted });
    }
    let line_of = |index: usize| {
        let mut end = 0;
        let reaches = |own: &&(usize, usize)| {
            end += own.1;
            end > index
        };
        lengths.iter().find(reaches).map_or(1, |own| own.0)
    };
    screen(&mut levels, (dx * columns as f64).hypot(dy * rows as f64), line_of)?;
    // The file starts in the north.
    levels.reverse();
    levels.chunks_mut(columns).for_each(<[f64]>::reverse);
    Ok(Grid::new([x, y], [dx, dy], [columns, rows], levels))
}

impl Grid {
    fn new(origin: Xy, steps: Xy, counts: [usize; 2], levels: Vec<f64>) -> Self {
        let mut grid = Self { origin, steps, counts, levels, gaps: Vec::new() };
        if let Some(any) = grid.levels.iter().any(|level| level.is_nan()).then(|| grid.range()[0]) {
            grid.gaps = grid.levels.iter().map(|level| level.is_nan()).collect();
            for index in (0..grid.gaps.len()).filter(|&index| grid.gaps[index]) {
                grid.levels[index] = grid.continued(index).unwrap_or(any);
            }
        }
        grid
    }

    /// `None` unless the points, which are sorted and distinct in plan, fill a regular grid.
    pub fn of_points(points: &[Point]) -> Option<Self> {
        let (first, last) = (points.first()?, points.last()?);
        let rows = points.iter().take_while(|point| point[0] == first[0]).count();
        let counts =
            Some([points.len() / rows, rows]).filter(|own| own[0] > 1 && rows > 1 && own[0] * rows == points.len())?;
        let steps = [0, 1].map(|axis| (last[axis] - first[axis]) / (counts[axis] - 1) as f64);
        let mut grid = Self::new([first[0], first[1]], steps, counts, vec![0.0; points.len()]);
        for (index, &[x, y, level]) in points.iter().enumerate() {
            let index = index / rows + index % rows * counts[0];
            (distance(grid.place(index), [x, y]) <= ROUNDING * steps[0].min(steps[1])).then_some(())?;
            grid.levels[index] = level;
        }
        Some(grid)
    }

    /// In a gap beside the data, their level carried on, so that an outline may run between two centres.
    fn continued(&self, index: usize) -> Option<f64> {
        let at = |[right, up]: [isize; 2], times: isize| {
            let column = (index % self.counts[0]).checked_add_signed(times * right).filter(|&own| own < self.counts[0]);
            let row = (index / self.counts[0]).checked_add_signed(times * up).filter(|&own| own < self.counts[1]);
            Some(column? + row? * self.counts[0]).filter(|&own| !self.gaps[own]).map(|own| self.levels[own])
        };
        let ways = [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1], [1, -1], [-1, 1]].into_iter();
        let linear = ways.clone().find_map(|way| Some(2.0 * at(way, 1)? - at(way, 2)?));
        linear.or_else(|| ways.clone().find_map(|way| at(way, 1)))
    }

    fn place(&self, index: usize) -> Xy {
        let node = [index % self.counts[0], index / self.counts[0]];
        [0, 1].map(|axis| self.origin[axis] + self.steps[axis] * node[axis] as f64)
    }

    fn is_gap(&self, index: usize) -> bool {
        self.gaps.get(index) == Some(&true)
    }

    pub fn has_gaps(&self) -> bool {
        !self.gaps.is_empty()
    }

    /// The lowest and the highest level.
    pub fn range(&self) -> [f64; 2] {
        let given = self.levels.iter().enumerate().filter(|own| !self.is_gap(own.0));
        given.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], (_, &own)| [low.min(own), high.max(own)])
    }

    /// The first and the last centre.
    pub fn corners(&self) -> [Xy; 2] {
        [self.origin, self.place(self.levels.len() - 1)]
    }

    /// The first and the last centre with data in each row.
    pub fn rim(&self) -> impl Iterator<Item = Xy> {
        (0..self.counts[1]).flat_map(|row| {
            let given = (row * self.counts[0]..(row + 1) * self.counts[0]).filter(|&index| !self.is_gap(index));
            [given.clone().next(), given.clone().next_back()].into_iter().flatten().map(|index| self.place(index))
        })
    }

    /// The first of the four levels round a place, and the shares of the way to the others.
    #[inline]
    fn square(&self, at: Xy) -> (usize, Xy) {
        let [(column, right), (row, up)] = [0, 1].map(|axis| {
            let along = (at[axis] - self.origin[axis]) / self.steps[axis];
            let node = (along as i32).min(self.counts[axis] as i32 - 2).max(0);
            (node as usize, (along - f64::from(node)).clamp(0.0, 1.0))
        });
        (column + row * self.counts[0], [right, up])
    }

    /// Bilinear. Beyond the centres it keeps the nearest level.
    #[inline]
    pub fn level(&self, at: Xy) -> f64 {
        let (first, [right, up]) = self.square(at);
        let along = |first: usize| self.levels[first] + right * (self.levels[first + 1] - self.levels[first]);
        let (south, north) = (along(first), along(first + self.counts[0]));
        south + up * (north - south)
    }

    pub fn nearest_point(&self, at: Xy) -> Xy {
        let (first, [right, up]) = self.square(at);
        self.place(first + usize::from(right > 0.5) + usize::from(up > 0.5) * self.counts[0])
    }

    /// How far a place lies outside the cells.
    pub fn beyond(&self, at: Xy) -> f64 {
        let [low, high] = self.corners();
        let past =
            |axis: usize| (low[axis] - at[axis]).max(at[axis] - high[axis]) - (0.5 + ROUNDING) * self.steps[axis];
        past(0).max(past(1)).max(0.0)
    }

    /// No centre inside the outline may lack its level, nor all four round a point of the outline.
    pub fn check_gaps(&self, outline: &Outline) -> Result<(), Fault> {
        if !self.has_gaps() {
            return Ok(());
        }
        let step = self.steps[0].min(self.steps[1]);
        let gaps = (0..self.gaps.len()).filter(|&index| self.gaps[index]).map(|index| self.place(index));
        let inside = gaps.filter(|&at| outline.contains(at) && outline.distance(at) > ROUNDING * step);
        let on_outline = outline.edges().flat_map(|[from, to]| {
            let parts = (distance(from, to) / step).ceil().min(2.0 * (self.counts[0] + self.counts[1]) as f64);
            (0..parts as usize).map(move |part| between(from, to, part as f64 / parts))
        });
        let is_bare =
            |&at: &Xy| [0, 1, self.counts[0], self.counts[0] + 1].iter().all(|own| self.gaps[self.square(at).0 + own]);
        inside.chain(on_outline.filter(is_bare)).next().map_or(Ok(()), |at| Err(Fault::NoData(place(at))))
    }
}
