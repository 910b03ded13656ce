//! A page with one plot, whose points link to the rows of a table.

use std::ops::RangeInclusive;

use askama::Template;

use crate::grid::Grid;

/// The size of a plot with axes, and the room round the part that has the data.
const SIZE: [f64; 2] = [880.0, 495.0];
const LEFT: f64 = 80.0;
const RIGHT: f64 = 40.0;
const TOP: f64 = 70.0;
const BOTTOM: f64 = 62.0;

/// About so many ticks stand on an axis.
const TICKS: f64 = 7.0;

#[derive(Template)]
#[template(path = "plot.html")]
pub struct Page<'a> {
    pub title: &'a str,
    pub summary: &'a [String],
    pub plot: Plot,
    pub table: &'a Grid,
}

pub struct Plot {
    pub size: [f64; 2],
    /// What it shows, for a reader who cannot see it.
    pub description: String,
    pub marks: Vec<Mark>,
}

pub struct Mark {
    pub shape: Shape,
    /// Its class in the style.
    pub class: &'static str,
    /// The row of the table that it leads to, and what pointing at it shows.
    pub link: Option<(usize, String)>,
}

pub enum Shape {
    Line([f64; 2], [f64; 2]),
    Curve(Vec<[f64; 2]>),
    Dot([f64; 2]),
    /// Its corner, its size and its opacity.
    Box([f64; 2], [f64; 2], f64),
    Text {
        at: [f64; 2],
        anchor: &'static str,
        angle: i32,
        text: String,
    },
}

/// The values that one side of a plot stands for.
pub struct Axis {
    low: f64,
    high: f64,
    step: f64,
    pixels: RangeInclusive<f64>,
}

impl Axis {
    /// It has round ends, takes in all `values`, and has its ticks at least `least_step` apart.
    fn new(values: impl IntoIterator<Item = f64>, least_step: f64, pixels: RangeInclusive<f64>) -> Axis {
        let (low, high) = values
            .into_iter()
            .fold((f64::MAX, 0.0f64), |(low, high), value| (low.min(value), high.max(value)));
        let rough = ((high - low) / TICKS).max(least_step);
        let unit = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .map(|factor| factor * unit)
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * unit);
        let low = (low / step + 1e-9).floor() * step;
        Axis { low, high: ((high / step - 1e-9).ceil() * step).max(low + step), step, pixels }
    }

    pub fn horizontal(values: impl IntoIterator<Item = f64>, least_step: f64) -> Axis {
        Axis::new(values, least_step, LEFT..=SIZE[0] - RIGHT)
    }

    pub fn vertical(values: impl IntoIterator<Item = f64>, least_step: f64) -> Axis {
        Axis::new(values, least_step, SIZE[1] - BOTTOM..=TOP)
    }

    pub fn place(&self, value: f64) -> f64 {
        let (start, end) = self.ends();
        start + (end - start) * (value - self.low) / (self.high - self.low)
    }

    /// The places of its least and its greatest value.
    pub fn ends(&self) -> (f64, f64) {
        (*self.pixels.start(), *self.pixels.end())
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let decimals = (-self.step.log10().floor()).max(0.0) as usize;
        let values = (0..=((self.high - self.low) / self.step).round() as u32)
            .map(|tick| self.low + f64::from(tick) * self.step);
        values.map(move |value| (self.place(value), format!("{value:.decimals$}")))
    }
}

impl Plot {
    pub fn new(size: [f64; 2], title: &str) -> Plot {
        let mut plot = Plot { size, description: title.into(), marks: Vec::new() };
        plot.write("title", [size[0] / 2.0, 26.0], "middle", title);
        plot
    }

    /// A plot with only its axes, each of which has a title.
    pub fn with_axes(title: &str, (x, x_title): (&Axis, &str), (y, y_title): (&Axis, &str)) -> Plot {
        let (mut plot, (left, right), (bottom, top)) = (Plot::new(SIZE, title), x.ends(), y.ends());
        for (place, text) in x.ticks() {
            plot.add("grid", Shape::Line([place, top], [place, bottom]));
            plot.write("axis", [place, bottom + 22.0], "middle", &text);
        }
        for (place, text) in y.ticks() {
            plot.add("grid", Shape::Line([left, place], [right, place]));
            plot.write("axis", [left - 10.0, place + 5.0], "end", &text);
        }
        plot.write("", [(left + right) / 2.0, bottom + 48.0], "middle", x_title);
        plot.add(
            "",
            Shape::Text {
                at: [22.0, (top + bottom) / 2.0],
                anchor: "middle",
                angle: -90,
                text: y_title.into(),
            },
        );
        plot
    }

    pub fn add(&mut self, class: &'static str, shape: Shape) {
        self.marks.push(Mark { shape, class, link: None });
    }

    /// Adds a shape that leads to this `row` of the table.
    pub fn link(&mut self, class: &'static str, shape: Shape, row: usize, words: String) {
        self.marks.push(Mark { shape, class, link: Some((row, words)) });
    }

    /// Writes the name of a landmark at `at`, or as many lines below that as it takes to be clear of the others.
    pub fn label(&mut self, mut at: [f64; 2], anchor: &'static str, text: &str) {
        const CLASS: &str = "landmark name";
        const LINE: f64 = 15.0;
        const LENGTH: f64 = 110.0;
        let is_in_the_way = |mark: &Mark, at: [f64; 2]| match mark.shape {
            Shape::Text { at: other, .. } if mark.class == CLASS => {
                (other[0] - at[0]).abs() < LENGTH && (other[1] - at[1]).abs() < LINE
            }
            _ => false,
        };
        while self.marks.iter().any(|mark| is_in_the_way(mark, at)) {
            at[1] += 1.0;
        }
        self.write(CLASS, at, anchor, text);
    }

    pub fn write(&mut self, class: &'static str, at: [f64; 2], anchor: &'static str, text: &str) {
        self.add(class, Shape::Text { at, anchor, angle: 0, text: text.into() });
    }
}
