"""A method's look, in Qt."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPainter, QPen, QPixmap

from uavmec_gui.studies.looks import LOOKS
from uavmec_gui.ui.map.frame import pen


def dashed_pen(colour: str, dashes: tuple[float, ...], width: float = 2) -> QPen:
    made = pen(colour, width)
    made.setCosmetic(True)
    made.setCapStyle(Qt.PenCapStyle.FlatCap)
    if dashes:
        made.setDashPattern(dashes)
    return made


def method_pen(method: str, width: float = 2) -> QPen:
    return dashed_pen(LOOKS[method].colour, LOOKS[method].dashes, width)


def swatch(method: str) -> QIcon:
    picture = QPixmap(56, 28)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setPen(method_pen(method, 5))
        painter.drawLine(0, 14, 56, 14)
    return QIcon(picture)
