"""Makes the README's pictures: drives the real console in tmux, and turns its screens into SVG.

usage: make.py BINARY
"""
import html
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


def main():
    with tempfile.TemporaryDirectory() as scratch:
        program = [str(Path(sys.argv[1]).resolve()), "--db", f"{scratch}/catalogue.db"]

        def tmux(*words):
            return subprocess.run(["tmux", "-u", "-S", f"{scratch}/tmux", *map(str, words)], check=True, capture_output=True, text=True).stdout

        def picture(name, columns, rows, keys):
            tmux("resize-window", "-x", columns, "-y", rows)
            for key in keys.split():
                time.sleep(0.3)
                tmux("send-keys", key)
            time.sleep(1)
            Path(__file__).with_name(f"{name}.svg").write_text(svg(tmux("capture-pane", "-p", "-e", "-N"), columns, rows))

        def solve(*options):
            subprocess.run([*program, "solve", *options], check=True, capture_output=True, env={"USER": "planner"})

        solve("--demands", "nsf/2027", "--time", "2")
        solve("--demands", "nsf/2028", "--time", "2", "--base", "1")
        solve("--demands", "nsf/2028", "--time", "2", "--base", "1", "--max-moves", "50")
        for algorithm in "tabu", "search":
            solve("--demands", "eon/gravity", "--algorithm", algorithm, "--time", "8", "--detach")
        tmux("new-session", "-d", "-x", 100, "-y", 26, "env -u NO_COLOR LC_ALL=C.UTF-8 " + shlex.join(program))
        try:
            tmux("set-option", "-g", "status", "off")
            time.sleep(2)
            picture("runs", 100, 26, "2 j Space k Space L")
            picture("plan", 140, 38, "U G Enter Tab j j j j j j j j")
            picture("compare", 100, 26, "Escape 2 G Space k Space k Space c")
        finally:
            tmux("kill-server")
            subprocess.run([*program, "stop", "4", "5"], capture_output=True)


if __name__ == "__main__":
    main()
