//! Arithmetic on constants, and the built-in integer types.

use syn::BinOp;

/// A built-in integer type.
pub(super) struct IntegerType {
    pub(super) bits: u32,
    pub(super) min: i128,
    /// That of `u128` is too low, since it does not fit.
    pub(super) max: i128,
}

/// `usize` and `isize` are taken to have 64 bits. The generated code checks each value that is used.
pub(super) fn integer_type(name: &str) -> Option<IntegerType> {
    let (sign, width) = name.split_at_checked(1)?;
    let bits = match width {
        "8" | "16" | "32" | "64" | "128" => width.parse().ok()?,
        "size" => 64,
        _ => return None,
    };
    let (min, max) = match sign {
        "i" => (i128::MIN >> (128 - bits), i128::MAX >> (128 - bits)),
        "u" => (0, i128::MAX >> 127_u32.saturating_sub(bits)),
        _ => return None,
    };
    Some(IntegerType { bits, min, max })
}

/// `None` if the result overflows, or is no integer.
pub(super) fn apply(left: i128, operator: &BinOp, right: i128) -> Option<i128> {
    let shift = || u32::try_from(right).ok().filter(|&bits| bits < 127);
    match operator {
        BinOp::Add(_) => left.checked_add(right),
        BinOp::Sub(_) => left.checked_sub(right),
        BinOp::Mul(_) => left.checked_mul(right),
        BinOp::Div(_) => left.checked_div(right),
        BinOp::Rem(_) => left.checked_rem(right),
        BinOp::Shl(_) => left.checked_mul(1 << shift()?),
        BinOp::Shr(_) => Some(left >> shift()?),
        BinOp::BitAnd(_) => Some(left & right),
        BinOp::BitOr(_) => Some(left | right),
        BinOp::BitXor(_) => Some(left ^ right),
        _ => None,
    }
}
