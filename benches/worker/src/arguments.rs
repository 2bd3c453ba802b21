//! A command line of `name=value`.

use crate::Result;
use std::collections::HashMap;
use std::str::FromStr;

pub struct Arguments(HashMap<String, String>);

impl Arguments {
    pub fn from_command_line() -> Result<Self> {
        let pairs = std::env::args().skip(1).map(|word| match word.split_once('=') {
            Some((name, value)) => Ok((name.into(), value.into())),
            None => Err(format!("{word} is not of the form name=value").into()),
        });
        pairs.collect::<Result<_>>().map(Self)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn get<T: FromStr>(&self, name: &str) -> Result<T> {
        let text = self.0.get(name).ok_or_else(|| format!("{name} is missing"))?;
        text.parse().map_err(|_| format!("{name} cannot be {text}").into())
    }

    pub fn get_or<T: FromStr>(&self, name: &str, default: T) -> Result<T> {
        if self.has(name) { self.get(name) } else { Ok(default) }
    }
}
