//! The instruction set, in one table from which the encoder, the decoder, the verifier's stack
//! effects and the disassembler all come.
//!
//! Control flow is structured: blocks nest, and no instruction holds an offset. So no jump can
//! land in a wrong place, and every loop is bounded by its collection.
//!
//! ```text
//! condition If value Else value End        left And value End        left Or value End
//! Try value Catch value End                collection For (… Filter | … Yield | … Last)* Next
//! Both left Logic right End                collection start Reduce value Carry
//! ```

use std::fmt;

/// What can follow an opcode. Each is stored as one variable-length integer.
pub(crate) trait Operand: Copy + fmt::Display {
    fn to_number(self) -> u32;
    fn from_number(number: u32) -> Option<Self>;
}

impl Operand for u32 {
    fn to_number(self) -> u32 {
        self
    }

    fn from_number(number: u32) -> Option<Self> {
        Some(number)
    }
}

macro_rules! operators {
    ($(#[$doc:meta])* $set:ident { $($number:literal $name:ident $mnemonic:literal $sentence:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $set {
            $(#[doc = $sentence] $name = $number,)*
        }

        impl $set {
            /// Every operator of this set.
            pub const ALL: &[Self] = &[$(Self::$name),*];
        }

        impl Operand for $set {
            fn to_number(self) -> u32 {
                self as u32
            }

            fn from_number(number: u32) -> Option<Self> {
                match number {
                    $($number => Some(Self::$name),)*
                    _ => None,
                }
            }
        }

        impl fmt::Display for $set {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self { $(Self::$name => $mnemonic,)* })
            }
        }
    };
}

operators! {
    /// An operator on one value. Its exact meaning is the dialect's.
    UnaryOp {
        0 Negate "negate" "`-x`.",
        1 Plus "plus" "`+x`: the operand as a number.",
        2 Not "not" "Logical negation.",
        3 Truth "truth" "The operand as a boolean.",
    }
}

operators! {
    /// An operator on two values. Its exact meaning is the dialect's.
    BinaryOp {
        0 Add "add" "`+`.",
        1 Subtract "subtract" "`-`.",
        2 Multiply "multiply" "`*`.",
        3 Divide "divide" "`/`.",
        4 Remainder "remainder" "`%`.",
        5 Power "power" "`^` or `pow`.",
        6 Root "root" "`root`.",
        7 ShiftLeft "shift_left" "`<<`, which in RCL appends.",
        8 ShiftRight "shift_right" "`>>`.",
        9 Equal "equal" "`==`.",
        10 NotEqual "not_equal" "`!=`.",
        11 Less "less" "`<`.",
        12 LessOrEqual "less_or_equal" "`<=`.",
        13 Greater "greater" "`>`.",
        14 GreaterOrEqual "greater_or_equal" "`>=`.",
        15 And "and" "A conjunction that evaluates both sides: OpenTofu's `&&`, RCL's `&`.",
        16 Or "or" "A disjunction that evaluates both sides: OpenTofu's `||`, RCL's `|`.",
        17 Xor "xor" "`xor`.",
        18 In "in" "Whether the left is in the right.",
        19 Match "match" "`=~` or `matches`.",
        20 Index "index" "`left[right]`.",
        21 Unify "unify" "The left, converted to the type that it shares with the right.",
    }
}

operators! {
    /// What is certain of one side of a `Logic`.
    Side {
        0 Open "open" "Nothing. The other side may decide the result in spite of its error.",
        1 Boolean "boolean" "The same, and it gives a boolean, so it need not run once the result is decided.",
        2 Fatal "fatal" "Its error stands, whatever the other side gives.",
    }
}

impl BinaryOp {
    /// `!=` as `==` and true, and any other operator as itself and false.
    pub(crate) fn without_negation(self) -> (Self, bool) {
        if self == Self::NotEqual { (Self::Equal, true) } else { (self, false) }
    }
}

macro_rules! instructions {
    ($($opcode:literal $name:ident $(($($operand:ident: $type:ty),+))? $mnemonic:literal
        [$pops:expr => $pushes:expr] $sentence:literal,)*) => {
        /// One instruction of the stack machine.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Instr {
            $(#[doc = $sentence] $name $(($($type),+))?,)*
        }

        #[allow(unused_variables)]
        impl Instr {
            /// The instruction's first byte in a file.
            pub fn opcode(self) -> u8 {
                match self { $(Self::$name { .. } => $opcode,)* }
            }

            /// How many values it takes from the stack, and how many it leaves.
            #[inline(always)]
            pub fn stack_effect(self) -> (usize, usize) {
                match self { $(Self::$name $(($($operand),+))? => ($pops, $pushes),)* }
            }

            pub(crate) fn encode_operands(self, mut put: impl FnMut(u32)) {
                match self { $(Self::$name $(($($operand),+))? => { $($(put($operand.to_number());)+)? })* }
            }

            /// `None` if the opcode or an operator is unknown, or `take` has no more numbers.
            #[inline]
            pub(crate) fn decode(opcode: u8, mut take: impl FnMut() -> Option<u32>) -> Option<Self> {
                match opcode {
                    $($opcode => Some(Self::$name $(($(<$type>::from_number(take()?)?),+))?),)*
                    _ => None,
                }
            }
        }

        impl fmt::Display for Instr {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self {
                    $(Self::$name $(($($operand),+))? => {
                        f.write_str($mnemonic)?;
                        $($(write!(f, " {}", $operand)?;)+)?
                    })*
                }
                Ok(())
            }
        }
    };
}

