"""The cursor of a plot and the values under it, which the browser reads off the figure's marks."""

import ipywidgets as ipw
import traitlets
from anywidget import AnyWidget

from octlab.widgets.parts.page import script


class Probe(AnyWidget):
    """A click on the plot sends the message `{"x": ...}`, if there is a `hint` that offers it."""

    _esm = script.read(__package__, "probe.js")

    figure = traitlets.Instance(ipw.Widget).tag(
        sync=True, to_json=ipw.widget_serialization["to_json"]
    )
    x_name = traitlets.Unicode().tag(sync=True)
    is_whole = traitlets.Bool().tag(sync=True)
    is_log = traitlets.Bool().tag(sync=True)
    groups = traitlets.List(traitlets.Unicode()).tag(sync=True)  # those of a bar chart
    hint = traitlets.Unicode().tag(sync=True)
