"""What the wheel holds beside the code."""

from importlib import metadata


def test_the_wheel_has_a_readme_and_the_notices_of_its_crates():
    assert "fustft.process(" in metadata.metadata("fustft").get_payload()
    (notices,) = (file.read_text() for file in metadata.files("fustft") if file.name == "THIRD-PARTY.txt")
    assert all(words in notices for words in ["\npyo3 v", "\nsymphonia v", "Mozilla Public License"])
