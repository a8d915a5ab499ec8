from routerisk.study import Study
from routerisk.study.schema import tables_in
from scripts import study_page


def test_the_manual_is_current():
    current = study_page.PAGE.read_text(encoding="utf-8") == study_page.page()
    assert current, "run: python scripts/study_page.py"


def test_every_key_is_explained():
    bare = [
        f"{header} {name}"
        for header, section in tables_in(Study)
        for name, field in section.model_fields.items()
        if not field.description
    ]
    assert bare == []
