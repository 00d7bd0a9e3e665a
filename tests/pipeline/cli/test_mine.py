import json
import sys

import pytest

import miners
from miners._core.kernels import cache, kernel
from pipeline.cli.main import main
from pipeline.cli.mine import runner

TRIANGLE = "t # 0\nv 10 A\nv 11 B\nv 12 C\ne 10 11 x\ne 11 12 x\ne 12 10 y\n"
GRAPHS = 3 * TRIANGLE + "t # 3\nv 0 A\nv 1 B\ne 1 0 x\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "graphs.gsp").write_text(GRAPHS)
    return tmp_path / "graphs.gsp"


@pytest.fixture
def mine(path, monkeypatch, capsys):
    def mine(arguments, code=0):
        miner, *flags = arguments.split()
        command = ["trodden", "mine", miner, str(path), "--min-support", "3", *flags]
        monkeypatch.setattr(sys, "argv", command)
        with pytest.raises(SystemExit) as ending:
            main()
        captured = capsys.readouterr()
        assert ending.value.code == code, captured.err
        return captured

    return mine


def rows_of(captured):
    return [json.loads(line) for line in captured.out.splitlines()]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("arguments", "function", "options"),
    [
        ("agm", "agm", {}),
        ("agm --connected --max-vertices 2", "agm", {"connected": True, "max_vertices": 2}),
        ("closed --delta 1", "delta_closed", {"delta": 1}),
        ("closed --all-frequent --threads 1", "delta_closed", {"all_frequent": True}),
        ("closed --all-frequent --top-k 3", "delta_closed", {"all_frequent": True, "top_k": 3}),
        (
            "closed --all-frequent --min-edges 2 --max-edges 2",
            "delta_closed",
            {"all_frequent": True, "min_edges": 2, "max_edges": 2},
        ),
        ("grew --along x", "grew", {"along": ["x"]}),
        (
            "grew --variant me --runs 3 --scheme adaptive --seed 4",
            "grew",
            {"variant": "me", "runs": 3, "scheme": "adaptive", "seed": 4},
        ),
    ],
)
def test_rows_are_the_librarys_patterns(mine, path, arguments, function, options, directed):
    result = getattr(miners, function)(miners.read_graphs(path, directed=directed), 3, **options)
    assert result
    assert rows_of(mine(arguments + " --directed" * directed)) == [
        {
            "miner": arguments.split()[0],
            "support": pattern.support,
            "nodes": list(pattern.nodes),
            "edges": list(map(list, pattern.edges)),
        }
        for pattern in result
    ]


@pytest.mark.parametrize("miner", ["agm", "closed", "grew"])
def test_embeddings_are_in_the_files_vertex_ids(mine, miner):
    [row] = [row for row in rows_of(mine(f"{miner} --embeddings")) if len(row["edges"]) == 3]
    assert row["embeddings"] == [[10 + "ABC".index(label) for label in row["nodes"]]] * 3
    assert row["embedding_graphs"] == [0, 1, 2]


def test_gspan_output(mine):
    written = mine("grew --min-support 100% --format gspan").out
    assert written == "t # 0 * 4\nv 0 A\nv 1 B\ne 0 1 x\n"


@pytest.mark.parametrize("flags", ["", "--format gspan", "--embeddings"])
def test_writing_part_by_part_changes_nothing(mine, monkeypatch, flags):
    whole = mine(f"closed --all-frequent {flags}").out
    monkeypatch.setattr("miners._closed.ordering.PATTERNS_PER_TASK", 2)
    assert mine(f"closed --all-frequent {flags}").out == whole


def test_the_patterns_are_never_all_decoded_at_once(mine, monkeypatch):
    monkeypatch.delattr("miners._closed.ordering.concatenate_graphs")
    assert len(rows_of(mine("closed --all-frequent"))) == 7


def test_rules_with_a_head(mine):
    rows = rows_of(mine("agm --rules --head C --min-confidence 0.75"))
    assert sorted(sorted(row["body"]["nodes"]) for row in rows) == [["A"], ["A", "B"], ["B"]]
    assert all("C" in row["head"]["nodes"] for row in rows)
    assert {(row["support"], row["confidence"], row["lift"]) for row in rows} == {(3, 0.75, 1)}


def test_occurrences_levels_and_coverage_are_reported(mine):
    captured = mine("agm --count-occurrences --levels")
    assert sorted(row["occurrences"] for row in rows_of(captured)) == [3, 3, 3, 3, 4, 4, 4]
    assert "Size 1: 3 frequent of 3 candidates." in captured.err
    assert "100.0% of the vertices and 100.0% of the edges" in mine("grew").err


@pytest.mark.parametrize("miner", ["agm", "closed --all-frequent", "grew"])
def test_a_result_cut_short_says_so(mine, miner):
    assert "incomplete" not in mine(miner).err
    captured = mine(f"{miner} --max-patterns 2")
    assert len(rows_of(captured)) == 2
    assert "incomplete" in captured.err
    assert "--max-patterns" in captured.err


def test_a_raised_minimum_says_so(mine):
    assert "raised" not in mine("agm --budget 7").err
    assert "raised" in mine("agm --budget 3").err


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("agm --min-support 0.5", "minimum support"),
        ("closed --delta 2", "--delta"),
        ("agm --delta 0", "--delta"),
        ("closed --seed 0", "--seed"),
        ("agm --top-k 1", "--top-k"),
        ("closed --top-k 1 --budget 5", "--budget"),
        ("closed --min-edges 3 --max-edges 2", "--max-edges"),
        ("grew --rules", "--rules"),
        ("agm --head C", "needs --rules"),
        ("agm --rules --format gspan", "--format"),
        ("grew --along z", "--along"),
        ("grew --threads 0", "threads"),
        ("grew --max-seconds 0", "seconds"),
    ],
)
def test_wrong_usage_exits_with_2(mine, arguments, named):
    captured = mine(arguments, code=2)
    assert named in captured.err
    assert not captured.out


def test_a_bad_file_exits_with_1_and_names_the_line(mine, path):
    path.write_text(TRIANGLE + "e 10 13 x\n")
    assert f"{path}, line 8: the edge ends at vertex '13'" in mine("grew", code=1).err
    path.unlink()
    assert "Cannot read" in mine("grew", code=1).err


def test_a_readers_warning_is_one_plain_line(mine, path):
    path.write_text(GRAPHS + "e 0 1 x\n")
    first = mine("agm").err.splitlines()[0]
    assert first.startswith(f"Warning: {path}: edges are listed in both directions")
    assert "Warning" not in mine("agm --directed").err


def test_a_loop_names_the_flag_that_drops_it(mine, path):
    path.write_text(GRAPHS + "e 0 0 x\n")
    assert "--drop-loops-and-parallels" in mine("closed", code=1).err
    assert rows_of(mine("closed --drop-loops-and-parallels"))


def test_the_notice_about_compiling_stays_out_of_the_patterns(mine, monkeypatch):
    read = runner._read
    monkeypatch.setattr(cache, "load", lambda name: None)
    monkeypatch.setattr(runner, "_read", lambda flags: kernel(lambda: 1)() and read(flags))
    captured = mine("agm")
    assert "Compiling" in captured.err
    assert rows_of(captured)
