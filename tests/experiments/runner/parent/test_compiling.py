"""Sharing a study's compilation among workers."""

import pytest
from support import write_config

from experiments.command.study import prepare
from experiments.runner.parent.compiling import Compilation


@pytest.mark.parametrize("is_cached", [True, False])
def test_helpers_join_in_only_if_something_is_compiled(tmp_path, is_cached):
    runs = prepare(write_config(tmp_path, graphs={"family": "grid", "rows": [3, 4]}, algorithms="dlu2")).runs
    said, done = [], []
    compilation = Compilation(runs, lambda *words: said.append(words))

    class Fake(str):
        def precompile(self, work):
            done.append((self, work.stage))
            if self == "lead" and not is_cached:
                compilation.on_compile(work.name, True)
                compilation.help(Fake("helper"))

        def close(self):
            done.append((self, "closed"))

    compilation.lead(Fake("lead"))
    other = "lead" if is_cached else "helper"
    assert done == [("lead", "solve"), (other, "order"), (other, "count"), *[("helper", "closed")] * (not is_cached)]
    assert said == [("dlu2", True)] * (not is_cached)
