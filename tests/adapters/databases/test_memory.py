"""A ledger in memory behaves as one in a database does."""

from groundrules.adapters.databases.memory import open_store


def test_snapshots_come_latest_first_whatever_the_order_of_saving():
    store = open_store()
    for version in (5, 9, 7):
        store.save_snapshots([("any", version, "any.1", b"\x01")])
    assert [each.originator_version for each in store.read_snapshots("any", limit=2)] == [9, 7]
