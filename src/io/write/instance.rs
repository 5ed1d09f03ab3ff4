//! Writes an instance in gorg's own format.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::atomic::write_atomically;
use crate::io::escape::csv_field;
use crate::model::{Error, Instance, Link, Result};

/// The files that [`Instance::write`] writes: stops, links and demand.
pub(crate) fn native_files(folder: &Path) -> [PathBuf; 3] {
    ["nodes.csv", "links.csv", "demand.csv"].map(|name| folder.join(name))
}

impl Instance {
    /// Writes `nodes.csv`, `links.csv` and `demand.csv` into `folder`, which is created if need be. Files of these names
    /// are replaced. The stops, the links and the demand read back the same, if fallbacks and resources are asked for again.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        std::fs::create_dir_all(folder).map_err(|source| Error::Output { file: folder.into(), source })?;
        let [stops, links, demand] = native_files(folder);
        write_atomically(&stops, |out| write_stops(self, out))?;
        write_atomically(&links, |out| write_links(self, out))?;
        write_atomically(&demand, |out| write_demand(self, out))
    }
}

fn write_stops(instance: &Instance, out: &mut dyn Write) -> io::Result<()> {
    let has_closed_stops = instance.stops.iter().any(|stop| !stop.pass_through);
    write!(out, "id,name,{}", if instance.geographic { "lon,lat" } else { "x,y" })?;
    writeln!(out, "{}", if has_closed_stops { ",pass_through" } else { "" })?;
    for stop in &instance.stops {
        let place = stop.position.map_or(",".to_owned(), |at| format!("{},{}", at.x, at.y));
        write!(out, "{},{},{place}", csv_field(&stop.id), csv_field(stop.name.as_deref().unwrap_or_default()))?;
        if has_closed_stops {
            write!(out, ",{}", u8::from(stop.pass_through))?;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn write_links(instance: &Instance, out: &mut dyn Write) -> io::Result<()> {
    let id = |stop: usize| csv_field(&instance.stops[stop].id);
    let is_plain = instance
        .links
        .iter()
        .all(|link| link.cost == link.length.max(link.length_from(link.to)) && !link.built && link.id.is_none());
    let has_projects = instance.links.iter().any(|link| link.project.is_some());
    write!(out, "from,to,length{}", if is_plain { "" } else { ",cost,built,link_id" })?;
    write!(out, "{}", if has_projects { ",build_together" } else { "" })?;
    let has_back_lengths = instance.links_with_back_length().next().is_some();
    write!(out, "{}", if instance.is_directed { ",oneway" } else { "" })?;
    write!(out, "{}", if has_back_lengths { ",back_length" } else { "" })?;
    let (has_names, has_shapes) = (instance.has_link_names(), instance.links.iter().any(|link| link.shape.len() > 2));
    write!(out, "{}{}", if has_names { ",link_name" } else { "" }, if has_shapes { ",geometry" } else { "" })?;
    let is_own_column = |&(_, name): &(usize, &String)| name != "length" && (is_plain || name != "cost");
    let resources: Vec<(usize, &String)> = instance.resources.iter().enumerate().filter(is_own_column).collect();
    resources.iter().try_for_each(|(_, name)| write!(out, ",{}", csv_field(name)))?;
    writeln!(out)?;
    for link in instance.links.iter().map(|link| like_its_parallels(instance, link)) {
        write!(out, "{},{},{}", id(link.from), id(link.to), link.length)?;
        if !is_plain {
            let link_id = csv_field(link.id.as_deref().unwrap_or_default());
            write!(out, ",{},{},{link_id}", link.cost, u8::from(link.built))?;
        }
        if has_projects {
            write!(out, ",{}", csv_field(link.project.as_deref().unwrap_or_default()))?;
        }
        if instance.is_directed {
            write!(out, ",{}", u8::from(link.one_way))?;
        }
        if has_back_lengths {
            write!(out, ",{}", link.back_length.map(|length| length.to_string()).unwrap_or_default())?;
        }
        if has_names {
            write!(out, ",{}", csv_field(link.name.as_deref().unwrap_or_default()))?;
        }
        if has_shapes {
            let points: Vec<String> = link.shape.iter().map(|at| format!("{} {}", at.x, at.y)).collect();
            write!(
                out,
                ",{}",
                if points.len() > 2 { format!("\"LINESTRING ({})\"", points.join(", ")) } else { String::new() }
            )?;
        }
        resources.iter().try_for_each(|&(index, _)| write!(out, ",{}", link.resources()[index]))?;
        writeln!(out)?;
    }
    Ok(())
}

/// Two-way links between the same stops are all written from one end, or they would read back as the two directions of one.
fn like_its_parallels<'a>(instance: &Instance, link: &'a Link) -> Cow<'a, Link> {
    let mut parallels = instance.links_between(link.from, link.to).iter().map(|&other| &instance.links[other]);
    if link.one_way || parallels.find(|other| !other.one_way).is_none_or(|first| first.from == link.from) {
        return Cow::Borrowed(link);
    }
    Cow::Owned(Link {
        from: link.to,
        to: link.from,
        length: link.length_from(link.to),
        back_length: link.back_length.map(|_| link.length),
        shape: link.shape.iter().rev().copied().collect(),
        ..link.clone()
    })
}

fn write_demand(instance: &Instance, out: &mut dyn Write) -> io::Result<()> {
    let id = |stop: usize| csv_field(&instance.stops[stop].id);
    let has_fallbacks = instance.has_fallbacks();
    writeln!(out, "from,to,demand{}", if has_fallbacks { ",fallback" } else { "" })?;
    for pair in &instance.demand {
        let fallback = match pair.fallback {
            _ if !has_fallbacks => String::new(),
            f64::INFINITY => ",".to_owned(),
            fallback => format!(",{fallback}"),
        };
        for (from, to, amount) in [(pair.from, pair.to, pair.forward), (pair.to, pair.from, pair.amount - pair.forward)]
        {
            if amount > 0.0 {
                writeln!(out, "{},{},{amount}{fallback}", id(from), id(to))?;
            }
        }
    }
    Ok(())
}
