"""The benchmark: the same loads on Bellows and on Linux, in the same emulated machine."""
