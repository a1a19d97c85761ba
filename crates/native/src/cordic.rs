//! `TR-LOOP` and `RP-LOOP`. The arithmetic is that of the firmware, so that every machine gives the
//! same bits. It keeps 16 bits of fraction throughout, which the shortest vectors need.

pub const STEPS: usize = 16;

/// atan(2^-i), where a full turn is 2^32.
const ANGLES: [u32; STEPS] = [
    0x2000_0000,
    0x12E4_051E,
    0x09FB_385B,
    0x0511_11D4,
    0x028B_0D43,
    0x0145_D7E1,
    0x00A2_F61E,
    0x0051_7C55,
    0x0028_BE53,
    0x0014_5F2F,
    0x000A_2F98,
    0x0005_17CC,
    0x0002_8BE6,
    0x0001_45F3,
    0x0000_A2FA,
    0x0000_517D,
];

fn rounded(fixed: u32) -> u16 {
    (fixed.wrapping_add(0x8000) >> 16) as u16
}

/// Turns (x, y) until either y or the angle is zero. The vector grows by 1.64676.
fn turn(start: [u16; 3], until_y_is_zero: bool) -> [u16; 3] {
    let [mut angle, mut x, mut y] = start.map(|whole| u32::from(whole) << 16);
    for (step, table_angle) in ANGLES.into_iter().enumerate() {
        let signed = |fixed: u32| (fixed as i32 >> step) as u32;
        // While y is driven to zero, x is a length and has no sign.
        let (x_part, y_part) = (if until_y_is_zero { x >> step } else { signed(x) }, signed(y));
        let anticlockwise = if until_y_is_zero { (y as i32) < 0 } else { angle as i32 >= 0 };
        let directed = |value: u32| {
            if anticlockwise { value } else { value.wrapping_neg() }
        };
        x = x.wrapping_sub(directed(y_part));
        y = y.wrapping_add(directed(x_part));
        angle = angle.wrapping_sub(directed(table_angle));
    }
    [angle, x, y].map(rounded)
}

pub fn rotate(angle: u16, x: u16, y: u16) -> [u16; 3] {
    let beyond_a_right_angle = (angle.wrapping_add(0x4000) as i16) < 0;
    let start = match beyond_a_right_angle {
        true => [angle ^ 0x8000, x.wrapping_neg(), y.wrapping_neg()],
        false => [angle, x, y],
    };
    let [_, x, y] = turn(start, false);
    [0, x, y]
}

pub fn to_polar(angle: u16, x: u16, y: u16) -> [u16; 3] {
    if (x, y) == (0, 0) {
        return [angle, 0, 0];
    }
    let [angle, radius, _] = turn([angle, x, y], true);
    [angle, radius, 0]
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    const GAIN: f64 = 1.646_760_258;

    fn assert_near(found: u16, wanted: f64, tolerance: f64, case: [i16; 3]) {
        let error = (f64::from(found) - wanted + 32768.0).rem_euclid(65536.0) - 32768.0;
        assert!(error.abs() < tolerance, "{case:?}: {found} for {wanted}");
    }

    /// Every vector of up to 12 units each way, and a grid of ever longer ones.
    fn vectors() -> impl Iterator<Item = (i16, i16)> {
        let grid =
            |unit: i16| (-12..=12).flat_map(move |x| (-12..=12).map(move |y| (x * unit, y * unit)));
        [1, 7, 83, 1171].into_iter().flat_map(grid)
    }

    #[test]
    fn the_polar_form_is_within_one_unit_at_every_length() {
        let longest = [(28_000, 28_000), (32_767, 0), (0, -32_768)];
        for (x, y) in vectors().filter(|&(x, _)| x >= 0).chain(longest) {
            let [angle, radius, _] = to_polar(100, x as u16, y as u16);
            let (case, x, y) = ([100, x, y], f64::from(x), f64::from(y));
            assert_near(angle, 100.0 + y.atan2(x) * 65536.0 / TAU, 1.0, case);
            assert_near(radius, x.hypot(y) * GAIN, 1.0, case);
        }
    }

    #[test]
    fn a_turned_vector_is_within_two_units_at_every_length() {
        for ((x, y), angle) in vectors().zip((i16::MIN..=i16::MAX).step_by(97).cycle()) {
            let [_, new_x, new_y] = rotate(angle as u16, x as u16, y as u16);
            let (sin, cos) = (f64::from(angle) * TAU / 65536.0).sin_cos();
            let (case, x, y) = ([angle, x, y], f64::from(x), f64::from(y));
            assert_near(new_x, (x * cos - y * sin) * GAIN, 2.0, case);
            assert_near(new_y, (x * sin + y * cos) * GAIN, 2.0, case);
        }
    }
}
