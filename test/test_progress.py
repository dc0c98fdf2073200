"""A run's progress, on a terminal and off one."""

import fcntl
import os
import pty
import struct
import sys
import termios

from relay_coord.analysis.progress import ProgressDisplay


def test_without_a_terminal_there_is_one_whole_line_in_ten_seconds(capsys):
    progress = ProgressDisplay(5000, now=0.0)
    for tick in range(100):
        progress.show(25 * tick, now=tick / 4)
    progress.close(2500)
    assert capsys.readouterr() == ("", "step 1,000 of 5,000\nstep 2,000 of 5,000\n")


def test_on_a_terminal_the_bar_fills_its_line_so_that_logs_start_another(monkeypatch):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 72, 0, 0))
    with open(terminal, "w", encoding="utf-8") as stream, open(screen, "rb", 0):
        monkeypatch.setattr(sys, "stderr", stream)
        progress = ProgressDisplay(100, now=0.0)
        for step in (0, 10, 60):
            progress.show(step, now=step)
        progress.close(100)
        shown = b""
        while not shown.endswith(b"\n"):
            shown += os.read(screen, 4096)
    bars = shown.decode().strip("\r\n").split("\r")
    assert {len(bar) for bar in bars} == {72}
    assert "100/100" in bars[-1]
