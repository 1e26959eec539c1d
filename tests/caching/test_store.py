"""The store keeps records within its cap, and no fault of it is an error."""

import os
import random
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from uapc.caching import store as module
from uapc.caching.store import Store, configured_store
from uapc.errors import InputError


def noise(seed, size=30_000):
    return random.Random(seed).randbytes(size)


def test_looking_up_creates_nothing(tmp_path):
    assert Store(tmp_path / "new").get("key") is None
    assert list(tmp_path.iterdir()) == []


def test_the_folder_may_have_any_name(tmp_path):
    store = Store(tmp_path / "a ?mode=ro#%41 ü")
    store.put("key", b"text")
    assert store.get("key") == b"text" and store.file.is_file()


def test_what_was_used_longest_ago_makes_way(tmp_path):
    store = Store(tmp_path, cap=200_000)
    for number in range(20):
        store.put(str(number), noise(number))
        assert store.get("0") == noise(0)
        assert store.size() <= store.cap
    assert store.get("1") is None and store.get("19") == noise(19)


def test_a_huge_record_drives_out_no_other_but_a_lower_cap_does(tmp_path):
    store = Store(tmp_path, cap=200_000)
    store.put("small", noise(0))
    store.put("huge", noise(1, 150_000))
    assert store.get("huge") is None and store.get("small") == noise(0)
    Store(tmp_path, cap=40_000).put("tiny", b"x")
    assert store.size() <= 40_000 and store.get("small") is None


def test_damage_never_gives_another_record_and_heals(tmp_path):
    store, draw = Store(tmp_path), random.Random(0)
    records = {str(number): noise(number, 3000) for number in range(8)}
    for key, record in records.items():
        store.put(key, record)
    whole, lost = store.file.read_bytes(), 0
    for trial in range(60):
        data = bytearray(whole[: draw.randrange(len(whole))] if trial % 4 == 0 else whole)
        for _ in range(20 if data else 0):
            data[draw.randrange(len(data))] = draw.randrange(256)
        store.file.write_bytes(data)
        for key, record in records.items():
            found = store.get(key)
            assert found in (record, None)
            lost += found is None
        store.put("new", b"new")
    assert lost
    store.file.write_bytes(b"no database" * 500)
    store.put("new", b"new")
    assert store.get("new") == b"new"


def test_a_record_counts_only_under_its_own_key(tmp_path):
    store = Store(tmp_path)
    store.put("one", b"text")
    with closing(sqlite3.connect(store.file)) as database, database:
        database.execute("UPDATE records SET key = 'other'")
    assert store.get("other") is None


@pytest.mark.parametrize("fault", ["query_only = ON", "max_page_count = 1"])
def test_a_read_only_or_full_store_still_serves(tmp_path, monkeypatch, fault):
    store, connect = Store(tmp_path), sqlite3.connect
    store.put("old", b"old")

    def limited(*arguments, **options):
        database = connect(*arguments, **options)
        database.execute(f"PRAGMA {fault}")
        return database

    monkeypatch.setattr(sqlite3, "connect", limited)
    store.put("new", noise(0))
    assert (store.get("old"), store.get("new")) == (b"old", None)


def test_a_locked_store_is_passed_over(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "_LOCK_SECONDS", 0.01)
    store = Store(tmp_path)
    store.put("old", b"old")
    with closing(sqlite3.connect(store.file)) as other:
        other.execute("BEGIN EXCLUSIVE")
        store.put("new", b"new")
        assert store.get("old") is None
    assert (store.get("old"), store.get("new")) == (b"old", None)


def test_writers_at_once_lose_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "_LOCK_SECONDS", 60)
    store = Store(tmp_path / "new")
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda number: store.put(str(number), noise(number)), range(24)))
    assert all(store.get(str(number)) == noise(number) for number in range(24))


@pytest.mark.parametrize("make", [os.mkdir, os.mkfifo])
def test_something_else_in_the_place_of_the_file(tmp_path, make):
    make((store := Store(tmp_path)).file)
    store.put("key", b"text")
    assert store.get("key") is None and store.file.exists()


def test_the_environment_chooses(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert configured_store(by_default=True) is None
    monkeypatch.delenv("UAPC_CACHE")
    assert configured_store() is None
    assert configured_store(by_default=True) == Store(tmp_path / "uapc")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("UAPC_CACHE", "mine")
    monkeypatch.setenv("UAPC_CACHE_SIZE", "1.5")
    assert configured_store() == Store(tmp_path / "mine", 1_500_000)
    for wrong in ("1 GB", "-1", "nan"):
        monkeypatch.setenv("UAPC_CACHE_SIZE", wrong)
        with pytest.raises(InputError, match="must be a number of megabytes"):
            configured_store()
