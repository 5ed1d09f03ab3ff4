//! Writes the layers `links` and `stops` into a GeoPackage, in the instance's own coordinate system.
//!
//! The file may hold the user's other layers, and a GIS may have it open. So it is changed by one transaction of SQLite,
//! and never replaced.

mod layer;
mod package;
mod sql;

use std::path::Path;

use self::layer::{Feature, Layer};
use self::package::{Obstacle, Package};
use super::crs::ToWgs84;
use crate::io::json::Object;
use crate::model::geography::Crs;
use crate::model::{Error, Instance, Position, Result};

/// Refuses an existing file that [`write_geopackage`] could not write to, or only with a loss.
pub(crate) fn check_geopackage(path: &Path) -> Result<()> {
    if path.exists() { Package::open(path).map(drop).map_err(|obstacle| obstacle.refusal(path)) } else { Ok(()) }
}

/// `links` are indices with their attributes, and `stops` has those of every stop.
pub(crate) fn write_geopackage(
    path: &Path,
    instance: &Instance,
    links: &[(usize, Object)],
    stops: &[Object],
) -> Result<()> {
    // A system that is known only by its PROJ string has no definition that a GeoPackage takes.
    let conversion = instance.crs.as_ref().filter(|crs| crs.wkt.is_none()).and_then(ToWgs84::new);
    let has_own_degrees = !instance.lon_lat.is_empty() && instance.crs.is_none();
    let is_wgs84 = conversion.is_some() || has_own_degrees || (instance.geographic && instance.crs.is_none());
    let crs = if is_wgs84 { Crs::wgs84() } else { instance.crs.clone().unwrap_or(Crs::PLANE) };
    let place = |stop: usize| if has_own_degrees { instance.lon_lat[stop] } else { instance.stops[stop].position };
    let converted = |points: Option<Vec<Position>>| {
        let convert = |at: Position| conversion.as_ref().map_or(Some(at), |conversion| conversion.convert(at));
        points.and_then(|points| points.into_iter().map(convert).collect()).unwrap_or_default()
    };
    let line = |link: usize| match &instance.links[link] {
        link if has_own_degrees => [link.from, link.to].into_iter().map(place).collect(),
        link => instance.shape_of(link),
    };
    let links: Vec<Feature<'_>> = links.iter().map(|(link, keys)| (converted(line(*link)), keys)).collect();
    let stops: Vec<Feature<'_>> =
        stops.iter().enumerate().map(|(stop, keys)| (converted(place(stop).map(|at| vec![at])), keys)).collect();
    let layers = [
        Layer { name: "links", kind: "LINESTRING", features: &links },
        Layer { name: "stops", kind: "POINT", features: &stops },
    ];
    write_layers(path, &crs, &layers)
}

fn write_layers(path: &Path, crs: &Crs, layers: &[Layer<'_>]) -> Result<()> {
    let failure = |source| Error::Output { file: path.into(), source };
    let is_new = !path.exists();
    if is_new {
        // SQLite would give it permissions of its own.
        std::fs::File::options().create(true).append(true).open(path).map_err(failure)?;
    }
    match Package::open(path).and_then(|package| Ok(package.replace(crs, layers)?)) {
        Ok(()) => Ok(()),
        Err(Obstacle::Locked) => {
            // The lock has come during a solve, whose result must not be lost to it.
            let name = |number: u64| path.with_extension(format!("{number}.gpkg"));
            let spare = (1..).map(name).find(|spare| !spare.exists()).unwrap_or_default();
            write_layers(&spare, crs, layers)?;
            let reason = format!("another program has locked it, so the layers are in {}", spare.display());
            Err(failure(std::io::Error::other(reason)))
        }
        Err(Obstacle::Database(error)) => {
            if is_new {
                let _ = std::fs::remove_file(path);
            }
            Err(failure(std::io::Error::other(error)))
        }
        Err(obstacle) => Err(obstacle.refusal(path)),
    }
}
