"""Charts as SVG."""

import math


def _opening(title: str, width: int, height: int) -> list[str]:
    return [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        'font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
        f'<text x="12" y="24" font-size="15" font-weight="bold">{title}</text>',
    ]


def time_and_memory(title: str, points: dict[str, tuple[float, float]]) -> str:
    """Seconds against MiB, on logarithmic axes. Ours are those whose names start with gpusa."""
    left, top, right, bottom = 60, 44, 500, 300
    seconds, sizes = ([math.log2(point[i]) for point in points.values()] for i in (0, 1))
    rows, columns = (range(math.floor(min(own)), math.floor(max(own)) + 2) for own in (seconds, sizes))

    def x(size: float) -> int:
        return round(left + (right - left) * (size - columns[0]) / (len(columns) - 1))

    def y(time: float) -> int:
        return round(bottom - (bottom - top) * (time - rows[0]) / (len(rows) - 1))

    parts = _opening(title, 640, bottom + 48)
    for power in rows:
        parts += [
            f'<line x1="{left}" x2="{right}" y1="{y(power)}" y2="{y(power)}" stroke="#ddd"/>',
            f'<text x="{left - 6}" y="{y(power) + 4}" text-anchor="end">{2**power:g} s</text>',
        ]
    for power in columns:
        parts += [
            f'<line x1="{x(power)}" x2="{x(power)}" y1="{top}" y2="{bottom}" stroke="#ddd"/>',
            f'<text x="{x(power)}" y="{bottom + 18}" text-anchor="middle">{2**power:g} MiB</text>',
        ]
    for i, (name, time, size) in enumerate(zip(points, seconds, sizes, strict=True)):
        colour = "#2a6fb0" if name.startswith("gpusa") else "#c0563f"
        parts += [
            f'<circle cx="{x(size)}" cy="{y(time)}" r="5" fill="{colour}"/>',
            f'<text x="{x(size) + 7}" y="{y(time) + (16 if i % 2 else -7)}" fill="{colour}">{name}</text>',
        ]
    return "\n".join([*parts, "</svg>\n"])


def bars(title: str, values: dict[str, float]) -> str:
    """Bars of ratios, with a line at 1."""
    left, top, step, width = 100, 44, 22, 560
    scale = (width - left - 60) / max(1.0, *values.values())
    bottom = top + step * len(values)
    parts = _opening(title, width, bottom + 28)
    for i, (name, value) in enumerate(values.items()):
        y = top + step * i
        colour = "#2a6fb0" if value >= 1 else "#c0563f"
        parts += [
            f'<text x="{left - 8}" y="{y + 13}" text-anchor="end">{name}</text>',
            f'<rect x="{left}" y="{y}" width="{value * scale:.0f}" height="17" fill="{colour}"/>',
            f'<text x="{left + max(value, 1) * scale + 6:.0f}" y="{y + 13}">{value:.2f}&#215;</text>',
        ]
    x = f"{left + scale:.0f}"
    parts += [
        f'<line x1="{x}" x2="{x}" y1="{top - 6}" y2="{bottom + 2}" stroke="black" stroke-dasharray="3"/>',
        f'<text x="{x}" y="{bottom + 18}" text-anchor="middle">libsais</text>',
        "</svg>\n",
    ]
    return "\n".join(parts)
