"""The short version of `benchmarks.faults`: each kind of fault once."""

from benchmarks import faults


def test_nothing_is_lost_doubled_or_changed_while_servers_die(tmp_path, postgres, broker):
    kinds = len(faults.Ministry.FAULTS)
    figures, broken = faults.run(tmp_path, postgres, broker, count=28, faults=kinds, workers=2, seed=1, stan=False)
    assert {name: found for name, found in broken.items() if found} == {}
    assert (figures["runs accepted"], figures["uploads confirmed"]) == (28, 7)
    assert figures["runs interrupted and repeated"] > 0
    assert figures["requests repeated"] > 0
