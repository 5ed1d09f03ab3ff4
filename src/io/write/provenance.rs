//! The keys that say how a result came about.

use serde_json::{Value, json};

use crate::io::json::{Object, object};
use crate::model::{Conditions, Instance};

/// `version`, `instance_digest`, `question` and `settings`.
pub(crate) fn provenance(instance: &Instance, question: Object, settings: &Object) -> Object {
    object(json!({
        "version": env!("CARGO_PKG_VERSION"),
        "instance_digest": instance.digest(),
        "question": question,
        "settings": settings,
    }))
}

/// The keys of `own`, which name the command and its budgets, and then all that a design had to keep.
pub(super) fn question(own: Value, price: Option<f64>, rules: &[String], conditions: Conditions) -> Object {
    let Conditions { connect_all, max_detour, symmetric } = conditions;
    let mut keys = object(own);
    keys.extend(object(json!({
        "price": price,
        "rules": rules,
        "connect_all": connect_all,
        "max_detour": max_detour,
        "symmetric": symmetric,
    })));
    keys
}
