//! The view of the orbit in colour, with smooth edges.

use super::{BORDER, CELL_HEIGHT, CELL_WIDTH, Colour, colour};
use crate::sketch::{Point, Sketch, Stroke};

const SUNLIT_SPACE: Colour = [0x12, 0x1C, 0x2C];
const SHADOW: Colour = [0x02, 0x03, 0x06];
const NIGHT: Colour = [0x0C, 0x1C, 0x38];
const DAY: Colour = [0x58, 0xB0, 0xFF];
const SUN: Colour = [0xFF, 0xE6, 0x8C];
const CRAFT: Colour = [0xFF, 0xFF, 0xFF];

/// The sketch's part of the picture.
struct Pane<'a> {
    dots: &'a mut [Colour],
    stride: usize,
    size: [usize; 2],
}

fn mixed(old: Colour, new: Colour, share: f64) -> Colour {
    let share = share.clamp(0.0, 1.0);
    std::array::from_fn(|i| (f64::from(old[i]) * (1.0 - share) + f64::from(new[i]) * share) as u8)
}

impl Pane<'_> {
    /// `paint` gives a colour and its share, for each dot within `margin` of the two corners' box.
    fn fill(&mut self, [a, b]: [Point; 2], margin: f64, paint: impl Fn(Point) -> (Colour, f64)) {
        let span = |axis: usize| {
            let (low, high) = (a[axis].min(b[axis]) - margin, a[axis].max(b[axis]) + margin);
            low as usize..((high + 1.0) as usize).min(self.size[axis])
        };
        for y in span(1) {
            for x in span(0) {
                let (colour, share) = paint([x as f64 + 0.5, y as f64 + 0.5]);
                let dot = &mut self.dots[y * self.stride + x];
                *dot = if share >= 1.0 { colour } else { mixed(*dot, colour, share) };
            }
        }
    }

    fn disc(&mut self, centre: Point, radius: f64, colour: Colour) {
        self.line([centre, centre], radius, colour);
    }

    fn glow(&mut self, centre: Point, radius: f64, colour: Colour) {
        self.fill([centre, centre], radius, |[x, y]| {
            (colour, (1.0 - (x - centre[0]).hypot(y - centre[1]) / radius).max(0.0).powi(2))
        });
    }

    fn line(&mut self, [a, b]: [Point; 2], radius: f64, colour: Colour) {
        let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
        self.fill([a, b], radius + 1.0, |[x, y]| {
            let (x, y) = (x - a[0], y - a[1]);
            let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(1e-9)).clamp(0.0, 1.0);
            (colour, radius + 0.5 - (x - along * dx).hypot(y - along * dy))
        });
    }
}

/// `dots` is the whole picture, in lines of `width`.
pub fn draw(sketch: &Sketch, dots: &mut [Colour], width: usize) {
    let size = [sketch.columns * CELL_WIDTH, sketch.rows * CELL_HEIGHT];
    let corner = (BORDER + sketch.top * CELL_HEIGHT) * width + BORDER;
    let mut pane = Pane { dots: &mut dots[corner..], stride: width, size };
    let (layout, whole) = (sketch.layout(size), [[0.0; 2], size.map(|side| side as f64)]);
    pane.fill(whole, 0.0, |point| {
        (mixed(SUNLIT_SPACE, SHADOW, layout.shadow_depth(point) + 0.5), 1.0)
    });
    pane.glow(layout.sun, 20.0, SUN);
    pane.disc(layout.sun, 5.0, SUN);
    pane.fill([layout.earth; 2], layout.earth_radius + 1.0, |point| {
        let lit = mixed(NIGHT, DAY, (layout.daylight(point) * 1.2 + 0.08).max(0.0).sqrt());
        (lit, layout.depth_in_earth(point) + 0.5)
    });
    if sketch.magnets_are_on {
        pane.glow(layout.craft, 13.0, colour(crate::grid::Ink::Notice));
    }
    for Stroke { ends, ink, is_bold } in layout.strokes() {
        pane.line(ends, if is_bold { 0.8 } else { 0.45 }, colour(ink));
    }
    pane.disc(layout.craft, 2.5, CRAFT);
}
