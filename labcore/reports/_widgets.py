"""What ipywidgets showed, rebuilt as ordinary outputs from the state that a run records."""

from collections.abc import Mapping
from typing import Any

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
WIDGET_STATE = "application/vnd.jupyter.widget-state+json"


def saved_widgets(metadata: Mapping[str, Any]) -> Mapping[str, Any]:
    return metadata.get("widgets", {}).get(WIDGET_STATE, {}).get("state", {})


def widget_outputs(model_id: str | None, widgets: Mapping[str, Any]) -> list[Any] | None:
    """Controls become lines such as "k = 3". None means that the widget cannot be shown."""
    if model_id is None or model_id not in widgets:
        return None
    model = widgets[model_id]
    kind, state = model.get("model_name") or "", model.get("state", {})
    if "children" in state:
        ids = [child.removeprefix("IPY_MODEL_") for child in state["children"]]
        others = {key: value for key, value in widgets.items() if key != model_id}
        lost = [_display({WIDGET_VIEW: {}})]
        parts = [widget_outputs(child, others) for child in ids]
        return [output for part in parts for output in (lost if part is None else part)]
    if kind == "OutputModel":
        return list(state.get("outputs", []))
    if kind in ("HTMLModel", "HTMLMathModel"):
        return [_display({"text/html": state.get("value", "")})]
    if kind == "ImageModel" and model.get("buffers"):
        return [_display({"image/png": model["buffers"][0]["data"]})]
    if kind == "ButtonModel":
        return [_line(f"[{state.get('description', '')}]")]
    value = _value(state)
    if value is None or kind == "PasswordModel":
        return None
    name = state.get("description")
    return [_line(f"{name} = {value}" if name else str(value))]


def _value(state: Mapping[str, Any]) -> object:
    if "_options_labels" not in state:
        return state.get("value")
    index = state.get("index")
    chosen = [] if index is None else index if isinstance(index, list | tuple) else [index]
    return ", ".join(state["_options_labels"][position] for position in chosen)


def _line(text: str) -> dict[str, Any]:
    return {"output_type": "stream", "name": "stdout", "text": text + "\n"}


def _display(bundle: dict[str, Any]) -> dict[str, Any]:
    return {"output_type": "display_data", "data": bundle, "metadata": {}}
