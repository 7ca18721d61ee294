"""Whom the server answers, and the command around it. Every server here is the test's own."""

import asyncio
import http.client
import json
import signal
import socket
from urllib.parse import urlsplit

import pytest
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from seird.cli.entry import status_of
from seird.errors import WINDOWS
from seird.viewer.server import MAX_ORDER_BYTES, TAKEN_OVER, listen
from tests.support import CROWD, start
from tests.viewer.watching import decode, served, session_of


@pytest.fixture(scope="module")
def address():
    with served(session_of({"model": CROWD})) as address:
        yield urlsplit(address)


def get(address, path, **headers):
    connection = http.client.HTTPConnection(address.hostname, address.port, timeout=60)
    connection.request("GET", path, headers=headers)
    response = connection.getresponse()
    body = response.read().decode()
    connection.close()
    return response.status, body, response.headers


def connect(address, path=None, **headers):
    url = f"ws://{address.netloc}{path or address.path}socket"
    return websocket_connect(HTTPRequest(url, headers=headers, request_timeout=60))


def talk(address, *messages, **options):
    """The replies, or the status with which the socket was refused."""

    async def conversation():
        try:
            link = await connect(address, **options)
        except HTTPClientError as error:
            return error.code
        replies = []
        for message in messages:
            await link.write_message(message)
            replies.append((reply := await link.read_message()) and decode(reply))
        link.close()
        return replies

    return asyncio.run(conversation())


def test_it_listens_on_loopback_alone():
    (bound,) = listen(0)
    with bound:
        assert bound.getsockname()[0] == "127.0.0.1"


def test_its_own_page_gets_in(address):
    for host in address.netloc, f"localhost:{address.port}":
        status, body, headers = get(address, address.path, Host=host)
        assert status == 200 and "live.js" in body
        assert "default-src 'none'" in headers["Content-Security-Policy"]
        assert "scene" in talk(address, '{"do": "look"}', Host=host, Origin=f"http://{host}")[0]
    assert get(address, address.path[:-1])[2]["Location"] == address.path


def test_it_wants_the_token(address):
    token = address.path.strip("/")
    for path in "/", "//", "/wrong/", f"/{token[:-1]}/", f"/{token}x/", f"/x/{token}/", "/%C3%A9/":
        for name in "", "live.js", "live.css":
            status, body, _ = get(address, path + name)
            assert status == 403 and "lacks the token" in body and token not in body
        assert talk(address, path=path) == 403


def test_each_server_has_another_token(address):
    with served(session_of({"model": CROWD})) as other:
        assert len(address.path) > 30 and get(urlsplit(other), address.path)[0] == 403


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Host", "other.example:{port}"),
        ("Host", "127.0.0.1.other.example:{port}"),
        ("Host", "127.0.0.1"),
        ("Origin", "http://other.example"),
        ("Origin", "http://127.0.0.1"),
        ("Origin", "https://127.0.0.1:{port}"),
        ("Origin", "null"),
    ],
)
def test_it_refuses_a_foreign_header_even_with_the_token(address, header, value):
    headers = {header: value.format(port=address.port)}
    assert get(address, address.path, **headers)[0] == 403
    assert talk(address, **headers) == 403


def test_it_serves_no_other_file(address):
    for name in "view.js", "../server.py", "..%2Flegend.py":
        assert get(address, address.path + name)[0] == 404


def test_a_bad_order_is_refused_and_the_run_goes_on(address):
    turn = json.dumps({"do": "turn", "key": "model", "value": "other.py:Model"})
    *refused, last = talk(address, "{", "[" * 4000, turn, '{"do": "step"}')
    assert all(reply["refusal"] for reply in refused) and last["state"]["time"] == 1
    assert talk(address, " " * (MAX_ORDER_BYTES + 1)) == [None]
    assert talk(address, '{"do": "look"}')[0]["state"]["time"] == 1


def test_a_second_page_takes_over(address):
    async def two():
        first, second = await connect(address), await connect(address)
        assert await first.read_message() is None and first.close_code == TAKEN_OVER
        await second.write_message('{"do": "look"}')
        assert "scene" in decode(await second.read_message())
        second.close()

    asyncio.run(two())


def test_a_taken_port_and_a_bad_config_are_errors(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert status_of(["live", "--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    assert "cannot be had" in capsys.readouterr().err
    assert status_of(["live", "--no-browser", "--set", "p_exposed=2"]) == 2
    assert "--set p_exposed=2: p_exposed: must be at most 1" in capsys.readouterr().err


@pytest.mark.skipif(WINDOWS, reason="a test cannot press Ctrl-C there")
def test_the_command_opens_the_page_and_ends_on_ctrl_c(write, tmp_path):
    opener = write('#!/bin/sh\necho "opened $1"\n', "browser")
    opener.chmod(0o755)
    process = start("live", "--model", CROWD, "--set", "beta=2", env={"BROWSER": str(opener)})
    try:
        printed = process.stdout.readline().strip()
        assert process.stdout.readline().strip() == f"opened {printed}"

        async def until_it_ends():
            link = await connect(urlsplit(printed))
            await link.write_message('{"do": "play"}')
            assert decode(await link.read_message())["state"]["values"]["beta"] == 2
            process.send_signal(signal.SIGINT)
            assert await link.read_message() is None

        asyncio.run(until_it_ends())
        _, said = process.communicate(timeout=60)
    finally:
        process.kill()
    assert process.returncode == 0 and said.splitlines()[1:] == ["The live view has ended."]
