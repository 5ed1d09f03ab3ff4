//! What can go wrong. An infeasible problem is no error: see [`crate::Status`].

use std::path::{Path, PathBuf};

/// The result of any fallible call.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed. Messages name the offending value and the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file cannot be read, or holds something that it must not.
    #[error("{}{}: {message}", file.display(), line.map(|line| format!(", line {line}")).unwrap_or_default())]
    #[non_exhaustive]
    Input {
        /// The file or folder at fault.
        file: PathBuf,
        /// The line at fault, counted from 1.
        line: Option<usize>,
        /// The value and the remedy.
        message: String,
    },
    /// An argument is out of range, or does not fit the instance.
    #[error("{0}")]
    Invalid(String),
    /// Writing a result failed.
    #[error("cannot write {}: {source}", file.display())]
    #[non_exhaustive]
    Output {
        /// The file being written.
        file: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
    /// An audit found a step of the search that excludes the audited design.
    #[error("audit failed: {0}")]
    Audit(String),
    /// A cut family did not pass its check.
    #[error("{0}")]
    Check(gorg_cuts::CheckFailure),
    /// A certificate is damaged, does not prove what it claims, or is about another instance.
    #[error("{} is not verified: {reason}", file.display())]
    #[non_exhaustive]
    Certificate {
        /// The certificate.
        file: PathBuf,
        /// The step that fails.
        reason: String,
    },
    /// The solver itself failed.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    pub(crate) fn in_file(file: &Path, message: impl Into<String>) -> Self {
        Self::Input { file: file.to_owned(), line: None, message: message.into() }
    }

    pub(crate) fn at_line(file: &Path, line: usize, message: impl Into<String>) -> Self {
        Self::Input { file: file.to_owned(), line: Some(line), message: message.into() }
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::Invalid(message.into())
    }
}

/// Logs `text`, which a result then keeps among its notices.
#[cfg(feature = "solver")]
pub(crate) fn notice(text: String) -> String {
    tracing::warn!("notice: {text}");
    text
}
