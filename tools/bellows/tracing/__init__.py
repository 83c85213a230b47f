"""What the kernel traces, made into a profile, a replay or a reference string."""
