//! A line chart as SVG.

const WIDTH: f64 = 800.0;
const HEIGHT: f64 = 480.0;
const LEFT: f64 = 84.0;
/// The labels of the levels stand to the right of this.
const RIGHT: f64 = 590.0;
const TOP: f64 = 52.0;
const BOTTOM: f64 = 420.0;
const LABEL_HEIGHT: f64 = 17.0;
/// Beyond this many, the dots of a curve merge into a thick line.
const MOST_DOTS: usize = 80;
/// Points that lie closer add only bytes.
const FINEST: f64 = 0.5;
/// In a line of the key.
const KEY_LETTERS: usize = 28;
const MOST_PARTS: f64 = 8.0;

pub struct Curve {
    pub points: Vec<[f64; 2]>,
    pub colour: &'static str,
}

/// A labelled horizontal line.
pub struct Level {
    pub value: f64,
    pub label: String,
    pub colour: &'static str,
}

pub struct Chart<'a> {
    pub title: String,
    pub x_label: &'a str,
    pub y_label: &'a str,
    pub x: Axis,
    pub y: Axis,
    pub curves: Vec<Curve>,
    pub levels: Vec<Level>,
}

pub struct Axis {
    is_logarithmic: bool,
    /// The ends, as logarithms on a logarithmic axis.
    range: [f64; 2],
}

impl Axis {
    /// Holds all finite values, with a margin except at zero.
    pub fn linear(values: impl IntoIterator<Item = f64>) -> Self {
        let [low, high] = extent(values).unwrap_or([0.0, 1.0]);
        let margin = [0.05 * (high - low), 1e-6 * high.abs()].into_iter().fold(0.0, f64::max);
        let margin = if margin > 0.0 { margin } else { 1.0 };
        Self { is_logarithmic: false, range: [if low == 0.0 { 0.0 } else { low - margin }, high + margin] }
    }

    pub fn between(range: [f64; 2]) -> Self {
        Self { is_logarithmic: false, range }
    }

    /// Logarithmic if the positive values span more than `ratio`, and otherwise linear from zero.
    pub fn spanning(values: &[f64], ratio: f64) -> Self {
        match extent(values.iter().map(|value| value.log10())) {
            Some([low, high]) if high - low > ratio.log10() => {
                let margin = 0.03 * (high - low);
                Self { is_logarithmic: true, range: [low - margin, high + margin] }
            }
            _ => Self::linear(values.iter().copied().chain([0.0])),
        }
    }

    /// From 0 at the lower end to 1 at the upper; not finite for a value that the axis cannot show.
    fn share(&self, value: f64) -> f64 {
        let place = if self.is_logarithmic { value.log10() } else { value };
        (place - self.range[0]) / (self.range[1] - self.range[0])
    }

    /// Round values and their labels. They part a linear axis in at most `parts`, of 8 or fewer.
    pub fn ticks(&self, parts: f64) -> Vec<(f64, String)> {
        let [low, high] = self.range;
        let mut ticks: Vec<_> = if self.is_logarithmic {
            let multiples: &[f64] = if high - low < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let decades = (low.floor() as i32..=high.ceil() as i32).step_by(1 + ((high - low) / 9.0) as usize);
            let tick = |multiple: f64, decade: i32| (multiple * 10f64.powi(decade), decade);
            decades.flat_map(|decade| multiples.iter().map(move |&multiple| tick(multiple, decade))).collect()
        } else {
            let least = (high - low) / parts;
            let decade = least.log10().floor() as i32;
            let step = [1.0, 2.0, 5.0].into_iter().find(|step| step * 10f64.powi(decade) >= least);
            let (step, decade) = step.map_or((1.0, decade.saturating_add(1)), |step| (step, decade));
            let step = step * 10f64.powi(decade);
            (0..10).map(|i| (((low / step).ceil() + f64::from(i)) * step, decade)).collect()
        };
        ticks.retain(|(value, _)| (-1e-9..=1.0).contains(&self.share(*value)));
        ticks.into_iter().map(|(value, decade)| (value, tick_label(value, decade))).collect()
    }
}

fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// The value down to its digit of 10^`decade`.
fn tick_label(value: f64, decade: i32) -> String {
    let leading = (value.abs().log10() + 1e-9).floor() as i32;
    match leading {
        _ if value == 0.0 => "0".to_owned(),
        -4..=5 => format!("{value:.*}", (-decade).max(0) as usize),
        // Survey coordinates.
        6..=7 if leading - decade > 2 => format!("{value:.*}", (-decade).max(0) as usize),
        _ => format!("{value:.*e}", (leading - decade).max(0) as usize),
    }
}

/// Moves ascending heights as little as keeps them a label apart and inside the frame.
pub fn spread(heights: &mut [f64]) {
    let mut free = TOP;
    for height in heights.iter_mut() {
        *height = height.max(free);
        free = *height + LABEL_HEIGHT;
    }
    let mut free = BOTTOM;
    for height in heights.iter_mut().rev() {
        *height = height.min(free);
        free = *height - LABEL_HEIGHT;
    }
}

