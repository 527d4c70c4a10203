//! The secrets that players and the organiser sign in with.

use sha2::{Digest, Sha256};

/// 256 random bits in hex. It has no `Debug` or `Display`, so that it cannot slip into a log.
pub struct Token(String);

/// All that is kept of a token. Tokens are random, so a fast hash is enough.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TokenHash(pub [u8; 32]);

impl Token {
    pub fn new() -> Result<Self, getrandom::Error> {
        let mut bytes = [0; 32];
        getrandom::fill(&mut bytes)?;
        Ok(Token(hex::encode(bytes)))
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
