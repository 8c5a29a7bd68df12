"""Configs: what they expand to, and what a mistake in one says."""

import pytest

import dlu
from experiments.command.study import prepare
from experiments.config.document import read_document
from experiments.config.sweep import shipped_configs
from experiments.runner.instance.building import Builder
from experiments.store.columns import to_frame
from experiments.store.describing import describe_runs

GOOD = "graphs:\n  - {family: grid, rows: 3}\nalgorithms: [dlu2]\n"


@pytest.fixture
def read(tmp_path):
    def from_text(text):
        (tmp_path / "c.yaml").write_text(text)
        return prepare(tmp_path / "c.yaml")

    return from_text


def rows(study):
    return list(describe_runs(study.runs).values())


MISTAKES = [
    (GOOD + "pairs: {pattern: random, count: 0.25}\n", "line 4: .*write 25%"),
    (GOOD.replace("dlu2", "{name: dlu2, orderings: amd}"), "line 3: .*under the key `ordering`"),
    (GOOD.replace("dlu2", "{name: dlu2, ordering: amb}"), "line 3: unknown ordering 'amb'; did you mean 'amd'"),
    (GOOD + "pairs: {pattern: random, count: 0%}\n", "line 4: .*more than 0%"),
    (GOOD.replace("family: grid, rows: 3", "file: '*.gr'"), r"line 2: no file matches .*\*.gr"),
    (GOOD + "groups:\n  mine: [dlu2, dijkstra]\n", "line 5: group 'mine': no run is the member dijkstra"),
    (GOOD + "groups: {dlu2: dlu2}\n", "line 4: the group 'dlu2' has the name of an algorithm"),
    (GOOD + "figures: [ratio-map]\n", "line 4: the figure ratio-map needs a baseline"),
    (GOOD + "tables: {kind: relative-time, columns: [graph, pears]}\n", "line 4: unknown column 'pears'"),
    (GOOD + "repeets: 3\n", "line 4: unknown key 'repeets'; did you mean 'repeats'"),
    (
        GOOD + "orderings:\n  - natural\n  - markovitz\n",
        "line 6: unknown ordering 'markovitz'; did you mean 'markowitz'",
    ),
    (GOOD.replace("grid", "gird"), "line 2: unknown family 'gird'; did you mean 'grid'"),
    (GOOD.replace("rows: 3", "rows: 3,\n     colls: 2"), "line 3: .*did you mean 'cols'"),
    (GOOD.replace("family", "famly"), "line 2: .*did you mean 'family'"),
    (GOOD.replace("rows: 3", "rows: [3, many]"), "line 2: .*rows should be a valid integer.*'many'"),
    (GOOD.replace("rows: 3", "rows: []"), "line 2: rows is an empty list"),
    (GOOD.replace("rows: 3", "cols: 3"), "line 2: .*needs a value for 'rows'"),
    (GOOD.replace("grid, rows", "random, n"), "line 2: give one of density and degree"),
    (GOOD.replace("family: grid, rows: 3", "file: gone.csv"), "line 2: there is no file .*gone.csv"),
    (GOOD + "algorithms: [dlu1]\n", "line 4: duplicate key 'algorithms'; it is first on line 3"),
    (GOOD.replace("{family: grid, rows: 3}", "roads.csv"), "line 2: to read a file, write {file: roads.csv}"),
    (GOOD.replace("family: grid, rows: 3", "file: c.yaml, directed: maybe"), "line 2: .*directed should be a valid b"),
    (GOOD.replace("family: grid", "family:grid"), "line 2: .*needs a space after the colon"),
    (GOOD.replace("rows: 3", "rows: 3, seed: 4"), "line 2: .*seed is set at the top"),
    (GOOD.replace("[dlu2]", "dlu1, dlu2"), "line 3: a list needs brackets"),
    (GOOD + "repeats: 0\n", "line 4: repeats: should be greater than or equal to 1"),
    (GOOD + "memory_limit: lots\n", "line 4: memory_limit"),
    (GOOD + "replicates: 2000000\n", "line 1: .*past the limit of 1,000,000 runs"),
    (GOOD + "figures:\n  - {kind: scalling}\n", "line 5: .*did you mean 'scaling'"),
    (GOOD + "figures:\n  - {kind: scaling, y: secnds}\n", "line 5: .*did you mean 'seconds'"),
    (GOOD + "tables:\n  - {kind: summary, where: {famly: grid}}\n", "line 5: .*did you mean 'family'"),
    (GOOD + "parts:\n  - {name: a}\n  - {algoritms: dlu1}\n", "line 6: .*did you mean 'algorithms'"),
    (GOOD + "plugins: [gone.py]\n", "line 4: there is no file"),
    (GOOD + "seed: [1\n", r"line 5: not valid YAML.*line 4"),
    (GOOD + "seed: " + "[" * 5000, "line 4: .*nested deeper"),
    (GOOD + "seed: &a [*a]\n", "line 4: past the limit"),
    (GOOD + "a0: &a0 x\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 9}]\n" for i in range(9)), "past the limit"),
    (GOOD + "seed: !!python/object/apply:int [1]\n", "line 4: the tag"),
    ("algorithms: [dlu2]\n", "line 1: the key 'graphs' is required"),
    ("- a list\n", "line 1: expected keys"),
]


