//! One edge of a stored design.

/// What a file says of a link besides its ends.
pub(super) struct Given<'a> {
    pub id: Option<&'a str>,
    pub project: Option<&'a str>,
    pub length: Option<f64>,
    pub cost: Option<f64>,
    pub built: Option<bool>,
    pub one_way: Option<bool>,
    /// For each of the instance's.
    pub resources: Vec<Option<f64>>,
}
