"""A table of times as a bar chart in SVG."""

from xml.sax.saxutils import escape

COLOURS = ["#d9480f", "#1c7ed6", "#868e96", "#2f9e44"]
WIDTH, LABEL_WIDTH, LONGEST_BAR, BAR_HEIGHT, GAP, HEADER = 760, 110, 560, 13, 10, 56


def text(x: float, y: float, words: str, attributes: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {attributes}>{escape(words)}</text>'


def draw_chart(table: dict[str, dict[str, float]], drivers: list[str], unit: str) -> str:
    """Each scene has its own scale, on which its slowest driver fills the width."""
    shapes = [text(10, 20, f"{unit}; shorter is better; each scene has its own scale", 'font-weight="bold"')]
    for number, driver in enumerate(drivers):
        x = LABEL_WIDTH + 130 * number
        shapes.append(f'<rect x="{x}" y="31" width="12" height="12" fill="{COLOURS[number % len(COLOURS)]}"/>')
        shapes.append(text(x + 17, 41, driver))
    y = HEADER
    for scene, times in table.items():
        shapes.append(text(LABEL_WIDTH - 8, y + len(times) * BAR_HEIGHT / 2 + 3, scene, 'text-anchor="end"'))
        for driver, time in times.items():
            length, colour = LONGEST_BAR * time / max(times.values()), COLOURS[drivers.index(driver) % len(COLOURS)]
            size = f'width="{length:.1f}" height="{BAR_HEIGHT - 2}"'
            shapes.append(f'<rect x="{LABEL_WIDTH}" y="{y}" {size} fill="{colour}"/>')
            shapes.append(text(LABEL_WIDTH + length + 5, y + 10, f"{time:.1f}", 'font-size="11"'))
            y += BAR_HEIGHT
        y += GAP
    frame = f'width="{WIDTH}" height="{y}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {frame} font-family="sans-serif" font-size="13">'
    return "\n".join([opening, f'<rect {frame} fill="white"/>', *shapes, "</svg>\n"])
