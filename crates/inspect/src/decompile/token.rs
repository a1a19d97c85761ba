//! The pieces that decompiled source is made of.

/// What a token does to the lines of a listing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// The name of a definition or a code word.
    Name,
    /// It starts a line.
    Statement,
    /// What follows is indented.
    Opens,
    /// The same, on a line of its own.
    Begins,
    /// It closes one part of a structure, and opens the next.
    Divides,
    Closes,
}

/// A number, and what it would point at if it were an address.
#[derive(Clone)]
pub struct Pointer {
    pub value: u32,
    /// A word's name, and the distance from its code field.
    pub place: Option<(String, i64)>,
}

#[derive(Clone)]
pub struct Token {
    pub text: String,
    pub role: Role,
    pub pointer: Option<Pointer>,
}

impl Token {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), role: Role::Plain, pointer: None }
    }

    pub fn comment(text: &str) -> Self {
        Self::new(format!("( {} )", text.replace('(', "[").replace(')', "]")))
    }

    pub fn with_role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    /// Whether a token of another image says the same, though what it points at may have moved.
    pub fn means(&self, other: &Self) -> bool {
        let point_alike = |(own, other): (&Pointer, &Pointer)| {
            own.value == other.value || own.place.is_some() && own.place == other.place
        };
        self.text == other.text
            || self.pointer.as_ref().zip(other.pointer.as_ref()).is_some_and(point_alike)
    }
}

/// The tokens, starting on a new line.
pub fn statement(tokens: impl IntoIterator<Item = Token>) -> Vec<Token> {
    let mut tokens = Vec::from_iter(tokens);
    if let Some(first) = tokens.first_mut() {
        first.role = Role::Statement;
    }
    tokens
}
