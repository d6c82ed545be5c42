//! What the lexers and parsers share.

mod parse_error;
mod scanner;

pub use parse_error::from_parse_error;
use polyexpr_vm::Result;
pub use scanner::Scanner;

/// A token between its byte offsets, as LALRPOP takes it from a lexer.
pub type Spanned<Token> = Result<(usize, Token, usize)>;

/// Lets a fallible grammar action end with a `Result`: `=>? action(builder.call(..))`.
pub fn action<T, Token>(
    result: Result<T>,
) -> Result<T, lalrpop_util::ParseError<usize, Token, polyexpr_vm::Error>> {
    result.map_err(|error| lalrpop_util::ParseError::User { error })
}

/// Includes a generated parser as the private module `grammar`.
macro_rules! include_grammar {
    ($file:literal) => {
        lalrpop_util::lalrpop_mod!(#[allow(clippy::all)] #[rustfmt::skip] grammar, $file);
    };
}
pub(crate) use include_grammar;
