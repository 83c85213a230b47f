"""tools/trace.  Read references.py first, then policies.py and working_set.py."""
