"""The main window: it only puts the parts together."""

import pyqtgraph as pg
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow

from uavmec_gui.model.project import Project
from uavmec_gui.ui.theme import apply_theme
from uavmec_gui.ui.workbench import Workbench


class MainWindow(QMainWindow):
    def __init__(self, project: Project) -> None:
        super().__init__()
        apply_theme("system")
        view_box = pg.ViewBox(lockAspect=True, enableMenu=False)
        canvas = pg.GraphicsView()
        canvas.setCentralItem(view_box)
        self.setCentralWidget(canvas)
        self.workbench = Workbench(self, view_box, project)
        self.resize(1366, 768)

    def shutdown(self) -> None:
        self.workbench.shutdown()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.shutdown()
