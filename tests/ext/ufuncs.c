/* Ufuncs that C makes, and their loops. */
#define NPY_NO_DEPRECATED_API NPY_1_7_API_VERSION
#define NPY_TARGET_VERSION NPY_2_1_API_VERSION
#include "cases.h"
#include <numpy/arrayobject.h>
#include <numpy/ufuncobject.h>

#define AT(type, operand, i) (*(type *)(args[operand] + (i) * steps[operand]))
#define LOOP(name) static void name(char **args, const npy_intp *lengths, const npy_intp *steps, void *data)
#define UFUNC(object) ((PyUFuncObject *)(object))

LOOP(add_numbers) {
    for (npy_intp i = 0; i < lengths[0]; i++) AT(double, 2, i) = AT(double, 0, i) + AT(double, 1, i) + (data != NULL);
}
LOOP(subtract_numbers) {
    for (npy_intp i = 0; i < lengths[0]; i++) AT(double, 2, i) = AT(double, 0, i) - AT(double, 1, i);
}
LOOP(pair_objects) {
    for (npy_intp i = 0; i < lengths[0]; i++) {
        if (AT(PyObject *, 1, i) == Py_None) return PyErr_SetString(PyExc_ValueError, "no partner");
        Py_XSETREF(AT(PyObject *, 2, i), B("[OO]", AT(PyObject *, 0, i), AT(PyObject *, 1, i)));
    }
}
/* For (n)->(). */
LOOP(gather_objects) {
    for (npy_intp i = 0; i < lengths[0]; i++) {
        PyObject *row = PyTuple_New(lengths[1]);
        for (npy_intp j = 0; j < lengths[1]; j++) PyTuple_SET_ITEM(row, j, Py_NewRef(*(PyObject **)(args[0] + i * steps[0] + j * steps[2])));
        Py_XSETREF(AT(PyObject *, 1, i), row);
    }
}

static PyUFuncGenericFunction pairing[] = {add_numbers, pair_objects}, gathering[] = {gather_objects};
static char pair_types[] = {NPY_DOUBLE, NPY_DOUBLE, NPY_DOUBLE, NPY_OBJECT, NPY_OBJECT, NPY_OBJECT};
static void *pair_data[] = {pairing, NULL};
static PyObject *new_pair(void) { return PyUFunc_FromFuncAndData(pairing, pair_data, pair_types, 2, 2, 1, PyUFunc_None, "pair", "", 0); }

CASE(pair, new_pair())
CASE(gather, PyUFunc_FromFuncAndDataAndSignature(gathering, NULL, pair_types + 3, 1, 1, 1, PyUFunc_None, "gather", "", 0, "(n)->()"))
CASE(fields, B("iiisi", UFUNC(a)->nin, UFUNC(a)->nargs, UFUNC(a)->ntypes, UFUNC(a)->name, UFUNC(a)->functions == pairing))

/* NumPy's own loop at the index `a`. */
BODY(generic) {
    static PyUFuncGenericFunction loops[6];
    static PyUFunc_PyFuncData callable = {1, 2, NULL};
    static char objects[] = {NPY_OBJECT, NPY_OBJECT, NPY_OBJECT};
    static void *data[6] = {fabs, PyNumber_Negative, PyNumber_Add, "bit_length", "__sub__", &callable};
    PyUFuncGenericFunction all[] = {PyUFunc_d_d, PyUFunc_O_O, PyUFunc_OO_O, PyUFunc_O_O_method, PyUFunc_OO_O_method, PyUFunc_On_Om};
    int i = INT(a);
    loops[i] = all[i];
    if (b) Py_XSETREF(callable.callable, Py_NewRef(b));
    return PyUFunc_FromFuncAndData(loops + i, data + i, i ? objects : pair_types, 1, 1 + (i == 2 || i == 4), 1 + (i == 5), PyUFunc_None, "generic", "", 0);
}

BODY(replaced) {
    static PyUFuncGenericFunction loops[1];
    PyUFuncGenericFunction old;
    loops[0] = add_numbers;
    PyObject *ufunc = PyUFunc_FromFuncAndData(loops, NULL, pair_types, 1, 2, 1, PyUFunc_None, "replaced", "", 0);
    int status = PyUFunc_ReplaceLoopBySignature(UFUNC(ufunc), subtract_numbers, (int[]){NPY_DOUBLE, NPY_DOUBLE, NPY_DOUBLE}, &old);
    return B("Nii", ufunc, status, old == add_numbers);
}

