//! The view of the orbit in colour, with smooth edges.

use super::{BORDER, CELL_HEIGHT, CELL_WIDTH, Colour, colour};
use crate::grid::Ink;
use crate::sketch::{Layout, Point, Sketch, Stroke};
use ipsemu_flight::Vector;

const SUNLIT_SPACE: Colour = [0x0E, 0x16, 0x2C];
const SHADOW: Colour = [0x02, 0x03, 0x06];
const NIGHT: Colour = [0x0C, 0x1C, 0x38];
const DAY: Colour = [0x28, 0x78, 0xE0];
const SUN: Colour = [0xFF, 0xE6, 0x8C];
const AIR: Colour = [0x78, 0xC0, 0xFF];
const WHITE: Colour = [0xFF, 0xFF, 0xFF];
const FOIL: Colour = [0xF4, 0xF0, 0xE0];
const SOLAR_CELLS: Colour = [0x68, 0x78, 0xF0];

const DOTS_PER_STAR: usize = 500;
/// In dots.
const AIR_DEPTH: f64 = 6.0;
/// The spacecraft is far too large, so that its shape shows. Its arms have this share of the
/// view's height, and its other measures are in arms.
const ARM: f64 = 0.085;
const HALF_ARM_WIDTH: f64 = 0.3;
const HALF_THICKNESS: f64 = 0.24;
/// Its axis mostly lies in the plane of the view, which would show only an edge. So the antennas'
/// face is tipped towards the viewer, by the angle that has this tangent.
const TILT: f64 = 1.0;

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
        self.line([centre, centre], radius, colour, 1.0);
    }

    fn glow(&mut self, centre: Point, radius: f64, colour: Colour) {
        self.fill([centre, centre], radius, |[x, y]| {
            (colour, (1.0 - (x - centre[0]).hypot(y - centre[1]) / radius).max(0.0).powi(2))
        });
    }

    fn line(&mut self, [a, b]: [Point; 2], radius: f64, colour: Colour, opacity: f64) {
        let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
        self.fill([a, b], radius + 1.0, |[x, y]| {
            let (x, y) = (x - a[0], y - a[1]);
            let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(1e-9)).clamp(0.0, 1.0);
            (colour, opacity * (radius + 0.5 - (x - along * dx).hypot(y - along * dy)).min(1.0))
        });
    }

    /// It must be convex. Its edge reaches a little further, so that neighbours leave no seam.
    fn polygon<const N: usize>(&mut self, corners: [Point; N], colour: Colour) {
        let sides: [_; N] = std::array::from_fn(|i| (corners[i], corners[(i + 1) % N]));
        let sense = sides.iter().map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>().signum();
        let bound = |pick: fn(f64, f64) -> f64| {
            corners.into_iter().fold(corners[0], |a, b| [pick(a[0], b[0]), pick(a[1], b[1])])
        };
        self.fill([bound(f64::min), bound(f64::max)], 1.0, |[x, y]| {
            let depths = sides.iter().map(|(a, b)| {
                let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
                sense * (dx * (y - a[1]) - dy * (x - a[0])) / dx.hypot(dy).max(1e-9)
            });
            (colour, depths.fold(f64::INFINITY, f64::min) + 0.8)
        });
    }
}

/// Decoration, which is the same in every picture.
fn draw_stars(pane: &mut Pane) {
    let mut state = 1983_u32;
    let mut random = || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        f64::from(state) / f64::from(u32::MAX)
    };
    for _ in 0..pane.size[0] * pane.size[1] / DOTS_PER_STAR {
        let place = pane.size.map(|side| (random() * side as f64).floor() + 0.5);
        pane.line([place; 2], 0.5, WHITE, 0.12 + 0.7 * random().powi(4));
    }
}

