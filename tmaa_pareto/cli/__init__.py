"""The commands: parse, call, print. At top level they import only click and the standard library."""
