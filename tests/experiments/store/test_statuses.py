"""Each status means one thing everywhere."""

from typing import get_args

from experiments.store.statuses import DECLINED, FAILED, Status


def test_each_status_is_ok_or_failed_or_declined():
    assert sorted(["ok", *FAILED, *DECLINED]) == sorted(get_args(Status))
