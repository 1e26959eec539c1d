"""The tests here are coroutines. Most share one server, since it takes a second to start."""

import asyncio
import inspect

import pytest
from lsprotocol import types

from benchmarks.editor_client import started, until

_LOOP = pytest.StashKey[asyncio.AbstractEventLoop]()


def _loop(config):
    if _LOOP not in config.stash:
        config.stash[_LOOP] = asyncio.new_event_loop()
        config.add_cleanup(config.stash[_LOOP].close)
    return config.stash[_LOOP]


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem):
    if not inspect.iscoroutinefunction(test := pyfuncitem.obj):
        return None
    arguments = {name: pyfuncitem.funcargs[name] for name in inspect.signature(test).parameters}
    _loop(pyfuncitem.config).run_until_complete(test(**arguments))
    return True


@pytest.fixture(scope="module")
def server(pytestconfig):
    run, context = _loop(pytestconfig).run_until_complete, started()
    yield run(context.__aenter__())
    run(context.__aexit__(None, None, None))


@pytest.fixture
def editor(server, pytestconfig):
    """Closing the texts must clear their diagnostics, and end all work on them."""
    yield server
    for buffer in server.buffers.values():
        server.text_document_did_close(types.DidCloseTextDocumentParams(buffer.name))

    def cleared():
        last = [buffer.published[-1] for buffer in server.buffers.values()]
        return all(x.version is None and not x.diagnostics for x in last) and not server.family()

    _loop(pytestconfig).run_until_complete(until(cleared))
    assert not [message for message in server.messages if "rror" in message]
    server.buffers.clear()
    server.messages.clear()
    server.progress.clear()
