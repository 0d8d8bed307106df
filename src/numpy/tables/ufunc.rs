//! The entries of the ufunc table.

use super::declare::entries;
use crate::numpy::api::{arrays, loops, methods, ufuncs};

entries! {
    Ufunc;
    types {
        0 PyUFunc_Type,
    }
    same {
        4 PyUFunc_f_f_As_d_d, 5 PyUFunc_d_d, 6 PyUFunc_f_f, 7 PyUFunc_g_g, 8 PyUFunc_F_F_As_D_D,
        9 PyUFunc_F_F, 10 PyUFunc_D_D, 11 PyUFunc_G_G, 13 PyUFunc_ff_f_As_dd_d, 14 PyUFunc_ff_f,
        15 PyUFunc_dd_d, 16 PyUFunc_gg_g, 17 PyUFunc_FF_F_As_DD_D, 18 PyUFunc_DD_D, 19 PyUFunc_FF_F,
        20 PyUFunc_GG_G, 27 PyUFunc_clearfperr, 28 PyUFunc_getfperr, 33 PyUFunc_e_e,
        34 PyUFunc_e_e_As_f_f, 35 PyUFunc_e_e_As_d_d, 36 PyUFunc_ee_e, 37 PyUFunc_ee_e_As_ff_f,
        38 PyUFunc_ee_e_As_dd_d,
    }
    own {
        12 PyUFunc_O_O = loops::of_function::<1>;
        21 PyUFunc_OO_O = loops::of_function::<2>;
        22 PyUFunc_O_O_method = loops::of_method::<1>;
        23 PyUFunc_OO_O_method = loops::of_method::<2>;
        24 PyUFunc_On_Om = loops::of_callable;
        48 _PyUFuncObject_GET_ITEM_DATA = arrays::fields;
    }
    converted {
        1 PyUFunc_FromFuncAndData(Plain, Plain, Plain, Plain, Plain, Plain, Plain, Plain, Plain, Plain) -> New = ufuncs::new;
        2 PyUFunc_RegisterLoopForType(Object, Plain, Plain, Plain, Plain) -> Status = ufuncs::register_for_type;
        30 PyUFunc_ReplaceLoopBySignature(Object, Plain, Plain, Plain) -> Status = ufuncs::replace;
        31 PyUFunc_FromFuncAndDataAndSignature(Plain, Plain, Plain, Plain, Plain, Plain, Plain, Plain, Plain, Plain, Plain) -> New = ufuncs::new;
        39 PyUFunc_DefaultTypeResolver(Object, Plain, Objects(Operands), Object, NewPlaces(Operands)) -> Status;
        40 PyUFunc_ValidateCasting(Object, Plain, Objects(Operands), Objects(Operands)) -> Status;
        41 PyUFunc_RegisterLoopForDescr(Object, Object, Plain, Objects(Operands), Plain) -> Status = ufuncs::register_for_dtype;
        42 PyUFunc_FromFuncAndDataAndSignatureAndIdentity(Plain, Plain, Plain, Plain, Plain, Plain, Plain, Plain, Plain, Plain, Plain, Object) -> New = ufuncs::new;
        43 PyUFunc_AddLoopFromSpec(Object, Plain) -> Status = methods::add;
        44 PyUFunc_AddPromoter(Object, Object, Object) -> Status = methods::add_promoter;
        45 PyUFunc_AddWrappingLoop(Object, Plain, Plain, Plain, Plain) -> Status = methods::add_wrapping;
        46 PyUFunc_GiveFloatingpointErrors(Plain, Plain) -> Status;
        47 PyUFunc_AddLoopsFromSpecs(Plain) -> Status = methods::add_by_names;
    }
}
