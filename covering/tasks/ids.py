"""An id for each centre of a result, by which a planner can hand it on."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

import numpy as np

from covering.proof.document import Claim
from covering.regions.formats.attributes import is_ours
from covering.regions.formats.centers import Sites, clean_names
from covering.regions.numeric.frame import floats_of


def names_and_ids(files: Sequence[Sites]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Of given centres: for each, one for every centre or none at all.

    A name serves as an id. Only our own exports and results have ids beside their names.
    """
    names: list[str] = []
    ids: list[str] = []
    for sites in files:
        own = sites.names or ("",) * len(sites.points)
        headings = sites.records[0].headings
        if is_ours(sites.records) and "id" in headings:
            saved = [record.cell("id") for record in sites.records]
            ids += [id_ or name for id_, name in zip(saved, own)]
            is_only_ids = not (sites.saved or "name" in headings) and list(own) == saved
            names += [""] * len(own) if is_only_ids else own
        else:
            ids += own
            names += own
    return clean_names(names), clean_names(ids)


def ids_of(claim: Claim, given: Sequence[str], is_check: bool) -> tuple[str, ...]:
    """No two are the same. `given` are those of the first centres, and may be blank."""
    standing = len(claim.centers) if is_check else len(claim.problem.keep)
    prefix, given = "" if is_check else "kept ", [*given, *[""] * standing][:standing]
    ids = [own or f"{prefix}{number}" for number, own in enumerate(given, 1)]
    taken = set(ids)
    fresh = (own for number in count(1) if (own := f"new {number}") not in taken)
    ids += [own or next(fresh) for own in _of_sites(claim, standing)]
    return tuple(ids) if len(set(ids)) == len(ids) else tuple(_distinct(ids))


def _of_sites(claim: Claim, first: int) -> list[str]:
    """For each new centre, the name of the listed site that it stands at, or else its number."""
    sites, new = claim.problem.sites, claim.centers[first:]
    if sites is None or sites.listed is None or not new:
        return [""] * len(new)
    from scipy.spatial import KDTree

    places, firsts = np.unique(sites.listed, axis=0, return_index=True)
    chosen = firsts[KDTree(places).query(floats_of(new))[1]].tolist()
    return [(sites.names and sites.names[index]) or str(index + 1) for index in chosen]


def _distinct(ids: Iterable[str]) -> Iterator[str]:
    """A repeated one becomes "mast (2)"."""
    ids = list(ids)
    taken, repeats = set(ids), dict.fromkeys(ids, 0)
    for own in ids:
        repeats[own] += 1
        if repeats[own] == 1:
            yield own
            continue
        while (other := f"{own} ({repeats[own]})") in taken:
            repeats[own] += 1
        taken.add(other)
        yield other
