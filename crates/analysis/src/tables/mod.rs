//! What `whilec analyze` shows: the analyses by name, with their tables, equations and reasons.

pub(crate) mod catalog;
pub(crate) mod equations;
pub(crate) mod problem;
pub(crate) mod reasons;
pub(crate) mod surveys;
pub(crate) mod table;
