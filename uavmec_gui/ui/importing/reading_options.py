"""Two answers that the user may give without being asked: the coordinate system and the fence."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from uavmec_gui.files.importing.choices import NONE
from uavmec_gui.files.importing.preview import Reading


class ReadingOptions(QWidget):
    answered = Signal(str, str)  # topic, answer; an empty one leaves it to the file

    def __init__(self) -> None:
        super().__init__()
        self.crs = QLineEdit(placeholderText="from the file")
        self.crs.setToolTip("A code such as EPSG:32612, or 'local' for the project's own metres")
        self.crs.editingFinished.connect(self._announce_crs)
        self.fence = QComboBox()
        self.fence.setToolTip("The area that the path stays inside; the others are no-fly zones")
        self.fence.activated.connect(self._announce_fence)
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 6, 0)
        self._form.addRow("Coordinates", self.crs)
        self._form.addRow("Fence", self.fence)
        self.setFixedWidth(280)

    def show_reading(self, reading: Reading) -> None:
        areas = reading.survey.areas if reading.survey else ()
        self.crs.setText(reading.choices.crs or "")
        self.fence.clear()
        self.fence.addItem("from the file", "")
        self.fence.addItem("none", NONE)
        for area in areas:
            self.fence.addItem(area.name[:40], area.name)
        self.fence.setCurrentIndex(self.fence.findData(reading.choices.fence or ""))
        self._form.setRowVisible(self.fence, bool(areas))

    def _announce_crs(self) -> None:
        if self.crs.isModified():
            self.crs.setModified(False)
            self.answered.emit("crs", self.crs.text().strip())

    def _announce_fence(self) -> None:
        self.answered.emit("fence", self.fence.currentData())
