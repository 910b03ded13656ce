//! What the grammar may expect next. An error has these words, and its explanation goes by them.

pub(super) const VALUE: &str = "a value";
pub(super) const PLACE: &str = "the name or number of a place";
pub(super) const LENGTH: &str = "a length";
pub(super) const NAME: &str = "a variable";
pub(super) const CLOSE_PAREN: &str = "`)`";
pub(super) const CLOSE_BRACKET: &str = "`]`";
pub(super) const BECOMES: &str = "`:=`";
