//! Declares the types that go into a snapshot.
//!
//! A running type and its stored twin list the same fields. So a change to the running one does not
//! compile until someone has decided what it means for the files that users already have.

/// Declares a stored struct, and its conversions to and from the running one. A field marked `each`
/// is a collection of stored things, and one marked `some` an option.
#[macro_export]
macro_rules! mirror {
    ($(#[$more:meta])* $visibility:vis $stored:ident of $live:ident {
        $($(#[$rule:meta])* $field:ident: $kind:ty $(, $each:ident)?;)*
    }) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        $(#[$more])*
        $visibility struct $stored { $($(#[$rule])* $field: $kind),* }

        impl From<$live> for $stored {
            fn from($live { $($field),* }: $live) -> Self {
                Self { $($field: $crate::mirror!(@convert $field $($each)?)),* }
            }
        }

        impl From<$stored> for $live {
            fn from($stored { $($field),* }: $stored) -> Self {
                Self { $($field: $crate::mirror!(@convert $field $($each)?)),* }
            }
        }
    };
    (@convert $field:ident) => { $field.into() };
    (@convert $field:ident each) => { $field.into_iter().map(Into::into).collect() };
    (@convert $field:ident some) => { $field.map(Into::into) };
}

/// Lets a struct with a single field be stored as that field.
#[macro_export]
macro_rules! mirror_field {
    ($stored:ty, $live:ident) => {
        impl From<$stored> for $live {
            fn from(field: $stored) -> Self {
                Self(field)
            }
        }

        impl From<$live> for $stored {
            fn from(live: $live) -> Self {
                live.0
            }
        }
    };
}

/// The same as `mirror!` for an enum.
#[macro_export]
macro_rules! mirror_enum {
    ($(#[$more:meta])* $stored:ident of $live:ident {
        $($(#[$rule:meta])* $variant:ident
            $({ $($field:ident: $kind:ty),* })? $(($inner:ident: $wrapped:ty))?,)*
    }) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        $(#[$more])*
        enum $stored { $($(#[$rule])* $variant $({ $($field: $kind),* })? $(($wrapped))?),* }

        $crate::mirror_enum!(@from $live $stored $($variant $({ $($field),* })? $(($inner))?,)*);
        $crate::mirror_enum!(@from $stored $live $($variant $({ $($field),* })? $(($inner))?,)*);
    };
    (@from $from:ident $to:ident $($variant:ident $({ $($field:ident),* })? $(($inner:ident))?,)*) => {
        impl From<$from> for $to {
            fn from(value: $from) -> Self {
                match value {
                    $($from::$variant $({ $($field),* })? $(($inner))? =>
                        Self::$variant $({ $($field: $field.into()),* })? $(($inner.into()))?,)*
                }
            }
        }
    };
}
