"""One colour for each UE, the same in the window and in every exported picture."""

# Okabe and Ito's set without black, and two of Paul Tol's muted set, both made for
# colour-blind readers, then a violet. Yellow is darkened so that it shows on white.
_COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9",
    "#D55E00", "#C2B300", "#AA4499", "#44AA99", "#8C7AE6",
)  # fmt: skip
IDLE_COLOUR = "#8A8F98"


def ue_colour(index: int | None) -> str:
    """The colour of a UE; grey for an idle slot (None or a negative index)."""
    return IDLE_COLOUR if index is None or index < 0 else _COLOURS[index % len(_COLOURS)]
