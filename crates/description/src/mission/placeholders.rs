//! The names in braces that a mission's commands may hold.

/// Each name with its value, as a cell of IPS.
pub type Values = Vec<(&'static str, u16)>;

/// A placeholder may have a number added, as in `{orbit+6}`, and one of the two bytes of the sum
/// joined to a constant, as in `{orbit+6:128}`: the sum's low byte x 256 + 128.
fn value(placeholder: &str, values: &Values) -> Option<u16> {
    let (sum, low_byte) = match placeholder.split_once(':') {
        Some((sum, low_byte)) => (sum, Some(low_byte.parse::<u8>().ok()?)),
        None => (placeholder, None),
    };
    let (name, added) = sum.split_once('+').unwrap_or((sum, "0"));
    let sum = values.iter().find(|value| value.0 == name)?.1.wrapping_add(added.parse().ok()?);
    Some(low_byte.map_or(sum, |low_byte| sum << 8 | u16::from(low_byte)))
}

/// An error says which placeholder is unknown.
pub fn expand(text: &str, values: &Values) -> Result<String, String> {
    let (mut done, mut rest) = (String::new(), text);
    while let Some((before, (placeholder, after))) =
        rest.split_once('{').and_then(|(before, more)| Some((before, more.split_once('}')?)))
    {
        let unknown = || {
            let names = Vec::from_iter(values.iter().map(|value| value.0)).join(", ");
            format!("{{{placeholder}}} is no placeholder; on this machine they are {names}")
        };
        done += &format!("{before}{}", value(placeholder, values).ok_or_else(unknown)?);
        rest = after;
    }
    Ok(done + rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn placeholders_become_numbers() {
        let values = vec![("orbit", 2345)];
        let expanded = expand("{orbit} {orbit+6} {orbit+6:128} {", &values);
        assert_eq!(expanded.unwrap(), format!("2345 2351 {} {{", 0x2F80));
        assert!(expand("{z}", &values).unwrap_err().ends_with("they are orbit"));
    }
}
