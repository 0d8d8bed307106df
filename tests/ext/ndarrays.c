/* NumPy's arrays, dtypes, scalars and iterators, as extensions use them. */
#define NPY_NO_DEPRECATED_API NPY_1_7_API_VERSION
#ifndef FOR_NUMPY_1
#define NPY_TARGET_VERSION NPY_2_0_API_VERSION
#endif
#include "cases.h"
#include <numpy/arrayobject.h>
#include <numpy/arrayscalars.h>
#include <pthread.h>

#define A(object) ((PyArrayObject *)(object))
#define D(object) ((PyArray_Descr *)(object))
#define FIELDS(object) ((PyArrayObject_fields *)(object))
#define OR_NONE(object) ((object) ? (PyObject *)(object) : Py_None)

static PyObject *fields_of(PyObject *a) {
    int rank = PyArray_NDIM(A(a));
    return B("NNOiOn", PyArray_IntTupleFromIntp(rank, PyArray_DIMS(A(a))), PyArray_IntTupleFromIntp(rank, PyArray_STRIDES(A(a))),
             PyArray_DESCR(A(a)), PyArray_FLAGS(A(a)), OR_NONE(PyArray_BASE(A(a))), PyArray_ITEMSIZE(A(a)));
}
CASE(fields, fields_of(a))
CASE(address, PyLong_FromVoidPtr(PyArray_DATA(A(a))))
BODY(fields_after) {
    Py_XDECREF(PyObject_CallNoArgs(b));
    return fields_of(a);
}

/* Arrays that C keeps, and reads or writes without their crossing again. */
static PyObject **kept;
static Py_ssize_t kept_count;
BODY(keep) {
    while (kept_count) Py_DECREF(kept[--kept_count]);
    kept = realloc(kept, (PyList_Size(a) + 1) * sizeof *kept);
    for (; kept_count < PyList_Size(a); kept_count++) kept[kept_count] = Py_NewRef(PyList_GetItem(a, kept_count));
    Py_RETURN_NONE;
}
CASE(kept_fields, fields_of(kept[INT(a)]))
CASE(kept_type, PyLong_FromLong(PyArray_TYPE(A(kept[INT(a)]))))
DOES(lock_kept, PyArray_CLEARFLAGS(A(kept[INT(a)]), NPY_ARRAY_WRITEABLE))
CASE(kept_item, Py_NewRef(((PyObject **)PyArray_DATA(A(kept[0])))[INT(a)]))

static void *read_kept(void *total) {
    for (Py_ssize_t i = 0; i < kept_count; i++) *(long *)total += PyArray_DIM(A(kept[i]), 0) * PyArray_ITEMSIZE(A(kept[i]));
    return NULL;
}
BODY(kept_bytes_by_worker) {
    long total = 0;
    pthread_t worker;
    pthread_create(&worker, NULL, read_kept, &total);
    pthread_join(worker, NULL);
    return PyLong_FromLong(total);
}

BODY(doubled) {
    PyArrayObject *in = A(PyArray_FROMANY(a, NPY_DOUBLE, 1, 1, NPY_ARRAY_IN_ARRAY));
    PyObject *out = in ? PyArray_SimpleNew(1, PyArray_DIMS(in), NPY_DOUBLE) : NULL;
    for (npy_intp i = 0; out && i < PyArray_SIZE(in); i++) *(double *)PyArray_GETPTR1(A(out), i) = 2 * ((double *)PyArray_DATA(in))[i];
    Py_XDECREF(in);
    return out;
}

static int freed_blocks;
static void free_block(PyObject *capsule) {
    free(PyCapsule_GetPointer(capsule, NULL));
    freed_blocks++;
}
NUMBER(freed, freed_blocks)
/* An array of C's own block, which is given to it in the way that `a` says. */
BODY(over_block) {
    npy_intp len = 3;
    int *block = malloc(len * sizeof *block);
    for (int i = 0; i < len; i++) block[i] = i + 5;
    PyObject *array = PyArray_SimpleNewFromData(1, &len, NPY_INT, block);
    if (INT(a) == 0) PyArray_SetBaseObject(A(array), PyCapsule_New(block, NULL, free_block));
    if (INT(a) == 1) FIELDS(array)->base = PyCapsule_New(block, NULL, free_block);
    if (INT(a) == 2) {
        PyArray_ENABLEFLAGS(A(array), NPY_ARRAY_OWNDATA);
        freed_blocks++;
    }
    if (b) Py_SETREF(array, Py_NewRef(Py_None));
    return array;
}