@pytest.mark.parametrize(("text", "message"), MISTAKES, ids=[message for _, message in MISTAKES])
def test_a_mistake_gives_file_line_and_cause(read, text, message):
    with pytest.raises(dlu.InputError, match=f"c.yaml, .*{message}"):
        read(text)


def test_scalars_are_read_as_typed(read):
    config = read(GOOD + "name: 007\ntimeout: 1e-3\nmemory_limit: 2 GiB\npaths: yes\n").config
    assert (config.name, config.timeout, config.memory_limit, config.paths) == ("007", 0.001, 2048, [True])


def test_a_files_options_are_typed_like_any_others(read):
    said_no, said_false = (
        rows(read(GOOD.replace("family: grid, rows: 3", f"file: c.yaml, directed: {word}")))[0]
        for word in ("no", "false")
    )
    assert said_no["directed"] is False
    assert said_no["graph"] == said_false["graph"]


def test_a_swept_option_is_named_at_its_default_too(read):
    found = rows(read(GOOD + "orderings: {name: od-raising, ends: both, strength: [0.5, 1]}\n"))
    assert [row["ordering_options"] for row in found] == ["strength=0.5", "strength=1"]


def test_lists_sweep_and_an_unordered_algorithm_runs_once(read):
    found = rows(
        read("""
graphs: [{family: grid, rows: [3, 4], cols: 2}]
pairs: [{pattern: random, count: [5, 6]}]
orderings: [natural, {name: od-raising, strength: [0.5, 1]}]
algorithms: [dlu1, dijkstra]
replicates: 3
""")
    )
    assert len(found) == 2 * 2 * 3 * (3 + 1)
    assert [(r["rows"], r["count"], r.get("ordering"), r.get("strength")) for r in found[:4]] == [
        (3, 5, "natural", None),
        (3, 5, "od-raising", 0.5),
        (3, 5, "od-raising", 1.0),
        (3, 5, None, None),
    ]


def test_a_seed_comes_from_an_instances_own_parameters(read):
    def seeds(graphs, seed=1):
        return {
            (r["graph"], r["seed"], r["run_id"])
            for r in rows(read(f"{{graphs: {graphs}, algorithms: dlu2, seed: {seed}}}"))
        }

    before = seeds("[{family: grid, rows: 3}, {family: complete, n: 4}]")
    assert before < seeds("[{family: complete, n: [9, 4]}, {rows: 3.0, family: grid, max_weight: 1000}]")
    assert not {seed for _, seed, _ in before} & {seed for _, seed, _ in seeds("{family: grid, rows: 3}", seed=2)}