impl Chart<'_> {
    pub fn render(&self) -> String {
        self.render_with(&[], true)
    }

    /// `key` names the colours, where the labels of levels would stand.
    pub fn render_with(&self, key: &[(String, &str)], has_dots: bool) -> String {
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {HEIGHT}\" width=\"{WIDTH}\" \
             height=\"{HEIGHT}\" font-family=\"sans-serif\" font-size=\"13\" fill=\"#222\">\n\
             <rect width=\"{WIDTH}\" height=\"{HEIGHT}\" fill=\"white\"/>\n"
        );
        svg += &text([LEFT, 30.0], "font-size=\"17\"", &self.title);
        svg += &self.frame();
        svg += &self.marked_levels();
        svg.extend(self.curves.iter().map(|curve| self.curve(curve, has_dots)));
        let mut y = TOP + LABEL_HEIGHT;
        for (label, colour) in key {
            svg += &line(&[[RIGHT + 8.0, y - 4.5], [RIGHT + 22.0, y - 4.5]], colour, "stroke-width=\"3\"");
            let letters = Vec::from_iter(label.chars());
            for part in letters.chunks(KEY_LETTERS).take(3) {
                svg += &text([RIGHT + 26.0, y], "", &String::from_iter(part));
                y += LABEL_HEIGHT;
            }
            y += 6.0;
        }
        svg + "</svg>\n"
    }

    fn across(&self, x: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * self.x.share(x)
    }

    fn down(&self, y: f64) -> f64 {
        BOTTOM + (TOP - BOTTOM) * self.y.share(y)
    }

    fn frame(&self) -> String {
        const MIDDLE: &str = "text-anchor=\"middle\"";
        let mut svg = String::new();
        for (value, label) in self.x.ticks(MOST_PARTS) {
            let x = self.across(value);
            svg += &line(&[[x, TOP], [x, BOTTOM]], "#e8e8e8", "");
            svg += &text([x, BOTTOM + 19.0], MIDDLE, &label);
        }
        for (value, label) in self.y.ticks(MOST_PARTS) {
            let y = self.down(value);
            svg += &line(&[[LEFT, y], [RIGHT, y]], "#e8e8e8", "");
            svg += &text([LEFT - 7.0, y + 4.5], "text-anchor=\"end\"", &label);
        }
        svg += &line(&[[LEFT, TOP], [LEFT, BOTTOM], [RIGHT, BOTTOM]], "#444", "");
        svg += &text([(LEFT + RIGHT) / 2.0, BOTTOM + 44.0], MIDDLE, self.x_label);
        svg + &text([-(TOP + BOTTOM) / 2.0, 20.0], &format!("{MIDDLE} transform=\"rotate(-90)\""), self.y_label)
    }

    fn marked_levels(&self) -> String {
        let mut levels: Vec<_> = self.levels.iter().filter(|level| level.value.is_finite()).collect();
        levels.sort_by(|a, b| b.value.total_cmp(&a.value));
        let mut heights: Vec<_> = levels.iter().map(|level| self.down(level.value)).collect();
        spread(&mut heights);
        let mark = |(level, height): (&Level, f64)| {
            let y = self.down(level.value);
            line(&[[LEFT, y], [RIGHT, y]], level.colour, "stroke-dasharray=\"6 4\"")
                + &line(&[[RIGHT, y], [RIGHT + 16.0, height]], level.colour, "")
                + &text([RIGHT + 20.0, height + 4.5], &format!("fill=\"{}\"", level.colour), &level.label)
        };
        levels.into_iter().zip(heights).map(mark).collect()
    }

    fn curve(&self, curve: &Curve, has_dots: bool) -> String {
        let points = curve.points.iter().map(|&[x, y]| [self.across(x), self.down(y)]);
        let mut points: Vec<_> = points.filter(|point| point.iter().all(|place| place.is_finite())).collect();
        points.dedup_by(|next, last| (next[0] - last[0]).hypot(next[1] - last[1]) < FINEST);
        let dot =
            |[x, y]: &[f64; 2]| format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3\" fill=\"{}\"/>\n", curve.colour);
        let mut svg = line(&points, curve.colour, "stroke-width=\"2\" stroke-linejoin=\"round\"");
        if has_dots && points.len() <= MOST_DOTS {
            svg.extend(points.iter().map(dot));
        }
        svg
    }
}

fn line(points: &[[f64; 2]], colour: &str, style: &str) -> String {
    let points: Vec<_> = points.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
    format!("<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" {style}/>\n", points.join(" "))
}

fn text([x, y]: [f64; 2], style: &str, words: &str) -> String {
    let words = words.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(char::is_control, " ");
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{words}</text>\n")
}
