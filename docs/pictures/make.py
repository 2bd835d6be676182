"""Makes the manual's pictures: drives the real console in tmux, and turns its screens into SVG.

usage: make.py BINARY
"""
import html
import json
import re
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CELL = 9, 18
BACKGROUND, FOREGROUND = "#14171c", "#d5d9e0"
COLOURS = {1: "#f0717a", 2: "#8fd07a", 3: "#ecc46c", 4: "#6fb0f5", 5: "#cf8cec", 6: "#5cc9d6", 8: "#606876"}
# Lines, blocks and braille are drawn as shapes, so that they join up whatever the font.
LINES = {"─": "lr", "│": "ud", "┌": "rd", "┐": "ld", "└": "ru", "┘": "lu", "├": "udr", "┤": "udl"}
SHADES = {"░": 0.25, "▒": 0.5, "▓": 0.75, "█": 1, "▇": 1}
BRAILLE_DOTS = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)]


def cells(capture):
    """Column, row, character, colour, and whether it is bold and reversed."""
    colour, bold, reverse = FOREGROUND, False, False
    for row, line in enumerate(capture.splitlines()):
        column = 0
        for codes, character in re.findall(r"\x1b\[([\d;]*)m|(.)", line):
            if character:
                yield column, row, character, colour, bold, reverse
                column += 1
                continue
            numbers = [int(number or 0) for number in codes.split(";")]
            while numbers:
                match numbers.pop(0):
                    case 0: colour, bold, reverse = FOREGROUND, False, False
                    case 1: bold = True
                    case 7: reverse = True
                    case 39: colour = FOREGROUND
                    case 38: colour, numbers = COLOURS.get(numbers[1], FOREGROUND), numbers[2:]
                    case number if 30 <= number <= 37: colour = COLOURS.get(number - 30, FOREGROUND)
                    case 90: colour = COLOURS[8]


def svg(capture, columns, rows):
    (width, height), backs, strokes, dots, letters = CELL, [], {}, {}, {}
    for column, row, character, colour, bold, reverse in cells(capture):
        x, y = (column + 1) * width, row * height + 9
        if reverse or character in SHADES:
            top, tall = (y, height) if reverse else (y + 3, height - 5)
            backs.append(f'<rect x="{x}" y="{top}" width="{width}" height="{tall}" fill="{colour}" opacity="{SHADES.get(character, 1)}"/>')
            colour = BACKGROUND
        if character in LINES:
            ends = {"l": f"h-{width / 2}", "r": f"h{width / 2}", "u": f"v-{height // 2}", "d": f"v{height // 2}"}
            strokes.setdefault(colour, []).extend(f"M{x + width / 2} {y + height // 2}{ends[way]}" for way in LINES[character])
        elif "\u2800" <= character <= "\u28ff":
            lit = (dot for bit, dot in enumerate(BRAILLE_DOTS) if ord(character) >> bit & 1)
            dots.setdefault(colour, []).extend(f"M{x + 2 + across * 4.5} {y + 2 + down * 4.5}h0" for across, down in lit)
        elif character != " " and character not in SHADES:
            letters.setdefault((y, colour, bold), []).append((x, character))
    shapes = backs + [f'<path stroke="{colour}" d="{"".join(moves)}"/>' for colour, moves in strokes.items()]
    shapes += [f'<path stroke="{colour}" stroke-width="2.6" stroke-linecap="round" d="{"".join(moves)}"/>' for colour, moves in dots.items()]
    for (y, colour, bold), run in letters.items():
        spans = "".join(f'<tspan x="{x}">{html.escape(character)}</tspan>' for x, character in run)
        shapes.append(f'<text y="{y + 14}" fill="{colour}" font-weight="{700 if bold else 400}">{spans}</text>')
    size = f'width="{(columns + 2) * width}" height="{(rows + 1) * height}"'
    return (f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="DejaVu Sans Mono,Menlo,Consolas,monospace" font-size="15" '
            f'shape-rendering="geometricPrecision">\n<rect {size} rx="8" fill="{BACKGROUND}"/>\n' + "\n".join(shapes) + "\n</svg>\n")


def wait_for(what, is_there):
    deadline = time.monotonic() + 60
    while not is_there():
        if time.monotonic() > deadline:
            sys.exit(f"waited in vain for {what}")
        time.sleep(0.1)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "config.toml").write_text("[runs]\nworkers = 2\n")
        program = [str(Path(sys.argv[1]).resolve()), "--db", f"{scratch}/catalogue.db", "--config", f"{scratch}/config.toml"]

        def waveloom(command):
            return subprocess.run([*program, *command.split()], check=True, capture_output=True, env={"USER": "planner"}).stdout

        def tmux(*words):
            return subprocess.run(["tmux", "-u", "-S", f"{scratch}/tmux", *map(str, words)], check=True, capture_output=True, text=True).stdout

        def picture(name, columns, rows, *steps):
            """Opens a console. Each step is some keys, and a text that the screen then comes to show."""
            tmux("new-session", "-d", "-s", name, "-x", columns, "-y", rows, "env -u NO_COLOR LC_ALL=C.UTF-8 " + shlex.join(program))
            tmux("set-option", "-g", "status", "off")
            tmux("resize-window", "-t", name, "-x", columns, "-y", rows)
            for keys, text in [("", "nsf/2027"), *steps]:
                tmux("send-keys", "-t", name, *keys.split())
                wait_for(f"{text!r} in the picture {name}", lambda: text in tmux("capture-pane", "-t", name, "-p"))
            time.sleep(0.5)  # A frame may be half drawn.
            Path(__file__).with_name(f"{name}.svg").write_text(svg(tmux("capture-pane", "-t", name, "-p", "-e", "-N"), columns, rows))

        def have_curves(numbers):
            runs = [run for run in json.loads(waveloom("list runs --json")) if run["id"] in numbers]
            return all(run["cost"] and (run["seconds"] >= 3 or run["status"] != "running") for run in runs)

        racing = []
        try:
            waveloom("solve --demands cost239/2027 --time 2")
            picture("plan", 140, 36, ("2", "Cost over time"), ("Enter", "Transponder cost"))

            for level in "plain", "shared", "dedicated":
                waveloom(f"solve --demands valley/{level} --time 2")
            picture("compare", 100, 24, ("2", "Cost over time"), ("g j j Space k Space k Space c", "Extra cost"))

            waveloom("series --demands cost239/2027..2029 --look-ahead --time 2")
            picture("series", 100, 26, ("2", "Cost over time"), ("g j j j Enter", "[Series periods]"), ("v v v", "spent so far"))

            for algorithm in "tabu", "search":
                racing.append(int(waveloom(f"solve --demands eon/gravity --algorithm {algorithm} --time 10 --detach")))
            wait_for("the runs' first plans", lambda: have_curves(racing))
            picture("runs", 100, 26, ("2", "Ports over time"), ("g j Space k Space L", "2 marked"))
        finally:
            subprocess.run(["tmux", "-S", f"{scratch}/tmux", "kill-server"], capture_output=True)
            for run in racing:
                subprocess.run([*program, "stop", str(run)], capture_output=True)


if __name__ == "__main__":
    main()
