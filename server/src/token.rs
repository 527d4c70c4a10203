//! The secrets that players and the organiser sign in with.

use std::path::Path;

use anyhow::{Result, ensure};
use esilwars_text::{read_text, write_whole};
use sha2::{Digest, Sha256};

const SECRET_FILE: &str = "organiser.secret";

/// 256 random bits in hex. It has no `Debug` or `Display`, so that it cannot slip into a log.
pub struct Token(String);

/// All that is kept of a player's token. Tokens are random, so a fast hash is enough.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TokenHash(pub [u8; 32]);

impl Token {
    pub fn new() -> Result<Self, getrandom::Error> {
        let mut bytes = [0; 32];
        getrandom::fill(&mut bytes)?;
        Ok(Token(hex::encode(bytes)))
    }

    /// The organiser's secret, which is drawn if the folder has none.
    pub fn read_secret(folder: &Path) -> Result<Self> {
        let path = folder.join(SECRET_FILE);
        if !path.exists() {
            return Self::replace_secret(folder);
        }
        let text = read_text(&path, 1024)?.trim().to_owned();
        ensure!(
            hex::decode(&text).is_ok_and(|bytes| bytes.len() == 32),
            "{}: it does not hold a secret; delete it, and a new one is drawn",
            path.display()
        );
        Ok(Token(text))
    }

    pub fn replace_secret(folder: &Path) -> Result<Self> {
        let secret = Token::new()?;
        write_whole(
            folder.join(SECRET_FILE),
            format!("{}\n", secret.0).as_bytes(),
        )?;
        Ok(secret)
    }

    pub fn hash(&self) -> TokenHash {
        TokenHash::of(&self.0)
    }

    pub fn reveal(&self) -> &str {
        &self.0
    }
}

impl TokenHash {
    pub fn of(text: &str) -> Self {
        TokenHash(Sha256::digest(text).into())
    }
}

/// 40 random bits, in letters and digits that are hard to mistake for each other.
pub fn new_join_code() -> Result<String, getrandom::Error> {
    const ALPHABET: &[u8; 32] = b"ABCDEFGHJKLMNPQRSTUVWXYZ23456789";
    let mut bytes = [0u8; 8];
    getrandom::fill(&mut bytes)?;
    let letter = |byte| char::from(ALPHABET[usize::from(byte % 32)]);
    Ok(String::from_iter(bytes.map(letter)))
}
