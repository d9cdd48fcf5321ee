"""Linear semidefinite programs and their files."""