fn draw_earth(pane: &mut Pane, layout: &Layout) {
    let light = |point| (layout.daylight(point) * 1.2 + 0.08).max(0.0).sqrt();
    pane.fill([layout.earth; 2], layout.earth_radius + AIR_DEPTH, |point| {
        let thickness = (1.0 + layout.depth_in_earth(point) / AIR_DEPTH).clamp(0.0, 1.0);
        (AIR, thickness.powi(3) * (0.12 + 0.7 * light(point)))
    });
    pane.fill([layout.earth; 2], layout.earth_radius + 1.0, |point| {
        // The clouds are decoration too.
        let Vector { x, y, z } = layout.zenith(point);
        let bands = (3.0 * x + 10.0 * y + 1.6 * (5.0 * x + 2.0 * z).sin()).sin();
        let wisps = (13.0 * x + 7.0 * z + 2.0 * (11.0 * y).sin()).sin();
        let cloud = bands * (0.35 + 0.25 * (6.0 * x - 3.0 * y + 1.0).sin()) + 0.3 * wisps;
        let ground = mixed(mixed(DAY, WHITE, cloud), AIR, (1.0 - z).powi(2));
        (mixed(NIGHT, ground, light(point)), layout.depth_in_earth(point) + 0.5)
    });
}

/// AO-10 is a star of three arms, with solar cells on its sides.
fn draw_craft(pane: &mut Pane, layout: &Layout, heading: Vector) {
    let viewer = Vector::new(0.0, 0.0, 1.0);
    let face = (Vector { z: heading.z.abs(), ..heading } + viewer * TILT).unit();
    let (arm, in_sunlight) = (ARM * pane.size[1] as f64, layout.shadow_depth(layout.craft) < 0.0);
    let place = |Vector { x, y, .. }| [layout.craft[0] + arm * x, layout.craft[1] + arm * y];
    let shaded = |colour, normal: Vector| {
        let light = if in_sunlight { 0.92 + 0.4 * normal.dot(layout.towards_sun) } else { 0.45 };
        mixed(NIGHT, colour, light)
    };
    let first = face.cross(Vector::new(0.0, 1.0, 0.0)).unit();
    // Each arm's corners, from the one that it shares with the arm before.
    let arms = [20.0_f64, 140.0, 260.0].map(|degrees| {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let along = first * cos + face.cross(first) * sin;
        let (root, across) = (HALF_ARM_WIDTH / 3.0_f64.sqrt(), face.cross(along) * HALF_ARM_WIDTH);
        [along * root - across, along - across, along + across, along * root + across]
    });
    let rise = face * HALF_THICKNESS;
    let mut sides = Vec::from_iter(arms.iter().flat_map(|corners| corners.windows(2)));
    sides.sort_by(|a, b| (a[0].z + a[1].z).total_cmp(&(b[0].z + b[1].z)));
    for side in sides {
        let (a, b, normal) = (side[0], side[1], (side[1] - side[0]).cross(face).unit());
        if normal.z > 0.0 {
            let corners = [a - rise, b - rise, b + rise, a + rise];
            pane.polygon(corners.map(place), shaded(SOLAR_CELLS, normal));
        }
    }
    let (on_face, foil) = (|corner| place(corner + rise), shaded(FOIL, face));
    pane.polygon(arms.map(|corners| on_face(corners[0])), foil);
    arms.into_iter().for_each(|corners| pane.polygon(corners.map(on_face), foil));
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
    draw_stars(&mut pane);
    pane.glow(layout.sun, 44.0, mixed(SUNLIT_SPACE, SUN, 0.35));
    pane.glow(layout.sun, 20.0, SUN);
    pane.disc(layout.sun, 5.0, SUN);
    draw_earth(&mut pane, &layout);
    if sketch.magnets_are_on {
        pane.glow(layout.craft, 2.2 * ARM * size[1] as f64, colour(Ink::Notice));
    }
    let wake = layout.wake();
    for (age, ends) in wake.windows(2).enumerate() {
        let strength = 1.0 - age as f64 / wake.len() as f64;
        pane.line([ends[0], ends[1]], 0.5 + strength, AIR, strength.powi(2));
    }
    for Stroke { ends, ink, is_bold } in layout.strokes() {
        pane.line(ends, if is_bold { 0.8 } else { 0.45 }, colour(ink), 1.0);
    }
    layout.heading().into_iter().for_each(|heading| draw_craft(&mut pane, &layout, heading));
}
