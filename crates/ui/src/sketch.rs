//! The orbit as seen from its north, with the perigee on the right: where the earth, the sun, the
//! shadow, the spacecraft and its spin axis lie. `picture/orbit.rs` paints it, and a terminal gets dots.

use crate::grid::{Grid, Ink};
use ipsemu_flight::{EARTH_RADIUS_KM, Flight, Truth, Vector};
use std::f64::consts::TAU;

const POINTS_ON_THE_ORBIT: usize = 120;
const POINTS_IN_THE_WAKE: usize = 40;
/// Places are rounded, so that a picture is painted again only when something has visibly moved.
const KM_PER_UNIT: f64 = 50.0;
const UNITS_PER_DIRECTION: f64 = 200.0;
/// Shares of the view's height.
const MARGIN: f64 = 0.1;
const ARROW: f64 = 0.2;

/// In dots from the view's upper left corner.
pub type Point = [f64; 2];

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Sketch {
    /// The cells that it covers, from the left edge.
    pub top: usize,
    pub rows: usize,
    pub columns: usize,
    pub magnets_are_on: bool,
    /// Each with whether it is in shadow.
    outline: Vec<([i32; 3], bool)>,
    craft: [i32; 3],
    sun: [i32; 3],
    /// The later ones are drawn over the earlier. The last is the body's own.
    axes: Vec<([i32; 3], Ink)>,
}

pub struct Stroke {
    pub ends: [Point; 2],
    pub ink: Ink,
    pub is_bold: bool,
}

/// A sketch at one size.
pub struct Layout<'a> {
    sketch: &'a Sketch,
    dots_per_unit: f64,
    arrow: f64,
    pub towards_sun: Vector,
    pub earth: Point,
    pub earth_radius: f64,
    pub sun: Point,
    pub craft: Point,
}

fn rounded(Vector { x, y, z }: Vector, factor: f64) -> [i32; 3] {
    [x, y, z].map(|part| (part * factor).round() as i32)
}

/// The view's y runs down.
fn direction([x, y, z]: [i32; 3]) -> Vector {
    Vector::new(x.into(), -f64::from(y), z.into()).unit()
}

impl Sketch {
    /// `axes` are unit vectors in the orbit's frame.
    pub fn new(
        flight: &Flight,
        truth: &Truth,
        axes: &[(Vector, Ink)],
        (top, rows, columns): (usize, usize, usize),
    ) -> Self {
        let place = |km| rounded(km, 1.0 / KM_PER_UNIT);
        let outline = flight.outline(POINTS_ON_THE_ORBIT).into_iter();
        Self {
            top,
            rows,
            columns,
            magnets_are_on: truth.magnets_are_on,
            outline: outline.map(|(km, is_dark)| (place(km), is_dark)).collect(),
            craft: place(truth.position),
            sun: rounded(truth.sun, UNITS_PER_DIRECTION),
            axes: axes
                .iter()
                .map(|&(axis, ink)| (rounded(axis, UNITS_PER_DIRECTION), ink))
                .collect(),
        }
    }

    pub fn layout(&self, size: [usize; 2]) -> Layout<'_> {
        let [width, height] = size.map(|side| side as f64);
        let parts = |axis: usize| self.outline.iter().map(move |point| f64::from(point.0[axis]));
        let reach = |axis| parts(axis).fold(1.0, f64::max);
        let (right, left) = (reach(0), parts(0).fold(-1.0, f64::min));
        let margin = MARGIN * height;
        let dots_per_unit =
            ((width - 4.0 * margin) / (right - left)).min((height / 2.0 - margin) / reach(1));
        let earth = [(width - (right + left) * dots_per_unit) / 2.0, height / 2.0];
        // The sun stands where the line to it leaves the view.
        let towards_sun = direction(self.sun);
        let to_edge = |from: f64, step: f64, side: f64| {
            (if step > 0.0 { side - from } else { from } - 0.6 * margin) / step.abs().max(1e-6)
        };
        let far =
            to_edge(earth[0], towards_sun.x, width).min(to_edge(earth[1], towards_sun.y, height));
        let mut layout = Layout {
            sketch: self,
            dots_per_unit,
            arrow: ARROW * height,
            towards_sun,
            earth,
            earth_radius: EARTH_RADIUS_KM / KM_PER_UNIT * dots_per_unit,
            sun: [earth[0] + towards_sun.x * far, earth[1] + towards_sun.y * far],
            craft: earth,
        };
        layout.craft = layout.place(self.craft);
        layout
    }

    /// For a front end that has only cells. A cell has one ink, so the later parts hide the earlier.
    pub fn plot(&self, grid: &mut Grid) {
        let size = [2 * self.columns, 4 * self.rows];
        let layout = self.layout(size);
        let mut plot = |[x, y]: Point, ink| {
            if (0.0..size[0] as f64).contains(&x) && (0.0..size[1] as f64).contains(&y) {
                grid.plot(x as usize, 4 * self.top + y as usize, ink);
            }
        };
        for (x, y) in (0..size[0]).flat_map(|x| (0..size[1]).map(move |y| (x, y))) {
            let point = [x as f64 + 0.5, y as f64 + 0.5];
            let is_lit = match layout.depth_in_earth(point) {
                ..0.0 => layout.shadow_depth(point) > 0.0 && x % 2 == 0 && y % 4 == 1,
                ..1.0 => true,
                _ => layout.daylight(point) > 0.0,
            };
            if is_lit {
                plot(point, Ink::Earth);
            }
        }
        for Stroke { ends: [a, b], ink, .. } in layout.strokes() {
            let steps = (b[0] - a[0]).hypot(b[1] - a[1]).ceil().max(1.0);
            for share in (0..=steps as u32).map(|step| f64::from(step) / steps) {
                plot([a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share], ink);
            }
        }
        let mut mark = |[x, y]: Point, ink, text: &str| {
            let column = (x as usize / 2).saturating_sub(text.len() / 2);
            let column = column.min(self.columns.saturating_sub(text.len()));
            grid.write(self.top + (y as usize / 4).min(self.rows - 1), column, ink, text);
        };
        mark(layout.sun, Ink::Notice, "SUN");
        mark(layout.craft, if self.magnets_are_on { Ink::Notice } else { Ink::Phosphor }, "@");
    }
}

