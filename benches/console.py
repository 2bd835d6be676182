"""Measures the console in a pseudo-terminal, and prints a Markdown table. docs/benchmarks.md explains the method.

usage: console.py BINARY
"""
import fcntl
import os
import pty
import select
import sqlite3
import struct
import subprocess
import sys
import tempfile
import termios
import time
from pathlib import Path
from statistics import median

PLANS, ROWS, WATCHED_SECONDS = 1000, 100_000, 5


class Console:
    def __init__(self, command):
        self.terminal, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", 45, 160, 0, 0))
        self.started = time.perf_counter()
        self.process = subprocess.Popen(command, stdin=slave, stdout=slave, stderr=slave, start_new_session=True,
                                        env=os.environ | {"LANG": "C.UTF-8", "TERM": "xterm-256color"})
        os.close(slave)

    def read(self, seconds):
        """Whatever comes first within so many seconds."""
        return os.read(self.terminal, 1 << 16) if select.select([self.terminal], [], [], seconds)[0] else b""

    def wait_for(self, text):
        """Only cells that change are written, so the text must be new on the screen."""
        seen, end = b"", time.perf_counter() + 20
        while text.encode() not in seen:
            if time.perf_counter() > end:
                sys.exit(f"the console never showed {text!r}")
            seen += self.read(1)

    def watch(self, seconds):
        """The bytes that it writes, and the share of a core that it uses."""
        def ticks():
            return sum(map(int, Path(f"/proc/{self.process.pid}/stat").read_text().rsplit(")", 1)[1].split()[11:13]))
        before, end, written = ticks(), time.perf_counter() + seconds, 0
        while (left := end - time.perf_counter()) > 0:
            written += len(self.read(left))
        return written, (ticks() - before) / os.sysconf("SC_CLK_TCK") / seconds

    def press(self, keys):
        """Seconds until the answer starts to arrive."""
        self.watch(0.05)
        sent = time.perf_counter()
        os.write(self.terminal, keys.encode())
        self.read(5)
        return time.perf_counter() - sent

    def quit(self):
        self.process.terminate()
        self.process.wait()
        os.close(self.terminal)


def copy_first_run(db, times):
    """Copies of one real run stand in for a year's work."""
    with sqlite3.connect(db) as catalogue:
        def copy(table, key, new):
            columns = [name for _, name, *_ in catalogue.execute(f"PRAGMA table_info({table})")]
            values = ", ".join(str(new) if name == key else name for name in columns)
            catalogue.execute(f"INSERT INTO {table} SELECT {values} FROM {table} WHERE {key} = 1")
        for run in range(2, times + 1):
            for table, key in ("runs", "id"), ("plans", "id"), ("progress", "run"):
                copy(table, key, run)
    catalogue.close()


def main():
    with tempfile.TemporaryDirectory() as scratch:
        db, big = Path(scratch, "catalogue.db"), Path(scratch, "big.csv")
        command = [sys.argv[1], "--db", db]

        def call(*words):
            return subprocess.run([*command, *map(str, words)], check=True, capture_output=True, text=True).stdout

        call("solve", "--demands", "nsf/2027", "--time", 1)
        copy_first_run(db, PLANS)
        big.write_text("id,source,target,rate\n" + "".join(f"d{row},N{row % 400},M{row // 400},{1 + row % 97}\n" for row in range(ROWS)))
        call("import", big)

        first_frames = []
        for _ in range(5):
            console = Console(command)
            console.wait_for("nsf/2027")
            first_frames.append(time.perf_counter() - console.started)
            console.quit()

        console = Console(command)
        console.watch(1)
        idle_bytes, idle_cpu = console.watch(WATCHED_SECONDS)
        solve = "solve", "--demands", "eon/oc-mixed", "--algorithm", "tabu", "--time", 600, "--detach"
        runs = [call(*solve).strip() for _ in range(os.cpu_count())]
        try:
            os.write(console.terminal, b"G")
            console.wait_for("M0")
            console.press("\r")
            answers = [console.press(key) for key in ["j", "G", "g", "\x04", *"sssssS/N12", "\r", "j", "\x1b[5~"] + ["j", "k"] * 20]
            console.press("2")
            console.press("g")
            live_bytes, _ = console.watch(WATCHED_SECONDS)
        finally:
            call("stop", *runs)
            console.quit()

    print("\n| Console | Measured |\n|---|---|")
    print(f"| First frame, with {PLANS:,} plans stored | {median(first_frames) * 1000:.0f} ms |")
    print(f"| Answer to a key, with {ROWS:,} rows and all cores solving | median {median(answers) * 1000:.0f} ms, worst {max(answers) * 1000:.0f} ms |")
    print(f"| Idle | {idle_bytes} bytes written, {idle_cpu:.1%} of a core |")
    print(f"| Watching live runs | {live_bytes / WATCHED_SECONDS / 1000:.1f} kB/s |")


if __name__ == "__main__":
    main()
