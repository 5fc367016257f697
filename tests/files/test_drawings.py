"""Reports and figures replace earlier ones, and no file of the user's."""

import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

import frp_decomp as frp
from frp_decomp.results.stored import seal
from tests.files.folders import contents, plant

UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


@pytest.fixture(scope="module")
def result(originals):
    return frp.load_run(originals / "finished")


@pytest.mark.parametrize("kind", UNDATED)
def test_figures_are_saved_again_until_one_is_retouched(result, tmp_path, kind):
    paths = frp.save_figures(result, tmp_path, format=kind)
    assert frp.save_figures(result, tmp_path, format=kind) == paths
    if kind == "png":
        assert imread(paths[0]).shape == (200, 200, 4)  # the reader verifies the seal's chunk
    plant(paths[-1], paths[-1].read_bytes() + b"\n")
    before = contents(tmp_path)
    with pytest.raises(frp.InputError, match=f"{paths[-1].name}: is not a file as"):
        frp.save_figures(result, tmp_path, format=kind)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("kind", UNDATED)
def test_the_first_releases_figures_are_told_from_a_users(tmp_path, kind):
    Figure((7.2, 1)).savefig(tmp_path / f"old.{kind}", dpi=200, metadata=UNDATED[kind])
    Figure((7.2, 1)).savefig(tmp_path / f"mine.{kind}")
    assert seal.is_own(tmp_path / f"old.{kind}")
    assert not seal.is_own(tmp_path / f"mine.{kind}")


def test_a_report_replaces_a_report_or_an_empty_file(result, tmp_path):
    old = b"\n<!doctype html><p>Written by frp-decomp 0.1.0; drawn by plotly.js.</p></html>"
    for earlier in (b"", old):
        frp.write_report(result, path := plant(tmp_path / "page.html", earlier))
        frp.write_report(result, path)
        written = path.read_bytes()
        assert b"StudyResult" in written
    for mine in (b"<!doctype html><html>mine</html>", written.replace(b"Study", b"My")):
        with pytest.raises(frp.InputError, match=r"page\.html: is not a file as"):
            frp.write_report(result, plant(path, mine))
        assert path.read_bytes() == mine
