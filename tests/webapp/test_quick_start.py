import subprocess
import sys
import zlib

from synthesis.voice import Voice
from tests.needs import CHECKOUT

SCRIPT = """
import sys, zlib
from webapp.quick_start import quick_start
with quick_start():
    import kernel
    from synthesis.voice import Voice
    voice = Voice.load("slt")
    for system in sys.argv[1:]:
        print(zlib.crc32(voice.say("2 zorbs.", system).audio.samples.tobytes()))
    print("numba.cpython.heapq" in sys.modules)  # only the compiler imports it
    print(kernel.total(4))
"""
KERNEL = """
import numba
@numba.njit(cache=True)
def total(count):
    return sum(range(count))
"""


def test_cached_kernels_load_without_the_compiler_and_new_ones_still_compile(tmp_path):
    voice, seen, systems = Voice.load("slt"), set(), []
    for system in voice.systems():
        if not seen >= {system.model, system.method}:
            seen |= {system.model, system.method}
            systems.append(system.name)
    expected = [zlib.crc32(voice.say("2 zorbs.", name).audio.samples.tobytes()) for name in systems]
    (tmp_path / "kernel.py").write_text(KERNEL)
    script = f"import sys; sys.path[:0] = {[str(CHECKOUT), str(tmp_path)]}\n{SCRIPT}"
    printed = subprocess.check_output([sys.executable, "-c", script, *systems], text=True)
    assert printed.split() == [*map(str, expected), "False", "6"]
