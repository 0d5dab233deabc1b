"""The commands: parse, call, print. Their top level imports nothing slow, for `--help`."""
