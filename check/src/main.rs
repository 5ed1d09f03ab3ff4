//! `gorg-check FILE` verifies a certificate by itself, and prints what it proves.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use gorg_check::{Certificate, Result};

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [file] = &arguments[..] else {
        eprintln!("usage: gorg-check FILE");
        return ExitCode::from(2);
    };
    let print = |report: String| writeln!(std::io::stdout(), "{report}").map_err(|error| error.to_string());
    match report(Path::new(file)).and_then(print) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {}: {error}", file.display());
            ExitCode::FAILURE
        }
    }
}

fn report(file: &Path) -> Result<String> {
    let certificate = Certificate::open(File::open(file).map_err(|error| error.to_string())?)?;
    let ((digits, exponent), claim) = (certificate.problem.unit, certificate.verify(&|| false)?);
    let value = claim.design.as_ref().map_or("there is no design".to_owned(), |_| claim.value.to_string());
    let bound = claim.lower_bound.map_or("no design is feasible".to_owned(), |bound| bound.to_string());
    Ok(format!("verified, in units of {digits}e{exponent}\nvalue        {value}\nlower bound  {bound}"))
}
