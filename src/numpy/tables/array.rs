//! The entries of the array table, but for its two variables that hold objects.

use super::declare::entries;
use super::variadic::{cagelink_PyArray_MultiIterFromObjects, cagelink_PyArray_MultiIterNew};
use crate::numpy::api::{arrays, elements, iterators};

entries! {
    Array;
    types {
        2 PyArray_Type, 3 PyArrayDescr_Type, 5 PyArrayIter_Type, 6 PyArrayMultiIter_Type,
        8 PyBoolArrType_Type, 10 PyGenericArrType_Type, 11 PyNumberArrType_Type,
        12 PyIntegerArrType_Type, 13 PySignedIntegerArrType_Type, 14 PyUnsignedIntegerArrType_Type,
        15 PyInexactArrType_Type, 16 PyFloatingArrType_Type, 17 PyComplexFloatingArrType_Type,
        18 PyFlexibleArrType_Type, 19 PyCharacterArrType_Type, 20 PyByteArrType_Type,
        21 PyShortArrType_Type, 22 PyIntArrType_Type, 23 PyLongArrType_Type,
        24 PyLongLongArrType_Type, 25 PyUByteArrType_Type, 26 PyUShortArrType_Type,
        27 PyUIntArrType_Type, 28 PyULongArrType_Type, 29 PyULongLongArrType_Type,
        30 PyFloatArrType_Type, 31 PyDoubleArrType_Type, 32 PyLongDoubleArrType_Type,
        33 PyCFloatArrType_Type, 34 PyCDoubleArrType_Type, 35 PyCLongDoubleArrType_Type,
        36 PyObjectArrType_Type, 37 PyStringArrType_Type, 38 PyUnicodeArrType_Type,
        39 PyVoidArrType_Type, 214 PyTimeIntegerArrType_Type, 215 PyDatetimeArrType_Type,
        216 PyTimedeltaArrType_Type, 217 PyHalfArrType_Type, 218 NpyIter_Type,
        320 PyArrayDTypeMeta_Type, 321 PyArray_BoolDType, 322 PyArray_ByteDType,
        323 PyArray_UByteDType, 324 PyArray_ShortDType, 325 PyArray_UShortDType,
        326 PyArray_IntDType, 327 PyArray_UIntDType, 328 PyArray_LongDType, 329 PyArray_ULongDType,
        330 PyArray_LongLongDType, 331 PyArray_ULongLongDType, 332 PyArray_Int8DType,
        333 PyArray_UInt8DType, 334 PyArray_Int16DType, 335 PyArray_UInt16DType,
        336 PyArray_Int32DType, 337 PyArray_UInt32DType, 338 PyArray_Int64DType,
        339 PyArray_UInt64DType, 340 PyArray_IntpDType, 341 PyArray_UIntpDType,
        342 PyArray_HalfDType, 343 PyArray_FloatDType, 344 PyArray_DoubleDType,
        345 PyArray_LongDoubleDType, 346 PyArray_CFloatDType, 347 PyArray_CDoubleDType,
        348 PyArray_CLongDoubleDType, 349 PyArray_BytesDType, 350 PyArray_UnicodeDType,
        351 PyArray_DatetimeDType, 352 PyArray_TimedeltaDType, 353 PyArray_ObjectDType,
        354 PyArray_VoidDType, 355 PyArray_PyLongDType, 356 PyArray_PyFloatDType,
        357 PyArray_PyComplexDType, 358 PyArray_DefaultIntDType, 359 PyArray_StringDType,
        366 PyArray_IntAbstractDType, 367 PyArray_FloatAbstractDType,
        368 PyArray_ComplexAbstractDType, 379 PyArray_NumberAbstractDType,
        380 PyArray_SignedIntegerAbstractDType, 381 PyArray_UnsignedIntegerAbstractDType,
        382 PyArray_InexactAbstractDType,
    }
    same {
        0 PyArray_GetNDArrayCVersion, 7 NPY_NUMUSERTYPES, 52 PyArray_CanCastSafely,
        91 PyArray_ValidType, 105 PyArray_CheckStrides, 114 PyArray_CanCoerceScalar,
        158 PyArray_MultiplyList, 159 PyArray_MultiplyIntList, 161 PyArray_CompareLists,
        191 PyArray_EquivTypenums, 195 PyArray_InitArrFuncs, 207 PyArray_OverflowMultiplyList,
        210 PyArray_GetEndianness, 223 NpyIter_GetTransferFlags, 229 NpyIter_HasDelayedBufAlloc,
        230 NpyIter_HasExternalLoop, 231 NpyIter_EnableExternalLoop,
        232 NpyIter_GetInnerStrideArray, 233 NpyIter_GetInnerLoopSizePtr, 234 NpyIter_Reset,
        235 NpyIter_ResetBasePointers, 236 NpyIter_ResetToIterIndexRange, 237 NpyIter_GetNDim,
        238 NpyIter_GetNOp, 239 NpyIter_GetIterNext, 240 NpyIter_GetIterSize,
        241 NpyIter_GetIterIndexRange, 242 NpyIter_GetIterIndex, 243 NpyIter_GotoIterIndex,
        244 NpyIter_HasMultiIndex, 245 NpyIter_GetShape, 246 NpyIter_GetGetMultiIndex,
        247 NpyIter_GotoMultiIndex, 248 NpyIter_RemoveMultiIndex, 249 NpyIter_HasIndex,
        250 NpyIter_IsBuffered, 251 NpyIter_IsGrowInner, 252 NpyIter_GetBufferSize,
        253 NpyIter_GetIndexPtr, 254 NpyIter_GotoIndex, 255 NpyIter_GetDataPtrArray,
        259 NpyIter_GetReadFlags, 260 NpyIter_GetWriteFlags, 261 NpyIter_DebugPrint,
        262 NpyIter_IterationNeedsAPI, 263 NpyIter_GetInnerFixedStrideArray, 264 NpyIter_RemoveAxis,
        265 NpyIter_GetAxisStrideArray, 266 NpyIter_RequiresBuffering,
        267 NpyIter_GetInitialDataPtrArray, 268 NpyIter_CreateCompatibleStrides,
        281 NpyIter_IsFirstVisit, 283 PyArray_CreateSortedStridePerm, 288 PyDataMem_NEW,
        289 PyDataMem_FREE, 290 PyDataMem_RENEW, 292 NPY_DEFAULT_ASSIGN_CASTING,
        299 PyDataMem_NEW_ZEROED, 307 NpyDatetime_ConvertDatetime64ToDatetimeStruct,
        308 NpyDatetime_ConvertDatetimeStructToDatetime64, 310 NpyDatetime_GetDatetimeISO8601StrLen,
        311 NpyDatetime_MakeISO8601Datetime, 312 NpyDatetime_ParseISO8601Datetime,
        313 NpyString_load, 314 NpyString_pack, 315 NpyString_pack_null,
        318 NpyString_release_allocator, 319 NpyString_release_allocators,
    }
    own {
        97 PyArray_GetPriority = arrays::priority;
        99 PyArray_MultiIterNew = cagelink_PyArray_MultiIterNew;
        160 PyArray_GetPtr = arrays::address_of;
        209 PyArray_MultiIterFromObjects = cagelink_PyArray_MultiIterFromObjects;
        211 PyArray_GetNDArrayCFeatureVersion = arrays::version;
        316 NpyString_acquire_allocator = arrays::lock_texts;
        317 NpyString_acquire_allocators = arrays::lock_all_texts;
        365 _PyDataType_GetArrFuncs = elements::functions;
        369 _PyArray_GET_ITEM_DATA = arrays::fields;
        370 _PyArrayIter_GET_ITEM_DATA = arrays::fields;
        371 _PyArray_LegacyDescr_GET_ITEM_DATA = arrays::fields;
        372 _PyDataType_GET_ITEM_DATA = arrays::fields;
        373 _PyArrayMultiIter_GET_ITEM_DATA = arrays::fields;
        374 _PyArrayNeighborhoodIter_GET_ITEM_DATA = arrays::fields;
        375 _PyDatetimeScalarObject_GetMetadata = arrays::time_word::<1>;
        376 _PyTimedeltaScalarObject_GetMetadata = arrays::time_word::<1>;
        377 _PyDatetimeScalarObject_GetValue = arrays::time_word::<0>;
        378 _PyTimedeltaScalarObject_GetValue = arrays::time_word::<0>;
    }
    converted {
        42 PyArray_INCREF(Object) -> Status = elements::count_all::<true>;
        43 PyArray_XDECREF(Object) -> Status = elements::count_all::<false>;
        44 PyArray_SetStringFunction(Object, Plain) -> Value;
        45 PyArray_DescrFromType(Plain) -> New = arrays::dtype_from_number;
        46 PyArray_TypeObjectFromType(Plain) -> New;
        47 PyArray_Zero(Object) -> Value = arrays::constant;
        48 PyArray_One(Object) -> Value = arrays::constant;
        49 PyArray_CastToType(Object, Stolen, Plain) -> New;
        50 PyArray_CopyInto(Object, Object) -> Status;
        51 PyArray_CopyAnyInto(Object, Object) -> Status;
        53 PyArray_CanCastTo(Object, Object) -> Value;
        54 PyArray_ObjectType(Object, Plain) -> Status;
        55 PyArray_DescrFromObject(Object, Object) -> New;
        56 PyArray_ConvertToCommonType(Object, Plain) -> Value = arrays::to_common_type;
        57 PyArray_DescrFromScalar(Object) -> New;
        58 PyArray_DescrFromTypeObject(Object) -> New;
        59 PyArray_Size(Object) -> Status;
        60 PyArray_Scalar(Plain, Object, Object) -> New = elements::scalar;
        61 PyArray_FromScalar(Object, Stolen) -> New;
        62 PyArray_ScalarAsCtype(Object, Plain) -> Value;
        63 PyArray_CastScalarToCtype(Object, Plain, Object) -> Status = elements::cast_scalar;
        64 PyArray_CastScalarDirect(Object, Object, Plain, Plain) -> Status = elements::cast_scalar_to_number;
        65 PyArray_Pack(Object, Plain, Object) -> Status = elements::pack;
        69 PyArray_FromAny(Object, Stolen, Plain, Plain, Plain, Object) -> New;
        70 PyArray_EnsureArray(Stolen) -> New;
        71 PyArray_EnsureAnyArray(Stolen) -> New;
        72 PyArray_FromFile(Plain, Stolen, Plain, Plain) -> New;
        73 PyArray_FromString(Plain, Plain, Stolen, Plain, Plain) -> New;
        74 PyArray_FromBuffer(Object, Stolen, Plain, Plain) -> New;
        75 PyArray_FromIter(Object, Stolen, Plain) -> New;
        76 PyArray_Return(Stolen) -> New;
        77 PyArray_GetField(Object, Stolen, Plain) -> New;
        78 PyArray_SetField(Object, Stolen, Plain, Object) -> Status;
        79 PyArray_Byteswap(Object, Plain) -> New;
        80 PyArray_Resize(Object, Plain, Plain, Plain) -> New = arrays::resize;
        84 PyArray_CopyObject(Object, Object) -> Status;
        85 PyArray_NewCopy(Object, Plain) -> New;
        86 PyArray_ToList(Object) -> New;
        87 PyArray_ToString(Object, Plain) -> New;
        88 PyArray_ToFile(Object, Plain, Plain, Plain) -> Status;
        89 PyArray_Dump(Object, Object, Plain) -> Status;
        90 PyArray_Dumps(Object, Plain) -> New;
        92 PyArray_UpdateFlags(Object, Plain) -> Value;
        93 PyArray_New(Object, Plain, Plain, Plain, Plain, Plain, Plain, Plain, Object) -> New = arrays::new;
        94 PyArray_NewFromDescr(Object, Stolen, Plain, Plain, Plain, Plain, Plain, Object) -> New = arrays::new_from_dtype;
        95 PyArray_DescrNew(Object) -> New;
        96 PyArray_DescrNewFromType(Plain) -> New;
        98 PyArray_IterNew(Object) -> New;
        100 PyArray_PyIntAsInt(Object) -> Status;
        101 PyArray_PyIntAsIntp(Object) -> Status;
        102 PyArray_Broadcast(Object) -> Status;
        104 PyArray_FillWithScalar(Object, Object) -> Status;
        106 PyArray_DescrNewByteorder(Object, Plain) -> New;
        107 PyArray_IterAllButAxis(Object, Plain) -> New;
        108 PyArray_CheckFromAny(Object, Stolen, Plain, Plain, Plain, Object) -> New;
        109 PyArray_FromArray(Object, Stolen, Plain) -> New;
        110 PyArray_FromInterface(Object) -> NewIfImplemented;
        111 PyArray_FromStructInterface(Object) -> NewIfImplemented;
        112 PyArray_FromArrayAttr(Object, Object, Object) -> NewIfImplemented;
        113 PyArray_ScalarKind(Plain, Objects(One)) -> Status;
        116 PyArray_CanCastScalar(Object, Object) -> Value;
        118 PyArray_RemoveSmallest(Object) -> Status;
        119 PyArray_ElementStrides(Object) -> Value;
        120 PyArray_Item_INCREF(Plain, Object) -> Value = elements::count_item::<true>;
        121 PyArray_Item_XDECREF(Plain, Object) -> Value = elements::count_item::<false>;
        123 PyArray_Transpose(Object, Plain) -> New;
        124 PyArray_TakeFrom(Object, Object, Plain, Object, Plain) -> New;
        125 PyArray_PutTo(Object, Object, Object, Plain) -> New;
        126 PyArray_PutMask(Object, Object, Object) -> New;
        127 PyArray_Repeat(Object, Object, Plain) -> New;
        128 PyArray_Choose(Object, Object, Object, Plain) -> New;
        129 PyArray_Sort(Object, Plain, Plain) -> Status;
        130 PyArray_ArgSort(Object, Plain, Plain) -> New;
        131 PyArray_SearchSorted(Object, Object, Plain, Object) -> New;
        132 PyArray_ArgMax(Object, Plain, Object) -> New;
        133 PyArray_ArgMin(Object, Plain, Object) -> New;
        134 PyArray_Reshape(Object, Object) -> New;
        135 PyArray_Newshape(Object, Plain, Plain) -> New;
        136 PyArray_Squeeze(Object) -> New;
        137 PyArray_View(Object, Stolen, Object) -> New;
        138 PyArray_SwapAxes(Object, Plain, Plain) -> New;
        139 PyArray_Max(Object, Plain, Object) -> New;
        140 PyArray_Min(Object, Plain, Object) -> New;
        141 PyArray_Ptp(Object, Plain, Object) -> New;
        142 PyArray_Mean(Object, Plain, Plain, Object) -> New;
        143 PyArray_Trace(Object, Plain, Plain, Plain, Plain, Object) -> New;
        144 PyArray_Diagonal(Object, Plain, Plain, Plain) -> New;
        145 PyArray_Clip(Object, Object, Object, Object) -> New;
        146 PyArray_Conjugate(Object, Object) -> New;
        147 PyArray_Nonzero(Object) -> New;
        148 PyArray_Std(Object, Plain, Plain, Object, Plain) -> New;
        149 PyArray_Sum(Object, Plain, Plain, Object) -> New;
        150 PyArray_CumSum(Object, Plain, Plain, Object) -> New;
        151 PyArray_Prod(Object, Plain, Plain, Object) -> New;
        152 PyArray_CumProd(Object, Plain, Plain, Object) -> New;
        153 PyArray_All(Object, Plain, Object) -> New;
        154 PyArray_Any(Object, Plain, Object) -> New;
        155 PyArray_Compress(Object, Object, Plain, Object) -> New;
        156 PyArray_Flatten(Object, Plain) -> New;
        157 PyArray_Ravel(Object, Plain) -> New;
        162 PyArray_AsCArray(Plain, Plain, Plain, Plain, Stolen) -> Status = arrays::as_c_array;
        165 PyArray_Free(Stolen, Plain) -> Status;
        166 PyArray_Converter(Object, NewPlaces(One)) -> Value;
        167 PyArray_IntpFromSequence(Object, Plain, Plain) -> Status;
        168 PyArray_Concatenate(Object, Plain) -> New;
        169 PyArray_InnerProduct(Object, Object) -> New;
        170 PyArray_MatrixProduct(Object, Object) -> New;
        172 PyArray_Correlate(Object, Object, Plain) -> New;
        174 PyArray_DescrConverter(Object, NewPlaces(One)) -> Value;
        175 PyArray_DescrConverter2(Object, NewPlaces(One)) -> Value;
        176 PyArray_IntpConverter(Object, Plain) -> Value = arrays::to_lengths;
        177 PyArray_BufferConverter(Object, Plain) -> Value = arrays::to_chunk;
        178 PyArray_AxisConverter(Object, Plain) -> Value;
        179 PyArray_BoolConverter(Object, Plain) -> Value;
        180 PyArray_ByteorderConverter(Object, Plain) -> Value;
        181 PyArray_OrderConverter(Object, Plain) -> Value;
        182 PyArray_EquivTypes(Object, Object) -> Value;
        183 PyArray_Zeros(Plain, Plain, Stolen, Plain) -> New;
        184 PyArray_Empty(Plain, Plain, Stolen, Plain) -> New;
        185 PyArray_Where(Object, Object, Object) -> New;
        186 PyArray_Arange(Real, Real, Real, Plain) -> New;
        187 PyArray_ArangeObj(Object, Object, Object, Object) -> New;
        188 PyArray_SortkindConverter(Object, Plain) -> Value;
        189 PyArray_LexSort(Object, Plain) -> New;
        190 PyArray_Round(Object, Plain, Object) -> New;
        192 PyArray_RegisterDataType(Plain) -> Status = arrays::new_dtype;
        193 PyArray_RegisterCastFunc(Object, Plain, Plain) -> Status = arrays::new_dtype;
        194 PyArray_RegisterCanCast(Object, Plain, Plain) -> Status = arrays::new_dtype;
        196 PyArray_IntTupleFromIntp(Plain, Plain) -> New;
        198 PyArray_ClipmodeConverter(Object, Plain) -> Value;
        199 PyArray_OutputConverter(Object, LentPlace) -> Value;
        200 PyArray_BroadcastToShape(Object, Plain, Plain) -> New;
        203 PyArray_DescrAlignConverter(Object, NewPlaces(One)) -> Value;
        204 PyArray_DescrAlignConverter2(Object, NewPlaces(One)) -> Value;
        205 PyArray_SearchsideConverter(Object, Plain) -> Value;
        206 PyArray_CheckAxis(Object, Plain, Plain) -> New;
        212 PyArray_Correlate2(Object, Object, Plain) -> New;
        213 PyArray_NeighborhoodIterNew(Object, Plain, Plain, Object) -> New = iterators::neighbours;
        224 NpyIter_New(Object, Plain, Plain, Plain, Object) -> Value = iterators::new;
        225 NpyIter_MultiNew(Plain, Objects(At(0)), Plain, Plain, Plain, Plain, Objects(At(0))) -> Value = iterators::new;
        226 NpyIter_AdvancedNew(Plain, Objects(At(0)), Plain, Plain, Plain, Plain, Objects(At(0)), Plain, Plain, Plain, Plain) -> Value = iterators::new;
        227 NpyIter_Copy(Plain) -> Value;
        228 NpyIter_Deallocate(Plain) -> Value = iterators::deallocate;
        256 NpyIter_GetDescrArray(Plain) -> Value = iterators::objects;
        257 NpyIter_GetOperandArray(Plain) -> Value = iterators::objects;
        258 NpyIter_GetIterView(Plain, Plain) -> New = iterators::view;
        269 PyArray_CastingConverter(Object, Plain) -> Value;
        270 PyArray_CountNonzero(Object) -> Status;
        271 PyArray_PromoteTypes(Object, Object) -> New;
        272 PyArray_MinScalarType(Object) -> New;
        273 PyArray_ResultType(Plain, Objects(At(0)), Plain, Objects(At(2))) -> New;
        274 PyArray_CanCastArrayTo(Object, Object, Plain) -> Value;
        275 PyArray_CanCastTypeTo(Object, Object, Plain) -> Value;
        276 PyArray_EinsteinSum(Plain, Plain, Objects(At(1)), Object, Plain, Plain, Object) -> New;
        277 PyArray_NewLikeArray(Object, Plain, Stolen, Plain) -> New;
        279 PyArray_ConvertClipmodeSequence(Object, Plain, Plain) -> Value;
        280 PyArray_MatrixProduct2(Object, Object, Object) -> New;
        282 PyArray_SetBaseObject(Object, Stolen) -> Status = arrays::set_base;
        284 PyArray_RemoveAxesInPlace(Object, Plain) -> Value;
        285 PyArray_DebugPrint(Object) -> Value;
        286 PyArray_FailUnlessWriteable(Object, Plain) -> Status;
        287 PyArray_SetUpdateIfCopyBase(Object, Stolen) -> Status;
        296 PyArray_Partition(Object, Object, Plain, Plain) -> Status;
        297 PyArray_ArgPartition(Object, Object, Plain, Plain) -> New;
        298 PyArray_SelectkindConverter(Object, Plain) -> Value;
        300 PyArray_CheckAnyScalarExact(Object) -> Value;
        302 PyArray_ResolveWritebackIfCopy(Object) -> Status;
        303 PyArray_SetWritebackIfCopyBase(Object, Stolen) -> Status;
        304 PyDataMem_SetHandler(Object) -> New;
        305 PyDataMem_GetHandler() -> New;
        309 NpyDatetime_ConvertPyDateTimeToDatetimeStruct(Object, Plain, Plain, Plain) -> Status;
        361 PyArray_GetDefaultDescr(Object) -> New;
        362 PyArrayInitDTypeMeta_FromSpec(Object, Plain) -> Status = arrays::new_dtype;
        363 PyArray_CommonDType(Object, Object) -> New;
        364 PyArray_PromoteDTypeSequence(Plain, Objects(At(0))) -> New;
    }
}
