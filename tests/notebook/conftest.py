from types import SimpleNamespace

import matplotlib
import pytest

matplotlib.use("agg")


@pytest.fixture
def outputs(monkeypatch):
    """Everything that is sent to the notebook, in order."""
    sent = []

    def record(data, metadata, **options):
        update = options.get("update", False)
        sent.append(SimpleNamespace(data=data, update=update, marks=metadata["labcore"]))

    monkeypatch.setattr("labcore.notebook._outputs.display", record)
    monkeypatch.setattr("IPython.core.display_functions.display", record)
    return sent
