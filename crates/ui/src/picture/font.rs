//! Reads the glyphs out of `font.txt`.

use std::sync::LazyLock;

pub const WIDTH: usize = 5;
pub const HEIGHT: usize = 9;

pub type Glyph = [[bool; WIDTH]; HEIGHT];

static GLYPHS: LazyLock<Vec<Glyph>> = LazyLock::new(|| {
    let is_dots = |line: &&str| line.starts_with(['.', '#']);
    let rows: Vec<_> = include_str!("font.txt").lines().filter(is_dots).collect();
    let mut glyphs = Vec::new();
    for band in rows.chunks(HEIGHT) {
        for left in (0..band[0].len()).step_by(WIDTH + 1) {
            let row = |y: usize| std::array::from_fn(|x| band[y].as_bytes()[left + x] == b'#');
            glyphs.push(std::array::from_fn(row));
        }
    }
    glyphs
});

/// `character` is printable ASCII, as in every cell of a grid.
pub fn glyph(character: char) -> &'static Glyph {
    &GLYPHS[character as usize - ' ' as usize]
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    #[test]
    fn every_printable_character_has_a_glyph_of_its_own() {
        let distinct: HashSet<_> = (' '..='~').map(glyph).collect();
        assert_eq!((distinct.len(), GLYPHS.len()), (95, 95));
        assert_eq!(glyph('_')[7], [true; WIDTH]);
    }
}
