"""Barrier methods: Newton path following, and the dual bound on a distance."""
