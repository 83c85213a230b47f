"""`make measure`: each codec, store and policy against its rivals."""
