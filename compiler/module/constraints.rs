//! Reads the type of a variable.

use polyexpr_vm::Result;
use polyexpr_vm::unstable::dialects::opentofu::conform;
use polyexpr_vm::unstable::{Constraint, Member, RawValue, Shape, Text, error, excerpt, with_stack};

use super::session::Session;
use crate::opentofu::body::{Parsed, TypeArgument, TypeSyntax};

/// A whole constraint, which alone may be a bare `list` or `map`.
pub fn constraint(syntax: TypeSyntax, session: &mut Session<'_>) -> Result<Constraint> {
    let any = || Box::new(Constraint::new(Shape::Any));
    match (syntax.name.as_str(), &syntax.argument) {
        ("list", None) => Ok(Constraint::new(Shape::List(any()))),
        ("map", None) => Ok(Constraint::new(Shape::Map(any()))),
        _ => part(syntax, session),
    }
}

fn part(TypeSyntax { name, place, argument }: TypeSyntax, session: &mut Session<'_>) -> Result<Constraint> {
    let shape = with_stack(|| {
        Ok(match (name.as_str(), argument.map(|boxed| *boxed)) {
            ("any", None) => Shape::Any,
            ("bool", None) => Shape::Bool,
            ("number", None) => Shape::Number,
            ("string", None) => Shape::String,
            ("list", Some(TypeArgument::Type(element, None))) => Shape::List(part(element, session)?.into()),
            ("set", Some(TypeArgument::Type(element, None))) => Shape::Set(part(element, session)?.into()),
            ("map", Some(TypeArgument::Type(element, None))) => Shape::Map(part(element, session)?.into()),
            ("tuple", Some(TypeArgument::Tuple(members))) => {
                Shape::Tuple(members.into_iter().map(|it| part(it, session)).collect::<Result<_>>()?)
            }
            ("object", Some(TypeArgument::Object(mut members))) => {
                members.sort_by(|a, b| a.0.cmp(&b.0));
                if let Some([_, (name, of)]) = members.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                    return Err(session.locate(
                        error!(Syntax, "the attribute `{}` is named twice", excerpt(name)),
                        of.place,
                    ));
                }
                Shape::Object(
                    members.into_iter().map(|(name, of)| member(name, of, session)).collect::<Result<_>>()?,
                )
            }
            ("optional", _) => {
                return Err(session.locate(
                    error!(Syntax, "`optional(type)` is only for an attribute of an object"),
                    place,
                ));
            }
            _ => {
                let hint = "the types are string, number, bool, any, list(T), set(T), map(T), tuple([T]) and object({a = T})";
                return Err(session.locate(error!(Syntax, "this is not a type").with_hint(hint), place));
            }
        })
    });
    shape.map(Constraint::new)
}

fn member(name: Text, mut syntax: TypeSyntax, session: &mut Session<'_>) -> Result<Member> {
    let is_optional =
        syntax.name == "optional" && matches!(syntax.argument.as_deref(), Some(TypeArgument::Type(..)));
    let Some(TypeArgument::Type(of, default)) = syntax.argument.take_if(|_| is_optional).map(|boxed| *boxed)
    else {
        return Ok(Member { name, constraint: part(syntax, session)?, default: None });
    };
    let constraint = part(of, session)?;
    let default = match default {
        Some(parsed) => default_of(*parsed, Some(&constraint), session)?,
        None => conform(&RawValue::Null, &constraint, &mut session.builder.cx)?,
    };
    Ok(Member { name, constraint, default: Some(default) })
}

/// A default, in its type.
pub fn default_of(
    parsed: Parsed,
    constraint: Option<&Constraint>,
    session: &mut Session<'_>,
) -> Result<RawValue> {
    let (place, value) = (parsed.place, session.constant(parsed)?);
    let converted = constraint.map_or(Ok(value.clone()), |to| conform(&value, to, &mut session.builder.cx));
    converted.map_err(|error| session.locate(error.within("the default does not fit the type"), place))
}
