//! A person in front of ipsemu, whether it is in a terminal or in a window.

use crate::interactive::{Screen, eventually};
use std::path::PathBuf;

/// How a test sees an inverse blank, such as the cursor.
pub const BLOCK: char = '█';

pub trait Seat: Screen + Sized {
    /// Runs `script` in an empty folder, with ipsemu as `$0`. Returns once ipsemu shows itself.
    fn after(script: &str) -> Self;

    fn write(&mut self, text: &str);

    /// Keys with blanks between them, by their names in X11: `ctrl+k q Return`.
    fn press(&mut self, keys: &str);

    fn paste(&mut self, text: &[u8]);

    /// The 64x22 characters.
    fn picture(&self) -> Vec<String>;

    fn file(&self, name: &str) -> PathBuf;

    fn process_id(&self) -> u32;

    fn sit_at(arguments: &str) -> Self {
        Self::after(&format!("exec \"$0\" {arguments}"))
    }

    fn enter(&mut self, line: &str) {
        self.write(line);
        self.press("Return");
    }

    #[track_caller]
    fn comes_to(&self, wanted: &str, holds: impl Fn(&[String]) -> bool) {
        eventually(|| match self.picture() {
            rows if holds(&rows) => Ok(()),
            rows => Err(format!("expected {wanted} in\n{}", rows.join("\n"))),
        });
    }

    /// Notices are wrapped, so this looks at the text as one line.
    #[track_caller]
    fn says(&self, wanted: &str) {
        self.comes_to(wanted, |rows| words(rows).contains(wanted));
    }

    #[track_caller]
    fn loses(&self, unwanted: &str) {
        self.comes_to(&format!("no {unwanted}"), |rows| !words(rows).contains(unwanted));
    }

    /// The stack is the screen's first line, or the first line of the answer under its heading.
    #[track_caller]
    fn has_stack(&self, wanted: &str) {
        self.comes_to(&format!("the stack {wanted}"), |rows| {
            let row = usize::from(words(rows).contains("Command>"));
            words(&rows[row..=row]) == wanted
        });
    }

    /// Esc and the next key must not reach a terminal as one sequence, so this waits for `gone` to go.
    /// It must have been drawn first, or its absence would prove nothing.
    #[track_caller]
    fn escapes(&mut self, gone: &str) {
        self.says(gone);
        self.press("Escape");
        self.loses(gone);
    }
}

fn words(rows: &[String]) -> String {
    rows.join(" ").replace(BLOCK, " ").split_whitespace().collect::<Vec<_>>().join(" ")
}
