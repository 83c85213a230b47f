"""What runs on the host.  Read launcher.py first, then machine.py and session.py."""

VERSION = "1.0"
