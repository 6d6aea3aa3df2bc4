from mechcheck._methods.enumeration import pace


def test_a_slow_start_is_no_sign_of_a_slow_pace(monkeypatch):
    clock = iter([0, 15, 16.5, 400])
    monkeypatch.setattr(pace.time, "monotonic", lambda: next(clock))
    work = pace.Pace(total=1000)
    hopeless = [work.is_hopeless(done, seconds_left=100) for done in (1, 200, 300)]
    monkeypatch.undo()
    assert hopeless == [False, False, True]