BODY(incremented) {
    PyArrayObject *copy = A(PyArray_FROM_OTF(a, NPY_DOUBLE, NPY_ARRAY_INOUT_ARRAY2));
    int flags = PyArray_FLAGS(A(a));
    for (npy_intp i = 0; i < PyArray_SIZE(copy); i++) ((double *)PyArray_DATA(copy))[i]++;
    if (b == Py_True) PyArray_ResolveWritebackIfCopy(copy);
    else PyArray_DiscardWritebackIfCopy(copy);
    Py_DECREF(copy);
    return B("iN", flags, fields_of(a));
}

BODY(grown) {
    npy_intp len = 2, longer = 1000;
    PyObject *array = PyArray_ZEROS(1, &len, INT(a), 0), *none = PyArray_Resize(A(array), &(PyArray_Dims){&longer, 1}, 1, NPY_CORDER);
    if (none) PyArray_SETITEM(A(array), PyArray_GETPTR1(A(array), longer - 1), b);
    Py_XDECREF(none);
    Py_SETREF(array, none ? PyArray_ToList(A(array)) : NULL);
    return array;
}

BODY(dtype_fields) {
    PyArray_ArrayDescr *sub = PyDataType_SUBARRAY(D(a));
    PyObject *fields = PyDataType_FIELDS(D(a));
    return B("OcccinnOOON", D(a)->typeobj, D(a)->kind, D(a)->type, D(a)->byteorder, D(a)->type_num, PyDataType_ELSIZE(D(a)),
             PyDataType_ALIGNMENT(D(a)), OR_NONE(PyDataType_NAMES(D(a))), OR_NONE(fields), OR_NONE(PyDataType_METADATA(D(a))),
             sub ? B("OO", sub->base, sub->shape) : Py_NewRef(Py_None));
}
BODY(text_array) {
    npy_intp len = 2;
    PyArray_Descr *dtype = PyArray_DescrNewFromType(NPY_STRING);
    PyDataType_SET_ELSIZE(dtype, INT(a));
    return PyArray_Zeros(1, &len, dtype, 0);
}

BODY(converted) {
    PyArray_Descr *dtype = NULL;
    PyArray_Dims dims = {NULL, 0};
    PyArray_Chunk chunk;
    PyObject *array = NULL, *out, *result = NULL;
    if (PyArg_ParseTuple(a, "O&O&O&O&O&", PyArray_DescrConverter2, &dtype, PyArray_IntpConverter, &dims, PyArray_Converter, &array,
                         PyArray_OutputConverter, &out, PyArray_BufferConverter, &chunk))
        result = B("ONOOOy#", OR_NONE(dtype), PyArray_IntTupleFromIntp(dims.len, dims.ptr), array, OR_NONE(out), chunk.base, chunk.ptr, chunk.len);
    Py_XDECREF(dtype);
    Py_XDECREF(array);
    PyDimMem_FREE(dims.ptr);
    return result;
}
BODY(in_common) {
    int count;
    PyArrayObject **all = PyArray_ConvertToCommonType(a, &count);
    PyObject *result = B("NNN", PyArray_ResultType(count, all, 0, NULL), all[0], all[1]);
    PyDataMem_FREE(all);
    return result;
}
BODY(corner) {
    npy_intp dims[2];
    PyObject ***rows, *array = a;
    if (PyArray_AsCArray(&array, &rows, dims, 2, PyArray_DescrFromType(NPY_OBJECT)) < 0) return NULL;
    PyObject *last = Py_NewRef(rows[dims[0] - 1][dims[1] - 1]);
    PyArray_Free(array, rows);
    return last;
}
BODY(by_interface) {
    PyObject *found;
    return PyArray_HasArrayInterface(a, found) ? found : Py_NewRef(Py_None);
}