def test_parts_inherit_what_they_do_not_set(read):
    found = rows(read(GOOD + "parts:\n  - {name: a}\n  - {algorithms: [dlu1], paths: true}\n"))
    assert [(r["part"], r["algorithm"], r["paths"]) for r in found] == [("a", "dlu2", False), ("2", "dlu1", True)]


def test_an_option_never_overwrites_a_standard_column(read):
    first, second = rows(read(GOOD + "orderings: [{name: random, seed: [5, 6]}]\n"))
    assert first["seed"] == second["seed"]
    assert (first["ordering_seed"], second["ordering_seed"]) == (5, 6)


@pytest.mark.parametrize("name", shipped_configs())
def test_shipped_studies_are_valid_and_state_their_question(name):
    assert prepare(name).config.name == name
    assert shipped_configs()[name].read_text().startswith("# ")


def test_an_algorithms_own_ordering_takes_the_place_of_the_configs(read, tmp_path):
    (tmp_path / "p.py").write_text("import dlu\n@dlu.register_algorithm\ndef mine(graph, pairs, ordering=1): ...\n")
    text = (
        "plugins: p.py\ngraphs: {family: grid, rows: 3}\norderings: rcm\nalgorithms:\n- carre\n"
        "- {name: [dlu1, pape], ordering: [amd, {name: od-raising, strength: [0, 0.5]}]}\n- {name: mine, ordering: 7}"
    )
    with pytest.warns(UserWarning, match="pape uses no ordering"):
        study = read(text)
    methods = [(run.algorithm.label, run.ordering and run.ordering.label) for run in study.runs]
    raised = [("dlu1", f"od-raising(strength={strength})") for strength in (0, 0.5)]
    assert methods == [("carre", "rcm"), ("dlu1", "amd"), *raised, ("pape", None), ("mine(ordering=7)", None)]
    same = read(GOOD + "orderings: amd"), read(GOOD.replace("dlu2", "{name: dlu2, ordering: amd}"))
    assert same[0].runs[0].id == same[1].runs[0].id


def test_counts_may_be_shares_of_the_nodes(read):
    scattered = "{pattern: random, count: [50%, 50.0 %, 400%, 3]}"
    ends = "{pattern: block, sources: 25%}, {pattern: tree, count: 20%}"
    study = read(GOOD.replace("rows: 3", "rows: 5") + f"pairs: [{scattered}, {ends}]")
    assert [len(Builder().pairs(run.instance)) for run in study.runs] == [13, 100, 3, 6 * 10, 5 * 24]
    frame = to_frame(row | {"n": 25, "q": 5} for row in rows(study))
    assert frame["pairs_per_node"].tolist() == [0.5, 4, 0.2, 0.2, 0.2]


def test_a_glob_or_a_folder_is_its_files_in_order(read, tmp_path):
    (tmp_path / "nets").mkdir()
    for name in ("b.gr", "a.gr", "c[1].gr", "x_net.tntp", "x_trips.tntp", "x_node.tntp", "README.md", ".hidden"):
        (tmp_path / "nets" / name).write_text(name)

    def runs(file):
        return {run.instance.graph.name: run.id for run in read(f"graphs: {{file: {file}}}\nalgorithms: dlu2").runs}

    assert list(runs("nets/")) == ["nets/a.gr", "nets/b.gr", "nets/c[1].gr", "nets/x_net.tntp"]
    assert runs("'nets/*.gr'") == runs("[nets/a.gr, nets/b.gr, 'nets/c[1].gr']")


def test_a_config_with_a_long_run_of_spaces_is_read(tmp_path):
    (tmp_path / "c.yaml").write_text(f"name:{' ' * 400_000}x\n")  # a quadratic pattern would take a quarter of an hour
    assert read_document(tmp_path / "c.yaml").data == {"name": "x"}
