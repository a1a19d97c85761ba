//! `TR-LOOP` and `RP-LOOP` of the M-3205, where a full turn is 2^32.
//!
//! The original computes them in floating point. Integers of 64 bits give the same results on every
//! host, and the same as `firmware/m3205/cordic.ipx`.

pub const STEPS: u32 = 40;
const FRACTION_BITS: u32 = 29;
/// Makes the steps' gain of 1.646760258 the original's 1.6468. It has 30 bits of fraction.
const SCALE: i64 = 1_073_767_737;
const HALF_TURN: i64 = i64::MIN;

/// atan(2^-i), with 32 bits of fraction. The original's radian is 683,565,275, a shade less than
/// 2^32 / 2π. Each later angle is half the one before.
const ANGLES: [i64; 14] = [
    0x1FFF_FFFF_8C19_FF52,
    0x12E4_051D_5987_CEB9,
    0x09FB_385B_3ABD_0E2A,
    0x0511_11D4_0B83_D73E,
    0x028B_0D43_0522_9BC7,
    0x0145_D7E1_5468_3CA0,
    0x00A2_F61E_59D9_EE60,
    0x0051_7C55_10AD_222E,
    0x0028_BE53_463D_3263,
    0x0014_5F2E_BAE6_E2BB,
    0x000A_2F98_006C_D63B,
    0x0005_17CC_1495_9A96,
    0x0002_8BE6_0CD6_B351,
    0x0001_45F3_06BC_D66A,
];

/// Turns (x, y) until either y or the angle is zero.
fn turn(start: [u32; 3], until_y_is_zero: bool) -> [i64; 3] {
    let [angle, x, y] = start.map(|cell| i64::from(cell as i32));
    let (mut angle, mut x, mut y) = (angle << 32, (x * SCALE) >> 1, (y * SCALE) >> 1);
    // The steps reach only a little beyond a right angle.
    let is_too_far = if until_y_is_zero { x < 0 } else { angle.wrapping_add(1 << 62) < 0 };
    if is_too_far {
        (angle, x, y) = (angle ^ HALF_TURN, -x, -y);
    }
    let mut step_angle = 0;
    for step in 0..STEPS {
        step_angle = ANGLES.get(step as usize).copied().unwrap_or(step_angle >> 1);
        let anticlockwise = if until_y_is_zero { y < 0 } else { angle >= 0 };
        let sign = if anticlockwise { 1 } else { -1 };
        (x, y) = (x - sign * (y >> step), y + sign * (x >> step));
        angle = angle.wrapping_sub(sign * step_angle);
    }
    [angle, x, y]
}

/// As in the original, a half is added and the fraction is then cut off towards zero.
fn rounded(fixed: i64, fraction_bits: u32) -> u32 {
    (fixed.wrapping_add(1 << (fraction_bits - 1)) / (1 << fraction_bits)) as u32
}

pub fn rotate(start: [u32; 3]) -> [u32; 3] {
    let [_, x, y] = turn(start, false);
    [0, rounded(x, FRACTION_BITS), rounded(y, FRACTION_BITS)]
}

pub fn to_polar(start: [u32; 3]) -> [u32; 3] {
    if let [_, 0, 0] = start {
        return start;
    }
    let [angle, radius, _] = turn(start, true);
    [rounded(angle, 32), rounded(radius, FRACTION_BITS), 0]
}

#[cfg(test)]
mod tests {
    use super::*;

    const GAIN: f64 = 1.6468;
    const RADIAN: f64 = 683_565_275.0;

    fn assert_within(units: i32, found: u32, wanted: f64) {
        let miss = found.wrapping_sub((wanted + 0.5) as i64 as u32) as i32;
        assert!(miss.abs() <= units, "{} is not {wanted}", found as i32);
    }

    /// IPS uses the words only up to a right angle.
    #[test]
    fn both_directions_are_within_one_unit_of_floating_point_up_to_a_right_angle() {
        for angle in (i32::MIN..=i32::MAX).step_by(7_654_321) {
            let (sin, cos) = (f64::from(angle) / RADIAN).sin_cos();
            let units = if cos > 0.0 { 1 } else { 5 };
            for radius in [40.0, 10_000.0, 1e9] {
                let [_, x, y] = rotate([angle as u32, radius as u32, 0]);
                assert_within(units, x, radius * GAIN * cos);
                assert_within(units, y, radius * GAIN * sin);
                let (x, y) = ((radius * cos).round(), (radius * sin).round());
                let [found, length, _] = to_polar([0, x as i32 as u32, y as i32 as u32]);
                assert_within(units, found, y.atan2(x) * RADIAN);
                assert_within(1, length, x.hypot(y) * GAIN);
            }
        }
    }

    #[test]
    fn the_longest_and_the_shortest_vectors_have_results() {
        let [angle, radius, _] = to_polar([0, 1 << 31, 1 << 31]);
        assert_within(2, angle, (-1f64).atan2(-1.0) * RADIAN);
        assert_within(1, radius, GAIN * 2f64.powf(31.5));
        assert_eq!(to_polar([7, 0, 0]), [7, 0, 0]);
        assert_eq!(to_polar([1 << 30, 4000, -3000i32 as u32]), [633_866_812, 8234, 0]);
    }
}
