"""An estate agent's picture of a bungalow, 80 pixels to the metre, with its outer walls 9 m by 6 m."""

from PIL import Image, ImageDraw, ImageFont

PER_METRE, MARGIN, HEIGHT = 80, 80, 640


def pixel(x, y):
    """Of a spot, in metres from the lower left corner of the walls."""
    return MARGIN + PER_METRE * x, HEIGHT - MARGIN - PER_METRE * y


def agents_picture(in_colour=True):
    image = Image.new("RGB", (880, HEIGHT), "white")
    draw, font = ImageDraw.Draw(image), ImageFont.load_default(20)

    def box(left, bottom, right, top, colour):
        (x0, y1), (x1, y0) = pixel(left, bottom), pixel(right, top)
        draw.rectangle([x0, y0, x1 - 1, y1 - 1], colour)

    box(0, 0, 9, 6, "black")
    for room, colour in [
        ((0.2, 0.2, 5, 5.8), "#fdf3d0"),
        ((5.1, 0.2, 8.8, 3.6), "#e4f0d8"),
        ((5.1, 3.7, 7.4, 5.8), "#cfe8f7"),
    ]:
        box(*room, colour if in_colour else "white")
    box(0.2, 4.6, 1.5, 5.8, "black")
    for door in [(5, 1, 5.1, 1.9), (5, 4.4, 5.1, 5.0), (2, 0, 2.9, 0.2)]:
        box(*door, "white")
    draw.arc([*pixel(4.2, 1.9), *pixel(6, 0.1)], 270, 360, "black", 2)
    draw.line([pixel(5.1, 1), pixel(6, 1)], "black", 2)
    if not in_colour:
        draw.fontmode = "1"
    for words, spot in [
        ("LOUNGE", (2.5, 3)),
        ("BEDROOM", (7.2, 2.4)),
        ("BATH", (6.3, 4.8)),
        ("Not to scale", (4.5, -0.6)),
    ]:
        draw.text(pixel(*spot), words, "black", font, "mm")
    return image