instructions! {
    0 Constant(index: u32) "constant" [0 => 1] "Pushes a constant.",
    1 Input(index: u32) "input" [0 => 1] "Pushes an input.",
    2 Local(local: u32) "local" [0 => 1] "Pushes a local. Locals start as null.",
    3 TakeLocal(local: u32) "take_local" [0 => 1] "Pushes a local and leaves null in its place.",
    4 Store(local: u32) "store" [1 => 1] "Copies the top value into a local.",
    5 Pop "pop" [1 => 0] "Drops the top value.",
    6 Unary(op: UnaryOp) "unary" [1 => 1] "Applies a unary operator.",
    7 Binary(op: BinaryOp) "binary" [2 => 1] "Applies a binary operator.",
    8 Field(name: u32) "field" [1 => 1] "Reads the field that a text constant names.",
    9 List(count: u32) "list" [count as usize => 1] "Builds a plain sequence.",
    10 Map(count: u32) "map" [(count as usize).saturating_mul(2) => 1] "Builds a map from key, value pairs.",
    11 Template(count: u32) "template" [count as usize => 1] "Joins the pieces of an interpolated string.",
    12 Call(function: u32, count: u32) "call" [count as usize => 1] "Calls a function.",
    13 CallSpread(function: u32, count: u32) "call_spread" [count as usize => 1]
        "Calls a function, with the members of the last argument as further arguments.",
    14 If "if" [1 => 0] "Runs up to `Else` if the condition holds, and otherwise from `Else` to `End`.",
    15 Else "else" [1 => 0] "Ends the first arm of an `If`.",
    16 And "and" [1 => 0] "Keeps a false value and skips to `End`; drops a true one.",
    17 Or "or" [1 => 0] "Keeps a true value and skips to `End`; drops a false one.",
    18 Try "try" [0 => 0] "Runs up to `Catch`, and after an error from `Catch` to `End`.",
    19 Catch "catch" [1 => 0] "Ends the guarded arm of a `Try`.",
    20 Rethrow "rethrow" [0 => 1] "Raises the last caught error again.",
    21 End "end" [1 => 1] "Ends an `If`, `And`, `Or`, `Try` or `Both`, with its value.",
    22 For(key: u32, value: u32) "for" [1 => 0]
        "Runs up to `Next` once for each member of a collection, with its key and value in two locals.",
    23 Filter "filter" [1 => 0] "Goes on to the next member unless the condition holds.",
    24 Yield "yield" [1 => 0] "Adds a value to the loop's result.",
    25 Next "next" [0 => 1] "Ends a `For`, with the sequence of all that it yielded.",
    26 Both(left: Side) "both" [0 => 0] "Runs up to `Logic`, and keeps the value or the error.",
    27 Logic(op: BinaryOp, right: Side) "logic" [1 => 0]
        "Runs up to `End` likewise. The result is a conjunction or a disjunction of the two outcomes.",
    28 Last "last" [1 => 0] "Adds a value to the loop's result, and ends the loop.",
    29 Reduce(so_far: u32, value: u32) "reduce" [2 => 0]
        "Runs up to `Carry` once for each member of a collection, with the value so far and the member in two locals.",
    30 Carry "carry" [1 => 1] "Ends a round of a `Reduce` with the value so far, the last of which is the result.",
    31 Caught "caught" [0 => 1] "Pushes the name of the kind of the last caught error.",
}

impl Instr {
    /// Whether the instructions up to its partner form a block.
    pub fn opens_block(self) -> bool {
        matches!(self, Self::If | Self::And | Self::Or | Self::Try | Self::Both(_))
            || self.opens_loop()
            || self.separates_arms()
    }

    /// Whether it ends the innermost block.
    pub(crate) fn closes_block(self) -> bool {
        self == Self::End || self.closes_loop() || self.separates_arms()
    }

    /// Whether it starts a loop.
    pub fn opens_loop(self) -> bool {
        matches!(self, Self::For(..) | Self::Reduce(..))
    }

    /// Whether it ends a loop.
    pub fn closes_loop(self) -> bool {
        matches!(self, Self::Next | Self::Carry)
    }

    fn separates_arms(self) -> bool {
        matches!(self, Self::Else | Self::Catch | Self::Logic(..))
    }
}