impl Layout<'_> {
    fn place(&self, [x, y, _]: [i32; 3]) -> Point {
        let [x, y] = [x, y].map(|units| f64::from(units) * self.dots_per_unit);
        [self.earth[0] + x, self.earth[1] - y]
    }

    fn offset(&self, point: Point) -> (f64, f64) {
        (point[0] - self.earth[0], point[1] - self.earth[1])
    }

    /// In dots; below 0 outside.
    pub fn depth_in_earth(&self, point: Point) -> f64 {
        let (x, y) = self.offset(point);
        self.earth_radius - (x * x + y * y).sqrt()
    }

    /// The same for the earth's shadow, where the orbit's plane cuts it.
    pub fn shadow_depth(&self, point: Point) -> f64 {
        let (x, y) = self.offset(point);
        let sunward = (x * self.towards_sun.x + y * self.towards_sun.y).min(0.0);
        self.earth_radius - (x * x + y * y - sunward * sunward).max(0.0).sqrt()
    }

    /// The upward direction of the ground that is seen at `point`.
    pub fn zenith(&self, point: Point) -> Vector {
        let (x, y) = self.offset(point);
        let z = (self.earth_radius.powi(2) - x * x - y * y).max(0.0).sqrt();
        Vector::new(x, y, z).unit()
    }

    /// The sine of the sun's height over that ground.
    pub fn daylight(&self, point: Point) -> f64 {
        self.zenith(point).dot(self.towards_sun)
    }

    /// Where the antennas point.
    pub fn heading(&self) -> Option<Vector> {
        self.sketch.axes.last().map(|&(axis, _)| -direction(axis))
    }

    /// The way that the spacecraft has come, from its place backwards.
    pub fn wake(&self) -> Vec<Point> {
        let (outline, angle) =
            (&self.sketch.outline, |[x, y, _]: [i32; 3]| f64::from(y).atan2(x.into()));
        let lag =
            |index: &usize| (angle(self.sketch.craft) - angle(outline[*index].0)).rem_euclid(TAU);
        let nearest = (0..outline.len()).min_by(|a, b| lag(a).total_cmp(&lag(b))).unwrap_or(0);
        let behind = outline.iter().rev().cycle().skip(outline.len() - 1 - nearest);
        let places = behind.take(POINTS_IN_THE_WAKE).map(|point| self.place(point.0));
        std::iter::once(self.craft).chain(places).collect()
    }

    /// The orbit, and then an arrow for each axis. It points the way of the antennas, against the
    /// spin vector.
    pub fn strokes(&self) -> Vec<Stroke> {
        let outline = &self.sketch.outline;
        let arcs = outline.iter().zip(outline.iter().cycle().skip(1)).map(|(from, to)| Stroke {
            ends: [self.place(from.0), self.place(to.0)],
            ink: if from.1 { Ink::Alarm } else { Ink::Label },
            is_bold: from.1,
        });
        let arrows = self.sketch.axes.iter().flat_map(|&(axis, ink)| {
            let Vector { x, y, .. } = direction(axis) * -self.arrow;
            let at = |along: f64, across: f64| {
                [self.craft[0] + x * along - y * across, self.craft[1] + y * along + x * across]
            };
            [at(0.0, 0.0), at(0.75, 0.15), at(0.75, -0.15)].map(|start| Stroke {
                ends: [start, at(1.0, 0.0)],
                ink,
                is_bold: ink == Ink::Phosphor,
            })
        });
        arcs.chain(arrows).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::picture;

    /// On a circle, just past the point at which the outline starts.
    fn sketch(axis: [i32; 3]) -> Sketch {
        let at = |degrees: f64| rounded(Vector::towards(degrees, 0.0), 500.0);
        Sketch {
            top: 0,
            rows: 14,
            columns: 48,
            magnets_are_on: false,
            outline: (0..120).map(|step| (at(3.0 * f64::from(step)), false)).collect(),
            craft: at(4.0),
            sun: [0, 200, 0],
            axes: vec![(axis, Ink::Phosphor)],
        }
    }

    #[test]
    fn the_wake_lies_behind_the_spacecraft() {
        let sketch = sketch([200, 0, 0]);
        let layout = sketch.layout([336, 168]);
        let behind = [1, 0, 119].map(|index| layout.place(sketch.outline[index].0));
        assert_eq!((layout.wake()[0], &layout.wake()[1..4]), (layout.craft, &behind[..]));
    }

    #[test]
    fn the_spacecraft_shows_its_face_whichever_way_it_points() {
        for axis in [[200, 0, 0], [0, -200, 0], [0, 200, 0], [0, 0, 200], [0, 0, -200]] {
            let mut grid = Grid::of_size(48, 14);
            grid.sketch = Some(sketch(axis));
            let is_foil = |&[red, _, blue]: &picture::Colour| red > 0x80 && red.abs_diff(blue) < 32;
            let with_craft = picture::draw(&grid).iter().filter(|dot| is_foil(dot)).count();
            grid.sketch.iter_mut().for_each(|sketch| sketch.axes.clear());
            let without = picture::draw(&grid).iter().filter(|dot| is_foil(dot)).count();
            assert!(with_craft > without + 100, "{axis:?}: {with_craft}, {without}");
        }
    }
}
