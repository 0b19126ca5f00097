import pytest

from labcore.reports.exporter import LabPDFExporter


def nbconvert(desk, *flags):
    return desk.python("nbconvert", "--to", "labpdf", "lab.ipynb", *flags, text=True)


def test_a_notebook_that_was_not_run_says_what_to_do(desk):
    desk.write("# Title", desk.code("6 * 7"))
    run = nbconvert(desk)
    assert run.returncode == 0
    for words in (run.stderr, desk.read("lab.pdf").text):
        assert "has not been run" in words and "Run All Cells" in words


def test_execute_no_input_and_author(desk):
    desk.write("# Title", desk.code("6 * 7"))
    run = nbconvert(desk, "--execute", "--no-input", "--LabPDFExporter.author=A. Student")
    assert run.returncode == 0, run.stderr
    assert desk.read("lab.pdf").text == "Title A. Student 42 1"


def test_a_file_that_is_not_a_notebook(desk):
    (desk.folder / "lab.ipynb").write_text("words")
    run = nbconvert(desk)
    assert run.returncode == 1
    assert "not a Jupyter notebook" in run.stderr and "Traceback" not in run.stderr
    with pytest.raises(ValueError, match="not a Jupyter notebook"):
        LabPDFExporter().from_filename("lab.ipynb")


def test_cells_that_were_not_run_are_counted(desk):
    report = desk.export(desk.printed("done", source="ran"), desk.code("waiting"))
    assert "1 code cell has not been run" in report.text