/* Items of a double and an object. */
LOOP(swap_records) {
    for (npy_intp i = 0; i < lengths[0]; i++) {
        PyObject **place = (PyObject **)(&AT(double, 1, i) + 1), *object = *(PyObject **)(&AT(double, 0, i) + 1);
        AT(double, 1, i) = PyObject_Length(object);
        Py_XSETREF(*place, PyFloat_FromDouble(AT(double, 0, i)));
    }
}
static int by_user_loop(PyUFuncObject *ufunc, NPY_CASTING casting, PyArrayObject **operands, PyObject *signature, PyArray_Descr **dtypes) {
    if (PyArray_TYPE(operands[0]) != NPY_VOID) return PyUFunc_DefaultTypeResolver(ufunc, casting, operands, signature, dtypes);
    PyObject *capsule;
    PyDict_Next(ufunc->userloops, &(Py_ssize_t){0}, NULL, &capsule);
    PyUFunc_Loop1d *loop = PyCapsule_GetPointer(capsule, NULL);
    for (int i = 0; i < 2; i++) dtypes[i] = (PyArray_Descr *)Py_NewRef((PyObject *)loop->arg_dtypes[i]);
    return loop->func == swap_records ? PyUFunc_ValidateCasting(ufunc, casting, operands, dtypes) : -1;
}
BODY(of_records) {
    static PyUFuncGenericFunction loops[1];
    static void *data[] = {fabs};
    loops[0] = PyUFunc_d_d;
    PyObject *ufunc = PyUFunc_FromFuncAndData(loops, data, pair_types, 1, 1, 1, PyUFunc_None, "of_records", "", 0);
    UFUNC(ufunc)->type_resolver = by_user_loop;
    PyArray_Descr *dtype = (PyArray_Descr *)a;
    return PyUFunc_RegisterLoopForDescr(UFUNC(ufunc), dtype, swap_records, (PyArray_Descr *[]){dtype, dtype}, NULL) < 0 ? NULL : ufunc;
}

LOOP(repeat_twice) {
    for (npy_intp i = 0; i < lengths[0]; i++)
        for (npy_intp j = 0; j < lengths[2]; j++)
            *(double *)(args[1] + i * steps[1] + j * steps[3]) = *(double *)(args[0] + i * steps[0] + j / 2 * steps[2]);
}
static int twice_as_long(PyUFuncObject *ufunc, npy_intp *sizes) {
    sizes[1] = 2 * sizes[0] * ufunc->nin;
    return 0;
}
BODY(repeating) {
    static PyUFuncGenericFunction loops[] = {repeat_twice};
    PyObject *ufunc = PyUFunc_FromFuncAndDataAndSignature(loops, NULL, pair_types, 1, 1, 1, PyUFunc_None, "repeat", "", 0, "(n)->(m)");
    UFUNC(ufunc)->process_core_dims_func = twice_as_long;
    return ufunc;
}

static int strided(PyArrayMethod_Context *context, char *const *args, const npy_intp *lengths, const npy_intp *steps, NpyAuxData *data) {
    (context->descriptors[2]->type_num == NPY_OBJECT ? pair_objects : add_numbers)((char **)args, lengths, steps, NULL);
    return context->descriptors[2]->type_num == NPY_OBJECT && PyErr_Occurred() ? -1 : 0;
}
static NPY_CASTING same_dtypes(struct PyArrayMethodObject_tag *method, PyArray_DTypeMeta *const *classes, PyArray_Descr *const *given,
                               PyArray_Descr **chosen, npy_intp *offset) {
    for (int i = 0; i < 3; i++) chosen[i] = PyArray_GetDefaultDescr(classes[i]);
    return NPY_NO_CASTING;
}
static int first_value(PyArrayMethod_Context *context, npy_bool is_empty, void *place) {
    if (context->descriptors[0]->type_num == NPY_OBJECT) *(PyObject **)place = PyUnicode_FromString("first");
    else *(double *)place = 100;
    return 1;
}
static int to_double(PyObject *ufunc, PyArray_DTypeMeta *const given[], PyArray_DTypeMeta *const signature[], PyArray_DTypeMeta *chosen[]) {
    for (int i = 0; i < 3; i++) chosen[i] = NPY_DT_NewRef(&PyArray_DoubleDType);
    return 0;
}
BODY(by_specs) {
    PyObject *ufunc = PyUFunc_FromFuncAndData(NULL, NULL, NULL, 0, 2, 1, PyUFunc_None, "by_specs", "", 0);
    PyType_Slot slots[] = {{NPY_METH_strided_loop, strided}, {NPY_METH_resolve_descriptors, same_dtypes}, {NPY_METH_get_reduction_initial, first_value}, {0}};
    for (int i = 0; i < 2; i++) {
        PyArray_DTypeMeta *class = i ? &PyArray_ObjectDType : &PyArray_DoubleDType, *classes[] = {class, class, class};
        PyArrayMethod_Spec spec = {"pair", 2, 1, NPY_NO_CASTING, i ? NPY_METH_REQUIRES_PYAPI : 0, classes, slots};
        if (PyUFunc_AddLoopFromSpec(ufunc, &spec) < 0) return NULL;
    }
    PyObject *classes = B("OOO", &PyArray_LongDType, &PyArray_LongDType, Py_None), *promoter = PyCapsule_New(to_double, "numpy._ufunc_promoter", NULL);
    if (PyUFunc_AddPromoter(ufunc, classes, promoter) < 0) Py_CLEAR(ufunc);
    Py_DECREF(classes);
    Py_DECREF(promoter);
    return ufunc;
}

MODULE(ufuncs) {
    import_array();
    import_umath();
    return PyModule_Create(&definition);
}
