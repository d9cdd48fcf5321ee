"""Any proof is explained, and by nothing but what the checker accepted."""

import json
import pickle
import re
from pathlib import Path

import pytest

import covering
from covering.cli.main import main
from covering.explanation import accepted, lower_bounds, proofs, trees
from covering.proof import checker

ROOT = Path(__file__).parents[2]
SAVED = ROOT / "tests/proof/saved"
RELEASED = ROOT / "tests/release/files"
LARGER = ["proofs/square-5", "proofs/disk-3", "benchmarks/beaten/squares-over-square-13"]
FILES = [*sorted(SAVED.glob("*.json")), *(ROOT / f"{name}.json" for name in LARGER)]
SMALL_ENOUGH_FOR_SYMPY = 8000
"""Bytes of a file."""


def saved(name):
    return json.loads((SAVED / f"{name}.json").read_text())


def flowing(text):
    return " ".join(text.split())


@pytest.fixture
def explain_document(tmp_path):
    def explained(document, **options):
        (tmp_path / "edited.json").write_text(json.dumps(document))
        return covering.explain(tmp_path / "edited.json", **options)

    return explained


def test_all_that_the_checker_knows_has_a_wording():
    assert accepted.FORMATS == checker.FORMATS
    assert trees.RULES.keys() == checker.RULES.keys()
    assert proofs.CLAIMS.keys() == checker.CLAIMS.keys()
    assert lower_bounds.BOUNDS.keys() == checker.BOUNDS.keys()


def test_the_saved_files_use_every_wording():
    text = "".join(path.read_text() for path in SAVED.glob("*.json"))
    assert [key for key in [*trees.RULES, *lower_bounds.BOUNDS] if f'"{key}":' not in text] == []


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_saved_proof_takes_about_a_page(path):
    text = covering.explain(path)
    assert text.startswith("Claim: ") and len(text.splitlines()) <= 80
    assert text.count("Lower bound: ") == len(json.loads(path.read_text()).get("lower_bounds", []))


@pytest.mark.parametrize("path", sorted(SAVED.glob("*.json")), ids=lambda path: path.stem)
def test_in_full_every_identity_is_printed_and_expands(path, reader):
    text = covering.explain(path, full=True)
    assert "--full" not in text and "coefficients:" not in flowing(text)
    if path.stat().st_size <= SMALL_ENOUGH_FOR_SYMPY:
        assert all(identity.holds for identity in reader(text).identities)


@pytest.mark.parametrize(
    ("claim", "on"),
    [
        ("2/(1/a + 1/b) <= sqrt(a b)", "a, b > 0"),
        ("(x^2 + x + 1)/(x^2 - x + 1) <= 3", None),
        ("abs(abs(x) - abs(y)) <= abs(x - y)", None),
        ("min(x, y) <= max(x, 1)", None),
        ("x^2 + 1/x^2 >= 2", "x^2 > 0"),
        ("1/x^2 + x^2 >= 2", "x > 0 or x < 0"),
        ("0 <= x^2 <= 1", "-1 <= x <= 1"),
        ("x + y <= sqrt(2)", "disk"),
        ("x >= 5", "x^2 <= -1"),
        ("x^4 y^2 + x^2 y^4 + z^6 >= 3 x^2 y^2 z^2", None),
        ("1/(1 + sqrt(x)) <= 1", "x >= 0"),
        ("f^2 + F^2 + g^2 >= 2 f g", None),
    ],
)
@pytest.mark.parametrize("certificate", [None, "stengle"])
def test_identities_of_either_prover_expand(claim, on, certificate, reader):
    text = covering.explain(covering.prove(claim, on, certificate=certificate), full=True)
    read = reader(text)
    assert read.identities and all(identity.holds for identity in read.identities)


def test_a_small_rational_minimum_gets_a_short_identity(reader):
    text = covering.explain(covering.minimize("x^2 + xy + y^2 + x + 9"))
    assert ">= 26/3 for all real x, y" in text and len(text.splitlines()) <= 4
    (identity,) = reader(text).identities
    assert identity.holds


def test_a_strict_claim_names_a_positive_term():
    text = flowing(covering.explain(covering.prove("x^2 - x + 1 > 0")))
    assert "f > 0, as each term on the right is >= 0, and one is > 0" in text


def test_only_an_evident_sign_goes_without_its_identity():
    evident = covering.explain(covering.prove("1/(1 + a b) <= 1/2", "a, b >= 1"))
    hidden = covering.explain(covering.prove("1/(x^2 + x + 1) <= 4/3"))
    assert "Clearly a*b + 1 > 0." in flowing(evident)
    assert "Clearly" not in hidden and "    x^2 + x + 1 = " in hidden


