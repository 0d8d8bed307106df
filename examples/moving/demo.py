"""Shows a list moving while C holds it, and a dead cycle's deallocators waiting their turn."""

from pathlib import Path

import cagelink

shelf = cagelink.load(Path(__file__).with_name("shelf.c"))


def show_list(moment: str) -> None:
    pointer, managed, length = shelf.where()
    print(f"{moment:<19}PyObject * {pointer:#x}, managed list at {managed:#x}, {length} items")


def show_jars(moment: str) -> None:
    print(f"{moment:<19}{shelf.freed()} freed, {cagelink.stats()['pending_deallocs']} queued")


shelf.fill(3)
show_list("C builds a list:")
cagelink.collect()
show_list("after collecting:")
shelf.drop()
show_jars("C drops the cycle:")
cagelink.collect(run_pending=False)
show_jars("after collecting:")
cagelink.run_pending()
show_jars("at a safe point:")
shelf.new_jar()
print(f"{'without a cycle:':<19}{shelf.freed()} freed, the last at once")
print(f"{'objects moved:':<19}{cagelink.stats()['objects_moved']}")
