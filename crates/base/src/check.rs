//! Checks of the parts of a user's file.

/// Why a part is refused, if it is. The caller knows the part's place in the file.
pub type CheckResult = Result<(), String>;

/// Ends a check with this cause unless the condition holds.
#[macro_export]
macro_rules! require {
    ($condition:expr, $($cause:tt)*) => {{
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($cause)*));
        }
    }};
}
