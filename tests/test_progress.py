import time

from seird.progress import showing_progress


def test_a_log_file_gets_a_line_now_and_then(monkeypatch, capsys):
    now = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    with showing_progress("Fitting", 100, at_once=True, logged=True) as meter:
        for _ in range(5):
            now[0] += 20
            meter.advance(10)
    assert capsys.readouterr().err.splitlines() == [
        "Fitting ...",
        "Fitting: 30%, about 0:02:20 left",
    ]


def test_the_wait_before_the_work_is_not_taken_for_its_pace(monkeypatch, capsys):
    now = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    with showing_progress("Checking", 10_000, at_once=True, logged=True) as meter:
        now[0] += 60
        for done in range(0, 10_000, 500):
            meter.update(done + 1, 10_000)
            now[0] += 1
    assert capsys.readouterr().err.splitlines()[1:] == ["Checking: 50%, about 0:00:10 left"]