def test_an_order_is_assumed_only_for_a_symmetric_claim(explain_document):
    def claim(weight):
        """weight·(x − y)² + (x + 1)² >= 0 is not symmetric, but it may be split in the same way."""
        verdict = covering.prove(f"(x - y)^2 + {weight}(x + 1)^2 >= 0")
        document = json.loads(verdict._proof_file())
        (leaf,) = document["proof"]["trees"]
        cut = [["1", [1, 0]], ["-1", [0, 1]]]
        document["proof"]["trees"] = [{"split": [cut], "children": [leaf, leaf]}]
        return explain_document(document)

    assert "By symmetry, let x >= y." in flowing(claim(0)) and "Case" not in claim(0)
    assert "symmetry" not in claim(1)
    assert re.findall(r"Case \d: (.*?)\.", claim(1)) == ["y >= x", "x >= y"]


def test_an_outline_counts_what_the_file_has():
    text = flowing(covering.explain(SAVED / "curves.json"))
    raw = (SAVED / "curves.json").read_text()
    polytopes, identities = raw.count('"hull":'), raw.count('"identity":')
    assert f"{polytopes} cases closed by a polytope" in text
    assert f"{identities} cases closed by an identity" in text


def with_remarks(data):
    """Members of newer formats, and plain remarks, in every object of a covering/1 file."""
    if isinstance(data, list):
        return list(map(with_remarks, data))
    if not isinstance(data, dict):
        return data
    remarks = {"strict": [0], "scales": ["7"], "inside": [5, 5], "sum": [["1", "p9"]], "keep": [0]}
    remarks |= {"definitions": [{"function": "abs"}], "radii": ["9"], "turns": [], "body": {}}
    remarks |= {"inner": {"boxes": 1}, "disk": {}, "name": "LIE", "message": "LIE", "radius": 9}
    return remarks | {key: with_remarks(value) for key, value in data.items()}


@pytest.mark.parametrize("name", ["bound", "disk", "inequalities", "lower_boxes", "map", "square"])
@pytest.mark.parametrize("full", [False, True])
def test_what_the_checker_ignores_changes_nothing(name, full, explain_document):
    document = with_remarks(saved(name)) | {"radius": 1e-9, "status": "refuted", "witness": [0, 0]}
    document["region"] |= {"name": "LIE", "projection": {"kind": "LIE"}}
    plain = covering.explain(SAVED / f"{name}.json", full=full)
    assert explain_document(document, full=full) == plain


@pytest.mark.parametrize("name", ["map", "map_named"])
def test_the_child_of_a_triangle_without_area_is_not_read(name, explain_document):
    document = saved(name)
    (tree,) = document["proof"]["trees"]
    tree["triangles"].append([0, 0, 0])
    tree["children"].append({"identity": "LIE"})
    assert explain_document(document) == covering.explain(SAVED / f"{name}.json")


def test_a_forged_proof_bound_or_witness_is_refused(explain_document):
    forged_bound = saved("lower_tree")
    forged_bound["lower_bounds"][0]["radius"] *= 2
    refuted = json.loads((RELEASED / "refuted.json").read_text())
    for document in (
        saved("square") | {"radius_squared": "1/100"},
        forged_bound,
        refuted | {"exact_witness": ["1/2", "1/2"]},
        saved("square") | {"proof": None},
    ):
        with pytest.raises(covering.InvalidProof):
            explain_document(document)


def test_a_witness_is_explained():
    result = covering.check("square", [(0, 0)], radius=1, jobs=1)
    x, y = result.exact_witness
    assert f"The point (x, y) = ({x}, {y}) lies in the region" in covering.explain(result)
    assert "(9/4, 2/7)" in covering.explain(RELEASED / "refuted.json")
    assert "irrational" in covering.explain(RELEASED / "refuted_roots.json")
    assert "floating point" in flowing(covering.explain(RELEASED / "refuted_map.json"))
    verdict = covering.prove("x >= 1")
    assert f"fails at the point x = {verdict.exact_witness[0]} " in covering.explain(verdict)


def test_a_result_is_explained_as_its_file_is(tmp_path):
    result = covering.check("square", [(0.25, 0.5), (0.75, 0.5)], jobs=1)
    result.save(tmp_path / "two.json")
    assert covering.explain(result) == covering.explain(str(tmp_path / "two.json"))
    assert "The centres are (0.25, 0.5) and (0.75, 0.5)." in covering.explain(result)


def test_what_holds_no_proof_is_bad_input(tmp_path):
    unbounded, distance = covering.minimize("x"), covering.distance("disk", (2, 0))
    for subject in (unbounded, distance, 3, None, tmp_path / "missing.json"):
        with pytest.raises(covering.InputError):
            covering.explain(subject)


def test_a_notebook_gets_it_typeset():
    text = covering.explain(covering.prove("x^2 + 1 >= 2x"))
    assert repr(text) == text == pickle.loads(pickle.dumps(text))
    assert r"$x^{2} + 1 \ge 2\,x$" in text._repr_markdown_()


def test_the_command(capsys, tmp_path):
    path = SAVED / "quotients.json"
    assert main(["explain", str(path)]) == 0
    assert capsys.readouterr().out == covering.explain(path) + "\n"
    assert main(["explain", str(path), "--latex", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["explanation"] == covering.explain(path, latex=True)
    assert main(["explain", str(RELEASED / "unproved.json"), "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["status"] == "invalid"
    assert main(["explain", str(tmp_path / "missing.json")]) == 2
