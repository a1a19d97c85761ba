//! Drives a machine as a front end would: keys go in, a frame runs, and the screen comes out.

use ipsemu::{Emulator, Error, Key, Status};

/// There is a slip in it, which the arrow key and Delete mend.
const TYPED: [&str; 2] = ["125 -200", " *"];
const FRAMES_BETWEEN_KEYS: usize = 5;
const MOST_FRAMES: usize = 500;

fn main() -> Result<(), Error> {
    let mut machine = Emulator::new("ground-z80")?;
    let [first, rest] = TYPED.map(|text| text.chars().map(Key::Character));
    let mut keys = first.chain([Key::Left, Key::Delete]).chain(rest).chain([Key::Enter]);
    let mut shown = Vec::new();

    for frame in 0..MOST_FRAMES {
        if machine.is_ready() && frame % FRAMES_BETWEEN_KEYS == 0 {
            let Some(key) = keys.next() else { break };
            machine.press(key)?;
        }
        if machine.run_frame() != Status::Ok {
            eprintln!("{:?}", machine.report().error);
        }
        // A real front end would draw the screen here, and then wait for the rest of the 20 ms.
        let screen = machine.screen();
        for (row, line) in screen.iter().enumerate() {
            if shown.get(row).map_or(!line.is_empty(), |old| old != line) {
                println!("frame {frame:3}, line {row:2}: {line}");
            }
        }
        shown = screen;
    }
    Ok(())
}
