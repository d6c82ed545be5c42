//! Where the rows of one or more files go.

use std::io::Write;

use polyexpr::unstable::{Text, error};

use crate::failure::{Failure, Outcome};

pub struct Destination<'d> {
    pub out: &'d mut dyn Write,
    pub is_file: bool,
    /// Whether it takes the place of the first input, of which nothing may then be lost.
    pub is_input: bool,
    /// What the first input has set the output to be.
    shape: Option<Shape>,
}

#[derive(PartialEq, Eq)]
pub enum Shape {
    Json,
    Table { delimiter: u8, names: Vec<Text> },
}

impl<'d> Destination<'d> {
    pub fn stream(out: &'d mut dyn Write) -> Self {
        Self { out, is_file: false, is_input: false, shape: None }
    }

    pub fn file(out: &'d mut dyn Write, is_input: bool) -> Self {
        Self { out, is_file: true, is_input, shape: None }
    }

    /// Starts on the rows of an input, and gives whether it is the first.
    pub fn begin(&mut self, shape: Shape, changes_format: bool) -> Outcome<bool> {
        match &self.shape {
            None if changes_format && self.is_input => Err(Failure::usage(
                "the output is JSON Lines and the input is not, so `-o` must name another file",
            )),
            None => Ok(self.shape.replace(shape).is_none()),
            Some(first) if *first == shape => Ok(false),
            Some(_) => Err(error!(Data, "its format or its header is not that of the first file")
                .with_hint("`--json` writes the rows of any files as JSON Lines")
                .into()),
        }
    }
}
