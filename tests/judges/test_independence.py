"""A judge that used the product's code could share its faults."""

import re
from pathlib import Path


def test_no_judge_imports_the_product():
    sources = {path.name: path.read_text("utf-8") for path in Path(__file__).parent.glob("*.py")}
    assert len(sources) > 5
    product = re.compile(r"^\s*(from|import) ncca_prove", re.MULTILINE)
    assert [name for name, text in sources.items() if product.search(text)] == []
