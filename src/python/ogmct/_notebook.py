"""A result as HTML."""

import base64
import html
import struct
import zlib
from typing import Any

import numpy as np

from ogmct._arrays import Floats

LONGEST_SIDE = 512


def png_chunk(kind: bytes, content: bytes) -> bytes:
    checksum = zlib.crc32(kind + content)
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", checksum)


def as_png(picture: Floats, low: float, high: float) -> bytes:
    greys = np.clip(256 * (picture - low) / ((high - low) or 1), 0, 255).astype(np.uint8)
    rows, columns = greys.shape
    return b"".join(
        [
            b"\x89PNG\r\n\x1a\n",
            png_chunk(b"IHDR", struct.pack(">IIBBBBB", columns, rows, 8, 0, 0, 0, 0)),
            # Each row starts with the number of its filter: none.
            png_chunk(b"IDAT", zlib.compress(np.pad(greys, ((0, 0), (1, 0))).tobytes())),
            png_chunk(b"IEND", b""),
        ]
    )


def show_picture(picture: Floats, name: str) -> str:
    step = -(-max(picture.shape) // LONGEST_SIDE)
    picture = picture[::step, ::step]
    low, high = np.quantile(picture, [0.005, 0.995])
    if low == high:
        low, high = picture.min(), picture.max()
    source = base64.b64encode(as_png(picture, low, high)).decode()
    return (
        f'<img alt="{name}" src="data:image/png;base64,{source}" '
        'style="width:24rem;max-width:100%;image-rendering:pixelated">'
        f"<p>{name}, from {low:.3g} in black to {high:.3g} in white</p>"
    )


def as_html(image: Floats, iterations: int, cost: float, summary: dict[str, Any]) -> str:
    parts = []
    if image.ndim == 2:
        parts.append(show_picture(image, "The image"))
    elif image.ndim == 3:
        parts.append(show_picture(image[len(image) // 2], f"Slice {len(image) // 2}"))
    facts = [f"shape {image.shape}", f"{iterations} iterations", f"cost {cost:.6g}"]
    facts += [f"{key} {summary[key]:.6g}" for key in ("center", "fit") if summary.get(key)]
    parts.append(f"<p>{', '.join(facts)}</p>")
    parts += [f"<p><b>Warning:</b> {html.escape(text)}</p>" for text in summary.get("warnings", [])]
    return f"<div>{''.join(parts)}</div>"
