"""A bar chart as SVG."""


def bars(title: str, values: dict[str, float]) -> str:
    """Bars of ratios, with a line at 1."""
    left, top, step, width = 100, 44, 22, 560
    scale = (width - left - 60) / max(1.0, *values.values())
    bottom = top + step * len(values)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{bottom + 28}" '
        'font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
        f'<text x="12" y="24" font-size="15" font-weight="bold">{title}</text>',
    ]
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
