"""`--verify` passes a sound bridge, and names each kind of damage to a link."""

import pytest
from support import run_script

PRELUDE = """
import ctypes
m = load_ext("deaths")
sys.unraisablehook = lambda event: print(event.exc_value)
def word(item, index):
    return ctypes.c_size_t.from_address(m.link_of(item) + 8 * (index + 1))
WEAK, WITHOUT_CONSTANT = 1 << 50, 1 << 54
item, other = [1], [2]
m.keep_in_list([item])
m.keep(m.fetch() and item)
"""


def verified(damage):
    code = f"{PRELUDE}{damage}\ncagelink.collect(run_pending=False)\nimport os\nos._exit(0)"
    env = {"CAGELINK_VERIFY": 1, "CAGELINK_FREE": "prompt", "PYTHONUNBUFFERED": 1}
    return run_script(code, stress=0, env=env).stdout


def test_a_sound_bridge_passes():
    assert verified("m.touch(other); print('sound')") == "sound\n"


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        ("word(item, 2).value += 1", "has the wrong count of stores"),
        ("word(item, 1).value += id(other) - id(item)", "is missing from the address table"),
        ("word(item, 1).value |= WEAK", "has a weak link, though C holds it"),
        ("word(item, 1).value |= WITHOUT_CONSTANT", "has the wrong constant"),
    ],
)
def test_damage_is_named(damage, fault):
    assert f"link verification failed: a 'list' object {fault}" in verified(damage)
