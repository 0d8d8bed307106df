"""NumPy's array API, served by the ordinary NumPy. Compared with CPython."""

import sys
import weakref

import numpy as np
import pytest
import support

EXTENSION = "ndarrays"
FLAGS = ["-isystem", np.get_include()]
RECORD = np.dtype([("number", "i4"), ("object", "O"), ("tail", "u1")])


class Thing:
    def __repr__(self):
        return "Thing()"


def objects(*items):
    array = np.empty(len(items), object)
    array[:] = items
    return array


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(
    "change",
    [
        lambda a: setattr(a, "shape", (2, 3, 1)),
        lambda a: setattr(a, "dtype", np.dtype([("a", "i4"), ("b", "i4")])),
        lambda a: a.resize(400, refcheck=False),
        lambda a: a.setflags(write=False),
        lambda a: a.__setstate__(np.ones((2, 2), "f4").__reduce__()[2]),
    ],
)
@pytest.mark.parametrize("others", [0, 3000])
def test_c_sees_what_python_changes(twins, change, others):
    def action(m):
        array, held = np.arange(6), [np.arange(6) for _ in range(others + 1)]
        m.keep(held)
        during = m.fields_after(array, lambda: change(array))
        # By now the arrays that C keeps cost no comparing.
        for _ in range(3000):
            m.freed()
        change(held[others // 2])
        return during, m.kept_type(others // 2), m.kept_fields(others // 2), m.keep([])

    twins.check(action)


@pytest.mark.parametrize("count", [1, 3000])
def test_python_sees_what_c_writes_into_an_array_that_it_kept(twins, count):
    def action(m):
        held = [np.arange(2) for _ in range(count)]
        m.keep(held)
        for index in range(3000):
            m.lock_kept(index * 7 % count) if index % 500 == 499 else m.freed()
        return [i for i, a in enumerate(held) if not a.flags.writeable], m.kept_bytes_by_worker()

    assert twins.check(action)[0]


def test_the_work_of_a_call_does_not_grow_with_the_arrays_that_exist():
    code = f"""
        import numpy as np
        ext = load_ext("ndarrays", *{FLAGS})
        for count in 2000, 20_000:
            before = cagelink.stats()["slots_compared"]
            held = [ext.doubled([1]) for _ in range(count)]
            ext.map_objects(np.zeros(count * 10, object), 0, lambda item: [item])
            print((cagelink.stats()["slots_compared"] - before) / count)
    """
    small, large = map(float, support.run_script(code).stdout.split())
    assert large < 1.5 * small


@pytest.mark.parametrize(
    "array",
    [
        np.zeros((2, 3)).T,
        np.arange(9)[::-2],
        np.array(1),
        np.frombuffer(b"abcd", "u2"),
        np.ma.ones(2),
    ],
)
def test_an_array_has_its_fields_and_shares_its_data(twins, array):
    twins.call("fields", array)
    assert twins.call("address", array) == array.ctypes.data


def test_arrays_are_made_and_converted(twins):
    assert list(twins.call("doubled", [1, 2])) == [2, 4]
    twins.check(lambda m: m.doubled([[1]]), raises=ValueError, messages=True)
    twins.call("text_array", 7)
    twins.call("converted", ("f4", (2, 3), [1], np.ones(1), b"abc"))
    twins.call("converted", (None, 4, 1.5, None, bytearray(2)))
    twins.call("converted", ("?!", 4, 1.5, None, b""), raises=TypeError)
    twins.call("in_common", [[1], [2.5]])
    twins.call("corner", [[1, 2], [3, "last"]])
    assert [twins.call("by_interface", it) for it in (np.float32(2), "text")] == [2, None]
    twins.call("dtype_class")


def test_a_module_for_the_api_of_numpy_1_runs():
    twins = support.Twins("ndarrays", *FLAGS, "-DFOR_NUMPY_1")
    twins.call("dtype_fields", RECORD)
    twins.call("walked", np.arange(3))
    assert twins.call("text_array", 7).itemsize == 7


@pytest.mark.parametrize("way", range(3))
def test_an_array_frees_the_block_that_c_gave_it(twins, way):
    def action(m):
        before, array = m.freed(), m.over_block(way)
        seen = list(array), array.flags.owndata, type(array.base), m.freed() - before
        del array
        m.over_block(way, "dropped in C")
        return seen, m.freed() - before

    assert twins.check(action)[1] == 2


@pytest.mark.parametrize("is_resolved", [True, False])
def test_a_copy_is_written_back_or_discarded(twins, is_resolved):
    def action(m):
        array = np.arange(3)
        return m.incremented(array, is_resolved), array, sys.getrefcount(array)

    assert twins.check(action)[1][0] == is_resolved


@pytest.mark.parametrize("dtype", ["f8", "O"])
def test_c_resizes_its_own_array(twins, dtype):
    assert twins.call("grown", np.dtype(dtype).num, 5)[-1] == 5


@pytest.mark.parametrize(
    "dtype", ["f8", ">i2", "U3", "M8[s]", RECORD, ("f4", (2, 3)), np.dtype("O", metadata={"a": 1})]
)
def test_a_dtype_has_its_fields(twins, dtype):
    twins.call("dtype_fields", np.dtype(dtype))


def test_scalars_have_their_values(twins):
    record = np.array([("held", 1)], "O,i4")[0]
    date = np.datetime64("2020-01-02")
    for it in np.True_, np.False_, np.int16(-3), np.float64(2), np.longdouble(3), np.cdouble(1j):
        twins.call("scalar_value", it)
    assert [twins.call("scalar_value", it)[1] for it in (record, date)] == ["held", 4]
    assert twins.call("new_scalars")[4] is np.True_


def test_a_string_is_read_without_the_gil(twins):
    array = np.array(["long enough to be kept apart"], np.dtypes.StringDType(na_object=np.nan))
    assert twins.call("first_text", array)[0] == array[0]


@pytest.mark.parametrize("dtype", ["i8", "U2", "O", RECORD])
def test_iterators_step_in_c_and_in_python(twins, dtype):
    array = np.arange(24).astype(dtype).reshape(2, 3, 4)
    for view in array, array.T, array[:, ::-1, 1::2]:
        twins.call("walked", view)
        twins.call("walked", view, "with Python's steps")


def test_operands_are_broadcast(twins):
    operands = np.arange(2)[:, None], objects("a", None, [])
    assert twins.call("broadcast_pairs", *operands) == twins.call("broadcast_pairs", *operands, 1)
    twins.call("broadcast_pairs", np.arange(2), operands[1], raises=ValueError)
    twins.call("negated", np.arange(5), np.dtype("f8"))


def test_an_npyiter_reads_and_writes_objects(twins):
    array = np.arange(2400).astype(object).reshape(2, -1)[:, ::-3].T
    assert twins.check(lambda m: m.boxed(array).tolist())[0] == [[1199], [2399]]


@pytest.mark.parametrize("mode", [0, 1, 3, 4])
def test_neighbours_are_found_past_the_edge(twins, mode):
    twins.call("neighbours", np.arange(6).reshape(3, 2), mode)


@pytest.mark.parametrize("count", [3, 5000])
@pytest.mark.parametrize("by_buffer", [..., True])
@pytest.mark.parametrize(
    ("dtype", "offset", "view"),
    [
        ("O", 0, lambda a: a),
        ("O", 0, lambda a: a[::-2]),
        ("O", 0, lambda a: np.lib.stride_tricks.as_strided(a, [len(a) // 2], [16])),
        (RECORD, 4, lambda a: a),
        (RECORD, 0, lambda a: a["object"][1:]),
    ],
)
def test_c_reads_and_replaces_objects(twins, count, by_buffer, dtype, offset, view):
    def action(m):
        array = np.arange(count).astype(dtype)
        items = array["object"] if dtype is RECORD else array

        def wrap(item):
            items[-1] = items[len(items) // 2] = f"after {item}"
            return [item]

        return m.map_objects(view(array), offset, wrap, by_buffer), array.tolist()

    twins.check(action)


def test_objects_in_an_array_die_as_on_cpython(twins):
    def action(m):
        array, deaths = objects(Thing(), Thing()), []
        watchers = [weakref.ref(it, lambda _: deaths.append("first")) for it in array]
        copy = m.copied_objects(array)
        m.map_objects(array, 0, lambda _: Thing())
        watchers += [weakref.ref(it, lambda _: deaths.append("second")) for it in array]
        deaths.append("replaced")
        del copy
        deaths.append("without the copy")
        del array
        return deaths

    assert len(twins.check(action)) == 6


@pytest.mark.parametrize("count", [2, 20_000])
def test_c_sees_a_new_object_at_an_old_address(twins, count):
    def action(m):
        array = np.array([Thing() for _ in range(count)])
        m.keep([array])
        found = []
        for _ in range(3):
            found.append(m.kept_item(1) is array[1])
            array[1] = None
            array[1] = Thing()
        array.resize(count + 9000, refcheck=False)
        return found, m.kept_item(count + 8000), m.keep([])

    assert twins.check(action)[0] == [True] * 3


@pytest.mark.parametrize(
    ("dtype", "value"), [("f4", 3), ("U4", "new"), ("O", [7]), (RECORD, (1, [], 2))]
)
def test_a_dtypes_functions_work_on_any_memory(twins, dtype, value):
    def action(m):
        array = np.arange(1, 4).astype(dtype)
        return m.through_own_memory(array, value), array.tolist()

    twins.check(action)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda m: m.define_dtype(), "PyArray_RegisterDataType .* a dtype that C defines"),
        (lambda m: m.objects_in_own_memory(1), "PyArray_New .* objects in C's own memory"),
        (lambda m: m.untested_view(1), "objects in C's own memory"),
        (lambda m: m.negated(objects(1), np.dtype("O")), "NpyIter_MultiNew .* objects in buffers"),
        (lambda m: m.neighbours(objects(1)[None], 0), "NeighborhoodIterNew .* over objects"),
    ],
)
def test_what_cannot_be_served_is_refused_with_the_remedy(ext, call, cause):
    with pytest.raises(NotImplementedError, match=f"{cause}. Use `cagelink install numpy`"):
        call(ext)


def test_a_buffer_of_objects_in_cs_memory_is_refused_unless_it_is_empty(ext):
    assert len(memoryview(ext.exporter(0))) == 0
    with pytest.raises(BufferError, match="objects in an extension's own memory"):
        memoryview(ext.exporter(1))


def test_the_place_of_a_block_that_numpy_has_freed_can_be_used_again(ext):
    for _ in range(20):
        assert not any(ext.owning_block().any() for _ in range(200))
        ext.print_texts()


def test_an_unknown_abi_is_refused_by_its_version():
    code = f"""
        import ctypes, types
        version = ctypes.CFUNCTYPE(ctypes.c_uint)(lambda: 0x3000000)
        table = (ctypes.c_void_p * 1)(ctypes.cast(version, ctypes.c_void_p))
        ctypes.pythonapi.PyCapsule_New.restype = ctypes.py_object
        capsule = ctypes.pythonapi.PyCapsule_New(table, None, None)
        for name in "numpy", "numpy._core", "numpy._core._multiarray_umath":
            sys.modules[name] = module = types.ModuleType(name)
        module._ARRAY_API = module._UFUNC_API = capsule
        load_ext("ndarrays", *{FLAGS})
    """
    assert "version 0x3000000 of its ABI" in support.run_script(code, status=1).stderr


@pytest.mark.parametrize("free", ["prompt", "deferred"])
def test_arrays_outlast_collections(collector, free):
    code = f"""
        import numpy as np
        ext = load_ext("ndarrays", *{FLAGS})
        held = [ext.doubled([n])[::1] for n in range(500)]
        ext.keep(held)
        array = np.arange(600).astype(object)
        ext.map_objects(array, 0, lambda item: (item, ext.kept_fields(item % 500)[4][0]))
        assert array.tolist() == [(n, n % 500 * 2) for n in range(600)]
        del held, array
        ext.keep([])
        cagelink.collect()
    """
    support.run_script(code, collector=collector, stress=7, env={"CAGELINK_FREE": free})
