//! The number protocol.

use super::prelude::*;
use crate::host::cross::numbers::{from_i64, to_integer};
use crate::object::number::{self, int_value};

#[export]
fn PyNumber_Check(object: Option<Obj>) -> bool {
    let converts =
        |table: &abi::PyNumberMethods| table.nb_index.or(table.nb_int).or(table.nb_float).is_some();
    object.is_some_and(|object| {
        object.ty().number_slots().is_some_and(converts) || object.is_a(named::COMPLEX)
    })
}

#[export]
fn PyIndex_Check(object: Obj) -> bool {
    object.ty().number_slots().is_some_and(|table| table.nb_index.is_some())
}

#[export]
fn PyNumber_Index(object: Obj) -> Res<Own> {
    if object.is(statics::INT) { Ok(object.own()) } else { adopt(host!(PyNumber_Index(object))?) }
}

#[export]
fn PyNumber_Long(object: Obj) -> Res<Own> {
    if object.is(statics::INT) { Ok(object.own()) } else { adopt(host!(PyNumber_Long(object))?) }
}

#[export]
fn PyNumber_Float(object: Obj) -> Res<Own> {
    match int_value(object) {
        Some(value) => Ok(number::float(object.gil(), value as f64)?),
        None if object.is(statics::FLOAT) => Ok(object.own()),
        None => adopt(host!(PyNumber_Float(object))?),
    }
}

#[export]
fn PyNumber_AsSsize_t(object: Obj, overflow_error: Option<Obj>) -> Res<isize> {
    to_integer(object, || host!(PyNumber_AsSsize_t(object, overflow_error)))
}

/// Operators that machine ints compute here, unless the result is too large.
macro_rules! int_operators {
    ($($name:ident $in_place:ident: $compute:expr;)*) => {
        int_operators!(@each $($name $compute; $in_place $compute;)*);
    };
    (@each $($name:ident $compute:expr;)*) => {$(
        #[export]
        fn $name(left: Obj, right: Obj) -> Res<Own> {
            let compute: fn(i64, i64) -> Option<i64> = $compute;
            match int_value(left).zip(int_value(right)).and_then(|(left, right)| compute(left, right)) {
                Some(result) => from_i64(left.gil(), result),
                None => adopt(host!($name(left, right))?),
            }
        }
    )*};
}

int_operators! {
    PyNumber_Add PyNumber_InPlaceAdd: i64::checked_add;
    PyNumber_Subtract PyNumber_InPlaceSubtract: i64::checked_sub;
    PyNumber_Multiply PyNumber_InPlaceMultiply: i64::checked_mul;
    PyNumber_FloorDivide PyNumber_InPlaceFloorDivide: |left, right| (right > 0).then(|| left.div_euclid(right));
    PyNumber_Remainder PyNumber_InPlaceRemainder: |left, right| (right > 0).then(|| left.rem_euclid(right));
    PyNumber_And PyNumber_InPlaceAnd: |left, right| Some(left & right);
    PyNumber_Or PyNumber_InPlaceOr: |left, right| Some(left | right);
    PyNumber_Xor PyNumber_InPlaceXor: |left, right| Some(left ^ right);
}

forwarded! {
    PyNumber_Negative(operand: Obj) -> Own;
    PyNumber_Positive(operand: Obj) -> Own;
    PyNumber_Absolute(operand: Obj) -> Own;
    PyNumber_Invert(operand: Obj) -> Own;
    PyNumber_MatrixMultiply(left: Obj, right: Obj) -> Own;
    PyNumber_TrueDivide(left: Obj, right: Obj) -> Own;
    PyNumber_Lshift(left: Obj, right: Obj) -> Own;
    PyNumber_Rshift(left: Obj, right: Obj) -> Own;
    PyNumber_Divmod(left: Obj, right: Obj) -> Own;
    PyNumber_Power(base: Obj, exponent: Obj, modulus: Obj) -> Own;
    PyNumber_InPlaceMatrixMultiply(left: Obj, right: Obj) -> Own;
    PyNumber_InPlaceTrueDivide(left: Obj, right: Obj) -> Own;
    PyNumber_InPlaceLshift(left: Obj, right: Obj) -> Own;
    PyNumber_InPlaceRshift(left: Obj, right: Obj) -> Own;
    PyNumber_InPlacePower(base: Obj, exponent: Obj, modulus: Obj) -> Own;
    PyNumber_ToBase(number: Obj, base: c_int) -> Own;
}
