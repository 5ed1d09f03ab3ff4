//! The arguments that name an instance and say how to read it.

use std::path::{Path, PathBuf};

use crate::io::{self, DemandNeed, ReadOptions};
use crate::{Design, Instance, Result};

#[derive(Debug, clap::Args)]
pub(super) struct InstanceArgs {
    /// A CSV, LinTim or TNTP folder, its file of links, or a generator such as orbweb:5x8:euclidean:1,1
    #[arg(value_name = "INSTANCE")]
    pub instance: PathBuf,
    #[command(flatten)]
    reading: ReadOptions,
}

impl InstanceArgs {
    /// Reads the instance, and logs its notices.
    pub fn load(&self) -> Result<Instance> {
        self.load_with(&self.reading)
    }

    /// For commands that need no demand: its file may be missing, and a large network is loaded without it.
    pub fn load_network(&self) -> Result<Instance> {
        self.load_with(&ReadOptions { demand_need: DemandNeed::Unused, ..self.reading.clone() })
    }

    /// For commands that describe whatever demand there is.
    pub fn load_with_any_demand(&self) -> Result<Instance> {
        self.load_with(&ReadOptions { demand_need: DemandNeed::Optional, ..self.reading.clone() })
    }

    /// Reads a design, under the same `--encoding` and `--decimal` as the instance.
    pub fn read_design(&self, instance: &Instance, path: &Path) -> Result<Design> {
        io::read_design_with(instance, path, &self.reading)
    }

    /// The instance's files, which no output may replace.
    pub fn inputs(&self) -> Vec<PathBuf> {
        io::input_files(&self.instance, &self.reading)
    }

    fn load_with(&self, options: &ReadOptions) -> Result<Instance> {
        let instance = Instance::load_with(&self.instance, options)?;
        for notice in instance.notices() {
            tracing::warn!("notice: {notice}");
        }
        Ok(instance)
    }
}
