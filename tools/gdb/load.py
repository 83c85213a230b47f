"""Adds the `bellows` commands to a GDB that has read bellows.elf: source tools/gdb/load.py"""

import importlib
import os
import sys

import gdb

sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))
for module in "where", "follow", "processes", "lists", "cell", "program", "unwind", "printers":
    importlib.import_module(f"bellows_gdb.{module}")

# A long list takes thousands of small reads, so let GDB cache the kernel's memory at each stop.
gdb.execute("set mem inaccessible-by-default off")
gdb.execute("set dcache line-size 1024")
gdb.execute("mem 0xc0000000 0xffc00000 cache")
print('"help bellows" lists the commands that show memory.')
