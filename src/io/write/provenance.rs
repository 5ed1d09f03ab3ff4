//! The keys that say how a result came about.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::io::json::{Object, object};
use crate::model::{Conditions, Instance};

/// A stored file may lack them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Provenance {
    version: Option<String>,
    instance_digest: Option<String>,
    question: Option<Object>,
    settings: Option<Object>,
}

impl Provenance {
    pub fn new(instance: &Instance, question: Object, settings: &Object) -> Self {
        Self {
            version: Some(env!("CARGO_PKG_VERSION").to_owned()),
            instance_digest: Some(instance.digest()),
            question: Some(question),
            settings: Some(settings.clone()),
        }
    }
}

/// Its keys.
pub(crate) fn provenance(instance: &Instance, question: Object, settings: &Object) -> Object {
    object(json!(Provenance::new(instance, question, settings)))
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
