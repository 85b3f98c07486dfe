"""Notices, against a webhook and a mail server on loopback."""

import email
import email.policy
import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner

from pipelines.cli import main
from resources.errors import SettingsError
from resources.notices import deliver, notify, send_heartbeat
from resources.settings import load_settings
from tests.support.fleets import add_settings, free_port, write
from tests.support.servers import events, mail_server, webhook


@pytest.fixture
def hook(tmp_path):
    with webhook() as server:
        write(tmp_path, "fleet.toml", "[schedule]", f'webhook = "{server.address}"')
        yield server


def waiting(folder):
    return sorted(folder.glob(".state/outbox/*.json"))


@pytest.mark.parametrize("status", [503, 404, 301, 302, 307])
def test_a_notice_waits_until_it_is_taken_and_then_goes_once(tmp_path, hook, status):
    hook.status = status
    assert str(status) in notify(tmp_path, "first", "cause")
    assert notify(tmp_path, "second", "cause")
    assert not any("secret" in file.read_text() for file in waiting(tmp_path))
    hook.status = 204
    assert deliver(tmp_path) is None
    assert deliver(tmp_path) is None
    assert (events(hook), waiting(tmp_path)) == (["first", "second"], [])


def test_an_undelivered_notice_says_why_without_the_address(tmp_path, monkeypatch):
    monkeypatch.setenv("FLEETLIFE_WEBHOOK", f"http://127.0.0.1:{free_port()}/secret")
    reason = notify(tmp_path, "run_failed", "cause")
    assert "refused" in reason
    assert "secret" not in reason
    assert not list(tmp_path.iterdir())  # it is no fleet


def test_senders_at_once_send_each_notice_once(tmp_path, hook):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda number: notify(tmp_path, str(number), "cause"), range(8)))
    assert sorted(events(hook)) == list("01234567")


def test_a_late_notice_says_when_it_was_written_and_a_damaged_one_holds_up_none(tmp_path, hook):
    hook.status = 503
    notify(tmp_path, "run_failed", "cause")
    [file] = waiting(tmp_path)
    notice = json.loads(file.read_text())
    notice["message"]["time"] = "2024-03-01T02:00:00+00:00"
    file.write_text(json.dumps(notice))
    file.with_name("0.json").write_text("{")
    hook.status = 200
    deliver(tmp_path)
    [late] = hook.received
    assert "2024-03-01 02:00 UTC" in late["text"]


def test_a_notice_goes_though_the_outbox_cannot_be_written_or_the_settings_read(tmp_path, hook):
    (tmp_path / ".state").write_text("")
    add_settings(tmp_path, "[forecast", "particles =")
    assert notify(tmp_path, "run_failed", "cause") is None
    assert events(hook) == ["run_failed"]


@pytest.mark.slow
def test_mail_and_chat_get_a_notice_once_each_though_one_is_down(tmp_path, hook):
    with mail_server() as mail, webhook() as chat:
        mail_address = f"mailto://127.0.0.1:{mail.port}?smtp=127.0.0.1&from=fleet@example.org&to=desk@example.org"
        chat_address = f"json://127.0.0.1:{chat.port}/secret"
        add_settings(tmp_path, "[notices]", f'send_to = ["{mail_address}", "{chat_address}"]')
        chat.status = 301
        assert "address 2 of notices.send_to" in notify(tmp_path, "night_held", "72 parts are gone")
        chat.status = 200
        assert deliver(tmp_path) is None
    [letter] = (email.message_from_bytes(text, policy=email.policy.default) for text in mail.received)
    assert "night held" in letter["Subject"]
    assert "72 parts are gone" in letter.get_body().get_content()
    assert ["72 parts are gone" in notice["message"] for notice in chat.received] == [True]
    assert events(hook) == ["night_held"]


def test_a_heartbeat_is_not_kept_for_later(tmp_path, hook):
    add_settings(tmp_path, "[notices]", f'heartbeat = "{hook.address}"')
    hook.status = 503
    assert "503" in send_heartbeat(tmp_path)
    assert not waiting(tmp_path)


@pytest.mark.parametrize("key", ["schedule.webhook", "notices.heartbeat", "notices.send_to"])
def test_a_mistyped_address_is_not_quoted(tmp_path, key):
    write(tmp_path, "fleet.toml", f'{key} = "hooks.example.org/hunter2"')
    with pytest.raises(SettingsError, match=f"line 1: {key}.*no address") as refusal:
        load_settings(tmp_path)
    assert "hunter2" not in str(refusal.value)


def test_the_command_tries_the_destinations(tmp_path, hook):
    def exit_code():
        return CliRunner().invoke(main, ["notify", str(tmp_path)]).exit_code

    assert (exit_code(), events(hook)) == (0, ["test"])
    hook.status = 500
    assert exit_code() == 1
    shutil.rmtree(tmp_path / ".state")
    write(tmp_path, "fleet.toml")
    assert exit_code() == 2
