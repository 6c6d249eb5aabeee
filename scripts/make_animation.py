"""Record the friends' lab in Chromium, as docs/images/lab.gif.

python -m scripts.make_animation

Every frame is a screenshot of the lab. Screenshots are slower than Play, so the script moves the
slider for time itself: through the weeks, and then it sets β to 1.
"""

import io
from collections.abc import Iterator
from pathlib import Path

from PIL import Image
from playwright.sync_api import Locator

from scripts.browser import jupyterlab, press

TARGET = Path(__file__).resolve().parents[1] / "docs" / "images" / "lab.gif"
WEEKS = [
    *range(52, 61, 2),
    *range(61, 70),
    *range(70, 121, 5),
    *range(121, 130),
    *range(130, 181, 10),
]
PLAYING, PAUSED = 200, 1500  # milliseconds for which a frame is shown
PAUSES = (61, 121, 180)  # the two changes, and the end


def record(lab: Locator) -> Iterator[tuple[Image.Image, int]]:
    """Make the moves, and yield each frame with its duration."""
    for week in WEEKS:
        go_to(lab, week)
        yield screenshot(lab), PAUSED if week in PAUSES else PLAYING
    press(lab, lab.get_by_role("slider", name="Forgetting β"), "End")
    yield screenshot(lab), 2 * PAUSED


def go_to(lab: Locator, week: int) -> None:
    """Move the slider for time, and wait for its picture."""
    lab.get_by_role("slider", name="Week t").fill(str(week - 1))
    lab.get_by_text(f"Week {week}:").wait_for()


def screenshot(lab: Locator) -> Image.Image:
    """Photograph the lab with its controls."""
    lab.locator("img").evaluate(
        "image => { document.activeElement.blur(); return image.decode(); }"
    )
    return Image.open(io.BytesIO(lab.screenshot())).convert("RGB")


def main() -> None:
    """Record the lab and write the GIF."""
    with jupyterlab() as jupyter:
        name = jupyter.write("lab.ipynb", "from dsem_edu.labs import lab\nlab('friends')")
        with jupyter.running(name) as notebook:
            frames, durations = zip(*record(notebook.locator(".dsem-lab")), strict=True)

    # With one palette for all frames, the GIF stores only the pixels that change.
    width, height = frames[0].size
    sheet = Image.new("RGB", (width, height * len(frames)))
    for number, frame in enumerate(frames):
        sheet.paste(frame, (0, number * height))
    sheet = sheet.quantize(200, Image.Quantize.MAXCOVERAGE)
    first, *rest = (sheet.crop((0, y, width, y + height)) for y in range(0, sheet.height, height))
    TARGET.parent.mkdir(exist_ok=True)
    first.save(TARGET, save_all=True, append_images=rest, duration=durations, loop=0)
    print(f"{TARGET.name}: {len(frames)} frames, {TARGET.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