BODY(scalar_value) {
    if (PyArray_IsScalar(a, Bool)) return B("ii", PyArrayScalar_VAL(a, Bool), a == PyArrayScalar_True);
    if (PyArray_IsScalar(a, Short)) return B("h", PyArrayScalar_VAL(a, Short));
    if (PyArray_IsScalar(a, Double)) return B("dd", PyArrayScalar_VAL(a, Double), PyFloat_AS_DOUBLE(a));
    if (PyArray_IsScalar(a, LongDouble)) return B("d", (double)PyArrayScalar_VAL(a, LongDouble));
    if (PyArray_IsScalar(a, Datetime)) return B("Li", (long long)PyArrayScalar_VAL(a, Datetime), ((PyDatetimeScalarObject *)a)->obmeta.base);
    if (PyArray_IsScalar(a, Void)) return B("OO", ((PyVoidScalarObject *)a)->descr, *(PyObject **)((PyVoidScalarObject *)a)->obval);
    return B("D", &PyArrayScalar_VAL(a, CDouble));
}
BODY(new_scalars) {
    PyObject *small = PyArrayScalar_New(Int), *wide = PyArrayScalar_New(LongDouble), *real = PyArrayScalar_New(Double);
    PyArrayScalar_ASSIGN(small, Int, -7);
    PyArrayScalar_ASSIGN(wide, LongDouble, 1.5);
    PyArrayScalar_ASSIGN(real, Double, 2.5);
    return B("NNNOO", small, wide, real, PyArrayScalar_False, PyArrayScalar_True);
}

BODY(walked) {
    PyObject *items = PyList_New(0), *it = PyArray_IterNew(a);
    for (; PyArray_ITER_NOTDONE(it);) {
        PyObject *item = PyArray_GETITEM(A(a), PyArray_ITER_DATA(it));
        PyList_Append(items, item);
        Py_DECREF(item);
        PyArray_ITER_NEXT(it);
        /* Python's steps and C's are of one iterator. */
        if (b) Py_XDECREF(PyIter_Next(it));
    }
    Py_DECREF(it);
    return items;
}
BODY(broadcast_pairs) {
    PyObject *pairs = PyList_New(0), *all = c ? PyArray_MultiIterFromObjects(&a, 1, 1, b) : PyArray_MultiIterNew(2, a, b);
    if (!all) Py_CLEAR(pairs);
    while (all && PyArray_MultiIter_NOTDONE(all)) {
        PyObject *pair = B("lO", *(long *)PyArray_MultiIter_DATA(all, 0), *(PyObject **)PyArray_MultiIter_DATA(all, 1));
        PyList_Append(pairs, pair);
        Py_DECREF(pair);
        PyArray_MultiIter_NEXT(all);
    }
    Py_XDECREF(all);
    return pairs;
}
BODY(neighbours) {
    npy_intp bounds[] = {-4, 3, -1, 1};
    PyObject *items = PyList_New(0);
    PyArrayIterObject *centre = (PyArrayIterObject *)PyArray_IterNew(a);
    PyArrayNeighborhoodIterObject *near = (PyArrayNeighborhoodIterObject *)PyArray_NeighborhoodIterNew(centre, bounds, INT(b), NULL);
    if (!near) Py_CLEAR(items);
    while (near && PyArray_ITER_NOTDONE(centre)) {
        PyArrayNeighborhoodIter_Reset(near);
        for (npy_intp i = 0; i < near->size; i++, PyArrayNeighborhoodIter_Next(near)) {
            PyObject *item = PyArray_GETITEM(A(a), near->dataptr);
            PyList_Append(items, item);
            Py_DECREF(item);
        }
        PyArray_ITER_NEXT(centre);
    }
    Py_XDECREF(near);
    Py_DECREF(centre);
    return items;
}
BODY(negated) {
    PyArrayObject *operands[] = {A(a), NULL};
    PyArray_Descr *dtypes[] = {D(b), D(b)};
    npy_uint32 flags[] = {NPY_ITER_READONLY, NPY_ITER_WRITEONLY | NPY_ITER_ALLOCATE};
    NpyIter *it = NpyIter_MultiNew(2, operands, NPY_ITER_BUFFERED | NPY_ITER_REFS_OK, NPY_KEEPORDER, NPY_UNSAFE_CASTING, flags, dtypes);
    if (!it) return NULL;
    char **data = NpyIter_GetDataPtrArray(it);
    NpyIter_IterNextFunc *next = NpyIter_GetIterNext(it, NULL);
    do *(double *)data[1] = -*(double *)data[0];
    while (next(it));
    PyObject *result = B("OO", NpyIter_GetOperandArray(it)[1], NpyIter_GetDescrArray(it)[0]);
    NpyIter_Deallocate(it);
    return result;
}
/* Each object goes into a list, in an array that the iterator makes. */
BODY(boxed) {
    PyArrayObject *operands[] = {A(a), NULL};
    npy_uint32 flags[] = {NPY_ITER_READONLY, NPY_ITER_WRITEONLY | NPY_ITER_ALLOCATE};
    NpyIter *it = NpyIter_MultiNew(2, operands, NPY_ITER_REFS_OK, NPY_KEEPORDER, NPY_NO_CASTING, flags, NULL);
    PyObject ***data = (PyObject ***)NpyIter_GetDataPtrArray(it);
    NpyIter_IterNextFunc *next = NpyIter_GetIterNext(it, NULL);
    while (next(it)) continue;
    NpyIter_Reset(it, NULL);
    do Py_XSETREF(*data[1], B("[O]", *data[0]));
    while (next(it));
    PyObject *result = Py_NewRef((PyObject *)NpyIter_GetOperandArray(it)[1]);
    NpyIter_Deallocate(it);
    return result;
}

