"""The actions of the window, and the menus and the toolbar that show them."""
