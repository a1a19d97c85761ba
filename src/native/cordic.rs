//! `TR-LOOP` and `RP-LOOP`. The arithmetic is that of `firmware/kernel/cordic.ipx`, so that every
//! machine gives the same bits.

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
        let signed = |fixed| rounded(fixed) as i16 as u32;
        // While y is driven to zero, x is a length and has no sign.
        let whole_x = if until_y_is_zero { rounded(x).into() } else { signed(x) };
        let anticlockwise = if until_y_is_zero { (y as i32) < 0 } else { angle as i32 >= 0 };
        let directed = |value: u32| {
            if anticlockwise { value } else { value.wrapping_neg() }
        };
        x = x.wrapping_sub(directed(signed(y) << (16 - step)));
        y = y.wrapping_add(directed(whole_x << (16 - step)));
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
    let [angle, radius, _] = turn([angle, x, y], true);
    [angle, radius, 0]
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    const GAIN: f64 = 1.646_760_258;

    #[test]
    fn both_directions_are_within_two_units_of_real_trigonometry() {
        for angle in (0..=u16::MAX).step_by(97) {
            let (sin, cos) = (f64::from(angle) * TAU / 65536.0).sin_cos();
            let close = |found: u16, wanted: f64| (f64::from(found as i16) - wanted).abs() < 2.0;
            let [_, x, y] = rotate(angle, 19_000, 0);
            assert!(close(x, 19_000.0 * GAIN * cos) && close(y, 19_000.0 * GAIN * sin), "{angle}");
            let (x, y) = ((cos.abs() * 9000.0).round(), (sin * 9000.0).round());
            let [found, radius, _] = to_polar(0, x as u16, y as i16 as u16);
            assert!(
                close(found, y.atan2(x) * 65536.0 / TAU) && close(radius, x.hypot(y) * GAIN),
                "{angle}"
            );
        }
    }
}
