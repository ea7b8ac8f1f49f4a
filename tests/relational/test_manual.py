import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "relational.md"


def test_the_example_prints_what_the_page_shows(capsys):
    code, output = re.findall(r"```\w+\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out == output