/* The object that is `b` bytes into each item, which is then replaced by what `c` makes of it. */
BODY(map_objects) {
    PyObject *old = PyList_New(0);
    Py_buffer view;
    if (d && PyObject_GetBuffer(a, &view, PyBUF_RECORDS) < 0) return NULL;
    for (npy_intp i = 0; i < PyArray_DIM(A(a), 0); i++) {
        char *place = (d ? (char *)view.buf + i * view.strides[0] : (char *)PyArray_GETPTR1(A(a), i)) + INT(b);
        PyObject *item, *made;
        memcpy(&item, place, sizeof item);
        PyList_Append(old, item);
        made = PyObject_CallOneArg(c, item);
        memcpy(&item, place, sizeof item);
        memcpy(place, &made, sizeof made);
        Py_DECREF(item);
    }
    if (d) PyBuffer_Release(&view);
    return old;
}
BODY(copied_objects) {
    PyObject *copy = PyArray_NewLikeArray(A(a), NPY_CORDER, NULL, 0);
    PyArray_XDECREF(A(copy));
    memcpy(PyArray_DATA(A(copy)), PyArray_DATA(A(a)), PyArray_NBYTES(A(a)));
    PyArray_INCREF(A(copy));
    return copy;
}
/* The first item goes through C's own memory, where `b` replaces it. */
BODY(through_own_memory) {
    _Alignas(16) char item[64] = {0};
    PyArray_ArrFuncs *functions = PyDataType_GetArrFuncs(PyArray_DESCR(A(a)));
    functions->copyswap(item, PyArray_DATA(A(a)), 0, a);
    PyObject *first = functions->getitem(item, a);
    int order = functions->compare(item, PyArray_GETPTR1(A(a), 1), a), is_true = functions->nonzero(item, a);
    if (functions->setitem(b, item, a) < 0) return NULL;
    functions->copyswapn(PyArray_DATA(A(a)), PyArray_STRIDE(A(a), 0), item, 0, 2, 0, a);
    PyObject *scalar = PyArray_Scalar(item, PyArray_DESCR(A(a)), NULL);
    PyArray_Item_XDECREF(item, PyArray_DESCR(A(a)));
    return B("NiiN", first, order, is_true, scalar);
}
BODY(objects_in_own_memory) {
    npy_intp len = 1;
    return PyArray_SimpleNewFromData(1, &len, NPY_OBJECT, &a);
}
BODY(owning_block) {
    npy_intp len = 8;
    PyObject *array = PyArray_SimpleNewFromData(1, &len, NPY_INT8, calloc(len, 1));
    if (array) PyArray_ENABLEFLAGS(A(array), NPY_ARRAY_OWNDATA);
    return array;
}
/* The C library allocates unseen, in blocks that are a little longer than that. */
BODY(print_texts) {
    char *texts[64];
    for (int i = 0; i < 64; i++)
        if (asprintf(&texts[i], "%*d", 9 + i / 2, i) < 0) abort();
    for (int i = 0; i < 64; i++) free(texts[i]);
    return or_none(NULL);
}
static int export_objects(PyObject *self, Py_buffer *view, int flags) {
    static PyObject *item;
    int status = PyBuffer_FillInfo(view, self, &item, Py_SIZE(self) * sizeof item, 1, flags);
    view->format = "O";
    view->itemsize = sizeof item;
    view->shape = view->strides = NULL;
    return status;
}
/* It exports `a` objects in C's own memory. */
BODY(exporter) {
    PyType_Slot slots[] = {{Py_bf_getbuffer, export_objects}, {0}};
    PyObject *type = PyType_FromSpec(&(PyType_Spec){"ndarrays.Exporter", sizeof(PyVarObject), 1, 0, slots});
    PyObject *made = type ? PyType_GenericAlloc((PyTypeObject *)type, INT(a)) : NULL;
    Py_XDECREF(type);
    return made;
}
BODY(untested_view) {
    npy_intp len = 1;
    PyObject *view = PyArray_SimpleNewFromData(1, &len, NPY_OBJECT, &a);
    PyArray_SetBaseObject(A(view), Py_NewRef(a));
    return view;
}
BODY(define_dtype) {
    PyArray_DescrProto proto = {0};
    return PyArray_RegisterDataType(&proto) < 0 ? NULL : Py_NewRef(Py_None);
}

