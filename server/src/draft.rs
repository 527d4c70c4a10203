//! Assembling what a player has typed.

use axum::http::StatusCode;
use esilwars_api::WarriorRequest;
use esilwars_battle::Arch;
use esilwars_load::Loaded;
use serde::{Deserialize, Serialize};

use crate::limits::SOURCE_BYTES;
use crate::refusal::{Answer, Refusal};
use crate::settings::Settings;

#[derive(Serialize, Deserialize)]
pub struct Draft {
    pub arch: String,
    pub source: String,
}

impl Draft {
    /// Its architecture, if the contest allows that and the source is not too long.
    pub fn check(&self, settings: &Settings) -> Answer<Arch> {
        if self.source.len() > SOURCE_BYTES {
            let error = format!("a source has at most {SOURCE_BYTES} bytes");
            return Err(Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, error));
        }
        let allowed = &settings.architectures;
        Arch::from_tag(&self.arch)
            .filter(|arch| allowed.contains(arch))
            .ok_or_else(|| {
                let names = Vec::from_iter(allowed.iter().map(|arch| arch.name())).join(", ");
                Refusal::invalid(format!("this contest's architectures are {names}"))
            })
    }

    pub fn request(&self, name: &str, settings: &Settings) -> Answer<WarriorRequest> {
        Ok(WarriorRequest {
            arch: Some(self.check(settings)?.name().into()),
            source: Some(self.source.clone()),
            name: Some(name.into()),
            hex: None,
        })
    }

    /// Gives the bytes that a file with this text would, so that an export plays the same.
    pub fn assemble(&self, name: &str, settings: &Settings) -> Answer<Loaded> {
        Ok(self.request(name, settings)?.load(&settings.rules)?)
    }
}
