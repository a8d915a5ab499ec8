"""Reading a study from its file."""

import tomllib
from pathlib import Path

from pydantic import ValidationError

from routerisk.errors import InputError
from routerisk.study.model import Study


def load_study(path: str | Path) -> Study:
    """Read and check a study."""
    path = Path(path)
    try:
        data = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        study = Study.model_validate(data, context={"folder": path.parent})
    except (OSError, tomllib.TOMLDecodeError, ValidationError) as error:
        raise InputError(f"{path}: {error}") from error
    study._path = path
    return study