#ifndef FOR_NUMPY_1
BODY(first_text) {
    npy_static_string text;
    npy_string_allocator *allocator;
    Py_BEGIN_ALLOW_THREADS
    allocator = NpyString_acquire_allocator((PyArray_StringDTypeObject *)PyArray_DESCR(A(a)));
    NpyString_load(allocator, PyArray_DATA(A(a)), &text);
    Py_END_ALLOW_THREADS
    PyObject *result = B("s#O", text.buf, (Py_ssize_t)text.size, OR_NONE(((PyArray_StringDTypeObject *)PyArray_DESCR(A(a)))->na_object));
    NpyString_release_allocator(allocator);
    return result;
}
CASE(dtype_class, B("OOiN", PyArray_FloatDType.singleton, PyArray_FloatDType.scalar_type, PyArray_FloatDType.type_num,
                    PyArray_CommonDType(&PyArray_FloatDType, &PyArray_LongDType)))
#endif

/* Each has a fault if `a` is true. */
BODY(leak_dtype) {
    PyArray_Descr *dtype = PyArray_DescrFromType(NPY_DOUBLE); /* leak_dtype */
    PyObject *size = PyLong_FromSsize_t(PyDataType_ELSIZE(dtype));
    if (a != Py_True) Py_DECREF(dtype);
    return size;
}
BODY(leak_array) {
    npy_intp len = 4;
    PyObject *array = PyArray_ZEROS(1, &len, NPY_INT, 0); /* leak_array */
    if (a != Py_True) Py_XDECREF(array);
    return or_none(NULL);
}
BODY(release_stolen) {
    npy_intp len = 4;
    PyArray_Descr *dtype = PyArray_DescrFromType(NPY_FLOAT);
    PyObject *array = PyArray_Zeros(1, &len, dtype, 0);
    if (a == Py_True) Py_DECREF(dtype); /* release_stolen */
    return array;
}
BODY(skip_writeback) {
    PyObject *copy = PyArray_FROM_OTF(b, NPY_DOUBLE, NPY_ARRAY_INOUT_ARRAY2); /* skip_writeback */
    if (!copy) return NULL;
    if (a != Py_True) PyArray_ResolveWritebackIfCopy(A(copy));
    Py_DECREF(copy);
    return or_none(NULL);
}
BODY(use_data) {
    PyObject *array = PyArray_Arange(0, 9, 1, NPY_LONG);
    if (!array) return NULL;
    volatile long *data = PyArray_DATA(A(array)), value = data[1];
    Py_DECREF(array);
    if (a == Py_True) value = data[2]; /* use_data */
    return PyLong_FromLong(value);
}
BODY(use_fields) {
    PyObject *array = PyArray_Arange(0, 9, 1, NPY_LONG);
    if (!array) return NULL;
    Py_DECREF(array);
    return PyLong_FromLong(a == Py_True ? ((volatile PyArrayObject_fields *)array)->nd : 0); /* use_fields */
}
BODY(write_past_end) {
    npy_intp len = 3;
    PyObject *array = PyArray_ZEROS(1, &len, NPY_LONG, 0); /* write_past_end */
    if (!array) return NULL;
    ((long *)PyArray_DATA(A(array)))[a == Py_True ? len : 0] = 1;
    Py_DECREF(array);
    return or_none(NULL);
}
/* Its fault shows only if the second call fails. */
BODY(leak_on_failure) {
    PyObject *first = PyArray_Arange(0, 9, 1, NPY_LONG); /* leak_on_failure */
    PyObject *second = first ? PyArray_FROM_O(a) : NULL;
    return second ? B("NN", first, second) : NULL;
}

MODULE(ndarrays) {
    import_array();
    return PyModule_Create(&definition);
}
