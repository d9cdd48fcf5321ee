"""The search for nets, whose terms are those of docs/nets.md."""
