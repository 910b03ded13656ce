//! Names and starting values, as users write them.

use unicode_normalization::UnicodeNormalization;

/// An empty one stands for no variable.
pub fn live_name(text: &str) -> Result<String, String> {
    if text.trim().is_empty() { Ok(String::new()) } else { name(text) }
}

fn name(text: &str) -> Result<String, String> {
    let name: String = text.trim().nfc().collect();
    if whilec_frontend::is_name(&name) {
        Ok(name)
    } else {
        Err(format!("`{name}` cannot be the name of a variable"))
    }
}

/// Reads `a=1` or `a[3]=7`.
pub fn setting(text: &str) -> Result<(String, i64), String> {
    let (variable, value) =
        text.split_once('=').ok_or("expected a name, `=` and an integer, as in `a=1,b=2`")?;
    let value = value.trim().parse().map_err(|_| format!("`{value}` is not an integer of 64 bits"))?;
    let Some((array, index)) = variable.split_once('[') else { return Ok((name(variable)?, value)) };
    let index = index.trim().strip_suffix(']').and_then(|index| index.trim().parse::<i64>().ok());
    Ok((
        format!("{}[{}]", name(array)?, index.ok_or("a cell is written with an integer, as in `a[3]=7`")?),
        value,
    ))
}
